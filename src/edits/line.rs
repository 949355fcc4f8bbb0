//! Adding a line from its stations' names, km posts and loops.

use super::route::USUAL_SPEED;
use crate::error::{Error, Result};
use crate::formats::cells::{self, units::tidy};
use crate::ids::Name;
use crate::options::declare::options;
use crate::options::stored;
use crate::options::syntax::{self, Takes};
use crate::railway::Railway;
use crate::railway::ids::NodeId;
use crate::railway::network::{Network, NodeKind};
use crate::railway::time::Seconds;
use crate::tables::columns::{NODES, SECTIONS, nodes, sections};
use crate::tables::provenance::{Source, add_marked, mark};
use crate::tables::table::Tables;
use crate::tables::value::Field;
use crate::words::{count, decimal, excerpt, folded, normalised};
use rustc_hash::FxHashSet;

options! {
    /// A line of stations, one after the other.
    pub struct LineOptions {
        /// Each station's name and km post, and the word loop if trains can cross there: "Cedar 11 loop". One that the scenario has joins the line to it
        stations: Vec<String> => syntax::text("STATION").several('\n').taken_as(Takes::Positions).asked_as("Station"),
        /// The line's tracks [default: 1, marked as assumed]
        tracks: Option<u32> => syntax::whole("N", 1, 100).optional().asked_as("Tracks"),
        /// The line's speed in km/h [default: 80, marked as assumed]
        speed: Option<f64> => syntax::number("KMH", 1.0, 1000.0).optional().asked_as("Line speed, km/h"),
        /// On single track: the time from one train's arrival at a loop until the next may leave the other way [default: none]
        crossing: Option<Seconds> => syntax::duration().optional().called("Time to cross"),
        /// On double track: the least time between two trains [default: that of each run]
        headway: Option<Seconds> => syntax::duration().optional().called("Headway"),
    }
}

impl LineOptions {
    /// Each station is written as `Cedar 11 loop`, or `Birch 6` for one with no loop.
    pub fn new(stations: &[impl AsRef<str>]) -> Self {
        Self { stations: stations.iter().map(|station| station.as_ref().into()).collect(), ..Self::default() }
    }
}

/// A line that was added.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AddedLine {
    /// The ids of its nodes, in order.
    pub nodes: Vec<String>,
    /// Its length.
    pub km: f64,
}

struct Station {
    id: Name,
    km: f64,
    has_loop: bool,
    /// If the scenario has it already.
    known: Option<NodeId>,
}

fn station(network: &Network, text: &str, is_first: bool) -> Result<Station> {
    let text = normalised(text);
    let fault = |cause: &str| {
        Error::usage(format!("station \"{}\" {cause}", excerpt(&text)))
            .help("write its name, its km post, and loop if it has one: \"Cedar 11 loop\"")
    };
    let mut words: Vec<&str> = text.split_whitespace().collect();
    let has_loop = words.len() > 1 && words.pop_if(|word| ["loop", "l"].contains(&&*word.to_lowercase())).is_some();
    let is_number = |word: &mut &str| {
        word.trim_start_matches(['-', '−', '+']).starts_with(|c: char| c.is_ascii_digit() || c == '.')
    };
    let km = match words.len() > 1 && words.last_mut().is_some_and(is_number) {
        true => {
            let post = cells::typed(&NODES.columns[nodes::KM.at], words.pop().unwrap_or_default());
            f64::from_value(&post.map_err(|problem| fault(&format!("has a bad km post: {}", problem.message)))?)
        }
        false => is_first.then_some(0.0),
    };
    let km = km.ok_or_else(|| fault("has no km post"))?;
    let name =
        cells::typed(&NODES.columns[nodes::NODE.at], &words.join(" ")).map_err(|problem| fault(&problem.message))?;
    let name = Name::from_value(&name).ok_or_else(|| fault("has no name"))?;
    let known = match network.find_node(&name) {
        Ok(node) => Some(node),
        Err(Error::NotFound(_)) => None,
        Err(ambiguous) => return Err(ambiguous),
    };
    Ok(Station { id: known.map_or(name, |node| network.nodes[node].id.clone()), km, has_loop, known })
}

fn stations(network: &Network, options: &LineOptions) -> Result<Vec<Station>> {
    let stations = options
        .stations
        .iter()
        .enumerate()
        .map(|(at, text)| station(network, text, at == 0))
        .collect::<Result<Vec<_>>>()?;
    let [first, second, ..] = &stations[..] else {
        return Err(
            Error::usage("a line needs two stations or more").help("such as \"Ash 0 loop\" and \"Dale 20 loop\"")
        );
    };
    let mut seen = FxHashSet::default();
    if let Some(twice) = stations.iter().find(|station| {
        !seen.insert(Some(folded(&station.id)).filter(|bare| !bare.is_empty()).unwrap_or(station.id.to_string()))
    }) {
        return Err(
            Error::usage(format!("station {} is on the line twice", twice.id)).help("close a ring with a second line")
        );
    }
    for pair in stations.windows(2) {
        let [from, to] = [&pair[0], &pair[1]];
        if (to.km - from.km) * (second.km - first.km) <= 0.0 {
            let message = format!("{} at km {} does not lie beyond {} at km {}", to.id, to.km, from.id, from.km);
            return Err(Error::usage(message).help("give the stations in their order, with km posts that rise or fall"));
        }
        if from.known.zip(to.known).is_some_and(|(from, to)| network.link_between(from, to).is_some()) {
            return Err(Error::conflict(format!("there is already a section {}–{}", from.id, to.id))
                .help("change it with `railcap set`"));
        }
    }
    Ok(stations)
}

/// Also returns the changed tables, and what to write in the log.
pub fn add(tables: &Tables, options: &LineOptions) -> Result<(Tables, String, AddedLine)> {
    stored::validate(options)?;
    let network = Railway::new(tables)?.network;
    let stations = stations(&network, options)?;
    let tracks = options.tracks.unwrap_or(1);
    let mut node_table = tables.copy_of(&NODES);
    for (at, station) in stations.iter().enumerate() {
        // Trains start and end at a line's ends, so those are stations even with no loop.
        let kind =
            if station.has_loop || at == 0 || at + 1 == stations.len() { NodeKind::Station } else { NodeKind::Halt };
        let own_tracks = tracks + u32::from(station.has_loop);
        match station.known {
            None => node_table.add([
                nodes::NODE.is(station.id.clone()),
                nodes::KIND.is(kind),
                nodes::TRACKS.is(own_tracks),
                nodes::CROSSING.is(options.crossing),
                nodes::KM.is(station.km),
            ]),
            Some(node) if station.has_loop && !network.has_loop(node) => {
                node_table.set(node.into(), nodes::KIND, kind);
                node_table.set(
                    node.into(),
                    nodes::TRACKS,
                    network.nodes[node].tracks.map(|before| own_tracks.max(before + 1)),
                );
                mark(&mut node_table, node.into(), nodes::KIND, Source::Given);
                mark(&mut node_table, node.into(), nodes::TRACKS, Source::Given);
            }
            Some(_) => {}
        }
    }
    let source = |is_given: bool| if is_given { Source::Given } else { Source::Assumed };
    let mut section_table = tables.copy_of(&SECTIONS);
    for pair in stations.windows(2) {
        let cells = vec![
            (sections::FROM.is(pair[0].id.clone()), Source::Given),
            (sections::TO.is(pair[1].id.clone()), Source::Given),
            (sections::TRACKS.is(tracks), source(options.tracks.is_some())),
            (sections::KM.is(tidy((pair[1].km - pair[0].km).abs())), Source::Given),
            (sections::SPEED.is(options.speed.unwrap_or(USUAL_SPEED)), source(options.speed.is_some())),
            (sections::HEADWAY.is(options.headway), Source::Given),
        ];
        add_marked(&mut section_table, cells);
    }
    let mut tables = tables.clone();
    tables.put(node_table);
    tables.put(section_table);
    let (first, last) = (&stations[0], &stations[stations.len() - 1]);
    let km = tidy((last.km - first.km).abs());
    let description = format!(
        "added a line from {} to {}: {}, {} km, {}, {}",
        first.id,
        last.id,
        count(stations.len(), "station"),
        decimal(km, 1),
        count(tracks, "track"),
        count(stations.iter().filter(|station| station.has_loop).count(), "loop")
    );
    Ok((tables, description, AddedLine { nodes: stations.iter().map(|station| station.id.to_string()).collect(), km }))
}

impl Tables {
    /// A copy with a line added.
    pub fn with_line(&self, options: &LineOptions) -> Result<(Self, AddedLine)> {
        let (tables, _, line) = add(self, options)?;
        Railway::validate(&tables)?;
        Ok((tables, line))
    }
}
