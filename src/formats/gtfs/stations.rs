//! Platforms and per-direction stops become one station: by parent, else by name and distance.

use super::feed::Feed;
use super::geometry::crow_km;
use crate::error::Result;
use crate::formats::draft::{Station, Unique};
use rustc_hash::FxHashMap;

/// Stops of one name that are further apart than this are different stations.
const SAME_STATION_KM: f64 = 0.5;
const DIRECTIONS: [&str; 10] =
    ["northbound", "southbound", "eastbound", "westbound", "inbound", "outbound", "nb", "sb", "eb", "wb"];
const PLATFORMS: [&str; 14] = [
    "platform", "plat", "track", "gleis", "gl", "bstg", "peron", "tor", "voie", "quai", "binario", "spoor", "via",
    "vía",
];

struct Stop {
    name: String,
    position: Option<(f64, f64)>,
    parent: String,
}

pub struct Stations {
    stops: FxHashMap<String, Stop>,
    of_stop: FxHashMap<String, usize>,
    /// By plain name: each station, and whether the feed itself calls it one.
    by_name: FxHashMap<String, Vec<(usize, bool)>>,
    ids: Unique,
    pub list: Vec<Station>,
}

/// The name without a platform number or a direction at its end.
fn station_name(name: &str) -> &str {
    let is_mark = |c: char| c.is_whitespace() || "-–,()[]:/.".contains(c);
    let trimmed = name.trim_end_matches(is_mark);
    let last_word = |text| {
        str::rsplit_once(text, is_mark)
            .map(|(rest, word): (&str, &str)| (rest.trim_end_matches(is_mark), word.to_lowercase()))
    };
    let shorter = last_word(trimmed).and_then(|(rest, word)| match DIRECTIONS.contains(&word.as_str()) {
        true => Some(rest),
        false => last_word(rest)
            .filter(|(_, before)| PLATFORMS.contains(&before.as_str()) && word.len() <= 3)
            .map(|(rest, _)| rest),
    });
    shorter.filter(|rest| !rest.is_empty()).map_or(name, station_name)
}

impl Stations {
    pub fn read(feed: &Feed) -> Result<Self> {
        let mut stops = FxHashMap::default();
        feed.rows("stops", ["stop_id", "stop_name", "stop_lat", "stop_lon", "parent_station"], 1, |row| {
            let on_earth =
                |&(lat, lon): &(f64, f64)| lat.abs() <= 90.0 && lon.abs() <= 180.0 && (lat, lon) != (0.0, 0.0);
            let position = row.number(2)?.zip(row.number(3)?).filter(on_earth);
            let name = crate::words::excerpt_of(row.cells[1], 200);
            stops.insert(row.cells[0].into(), Stop { name, position, parent: row.cells[4].into() });
            Ok(())
        })?;
        Ok(Self {
            stops,
            of_stop: FxHashMap::default(),
            by_name: FxHashMap::default(),
            ids: Unique::default(),
            list: Vec::new(),
        })
    }

    /// None for a stop that the feed does not list.
    pub fn of(&mut self, stop_id: &str) -> Option<usize> {
        if let Some(&station) = self.of_stop.get(stop_id) {
            return Some(station);
        }
        let own = self.stops.get_key_value(stop_id)?;
        let (top_id, top) =
            std::iter::successors(Some(own), |(_, stop)| self.stops.get_key_value(&stop.parent)).take(4).last()?;
        // A parent that the feed does not list still says which stops belong together.
        let (is_parent, key) = (
            !own.1.parent.is_empty(),
            if top.parent.is_empty() { top_id.clone() } else { format!("\0{}", top.parent) },
        );
        let station = self.of_stop.get(&key).copied().unwrap_or_else(|| {
            let (name, position) =
                (if top.name.is_empty() { top_id } else { station_name(&top.name) }, top.position.or(own.1.position));
            let namesakes = self.by_name.entry(crate::formats::header::plain(name)).or_default();
            let near = |other: usize| {
                position.zip(self.list[other].position).is_none_or(|(a, b)| crow_km(a, b) <= SAME_STATION_KM)
            };
            let same = namesakes
                .iter()
                .find(|&&(other, also_parent)| !(is_parent && also_parent) && near(other))
                .map(|&(other, _)| other);
            same.unwrap_or_else(|| {
                namesakes.push((self.list.len(), is_parent));
                self.list.push(Station {
                    id: self.ids.name(name),
                    name: Unique::default().name(name),
                    position,
                    tracks: None,
                });
                self.list.len() - 1
            })
        });
        self.of_stop.extend([(key, station), (stop_id.into(), station)]);
        Some(station)
    }
}
