//! What trains compete for, and what each is called.

use crate::railway::closures::Place;
use crate::railway::ids::{LinkId, NodeId, RouteId, StretchId};
use crate::railway::network::Network;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Resource {
    Stretch(StretchId),
    /// One section of single track, under the published rules.
    SingleSection(LinkId),
    /// One direction of a section with two tracks or more.
    Line(LinkId),
    Capacity(LinkId),
    Tracks(NodeId),
    /// By its row in the `conflicts` table.
    Conflict(usize),
    Spacing(RouteId),
    Closure(Place),
    /// One direction of a single-track section with block posts.
    Following(LinkId),
    /// The order of such trains at the node inside a stretch to which this link leads.
    OrderAtHalt(LinkId),
    AbsoluteBlock(LinkId),
    /// The one track of a node that a train too long for its loop can use.
    ShortLoop(NodeId),
    /// The entry into a node that takes no trains from two sides at once.
    Entry(NodeId),
    Junction(NodeId),
}

impl Resource {
    /// The link, if trains follow one another on it at a headway.
    pub fn line(self) -> Option<LinkId> {
        match self {
            Self::Line(link) | Self::Following(link) => Some(link),
            _ => None,
        }
    }

    /// The word for its kind in stored results.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Stretch(_) | Self::SingleSection(_) => "single",
            Self::Line(_) => "headway",
            Self::Capacity(_) => "capacity",
            Self::Tracks(_) => "tracks",
            Self::Conflict(_) => "conflict",
            Self::Spacing(_) => "spacing",
            Self::Closure(_) => "closure",
            Self::Following(_) | Self::OrderAtHalt(_) => "following",
            Self::AbsoluteBlock(_) => "block",
            Self::ShortLoop(_) => "length",
            Self::Entry(_) => "entry",
            Self::Junction(_) => "junction",
        }
    }

    /// As a place where trains meet: "section A→B".
    pub fn name(self, network: &Network) -> String {
        match self {
            Self::Stretch(_) | Self::SingleSection(_) => format!("single track {}", self.label(network)),
            Self::Line(_) | Self::Capacity(_) => format!("section {}", self.label(network)),
            Self::Tracks(_) => format!("station {}", self.label(network)),
            Self::Conflict(row) => {
                let conflict = &network.conflicts[row];
                let [a, b] = conflict.moves.map(|(route, _)| &network.routes[route].name);
                format!("the conflict of {a} and {b} at {}", network.nodes[conflict.node].id)
            }
            Self::Spacing(_) => format!("the spacing of {}", self.label(network)),
            Self::Closure(_) => format!("the closure of {}", self.label(network)),
            Self::Following(link) => format!("the block posts on {}", network.arc_name(link)),
            Self::OrderAtHalt(link) => format!("the order of trains at {}", network.nodes[network.links[link].to].id),
            Self::AbsoluteBlock(link) => format!("the absolute block {}", network.arc_name(link)),
            Self::ShortLoop(node) => format!("the short loop at {}", network.nodes[node].id),
            Self::Entry(node) => format!("the entry into {}", network.nodes[node].id),
            Self::Junction(node) => format!("the junction at {}", network.nodes[node].id),
        }
    }

    /// As a rule that a timetable has to keep: "the headway on A→B".
    pub fn rule_name(self, network: &Network) -> String {
        match self {
            Self::Line(_) => format!("the headway on {}", self.label(network)),
            Self::Capacity(_) => format!("the capacity of {}", self.label(network)),
            Self::Tracks(_) => format!("the tracks at {}", self.label(network)),
            Self::Conflict(row) => format!("conflicts row {}", row + 1),
            _ => self.name(network),
        }
    }

    /// As short as it can be, for a table or a plot: "A→B".
    pub fn label(self, network: &Network) -> String {
        match self {
            Self::Stretch(stretch) => network.stretch_name(stretch),
            Self::SingleSection(link) | Self::Line(link) | Self::Capacity(link) => network.link_name(link),
            Self::Tracks(node) | Self::Closure(Place::Node(node)) => network.nodes[node].id.to_string(),
            Self::Conflict(row) => {
                let conflict = &network.conflicts[row];
                let [a, b] = conflict
                    .moves
                    .map(|(route, event)| format!("{} {}", network.routes[route].name, &event.word()[..3]));
                format!("{} conflict {a}/{b}", network.nodes[conflict.node].id)
            }
            Self::Spacing(route) => network.routes[route].name.to_string(),
            Self::Closure(Place::Link(link)) => network.section_name(link),
            Self::Following(link) => format!("{} block posts", network.arc_name(link)),
            Self::OrderAtHalt(link) => format!("{} order", network.nodes[network.links[link].to].id),
            Self::AbsoluteBlock(link) => format!("{} absolute block", network.arc_name(link)),
            Self::ShortLoop(node) => format!("{} short loop", network.nodes[node].id),
            Self::Entry(node) => format!("{} entry gap", network.nodes[node].id),
            Self::Junction(node) => format!("{} junction", network.nodes[node].id),
        }
    }

    /// The nodes that it lies between. At a node, both are that node.
    pub fn ends(self, network: &Network) -> [NodeId; 2] {
        match self {
            Self::Stretch(stretch) => {
                let links = &network.stretches[stretch].links;
                [network.links[links[0]].from, network.links[links[links.len() - 1]].to]
            }
            Self::SingleSection(link) | Self::Line(link) | Self::Capacity(link) | Self::Closure(Place::Link(link)) => {
                [network.links[link].from, network.links[link].to]
            }
            Self::Tracks(node) | Self::Closure(Place::Node(node)) => [node; 2],
            Self::Following(link) | Self::AbsoluteBlock(link) => [network.links[link].from, network.links[link].to],
            Self::OrderAtHalt(link) => [network.links[link].to; 2],
            Self::ShortLoop(node) | Self::Entry(node) | Self::Junction(node) => [node; 2],
            Self::Conflict(row) => [network.conflicts[row].node; 2],
            Self::Spacing(route) => [network.routes[route].stops[0].node; 2],
        }
    }
}
