//! The fundamental diagram: how does flow change as the network fills? `docs/mfd.md` gives the method.

pub mod check;
pub mod lines;
pub mod options;
pub mod results;
pub mod solve;
#[cfg(test)]
mod tests;
pub mod view;

use self::options::MfdOptions;
use super::method::{About, Method};
use super::outcome::{Answer, Outcome};
use super::task::Task;
use crate::error::Result;
use crate::page::document::Document;
use crate::railway::Railway;
use crate::tables::columns::{LINE_BLOCKS, ROUTE_STOPS, ROUTES};
use crate::tables::results::{Record, Results};

impl Method for MfdOptions {
    fn about() -> &'static About {
        static ABOUT: About = About {
            name: "mfd",
            command: "mfd",
            question: "How does flow change as the network fills?",
            help: "The fundamental diagram, and the smallest fleet that reaches its top",
            screen: Some(('5', "MFD")),
            needs: &[&[&LINE_BLOCKS], &[&ROUTES, &ROUTE_STOPS]],
            result_tables: results::LAYOUTS,
            answer_tables: &[results::Summary::LAYOUT, results::CurvePoint::LAYOUT],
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
        Ok(Some(Box::new(view::MfdView::new(railway, self, results)?)))
    }
}
