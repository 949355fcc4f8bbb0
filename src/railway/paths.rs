//! Shortest paths over the sections.

use super::ids::{LinkId, NodeId};
use super::network::{Network, NodeKind};
use crate::error::{Error, Result};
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

/// The same through stations that a person has named. It has at least one link.
pub fn through_named(network: &Network, stations: &[String]) -> Result<Vec<LinkId>> {
    let nodes: Vec<NodeId> = stations.iter().map(|name| network.find_node(name)).collect::<Result<_>>()?;
    let path = through(network, &nodes).map_err(|(from, to)| {
        let message = format!("there is no path from {} to {}", network.nodes[from].label(), network.nodes[to].label());
        Error::input(message).help("they lie in parts of the network that no section joins")
    })?;
    if path.is_empty() {
        return Err(Error::usage("the route would start and end at one station").help("name two, or add --via"));
    }
    Ok(path)
}
