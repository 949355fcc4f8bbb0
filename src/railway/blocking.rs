//! Blocking times: which train blocks which resource, and when.

use super::ids::{ResourceId, TrainId};
use super::time::Seconds;
use super::zone::Zone;
use crate::ids::{Name, Names};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Block {
    pub train: TrainId,
    pub resource: ResourceId,
    pub start: Seconds,
    pub end: Seconds,
}

/// On some resources, such as single track with block posts, only blocks on opposite sides exclude each other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    One,
    Other,
    /// It excludes every block, as on any ordinary resource.
    Both,
}

impl Side {
    pub fn excludes(self, other: Self) -> bool {
        self == Self::Both || self != other
    }
}

#[derive(Clone, Debug, Default)]
pub struct Blocking {
    pub trains: Names,
    pub resources: Names,
    pub blocks: Vec<Block>,
    /// Few blocks have a side, so it is not kept in every one.
    sides: FxHashMap<Block, Side>,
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
            kept.put_last_on(self.side(block));
        }
        kept
    }

    pub fn side(&self, block: &Block) -> Side {
        if self.sides.is_empty() { Side::Both } else { self.sides.get(block).copied().unwrap_or(Side::Both) }
    }

    /// Gives the block that was added last its side. A train with the same block on each side has both.
    pub fn put_last_on(&mut self, side: Side) {
        if let Some(&block) = self.blocks.last().filter(|_| side != Side::Both) {
            let known = self.sides.entry(block).or_insert(side);
            if *known != side {
                *known = Side::Both;
            }
        }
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
