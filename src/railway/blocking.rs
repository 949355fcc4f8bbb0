//! Blocking times: which train blocks which resource, and when.

use super::ids::{ResourceId, TrainId};
use super::time::Seconds;
use super::zone::Zone;
use crate::ids::{Name, Names};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub train: TrainId,
    pub resource: ResourceId,
    pub start: Seconds,
    pub end: Seconds,
}

#[derive(Clone, Debug, Default)]
pub struct Blocking {
    pub trains: Names,
    pub resources: Names,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
pub struct Turnaround {
    pub row: usize,
    pub arriving: Name,
    pub departing: Name,
    pub minimum: Seconds,
}

impl Blocking {
    pub fn add(&mut self, train: &Name, resource: &Name, start: Seconds, end: Seconds) {
        self.blocks.push(Block { train: self.trains.add(train), resource: self.resources.add(resource), start, end });
    }

    pub fn filtered(&self, keep: impl Fn(&Block) -> bool) -> Self {
        let mut kept = Self::default();
        for block in self.blocks.iter().filter(|block| keep(block)) {
            kept.add(&self.trains.list[block.train], &self.resources.list[block.resource], block.start, block.end);
        }
        kept
    }

    /// Each train's first start and last end.
    pub fn extents(&self) -> Vec<(Seconds, Seconds)> {
        let mut extents = vec![(Seconds(i64::MAX), Seconds(i64::MIN)); self.trains.list.len()];
        for block in &self.blocks {
            let extent = &mut extents[block.train];
            *extent = (extent.0.min(block.start), extent.1.max(block.end));
        }
        extents
    }

    /// The resources that a zone names.
    pub fn members(&self, zone: &Zone) -> Vec<bool> {
        let mut inside = vec![false; self.resources.list.len()];
        for id in zone.members.iter().filter_map(|member| self.resources.find::<ResourceId>(member)) {
            inside[id] = true;
        }
        inside
    }
}
