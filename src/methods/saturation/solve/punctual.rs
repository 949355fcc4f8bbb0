//! The iterations under a limit on the loss of punctuality. Each train takes the free path that does the least harm.

use super::counting::TrainSet;
use super::explain::{self, Refusal};
use super::iterate::starting_from;
use super::iteration_log::IterationLog;
use super::parallel_search::ParallelSearch;
use super::planner::{Goal, Planner, Query};
use super::prepared::{Prepared, Solved, share_of_time};
use super::problem::{Plan, Steps};
use super::punctual_trial::{Draws, Score, Trial};
use super::repeat_short_horizon::Rings;
use super::snapshot::Snapshot;
use crate::control::Control;
use crate::error::Result;
use crate::methods::notes::Note;
use crate::methods::punctuality::solve::{self, tally::Z};
use crate::methods::saturation::results::{Change, Offer, Punctuality};
use crate::railway::ids::RouteId;
use crate::railway::time::Seconds;
use crate::words::decimal;
use rayon::prelude::*;
use std::collections::VecDeque;

/// The horizon is cut into so many parts, and the best free path from each is tried.
const PATHS_TRIED: f64 = 36.0;
/// If the least harmful is too dear on the days of the test, so many in all are tested.
const PATHS_TESTED: usize = 2;
/// In minutes. A path that waits longer is looked for only where there is no other.
const USUAL_WAIT: Steps = 20;

struct Limited<'a, 'b> {
    prepared: &'b Prepared<'a>,
    control: &'b Control,
    timetable: Snapshot,
    /// Of iteration 0, on the days by which trains are accepted.
    without: Score,
    tested_loss: f64,
}

pub fn saturate(
    prepared: &Prepared,
    log: &mut IterationLog,
    control: &Control,
    emit: &mut dyn FnMut(Change),
    notes: &mut Vec<Note>,
) -> Result<Result<Solved, Refusal>> {
    control.report(0.0, "timetabling the scheduled trains");
    let ring = Rings::new(prepared).schedule(prepared, control);
    let mut search =
        match starting_from(prepared, ring.as_ref(), control).or_else(|_| starting_from(prepared, None, control)) {
            Ok(search) => search,
            Err(failure) => return Ok(Err(explain::not_found(prepared.study, &prepared.problem, failure))),
        };
    search.squeeze(|| !control.should_stop());
    let timetable = search.snapshot();
    let first = Trial::new(prepared, log, &timetable, control)?;
    notes.extend(solve::notes(first.day()));
    if prepared.study.options.most || prepared.study.options.prove {
        notes.push(Note::remark("--most and --prove add nothing under --punctuality-loss"));
    }
    let reported_without = first.score(Draws::Reporting, control)?;
    let mut limited =
        Limited { prepared, control, without: first.score(Draws::Accepting, control)?, timetable, tested_loss: 0.0 };
    let mut live = prepared.diversions.first.clone();
    let mut round = ("scheduled", Vec::new());
    let mut reported = None::<Score>;
    loop {
        let (kind, offers): (&str, Vec<Offer>) = round;
        let score = reported.as_ref().unwrap_or(&reported_without);
        let (loss, error) = score.loss(&reported_without);
        let mut change =
            log.record(kind, limited.timetable.changed_trains(&prepared.problem), offers, &prepared.capacities);
        change.punctuality = Some(Punctuality {
            iteration: change.iteration.iteration,
            extra: change.iteration.extra,
            punctuality: score.punctuality,
            scheduled_punctuality: score.scheduled_punctuality(),
            loss,
            loss_margin: Z * error,
            tested_loss: limited.tested_loss,
        });
        emit(change);
        let solved =
            Solved { timetable: limited.timetable.clone(), squeezed: Seconds::ZERO, bound: None, parts: Vec::new() };
        if live.is_empty() {
            return Ok(Ok(solved));
        }
        let next = limited.iteration(log, &mut live).and_then(|offers| {
            if offers.iter().any(|offer| offer.accepted) {
                reported =
                    Some(Trial::new(prepared, log, &limited.timetable, control)?.score(Draws::Reporting, control)?);
            }
            Ok(offers)
        });
        // An iteration whose days could not all be played is left out, and those before it stand.
        if next.is_err() && control.gave_up() {
            return Ok(Ok(solved));
        }
        round = ("offer", next?);
    }
}

fn points(share: f64) -> String {
    decimal(100.0 * share, 2)
}

impl Limited<'_, '_> {
    fn limit(&self) -> f64 {
        self.prepared.study.options.punctuality_loss.unwrap_or(1.0)
    }

    fn iteration(&mut self, log: &IterationLog, live: &mut Vec<usize>) -> Result<Vec<Offer>> {
        let mut offers = Vec::new();
        let mut order = VecDeque::from(live.clone());
        while let Some(at) = order.pop_front() {
            let progress = format!(
                "{} extra trains cost {} points of punctuality",
                self.timetable.total_extra(),
                points(self.tested_loss)
            );
            self.control.report(0.95 * self.tested_loss / self.limit().max(1e-9), progress);
            let refusal = self.offer(log, at, live.len())?.err();
            if refusal.is_some() {
                order.extend(self.prepared.diversions.divert(at, live));
            }
            offers.extend(self.prepared.offers(at, refusal.as_ref()));
        }
        Ok(offers)
    }

    fn offer(&mut self, log: &IterationLog, at: usize, live: usize) -> Result<Result<(), Refusal>> {
        let Prepared { study, problem, counting, .. } = self.prepared;
        let set = &self.prepared.train_sets[at];
        let counts = self.timetable.counts();
        let counted =
            || counting.refusal(&counts, set).map(|limit| explain::counted_out(study, problem, limit, &counts, set));
        if let Some(refusal) = self.prepared.blocked[at].clone().filter(|own| own.proven).or_else(counted) {
            return Ok(Err(refusal));
        }
        if self.control.should_stop() {
            return Ok(Err(Refusal {
                proven: false,
                resource: None,
                reason: "the run was stopped before it was tried".into(),
            }));
        }
        let mut choices = self.least_harmful(log, set)?;
        if choices.is_empty() {
            // No path is free, so other trains have to move.
            let mut search = self.search(&self.timetable);
            if let Err(failure) = search.add(set, share_of_time(live), self.control) {
                return Ok(Err(explain::not_found(study, problem, failure)));
            }
            choices.push(search.snapshot());
        }
        let mut least = (f64::INFINITY, 0.0);
        for timetable in choices {
            let (loss, error) = Trial::new(self.prepared, log, &timetable, self.control)?
                .score(Draws::Accepting, self.control)?
                .loss(&self.without);
            // Other days have an error of their own, and should confirm the loss too.
            let margin = Z * std::f64::consts::SQRT_2 * error;
            if loss + margin <= self.limit() {
                (self.timetable, self.tested_loss) = (timetable, loss);
                return Ok(Ok(()));
            }
            least = if loss < least.0 { (loss, margin) } else { least };
        }
        let reason = format!(
            "on its best path the scheduled trains would lose {} ± {} points of punctuality, which with its margin is over the limit of {}",
            points(least.0),
            points(least.1),
            points(self.limit())
        );
        Ok(Err(Refusal { proven: false, resource: None, reason }))
    }

    fn search(&self, timetable: &Snapshot) -> ParallelSearch {
        ParallelSearch::new(self.prepared.problem.clone(), timetable, self.prepared.study.options.effort, self.control)
    }

    /// The best few timetables with a set of trains more on free paths. Empty if one of them has none.
    fn least_harmful(&self, log: &IterationLog, set: &TrainSet) -> Result<Vec<Snapshot>> {
        let mut best = vec![self.timetable.clone()];
        for &route in set {
            let Some(so_far) = best.first() else { break };
            let with_path = |plan: Plan| {
                let mut timetable = so_far.clone();
                timetable.extra[route].push(plan);
                Ok((Trial::new(self.prepared, log, &timetable, self.control)?.harm(self.control)?, timetable))
            };
            let mut tried: Vec<(i64, Snapshot)> =
                self.free_paths(so_far, route).into_par_iter().map(with_path).collect::<Result<_>>()?;
            tried.sort_by_key(|(harm, _)| *harm);
            best = tried.into_iter().take(PATHS_TESTED).map(|(_, timetable)| timetable).collect();
        }
        Ok(best)
    }

    fn free_paths(&self, timetable: &Snapshot, route: RouteId) -> Vec<Plan> {
        let problem = &*self.prepared.problem;
        let mut search = self.search(timetable).leader;
        let route_model = &problem.routes[route];
        let starts = problem.extra_demand(route).starts;
        let part =
            (starts.len() as f64 / (PATHS_TRIED * self.prepared.study.options.effort.sqrt())).ceil().max(1.0) as Steps;
        let train = search.add_slot(problem.extra_demand(route));
        let mut paths = Vec::new();
        for wait in [problem.minutes(USUAL_WAIT), 3 * problem.hour] {
            for first in starts.clone().step_by(part as usize) {
                let slack = route_model.slack(true, wait);
                let query = Query {
                    route_model,
                    extra: true,
                    starts: first..starts.end.min(first + part),
                    slack,
                    wait_cost: 1,
                    goal: Goal::Brief(&[]),
                };
                let Some((plan, _)) = Planner::with_spare(|planner| planner.plan(problem, &search.grid, &query)) else {
                    continue;
                };
                search.move_if_free(train, problem.in_first_lap(plan));
                paths.extend(search.set(train, None));
            }
            if !paths.is_empty() {
                break;
            }
        }
        paths
    }
}
