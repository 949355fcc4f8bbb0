//! An order in which the trains can be stacked. Only a train in an order loop is split into parts.

use super::order::{self, Constraint, Groups};
use crate::railway::blocking::Block;
use crate::railway::ids::TrainId;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Each part's train and its number of blocks, which follow each other by start and end.
pub fn parts(
    by_resource: &Groups<Block>,
    outgoing: &Groups<Constraint>,
    components: &[Vec<TrainId>],
    rank: &[u32],
) -> Vec<(TrainId, u32)> {
    let blocks = &by_resource.items;
    let trains = rank.len();
    let mut by_train =
        Groups::new(trains, &(0..blocks.len() as u32).collect::<Vec<_>>(), |&at| blocks[at as usize].train.into());
    let key = |at: u32| (blocks[at as usize].start, blocks[at as usize].end, rank[blocks[at as usize].train], at);
    for train in 0..trains {
        let range = by_train.range(train);
        by_train.items[range].sort_unstable_by_key(|&at| key(at));
    }
    let group_of = order::membership(trains, components);
    let mut waits_for = vec![0; components.len()];
    for own in outgoing.items.iter().filter(|own| group_of[own.earlier] != group_of[own.later]) {
        waits_for[group_of[own.later]] += 1;
    }
    let entry =
        |group: usize| Reverse((components[group].iter().map(|&train| key(by_train.of(train)[0])).min(), group));
    let mut ready: BinaryHeap<_> = (0..components.len()).filter(|&group| waits_for[group] == 0).map(entry).collect();
    let mut parts = Vec::new();
    let mut stacked = vec![false; blocks.len()];
    let mut done = vec![0; trains];
    while let Some(Reverse((_, group))) = ready.pop() {
        // The earliest block left in a group always has its resource to itself, so each turn makes progress.
        let mut turns: BinaryHeap<_> =
            components[group].iter().map(|&train| Reverse((key(by_train.of(train)[0]), train))).collect();
        while let Some(Reverse((_, train))) = turns.pop() {
            let before = done[train];
            while let Some(&at) = by_train.of(train).get(done[train]) {
                let place = at as usize;
                let before = place.checked_sub(1).filter(|&before| blocks[before].resource == blocks[place].resource);
                // A block of another group is stacked already, or lies on the same side and need not be.
                if before.is_some_and(|before| !stacked[before] && group_of[blocks[before].train] == group) {
                    turns.push(Reverse((key(at), train)));
                    break;
                }
                stacked[place] = true;
                done[train] += 1;
            }
            parts.push((train, (done[train] - before) as u32));
        }
        for later in components[group]
            .iter()
            .flat_map(|&train| outgoing.of(train))
            .map(|own| group_of[own.later])
            .filter(|&later| later != group)
        {
            waits_for[later] -= 1;
            if waits_for[later] == 0 {
                ready.push(entry(later));
            }
        }
    }
    parts
}
