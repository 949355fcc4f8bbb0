//! Line capacities for a study: from the table, or computed from the mix of trains.

use super::counting::Counting;
use super::parallel_search::ParallelSearch;
use super::problem::RowId;
use super::{Prepared, compile};
use crate::control::Control;
use crate::error::Result;
use crate::ids::with_ids;
use crate::methods::line_capacity::options::CapacitySource;
use crate::methods::line_capacity::solve;
use crate::methods::line_capacity::solve::traffic::Traffic;
use crate::methods::saturation::study::Study;
use crate::railway::ids::RouteId;
use crate::railway::occupation::conventions::Conventions;
use crate::railway::occupation::resource::Resource;
use std::sync::Arc;

/// The mix on each section, with so many extra trains on each route.
pub fn traffic(study: &Study, extra: impl Iterator<Item = (RouteId, u32)>) -> Traffic<'_> {
    let conventions = Conventions::line_capacity(study.options.headway, study.options.edition.format_1);
    Traffic::new(&study.network, conventions, &study.counted(extra))
}

/// Entries an hour by link, with so many extra trains on each route.
pub fn per_hour(study: &Study, extra: &[u32]) -> Vec<Option<u32>> {
    let (source, mut capacities) = (study.options.capacity, vec![None; study.network.links.len()]);
    let traffic = (source != CapacitySource::Table)
        .then(|| traffic(study, with_ids(extra).map(|(route, &trains)| (route, trains))));
    for (id, link) in study.network.counted_links() {
        let computed =
            |traffic: &Traffic| Some(solve::per_hour(source, link, &traffic.means(id)?, &study.options.quality));
        capacities[id] =
            traffic.as_ref().map_or(study.network.capacity(id), computed).map(|trains| trains + study.raise(id));
    }
    capacities
}

impl Prepared<'_> {
    /// Computes the capacities for the search's trains. Accepted trains stay, so none falls below its busiest hour.
    pub(super) fn update_mix(&mut self, search: ParallelSearch, control: &Control) -> Result<ParallelSearch> {
        let (counts, mut capacities) = (search.counts(), per_hour(self.study, &search.counts()));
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
        (self.counting, self.capacities) = (Counting::new(&self.problem, &self.train_sets), capacities);
        self.bound = self.counting.bound(&self.train_sets, &self.caps)?.max(counts.iter().sum());
        Ok(ParallelSearch::new(self.problem.clone(), &search.snapshot(), self.study.options.effort, control))
    }
}
