//! Compression: how full is a timetable, and what makes it so? `docs/compression.md` gives the method.

pub mod check;
pub mod doubts;
pub mod options;
pub mod results;
pub mod solve;
pub mod stairways;
#[cfg(test)]
mod tests;
pub mod view;

use self::options::CompressionOptions;
use super::method::{About, Method};
use super::outcome::{Answer, Outcome};
use super::task::Task;
use crate::error::Result;
use crate::ids::RunId;
use crate::page::document::Document;
use crate::railway::Railway;
use crate::tables::columns::{BLOCKING, TIMETABLE};
use crate::tables::results::{Record, Results};

impl Method for CompressionOptions {
    fn about() -> &'static About {
        static ABOUT: About = About {
            name: "compression",
            command: "compress",
            question: "How full is this timetable, and why?",
            help: "Compresses a run's timetable, else the blocking table, else the timetable table",
            screen: Some(('3', "Compression")),
            needs: &[&[&BLOCKING], &[&TIMETABLE]],
            result_tables: results::LAYOUTS,
            answer_tables: &[results::Summary::LAYOUT],
            checks_each_step: false,
            has_exact_model: false,
        };
        &ABOUT
    }

    fn answer(results: &Results) -> Result<Answer> {
        view::answer(results)
    }

    fn solve(&self, task: &Task) -> Result<Outcome> {
        let mut outcome = solve::compress(task.railway, self, task.control)?;
        let facts =
            doubts::facts_to_check(task.tables, task.railway, self, &outcome.results, &task.control.on_trial())?;
        outcome.results.extend(facts);
        Ok(outcome)
    }

    fn check(&self, railway: &Railway, results: &Results) -> Result<Vec<String>> {
        check::check(railway, self, results)
    }

    fn view(&self, railway: &Railway, results: &Results) -> Result<Option<Box<dyn Document>>> {
        Ok(Some(Box::new(view::stored::CompressionView::new(railway, self, results)?)))
    }

    fn source_run(&self) -> Option<RunId> {
        self.run
    }
}
