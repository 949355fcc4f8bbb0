//! The days on which a train runs.

use fixedbitset::FixedBitSet;
use std::sync::Arc;

/// Bit 0 stands for the imported timetable, which repeats every day. The other bits are the source's dates, in order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Days(Arc<FixedBitSet>);

const IMPORTED: usize = 0;

impl Days {
    /// `runs` has a bit for each of the source's dates, and `imported` is the place of the imported one.
    pub fn new(runs: &FixedBitSet, imported: usize) -> Self {
        let mut bits = FixedBitSet::with_capacity(runs.len() + 1);
        bits.extend(runs.ones().map(|date| date + 1));
        bits.set(IMPORTED, runs.contains(imported));
        Self(bits.into())
    }

    pub fn has_imported(&self) -> bool {
        self.0.contains(IMPORTED)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_clear()
    }

    pub fn count(&self) -> usize {
        self.0.count_ones(..)
    }

    pub fn meets(&self, other: &Self) -> bool {
        !self.0.is_disjoint(&other.0)
    }

    pub fn count_shared(&self, other: &Self) -> usize {
        self.0.intersection_count(&other.0)
    }

    /// The days that both have, by number.
    pub fn shared<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = usize> + 'a {
        self.0.intersection(&other.0)
    }

    pub fn add(&mut self, other: &Self) {
        if !other.0.is_subset(&self.0) {
            Arc::make_mut(&mut self.0).union_with(&other.0);
        }
    }

    pub fn remove(&mut self, other: &Self) {
        Arc::make_mut(&mut self.0).difference_with(&other.0);
    }

    /// The same days so many dates later, which is when a night train has its morning.
    pub fn later(&self, dates: i64) -> Self {
        if dates == 0 {
            return self.clone();
        }
        let mut bits = FixedBitSet::with_capacity(self.0.len());
        let moved = self.0.ones().filter(|&day| day != IMPORTED).map(|day| day as i64 + dates);
        bits.extend(moved.filter(|&day| day > 0).map(|day| day as usize));
        bits.set(IMPORTED, self.has_imported());
        Self(bits.into())
    }
}

/// Counts something day by day.
#[derive(Clone, Default)]
pub struct Tally(Vec<u32>);

impl Tally {
    /// Counts one on each day that both have.
    pub fn add(&mut self, first: &Days, second: &Days) {
        for day in first.shared(second) {
            self.0.resize(self.0.len().max(day + 1), 0);
            self.0[day] += 1;
        }
    }

    pub fn on_imported_day(&self) -> u32 {
        self.0.first().copied().unwrap_or(0)
    }

    pub fn most(&self) -> u32 {
        self.0.iter().copied().max().unwrap_or(0)
    }

    /// The most that the imported day has, or that comes back on one in ten of so many days. One odd day may be a
    /// mistake in the source.
    pub fn regular(&self, days_in_use: usize) -> u32 {
        let mut counts = self.0.clone();
        counts.sort_unstable_by(|a, b| b.cmp(a));
        counts.get(days_in_use / 10).copied().unwrap_or(0).max(self.on_imported_day())
    }
}
