//! Which sets of trains are offered from the start, and which take over when another is dropped.

use super::counting::TrainSet;
use crate::methods::saturation::study::Study;
use rustc_hash::FxHashMap;

/// Sets are named by their places in the list.
pub struct Diversions {
    /// In rising order.
    pub first: Vec<usize>,
    /// By set: the alternative that gets its train once it is dropped.
    pub next: Vec<Option<usize>>,
}

impl Diversions {
    pub fn new(study: &Study, train_sets: &[TrainSet]) -> Self {
        let place_of: FxHashMap<_, usize> = train_sets.iter().map(|set| set[0]).zip(0..).collect();
        let mut diversions = Self { first: Vec::new(), next: vec![None; train_sets.len()] };
        for (at, set) in train_sets.iter().enumerate() {
            match study.way_before(set[0]).and_then(|before| place_of.get(&before)) {
                Some(&before) => diversions.next[before] = Some(at),
                None => diversions.first.push(at),
            }
        }
        diversions
    }

    /// Drops a set from the live ones, which are in rising order. Returns the one that takes over.
    pub fn divert(&self, dropped: usize, live: &mut Vec<usize>) -> Option<usize> {
        live.retain(|&other| other != dropped);
        let next = self.next[dropped]?;
        live.insert(live.partition_point(|&other| other < next), next);
        Some(next)
    }
}
