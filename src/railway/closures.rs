//! Places, and the times at which they are closed.

use super::ids::{LinkId, NodeId};
use super::time::Seconds;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Place {
    Node(NodeId),
    Link(LinkId),
}

impl Place {
    /// The same place for both directions of a section.
    pub fn both_ways(self) -> Self {
        match self {
            Self::Link(link) => Self::Link(link.section()),
            Self::Node(_) => self,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Closure {
    /// A link stands for both directions of its section.
    pub place: Place,
    pub start: Seconds,
    pub end: Seconds,
}
