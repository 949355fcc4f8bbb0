//! The least shifts that keep every constraint.

use super::order::{Constraint, Groups};
use crate::ids::with_ids;
use crate::railway::blocking::Block;
use crate::railway::ids::{ResourceId, TrainId};
use crate::railway::time::Seconds;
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
                shifts[constraint.later] = shift + constraint.gap;
                causes[constraint.later] = Some(constraint);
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

/// Keeps the two best of some items that lie on different resources. With any one resource left out, the best is still there.
fn keep_two<T: Copy>(kept: &mut [Option<T>; 2], item: T, worth: impl Fn(&T) -> (Seconds, ResourceId)) {
    let beats = |other: &Option<T>| other.is_none_or(|other| worth(&item).0 > worth(&other).0);
    match (beats(&kept[0]), kept[0].is_some_and(|best| worth(&best).1 == worth(&item).1)) {
        (true, true) => kept[0] = Some(item),
        (true, false) => *kept = [Some(item), kept[0]],
        (false, false) if beats(&kept[1]) => kept[1] = Some(item),
        _ => {}
    }
}

/// The few blocks of each train that can be its first or last, whichever one resource is left out.
pub fn outline(trains: usize, blocks: &[Block]) -> Vec<Block> {
    let mut kept = vec![[[None; 2]; 2]; trains];
    for &block in blocks {
        keep_two(&mut kept[block.train][0], block, |own| (-own.start, own.resource));
        keep_two(&mut kept[block.train][1], block, |own| (own.end, own.resource));
    }
    kept.into_iter().flatten().flatten().flatten().collect()
}

/// The few constraints between each two trains that can bind, whichever one resource is left out.
pub fn strongest(outgoing: &Groups<Constraint>, trains: usize) -> Groups<Constraint> {
    let mut kept = vec![[None; 2]; trains];
    let mut all = Vec::new();
    for own in outgoing.iter() {
        for &constraint in own {
            keep_two(&mut kept[constraint.later], constraint, |own| (own.gap, own.resource));
        }
        for constraint in own {
            all.extend(std::mem::take(&mut kept[constraint.later]).into_iter().flatten());
        }
    }
    Groups::new(trains, &all, |own| own.earlier.into())
}
