//! Plans one train by dynamic programming along its route over time.
//!
//! The state at a stage is the train's lateness: its start offset plus all the time lost so far.
//! Each stage is then a few passes over flat arrays of the same width.

use super::grid::{BARRED, Grid};
use super::problem::{Horizon, Plan, Problem, Span, Stage, Steps, Way};
use multiversion::multiversion;
use std::ops::Range;

const NEVER: i32 = 1 << 29;
/// Caps a single cost, so that sums cannot overflow.
const DEAREST: i32 = 1 << 24;
/// The widest window whose prefix sums cannot overflow.
pub const WIDEST: Steps = 12_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// The least cost, and under a wait limit by trying every start.
    Exact,
    /// About the least cost, with ties between starts broken by this number.
    Cheap(u32),
    /// The earliest start, with every full cell as good as barred.
    Early,
}

pub struct Query<'a> {
    pub way: &'a Way,
    pub extra: bool,
    pub starts: Range<Steps>,
    /// How far the latest start may fall behind.
    pub slack: Steps,
    pub wait_cost: i32,
    pub goal: Goal,
}

/// One stage's arrays. Those that depend on the mode have one for each.
#[derive(Clone, Default)]
struct Layer {
    /// Prefix sums of the cost of standing.
    standing: Vec<i32>,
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
    least_price: i16,
    /// Array cells gone over. Budgets count this, so that results do not depend on the clock.
    pub work: u64,
}

fn reset(array: &mut Vec<i32>, len: usize, value: i32) {
    array.clear();
    array.resize(len, value);
}

impl Planner {
    /// The cheapest plan and its cost. None only if the horizon has no place for the train.
    pub fn plan(&mut self, problem: &Problem, grid: &Grid, query: &Query) -> Option<(Plan, i32)> {
        let (way, first) = (query.way, query.starts.start);
        let mut width = (query.starts.len() as Steps + query.slack).min(WIDEST);
        if problem.horizon == Horizon::Closed {
            width = width.min(problem.end() - way.journey - first + 1);
        }
        if width <= 0 || query.starts.is_empty() {
            return None;
        }
        let width = width as usize;
        self.price(problem, grid, query, width);
        let mut best = self.cheapest(query, 0..width, NEVER)?;
        let Some(limit) = way.wait_limit.filter(|&limit| query.extra && way.waiting(&best.0) > limit) else {
            return Some(best);
        };
        // No plan inside a window of lateness waits longer than the window is wide.
        let stride = if query.goal == Goal::Exact { 1 } else { (limit as usize / 4).max(1) };
        let noise = if let Goal::Cheap(noise) = query.goal { noise } else { 0 };
        let costly_stops = if way.stop_cost > 0 { limit.min(3) } else { 0 };
        let (floor, starts) = (best.1, query.starts.len().min(width));
        best.1 = NEVER;
        for start in (noise as usize % stride.min(starts)..starts).step_by(stride) {
            for stops in 0..=costly_stops {
                let end = (start + (limit + stops * way.stop_cost) as usize + 1).min(width);
                let found = self.cheapest(query, start..end, best.1).filter(|(plan, _)| way.waiting(plan) <= limit);
                best = found.unwrap_or(best);
            }
            if best.1 == floor {
                break;
            }
        }
        (best.1 < NEVER).then_some(best)
    }

    /// Adds to each lateness what the spans would cost at that lateness.
    fn add_spans(&mut self, grid: &Grid, spans: &[Span], time: Steps, costs: &mut [i32]) {
        for span in spans {
            let cells = costs.len() + span.len as usize;
            self.work += cells as u64 + 16;
            self.scratch.resize(self.scratch.len().max(cells), 0);
            add_span(grid, span.from(time), self.least_price, &mut self.scratch[..cells], costs);
        }
    }

    fn price(&mut self, problem: &Problem, grid: &Grid, query: &Query, width: usize) {
        let (way, first) = (query.way, query.starts.start);
        let (mut layers, mut starting) = (std::mem::take(&mut self.layers), std::mem::take(&mut self.starting));
        layers.resize_with(layers.len().max(way.stages.len()), Layer::default);
        starting.clear();
        match query.goal {
            Goal::Exact => starting.resize(width, 0),
            Goal::Cheap(noise) => starting.extend(
                (1..=width as u32).map(|at| (at.wrapping_mul(noise).wrapping_mul(at ^ 0x9e37_79b9) >> 30) as i32),
            ),
            Goal::Early => starting.extend(0..width as i32),
        }
        self.least_price = if query.goal == Goal::Early { BARRED } else { 0 };
        self.add_spans(grid, way.first_spans(query.extra), first, &mut starting);
        starting[query.starts.len().min(width)..].fill(NEVER);
        for (stage, layer) in way.stages.iter().zip(&mut layers) {
            let arrival = first + stage.earliest;
            let standing = width + stage.min_dwell as usize + 1;
            if stage.max_dwell > 0 && stage.stands.is_empty() {
                layer.standing.clear();
                layer.standing.extend((0..standing as i32).map(|steps| steps * query.wait_cost));
            } else if stage.max_dwell > 0 {
                reset(&mut layer.standing, standing, query.wait_cost);
                layer.standing[0] = 0;
                for &row in &stage.stands {
                    self.add_spans(grid, &[Span { row, start: 0, len: 1 }], arrival, &mut layer.standing[1..]);
                }
                layer.standing.iter_mut().for_each(|cost| *cost = (*cost).min(BARRED.into()));
                prefix_sums(&mut layer.standing);
            }
            if stage.min_dwell == 0 {
                reset(&mut layer.passing, width, 0);
                if let Some(row) = stage.passes {
                    self.add_spans(grid, &[Span { row, start: 0, len: 1 }], arrival, &mut layer.passing);
                }
            }
            for (leg, costs) in stage.legs.iter().zip(&mut layer.legs) {
                let Some(leg) = leg else { continue };
                reset(costs, width, (leg.run - stage.leg(0, 0).run) * query.wait_cost);
                self.add_spans(grid, &leg.spans, arrival + stage.min_dwell, costs);
            }
        }
        if problem.horizon == Horizon::Open {
            let in_time = (problem.end() - first - way.stages[0].min_dwell).max(0) as usize;
            layers[0].legs.iter_mut().for_each(|costs| costs.iter_mut().skip(in_time).for_each(|cost| *cost = NEVER));
        }
        (self.layers, self.starting) = (layers, starting);
    }

    /// The cheapest plan whose lateness stays in a window, if it costs less than `ceiling`.
    fn cheapest(&mut self, query: &Query, window: Range<usize>, ceiling: i32) -> Option<(Plan, i32)> {
        let (stages, width) = (&query.way.stages, window.len());
        for mode in 0..stages[0].modes() {
            self.layers[0].arrive[mode].clear();
            self.layers[0].arrive[mode].extend_from_slice(&self.starting[window.clone()]);
        }
        let mut finish = (ceiling, 0, 0);
        for (at, stage) in stages.iter().enumerate() {
            self.work += (4 * width * stage.modes() + 32) as u64;
            let (done, ahead) = self.layers.split_at_mut(at + 1);
            let layer = &mut done[at];
            for mode in 0..stage.modes() {
                dwell(stage, mode, layer, window.start, &mut self.scratch, &mut self.spare);
            }
            let Some(next) = stages.get(at + 1) else {
                for mode in 0..stage.modes() {
                    let totals =
                        layer.depart[mode].iter().zip(&layer.legs[2 * mode][window.start..]).map(|(a, b)| a + b);
                    let least = totals.clone().min().filter(|&least| least < finish.0);
                    let found =
                        least.and_then(|least| Some((least, totals.clone().position(|total| total == least)?, mode)));
                    finish = found.unwrap_or(finish);
                }
                break;
            };
            for next_mode in 0..next.modes() {
                let arrive = &mut ahead[0].arrive[next_mode];
                reset(arrive, width, NEVER);
                for mode in 0..stage.modes() {
                    let lost = ((stage.leg(mode, next_mode).run - stage.leg(0, 0).run) as usize).min(width);
                    keep_cheaper(
                        &mut arrive[lost..],
                        &layer.depart[mode],
                        &layer.legs[2 * mode + next_mode][window.start..],
                    );
                }
            }
            if ceiling < NEVER && ahead[0].arrive[..next.modes()].iter().flatten().all(|&cost| cost >= ceiling) {
                return None;
            }
        }
        (finish.0 < ceiling).then(|| (self.trace(query, window.start, finish.1, finish.2), finish.0))
    }

    /// Walks back from the last departure along the choices that gave each cost.
    fn trace(&self, query: &Query, offset: usize, mut late: usize, mut mode: usize) -> Plan {
        let stages = &query.way.stages;
        let mut plan = vec![[0; 2]; stages.len()];
        for (at, stage) in stages.iter().enumerate().rev() {
            let (layer, (shortest, longest)) = (&self.layers[at], stage.dwells(mode));
            let cost_of = |wait: usize| {
                let (arrival, dwell) = (late - wait, stage.min_dwell as usize + wait);
                let stay = match dwell {
                    0 => layer.passing[offset + arrival],
                    _ => layer.standing[offset + arrival + dwell] - layer.standing[offset + arrival],
                };
                layer.arrive[mode][arrival] + stay
            };
            let mut waits = (shortest - stage.min_dwell) as usize..=((longest - stage.min_dwell) as usize).min(late);
            let wait =
                waits.find(|&wait| cost_of(wait) == layer.depart[mode][late]).expect("the wait behind this cost");
            let departure = query.starts.start + stage.earliest + stage.min_dwell + (offset + late) as Steps;
            plan[at] = [departure - stage.min_dwell - wait as Steps, departure];
            late -= wait;
            if let Some(before) = at.checked_sub(1) {
                let (earlier, stage) = (&self.layers[before], &stages[before]);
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

#[multiversion(targets("x86_64+avx2"))]
fn add_span(grid: &Grid, span: Span, least_price: i16, prices: &mut [i32], costs: &mut [i32]) {
    let len = span.len as usize;
    if !grid.prices(Span { len: span.len + costs.len() as Steps - 1, ..span }, least_price, &mut prices[1..]) {
        return;
    }
    if len <= 5 {
        for shift in 1..=len {
            costs.iter_mut().zip(&prices[shift..]).for_each(|(cost, price)| *cost += price);
        }
        return;
    }
    prices[0] = 0;
    prefix_sums(prices);
    for ((cost, end), start) in costs.iter_mut().zip(&prices[len..]).zip(&*prices) {
        *cost = (*cost + (end.wrapping_sub(*start) as u32).min(DEAREST as u32) as i32).min(DEAREST);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn keep_cheaper(best: &mut [i32], so_far: &[i32], more: &[i32]) {
    best.iter_mut().zip(so_far).zip(more).for_each(|((best, so_far), more)| *best = (*best).min(so_far + more));
}

#[inline(always)]
fn prefix_sums(values: &mut [i32]) {
    let mut sum = 0i32;
    for value in values {
        sum = sum.wrapping_add(*value);
        *value = sum;
    }
}

/// Fills a layer's departure costs from its arrival costs.
#[multiversion(targets("x86_64+avx2"))]
fn dwell(stage: &Stage, mode: usize, layer: &mut Layer, offset: usize, minima: &mut Vec<i32>, spare: &mut Vec<i32>) {
    let (arrive, depart) = (&layer.arrive[mode], &mut layer.depart[mode]);
    let (width, (shortest, longest)) = (arrive.len(), stage.dwells(mode));
    depart.clear();
    if shortest == 0 {
        depart.extend(arrive.iter().zip(&layer.passing[offset..]).map(|(so_far, pass)| (so_far + pass).min(NEVER)));
    } else {
        depart.resize(width, NEVER);
    }
    let least_wait = (shortest.max(1) - stage.min_dwell) as usize;
    if longest == 0 || least_wait >= width {
        return;
    }
    // Standing costs a difference of prefix sums, so the best arrival is a sliding minimum.
    let standing = &layer.standing[offset..];
    minima.clear();
    minima.extend(arrive.iter().zip(standing).map(|(so_far, before)| so_far.wrapping_sub(*before)));
    let choices = (longest - shortest.max(1) + 1) as usize;
    if choices >= width {
        let mut least = i32::MAX;
        for value in minima.iter_mut() {
            least = least.min(*value);
            *value = least;
        }
    } else {
        let mut covered = 1;
        while covered < choices {
            let shift = covered.min(choices - covered);
            spare.clear();
            spare.extend_from_slice(&minima[..shift]);
            spare.extend(minima[shift..].iter().zip(minima.iter()).map(|(own, earlier)| *own.min(earlier)));
            std::mem::swap(minima, spare);
            covered += shift;
        }
    }
    let until = &standing[stage.min_dwell as usize + least_wait..];
    for ((best, least), until) in depart[least_wait..].iter_mut().zip(minima.iter()).zip(until) {
        *best = (*best).min(least.wrapping_add(*until));
    }
}
