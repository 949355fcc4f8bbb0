//! The search for a saturated timetable, its bounds, and the exact model.

pub mod capacities;
pub mod certificate;
pub mod change_routes;
mod close_gap;
mod company;
mod compile;
mod counting;
mod cuts;
mod diversions;
mod effort_levels;
mod exact;
mod explain;
pub mod fill_evenly;
pub mod fractional_timetable;
mod grid;
mod headway_spans;
mod holds;
mod iterate;
pub mod iteration_log;
pub mod line_bound;
pub mod logic_search;
mod logic_trains;
pub mod milp;
mod milp_sides;
pub mod modeller;
mod obstacles;
pub mod parallel_search;
mod planner;
pub mod prepared;
pub mod price_bound;
mod price_search;
mod problem;
mod punctual;
mod punctual_trial;
mod remedies;
mod repair;
pub mod repeat_short_horizon;
pub mod route_steps;
mod row_limits;
pub mod rows;
mod rules_met;
pub mod simd;
mod snapshot;
mod squeeze;
pub mod uneven_split;
mod unrounded;
pub mod update_mix;

use self::iteration_log::IterationLog;
use self::prepared::Prepared;
use self::unrounded::Unrounded;
use super::results::Price;
use super::results::{Change, Summary};
use crate::control::{Control, Status};
use crate::error::Result;
use crate::methods::common::solver_choice::Solver;
use crate::methods::notes::Note;
use crate::methods::outcome::Outcome;
use crate::railway::ids::RouteId;
use crate::solvers::lp::Program;
use crate::tables::results::Results;

impl Prepared<'_> {
    /// The exact model that maximises the extra trains.
    pub fn model(&self) -> Result<Program> {
        Ok(milp::Model::new(&self.problem, &self.train_sets, self.bound)?.program)
    }

    /// Runs the iterations, and hands each to `emit` as soon as it is final.
    /// Where the horizon has ends, it also returns the prices that should prove the bound.
    pub fn solve(mut self, control: &Control, emit: &mut dyn FnMut(Change)) -> Result<(Outcome, Vec<Price>)> {
        let study = self.study;
        let mut log = IterationLog::new(self.study, &self.problem);
        let scheduled = (self.problem.scheduled.len() + study.fixed_in_horizon().count()) as u32;
        let mut summary = Summary { scheduled, ..Summary::default() };
        let rounded_down = self.reviews_proofs.then(|| study.unrounded()).flatten();
        let mut unrounded = rounded_down.as_ref().map(Unrounded::new);
        let mut reviewed = |mut change: Change| {
            if let Some(unrounded) = &mut unrounded {
                unrounded.review(&mut change);
            }
            emit(change)
        };
        let mut notes = Vec::new();
        let solved = match (self.scheduled_refusal(), study.options.method) {
            (Some(refusal), _) => Err(refusal),
            (None, _) if study.options.punctuality_loss.is_some() => {
                punctual::saturate(&self, &mut log, control, &mut reviewed, &mut notes)?
            }
            (None, Solver::Search) => close_gap::saturate(&mut self, &mut log, control, &mut reviewed)?,
            (None, Solver::Milp) => exact::saturate(&self, &mut log, control, &mut reviewed)?,
        };
        let mut prices = Vec::new();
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
                if self.reviews_proofs && !study.wraps() && !study.options.update_mix && !control.is_cancelled() {
                    prices =
                        certificate::step_prices(&self, if bound < self.bound { &solved.parts } else { &[] }, control)?;
                }
                if summary.optimal && self.reviews_proofs {
                    summary.unrounded_bound =
                        unrounded.map_or(Some(bound), |own| own.bound().map(|own| own.max(bound)));
                }
                control.ending("no route took another train")
            }
            Err(refusal) => {
                let routes: Vec<RouteId> = study.scheduled().map(|(route, ..)| route).collect();
                let mut refusal = self.naming_rules(&refusal, &routes);
                if let Some(unrounded) = &unrounded {
                    unrounded.review_scheduled(&mut refusal);
                }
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
        let mut results = Results::default();
        notes.splice(..0, study.notes());
        let unproven = study.options.prove && summary.bound.is_some() && !summary.optimal;
        if unproven
            && study.options.method == Solver::Search
            && self.problem.is_uniform()
            && !logic_search::suits(&self)
        {
            notes.push(Note::remark("--prove cannot lower the bound here: the exact search takes only small studies"));
        }
        let answered = summary.bound.is_some();
        results.push(summary);
        Ok((Outcome { status, reason, results, notes, answered }, prices))
    }
}
