//! A stored compression, ready to be shown.

use super::brief;
use crate::error::{Error, Result};
use crate::methods::compression::options::CompressionOptions;
use crate::methods::compression::results::{
    CircuitStep, Contact, Overlap, Pair, Part, ResourceUse, SectionUse, Shift, Summary, ZoneUse,
};
use crate::methods::compression::stairways::Stairways;
use crate::page::brief::Brief;
use crate::railway::Railway;
use crate::railway::blocking::Blocking;
use crate::railway::ids::TrainId;
use crate::railway::time::Seconds;
use crate::tables::results::Results;
use std::collections::VecDeque;
use std::sync::Arc;

pub struct CompressionView {
    pub(super) options: CompressionOptions,
    pub(super) summary: Summary,
    pub(super) blocking: Blocking,
    pub(super) trains: Vec<Shift>,
    /// The most critical first.
    pub(super) resources: Arc<Vec<ResourceUse>>,
    /// By the train that rests.
    pub(super) contacts: Vec<Vec<Contact>>,
    pub(super) parts: Vec<Part>,
    pub(super) pairs: Arc<Vec<Pair>>,
    pub(super) sections: Vec<SectionUse>,
    pub(super) circuit: Vec<CircuitStep>,
    pub(super) overlaps: Arc<Vec<Overlap>>,
    pub(super) zones: Vec<ZoneUse>,
    /// The blocks of each train, by start and end.
    pub(super) by_train: Vec<Vec<u32>>,
    /// Each resource's row in the picture.
    pub(super) rows: Vec<usize>,
    pub(super) brief: Brief,
}

impl CompressionView {
    pub fn new(railway: &Railway, options: &CompressionOptions, results: &Results) -> Result<Self> {
        let blocking = Stairways::restore(railway, options, results)?.blocking.into_owned();
        let trains = results.all::<Shift>()?;
        if trains.len() != blocking.trains.list.len() {
            return Err(Error::project_file("the run's trains are not those of its input")
                .help("`railcap verify` looks for the fault"));
        }
        let mut contacts = vec![Vec::new(); trains.len()];
        for contact in results.all::<Contact>()? {
            if let Some(train) = blocking.trains.find::<TrainId>(&contact.train) {
                contacts[train].push(contact.clone());
            }
        }
        let (by_train, rows) = lay_out(&blocking);
        let summary = results.first()?.unwrap_or_default();
        let resources = results.all()?;
        let sections = results.all()?;
        Ok(Self {
            brief: brief::of(&railway.network, options, &summary, &sections, &resources),
            options: options.clone(),
            summary,
            resources: Arc::new(resources),
            parts: results.all()?,
            pairs: Arc::new(results.all()?),
            sections,
            circuit: results.all()?,
            overlaps: Arc::new(results.all()?),
            zones: results.all()?,
            blocking,
            trains,
            contacts,
            by_train,
            rows,
        })
    }

    pub(super) fn end_of(&self, train: TrainId) -> Seconds {
        self.by_train[train].iter().map(|&at| self.blocking.blocks[at as usize].end).max().unwrap_or_default()
            + self.trains[train].shift_s
    }

    /// The contacts that a train rests on, from time zero up. Of several that tie, it follows the first.
    pub(super) fn critical_path(&self, top: TrainId) -> Vec<&Contact> {
        // In an order loop a contact may lead round in a circle, so this searches outwards until it meets time zero.
        let mut reached_by = vec![None::<(TrainId, &Contact)>; self.trains.len()];
        let mut open = VecDeque::from([top]);
        while let Some(train) = open.pop_front() {
            for contact in &self.contacts[train] {
                let Some(below) = contact.rests_on.as_ref().and_then(|name| self.blocking.trains.find::<TrainId>(name))
                else {
                    let upwards = std::iter::successors(Some((train, contact)), |&(train, _)| reached_by[train]);
                    return upwards.map(|(_, contact)| contact).collect();
                };
                if below != top && reached_by[below].is_none() {
                    reached_by[below] = Some((train, contact));
                    open.push_back(below);
                }
            }
        }
        Vec::new()
    }
}

/// Each train's blocks in order, and a row for each resource so that the longest trains come out as stairways.
fn lay_out(blocking: &Blocking) -> (Vec<Vec<u32>>, Vec<usize>) {
    let mut by_train = vec![Vec::new(); blocking.trains.list.len()];
    for (block, at) in blocking.blocks.iter().zip(0..) {
        by_train[block.train].push(at);
    }
    let block = |at: &u32| &blocking.blocks[*at as usize];
    for own in &mut by_train {
        own.sort_by_key(|at| (block(at).start, block(at).end, block(at).resource));
    }
    let mut longest_first: Vec<&Vec<u32>> = by_train.iter().collect();
    longest_first.sort_by_key(|own| std::cmp::Reverse(own.len()));
    let mut rows = vec![usize::MAX; blocking.resources.list.len()];
    let mut next = 0..;
    for resource in longest_first.into_iter().flatten().map(|at| block(at).resource) {
        if rows[resource] == usize::MAX {
            rows[resource] = next.next().unwrap_or(0);
        }
    }
    (by_train, rows)
}
