//! Saturation: how many more trains fit? `docs/saturation.md` gives the rules and the method.

pub mod caveats;
pub mod check;
pub mod doubts;
pub mod options;
pub mod remedy_sizes;
pub mod results;
pub mod run;
pub mod solve;
pub mod study;
#[cfg(test)]
mod tests;
pub mod view;

use self::options::SaturationOptions;
use self::results::{Change, History};
use self::solve::prepared::Prepared;
use self::study::Study;
use super::common::solver_choice::Solver;
use super::method::{About, ExactModel, Method};
use super::outcome::{Answer, Outcome};
use super::task::Task;
use crate::error::Result;
use crate::page::document::Document;
use crate::railway::Railway;
use crate::railway::timetable::Timetable;
use crate::tables::columns::{NODES, ROUTE_STOPS, ROUTES, SECTIONS};
use crate::tables::results::{Record, Results};
use crate::tables::table::Tables;
use crate::tables::timetable::with_timetable;

impl Method for SaturationOptions {
    fn about() -> &'static About {
        static ABOUT: About = About {
            name: "saturation",
            command: "saturate",
            question: "How many more trains fit?",
            help: "Adds trains on the extra routes until none does",
            screen: Some(('2', "Saturation")),
            needs: &[&[&NODES, &SECTIONS, &ROUTES, &ROUTE_STOPS]],
            result_tables: results::LAYOUTS,
            answer_tables: &[
                results::Summary::LAYOUT,
                results::Remedy::LAYOUT,
                results::Punctuality::LAYOUT,
                results::Price::LAYOUT,
            ],
            checks_each_step: true,
            has_exact_model: true,
        };
        &ABOUT
    }

    fn answer(results: &Results) -> Result<Answer> {
        view::answer(results)
    }

    fn solve(&self, task: &Task) -> Result<Outcome> {
        run::solve(task, self)
    }

    fn check(&self, railway: &Railway, results: &Results) -> Result<Vec<String>> {
        check::check(&Study::new(railway, self)?, results)
    }

    fn view(&self, railway: &Railway, results: &Results) -> Result<Option<Box<dyn Document>>> {
        Ok(view::stored::SaturationView::new(railway, self, results)?.map(|view| Box::new(view.with_brief()) as _))
    }

    fn timetable(&self, tables: &Tables, results: &Results) -> Result<Option<Tables>> {
        let study = Study::new(&Railway::new(tables)?, self)?;
        let changes = Change::all(results, &study.network, !study.options.keep_timetable)?;
        let made = History::new(&changes).after(u32::MAX).map(|(_, train)| train.clone()).collect();
        let period = study.wraps().then(|| study.horizon()).or(study.kept.period);
        let timetable = Timetable { trains: [study.kept.trains, made].concat(), period };
        Ok((!changes.is_empty()).then(|| with_timetable(tables.clone(), &timetable, &study.network)))
    }

    fn exact_model(&self, railway: &Railway) -> Result<Option<ExactModel>> {
        let study = Study::new(railway, self)?;
        let prepared = Prepared::new(&study)?;
        let program = prepared.model()?;
        let too_large = if self.method == Solver::Milp { prepared.check_size_for_milp().err() } else { None };
        Ok(Some(ExactModel { program, objective: "the most extra trains", too_large }))
    }
}
