//! A flat junction. Any two movements that cross, and that have no row in `junctions`, lie `flat_margin` apart.
//!
//! Each neighbour's tracks lie on a circle round the node, at that neighbour's bearing. A movement is a chord of it.

use super::claim::Claim;
use super::course::Course;
use super::junction_margins::movement_claim;
use super::rule::Rule;
use crate::railway::detailed_rules::Movement;
use crate::railway::geography::bearing;
use crate::railway::ids::NodeId;
use crate::railway::network::Network;
use crate::railway::time::Seconds;

pub struct FlatJunction<'a> {
    pub network: &'a Network,
}

impl Rule for FlatJunction<'_> {
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>) {
        for (stop, waypoint) in course.stops.iter().enumerate() {
            let node = &self.network.nodes[waypoint.node];
            let movement = course.movement_at(stop);
            // With two neighbours there is nothing to cross.
            if node.flat_margin.is_some() && node.links.len() > 2 && movement.from.and(movement.to).is_some() {
                let claim = movement_claim(waypoint.node, stop, movement);
                // A row of `junctions` may have claimed it already.
                if !claims.contains(&claim) {
                    claims.push(claim);
                }
            }
        }
    }
}

/// Where a track meets the circle. Places compare clockwise from the south.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Place {
    bearing: f64,
    /// Seen from the node: -1 for the track on the left, 1 for that on the right, and 0 for a single track.
    side: i8,
}

fn place(network: &Network, node: NodeId, neighbour: NodeId, is_inbound: bool) -> Option<Place> {
    let bearing = bearing(network.nodes[node].position?, network.nodes[neighbour].position?);
    let is_single = network.links[network.link_between(node, neighbour)?].tracks == 1;
    let is_on_the_right = is_inbound == network.junctions.drives_on_left;
    let side = match (is_single, is_on_the_right) {
        (true, _) => 0,
        (false, true) => 1,
        (false, false) => -1,
    };
    Some(Place { bearing, side })
}

pub fn margin(network: &Network, node: NodeId, first: Movement, second: Movement) -> Option<Seconds> {
    let margin = network.nodes[node].flat_margin?;
    let chord = |own: Movement| Some([place(network, node, own.from?, true)?, place(network, node, own.to?, false)?]);
    let (ends, other_ends) = (chord(first)?, chord(second)?);
    let shares_an_end = other_ends.iter().any(|end| ends.contains(end));
    let [starts_between, ends_between] = other_ends.map(|end| (ends[0] < end) != (ends[1] < end));
    (!shares_an_end && starts_between != ends_between).then_some(margin)
}
