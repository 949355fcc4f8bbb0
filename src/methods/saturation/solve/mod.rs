//! The search for a saturated timetable, its bounds, and the exact model.

pub mod capacities;
mod compile;
mod counting;
mod exact;
mod explain;
pub mod fractional_timetable;
mod grid;
mod iterate;
pub mod iteration_log;
pub mod line_bound;
pub mod milp;
pub mod modeller;
mod obstacles;
pub mod parallel_search;
mod planner;
pub mod price_bound;
mod problem;
mod remedies;
mod repair;
pub mod repeat_short_horizon;
pub mod route_steps;
pub mod rows;
pub mod simd;
mod snapshot;
mod squeeze;
pub mod uneven_split;
mod unrounded;

use self::counting::{Counting, TrainSet};
use self::explain::Refusal;
use self::grid::Grid;
use self::iteration_log::IterationLog;
use self::problem::Problem;
use self::snapshot::Snapshot;
use self::unrounded::Unrounded;
use super::results::{Change, Offer, Summary};
use super::study::Study;
use crate::control::{Control, Status};
use crate::error::{Error, Problem as Fault, Result};
use crate::methods::common::solver_choice::Solver;
use crate::methods::notes::Note;
use crate::methods::outcome::Outcome;
use crate::railway::ids::RouteId;
use crate::railway::time::Seconds;
use crate::solvers::lp::Program;
use crate::tables::results::Results;
use rayon::prelude::*;
use std::sync::Arc;

/// A study made ready to solve. Making one finds every fault of the input.
pub struct Prepared<'a> {
    study: &'a Study,
    /// Entries allowed in an hour, by link.
    capacities: Vec<Option<u32>>,
    pub problem: Arc<Problem>,
    counting: Counting,
    pub train_sets: Vec<TrainSet>,
    /// The most of each bundle: none for one that has no path at all.
    caps: Vec<f64>,
    /// Why a bundle has no path, where it has none.
    blocked: Vec<Option<Refusal>>,
    bound: u32,
    /// The extra trains on each route if sharing evenly met only the counting limits.
    even_share: Vec<u32>,
    /// Whether it matters which refusals are proven.
    reviews_proofs: bool,
}

/// What a way of solving came to.
struct Solved {
    timetable: Snapshot,
    squeezed: Seconds,
    /// A bound better than counting's, and how it was had.
    bound: Option<(u32, &'static str)>,
}

impl<'a> Prepared<'a> {
    pub fn new(study: &'a Study) -> Result<Self> {
        let network = &study.network;
        let capacities = capacities::per_hour(study, &[]);
        let problem = Arc::new(compile::compile(study, &capacities)?);
        let train_sets = train_sets(study);
        let counting = Counting::new(&problem, &train_sets);
        let empty = problem.is_obstructed().then(|| Grid::new(&problem));
        let blocked_route =
            |&route: &RouteId| explain::blocked_alone(study, &problem, empty.as_ref(), &problem.extra_demand(route));
        let blocked: Vec<Option<Refusal>> =
            train_sets.par_iter().map(|set| set.iter().find_map(blocked_route)).collect();
        let cap = |blocked: &Option<Refusal>| {
            if blocked.as_ref().is_some_and(|why| why.proven) { 0.0 } else { f64::INFINITY }
        };
        let caps: Vec<f64> = blocked.iter().map(cap).collect();
        let unlimited = train_sets
            .iter()
            .zip(&caps)
            .filter(|(set, cap)| **cap > 0.0 && !set.iter().any(|&route| counting.limits_route(route)));
        let fault = |(set, _): (&TrainSet, _)| {
            let message = format!(
                "extra route {} meets no limit, so any number of trains would fit",
                network.routes[set[0]].name
            );
            Fault::new(message)
                .at("routes", set[0].into())
                .help("give one of its sections a capacity, or a headway that does not round to zero at this --step")
        };
        Error::unless_empty(unlimited.map(fault).collect())?;
        let bound = if counting.overloaded().is_some() { 0 } else { counting.bound(&train_sets, &caps)? };
        let stops = study.growing().map(|(_, route)| route.stops.len()).min().unwrap_or(0);
        compile::refuse_too_many(problem.scheduled.len() + bound as usize, bound as usize * stops)?;
        let even_share = counting.even_share(&train_sets, &caps)?;
        Ok(Self {
            study,
            capacities,
            problem,
            counting,
            train_sets,
            caps,
            blocked,
            bound,
            even_share,
            reviews_proofs: !study.options.edition.format_1,
        })
    }

    /// The most extra trains that counting allows.
    pub fn bound(&self) -> u32 {
        self.bound
    }

    /// For a run of which only the count is wanted.
    pub fn without_proofs(self) -> Self {
        Self { reviews_proofs: false, ..self }
    }

    /// The exact model that maximises the extra trains.
    pub fn model(&self) -> Result<Program> {
        Ok(milp::Model::new(&self.problem, &self.train_sets, self.bound)?.program)
    }

    /// Runs the iterations, and hands each to `emit` as soon as it is final.
    pub fn solve(mut self, control: &Control, emit: &mut dyn FnMut(Change)) -> Result<Outcome> {
        let (study, mut log) = (self.study, IterationLog::new(self.study, &self.problem));
        let scheduled = (self.problem.scheduled.len() + study.fixed_in_horizon().count()) as u32;
        let mut summary = Summary { scheduled, ..Summary::default() };
        let rounded_down = self.reviews_proofs.then(|| study.unrounded()).flatten();
        let mut unrounded = rounded_down.as_ref().map(Unrounded::new);
        let mut reviewed = |mut change: Change| {
            unrounded.iter_mut().for_each(|unrounded| unrounded.review(&mut change));
            emit(change)
        };
        let solved = match (self.scheduled_refusal(), study.options.method) {
            (Some(refusal), _) => Err(refusal),
            (None, Solver::Search) => iterate::saturate(&mut self, &mut log, control, &mut reviewed)?,
            (None, Solver::Milp) => exact::saturate(&self, &mut log, control, &mut reviewed)?,
        };
        let (status, reason) = match solved {
            Ok(solved) => {
                let (bound, method) =
                    solved.bound.filter(|better| better.0 < self.bound).unwrap_or((self.bound, "counting"));
                summary = Summary {
                    scheduled,
                    extra: solved.timetable.total_extra(),
                    bound: Some(bound),
                    bound_method: method.into(),
                    even_share: Some(self.even_share.iter().sum::<u32>().min(bound)),
                    optimal: solved.timetable.total_extra() == bound,
                    iterations: log.iterations - 1,
                    waiting_s: log.waiting(&self.problem, &solved.timetable),
                    squeezed_s: solved.squeezed,
                    unrounded_bound: None,
                };
                if summary.optimal && self.reviews_proofs {
                    summary.unrounded_bound =
                        unrounded.map_or(Some(bound), |own| own.bound().map(|own| own.max(bound)));
                }
                control.ending("no route took another train")
            }
            Err(mut refusal) => {
                unrounded.iter().for_each(|unrounded| unrounded.review_scheduled(&mut refusal));
                let verdict = if refusal.proven {
                    "the scheduled trains do not fit, proven"
                } else {
                    "scheduled trains, not proven"
                };
                if control.was_cut_short() && !refusal.proven {
                    (
                        Status::Stopped,
                        format!("{}: the scheduled trains had no timetable yet", control.without_result()),
                    )
                } else {
                    (Status::Infeasible, format!("{verdict}: {}", refusal.reason))
                }
            }
        };
        let (mut results, mut notes) = (Results::default(), study.notes());
        let unproven = study.options.prove && summary.bound.is_some() && !summary.optimal;
        if unproven && study.options.method == Solver::Search && self.problem.is_uniform() {
            notes.push(Note::remark("--prove cannot lower the bound on a repeating horizon with no closures"));
        }
        let answered = summary.bound.is_some();
        results.push(summary);
        Ok(Outcome { status, reason, results, notes, answered })
    }

    /// A proof that the scheduled trains alone do not fit.
    fn scheduled_refusal(&self) -> Option<Refusal> {
        if let Some(limit) = self.counting.overloaded() {
            return Some(explain::overload(self.study, &self.problem, limit));
        }
        let empty = self.problem.is_obstructed().then(|| Grid::new(&self.problem))?;
        self.problem.scheduled.par_iter().find_map_first(|demand| {
            let refusal = explain::blocked_alone(self.study, &self.problem, Some(&empty), demand)?;
            Some(Refusal {
                reason: format!("route {}: {}", self.study.network.routes[demand.route].name, refusal.reason),
                ..refusal
            })
        })
    }

    /// One offer for each route of a bundle.
    fn offers(&self, set: &TrainSet, refusal: Option<&Refusal>) -> Vec<Offer> {
        let resource =
            refusal.and_then(|refusal| refusal.resource).map(|resource| explain::describe(self.study, resource));
        let offer = |same: &[RouteId]| Offer {
            iteration: 0,
            route: self.study.network.routes[same[0]].name.clone(),
            accepted: refusal.is_none(),
            proven: refusal.map(|refusal| refusal.proven),
            resource_kind: resource.as_ref().map(|(kind, _)| kind.to_string()),
            resource: resource.as_ref().map(|(_, name)| name.clone()),
            reason: refusal.map(|refusal| refusal.reason.clone()),
        };
        set.chunk_by(|a, b| a == b).map(offer).collect()
    }
}

/// One bundle for each extra route, after the smallest whole train mix if that is kept.
fn train_sets(study: &Study) -> Vec<TrainSet> {
    let mixed = study.growing().filter(|(_, route)| study.in_mix(route));
    let mixed: Vec<_> = mixed.filter_map(|(id, route)| Some((id, route.frequency?))).collect();
    let period =
        mixed.iter().fold(1, |period, (_, frequency)| num_integer::lcm(period, frequency.whole_hours()).min(5040));
    let common = mixed.iter().fold(0, |common, (_, frequency)| num_integer::gcd(common, frequency.trains_in(period)));
    let mix: TrainSet =
        mixed.iter().flat_map(|&(id, frequency)| vec![id; (frequency.trains_in(period) / common) as usize]).collect();
    let alone = study.growing().filter(|(_, route)| !study.in_mix(route)).map(|(id, _)| vec![id]);
    (!mix.is_empty()).then_some(mix).into_iter().chain(alone).collect()
}

/// The part of the remaining time that one attempt may use. Only the last attempt on a route uses it all.
fn share_of_time(live_routes: usize) -> f64 {
    1.5 / (live_routes as f64 + 1.0)
}
