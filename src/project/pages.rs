//! A project as pages, for railcap's own front ends. Screens change between releases, so none of this is public.

use crate::page::document::OneTable;
use crate::page::table::InputRows;
use super::handle::Project;
use super::store::scenarios::Scenario;
use super::views::compare::Comparison;
use super::views::history::Listing;
use super::views::network::NetworkView;
use super::views::run::RunView;
use crate::control::Status;
use crate::error::Result;
use crate::ids::RunId;

impl Project {
    /// `earlier` saves reading the answers of runs that have not changed. Their seals stay as they were found then.
    pub(crate) fn listing(&self, earlier: &Listing) -> Result<Listing> {
        let mut runs = Vec::new();
        for (at, mut run) in self.store.runs()?.into_iter().enumerate() {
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
        Ok(Listing { scenarios: self.scenarios()?, runs, edits: self.log()? })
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
