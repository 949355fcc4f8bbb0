//! A row of `junctions` names two movements at a node. The second starts at least `margin` after the first has ended.

use super::claim::{Claim, Manner, Moment, Sharing};
use super::course::Course;
use super::flat_junction;
use super::resource::Resource;
use super::rule::Rule;
use crate::railway::detailed_rules::Movement;
use crate::railway::ids::NodeId;
use crate::railway::network::Network;
use crate::railway::time::Seconds;

pub struct JunctionMargins<'a> {
    pub network: &'a Network,
}

impl Rule for JunctionMargins<'_> {
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>) {
        for (stop, waypoint) in course.stops.iter().enumerate() {
            let Some(rows) = self.network.junctions.margins.get(&waypoint.node) else { continue };
            let Movement { from, to } = course.movement_at(stop);
            let arrival = from.map(|_| Movement { from, to: None });
            let departure = to.map(|_| Movement { from: None, to });
            let through = from.and(to).map(|_| Movement { from, to });
            for movement in [arrival, through, departure].into_iter().flatten() {
                if rows.keys().any(|&(first, second)| first == movement || second == movement) {
                    claims.push(movement_claim(waypoint.node, stop, movement));
                }
            }
        }
    }
}

pub fn movement_claim(node: NodeId, stop: usize, movement: Movement) -> Claim {
    let from = if movement.from.is_some() { Moment::arrival(stop) } else { Moment::departure(stop) };
    let until = if movement.to.is_some() { Moment::departure(stop) } else { Moment::arrival(stop) };
    Claim { manner: Manner::Moving(movement), ..Claim::new(Resource::Junction(node), Sharing::ByPair, from, until) }
}

/// The row for this order counts first, then that for the other, and then the flat junction's margin.
pub fn separation(network: &Network, node: NodeId, leader: Manner, follower: Manner) -> Option<Seconds> {
    let (Manner::Moving(first), Manner::Moving(second)) = (leader, follower) else { return None };
    let rows = network.junctions.margins.get(&node);
    let listed = rows.and_then(|rows| rows.get(&(first, second)).or(rows.get(&(second, first))));
    listed.copied().or_else(|| flat_junction::margin(network, node, first, second))
}
