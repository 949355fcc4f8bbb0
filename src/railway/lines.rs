//! Closed lines of blocks, on which the fundamental diagram runs its trains.

use super::ids::ResourceId;
use super::time::Seconds;
use crate::ids::{Name, Names};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LineBlock {
    pub block: ResourceId,
    pub run: Seconds,
    pub separation: Seconds,
}

/// A closed loop of blocks.
#[derive(Clone, Debug)]
pub struct Line {
    pub name: Name,
    pub blocks: Vec<LineBlock>,
    pub per_hour: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Lines {
    pub lines: Vec<Line>,
    pub blocks: Names,
}

impl Line {
    pub fn lap(&self) -> Seconds {
        self.blocks.iter().map(|block| block.run).sum()
    }
}
