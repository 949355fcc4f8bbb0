//! A claim: one train's use of one resource.

use super::resource::Resource;
use crate::railway::detailed_rules::Movement;
use crate::railway::ids::{LinkId, NodeId, TypeId};
use crate::railway::network::Event;
use crate::railway::time::Seconds;
use crate::railway::timetable::Call;
use std::ops::Range;

/// A train's arrival at one of its stops, or its departure. Moments sort in running order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Moment {
    pub stop: usize,
    pub event: Event,
}

impl Moment {
    pub fn arrival(stop: usize) -> Self {
        Self { stop, event: Event::Arrival }
    }

    pub fn departure(stop: usize) -> Self {
        Self { stop, event: Event::Departure }
    }

    pub fn time(self, calls: &[Call]) -> Seconds {
        calls[self.stop].time(self.event)
    }
}

/// How the claims on one resource must keep out of each other's way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sharing {
    /// The next claim starts no sooner than the clearance after this one has ended.
    OneAtATime,
    /// So many claims at once, each with its clearance.
    AtMost(u32),
    /// Trains follow one another. On each track their starts lie the clearance apart, and so do their ends.
    InOrder { tracks: u32, blocks: Option<u32> },
    /// It depends on the two claims' manners: `Occupation::separation` says if they exclude each other, and for how long.
    ByPair,
    /// Any number of trains, which leave in the order in which they came.
    NoOvertaking,
    /// Any number of trains, except while the place is closed.
    UnlessClosed,
}

impl Sharing {
    /// How many claims it takes at once, or on a line within one headway. None for any number.
    pub fn at_once(self) -> Option<u32> {
        match self {
            Self::OneAtATime => Some(1),
            Self::AtMost(trains) | Self::InOrder { tracks: trains, .. } => Some(trains),
            Self::ByPair | Self::NoOvertaking | Self::UnlessClosed => None,
        }
    }
}

/// How a train uses a resource, where a rule between two trains depends on that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Manner {
    Usual,
    OfType(TypeId),
    /// It runs through a stretch with block posts, and leaves by this link.
    Through(LinkId),
    /// It keeps a stretch with block posts to itself, until it reaches this node.
    Alone(NodeId),
    Moving(Movement),
}

/// It has no times of its own, so it serves a train that is yet to be timed as well as one that has been.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Claim {
    pub resource: Resource,
    pub sharing: Sharing,
    pub manner: Manner,
    pub from: Moment,
    pub until: Moment,
    /// What the next claim must leave free.
    pub clearance: Seconds,
    /// A train that only passes leaves no clearance.
    pub clears_only_after_standing: bool,
    /// It counts even if it takes no time, as when a train passes.
    pub counts_an_instant: bool,
    /// Extra and fixed trains do not make it.
    pub scheduled_only: bool,
    /// Whoever keeps the train's other claims keeps this one too.
    pub is_implied: bool,
}

impl Claim {
    pub fn new(resource: Resource, sharing: Sharing, from: Moment, until: Moment) -> Self {
        Self {
            resource,
            sharing,
            from,
            until,
            manner: Manner::Usual,
            clearance: Seconds::ZERO,
            clears_only_after_standing: false,
            counts_an_instant: false,
            scheduled_only: false,
            is_implied: false,
        }
    }

    /// A claim that starts and ends with one event, and so holds nothing but its clearance.
    pub fn at(resource: Resource, sharing: Sharing, moment: Moment, clearance: Seconds) -> Self {
        Self { clearance, ..Self::new(resource, sharing, moment, moment) }
    }

    /// For the run that leads to a stop.
    pub fn over_link(resource: Resource, sharing: Sharing, to_stop: usize) -> Self {
        Self::new(resource, sharing, Moment::departure(to_stop - 1), Moment::arrival(to_stop))
    }

    /// For the dwell at a stop.
    pub fn standing(resource: Resource, sharing: Sharing, stop: usize) -> Self {
        Self::new(resource, sharing, Moment::arrival(stop), Moment::departure(stop))
    }

    /// The clearance that a train with these calls leaves.
    pub fn clearance_of(&self, calls: &[Call]) -> Seconds {
        let passes = self.from.time(calls) == self.until.time(calls);
        if passes && self.clears_only_after_standing { Seconds::ZERO } else { self.clearance }
    }

    pub fn is_an_event(&self) -> bool {
        self.from == self.until
    }

    /// Whether it is held while the train stands at a stop.
    pub fn covers_dwell(&self, stop: usize) -> bool {
        self.from <= Moment::arrival(stop) && Moment::departure(stop) <= self.until
    }

    /// Whether it is held while the train runs from a stop to the next.
    pub fn covers_run_from(&self, stop: usize) -> bool {
        self.from.stop <= stop && stop < self.until.stop
    }
}

/// From when to when a train blocks each part of a resource, in running order.
pub type Stairway = Vec<Range<Seconds>>;
