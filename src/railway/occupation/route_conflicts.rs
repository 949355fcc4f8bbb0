//! Any two of the events that a row of `conflicts` names lie at least its `separation` apart.

use super::claim::{Claim, Moment, Sharing};
use super::course::Course;
use super::resource::Resource;
use super::rule::Rule;
use crate::railway::ids::{NodeId, RouteId};
use crate::railway::network::{Event, Network};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

pub struct RouteConflicts<'a> {
    network: &'a Network,
    /// The rows that name a route at a node, each with the event that it names.
    rows: FxHashMap<(RouteId, NodeId), Vec<(usize, Event)>>,
}

impl<'a> RouteConflicts<'a> {
    pub fn new(network: &'a Network) -> Self {
        let mut rows = FxHashMap::<_, Vec<_>>::default();
        for (row, conflict) in network.conflicts.iter().enumerate() {
            // A row may name one event twice, to keep a route's own trains apart.
            for (route, event) in BTreeSet::from(conflict.moves) {
                rows.entry((route, conflict.node)).or_default().push((row, event));
            }
        }
        Self { network, rows }
    }
}

impl Rule for RouteConflicts<'_> {
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>) {
        let Some(route) = course.route else { return };
        for (stop, waypoint) in course.stops.iter().enumerate() {
            let Some(rows) = self.rows.get(&(route, waypoint.node)) else { continue };
            for &(row, event) in rows {
                let separation = self.network.conflicts[row].separation;
                claims.push(Claim::at(
                    Resource::Conflict(row),
                    Sharing::OneAtATime,
                    Moment { stop, event },
                    separation,
                ));
            }
        }
    }
}
