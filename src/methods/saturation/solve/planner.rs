//! Plans one train by dynamic programming along its route over time.
//!
//! The state at a stage is the train's lateness: its start offset plus all the time lost so far.
//! Each stage is then a few passes over flat arrays of the same width.

use super::grid::{BARRED, Grid};
use super::problem::{Horizon, Plan, Problem, RouteModel, Span, Stage, Steps};
use super::simd::{fill, reserve, running, update};
use multiversion::multiversion;
use std::cell::RefCell;
use std::ops::Range;

const NEVER: i32 = 1 << 29;
/// Caps a single cost, so that sums cannot overflow.
const DEAREST: i32 = 1 << 24;
/// The widest window whose prefix sums cannot overflow.
pub const WIDEST: Steps = 12_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Goal<'a> {
    /// The least cost, and under a wait limit by trying every start.
    Exact,
    /// About the least cost, with ties between starts broken by this number.
    Cheap(u32),
    /// The earliest time at every stage, however long the waits, through free cells only.
    Earliest,
    /// The least waiting through free cells, for a train that is still on the grid with these spans, sorted by row.
    Brief(&'a [Span]),
}

pub struct Query<'a> {
    pub route_model: &'a RouteModel,
    pub extra: bool,
    pub starts: Range<Steps>,
    /// How far the latest start may fall behind.
    pub slack: Steps,
    pub wait_cost: i32,
    pub goal: Goal<'a>,
}

/// One stage's arrays. Those that depend on the mode have one for each.
#[derive(Clone, Default)]
struct Layer {
    /// Prefix sums of the cost of standing.
    standing: Vec<i32>,
    /// Where it costs more to have stood: the same, each with that cost of leaving then.
    leaving: Vec<i32>,
    passing: Vec<i32>,
    legs: [Vec<i32>; 4],
    arrive: [Vec<i32>; 2],
    depart: [Vec<i32>; 2],
}

#[derive(Clone, Default)]
pub struct Planner {
    layers: Vec<Layer>,
    starting: Vec<i32>,
    scratch: Vec<i32>,
    spare: Vec<i32>,
    /// Array cells gone over. Budgets count this, so that results do not depend on the clock.
    pub work: u64,
}

impl Planner {
    /// Lends this thread's own planner, whose arrays are already allocated.
    pub fn with_spare<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static SPARE: RefCell<Planner> = RefCell::default());
        SPARE.with_borrow_mut(work)
    }

    /// The cheapest plan and its cost. None only if the horizon has no place for the train.
    pub fn plan(&mut self, problem: &Problem, grid: &Grid, query: &Query) -> Option<(Plan, i32)> {
        let route_model = query.route_model;
        let first = query.starts.start;
        let mut width = (query.starts.len() as Steps + query.slack).min(WIDEST);
        if problem.horizon == Horizon::Closed {
            width = width.min(problem.end() - route_model.journey - first + 1);
        }
        if width <= 0 || query.starts.is_empty() {
            return None;
        }
        let width = width as usize;
        price(self, problem, grid, query, width);
        if query.goal == Goal::Earliest {
            return self.earliest(query, width);
        }
        let mut best = cheapest(self, query, 0..width, NEVER)?;
        let Some(limit) = route_model.wait_limit.filter(|&limit| query.extra && route_model.waiting(&best.0) > limit)
        else {
            return Some(best);
        };
        // No plan inside a window of lateness waits longer than the window is wide.
        let stride = if query.goal == Goal::Exact { 1 } else { (limit as usize / 4).max(1) };
        let noise = if let Goal::Cheap(noise) = query.goal { noise } else { 0 };
        let costly_stops = if route_model.stop_cost > 0 { limit.min(3) } else { 0 };
        let floor = best.1;
        let starts = query.starts.len().min(width);
        best.1 = NEVER;
        for start in (noise as usize % stride.min(starts)..starts).step_by(stride) {
            for stops in 0..=costly_stops {
                let end = (start + (limit + stops * route_model.stop_cost) as usize + 1).min(width);
                let found =
                    cheapest(self, query, start..end, best.1).filter(|(plan, _)| route_model.waiting(plan) <= limit);
                best = found.unwrap_or(best);
            }
            if best.1 == floor {
                break;
            }
        }
        (best.1 < NEVER).then_some(best)
    }

    /// A path that waits too long shows how much later its train must start.
    fn earliest(&mut self, query: &Query, width: usize) -> Option<(Plan, i32)> {
        let mut first = 0;
        while first < query.starts.len().min(width) {
            let found = cheapest(self, query, first..width, BARRED.into())?;
            let excess = query.route_model.wait_limit.map_or(0, |limit| query.route_model.waiting(&found.0) - limit);
            if excess <= 0 {
                return Some(found);
            }
            first = (found.0[0][0] - query.starts.start + excess) as usize;
        }
        None
    }

    /// Adds to each of `width` latenesses what the spans would cost at it.
    #[inline(always)]
    fn add_spans(&mut self, grid: &Grid, goal: Goal, spans: &[Span], time: Steps, costs: &mut [i32], width: usize) {
        for span in spans {
            let len = span.len as usize;
            let prices = &mut self.scratch;
            self.work += (width + len) as u64 + 16;
            reserve(prices, width + len);
            let window = Span { len: span.len + width as Steps - 1, ..span.from(time) };
            let least = if matches!(goal, Goal::Exact | Goal::Cheap(_)) { 0 } else { BARRED };
            if !grid.prices(window, least, &mut prices[1..]) {
                continue;
            }
            if let Goal::Brief(own) = goal {
                let in_row = own[own.partition_point(|own| own.row < span.row)..].iter();
                for &own in in_row.take_while(|own| own.row == span.row) {
                    grid.waive(own, window, &mut prices[1..]);
                }
            }
            if len <= 8 {
                for shift in 1..=len {
                    update(costs, width, [&prices[shift..]], |cost, [price]| cost.wrapping_add(price));
                }
            } else {
                prices[0] = 0;
                running(&mut prices[..width + len], 0, i32::wrapping_add);
                update(costs, width, [&prices[len..], prices], |cost, [end, start]| {
                    cost.wrapping_add((end.wrapping_sub(start) as u32).min(DEAREST as u32) as i32).min(DEAREST)
                });
            }
        }
    }

    /// Walks back from the last departure along the choices that gave each cost.
    fn trace(&self, query: &Query, offset: usize, mut late: usize, mut mode: usize) -> Plan {
        let stages = &query.route_model.stages;
        let mut plan = vec![[0; 2]; stages.len()];
        for (at, stage) in stages.iter().enumerate().rev() {
            let layer = &self.layers[at];
            let (shortest, longest) = stage.dwells(mode);
            let until = if stage.after_standing.is_some() { &layer.leaving } else { &layer.standing };
            let cost_of = |wait: usize| {
                let arrival = late - wait;
                let dwell = stage.min_dwell as usize + wait;
                let stay = match dwell {
                    0 => layer.passing[offset + arrival],
                    _ => until[offset + arrival + dwell] - layer.standing[offset + arrival],
                };
                layer.arrive[mode][arrival] + stay
            };
            let mut waits = (shortest - stage.min_dwell) as usize..=((longest - stage.min_dwell) as usize).min(late);
            let explains = |wait: &usize| cost_of(*wait) == layer.depart[mode][late];
            let wait = if query.goal == Goal::Earliest { waits.rfind(explains) } else { waits.find(explains) };
            let wait = wait.expect("the wait behind this cost");
            let departure = query.starts.start + stage.earliest + stage.min_dwell + (offset + late) as Steps;
            plan[at] = [departure - stage.min_dwell - wait as Steps, departure];
            late -= wait;
            if let Some(before) = at.checked_sub(1) {
                let earlier = &self.layers[before];
                let stage = &stages[before];
                let came_by = |own: usize| {
                    let left = late.checked_sub((stage.leg(own, mode).run - stage.leg(0, 0).run) as usize)?;
                    let cost = earlier.depart[own][left] + earlier.legs[2 * own + mode][offset + left];
                    (cost == layer.arrive[mode][late]).then_some((left, own))
                };
                (late, mode) = (0..stage.modes()).find_map(came_by).expect("the leg behind this cost");
            }
        }
        plan.into()
    }
}

/// Fills the layers with what starting, standing, passing and running cost at each lateness.
#[multiversion(targets("x86_64+avx2"))]
fn price(planner: &mut Planner, problem: &Problem, grid: &Grid, query: &Query, width: usize) {
    let route_model = query.route_model;
    let first = query.starts.start;
    let mut layers = std::mem::take(&mut planner.layers);
    let mut starting = std::mem::take(&mut planner.starting);
    layers.resize_with(layers.len().max(route_model.stages.len()), Layer::default);
    fill(&mut starting, width, 0);
    if let Goal::Cheap(noise) = query.goal {
        for (cost, at) in starting.iter_mut().zip(1..=width as u32) {
            *cost = (at.wrapping_mul(noise).wrapping_mul(at ^ 0x9e37_79b9) >> 30) as i32;
        }
    }
    planner.add_spans(grid, query.goal, route_model.first_spans(query.extra), first, &mut starting, width);
    starting[query.starts.len().min(width)..width].fill(NEVER);
    for (stage, layer) in route_model.stages.iter().zip(&mut layers) {
        let arrival = first + stage.earliest;
        let steps = width + stage.min_dwell as usize;
        if stage.max_dwell > 0 {
            fill(&mut layer.standing, steps + 1, query.wait_cost);
            for &row in &stage.stands {
                planner.add_spans(
                    grid,
                    query.goal,
                    &[Span { row, start: 0, len: 1 }],
                    arrival,
                    &mut layer.standing[1..],
                    steps,
                );
            }
            if stage.stands.is_empty() {
                for (cost, steps) in layer.standing.iter_mut().zip(0..=steps as i32) {
                    *cost = steps * query.wait_cost;
                }
            } else {
                layer.standing[0] = 0;
                running(&mut layer.standing[..=steps], 0, |sum, cost| sum.wrapping_add(cost.min(BARRED.into())));
            }
        }
        if let Some(span) = stage.after_standing.filter(|_| stage.max_dwell > 0) {
            fill(&mut layer.leaving, steps + 1, 0);
            planner.add_spans(grid, query.goal, &[span], arrival, &mut layer.leaving, width);
            update(&mut layer.leaving, width, [&layer.standing], |leaving, [so_far]| leaving.wrapping_add(so_far));
        }
        if stage.min_dwell == 0 {
            fill(&mut layer.passing, width, 0);
            if let Some(row) = stage.passes {
                planner.add_spans(
                    grid,
                    query.goal,
                    &[Span { row, start: 0, len: 1 }],
                    arrival,
                    &mut layer.passing,
                    width,
                );
            }
        }
        for (leg, costs) in stage.legs.iter().zip(&mut layer.legs) {
            let Some(leg) = leg else { continue };
            fill(costs, width, (leg.run - stage.leg(0, 0).run) * query.wait_cost);
            planner.add_spans(grid, query.goal, &leg.spans, arrival + stage.min_dwell, costs, width);
        }
    }
    if problem.horizon == Horizon::Open {
        let in_time = (problem.end() - first - route_model.stages[0].min_dwell).max(0) as usize;
        for costs in &mut layers[0].legs {
            for cost in costs.iter_mut().take(width).skip(in_time) {
                *cost = NEVER;
            }
        }
    }
    planner.layers = layers;
    planner.starting = starting;
}

/// The cheapest plan whose lateness stays in a window, if it costs less than `ceiling`.
#[multiversion(targets("x86_64+avx2"))]
fn cheapest(planner: &mut Planner, query: &Query, window: Range<usize>, ceiling: i32) -> Option<(Plan, i32)> {
    let stages = &query.route_model.stages;
    let width = window.len();
    for arrive in &mut planner.layers[0].arrive[..stages[0].modes()] {
        reserve(arrive, width);
        arrive[..width].copy_from_slice(&planner.starting[window.clone()]);
    }
    let mut finish = (ceiling, 0, 0);
    for (at, stage) in stages.iter().enumerate() {
        planner.work += (4 * width * stage.modes() + 32) as u64;
        let (done, ahead) = planner.layers.split_at_mut(at + 1);
        let layer = &mut done[at];
        for mode in 0..stage.modes() {
            dwell(stage, mode, layer, &window, &mut planner.scratch, &mut planner.spare);
        }
        let Some(next) = stages.get(at + 1) else {
            for mode in 0..stage.modes() {
                let totals = layer.depart[mode].iter().zip(&layer.legs[2 * mode][window.clone()]).map(|(a, b)| a + b);
                let least = totals.clone().min().filter(|&least| least < finish.0);
                let found =
                    least.and_then(|least| Some((least, totals.clone().position(|total| total == least)?, mode)));
                finish = found.unwrap_or(finish);
            }
            break;
        };
        for next_mode in 0..next.modes() {
            let arrive = &mut ahead[0].arrive[next_mode];
            fill(arrive, width, NEVER);
            for mode in 0..stage.modes() {
                let lost = ((stage.leg(mode, next_mode).run - stage.leg(0, 0).run) as usize).min(width);
                let inputs = [&layer.depart[mode][..], &layer.legs[2 * mode + next_mode][window.start..]];
                update(&mut arrive[lost..], width - lost, inputs, |best, [so_far, leg]| {
                    best.min(so_far.wrapping_add(leg))
                });
            }
        }
        let hopeless = |arrive: &Vec<i32>| arrive[..width].iter().min().is_none_or(|&cost| cost >= ceiling);
        if ceiling < NEVER && ahead[0].arrive[..next.modes()].iter().all(hopeless) {
            return None;
        }
    }
    (finish.0 < ceiling).then(|| (planner.trace(query, window.start, finish.1, finish.2), finish.0))
}

/// Fills a layer's departure costs from its arrival costs.
#[inline(always)]
fn dwell(
    stage: &Stage,
    mode: usize,
    layer: &mut Layer,
    window: &Range<usize>,
    minima: &mut Vec<i32>,
    spare: &mut Vec<i32>,
) {
    let arrive = &layer.arrive[mode];
    let depart = &mut layer.depart[mode];
    let width = window.len();
    let (shortest, longest) = stage.dwells(mode);
    if shortest == 0 {
        reserve(depart, width);
        let inputs = [arrive, &layer.passing[window.start..]];
        update(depart, width, inputs, |_, [so_far, pass]| so_far.wrapping_add(pass).min(NEVER));
    } else {
        fill(depart, width, NEVER);
    }
    let least_wait = (shortest.max(1) - stage.min_dwell) as usize;
    if longest == 0 || least_wait >= width {
        return;
    }
    // Standing costs a difference of prefix sums, so the best arrival is a sliding minimum.
    let standing = &layer.standing[window.start..];
    reserve(minima, width);
    update(minima, width, [arrive, standing], |_, [so_far, before]| so_far.wrapping_sub(before));
    let choices = (longest - shortest.max(1) + 1) as usize;
    if choices >= width {
        running(&mut minima[..width], i32::MAX, i32::min);
    } else {
        let mut covered = 1;
        while covered < choices {
            let shift = covered.min(choices - covered);
            reserve(spare, width);
            update(spare, shift, [minima], |_, [own]| own);
            update(&mut spare[shift..], width - shift, [&minima[shift..], minima], |_, [own, earlier]| {
                own.min(earlier)
            });
            std::mem::swap(minima, spare);
            covered += shift;
        }
    }
    let until = if stage.after_standing.is_some() { &layer.leaving } else { &layer.standing };
    let inputs = [minima, &until[window.start + stage.min_dwell as usize + least_wait..]];
    update(&mut depart[least_wait..], width - least_wait, inputs, |best, [least, until]| {
        best.min(least.wrapping_add(until))
    });
}
