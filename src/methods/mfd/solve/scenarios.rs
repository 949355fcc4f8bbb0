//! Solving scenarios: one, all of them, or a search through too many.

use super::graph::{Graph, Loaded};
use super::insertion::Lap;
use super::offsets;
use crate::control::Control;
use crate::methods::mfd::options::MfdOptions;
use crate::railway::lines::Lines;

use rayon::prelude::*;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};

/// How many of the best scenarios of one size the search grows.
const BEAM: usize = 3;
/// The search gives up after this many sizes in a row at which nothing runs.
const DEAD_SIZES: usize = 6;
/// With more sizes of fleet than this, a system counts as large.
const SIZES_IN_FULL: f64 = 20.0;

pub struct System<'a> {
    pub lines: &'a Lines,
    pub options: &'a MfdOptions,
    /// The groups of lines that have one period.
    pub groups: Vec<Vec<usize>>,
    pub mix: Option<Vec<u32>>,
    pub given_offsets: Option<Vec<f64>>,
    pub control: &'a Control,
}

/// All by line.
#[derive(Clone)]
pub struct Solved {
    pub trains: Vec<u32>,
    pub offsets: Vec<f64>,
    /// Each train's own, where the order is not the one that the offsets give.
    pub laps: Option<Vec<Vec<Lap>>>,
    pub periods: Vec<Option<f64>>,
    /// In trains an hour. None for a deadlock.
    pub flow: Option<f64>,
    pub waiting: Option<f64>,
    pub bound: f64,
}

impl Solved {
    pub fn total(&self) -> u32 {
        self.trains.iter().sum()
    }

    /// Sorts the most flow first, then the fewest trains, then the least waiting.
    pub fn rank(&self) -> impl Ord + use<> {
        (-(self.flow.unwrap_or(-1.0) * 1e7).round() as i64, self.total(), (self.waiting.unwrap_or(0.0) * 1e4) as i64)
    }
}

impl System<'_> {
    pub fn passages(&self, line: usize, trains: &[u32]) -> u32 {
        self.mix.as_ref().map_or(trains[line], |mix| mix[line])
    }

    pub fn graph(&self, group: &[usize], trains: &[u32]) -> Graph<'_> {
        let loaded = |&line: &usize| Loaded {
            line: &self.lines.lines[line],
            trains: trains[line],
            passages: self.passages(line, trains),
        };
        Graph::new(group.iter().map(loaded).collect(), self.lines.blocks.list.len())
    }

    /// `near` is a solved scenario whose offsets are worth trying first.
    /// None if the job had to stop before any order ran, as that is no deadlock.
    pub fn solve(&self, trains: Vec<u32>, near: Option<&Solved>, effort: f64) -> Option<Solved> {
        let count = trains.len();

        let mut offsets =
            self.given_offsets.clone().or(near.map(|near| near.offsets.clone())).unwrap_or(vec![0.0; count]);
        let mut periods = vec![None; count];
        for group in &self.groups {
            let mut graph = self.graph(group, &trains);
            if !self.options.edition.format_1 {
                graph.sweep_if_large();
            }
            let start = group.iter().map(|&line| offsets[line]).collect::<Vec<_>>();
            let seed = group
                .iter()
                .fold(self.control.seed, |seed, &line| seed.wrapping_mul(1_000_003) ^ u64::from(trains[line]));
            let effort = if self.given_offsets.is_some() { 0.0 } else { effort * self.options.effort };
            let order = offsets::search(&mut graph, &start, effort, &mut fastrand::Rng::with_seed(seed), self.control);
            if order.period.is_none() && self.control.must_stop() {
                return None;
            }
            for (&line, offset) in group.iter().zip(order.offsets) {
                offsets[line] = offset;
                periods[line] = order.period.map(|period| period.value());
            }
        }
        Some(self.summed_up(trains, offsets, periods))
    }

    /// All by line.
    pub fn summed_up(&self, trains: Vec<u32>, offsets: Vec<f64>, periods: Vec<Option<f64>>) -> Solved {
        let mut bound = 0.0;
        for group in &self.groups {
            let passages: f64 = group.iter().map(|&line| f64::from(self.passages(line, &trains))).sum();
            bound += passages * 3600.0 / self.graph(group, &trains).floor().value();
        }
        let each = |figure: &dyn Fn(usize, f64) -> f64| {
            periods.iter().enumerate().map(|(line, period)| Some(figure(line, (*period)?))).sum::<Option<f64>>()
        };
        let flow = each(&|line, period| f64::from(self.passages(line, &trains)) * 3600.0 / period);
        let lap = |line: usize, period: f64| period * f64::from(trains[line]) / f64::from(self.passages(line, &trains));
        let waiting =
            each(&|line, period| f64::from(trains[line]) * (lap(line, period) - self.lines.lines[line].lap().as_f64()));
        let waiting = waiting.map(|all| (all / f64::from(trains.iter().sum::<u32>())).max(0.0));
        Solved { trains, offsets, laps: None, periods, flow, waiting, bound }
    }

    fn most(&self, line: usize) -> u32 {
        self.lines.lines[line].blocks.len() as u32 - 1
    }

    pub fn count(&self) -> f64 {
        (0..self.lines.lines.len()).map(|line| f64::from(self.most(line))).product()
    }

    pub fn all(&self) -> Vec<Solved> {
        let count = self.count() as u32;
        let started = AtomicUsize::new(0);
        let solve = |mut number: u32| {
            let done = started.fetch_add(1, Ordering::Relaxed);
            self.control.report(done as f64 / f64::from(count), format!("scenario {done} of {count}"));
            let stop = number > 0 && self.control.should_stop();
            let digit = |line: usize| {
                let trains = number % self.most(line) + 1;
                number /= self.most(line);
                trains
            };
            (!stop).then(|| self.solve((0..self.lines.lines.len()).map(digit).collect(), None, 1.0)).flatten()
        };
        (0..count).into_par_iter().with_max_len(1).filter_map(solve).collect()
    }

    /// Grows the best scenarios train by train, or by several where there are more sizes than the budget allows.
    /// `is_alone` unless orders of single trains are searched too. In a large system those do better, and get most of the work.
    pub fn search(&self, is_alone: bool) -> Vec<Solved> {
        let lines = self.lines.lines.len();
        let budget = self.options.max_scenarios as usize;
        let sizes = (0..lines).map(|line| self.most(line) as usize - 1).sum::<usize>().max(1);
        // Large systems cost more for each scenario, and get fewer.
        let budget =
            (budget * 500 / self.lines.lines.iter().map(|line| line.blocks.len()).sum::<usize>().max(500)).max(4);
        let share = if is_alone { 1.0 } else { (SIZES_IN_FULL / sizes as f64).min(1.0) };
        let budget = ((budget as f64 * share) as usize).max(4);
        let stride = (4 * sizes).div_ceil(budget);
        let mut rng = fastrand::Rng::with_seed(self.control.seed);
        let Some(first) = self.solve(vec![1; lines], None, 10.0) else { return Vec::new() };
        let mut all = vec![first];
        let mut beam = all.clone();
        let mut dead = 0;
        while dead < DEAD_SIZES
            && beam[0].trains.iter().enumerate().any(|(line, &trains)| trains < self.most(line))
            && !self.control.should_stop()
        {
            self.control.report(
                (beam[0].total() as usize - lines) as f64 / sizes as f64,
                format!("scenarios of {} trains", beam[0].total()),
            );
            let mut seen = BTreeSet::new();
            let mut grown = Vec::new();
            let wanted = (budget * stride / sizes).max(4);
            for (attempt, parent) in beam.iter().cycle().take(8 * wanted).enumerate() {
                let mut trains = parent.trains.clone();
                for _ in 0..stride.min(1 + parent.total() as usize / 16) {
                    let open: Vec<usize> = (0..lines).filter(|&line| trains[line] < self.most(line)).collect();
                    // The line with the longest time between its trains is the likeliest to gain.
                    let gap = |&line: &usize| {
                        self.lines.lines[line].lap().0 * i64::from(self.passages(line, &trains))
                            / i64::from(trains[line]).pow(1 + u32::from(self.mix.is_none()))
                    };
                    let chosen =
                        if attempt < beam.len() { open.iter().copied().max_by_key(gap) } else { rng.choice(open) };
                    if let Some(line) = chosen {
                        trains[line] += 1;
                    }
                }
                if grown.len() < wanted && seen.insert(trains.clone()) {
                    grown.push((trains, parent));
                }
            }
            let mut solved: Vec<Solved> = grown
                .into_par_iter()
                .with_max_len(1)
                .filter(|_| !self.control.should_stop())
                .filter_map(|(trains, parent)| self.solve(trains, Some(parent), share.sqrt()))
                .collect();
            if solved.is_empty() {
                break;
            }
            solved.sort_by_key(Solved::rank);
            dead = if solved[0].flow.is_some() { 0 } else { dead + 1 };
            beam = solved.iter().take(BEAM).cloned().collect();
            all.append(&mut solved);
        }
        all
    }
}
