//! Turns a study into the problem that the search and the exact model solve.

use super::modeller::Modeller;
use super::obstacles;
use super::problem::{Demand, Horizon, Problem, RouteModel, Row, Steps};
use super::rows::Rows;
use crate::error::{Error, Result};
use crate::limits;
use crate::methods::saturation::study::Study;
use crate::railway::occupation::Occupation;
use crate::railway::time::Seconds;
use std::collections::BTreeSet;

/// `capacities` holds each link's entries an hour.
pub fn compile(study: &Study, capacities: &[Option<u32>]) -> Result<Problem> {
    let hours = study.options.hours;
    let occupation = Occupation::with_limits(&study.network, study.conventions(), &study.closures, capacities.to_vec());
    let mut modeller = Modeller::new(study, &occupation);
    let routes: Vec<RouteModel> =
        (0..study.network.routes.len()).map(|route| modeller.route_model(route.into())).collect();
    let Rows { list: rows, index } = modeller.rows;
    let horizon = match (study.wraps(), study.published()) {
        (true, _) => Horizon::Ring,
        (_, true) => Horizon::Closed,
        _ => Horizon::Open,
    };
    let spare = if study.wraps() { Seconds::ZERO } else { study.longest_journey() + study.longest_separation() * 2 };
    let width = (Seconds::HOUR * i64::from(hours) + spare).0 / study.options.step.0.0;
    let cells = rows.len().max(1) * width as usize;
    if cells > limits::CELLS {
        let message = format!("the search would need {cells} cells; the limit is {}", limits::CELLS);
        return Err(Error::too_large(message).help("use fewer --hours, a longer --step or a --zone"));
    }
    let hour = study.steps(Seconds::HOUR);
    let mut problem = Problem {
        horizon,
        hours,
        hour,
        width: width as Steps,
        rows,
        routes: routes.into(),
        scheduled: Vec::new(),
        is_of_format_1: study.options.edition.format_1,
        counts_order: !study.options.edition.format_1 && !study.has_shortened_runs,
    };
    let mut trains = 0;
    let mut calls = 0;
    for (_, route, frequency) in study.scheduled() {
        trains += frequency.trains_in(hours) as usize;
        calls += frequency.trains_in(hours) as usize * route.stops.len();
    }
    refuse_too_many(trains, calls)?;
    problem.scheduled = scheduled(study, &problem);
    obstacles::add(study, &occupation, &mut problem, &index);
    Ok(problem)
}

/// The same rules, closures aside, on a ring whose hours divide the problem's.
pub fn shortened(study: &Study, problem: &Problem, hours: u32) -> Problem {
    let clear = |row: &Row| Row {
        users: row.users.clone(),
        room: None,
        fixed_manners: BTreeSet::new(),
        holders: Vec::new(),
        ..*row
    };
    let rows = problem.rows.iter().map(clear).collect();
    let width = problem.hour * hours as Steps;
    let ring = Problem {
        horizon: Horizon::Ring,
        hours,
        width,
        rows,
        routes: problem.routes.clone(),
        scheduled: Vec::new(),
        ..*problem
    };
    Problem { scheduled: scheduled(study, &ring), ..ring }
}

fn scheduled(study: &Study, problem: &Problem) -> Vec<Demand> {
    let demands = study.scheduled().flat_map(|(route, _, frequency)| {
        // The first step that lies in a period.
        let start = move |period: u32| {
            ((frequency.period * period.into()).0 as u64).div_ceil(study.options.step.0.0 as u64) as Steps
        };
        let periods = (0..frequency.trains_in(problem.hours)).map(move |train| train / frequency.trains);
        periods.map(move |period| problem.demand(route, false, start(period)..start(period + 1)))
    });
    demands.collect()
}

pub fn refuse_too_many(trains: usize, calls: usize) -> Result<()> {
    if trains <= limits::TRAINS && calls <= limits::CALLS {
        return Ok(());
    }
    let message = format!(
        "the timetable could have {trains} trains with {calls} calls; the limits are {} and {}",
        limits::TRAINS,
        limits::CALLS
    );
    Err(Error::too_large(message).help("use fewer --hours or a --zone"))
}
