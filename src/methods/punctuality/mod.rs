//! Punctuality: a timetable played on many days with random delays. `docs/punctuality.md` gives the model.

pub mod check;
pub mod day;
pub mod draws;
pub mod options;
pub mod results;
pub mod solve;
#[cfg(test)]
mod tests;
pub mod view;

use self::options::PunctualityOptions;
use super::method::{About, Method};
use super::outcome::{Answer, Outcome};
use super::task::Task;
use crate::error::Result;
use crate::ids::RunId;
use crate::page::document::Document;
use crate::railway::Railway;
use crate::tables::columns::TIMETABLE;
use crate::tables::results::{Record, Results};

impl Method for PunctualityOptions {
    fn about() -> &'static About {
        static ABOUT: About = About {
            name: "punctuality",
            command: "punctuality",
            question: "Will this timetable run on time?",
            help: "Plays it on many days with random delays",
            screen: Some(('9', "Punctuality")),
            needs: &[&[&TIMETABLE]],
            result_tables: results::LAYOUTS,
            answer_tables: &[
                results::Summary::LAYOUT,
                results::Group::LAYOUT,
                results::Wait::LAYOUT,
                results::Buffer::LAYOUT,
            ],
            checks_each_step: false,
            has_exact_model: false,
        };
        &ABOUT
    }

    fn answer(results: &Results) -> Result<Answer> {
        view::answer(results)
    }

    fn solve(&self, task: &Task) -> Result<Outcome> {
        solve::solve(task, self)
    }

    fn check(&self, railway: &Railway, results: &Results) -> Result<Vec<String>> {
        check::check(&self.day(railway)?, results)
    }

    fn view(&self, railway: &Railway, results: &Results) -> Result<Option<Box<dyn Document>>> {
        Ok(view::PunctualityView::new(railway, self, results)?.map(|view| Box::new(view) as _))
    }

    fn source_run(&self) -> Option<RunId> {
        self.run
    }

    fn taken_from_source(&self) -> &'static [&'static str] {
        if self.from.is_none() && self.hours.is_none() { &["from", "hours"] } else { &[] }
    }
}
