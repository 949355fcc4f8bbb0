//! Other ways between a route's two ends that a planner would think of.

use super::geography::bearing;
use super::ids::LinkId;
use super::network::Network;
use crate::solvers::shortest_paths::{Graph, in_order};
use rustc_hash::FxHashSet;
use std::f64::consts::PI;

/// Times the main way's length.
const LONGEST: f64 = 1.5;
/// The share of its length that no earlier way has. With less, it is only another way through some station.
const LEAST_OWN: f64 = 0.1;
/// Two lines that leave a junction at a smaller angle are taken to leave it at the same end.
const REVERSAL: f64 = PI / 4.0;
const PATHS_TRIED: usize = 100;

/// Up to so many, the shortest first.
pub fn sensible(network: &Network, main: &[LinkId], most: usize) -> Vec<Vec<LinkId>> {
    let Some((&first, &last)) = main.first().zip(main.last()).filter(|_| most > 0) else { return Vec::new() };
    let length = |links: &[LinkId]| links.iter().map(|&link| network.length(link)).sum::<u64>() as f64;
    let mut run_already = FxHashSet::default();
    for links in network.routes.iter().map(|route| route.links().collect()).chain([main.to_vec()]) {
        run_already
            .extend(links.windows(2).flat_map(|pair| [[pair[0], pair[1]], [pair[1].reversed(), pair[0].reversed()]]));
    }
    let mut used: FxHashSet<LinkId> = main.iter().copied().collect();
    let mut found = Vec::new();
    let paths = in_order(network, network.links[first].from, network.links[last].to).take(PATHS_TRIED);
    for path in paths.take_while(|path| !path.is_empty() && length(path) <= LONGEST * length(main)) {
        let own: Vec<LinkId> = path.iter().copied().filter(|link| !used.contains(link)).collect();
        let reverses = path.windows(2).any(|pair| !run_already.contains(pair) && turns_back(network, pair[0], pair[1]));
        if length(&own) >= LEAST_OWN * length(&path) && !reverses {
            used.extend(own);
            found.push(path);
        }
        if found.len() == most {
            break;
        }
    }
    found
}

/// As far as the nodes' positions tell.
fn turns_back(network: &Network, way_in: LinkId, way_out: LinkId) -> bool {
    let [before, node, after] =
        [network.links[way_in].from, network.links[way_in].to, network.links[way_out].to].map(|id| &network.nodes[id]);
    let (Some(from), Some(here), Some(to)) = (before.position, node.position, after.position) else { return false };
    let angle = (bearing(here, from) - bearing(here, to)).abs();
    node.links.len() > 2 && from != here && to != here && angle.min(2.0 * PI - angle) < REVERSAL
}
