//! The least shifts that keep every constraint.

use super::order::{Constraint, Groups};
use crate::model::ids::{ResourceId, TrainId, with_ids};
use crate::model::input::Block;
use crate::model::time::Seconds;
use std::collections::BinaryHeap;

/// A train that has no block to rest on zero with.
const UNGROUNDED: Seconds = Seconds(i64::MIN / 4);

/// Longest paths by Dijkstra's method, which handles order loops as it does the rest, because no gap on a
/// resource is positive. A turnaround's may be: it reopens a train, and a loop that gains is returned as the error.
/// `outgoing` is grouped by the earlier train, and `without` is a resource to leave out.
pub fn least(
    trains: usize,
    blocks: &[Block],
    outgoing: &Groups<Constraint>,
    without: Option<ResourceId>,
) -> Result<Vec<Seconds>, Vec<Constraint>> {
    let mut shifts = vec![UNGROUNDED; trains];
    for block in blocks.iter().filter(|block| Some(block.resource) != without) {
        shifts[block.train] = shifts[block.train].max(-block.start);
    }
    let mut open: BinaryHeap<(Seconds, TrainId)> = with_ids(&shifts).map(|(train, &shift)| (shift, train)).collect();
    let mut causes: Vec<Option<&Constraint>> = vec![None; trains];
    while let Some((shift, train)) = open.pop() {
        for constraint in outgoing.of(train).iter().take(if shift == shifts[train] { usize::MAX } else { 0 }) {
            if shift + constraint.gap > shifts[constraint.later] && Some(constraint.resource) != without {
                (shifts[constraint.later], causes[constraint.later]) = (shift + constraint.gap, Some(constraint));
                open.push((shift + constraint.gap, constraint.later));
                if constraint.gap > Seconds::ZERO {
                    let chain = std::iter::successors(Some(constraint), |before| causes[before.earlier]).take(trains);
                    if let Some(last) = chain.clone().position(|before| before.earlier == constraint.later) {
                        return Err(chain.take(last + 1).copied().collect());
                    }
                }
            }
        }
    }
    Ok(shifts)
}

pub fn occupation(blocks: &[Block], shifts: &[Seconds], without: Option<ResourceId>) -> Seconds {
    blocks
        .iter()
        .filter(|block| Some(block.resource) != without)
        .map(|block| block.end + shifts[block.train])
        .max()
        .unwrap_or_default()
}
