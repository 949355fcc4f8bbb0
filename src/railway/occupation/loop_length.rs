//! A train that is longer than a node's loop makes no stop there that its route does not require.
//! Where only single track leads in, two such trains are never there together.

use super::claim::{Claim, Sharing};
use super::course::{Course, Waypoint};
use super::resource::Resource;
use super::rule::Rule;
use crate::railway::ids::NodeId;
use crate::railway::network::{Network, Route, Stop, TrainType};
use crate::railway::time::Seconds;

pub struct LoopLength<'a> {
    pub network: &'a Network,
}

impl Rule for LoopLength<'_> {
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>) {
        let train_type = course.train_type(self.network);
        for (stop, &Waypoint { node, .. }) in course.stops.iter().enumerate() {
            if is_too_long(self.network, train_type, node) && self.network.only_single_track_leads_to(node) {
                claims.push(Claim::standing(Resource::ShortLoop(node), Sharing::ByPair, stop));
            }
        }
    }
}

pub fn is_too_long(network: &Network, train_type: Option<&TrainType>, node: NodeId) -> bool {
    let train = train_type.and_then(|known| known.length);
    train.zip(network.nodes[node].length).is_some_and(|(train, room)| train > room)
}

/// A stop's `max_dwell`, or no time at all where the train does not fit and need not stop.
pub fn longest_dwell(network: &Network, route: &Route, stop: &Stop) -> Option<Seconds> {
    let must_pass = network.nodes[stop.node].length.is_some()
        && stop.min_dwell == Seconds::ZERO
        && is_too_long(network, network.type_named(route.train_type.as_ref()), stop.node);
    if must_pass { Some(Seconds::ZERO) } else { stop.max_dwell }
}
