//! Shortest paths over the sections.

use super::ids::{LinkId, NodeId};
use super::network::{Network, NodeKind};
use crate::solvers::shortest_paths::{Graph, shortest};

impl Graph for Network {
    type Node = NodeId;
    type Arc = LinkId;

    fn arcs_from(&self, node: NodeId) -> &[LinkId] {
        &self.nodes[node].links
    }

    fn end_of(&self, link: LinkId) -> NodeId {
        self.links[link].to
    }

    /// In millimetres. A section with no length counts as one kilometre.
    fn length(&self, link: LinkId) -> u64 {
        let link = &self.links[link];
        (link.km.unwrap_or(if link.linking { 0.0 } else { 1.0 }) * 1e6).round() as u64 + 1
    }

    /// A path never leaves the network through a boundary.
    fn may_pass(&self, node: NodeId) -> bool {
        self.nodes[node].kind != NodeKind::Boundary
    }
}

/// The shortest path leg by leg, or the leg that has none.
pub fn through(network: &Network, nodes: &[NodeId]) -> Result<Vec<LinkId>, (NodeId, NodeId)> {
    let leg = |pair: &[NodeId]| shortest(network, pair[0], pair[1]).ok_or((pair[0], pair[1]));
    Ok(nodes.windows(2).map(leg).collect::<Result<Vec<_>, _>>()?.concat())
}

/// The nodes along a path that has at least one link.
pub fn nodes_along(network: &Network, path: &[LinkId]) -> Vec<NodeId> {
    let first = path.first().map(|&link| network.links[link].from);
    first.into_iter().chain(path.iter().map(|&link| network.links[link].to)).collect()
}
