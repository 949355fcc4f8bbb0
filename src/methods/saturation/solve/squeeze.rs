//! Takes the waiting out of a finished timetable, one train at a time and through free cells only.

use super::planner::{Goal, Planner, Query, WIDEST};
use super::problem::{Plan, Span, Steps};
use super::repair::Search;
use crate::railway::ids::TrainId;
use rayon::prelude::*;

/// How much earlier a train may start, and how much later it may end, in minutes.
const REACH: Steps = 30;
/// Past this work, it ends with the first pass that cuts under a hundredth of the waiting.
const BUDGET: u64 = 200_000_000;

pub fn squeeze(search: &mut Search, keep_going: impl Fn() -> bool) {
    let mut work = 0;
    for pass in 0.. {
        let before = waiting(search);
        // A queue shortens from its tail by starting later, and from its head by arriving sooner.
        for round in rounds(search, pass % 2 == 0) {
            if !keep_going() {
                return;
            }
            let propose = |planner: &mut Planner, &train: &TrainId| {
                (with_less_waiting(search, planner, train), std::mem::take(&mut planner.work))
            };
            let proposals: Vec<_> =
                round.par_iter().map(|train| Planner::with_spare(|planner| propose(planner, train))).collect();
            for (train, (plan, spent)) in round.into_iter().zip(proposals) {
                work += spent;
                if let Some(plan) = plan {
                    search.move_if_free(train, plan);
                }
            }
        }
        let cut = before - waiting(search);
        if cut == 0 || (work > BUDGET && cut * 100 < before) {
            return;
        }
    }
}

fn waiting_of(search: &Search, train: TrainId) -> Steps {
    let slot = &search.slots[train];
    slot.plan.as_ref().map_or(0, |plan| search.problem.routes[slot.demand.route].waiting(plan))
}

fn waiting(search: &Search) -> i64 {
    (0..search.slots.len()).map(|train| i64::from(waiting_of(search, train.into()))).sum()
}

/// The waiting trains in rounds of one from each route. Those of a round are planned side by side.
fn rounds(search: &Search, latest_first: bool) -> Vec<Vec<TrainId>> {
    let mut rounds: Vec<Vec<TrainId>> = Vec::new();
    for trains in &search.by_route {
        let mut queue: Vec<TrainId> = trains.iter().copied().filter(|&train| waiting_of(search, train) > 0).collect();
        let start = |&train: &TrainId| search.slots[train].plan.as_ref().map_or(0, |plan| plan[0][0]);
        queue.sort_by_key(|train| if latest_first { -start(train) } else { start(train) });
        rounds.resize_with(rounds.len().max(queue.len()), Vec::new);
        for (round, train) in rounds.iter_mut().zip(queue) {
            round.push(train);
        }
    }
    rounds
}

fn with_less_waiting(search: &Search, planner: &mut Planner, train: TrainId) -> Option<Plan> {
    let problem = &*search.problem;
    let slot = &search.slots[train];
    let route_model = &problem.routes[slot.demand.route];
    let old = slot.plan.as_ref()?;
    let start = old[0][0];
    let lateness = route_model.lateness(old);
    let reach = problem.minutes(REACH).min(WIDEST / 4);
    let starts = problem.starts_within(&slot.demand, start - reach..start + lateness + 1);
    let mut own: Vec<Span> = Vec::with_capacity(4 * old.len());
    route_model.visit(old, slot.demand.extra, |span| own.push(search.grid.filled_by(span)));
    own.sort_unstable_by_key(|span| span.row);
    let slack = start + lateness + reach - starts.end;
    let query = Query { route_model, extra: slot.demand.extra, starts, slack, wait_cost: 1, goal: Goal::Brief(&own) };
    let (plan, _) = planner.plan(problem, &search.grid, &query)?;
    (route_model.waiting(&plan) < route_model.waiting(old)).then(|| problem.in_first_lap(plan))
}
