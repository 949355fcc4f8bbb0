//! How much of each resource's time a train takes at the least, where the timetable repeats.

use super::{Occupancy, Resource};
use crate::railway::ids::LinkId;
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use rustc_hash::FxHashSet;

/// One use of one resource.
pub struct Take {
    pub resource: String,
    /// How many trains it holds at once.
    pub at_once: u32,
    pub time: Seconds,
    /// The line, if it is one on which trains keep their order.
    pub in_order_on: Option<LinkId>,
}

impl Occupancy<'_> {
    /// A slower train of the same route takes at least as much. Rules between two kinds of train are left out.
    pub fn takes(&self, fastest: &Train) -> Vec<Take> {
        let step = self.rules.step;
        let mut stretches = FxHashSet::default();
        let mut takes = Vec::new();
        for (resource, claim) in self.claims_of(fastest, &self.detailed_uses(fastest), false) {
            let held = claim.end - claim.start;
            let clearance = step.round(claim.clearance);
            let (at_once, time) = match resource {
                // Times are whole steps, so a train that only passes has the track for one.
                Resource::Station(_) => (self.at_once(resource), held.max(step.0) + clearance),
                // A train need not keep clear of itself when it comes back.
                Resource::Stretch(stretch) if !stretches.insert(stretch) => (Some(1), held),
                Resource::Line(_) | Resource::Conflict(_) => (self.at_once(resource), clearance),
                _ => (self.at_once(resource), held + clearance),
            };
            let in_order_on = match resource {
                Resource::Line(link) if at_once == Some(1) => Some(link),
                _ => None,
            };
            let take = |at_once| Take { resource: self.priced_name(resource), at_once, time, in_order_on };
            takes.extend(at_once.filter(|_| time > Seconds::ZERO).map(take));
        }
        takes
    }

    /// None for any number, and for what no price may be put on.
    pub(super) fn at_once(&self, resource: Resource) -> Option<u32> {
        let network = self.rules.network;
        match resource {
            Resource::Station(node) => network.nodes[node].tracks,
            Resource::Stretch(_) | Resource::SingleSection(_) | Resource::Conflict(_) => Some(1),
            Resource::Line(link) | Resource::AbsoluteBlock(link) => Some(network.links[link].tracks_each_way()),
            Resource::Capacity(link) => self.capacities.get(&link).copied(),
            Resource::SignalBlock(..) | Resource::Spacing(_) => None,
        }
    }

    /// What a certificate calls it.
    pub(super) fn priced_name(&self, resource: Resource) -> String {
        let network = self.rules.network;
        match resource {
            Resource::Line(link) => format!("headway {}", network.arc_name(link)),
            Resource::AbsoluteBlock(link) => format!("absolute block {}", network.arc_name(link)),
            Resource::Capacity(link) => format!("capacity {}", network.arc_name(link)),
            Resource::Conflict(at) => format!("conflicts row {}", at + 1),
            _ => self.name(resource),
        }
    }
}
