//! Where blocks touch, and how many critical paths run through each resource and pair of trains.

use super::order::{self, Constraint, Groups};
use crate::railway::blocking::Block;
use crate::railway::ids::{ResourceId, TrainId};
use crate::railway::time::Seconds;

#[derive(Clone, Copy)]
pub struct Touch {
    pub train: TrainId,
    /// None for time zero.
    pub rests_on: Option<TrainId>,
    pub resource: ResourceId,
    pub time: Seconds,
}

pub struct Ranking {
    /// Grouped by the train that they rest on, with those on zero last.
    pub touches: Vec<Touch>,
    pub resource_paths: Vec<u32>,
    pub pair_paths: Vec<(TrainId, TrainId, u32)>,
}

/// A set of trains on top. They are taken this many at a time, to keep the memory small.
type Tops = [u64; 8];
const AT_ONCE: usize = 512;

fn unite(set: &mut Tops, other: Tops) {
    for (word, more) in set.iter_mut().zip(other) {
        *word |= more;
    }
}

fn size(set: Tops) -> u32 {
    set.iter().map(|word| word.count_ones()).sum()
}

/// A top train's critical path is every touch that it rests on, directly or not.
pub fn rank(
    blocks: &[Block],
    outgoing: &Groups<Constraint>,
    shifts: &[Seconds],
    tops: &[TrainId],
    resources: usize,
) -> Ranking {
    let tight = outgoing
        .items
        .iter()
        .filter(|own| shifts[own.earlier] + own.gap == shifts[own.later] && own.earlier != own.later);
    let on_train = tight.map(|own| Touch {
        train: own.later,
        rests_on: Some(own.earlier),
        resource: own.resource,
        time: own.time + shifts[own.later],
    });
    let at_zero = blocks.iter().filter(|block| block.start + shifts[block.train] == Seconds::ZERO);
    let on_zero = at_zero.map(|block| Touch {
        train: block.train,
        rests_on: None,
        resource: block.resource,
        time: Seconds::ZERO,
    });
    let touches: Vec<Touch> = on_train.chain(on_zero).collect();
    let mut pairs: Vec<(TrainId, TrainId, u32)> =
        touches.iter().filter_map(|touch| Some((touch.rests_on?, touch.train, 0))).collect();
    pairs.sort_unstable();
    pairs.dedup();
    let components = order::components(shifts.len(), pairs.iter().map(|&(below, above, _)| (below, above)));
    let group_of = order::membership(shifts.len(), &components);
    pairs.sort_by_key(|&(below, ..)| std::cmp::Reverse(group_of[below]));
    let mut resource_paths = vec![0; resources];
    for tops in tops.chunks(AT_ONCE) {
        let mut carried = vec![Tops::default(); components.len()];
        let mut through = vec![Tops::default(); resources];
        for (bit, &top) in tops.iter().enumerate() {
            carried[group_of[top]][bit / 64] |= 1 << (bit % 64);
        }
        for &(below, above, _) in &pairs {
            let above = carried[group_of[above]];
            unite(&mut carried[group_of[below]], above);
        }
        for (_, above, paths) in &mut pairs {
            *paths += size(carried[group_of[*above]]);
        }
        for touch in &touches {
            unite(&mut through[touch.resource], carried[group_of[touch.train]]);
        }
        for (paths, set) in resource_paths.iter_mut().zip(through) {
            *paths += size(set);
        }
    }
    pairs.retain(|&(.., paths)| paths > 0);
    pairs.sort_by_key(|&(below, above, paths)| (std::cmp::Reverse(paths), below, above));
    Ranking { touches, resource_paths, pair_paths: pairs }
}
