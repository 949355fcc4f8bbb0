//! Whether a stored path is one that its corridor may take.

use crate::ids::with_ids;
use crate::railway::ids::{LinkId, NodeId};
use crate::railway::network::{Network, NodeKind};
use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, EdgeReference};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

/// Lengths are taken to a millimetre, so paths that differ by less than a few metres may tie.
const TIE_KM: f64 = 0.01;

pub struct Map<'a> {
    network: &'a Network,
    graph: DiGraph<(), f64>,
}

fn km(network: &Network, link: LinkId) -> f64 {
    let link = &network.links[link];
    link.km.unwrap_or(f64::from(!link.linking))
}

impl<'a> Map<'a> {
    pub fn new(network: &'a Network) -> Self {
        let mut graph = DiGraph::new();
        let nodes: Vec<_> = network.nodes.iter().map(|_| graph.add_node(())).collect();
        for (id, link) in with_ids(&network.links) {
            graph.add_edge(nodes[link.from], nodes[link.to], km(network, id));
        }
        Self { network, graph }
    }

    /// None if there is no way that keeps inside the boundaries.
    pub fn distance(&self, from: NodeId, to: NodeId) -> Option<f64> {
        let length = |edge: EdgeReference<f64>| {
            let node = NodeId::from(edge.source().index());
            if node != from && self.network.nodes[node].kind == NodeKind::Boundary {
                f64::INFINITY
            } else {
                *edge.weight()
            }
        };
        let distances = dijkstra(&self.graph, from.0.into(), Some(to.0.into()), length);
        distances.get(&petgraph::graph::NodeIndex::new(to.into())).copied().filter(|km| km.is_finite())
    }

    /// The links along node ids joined by `|`. An id may hold that sign too.
    pub fn follow(&self, from: NodeId, nodes: &str) -> Option<Vec<LinkId>> {
        let network = self.network;
        let mut rest = nodes.strip_prefix(&*network.nodes[from].id)?;
        let mut node = from;
        let mut links = Vec::new();
        while !rest.is_empty() {
            let after = |link: LinkId| {
                let after = rest.strip_prefix('|')?.strip_prefix(&*network.nodes[network.links[link].to].id)?;
                (after.is_empty() || after.starts_with('|')).then_some((link, after))
            };
            let (link, after) = network.nodes[node]
                .links
                .iter()
                .filter_map(|&link| after(link))
                .min_by_key(|(_, after)| after.len())?;
            links.push(link);
            node = network.links[link].to;
            rest = after;
        }
        Some(links)
    }

    fn length(&self, links: &[LinkId]) -> f64 {
        links.iter().map(|&link| km(self.network, link)).sum()
    }

    /// The first path is the shortest leg by leg. The others end where it does, visit no node twice, and get longer.
    pub fn allows(&self, waypoints: &[NodeId], paths: &[Vec<LinkId>]) -> bool {
        let end_of = |link: &LinkId| self.network.links[*link].to;
        let Some(first) = paths.first() else { return false };
        let mut rest = &first[..];
        for leg in waypoints.windows(2).filter(|leg| leg[0] != leg[1]) {
            let Some(last) = rest.iter().position(|link| end_of(link) == leg[1]) else { return false };
            if self.distance(leg[0], leg[1]).is_none_or(|least| self.length(&rest[..=last]) > least + TIE_KM) {
                return false;
            }
            rest = &rest[last + 1..];
        }
        let follows = |pair: &[Vec<LinkId>]| {
            let nodes: FxHashSet<NodeId> = pair[1].iter().map(end_of).chain([waypoints[0]]).collect();
            let is_longer = self.length(&pair[1]) + TIE_KM >= self.length(&pair[0]);
            is_longer && nodes.len() > pair[1].len() && pair[1].last().map(end_of) == waypoints.last().copied()
        };
        let distinct: FxHashSet<&Vec<LinkId>> = paths.iter().collect();
        rest.is_empty() && distinct.len() == paths.len() && paths.windows(2).all(follows)
    }
}
