//! A bound that sees running times and dwells too: the Lagrangian relaxation of the exact model.
//!
//! Give every cell a price. No timetable has more extra trains than the worth of all the room, less what the
//! scheduled trains must pay, plus what extra trains could gain by costing under one train each.
//! That holds for any prices, and it is worked out in whole numbers, so the search for good ones cannot make it wrong.

use super::Setting;
use super::grid::{BARRED, Grid};
use super::planner::{Goal, Planner, Query, WIDEST};
use super::problem::{Demand, Horizon, Plan, Problem, UNLIMITED};
use crate::engines::control::Control;
use rayon::prelude::*;

/// The worth of one extra train, in the unit of prices.
const TRAIN: f64 = 16_384.0;
/// Planning work for the whole proof.
const BUDGET: f64 = 2e10;
const MOST_ROUNDS: usize = 20_000;
/// Rounds with no better bound after which the step is shortened.
const PATIENCE: u32 = 60;

/// The lateness that covers every plan worth having. None if that is too wide to plan.
fn full_slack(problem: &Problem, demand: &Demand) -> Option<i32> {
    let way = &problem.ways[demand.route];
    let slack = match problem.horizon {
        Horizon::Ring => way.slack(demand.extra, problem.end() - 1),
        Horizon::Closed => way.slack(demand.extra, UNLIMITED).min(problem.end()),
        Horizon::Open => way.slack(demand.extra, UNLIMITED),
    };
    (slack + demand.starts.len() as i32 <= WIDEST).then_some(slack)
}

/// The best bound that it reaches, or none if the problem is too wide. It stops early at `found` extra trains.
pub fn bound(setting: &Setting, found: u32, control: &Control) -> Option<u32> {
    let (problem, mut grid) = (&*setting.problem, Grid::new(&setting.problem));
    let room = std::mem::take(&mut grid.room);
    grid.room = vec![0; room.len()];
    // Each group of like trains with their number; an extra route's is the most that counting allows it alone.
    let mut groups: Vec<(Demand, f64)> = problem
        .scheduled
        .chunk_by(|a, b| (a.route, &a.starts) == (b.route, &b.starts))
        .map(|same| (same[0].clone(), same.len() as f64))
        .collect();
    let growing = setting
        .bundles
        .iter()
        .zip(&setting.caps)
        .filter(|(_, cap)| **cap > 0.0)
        .flat_map(|(bundle, _)| bundle.chunk_by(|a, b| a == b));
    groups.extend(growing.map(|same| {
        (problem.extra_demand(same[0]), f64::from(setting.counting.most_alone(same[0]).min(setting.bound)))
    }));
    let slacks: Vec<i32> = groups.iter().map(|(demand, _)| full_slack(problem, demand)).collect::<Option<_>>()?;
    let (mut prices, mut direction) = (vec![0.0f64; room.len()], vec![0.0f64; room.len()]);
    let (mut best, mut best_prices, mut pace, mut stale, mut work) = (f64::INFINITY, prices.clone(), 0.5, 0, 0.0);
    for round in 0..MOST_ROUNDS {
        if best < f64::from(found + 1)
            || work > BUDGET * setting.study.options.effort
            || pace < 1e-4
            || control.should_stop()
        {
            break;
        }
        control.report(
            (round as f64 / MOST_ROUNDS as f64).max(work / BUDGET),
            format!("proving: at most {:.1} extra", best.min(setting.bound.into())),
        );
        grid.weight
            .iter_mut()
            .zip(&prices)
            .zip(&room)
            .for_each(|((weight, price), &room)| *weight = if room == 0 { BARRED } else { price.round() as i16 });
        let cheapest = |planner: &mut Planner, ((demand, _), &slack): (&(Demand, f64), &i32)| {
            // Without its wait limit a train can only be cheaper, so the bound still holds.
            let way = super::problem::Way { wait_limit: None, ..problem.ways[demand.route].clone() };
            let plan = planner.plan(
                problem,
                &grid,
                &Query {
                    way: &way,
                    extra: demand.extra,
                    starts: demand.starts.clone(),
                    slack,
                    wait_cost: 0,
                    goal: Goal::Exact,
                },
            );
            (plan, std::mem::take(&mut planner.work))
        };
        let plans: Vec<(Option<(Plan, i32)>, u64)> =
            groups.par_iter().zip(&slacks).map_init(Planner::default, cheapest).collect();
        let mut value =
            grid.weight.iter().zip(&room).map(|(&weight, &room)| f64::from(weight) * f64::from(room)).sum::<f64>()
                / TRAIN;
        // The excess of use over room is averaged, which steadies the steps (the volume algorithm).
        let fresh = if round == 0 { 1.0 } else { 0.02 };
        direction
            .iter_mut()
            .zip(&room)
            .for_each(|(excess, &room)| *excess = *excess * (1.0 - fresh) - fresh * f64::from(room));
        for ((demand, trains), (plan, spent)) in groups.iter().zip(plans) {
            work += spent as f64 + room.len() as f64 * 4.0 / groups.len() as f64;
            let Some((plan, cost)) = plan.filter(|&(_, cost)| !demand.extra || f64::from(cost) < TRAIN) else {
                continue;
            };
            value += trains * (f64::from(demand.extra) - f64::from(cost) / TRAIN);
            problem.ways[demand.route].visit(&plan, demand.extra, |span| {
                grid.pieces(span).flatten().for_each(|cell| direction[cell] += fresh * trains)
            });
        }
        if value < best {
            (best, stale, pace) = (value, 0, f64::min(pace * 1.1, 2.0));
            best_prices.clone_from(&prices);
        } else if stale == PATIENCE {
            (stale, pace) = (0, pace * 0.7);
        }
        stale += 1;
        let useful = |(excess, price): (&f64, &f64)| if *excess > 0.0 || *price > 0.0 { excess * excess } else { 0.0 };
        let step = pace * TRAIN * (best - f64::from(found))
            / direction.iter().zip(&best_prices).map(useful).sum::<f64>().max(1e-9);
        prices
            .iter_mut()
            .zip(&best_prices)
            .zip(&direction)
            .for_each(|((price, best), excess)| *price = (best + step * excess).clamp(0.0, TRAIN));
    }
    best.is_finite().then_some((best + 1e-9) as u32)
}
