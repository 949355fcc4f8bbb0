//! Whether two movements cross at a flat junction, worked out from the manual alone.

use crate::railway::detailed_rules::Movement;
use crate::railway::geography::bearing;
use crate::railway::ids::NodeId;
use crate::railway::network::Network;
use std::cmp::Ordering;

/// Walks once round the node, and notes whose track it meets. They cross if it meets the two trains' in turn.
pub fn cross(network: &Network, node: NodeId, first: Movement, second: Movement) -> bool {
    let mut tracks = Vec::new();
    for (train, movement) in [first, second].into_iter().enumerate() {
        for (neighbour, comes_in) in [(movement.from, true), (movement.to, false)] {
            let Some(track) = neighbour.and_then(|neighbour| track(network, node, neighbour, comes_in)) else {
                return false;
            };
            tracks.push((track, train));
        }
    }
    tracks.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    tracks.windows(2).all(|pair| pair[0].0 != pair[1].0 && pair[0].1 != pair[1].1)
}

/// The neighbour's bearing, and the track's place in a clockwise walk past that line.
fn track(network: &Network, node: NodeId, neighbour: NodeId, comes_in: bool) -> Option<(f64, u8)> {
    let direction = bearing(network.nodes[node].position?, network.nodes[neighbour].position?);
    // A train that leaves and keeps right is the later one met.
    let is_met_later = if network.junctions.drives_on_left { comes_in } else { !comes_in };
    Some(match network.links[network.link_between(node, neighbour)?].tracks {
        1 => (direction, 1),
        _ => (direction, if is_met_later { 2 } else { 0 }),
    })
}
