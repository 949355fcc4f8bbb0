//! No train runs over a closed section, or stands at a closed node.

use super::claim::{Claim, Sharing};
use super::course::Course;
use super::resource::Resource;
use super::rule::Rule;
use crate::railway::closures::{Closure, Place};
use rustc_hash::FxHashSet;

pub struct ClosedSections(FxHashSet<Place>);

pub struct ClosedNodes(FxHashSet<Place>);

fn places(closures: &[Closure]) -> FxHashSet<Place> {
    closures.iter().map(|closure| closure.place.both_ways()).collect()
}

impl ClosedSections {
    pub fn new(closures: &[Closure]) -> Self {
        Self(places(closures))
    }
}

impl ClosedNodes {
    pub fn new(closures: &[Closure]) -> Self {
        Self(places(closures))
    }
}

impl Rule for ClosedSections {
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>) {
        for (stop, link) in course.links() {
            let place = Place::Link(link.section());
            if self.0.contains(&place) {
                let claim = Claim::over_link(Resource::Closure(place), Sharing::UnlessClosed, stop);
                claims.push(Claim { counts_an_instant: true, ..claim });
            }
        }
    }

    fn is_for_planning(&self) -> bool {
        true
    }
}

impl Rule for ClosedNodes {
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>) {
        for (stop, waypoint) in course.stops.iter().enumerate() {
            let place = Place::Node(waypoint.node);
            if self.0.contains(&place) {
                claims.push(Claim::standing(Resource::Closure(place), Sharing::UnlessClosed, stop));
            }
        }
    }

    fn is_for_planning(&self) -> bool {
        true
    }
}
