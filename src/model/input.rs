//! A scenario's tables, understood and validated.

use super::ids::{LinkId, Name, Names, NodeId, ResourceId, RouteId, TrainId};
use super::network::{Event, Network};
use super::time::Seconds;
use super::timetable::Timetable;
use crate::error::{Error, Result};
use crate::words::suggestion;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Node(NodeId),
    Link(LinkId),
}

#[derive(Clone, Debug)]
pub struct Closure {
    /// A link stands for both directions of its section.
    pub place: Place,
    pub start: Seconds,
    pub end: Seconds,
}

#[derive(Clone, Debug)]
pub struct Zone {
    pub name: Name,
    /// Nodes or resources.
    pub members: Vec<Name>,
}

/// An event at a route's first visit to a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RouteEvent {
    pub route: RouteId,
    pub stop: usize,
    pub event: Event,
}

#[derive(Clone, Debug)]
pub struct Interval {
    pub row: usize,
    pub from: Option<RouteEvent>,
    pub to: RouteEvent,
    pub min: Seconds,
    pub max: Seconds,
    pub modulus: Option<Seconds>,
}

#[derive(Clone, Debug)]
pub struct Corridor {
    pub row: usize,
    pub from: NodeId,
    pub to: NodeId,
    pub via: Vec<NodeId>,
    pub min_trains: f64,
    pub max_trains: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Mix {
    pub row: usize,
    pub from: NodeId,
    pub to: NodeId,
    pub train_type: Name,
    pub share: f64,
    pub forward: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub train: TrainId,
    pub resource: ResourceId,
    pub start: Seconds,
    pub end: Seconds,
}

#[derive(Clone, Debug, Default)]
pub struct Blocking {
    pub trains: Names,
    pub resources: Names,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
pub struct Turnaround {
    pub row: usize,
    pub arriving: Name,
    pub departing: Name,
    pub minimum: Seconds,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LineBlock {
    pub block: ResourceId,
    pub run: Seconds,
    pub separation: Seconds,
}

/// A closed loop of blocks.
#[derive(Clone, Debug)]
pub struct Line {
    pub name: Name,
    pub blocks: Vec<LineBlock>,
    pub per_hour: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Lines {
    pub lines: Vec<Line>,
    pub blocks: Names,
}

#[derive(Clone, Debug, Default)]
pub struct Input {
    pub network: Network,
    pub timetable: Timetable,
    pub closures: Vec<Closure>,
    pub zones: Vec<Zone>,
    pub intervals: Vec<Interval>,
    pub type_times: rustc_hash::FxHashMap<(Name, Place), Seconds>,
    pub corridors: Vec<Corridor>,
    pub mix: Vec<Mix>,
    pub blocking: Blocking,
    pub turnarounds: Vec<Turnaround>,
    pub lines: Lines,
}

impl Input {
    /// Says so if times that were probably meant as one night lie at both ends of one day.
    pub fn split_at_midnight(&self) -> Option<String> {
        let trains = self.timetable.trains.iter().filter(|_| self.timetable.period.is_none());
        let mut spans: Vec<(Seconds, Seconds)> = match self.blocking.blocks.is_empty() {
            true => trains.map(|train| (train.start(), train.end())).collect(),
            false => self.blocking.extents(),
        };
        spans.sort_unstable();
        let first = spans.first()?.0;
        let mut busy_until = first;
        let mut longest_gap = (first, first);
        for (start, end) in spans {
            if start - busy_until > longest_gap.1 - longest_gap.0 {
                longest_gap = (busy_until, start);
            }
            busy_until = busy_until.max(end);
        }
        let (from, to) = longest_gap;
        let is_split = to - from > Seconds::HOUR * 12
            && to <= Seconds::DAY
            && first + Seconds::DAY - busy_until < Seconds::HOUR * 6;
        is_split.then(|| {
            format!(
                "nothing runs for {}, from {} to {}. If the early trains follow the late ones after midnight, write their hours past 24",
                to - from,
                from.clock(),
                to.clock()
            )
        })
    }

    pub fn zone(&self, name: &str) -> Result<&Zone> {
        self.zones.iter().find(|zone| &*zone.name == name).ok_or_else(|| {
            let help = suggestion(name, self.zones.iter().map(|zone| &*zone.name));
            Error::with_help(format!("the zones table has no zone {name}"), help)
        })
    }
}
