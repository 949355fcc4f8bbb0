//! Sidings: where should the next passing loop go? `docs/sidings.md` gives the method.

pub mod check;
pub mod options;
pub mod results;
pub mod solve;
#[cfg(test)]
mod tests;
pub mod variants;
pub mod view;

use self::options::SidingsOptions;
use self::variants::Variants;
use super::method::{About, Method};
use super::outcome::{Answer, Outcome};
use super::task::Task;
use crate::error::Result;
use crate::page::document::Document;
use crate::railway::Railway;
use crate::tables::columns::{NODES, ROUTE_STOPS, ROUTES, SECTIONS};
use crate::tables::results::{Record, Results};
use crate::tables::table::Tables;
use crate::tables::timetable::with_timetable;

impl Method for SidingsOptions {
    fn about() -> &'static About {
        static ABOUT: About = About {
            name: "sidings",
            command: "sidings",
            question: "Where should the next passing loop go?",
            help: "The best periodic timetable for each way of building",
            screen: Some(('6', "Sidings")),
            needs: &[&[&NODES, &SECTIONS, &ROUTES, &ROUTE_STOPS]],
            result_tables: results::LAYOUTS,
            answer_tables: &[results::Summary::LAYOUT, results::Ranked::LAYOUT],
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
        Ok(Some(Box::new(view::SidingsView::new(railway, self, results)?)))
    }

    fn timetable(&self, tables: &Tables, results: &Results) -> Result<Option<Tables>> {
        let Some(best) = results.first::<results::Summary>()?.and_then(|summary| summary.best) else { return Ok(None) };
        Ok(self.variant(tables, results, Some(&best))?.map(|(_, tables)| tables))
    }

    fn variant(&self, tables: &Tables, results: &Results, name: Option<&str>) -> Result<Option<(String, Tables)>> {
        let best = results.first::<results::Ranked>()?;
        let Some(name) = name.or(best.as_ref().map(|best| &*best.variant)) else { return Ok(None) };
        let variants = Variants::new(&Railway::new(tables)?, self)?;
        let mut built = variants.built(tables.clone(), &variants.parse(name)?);
        let mut calls = results.all::<results::RouteCall>()?;
        calls.retain(|call| &*call.variant == name);
        if !calls.is_empty() {
            built = with_timetable(built, &variants.timetable(&calls), &variants.base);
        }
        Ok(Some((name.into(), built)))
    }
}
