//! Places, and the times at which they are closed.

use super::ids::{LinkId, NodeId};
use super::time::Seconds;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Node(NodeId),
    Link(LinkId),
}

#[derive(Clone, Debug)]
pub struct Closure {
    /// A link stands for both directions of its section.
    pub place: Place,
    pub start: Seconds,
    pub end: Seconds,
}
