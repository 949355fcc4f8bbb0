//! Flow: how many trains fit, with no timetable at all? `docs/flow.md` gives the models.

pub mod case;
pub mod check;
pub mod options;
pub mod results;
pub mod solve;
#[cfg(test)]
mod tests;
pub mod view;

use self::options::FlowOptions;
use super::method::{About, Method};
use super::outcome::{Answer, Outcome};
use super::task::Task;
use crate::error::Result;
use crate::page::document::Document;
use crate::railway::Railway;
use crate::tables::columns::{NODES, SECTIONS};
use crate::tables::results::{Record, Results};

impl Method for FlowOptions {
    fn about() -> &'static About {
        static ABOUT: About = About {
            name: "flow",
            command: "flow",
            question: "How many trains fit, with no timetable at all?",
            help: "Bounds and an estimate from linear programs",
            screen: Some(('4', "Flow")),
            needs: &[&[&NODES, &SECTIONS]],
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
        solve::solve(task.railway, self, task.control, || task.input_is_sound())
    }

    fn check(&self, railway: &Railway, results: &Results) -> Result<Vec<String>> {
        check::check(railway, self, results)
    }

    fn view(&self, railway: &Railway, results: &Results) -> Result<Option<Box<dyn Document>>> {
        Ok(Some(Box::new(view::FlowView::new(railway, self, results)?)))
    }
}
