//! One train at a time holds a stretch of single track, until it arrives and then for that node's `crossing` time.

use super::claim::{Claim, Moment, Sharing};
use super::conventions::Conventions;
use super::course::Course;
use super::resource::Resource;
use super::rule::Rule;
use crate::railway::ids::StretchId;
use crate::railway::network::Network;
use crate::railway::paths::nodes_along;
use crate::railway::time::Seconds;

pub struct SingleTrack<'a> {
    pub network: &'a Network,
    pub conventions: Conventions,
}

impl Rule for SingleTrack<'_> {
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>) {
        match self.conventions.published {
            true => self.by_section(course, claims),
            false => self.by_stretch(course, claims),
        }
    }
}

impl SingleTrack<'_> {
    fn by_stretch(&self, course: &Course, claims: &mut Vec<Claim>) {
        let node_at = |stop: usize| &self.network.nodes[course.stops[stop].node];
        let stands_inside = |stop: usize| node_at(stop).inside.is_some() && self.conventions.holds_stretch_at_its_ends;
        let mut entered_from = None;
        for (stop, link) in course.links() {
            let Some(stretch) = self.network.links[link].stretch else { continue };
            let first = *entered_from.get_or_insert(stop - 1);
            let goes_on = node_at(stop).inside.is_some() && stop + 1 < course.stops.len();
            if goes_on {
                continue;
            }
            let from = if stands_inside(first) { Moment::arrival(first) } else { Moment::departure(first) };
            let until = if stands_inside(stop) { Moment::departure(stop) } else { Moment::arrival(stop) };
            let claim = Claim::new(Resource::Stretch(stretch), Sharing::OneAtATime, from, until);
            claims.push(Claim { clearance: node_at(stop).crossing, counts_an_instant: true, ..claim });
            entered_from = None;
        }
    }

    fn by_section(&self, course: &Course, claims: &mut Vec<Claim>) {
        for (stop, link) in course.links().filter(|&(_, link)| self.network.links[link].is_single()) {
            let claim = Claim::over_link(Resource::SingleSection(link.section()), Sharing::OneAtATime, stop);
            claims.push(Claim { counts_an_instant: true, ..claim });
        }
    }
}

/// Those of every node at which a train may leave the stretch, or end in it.
pub fn crossing_times(network: &Network, stretch: StretchId) -> Vec<Seconds> {
    let nodes = nodes_along(network, &network.stretches[stretch].links);
    nodes.into_iter().map(|node| network.nodes[node].crossing).collect()
}
