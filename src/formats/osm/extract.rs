//! The railway in a map of any format. A reader finds its ways first, and then only the nodes that those need.

use super::tags::{PlaceKind, Tags, Track, Use, Wanted};
use crate::error::{Error, Result};
use crate::formats::source::Entry;
use crate::ids::Name;
use crate::limits;
use crate::railway::geography::Position;
use crate::words::{count, excerpt_of};

/// OpenStreetMap's own number for a node or a way.
pub type OsmId = i64;

/// A latitude and longitude to OpenStreetMap's seven decimals, so that equal places are equal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pin(i32, i32);

const PER_DEGREE: f64 = 1e7;

impl Pin {
    /// None for what is no place on the earth.
    pub fn new(lat: f64, lon: f64) -> Option<Self> {
        let is_on_earth = lat.abs() <= 90.0 && lon.abs() <= 180.0;
        is_on_earth.then(|| Self((lat * PER_DEGREE).round() as i32, (lon * PER_DEGREE).round() as i32))
    }

    pub fn position(self) -> Position {
        (f64::from(self.0) / PER_DEGREE, f64::from(self.1) / PER_DEGREE)
    }
}

/// A way's node: its id, its place, or both.
#[derive(Clone, Copy)]
pub struct WayNode {
    pub id: OsmId,
    pub pin: Option<Pin>,
}

enum Meaning {
    Track(Track),
    /// A station that is drawn as its outline.
    Place(PlaceKind, Name),
}

struct FoundWay {
    id: OsmId,
    meaning: Meaning,
    nodes: Vec<WayNode>,
}

pub struct Way {
    pub track: Track,
    pub pins: Vec<Pin>,
}

pub struct Place {
    pub name: Name,
    pub kind: PlaceKind,
    pub position: Position,
}

#[derive(Default)]
pub struct Extract {
    ways: Vec<FoundWay>,
    places: Vec<Place>,
    points: usize,
    pins: Vec<(OsmId, Pin)>,
}

pub struct Map {
    pub ways: Vec<Way>,
    pub places: Vec<Place>,
}

impl Extract {
    pub fn add_node<T: AsRef<str>>(&mut self, wanted: Wanted, tags: Tags<T>, pin: Pin) {
        if let Some((kind, name)) = wanted.place(tags) {
            self.places.push(Place { name: excerpt_of(name, 200).into(), kind, position: pin.position() });
        }
    }

    /// `nodes` is asked only of a way that is wanted.
    pub fn add_way<T: AsRef<str> + Clone>(
        &mut self,
        wanted: Wanted,
        id: OsmId,
        tags: &[(T, T)],
        nodes: impl FnOnce() -> Vec<WayNode>,
    ) -> Result<()> {
        let place = || wanted.place(Tags(tags)).map(|(kind, name)| Meaning::Place(kind, excerpt_of(name, 200).into()));
        if let Some(meaning) = wanted.track(Tags(tags)).map(Meaning::Track).or_else(place) {
            let nodes = nodes();
            self.points += nodes.len();
            self.ways.push(FoundWay { id, meaning, nodes });
        }
        self.check_size()
    }

    fn check_size(&self) -> Result<()> {
        if self.points + self.places.len() <= limits::MAP_POINTS {
            return Ok(());
        }
        let message = format!("the map's railway has over {} points", limits::MAP_POINTS);
        Err(Error::too_large(message).help("take an extract of a smaller region"))
    }

    /// Where a node that `missing` listed lies.
    pub fn add_pin(&mut self, id: OsmId, pin: Pin) {
        self.pins.push((id, pin));
    }

    pub fn append(&mut self, mut other: Self) -> Result<()> {
        self.ways.append(&mut other.ways);
        self.places.append(&mut other.places);
        self.pins.append(&mut other.pins);
        self.points += other.points;
        self.check_size()
    }

    /// The nodes whose places are not known yet, in order.
    pub fn missing(&mut self) -> Vec<OsmId> {
        let mut pins = std::mem::take(&mut self.pins);
        pins.sort_by_key(|&(id, _)| id);
        let mut missing = Vec::new();
        for node in self.ways.iter_mut().flat_map(|way| &mut way.nodes).filter(|node| node.pin.is_none()) {
            node.pin = pins.binary_search_by_key(&node.id, |&(id, _)| id).ok().map(|at| pins[at].1);
            missing.extend(node.pin.is_none().then_some(node.id));
        }
        missing.sort_unstable();
        missing.dedup();
        missing
    }

    /// In an order that does not depend on the file's.
    pub fn finish(mut self, entry: &Entry) -> Result<Map> {
        self.missing();
        self.ways.sort_by_key(|way| way.id);
        let is_broken = |way: &&FoundWay| {
            matches!(way.meaning, Meaning::Track(_))
                && (way.nodes.is_empty() || way.nodes.iter().any(|node| node.pin.is_none()))
        };
        if let Some(first) = self.ways.iter().find(is_broken) {
            let ways = count(self.ways.iter().filter(is_broken).count(), "railway way");
            let problem = entry.problem(format!("nodes are missing from {ways}, such as way {}", first.id));
            return Err(problem
                .help("cut the extract with complete ways, or end an Overpass query with `out geom;`")
                .into());
        }
        let mut map = Map { ways: Vec::new(), places: self.places };
        for way in self.ways {
            let pins: Vec<Pin> = way.nodes.iter().filter_map(|node| node.pin).collect();
            match way.meaning {
                Meaning::Track(track) => map.ways.push(Way { track, pins }),
                Meaning::Place(kind, name) => {
                    map.places.extend(middle(&pins).map(|position| Place { name, kind, position }))
                }
            }
        }
        map.places.sort_by(|a, b| {
            (&a.name, b.kind)
                .cmp(&(&b.name, a.kind))
                .then(a.position.0.total_cmp(&b.position.0))
                .then(a.position.1.total_cmp(&b.position.1))
        });
        if !map.has_lines() {
            let help = "it needs ways tagged railway=rail; --railways takes light_rail or narrow_gauge too";
            return Err(entry.problem("the map has no railway line").help(help).into());
        }
        Ok(map)
    }
}

fn middle(pins: &[Pin]) -> Option<Position> {
    let (lat, lon) = pins.iter().map(|pin| pin.position()).reduce(|a, b| (a.0 + b.0, a.1 + b.1))?;
    Some((lat / pins.len() as f64, lon / pins.len() as f64))
}

impl Map {
    fn has_lines(&self) -> bool {
        self.ways.iter().any(|way| way.track.used_as == Use::Line && way.pins.windows(2).any(|pair| pair[0] != pair[1]))
    }

    /// A way that reaches into the area stays whole.
    pub fn keep_only(&mut self, in_area: impl Fn(Position) -> bool) -> Result<()> {
        self.ways.retain(|way| way.pins.iter().any(|pin| in_area(pin.position())));
        self.places.retain(|place| in_area(place.position));
        if self.has_lines() { Ok(()) } else { Err(Error::input("the map has no railway line in that area")) }
    }
}
