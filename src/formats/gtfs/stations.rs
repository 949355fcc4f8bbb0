//! Platforms and per-direction stops become one station: by parent, else by name and distance.

use super::feed::Feed;
use crate::error::{Problem, Result};
use crate::formats::draft::{Station, Unique};
use crate::ids::id_type;
use crate::railway::geography::{Position, crow_km};
use crate::railway::ids::NodeId;
use crate::words::{excerpt_of, list, plain};
use rustc_hash::FxHashMap;

/// Stops of one name that are further apart than this are different stations.
const SAME_STATION_KM: f64 = 0.5;
const DIRECTIONS: [&str; 10] =
    ["northbound", "southbound", "eastbound", "westbound", "inbound", "outbound", "nb", "sb", "eb", "wb"];
const PLATFORMS: [&str; 14] = [
    "platform", "plat", "track", "gleis", "gl", "bstg", "peron", "tor", "voie", "quai", "binario", "spoor", "via",
    "vía",
];

id_type!(StopId);

struct Stop {
    id: String,
    name: String,
    position: Option<Position>,
    parent: String,
    /// Once it has been asked for.
    station: Option<NodeId>,
}

#[derive(Default)]
pub struct Stations {
    stops: Vec<Stop>,
    by_id: FxHashMap<String, StopId>,
    /// A parent that the feed does not list still says which stops belong together.
    of_unlisted_parent: FxHashMap<String, NodeId>,
    /// By plain name: each station, and whether the feed itself calls it one.
    by_name: FxHashMap<String, Vec<(NodeId, bool)>>,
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
        let mut stations = Self::default();
        feed.rows("stops", ["stop_id", "stop_name", "stop_lat", "stop_lon", "parent_station"], 1, |row| {
            let on_earth = |&(lat, lon): &Position| lat.abs() <= 90.0 && lon.abs() <= 180.0 && (lat, lon) != (0.0, 0.0);
            stations.by_id.insert(row.cells[0].into(), stations.stops.len().into());
            stations.stops.push(Stop {
                id: row.cells[0].into(),
                name: excerpt_of(row.cells[1], 200),
                position: row.number(2)?.zip(row.number(3)?).filter(on_earth),
                parent: row.cells[4].into(),
                station: None,
            });
            Ok(())
        })?;
        Ok(stations)
    }

    /// None for a stop that the feed does not list.
    pub fn stop(&self, id: &str) -> Option<StopId> {
        self.by_id.get(id).copied()
    }

    pub fn stop_count(&self) -> usize {
        self.stops.len()
    }

    /// A stop's station, which is added to the list if it is new.
    pub fn of(&mut self, stop: StopId) -> NodeId {
        if let Some(station) = self.stops[stop].station {
            return station;
        }
        let parent = |&own: &StopId| self.stop(&self.stops[own].parent).filter(|_| !self.stops[own].parent.is_empty());
        let top = std::iter::successors(Some(stop), parent).take(4).last().unwrap_or(stop);
        let unlisted = self.stops[top].parent.clone();
        let known =
            if unlisted.is_empty() { self.stops[top].station } else { self.of_unlisted_parent.get(&unlisted).copied() };
        let station = known.unwrap_or_else(|| self.by_name_or_new(stop, top));
        if !unlisted.is_empty() {
            self.of_unlisted_parent.insert(unlisted, station);
        }
        self.stops[top].station = Some(station);
        self.stops[stop].station = Some(station);
        station
    }

    fn by_name_or_new(&mut self, stop: StopId, top: StopId) -> NodeId {
        let own = &self.stops[stop];
        let top = &self.stops[top];
        let has_parent = !own.parent.is_empty();
        let name = if top.name.is_empty() { &top.id } else { station_name(&top.name) };
        let position = top.position.or(own.position);
        let near = |other: NodeId| {
            position.zip(self.list[other].position).is_none_or(|(a, b)| crow_km(a, b) <= SAME_STATION_KM)
        };
        let namesakes = self.by_name.entry(plain(name)).or_default();
        if let Some(&(same, _)) =
            namesakes.iter().find(|&&(other, also_parent)| !(has_parent && also_parent) && near(other))
        {
            return same;
        }
        let id = NodeId::from(self.list.len());
        namesakes.push((id, has_parent));
        self.list.push(Station::new(self.ids.name(name), Unique::default().name(name), position));
        id
    }

    pub fn damaged_names(&self) -> Option<Problem> {
        let damaged: Vec<&str> =
            self.list.iter().map(|station| &*station.id).filter(|id| id.contains('\u{fffd}')).collect();
        let message = format!("some characters could not be decoded, in {}", list(&damaged));
        let problem = Problem::new(message).origin("stops.txt").help("give the feed's --encoding, or mend the names");
        (!damaged.is_empty()).then_some(problem)
    }
}
