//! Line capacities that follow the mix from one iteration to the next.

use super::capacities::per_hour;
use super::compile;
use super::counting::Counting;
use super::parallel_search::ParallelSearch;
use super::prepared::Prepared;
use super::problem::RowId;
use crate::control::Control;
use crate::error::Result;
use crate::ids::with_ids;
use crate::railway::occupation::resource::Resource;
use std::sync::Arc;

impl Prepared<'_> {
    /// Computes the capacities for the search's trains. Accepted trains stay, so none falls below its busiest hour.
    pub(super) fn update_mix(&mut self, search: ParallelSearch, control: &Control) -> Result<ParallelSearch> {
        let counts = search.counts();
        let mut capacities = per_hour(self.study, &search.counts());
        for (id, row) in with_ids::<RowId, _>(&self.problem.rows) {
            if let Resource::Capacity(link) = row.resource {
                let busiest = (row.limit - search.leader.grid.least_room(id)) as u32;
                capacities[link] = capacities[link].map(|trains| trains.max(busiest));
            }
        }
        if capacities == self.capacities {
            return Ok(search);
        }
        self.problem = Arc::new(compile::compile(self.study, &capacities)?);
        self.counting = Counting::new(&self.problem, &self.train_sets);
        self.capacities = capacities;
        self.bound = self.counting.bound(&self.train_sets, &self.caps)?.max(counts.iter().sum());
        Ok(ParallelSearch::new(self.problem.clone(), &search.snapshot(), self.effort, control))
    }
}
