//! Looks for the most extra trains with a repair in which an extra train may also change its route.
//!
//! Counting sees little of the detailed rules, so the split that it proposes can be far from the best one.

use super::prepared::Prepared;
use super::problem::{Demand, Plan, Problem};
use super::repair::Search;
use super::snapshot::Snapshot;
use crate::control::Control;
use crate::error::Result;
use crate::ids::with_ids;
use crate::methods::saturation::solve::counting::Counting;
use crate::railway::ids::{RouteId, TrainId};
use rayon::prelude::*;
use std::cmp::Reverse;
use std::sync::Arc;

/// Work between two looks at the clock.
const QUANTUM: u64 = 1_000_000;
const MOST_COPIES: usize = 8;
/// The work that one more train may take, for each train that already runs, and in all.
const WORK_PER_TRAIN: f64 = 5e6;
const MOST_WORK: f64 = 4e8;
/// A train changes route even if that costs up to this much more. Without it the split soon freezes.
const MOST_SURCHARGE: i32 = 50;

/// A timetable with at least as many extra trains. Each thread searches on its own, and the first of the best wins.
pub fn most_trains(
    prepared: &Prepared,
    counting: &Counting,
    problem: &Arc<Problem>,
    start: Snapshot,
    control: &Control,
) -> Result<Snapshot> {
    let sets = prepared.train_sets.iter().zip(&prepared.caps);
    let alone = sets.filter(|(set, cap)| **cap > 0.0 && !prepared.study.in_mix(&prepared.study.network.routes[set[0]]));
    let routes: Vec<RouteId> = alone.map(|(set, _)| set[0]).collect();
    let bound = counting.bound(&prepared.train_sets, &prepared.caps)?;
    if routes.is_empty() || start.total_extra() >= bound {
        return Ok(start);
    }
    let trains = (start.scheduled.len() + start.total_extra() as usize) as f64;
    let budget = (prepared.study.options.effort * (trains * WORK_PER_TRAIN).min(MOST_WORK)) as u64;
    let search = |copy: usize| {
        let search = Search::new(problem.clone(), control.seed.wrapping_add(copy as u64));
        Changer::new(search, &start, &routes, counting).run(budget, bound, control)
    };
    let found: Vec<Option<Snapshot>> = (0..control.threads.min(MOST_COPIES)).into_par_iter().map(search).collect();
    Ok(found.into_iter().flatten().min_by_key(|own| Reverse(own.total_extra())).unwrap_or(start))
}

struct Changer<'a> {
    search: Search,
    /// Those whose trains may come and go.
    routes: &'a [RouteId],
    counting: &'a Counting,
    counts: Vec<u32>,
}

impl<'a> Changer<'a> {
    fn new(mut search: Search, start: &Snapshot, routes: &'a [RouteId], counting: &'a Counting) -> Self {
        let problem = search.problem.clone();
        let extra = with_ids(&start.extra).flat_map(|(route, plans)| plans.iter().map(move |plan| (route, plan)));
        let extra = extra.map(|(route, plan)| (problem.extra_demand(route), plan));
        for (demand, plan) in problem.scheduled.iter().cloned().zip(&start.scheduled).chain(extra) {
            let train = search.add_slot(demand);
            search.set(train, Some(plan.clone()));
        }
        Self { search, routes, counting, counts: start.counts() }
    }

    /// Adds a train whenever the timetable is clear, until one has had its budget. None if none was gained.
    fn run(mut self, budget: u64, bound: u32, control: &Control) -> Option<Snapshot> {
        let mut best = None;
        while self.counts.iter().sum::<u32>() < bound && self.add_a_train() && self.repair(budget, control) {
            self.search.commit();
            self.search.forget_weights();
            best = Some(self.snapshot());
        }
        best
    }

    /// On the route where it costs least. If counting has no room for it anywhere, it is added all the same:
    /// other trains may yet change route.
    fn add_a_train(&mut self) -> bool {
        let offers: Vec<_> = self.routes.iter().filter_map(|&route| self.offer(route)).collect();
        let offers = if offers.is_empty() {
            self.routes.iter().filter_map(|&route| self.any_offer(route)).collect()
        } else {
            offers
        };
        offers.into_iter().min_by_key(|(_, _, cost)| *cost).map(|(route, plan, _)| self.place(route, plan)).is_some()
    }

    fn offer(&mut self, route: RouteId) -> Option<(RouteId, Plan, i32)> {
        self.counting.refusal(&self.counts, &[route]).is_none().then(|| self.any_offer(route))?
    }

    fn any_offer(&mut self, route: RouteId) -> Option<(RouteId, Plan, i32)> {
        let (plan, cost) = self.search.priced_plan(&self.search.problem.extra_demand(route), None)?;
        Some((route, plan, cost))
    }

    fn place(&mut self, route: RouteId, plan: Plan) {
        let is_unused =
            |&train: &TrainId| self.search.slots[train].plan.is_none() && self.search.slots[train].demand.extra;
        let unused = self.search.by_route[route].iter().copied().find(is_unused);
        let train = unused.unwrap_or_else(|| self.search.add_slot(self.search.problem.extra_demand(route)));
        self.search.put_back(train, Some(plan));
        self.counts[route] += 1;
    }

    /// Returns whether the timetable is clear.
    fn repair(&mut self, budget: u64, control: &Control) -> bool {
        let until = self.search.planner.work + budget;
        let mut next_look = 0;
        while let Some((row, time)) = self.search.pick_clash() {
            let work = self.search.planner.work;
            if work >= next_look {
                if work >= until || control.should_stop() {
                    return false;
                }
                next_look = work + QUANTUM;
            }
            let train = self.search.any_occupant(row, time);
            self.move_train(train);
        }
        true
    }

    fn move_train(&mut self, train: TrainId) {
        let old = self.search.set(train, None);
        let own = self.search.replan(train, old.as_ref());
        let Demand { route, extra, .. } = self.search.slots[train].demand;
        if extra && self.routes.contains(&route) && self.search.rng.bool() {
            self.counts[route] -= 1;
            let other = self.routes[self.search.rng.usize(..self.routes.len())];
            let own_cost =
                own.as_ref().map_or(i32::MAX / 2, |(_, cost)| *cost) + self.search.rng.i32(0..=MOST_SURCHARGE);
            if let Some((other, plan, _)) = self.offer(other).filter(|(_, _, cost)| *cost < own_cost) {
                return self.place(other, plan);
            }
            self.counts[route] += 1;
        }
        self.search.put_back(train, own.map(|(plan, _)| plan).or(old));
    }

    fn snapshot(&self) -> Snapshot {
        let slots = &self.search.slots;
        let extra_of = |trains: &Vec<TrainId>| {
            trains
                .iter()
                .map(|&train| &slots[train])
                .filter(|slot| slot.demand.extra)
                .filter_map(|slot| slot.plan.clone())
                .collect()
        };
        Snapshot {
            scheduled: slots.iter().filter(|slot| !slot.demand.extra).filter_map(|slot| slot.plan.clone()).collect(),
            extra: self.search.by_route.iter().map(extra_of).collect(),
        }
    }
}
