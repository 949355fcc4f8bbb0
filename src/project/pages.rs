//! A project as pages, for railcap's own front ends. Screens change between releases, so none of this is public.

use super::handle::Project;
use super::store::scenarios::Scenario;
use super::views::compare::Comparison;
use super::views::history::Listing;
use super::views::network::NetworkView;
use super::views::run::RunView;
use super::views::sweep::{Answered, SweepView};
use crate::control::Status;
use crate::error::Result;
use crate::ids::{RunId, SweepId};
use crate::methods::outcome::Answer;
use crate::page::document::{Document, OneTable};
use crate::page::table::InputRows;
use std::collections::BTreeMap;

impl Project {
    /// `earlier` saves reading the answers of runs that have not changed. Their seals stay as they were found then.
    pub(crate) fn listing(&self, earlier: &Listing) -> Result<Listing> {
        let mut runs = Vec::new();
        for (at, mut run) in self.store.single_runs()?.into_iter().enumerate() {
            let known = earlier.runs.get(at).filter(|(old, _)| old.id == run.id && old.status != Status::Running);
            let text = match known {
                Some((old, text)) => {
                    run.seal = old.seal.clone();
                    text.clone()
                }
                None => {
                    let results = self.store.results(run.id, |table| run.answers_from(table));
                    let answer = results.and_then(|results| (run.method.answer)(&results));
                    answer.map_or("unreadable".into(), |answer| answer.text)
                }
            };
            runs.push((run, text));
        }
        Ok(Listing { scenarios: self.scenarios()?, runs, edits: self.log()?, sweeps: self.store.sweeps()? })
    }

    /// Examines the newest ended run that has not been. Returns whether there was one.
    pub(crate) fn examine_next(&self, listing: &mut Listing) -> Result<bool> {
        let Some(at) = listing.next_to_examine() else { return Ok(false) };
        let (run, _) = &mut listing.runs[at];
        *run = self.store.examined(run.clone())?;
        Ok(true)
    }

    pub(crate) fn view(&self, run: RunId) -> Result<RunView> {
        RunView::new(self.load_run(run)?)
    }

    pub(crate) fn sweep_view(&self, id: SweepId) -> Result<SweepView> {
        self.store.read(|| {
            let mut runs = BTreeMap::new();
            for (point, run) in self.store.runs_of_sweep(id)? {
                let info = self.run_info(run)?;
                let Answer { text, main, .. } =
                    (info.method.answer)(&self.store.results(run, |table| info.answers_from(table))?)?;
                runs.insert(point, Answered { info, text, main });
            }
            SweepView::new(self.store.sweep(id)?, runs, |run| self.view(run).ok()?.brief().cloned())
        })
    }

    pub(crate) fn comparison(&self, runs: &[RunId]) -> Result<Comparison> {
        Comparison::new(runs.iter().map(|&run| self.view(run)).collect::<Result<_>>()?)
    }

    pub(crate) fn row_history(&self, scenario: &str, rows: &InputRows, since: Option<&str>) -> Result<OneTable> {
        super::views::row_history::of(&self.store, scenario, rows, since)
    }

    pub(crate) fn network_view(&self, scenario: &Scenario) -> Result<NetworkView> {
        NetworkView::new(self.tables(scenario)?)
    }
}
