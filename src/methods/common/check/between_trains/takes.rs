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
}

impl Occupancy<'_> {
    /// A slower train of the same route takes at least as much. Rules between two kinds of train are left out.
    pub fn takes(&self, fastest: &Train) -> Vec<Take> {
        let network = self.rules.network;
        let step = self.rules.step;
        let mut stretches = FxHashSet::default();
        let mut takes = Vec::new();
        for (resource, claim) in self.claims_of(fastest, &self.detailed_uses(fastest), false) {
            let held = claim.end - claim.start;
            let clearance = step.round(claim.clearance);
            let tracks = |link: LinkId| network.links[link].tracks_each_way();
            let (resource, at_once, time) = match resource {
                // Times are whole steps, so a train that only passes has the track for one.
                Resource::Station(node) => {
                    (self.name(resource), network.nodes[node].tracks, held.max(step.0) + clearance)
                }
                // A train need not keep clear of itself when it comes back.
                Resource::Stretch(stretch) if !stretches.insert(stretch) => (self.name(resource), Some(1), held),
                Resource::Stretch(_) => (self.name(resource), Some(1), held + clearance),
                Resource::Line(link) => (format!("headway {}", network.arc_name(link)), Some(tracks(link)), clearance),
                Resource::AbsoluteBlock(link) => {
                    (format!("absolute block {}", network.arc_name(link)), Some(tracks(link)), held + clearance)
                }
                Resource::Capacity(link) => {
                    (format!("capacity {}", network.arc_name(link)), self.capacities.get(&link).copied(), held)
                }
                Resource::Conflict(at) => (format!("conflicts row {}", at + 1), Some(1), clearance),
                Resource::SingleSection(_) | Resource::SignalBlock(..) | Resource::Spacing(_) => continue,
            };
            takes.extend(at_once.filter(|_| time > Seconds::ZERO).map(|at_once| Take { resource, at_once, time }));
        }
        takes
    }
}
