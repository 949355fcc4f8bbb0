//! Looks for the most extra trains with a repair in which an extra train may also change its route.
//!
//! There is always one train more than the best timetable has, and nothing is ever undone. Where it cannot be made to
//! fit, the cells grow dearer until some train is cheaper on another route. So the surplus wanders to where there is room.

use super::counting::Counting;
use super::parallel_search::copies;
use super::prepared::Prepared;
use super::problem::{Demand, Plan, Problem};
use super::repair::{Search, Temper};
use super::snapshot::Snapshot;
use crate::control::Control;
use crate::ids::with_ids;
use crate::railway::ids::{RouteId, TrainId};
use rayon::prelude::*;
use std::sync::Arc;

/// The work that one more train may take at `--effort 1`. It grows with the trains of a small timetable, and with the
/// calls of a large one.
const WORK_PER_TRAIN: f64 = 5e6;
const MOST_WORK_FOR_TRAINS: f64 = 4e8;
const WORK_PER_CALL: f64 = 1.5e5;
const MOST_WORK: f64 = 6e9;
/// The copies compare their results so often in that work.
const QUANTA: f64 = 400.0;
/// A new train is tried on at most so many routes.
const MOST_OFFERS: usize = 12;

#[derive(Clone, Copy)]
struct Style {
    temper: Temper,
    /// One lifted train in so many looks at another route.
    change_every: u32,
    /// It changes even if that costs up to this much more. Without it the split soon freezes.
    most_surcharge: i32,
    /// Its weights hold what it has learnt, and may outlast a gain.
    keeps_weights: bool,
}

impl Style {
    const USUAL: Self = Self { temper: Temper::PATIENT, change_every: 8, most_surcharge: 300, keeps_weights: true };
    /// Counting sees little of the detailed rules, so where every train can move, the split is most in doubt.
    const RESTLESS: Self = Self { temper: Temper::QUICK, change_every: 2, most_surcharge: 50, keeps_weights: false };
}

/// Searches on several threads. It can go on where it ended, and its course does not depend on when it is to end.
pub struct RouteChangers<'a> {
    copies: Vec<Changer<'a>>,
    pub best: Snapshot,
    quantum: u64,
    quanta_since_a_gain: f64,
}

impl<'a> RouteChangers<'a> {
    pub fn new(
        prepared: &Prepared,
        counting: &'a Counting,
        problem: &Arc<Problem>,
        start: Snapshot,
        control: &Control,
    ) -> Self {
        let mut routes: Vec<RouteId> = prepared.routes_of(&prepared.open_sets()).into_iter().collect();
        routes.retain(|&route| !prepared.study.in_mix(&prepared.study.network.routes[route]));
        let plans = || start.scheduled.iter().chain(start.extra.iter().flatten());
        let for_trains = (plans().count() as f64 * WORK_PER_TRAIN).clamp(WORK_PER_TRAIN, MOST_WORK_FOR_TRAINS);
        let for_calls = plans().map(|plan| plan.len() as f64 * WORK_PER_CALL).sum::<f64>().min(MOST_WORK);
        let is_in_doubt = !problem.packs_from_the_start() && !prepared.study.network.detailed_rules().is_empty();
        let style = if is_in_doubt { Style::RESTLESS } else { Style::USUAL };
        let changer = |copy: usize| {
            let search = Search::new(problem.clone(), style.temper, control.seed.wrapping_add(copy as u64));
            Changer::new(search, style, &start, routes.clone(), counting)
        };
        let copies = (0..copies(problem, control)).map(changer).collect();
        Self { copies, best: start, quantum: (for_trains.max(for_calls) / QUANTA) as u64, quanta_since_a_gain: 0.0 }
    }

    /// It ends at the bound, or when one more train has had all the effort.
    pub fn search(&mut self, effort: f64, bound: u32, control: &Control) {
        while self.best.total_extra() < bound && self.quanta_since_a_gain < effort * QUANTA && !control.should_stop() {
            let found = self.best.total_extra();
            control
                .report(self.quanta_since_a_gain / (effort * QUANTA), format!("changing routes: {found} extra trains"));
            let outcomes: Vec<Attempt> = self.copies.par_iter_mut().map(|copy| copy.one_more(self.quantum)).collect();
            self.quanta_since_a_gain += 1.0;
            if let Some(winner) = outcomes.iter().position(|&outcome| outcome == Attempt::Fits) {
                self.best = self.copies[winner].snapshot();
                self.copies.par_iter_mut().for_each(|copy| copy.go_on_from(&self.best));
                self.quanta_since_a_gain = 0.0;
            } else if outcomes.iter().all(|&outcome| outcome == Attempt::HasNoPath) {
                return;
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Attempt {
    Fits,
    Clashes,
    HasNoPath,
}

struct Changer<'a> {
    search: Search,
    style: Style,
    /// Those whose trains may come and go.
    routes: Vec<RouteId>,
    counting: &'a Counting,
    counts: Vec<u32>,
    has_surplus: bool,
}

impl<'a> Changer<'a> {
    fn new(mut search: Search, style: Style, start: &Snapshot, routes: Vec<RouteId>, counting: &'a Counting) -> Self {
        for demand in search.problem.scheduled.clone() {
            search.add_slot(demand);
        }
        let mut changer = Self { search, style, routes, counting, counts: Vec::new(), has_surplus: false };
        changer.go_on_from(start);
        changer
    }

    fn go_on_from(&mut self, timetable: &Snapshot) {
        for train in (0..self.search.slots.len()).map(TrainId::from) {
            self.search.set(train, timetable.scheduled.get(usize::from(train)).cloned());
        }
        for (route, plans) in with_ids::<RouteId, _>(&timetable.extra) {
            for plan in plans {
                let train = self.unused_slot(route);
                self.search.set(train, Some(plan.clone()));
            }
        }
        self.search.commit();
        if !self.style.keeps_weights {
            self.search.forget_weights();
        }
        (self.counts, self.has_surplus) = (timetable.counts(), false);
    }

    fn one_more(&mut self, work: u64) -> Attempt {
        self.has_surplus = self.has_surplus || self.add_a_train();
        if !self.has_surplus {
            return Attempt::HasNoPath;
        }
        let until = self.search.planner.work + work;
        while let Some((row, time)) = self.search.pick_clash() {
            if self.search.planner.work >= until {
                return Attempt::Clashes;
            }
            let train = self.search.any_occupant(row, time);
            self.move_train(train);
        }
        Attempt::Fits
    }

    /// On the route where it costs least. If counting has no room for it anywhere, it is added all the same:
    /// other trains may yet change route.
    fn add_a_train(&mut self) -> bool {
        let (with_room, full): (Vec<RouteId>, Vec<RouteId>) =
            self.routes.iter().partition(|&&route| self.has_room(route));
        for mut routes in [with_room, full] {
            self.search.rng.shuffle(&mut routes);
            let offers = routes.into_iter().filter_map(|route| Some((route, self.offer(route)?)));
            if let Some((route, (plan, _))) = offers.take(MOST_OFFERS).min_by_key(|(_, (_, cost))| *cost) {
                self.place(route, plan);
                return true;
            }
        }
        false
    }

    fn has_room(&self, route: RouteId) -> bool {
        self.counting.refusal(&self.counts, &[route]).is_none()
    }

    fn offer(&mut self, route: RouteId) -> Option<(Plan, i32)> {
        self.search.priced_plan(&self.search.problem.extra_demand(route), None)
    }

    fn unused_slot(&mut self, route: RouteId) -> TrainId {
        let slots = &self.search.slots;
        let is_unused = |&train: &TrainId| slots[train].plan.is_none() && slots[train].demand.extra;
        let unused = self.search.by_route[route].iter().copied().find(is_unused);
        unused.unwrap_or_else(|| self.search.add_slot(self.search.problem.extra_demand(route)))
    }

    fn place(&mut self, route: RouteId, plan: Plan) {
        let train = self.unused_slot(route);
        self.search.put_back(train, Some(plan));
        self.counts[route] += 1;
    }

    fn move_train(&mut self, train: TrainId) {
        let old = self.search.set(train, None);
        let own = self.search.replan(train, old.as_ref());
        let Demand { route, extra, .. } = self.search.slots[train].demand;
        if extra && self.routes.contains(&route) && self.search.rng.u32(..self.style.change_every) == 0 {
            self.counts[route] -= 1;
            let other = self.routes[self.search.rng.usize(..self.routes.len())];
            let own_cost = own.as_ref().map_or(i32::MAX / 2, |(_, cost)| *cost)
                + self.search.rng.i32(0..=self.style.most_surcharge);
            let offer = if self.has_room(other) { self.offer(other) } else { None };
            if let Some((plan, _)) = offer.filter(|(_, cost)| *cost < own_cost) {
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
