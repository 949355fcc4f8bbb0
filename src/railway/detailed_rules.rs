//! The input of the detailed rules: the `headways` and `junctions` tables, and which rules a network has at all.

use super::ids::{LinkId, NodeId, TypeId};
use super::network::Network;
use super::time::Seconds;
use crate::ids::{Name, Names};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A leader's type and a follower's.
pub type TypePair = (TypeId, TypeId);

#[derive(Clone, Debug, Default)]
pub struct PairHeadways {
    pub types: Names,
    /// By link. None stands for everywhere.
    pub listed: FxHashMap<Option<LinkId>, BTreeMap<TypePair, Seconds>>,
}

impl PairHeadways {
    pub fn type_id(&self, name: Option<&Name>) -> Option<TypeId> {
        self.types.find(name?)
    }

    /// The rows that may hold on a link, in the order in which they count.
    pub fn on(&self, link: LinkId) -> impl Iterator<Item = &BTreeMap<TypePair, Seconds>> {
        [Some(link), Some(link.reversed()), None].into_iter().filter_map(|place| self.listed.get(&place))
    }

    pub fn any_on(&self, link: LinkId) -> bool {
        !self.listed.is_empty() && self.on(link).next().is_some()
    }
}

/// A train's way through a node, by the neighbours that it comes from and goes to.
/// With no `to` it is only the arrival, and with no `from` only the departure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Movement {
    pub from: Option<NodeId>,
    pub to: Option<NodeId>,
}

impl Movement {
    /// "W→N", "from W" or "to N".
    pub fn name(self, network: &Network) -> String {
        match [self.from, self.to].map(|end| end.map(|node| &network.nodes[node].id)) {
            [Some(from), Some(to)] => format!("{from}→{to}"),
            [Some(from), None] => format!("arrival from {from}"),
            [None, Some(to)] => format!("departure to {to}"),
            [None, None] => "standing".into(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Junctions {
    /// By node, and then by the first movement and the second.
    pub margins: FxHashMap<NodeId, BTreeMap<(Movement, Movement), Seconds>>,
    pub drives_on_left: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DetailedRule {
    Following,
    AbsoluteBlock,
    PairHeadways,
    LoopLength,
    ArrivalGap,
    Reoccupation,
    JunctionMargins,
    FlatJunctions,
}

impl DetailedRule {
    const ALL: [Self; 8] = [
        Self::Following,
        Self::AbsoluteBlock,
        Self::PairHeadways,
        Self::LoopLength,
        Self::ArrivalGap,
        Self::Reoccupation,
        Self::JunctionMargins,
        Self::FlatJunctions,
    ];

    /// In a planner's words, and then where the input has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Following => "following on single track (following)",
            Self::AbsoluteBlock => "absolute block (block_margin)",
            Self::PairHeadways => "headways by pair of types (headways)",
            Self::LoopLength => "loop lengths (length)",
            Self::ArrivalGap => "no simultaneous entry (arrival_gap)",
            Self::Reoccupation => "platform reoccupation (reoccupation)",
            Self::JunctionMargins => "junction margins (junctions)",
            Self::FlatJunctions => "flat junctions (flat_margin)",
        }
    }
}

impl Network {
    pub fn has_rule(&self, rule: DetailedRule) -> bool {
        let mut nodes = self.nodes.iter();
        let mut links = self.links.iter();
        match rule {
            DetailedRule::Following => links.any(|link| link.has_block_posts),
            DetailedRule::AbsoluteBlock => links.any(|link| link.block_margin.is_some()),
            DetailedRule::PairHeadways => !self.headways.listed.is_empty(),
            DetailedRule::LoopLength => nodes.any(|node| node.length.is_some()),
            DetailedRule::ArrivalGap => nodes.any(|node| node.arrival_gap > Seconds::ZERO),
            DetailedRule::Reoccupation => nodes.any(|node| node.reoccupation > Seconds::ZERO),
            DetailedRule::JunctionMargins => !self.junctions.margins.is_empty(),
            DetailedRule::FlatJunctions => nodes.any(|node| node.flat_margin.is_some()),
        }
    }

    pub fn detailed_rules(&self) -> Vec<DetailedRule> {
        DetailedRule::ALL.into_iter().filter(|&rule| self.has_rule(rule)).collect()
    }

    pub fn detailed_rules_but(&self, used: &[DetailedRule]) -> Vec<DetailedRule> {
        self.detailed_rules().into_iter().filter(|rule| !used.contains(rule)).collect()
    }

    pub fn drop_detailed_rules(&mut self) {
        for link in &mut self.links {
            link.following = None;
            link.has_block_posts = false;
            link.block_margin = None;
        }
        for node in (0..self.nodes.len()).map(NodeId::from) {
            self.drop_detailed_rules_at(node);
        }
        self.headways = PairHeadways::default();
    }

    pub fn drop_detailed_rules_at(&mut self, id: NodeId) {
        let node = &mut self.nodes[id];
        node.length = None;
        node.arrival_gap = Seconds::ZERO;
        node.reoccupation = Seconds::ZERO;
        node.flat_margin = None;
        self.junctions.margins.remove(&id);
    }

    /// The longest time that a detailed rule puts between two trains.
    pub fn longest_detailed_separation(&self) -> Seconds {
        let listed = self.headways.listed.values().flat_map(BTreeMap::values).max().copied();
        let on_links = self
            .links
            .iter()
            .flat_map(|link| [link.following.max(listed).map(|headway| headway + link.buffer), link.block_margin]);
        let at_nodes =
            self.nodes.iter().flat_map(|node| [Some(node.arrival_gap), Some(node.reoccupation), node.flat_margin]);
        let margins = self.junctions.margins.values().flat_map(BTreeMap::values).copied();
        on_links.chain(at_nodes).flatten().chain(margins).max().unwrap_or_default()
    }
}
