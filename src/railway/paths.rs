//! Shortest paths over the sections.

use super::ids::{LinkId, NodeId};
use super::network::{Network, NodeKind};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// Lengths in millimetres, so that ties are exact. A section with no length counts as one kilometre.
fn length(network: &Network, link: LinkId) -> u64 {
    let link = &network.links[link];
    (link.km.unwrap_or(if link.linking { 0.0 } else { 1.0 }) * 1e6).round() as u64 + 1
}

/// The shortest path by km that uses only the allowed links. It never leaves the network through a boundary.
fn shortest_over(network: &Network, from: NodeId, to: NodeId, allowed: impl Fn(LinkId) -> bool) -> Option<Vec<LinkId>> {
    let mut reached_by: FxHashMap<NodeId, Option<LinkId>> = FxHashMap::default();
    let mut frontier = BinaryHeap::from([Reverse((0, from, None))]);
    while let Some(Reverse((distance, node, by))) = frontier.pop() {
        if reached_by.contains_key(&node) {
            continue;
        }
        reached_by.insert(node, by);
        if node == to {
            let mut path: Vec<LinkId> =
                std::iter::successors(by, |&link| reached_by[&network.links[link].from]).collect();
            path.reverse();
            return Some(path);
        }
        if node == from || network.nodes[node].kind != NodeKind::Boundary {
            for &link in network.nodes[node].links.iter().filter(|&&link| allowed(link)) {
                frontier.push(Reverse((distance + length(network, link), network.links[link].to, Some(link))));
            }
        }
    }
    None
}

pub fn shortest(network: &Network, from: NodeId, to: NodeId) -> Option<Vec<LinkId>> {
    shortest_over(network, from, to, |_| true)
}

/// The shortest path leg by leg, or the leg that has none.
pub fn through(network: &Network, nodes: &[NodeId]) -> Result<Vec<LinkId>, (NodeId, NodeId)> {
    let leg = |pair: &[NodeId]| shortest(network, pair[0], pair[1]).ok_or((pair[0], pair[1]));
    Ok(nodes.windows(2).map(leg).collect::<Result<Vec<_>, _>>()?.concat())
}

/// Up to `most` shortest loop-free paths, by Yen's method.
pub fn several(network: &Network, from: NodeId, to: NodeId, most: usize) -> Vec<Vec<LinkId>> {
    let mut found: Vec<Vec<LinkId>> = shortest(network, from, to).into_iter().collect();
    let mut candidates = BTreeSet::new();
    while let Some(last) = found.last().filter(|_| found.len() < most) {
        for fork in 0..last.len() {
            let root = &last[..fork];
            let taken: Vec<LinkId> =
                found.iter().filter(|path| path.starts_with(root)).filter_map(|path| path.get(fork)).copied().collect();
            let revisits =
                |link: LinkId| root.iter().any(|&before| network.links[before].from == network.links[link].to);
            let start = network.links[last[fork]].from;
            if let Some(rest) = shortest_over(network, start, to, |link| !taken.contains(&link) && !revisits(link)) {
                let path = [root, &rest].concat();
                candidates.insert((path.iter().map(|&link| length(network, link)).sum::<u64>(), path));
            }
        }
        let Some((_, next)) = candidates.pop_first() else { break };
        found.push(next);
    }
    found
}

/// The nodes along a path that has at least one link.
pub fn nodes_along(network: &Network, path: &[LinkId]) -> Vec<NodeId> {
    let first = path.first().map(|&link| network.links[link].from);
    first.into_iter().chain(path.iter().map(|&link| network.links[link].to)).collect()
}
