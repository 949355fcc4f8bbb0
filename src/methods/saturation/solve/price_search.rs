//! Looks for the prices that give some routes their least bound.

use super::cuts::Cell;
use super::fractional_timetable::FractionalTimetable;
use super::grid::{BARRED, Grid};
use super::planner::{Goal, Planner, Query, WIDEST};
use super::prepared::Prepared;
use super::problem::{Demand, Horizon, Plan, Problem, RouteModel, RowId, Steps, UNLIMITED};
use super::snapshot::Snapshot;
use crate::control::Control;
use crate::railway::ids::RouteId;
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::ops::Range;

/// The worth of one extra train, in the unit of prices.
const TRAIN: f64 = 16_384.0;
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
fn begin(prepared: &Prepared, pricing: &Pricing, empty: &Grid) -> Option<(Vec<Group>, FractionalTimetable)> {
    let timetable = pricing.timetable;
    let problem = &*prepared.problem;
    let mut groups = Vec::new();
    let mut plans = Vec::new();
    for same in problem.scheduled.chunk_by(|a, b| (a.route, &a.starts) == (b.route, &b.starts)) {
        let own = &timetable.scheduled[plans.len()..][..same.len()];
        plans.extend(own.iter().map(|plan| (groups.len(), plan.clone())));
        groups.push(Group::new(problem, same[0].clone(), same.len() as u32)?);
    }
    for &route in &pricing.routes {
        plans.extend(timetable.extra[route].iter().map(|plan| (groups.len(), plan.clone())));
        let most = prepared.counting.most_alone(route).min(prepared.bound);
        groups.push(Group::new(problem, problem.extra_demand(route), most)?);
    }
    let mut fractions = FractionalTimetable::new(
        problem,
        &empty.room,
        pricing.rows.clone(),
        pricing.stiffness,
        groups.iter().map(|group| (!group.demand.extra).then_some(group.trains)),
    );
    for (at, plan) in plans {
        groups[at].add_to(&mut fractions, empty, at, plan, 1.0);
    }
    Some((groups, fractions))
}

/// The worth of the room, less what the scheduled trains must pay.
fn worth_left(room_worth: i64, groups: &[Group], cheapest: &[Option<i32>]) -> i64 {
    let scheduled = groups.iter().zip(cheapest).filter(|(group, _)| !group.demand.extra);
    room_worth - scheduled.map(|(group, cost)| i64::from(group.trains) * i64::from(cost.unwrap_or(0))).sum::<i64>()
}

/// The most extra trains that the room can pay for, and what the cheapest pays. None if that pays nothing.
fn bound_at(room_worth: i64, groups: &[Group], cheapest: &[Option<i32>]) -> Option<(u32, f64)> {
    let extra = groups.iter().zip(cheapest).filter(|(group, _)| group.demand.extra);
    let least = extra.filter_map(|(_, cost)| *cost).min().unwrap_or(BARRED.into());
    let most = worth_left(room_worth, groups, cheapest).max(0).checked_div(least.into())?;
    Some((most.try_into().ok()?, least.into()))
}

/// The same for runs of format 1, where a route that pays too little is held by its count. That has no certificate.
fn bound_with_counts(room_worth: i64, groups: &[Group], cheapest: &[Option<i32>]) -> f64 {
    let costs = || groups.iter().zip(cheapest).filter_map(|(group, cost)| Some((group, i64::from((*cost)?))));
    let left = worth_left(room_worth, groups, cheapest);
    let extra = || costs().filter(|(group, _)| group.demand.extra);
    let with_train_worth = |worth: i64| {
        let gains = extra().map(|(group, cost)| i64::from(group.trains) * (worth - cost).max(0));
        (left + gains.sum::<i64>()) as f64 / worth as f64
    };
    extra().map(|(_, cost)| with_train_worth(cost.max(1))).fold(with_train_worth(TRAIN as i64), f64::min)
}

/// What a search for prices came to.
pub struct Priced {
    pub most: u32,
    /// In trains. Empty unless they have lowered the bound.
    pub prices: Vec<(Cell, f64)>,
    pub work: u64,
}

/// Which routes to bound, and by which rows.
pub struct Pricing<'a> {
    pub routes: BTreeSet<RouteId>,
    pub rows: Vec<RowId>,
    pub stiffness: f32,
    pub timetable: &'a Snapshot,
    /// A bound that they already have.
    pub known: u32,
    pub budget: f64,
}

/// None if the problem is too wide.
pub fn search(prepared: &Prepared, pricing: &Pricing, control: &Control) -> Option<Priced> {
    let problem = &*prepared.problem;
    let mut grid = Grid::relaxed(&prepared.problem);
    let (groups, mut fractions) = begin(prepared, pricing, &grid)?;
    let cells = grid.room.len();
    let room = std::mem::replace(&mut grid.room, vec![0; cells]);
    grid.weight = room.iter().map(|&room| if room == 0 { BARRED } else { 0 }).collect();
    let windows: Vec<_> =
        groups.iter().enumerate().flat_map(|(at, group)| group.windows().map(move |starts| (at, starts))).collect();
    let found: u32 = pricing.routes.iter().map(|&route| pricing.timetable.extra[route].len() as u32).sum();
    let mut best = Priced { most: pricing.known, prices: Vec::new(), work: 0 };
    let mut settled = 0;
    while best.most > found && settled < SETTLED && (best.work as f64) < pricing.budget && !control.should_stop() {
        control.report(best.work as f64 / pricing.budget, "proving a bound");
        let mut room_worth = 0;
        for (cell, price) in fractions.prices().filter(|&(cell, _)| room[cell] > 0) {
            grid.weight[cell] = ((f64::from(price) * TRAIN).round() as i16).min(BARRED);
            room_worth += i64::from(grid.weight[cell]) * i64::from(room[cell]);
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
            best.work += spent;
            let Some((plan, cost)) = found else { continue };
            cheapest[at] = Some(cheapest[at].map_or(cost, |least| least.min(cost)));
            if f64::from(cost) < TRAIN * f64::from(fractions.worth(at)) {
                groups[at].add_to(&mut fractions, &grid, at, plan, 0.0);
            }
        }
        let (most, train) = match problem.is_of_format_1 {
            true => ((bound_with_counts(room_worth, &groups, &cheapest) + 1e-9) as u32, None),
            false => {
                bound_at(room_worth, &groups, &cheapest).map_or((u32::MAX, None), |(most, train)| (most, Some(train)))
            }
        };
        let is_lower = most < best.most;
        best.most = best.most.min(most);
        if let Some(train) = train.filter(|_| is_lower) {
            let width = problem.width as usize;
            let priced =
                fractions.prices().map(|(cell, _)| cell).filter(|&cell| room[cell] > 0 && grid.weight[cell] > 0);
            let price =
                |cell: usize| (((cell / width).into(), (cell % width) as Steps), f64::from(grid.weight[cell]) / train);
            best.prices = priced.map(price).collect();
        }
        settled = if fractions.trains() > f64::from(best.most) - 0.02 { settled + 1 } else { 0 };
        best.work += (0..SWEEPS).map(|_| fractions.sweep()).sum::<u64>();
    }
    Some(best)
}
