//! A bound that sees running times and dwells too: the Lagrangian relaxation of the exact model.
//!
//! Give every cell a price. No timetable has more extra trains than the worth of all the room, less what the
//! scheduled trains must pay, plus what extra trains could gain by costing under one train each.
//! That holds for any prices, and the costs are worked out in whole numbers, so the search for good ones cannot make it wrong.

use super::fractional_timetable::FractionalTimetable;
use super::grid::{BARRED, Grid};
use super::planner::{Goal, Planner, Query, WIDEST};
use super::prepared::Prepared;
use super::problem::{Demand, Horizon, Plan, Problem, RouteModel, Steps, UNLIMITED};
use super::snapshot::Snapshot;
use crate::control::Control;
use crate::railway::ids::RouteId;
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::ops::Range;

/// The worth of one extra train, in the unit of prices.
const TRAIN: f64 = 16_384.0;
/// Work for the whole proof.
const BUDGET: f64 = 2e10;
/// Sweeps of the pool between two searches for cheaper paths.
const SWEEPS: usize = 15;
/// It gives up after the pool has held as many trains as the bound for so many rounds.
const SETTLED: u32 = 8;

/// Like trains. An extra route has as many as counting allows it alone.
struct Group {
    demand: Demand,
    trains: u32,
    /// Without its wait limit, which `slack` stands in for. A train can only be cheaper for that.
    route_model: RouteModel,
    slack: Steps,
}

impl Group {
    /// None if its trains can fall too far behind to be planned.
    fn new(problem: &Problem, demand: Demand, trains: u32) -> Option<Self> {
        let route_model = &problem.routes[demand.route];
        let slack = match problem.horizon {
            Horizon::Ring => route_model.slack(demand.extra, problem.end() - 1),
            Horizon::Closed => route_model.slack(demand.extra, UNLIMITED).min(problem.end()),
            Horizon::Open => route_model.slack(demand.extra, UNLIMITED),
        };
        let route_model = RouteModel { wait_limit: None, ..route_model.clone() };
        (slack + slack / 16 < WIDEST).then_some(Self { demand, trains, route_model, slack })
    }

    /// Its starts in pieces. Each gives a path of its own, and a short one keeps nearly to the wait limit.
    fn windows(&self) -> impl Iterator<Item = Range<Steps>> {
        let stride = 1 + self.slack / 16;
        self.demand
            .starts
            .clone()
            .step_by(stride as usize)
            .map(move |first| first..self.demand.starts.end.min(first + stride))
    }

    fn add_to(&self, fractions: &mut FractionalTimetable, grid: &Grid, at: usize, plan: Plan, share: f32) {
        let mut spans = Vec::new();
        self.route_model.visit(&plan, self.demand.extra, |span| spans.push(span));
        fractions.add(grid, at, plan, &spans, share);
    }
}

/// The groups, and a pool that holds the timetable.
fn begin(prepared: &Prepared, timetable: &Snapshot, empty: &Grid) -> Option<(Vec<Group>, FractionalTimetable)> {
    let problem = &*prepared.problem;
    let mut groups = Vec::new();
    let mut plans = Vec::new();
    for same in problem.scheduled.chunk_by(|a, b| (a.route, &a.starts) == (b.route, &b.starts)) {
        let own = &timetable.scheduled[plans.len()..][..same.len()];
        plans.extend(own.iter().map(|plan| (groups.len(), plan.clone())));
        groups.push(Group::new(problem, same[0].clone(), same.len() as u32)?);
    }
    let open = prepared.train_sets.iter().zip(&prepared.caps).filter(|(_, cap)| **cap > 0.0);
    for route in open.flat_map(|(set, _)| set).copied().collect::<BTreeSet<RouteId>>() {
        plans.extend(timetable.extra[route].iter().map(|plan| (groups.len(), plan.clone())));
        let most = prepared.counting.most_alone(route).min(prepared.bound);
        groups.push(Group::new(problem, problem.extra_demand(route), most)?);
    }
    let mut fractions = FractionalTimetable::new(
        problem,
        empty,
        groups.iter().map(|group| (!group.demand.extra).then_some(group.trains)),
    );
    for (at, plan) in plans {
        groups[at].add_to(&mut fractions, empty, at, plan, 1.0);
    }
    Some((groups, fractions))
}

/// The bound from the worth of the room and each group's cheapest path, with all prices scaled to make it least.
fn bound_at(room_worth: i64, groups: &[Group], cheapest: &[Option<i32>]) -> f64 {
    let costs = || groups.iter().zip(cheapest).filter_map(|(group, cost)| Some((group, i64::from((*cost)?))));
    let paid = costs().filter(|(group, _)| !group.demand.extra).map(|(group, cost)| i64::from(group.trains) * cost);
    let left = room_worth - paid.sum::<i64>();
    let extra = || costs().filter(|(group, _)| group.demand.extra);
    let with_train_worth = |worth: i64| {
        let gains = extra().map(|(group, cost)| i64::from(group.trains) * (worth - cost).max(0));
        (left + gains.sum::<i64>()) as f64 / worth as f64
    };
    extra().map(|(_, cost)| with_train_worth(cost.max(1))).fold(with_train_worth(TRAIN as i64), f64::min)
}

/// The best bound that it reaches, or none if the problem is too wide.
pub fn bound(prepared: &Prepared, timetable: &Snapshot, control: &Control) -> Option<u32> {
    let problem = &*prepared.problem;
    let mut grid = Grid::relaxed(&prepared.problem);
    let (groups, mut fractions) = begin(prepared, timetable, &grid)?;
    let cells = grid.room.len();
    let room = std::mem::replace(&mut grid.room, vec![0; cells]);
    let windows: Vec<_> =
        groups.iter().enumerate().flat_map(|(at, group)| group.windows().map(move |starts| (at, starts))).collect();
    let budget = BUDGET * prepared.study.options.effort;
    let mut work = 0;
    let mut best = prepared.bound;
    let mut settled = 0;
    while best > timetable.total_extra() && settled < SETTLED && (work as f64) < budget && !control.should_stop() {
        control.report(work as f64 / budget, format!("proving: at most {best} extra"));
        for ((weight, price), &room) in grid.weight.iter_mut().zip(fractions.prices()).zip(&room) {
            *weight = if room == 0 { BARRED } else { ((f64::from(price) * TRAIN).round() as i16).min(BARRED) };
        }
        let plan = |(at, starts): &(usize, Range<Steps>)| {
            let Group { demand, route_model, slack, .. } = &groups[*at];
            let query = Query {
                route_model,
                extra: demand.extra,
                starts: starts.clone(),
                slack: *slack,
                wait_cost: 0,
                goal: Goal::Exact,
            };
            Planner::with_spare(|planner| (planner.plan(problem, &grid, &query), std::mem::take(&mut planner.work)))
        };
        let mut cheapest: Vec<Option<i32>> = vec![None; groups.len()];
        fractions.forget_hopeless();
        for (&(at, _), (found, spent)) in windows.iter().zip(windows.par_iter().map(plan).collect::<Vec<_>>()) {
            work += spent;
            let Some((plan, cost)) = found else { continue };
            cheapest[at] = Some(cheapest[at].map_or(cost, |least| least.min(cost)));
            if f64::from(cost) < TRAIN * f64::from(fractions.worth(at)) {
                groups[at].add_to(&mut fractions, &grid, at, plan, 0.0);
            }
        }
        let room_worth =
            grid.weight.iter().zip(&room).map(|(&weight, &room)| i64::from(weight) * i64::from(room)).sum();
        best = best.min((bound_at(room_worth, &groups, &cheapest) + 1e-9) as u32);
        settled = if fractions.trains() > f64::from(best) - 0.02 { settled + 1 } else { 0 };
        work += (0..SWEEPS).map(|_| fractions.sweep()).sum::<u64>();
    }
    Some(best)
}
