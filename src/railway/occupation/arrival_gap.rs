//! No simultaneous entry. Arrivals at a node from different neighbours lie `arrival_gap` apart.

use super::claim::{Claim, Manner, Moment, Sharing};
use super::course::Course;
use super::resource::Resource;
use super::rule::Rule;
use crate::railway::detailed_rules::Movement;
use crate::railway::ids::NodeId;
use crate::railway::network::{Link, Network};
use crate::railway::time::Seconds;

pub struct ArrivalGap<'a> {
    pub network: &'a Network,
}

impl Rule for ArrivalGap<'_> {
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>) {
        for (stop, link) in course.links() {
            let Link { from, to, .. } = self.network.links[link];
            if self.network.nodes[to].arrival_gap > Seconds::ZERO {
                let claim = Claim::at(Resource::Entry(to), Sharing::ByPair, Moment::arrival(stop), Seconds::ZERO);
                claims.push(Claim { manner: Manner::Moving(Movement { from: Some(from), to: None }), ..claim });
            }
        }
    }
}

pub fn separation(network: &Network, node: NodeId, leader: Manner, follower: Manner) -> Option<Seconds> {
    (leader != follower).then_some(network.nodes[node].arrival_gap)
}
