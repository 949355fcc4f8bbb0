//! Limits that follow from counting alone. They prove most refusals, and give the bound.

use super::diversions::Diversions;
use super::line_bound::{self, SharedLine};
use super::problem::{Problem, RowId, Steps};
use super::row_limits::row_limits;
use crate::control::Control;
use crate::error::Result;
use crate::limits;
use crate::railway::ids::RouteId;
use crate::solvers::lp::{Program, Series, Var};
use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// What one iteration may add at once: a train on one route, or a whole train mix.
pub type TrainSet = Vec<RouteId>;

#[derive(Clone, Debug)]
pub enum Unit {
    /// Those of these times.
    Cells(Range<Steps>),
    /// Each takes at least so many cells, from one of these times.
    Trains(Steps, FixedBitSet),
    /// Trains all along these stages. The limit's row is where they are held up most.
    Paths(SharedLine),
}

#[derive(Clone, Debug)]
pub struct Limit {
    pub row: RowId,
    pub unit: Unit,
    pub room: i64,
    /// What the scheduled trains take of it.
    pub scheduled: i64,
    /// What one extra train takes.
    pub takes: BTreeMap<RouteId, i64>,
}

impl Limit {
    pub fn used(&self, counts: &[u32]) -> i64 {
        self.scheduled + self.takes.iter().map(|(&route, take)| take * i64::from(counts[route])).sum::<i64>()
    }

    pub fn taken_by(&self, set: &[RouteId]) -> i64 {
        set.iter().filter_map(|route| self.takes.get(route)).sum()
    }
}

pub struct Counting {
    limits: Vec<Limit>,
    /// The limits that each route takes from.
    by_route: Vec<Vec<usize>>,
}

impl Counting {
    pub fn new(problem: &Problem, train_sets: &[TrainSet]) -> Self {
        let mut scheduled = vec![0; problem.routes.len()];
        for demand in &problem.scheduled {
            scheduled[demand.route] += 1;
        }
        let rows = (0..problem.rows.len()).into_par_iter();
        let limits = rows.flat_map_iter(|row| row_limits(problem, row.into(), &scheduled)).collect();
        let by_rows = Self::of(limits, problem.routes.len());
        if !problem.packs_from_the_start() {
            return by_rows;
        }
        let lines = line_bound::all(problem, &train_sets.iter().flatten().copied().collect());
        let along: Vec<Limit> = lines.into_par_iter().filter_map(|line| by_rows.along(problem, line)).collect();
        Self::of([by_rows.limits, along].concat(), problem.routes.len())
    }

    /// A convoy's limit, if it is tighter than its members' own.
    fn along(&self, problem: &Problem, line: SharedLine) -> Option<Limit> {
        let mut takes = BTreeMap::new();
        let mut enough = 0u32;
        for &(route, _) in &line.members {
            *takes.entry(route).or_default() += 1;
            enough = enough.saturating_add(self.most_alone(route));
        }
        let (most, row) = line.most(problem, enough.min((limits::CALLS / line.stages) as u32))?;
        Some(Limit { row, unit: Unit::Paths(line), room: most.into(), scheduled: 0, takes })
    }

    fn of(mut limits: Vec<Limit>, routes: usize) -> Self {
        // Of limits that routes take from alike, only the tightest matters.
        limits.sort_by(|a, b| (&a.takes, a.room - a.scheduled).cmp(&(&b.takes, b.room - b.scheduled)));
        limits.dedup_by(|later, kept| later.takes == kept.takes);
        limits.sort_by_key(|limit| limit.row);
        let mut by_route = vec![Vec::new(); routes];
        for (at, limit) in limits.iter().enumerate() {
            for &route in limit.takes.keys() {
                by_route[route].push(at);
            }
        }
        Self { limits, by_route }
    }

    pub fn overloaded(&self) -> Option<&Limit> {
        let excess = |limit: &&Limit| limit.scheduled as f64 / limit.room.max(1) as f64;
        self.limits.iter().filter(|limit| limit.scheduled > limit.room).max_by(|a, b| excess(a).total_cmp(&excess(b)))
    }

    pub fn limits_route(&self, route: RouteId) -> bool {
        !self.by_route[route].is_empty()
    }

    pub fn most_alone(&self, route: RouteId) -> u32 {
        let limits = self.by_route[route].iter().map(|&at| &self.limits[at]);
        limits.map(|limit| ((limit.room - limit.scheduled) / limit.takes[&route]) as u32).min().unwrap_or(u32::MAX)
    }

    /// A limit that rules a set of trains out, on top of so many extra trains on each route.
    pub fn refusal(&self, counts: &[u32], set: &[RouteId]) -> Option<&Limit> {
        let mut touched = set.iter().flat_map(|&route| &self.by_route[route]).map(|&at| &self.limits[at]);
        touched.find(|limit| limit.used(counts) + limit.taken_by(set) > limit.room)
    }

    /// Each limit that some of the bundles take from, with their places in the list and what each takes.
    fn takers<'a>(&self, train_sets: impl IntoIterator<Item = &'a TrainSet>) -> Vec<(&Limit, Vec<(Var, i64)>)> {
        let mut takers = BTreeMap::<usize, Vec<(Var, i64)>>::new();
        for (var, set) in train_sets.into_iter().enumerate() {
            let touched: BTreeSet<usize> = set.iter().flat_map(|&route| &self.by_route[route]).copied().collect();
            for at in touched {
                takers.entry(at).or_default().push((var.into(), self.limits[at].taken_by(set)));
            }
        }
        takers.into_iter().map(|(at, terms)| (&self.limits[at], terms)).collect()
    }

    /// Which of the live bundles to try: as many as the limits allow, preferring those listed first.
    pub fn admit(&self, counts: &[u32], live: &[&TrainSet]) -> Result<Vec<bool>> {
        let mut trial = counts.to_vec();
        let mut fits = |set: &&TrainSet| {
            let fits = self.refusal(&trial, set).is_none();
            for &route in set.iter().filter(|_| fits) {
                trial[route] += 1;
            }
            fits
        };
        let in_order: Vec<bool> = live.iter().map(&mut fits).collect();
        let possible: Vec<bool> = live.iter().map(|set| self.refusal(counts, set).is_none()).collect();
        if in_order == possible {
            return Ok(in_order);
        }
        let mut program = Program::default();
        let all = live.len() as f64;
        let gain = |at: usize| 1.0 + (all - at as f64) / (all * all + 1.0);
        for (at, &most) in possible.iter().enumerate() {
            program.integer(gain(at), 0.0, f64::from(most));
        }
        for (limit, terms) in self.takers(live.iter().copied()) {
            let left = limit.room - limit.used(counts);
            if terms.iter().map(|term| term.1).sum::<i64>() > left {
                program.at_most(terms.into_iter().map(|(var, take)| (var, take as f64)), left as f64);
            }
        }
        let chosen =
            program.solve()?.solution().map(|best| best.values.iter().map(|&value| value > 0.5).collect::<Vec<_>>());
        let size = |choice: &Vec<bool>| choice.iter().filter(|&&admitted| admitted).count();
        Ok(chosen.filter(|chosen| size(chosen) > size(&in_order)).unwrap_or(in_order))
    }

    /// Where the iterations would end if only these limits held.
    pub fn even_share(&self, train_sets: &[TrainSet], caps: &[f64], diversions: &Diversions) -> Result<Vec<u32>> {
        let mut counts = vec![0; self.by_route.len()];
        let mut live = if self.overloaded().is_none() { diversions.first.clone() } else { Vec::new() };
        while !live.is_empty() {
            let mut offered = live.clone();
            while !offered.is_empty() {
                let (open, mut refused): (Vec<usize>, Vec<usize>) = offered.iter().partition(|&&at| caps[at] > 0.0);
                let sets: Vec<&TrainSet> = open.iter().map(|&at| &train_sets[at]).collect();
                for (at, is_admitted) in open.into_iter().zip(self.admit(&counts, &sets)?) {
                    match is_admitted {
                        true => train_sets[at].iter().for_each(|&route| counts[route] += 1),
                        false => refused.push(at),
                    }
                }
                offered = refused.into_iter().filter_map(|at| diversions.divert(at, &mut live)).collect();
            }
        }
        Ok(counts)
    }

    /// The program that maximises extra trains. Its columns are the bundles, each at most its cap.
    pub fn program(&self, train_sets: &[TrainSet], caps: &[f64]) -> Program {
        let mut program = Program::default();
        for (set, &cap) in train_sets.iter().zip(caps) {
            let var = program.real(set.len() as f64, 0.0, cap);
            program.columns[var].integer = set.len() > 1;
        }
        let mut rows = BTreeMap::<Vec<(Var, i64)>, i64>::new();
        let mut keep_tightest = |terms: Vec<(Var, i64)>, left: i64| {
            _ = rows.entry(terms).and_modify(|kept| *kept = left.min(*kept)).or_insert(left)
        };
        for (limit, terms) in self.takers(train_sets) {
            let Some(least) = terms.iter().map(|term| term.1).min() else { continue };
            // Trains are whole, so the row still holds when divided by its least take and rounded down.
            let left = limit.room - limit.scheduled;
            keep_tightest(terms.iter().map(|&(var, take)| (var, take / least)).collect(), left / least);
            if terms.iter().any(|term| term.1 % least != 0) {
                keep_tightest(terms, left);
            }
        }
        for (terms, left) in rows {
            program.at_most(terms.into_iter().map(|(var, take)| (var, take as f64)), left as f64);
        }
        program
    }

    /// The limits that hold these routes to their bound, each with what one of its units is worth in trains.
    pub fn binding(&self, routes: &BTreeSet<RouteId>, control: &Control) -> Result<Vec<(&Limit, f64)>> {
        let alone: Vec<TrainSet> = routes.iter().map(|&route| vec![route]).collect();
        let mut program = Program::default();
        alone.iter().for_each(|_| _ = program.real(1.0, 0.0, f64::INFINITY));
        let takers = self.takers(&alone);
        for (limit, terms) in &takers {
            program.at_most(terms.iter().map(|&(var, take)| (var, take as f64)), (limit.room - limit.scheduled) as f64);
        }
        let is_bounded = !routes.is_empty() && routes.iter().all(|&route| self.limits_route(route));
        let worths = if is_bounded { Series::default().prices(&program, control)? } else { None };
        let limits = takers.into_iter().map(|(limit, _)| limit).zip(worths.unwrap_or_default());
        Ok(limits.filter(|(_, worth)| *worth > 1e-12).collect())
    }

    /// The most extra trains in any split between the bundles.
    pub fn bound(&self, train_sets: &[TrainSet], caps: &[f64]) -> Result<u32> {
        let best = self.program(train_sets, caps).solve()?.solution();
        Ok(best.map_or(0, |best| (best.objective + 1e-6).floor() as u32))
    }
}
