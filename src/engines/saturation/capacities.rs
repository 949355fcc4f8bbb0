//! Line capacities for a study: from the table, or computed from the mix of trains.

use super::counting::Counting;
use super::problem::{Resource, RowId};
use super::team::Team;
use super::{Setting, compile};
use crate::engines::control::Control;
use crate::engines::line_capacity;
use crate::error::Result;
use crate::model::ids::with_ids;
use crate::model::options::saturation::CapacitySource;
use crate::model::study::Study;
use crate::model::traffic::Traffic;
use std::sync::Arc;

/// Entries an hour by link, with so many extra trains on each route.
pub fn per_hour(study: &Study, extra: &[u32]) -> Vec<Option<u32>> {
    let (source, mut capacities) = (study.options.capacity, vec![None; study.network.links.len()]);
    let traffic = (source != CapacitySource::Table)
        .then(|| Traffic::of_study(study, with_ids(extra).map(|(route, &trains)| (route, trains))));
    for (id, link) in study.network.counted_links() {
        let computed = |traffic: &Traffic| {
            Some(line_capacity::per_hour(source, link, &traffic.means(id)?, &study.options.quality))
        };
        capacities[id] =
            traffic.as_ref().map_or(study.network.capacity(id), computed).map(|trains| trains + study.raise(id));
    }
    capacities
}

impl Setting<'_> {
    /// Computes the capacities for the team's trains. Accepted trains stay, so none falls below its busiest hour.
    pub(super) fn update_mix(&mut self, team: Team, control: &Control) -> Result<Team> {
        let (counts, mut capacities) = (team.counts(), per_hour(self.study, &team.counts()));
        for (id, row) in with_ids::<RowId, _>(&self.problem.rows) {
            if let Resource::Capacity(link) = row.resource {
                let busiest = (row.limit - team.leader.grid.least_room(id)) as u32;
                capacities[link] = capacities[link].map(|trains| trains.max(busiest));
            }
        }
        if capacities == self.capacities {
            return Ok(team);
        }
        self.problem = Arc::new(compile::compile(self.study, &capacities)?);
        (self.counting, self.capacities) = (Counting::new(&self.problem, &self.bundles), capacities);
        self.bound = self.counting.bound(&self.bundles, &self.caps)?.max(counts.iter().sum());
        Ok(Team::new(self.problem.clone(), &team.snapshot(), self.study.options.effort, control))
    }
}
