//! Line capacity by the STRELE formula and by UIC 406. `docs/line-capacity.md` gives both.

pub mod check;
pub mod counted;
pub mod options;
pub mod results;
pub mod solve;
#[cfg(test)]
mod tests;
pub mod view;

use self::options::LineCapacityOptions;
use super::method::{About, Method};
use super::outcome::{Answer, Outcome};
use super::task::Task;
use crate::error::Result;
use crate::page::document::Document;
use crate::railway::Railway;
use crate::tables::columns::{NODES, ROUTES, SECTIONS, TIMETABLE};
use crate::tables::results::{Record, Results};

impl Method for LineCapacityOptions {
    fn about() -> &'static About {
        static ABOUT: About = About {
            name: "line-capacity",
            command: "line-capacity",
            question: "How many trains does each section take?",
            help: "STRELE and UIC 406 figures at a given punctuality",
            screen: None,
            needs: &[&[&NODES, &SECTIONS, &ROUTES], &[&TIMETABLE]],
            result_tables: results::LAYOUTS,
            answer_tables: &[results::SectionCapacity::LAYOUT],
            checks_each_step: false,
            has_exact_model: false,
        };
        &ABOUT
    }

    fn answer(results: &Results) -> Result<Answer> {
        view::answer(results)
    }

    fn solve(&self, task: &Task) -> Result<Outcome> {
        solve::solve(task.railway, self, task.control)
    }

    fn check(&self, railway: &Railway, results: &Results) -> Result<Vec<String>> {
        check::check(railway, self, results)
    }

    fn view(&self, railway: &Railway, results: &Results) -> Result<Option<Box<dyn Document>>> {
        Ok(Some(Box::new(view::LineCapacityView::new(railway, self, results)?)))
    }
}
