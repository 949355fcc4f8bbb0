//! The section rates that runs of format 1 have, kept so that those runs can be solved again. They leave overlaps as they are.

use super::derive::Derived;
use super::order::{self, Groups};
use super::shift;
use crate::ids::Name;
use crate::methods::compression::results::SectionUse;
use crate::railway::blocking::{Block, Blocking};
use crate::railway::ids::{ResourceId, TrainId};
use crate::railway::time::Seconds;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// `kept` is the part of the derived blocks that the run looks at.
pub fn alone(derived: &Derived, kept: &Blocking) -> Vec<SectionUse> {
    let section_of = |name: &Name| derived.sections[derived.blocking.resources.find::<ResourceId>(name)?].as_ref();
    let section_of: Vec<Option<&Name>> = kept.resources.list.iter().map(section_of).collect();
    let mut sections = BTreeMap::<&Name, Vec<Block>>::new();
    for (name, block) in kept.blocks.iter().filter_map(|block| Some((section_of[block.resource]?, block))) {
        sections.entry(name).or_default().push(*block);
    }
    let mut uses: Vec<SectionUse> = sections.into_iter().map(|(name, blocks)| compress(name, blocks)).collect();
    uses.sort_by_key(|section| -section.occupation_s);
    uses
}

/// From the first train to the same train stacked again after the last.
fn compress(name: &str, mut blocks: Vec<Block>) -> SectionUse {
    // Each passage is a train of its own here, so that one that comes back later does not hold the time between.
    let mut resources = FxHashMap::default();
    let mut passages = 0usize;
    let mut before = None::<(TrainId, Vec<ResourceId>)>;
    for block in &mut blocks {
        match before.as_mut().filter(|(train, seen)| *train == block.train && !seen.contains(&block.resource)) {
            Some((_, seen)) => seen.push(block.resource),
            None => (passages, before) = (passages + 1, Some((block.train, vec![block.resource]))),
        }
        let next = ResourceId::from(resources.len());
        block.train = (passages - 1).into();
        block.resource = *resources.entry(block.resource).or_insert(next);
    }
    let by_resource = order::by_resource(&blocks, resources.len(), &(0..passages as u32).collect::<Vec<_>>());
    let outgoing = Groups::new(passages, &order::constraints(&Blocking::default(), &by_resource, |_, _| {}), |own| {
        own.earlier.into()
    });
    let shifts = shift::least(passages, &blocks, &outgoing, None).expect("without turnarounds no loop gains");
    // A window may cut the first train short, so each resource goes by its own first.
    let span = |own: &[Block]| shift::occupation(own, &shifts, None) - (own[0].start + shifts[own[0].train]);
    SectionUse {
        section: name.into(),
        trains: passages as u32,
        occupation_s: by_resource.iter().map(span).max().unwrap_or(Seconds::ZERO),
    }
}
