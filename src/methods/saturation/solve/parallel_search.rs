//! Several searches on copies of one timetable. They work in fixed quanta and the first in
//! order wins, so the result depends on the seed and the thread count but never on timing.

use super::problem::{Horizon, Plan, Problem, RowId};
use super::repair::{Search, Temper};
use super::snapshot::{ChangedTrains, Snapshot, TrainNumber};
use crate::control::Control;
use crate::ids::with_ids;
use crate::railway::ids::{RouteId, TrainId};
use rayon::prelude::*;
use std::sync::Arc;

/// Work that the leader does alone first. Most trains need no more.
const SOLO: u64 = 300_000;
/// Work after which an attempt is given up. A small timetable gets less.
const BUDGET: f64 = 4e8;
/// All the trains of one route share this many budgets, so that a long run of hard ones ends too.
const BUDGETS_PER_ROUTE: f64 = 3.0;
const BUDGET_PER_TRAIN: f64 = 4e6;
const LONGEST_QUANTUM: u64 = 4_000_000;
const MOST_COPIES: usize = 8;
/// All copies together stay under this many cells, at four bytes each.
const CELLS_FOR_COPIES: usize = 250_000_000;

#[derive(Clone, Copy, Debug)]
pub struct Failure {
    /// The row that was overfull most often.
    pub row: Option<RowId>,
    pub out_of_time: bool,
}

pub struct ParallelSearch {
    pub leader: Search,
    /// Made when first needed.
    helpers: Vec<Search>,
    copies: usize,
    /// Trains that the helpers have not caught up on.
    stale: Vec<TrainId>,
    /// Trains that may have changed since `take_news`.
    changed_trains: Vec<TrainId>,
    /// By train. Reserves and unused trains have none.
    numbers: Vec<Option<TrainNumber>>,
    /// By route, in the order of acceptance.
    accepted: Vec<Vec<TrainId>>,
    reserves: Vec<Vec<TrainId>>,
    unused: Vec<Vec<TrainId>>,
    effort: f64,
    /// By route: the budgets that its trains have used.
    used: Vec<f64>,
    last_spent: u64,
}

/// How many searches work side by side.
pub fn copies(problem: &Problem, control: &Control) -> usize {
    let cells = problem.rows.len() * problem.width as usize;
    control.threads.min(MOST_COPIES).min(CELLS_FOR_COPIES / cells.max(1)).max(1)
}

impl ParallelSearch {
    /// Starts from a timetable, which may be empty.
    pub fn new(problem: Arc<Problem>, from: &Snapshot, effort: f64, control: &Control) -> Self {
        let routes = problem.routes.len();

        let mut leader = Search::new(problem.clone(), Temper::usual_for(&problem), control.seed);
        for demand in &problem.scheduled {
            leader.add_slot(demand.clone());
        }
        let mut numbers = problem.scheduled_numbers().map(Some).collect::<Vec<_>>();
        let mut accepted = vec![Vec::new(); routes];
        for (train, plan) in with_ids(&from.scheduled) {
            leader.set(train, Some(plan.clone()));
        }
        for (route, plans) in with_ids::<RouteId, _>(&from.extra) {
            for (nth, plan) in plans.iter().enumerate() {
                let train = leader.add_slot(problem.extra_demand(route));
                leader.set(train, Some(plan.clone()));
                numbers.push(Some(TrainNumber { extra: true, route, nth }));
                accepted[route].push(train);
            }
        }
        let changed_trains = leader.commit();
        let copies = copies(&problem, control);
        let by_route = vec![Vec::new(); routes];
        Self {
            leader,
            helpers: Vec::new(),
            copies,
            stale: Vec::new(),
            changed_trains,
            numbers,
            accepted,
            reserves: by_route.clone(),
            unused: by_route,
            effort,
            used: vec![0.0; routes],
            last_spent: 0,
        }
    }

    pub fn problem(&self) -> &Arc<Problem> {
        &self.leader.problem
    }

    pub fn counts(&self) -> Vec<u32> {
        self.accepted.iter().map(|trains| trains.len() as u32).collect()
    }

    pub fn snapshot(&self) -> Snapshot {
        let plan = |&train: &TrainId| self.leader.slots[train].plan.clone();
        Snapshot {
            scheduled: self.leader.slots[..self.problem().scheduled.len()]
                .iter()
                .filter_map(|slot| slot.plan.clone())
                .collect(),
            extra: self.accepted.iter().map(|trains| trains.iter().filter_map(plan).collect()).collect(),
        }
    }

    pub fn number(&self, train: TrainId) -> Option<TrainNumber> {
        self.numbers.get(usize::from(train)).copied().flatten()
    }

    /// What may have changed since the last call. A new team gives all its trains.
    pub fn take_changed(&mut self) -> ChangedTrains {
        let numbered = |train: TrainId| Some((self.number(train)?, self.leader.slots[train].plan.clone()?));
        let mut changed_trains: Vec<(TrainNumber, Plan)> =
            self.changed_trains.iter().copied().filter_map(numbered).collect();
        changed_trains.sort_unstable_by_key(|(number, _)| *number);
        changed_trains.dedup_by_key(|(number, _)| *number);
        self.changed_trains.clear();
        ChangedTrains { counts: self.counts(), trains: changed_trains }
    }

    /// Turns every extra train into a reserve, for the iterations to draw on.
    pub fn hold_in_reserve(&mut self) {
        std::mem::swap(&mut self.accepted, &mut self.reserves);
        for &train in self.reserves.iter().flatten() {
            self.leader.slots[train].reserve = true;
            self.numbers[train] = None;
        }
    }

    pub fn accept_reserves(&mut self) {
        for route in (0..self.reserves.len()).map(RouteId::from) {
            while self.accept_reserve(route) {}
        }
    }

    /// False if the route has none left that has kept its place.
    pub fn accept_reserve(&mut self, route: RouteId) -> bool {
        while let Some(train) = self.reserves[route].pop() {
            self.leader.slots[train].reserve = false;
            self.stale.push(train);
            if self.leader.slots[train].plan.is_some() {
                self.accept(route, train);
                return true;
            }
            self.unused[route].push(train);
        }
        false
    }

    pub fn drop_reserves(&mut self, route: RouteId) {
        for train in std::mem::take(&mut self.reserves[route]) {
            self.retire(train);
        }
    }

    /// Takes one of a route's extra trains out of the timetable.
    pub fn remove(&mut self, route: RouteId) {
        let at = self.leader.rng.usize(..self.accepted[route].len());
        let train = self.accepted[route].swap_remove(at);
        if let Some(&moved) = self.accepted[route].get(at) {
            self.numbers[moved] = self.numbers[train];
            self.changed_trains.push(moved);
        }
        self.retire(train);
    }

    fn accept(&mut self, route: RouteId, train: TrainId) {
        self.numbers.resize(self.leader.slots.len(), None);
        self.numbers[train] = Some(TrainNumber { extra: true, route, nth: self.accepted[route].len() });
        self.accepted[route].push(train);
        self.changed_trains.push(train);
    }

    fn commit(&mut self) {
        let changed = self.leader.commit();
        self.changed_trains.extend(&changed);
        self.stale.extend(changed);
    }

    fn retire(&mut self, train: TrainId) {
        self.numbers[train] = None;
        self.leader.set(train, None);
        self.leader.slots[train].reserve = false;
        self.commit();
        self.unused[self.leader.slots[train].demand.route].push(train);
    }

    /// Takes out the trains that meet a closure or the horizon's end, which a repeated pattern knows nothing of.
    pub fn clear_misfits(&mut self) {
        let problem = self.problem().clone();
        for train in (0..self.leader.slots.len()).map(TrainId::from) {
            let slot = &self.leader.slots[train];
            let (route_model, Some(plan)) = (&problem.routes[slot.demand.route], &slot.plan) else { continue };
            let mut barred = problem.horizon == Horizon::Closed && plan[plan.len() - 1][1] > problem.end();
            route_model.visit(plan, slot.demand.extra, |span| {
                barred |= problem.rows[span.row].room.is_some() && self.leader.grid.overfull(span).next().is_some();
            });
            if barred {
                self.leader.set(train, None);
            }
        }
        self.commit();
    }

    /// Timetables the scheduled trains that have no plan.
    pub fn schedule(&mut self, patience: f64, control: &Control) -> Result<(), Failure> {
        let all = (0..self.problem().scheduled.len()).map(TrainId::from);
        let trains: Vec<TrainId> = all.filter(|&train| self.leader.slots[train].plan.is_none()).collect();
        self.attempt(&trains, patience * (1.0 + trains.len() as f64 / 500.0), control)
    }

    /// Adds a train on each of the routes, or on none. It may use a share of the time that is left.
    pub fn add(&mut self, routes: &[RouteId], share_of_time: f64, control: &Control) -> Result<(), Failure> {
        let in_reserve =
            |route: RouteId| self.reserves[route].iter().filter(|&&train| self.leader.slots[train].plan.is_some());
        let has_all = || routes.chunk_by(|a, b| a == b).all(|same| in_reserve(same[0]).count() >= same.len());
        if (routes.len() == 1 || has_all()) && routes.iter().all(|&route| self.accept_reserve(route)) {
            return Ok(());
        }
        if control.is_cancelled() && control.should_stop() {
            return Err(Failure { row: None, out_of_time: true });
        }
        let problem = self.problem().clone();
        let slot = |&route: &RouteId| {
            self.unused[route].pop().unwrap_or_else(|| self.leader.add_slot(problem.extra_demand(route)))
        };
        let trains: Vec<TrainId> = routes.iter().map(slot).collect();
        let size = (routes.len() as f64).sqrt();
        let patience = size * (BUDGETS_PER_ROUTE - self.used[routes[0]]).clamp(0.0, 1.0);
        let outcome = self.attempt(&trains, patience, &control.with_share_of_time(share_of_time));
        self.used[routes[0]] += self.last_spent as f64 / (size * self.effort * BUDGET);
        for (&route, train) in routes.iter().zip(trains) {
            if outcome.is_ok() { self.accept(route, train) } else { self.unused[route].push(train) }
        }
        outcome
    }

    fn attempt(&mut self, trains: &[TrainId], patience: f64, control: &Control) -> Result<(), Failure> {
        let size = self.leader.slots.len() as f64;
        let budget = (self.effort * patience * (size * BUDGET_PER_TRAIN).min(BUDGET)) as u64;
        self.leader.blame.fill(0);
        let mut placed = 0;
        while placed < trains.len()
            && (placed % 256 != 255 || !control.should_stop())
            && self.leader.insert(trains[placed])
        {
            placed += 1;
        }
        let mut spent = 0;
        let mut quantum = SOLO;
        let mut in_step = false;
        let mut winner =
            (placed == trains.len() && self.leader.repair(SOLO * trains.len().min(1000) as u64, false)).then_some(0);
        while winner.is_none() && placed == trains.len() && spent < budget && !control.should_stop() {
            if !std::mem::replace(&mut in_step, true) {
                self.catch_up();
            }
            let may_evict = spent > budget.min((self.effort * BUDGET) as u64) / 2;
            let mut searches: Vec<&mut Search> = [&mut self.leader].into_iter().chain(&mut self.helpers).collect();
            let cleared: Vec<bool> = searches.par_iter_mut().map(|search| search.repair(quantum, may_evict)).collect();
            winner = cleared.iter().position(|&cleared| cleared);
            spent += quantum * cleared.len() as u64;
            quantum = (spent / 16).clamp(SOLO, LONGEST_QUANTUM);
        }
        self.last_spent = spent;
        if let Some(helper) = winner.and_then(|winner| winner.checked_sub(1)) {
            std::mem::swap(&mut self.leader, &mut self.helpers[helper]);
        }
        self.helpers.iter_mut().for_each(Search::roll_back);
        [&mut self.leader].into_iter().chain(&mut self.helpers).for_each(Search::forget_weights);
        if winner.is_some() {
            self.commit();
            return Ok(());
        }
        self.leader.roll_back();
        let row =
            with_ids::<RowId, _>(&self.leader.blame).filter(|(_, blame)| **blame > 0).max_by_key(|(_, blame)| **blame);
        Err(Failure { row: row.map(|(row, _)| row), out_of_time: spent < budget && control.should_stop() })
    }

    /// Brings the helpers to the leader's timetable, with the attempt in hand still open.
    fn catch_up(&mut self) {
        let open = self.leader.open_changes();
        while self.helpers.len() + 1 < self.copies {
            let mut helper = self.leader.clone();
            helper.rng = self.leader.rng.fork();
            helper.roll_back();
            self.helpers.push(helper);
        }
        self.stale.sort_unstable();
        self.stale.dedup();
        for helper in &mut self.helpers {
            for slot in &self.leader.slots[helper.slots.len()..] {
                helper.add_slot(slot.demand.clone());
            }
            for &train in &self.stale {
                helper.set(train, self.leader.slots[train].plan.clone());
                helper.slots[train].reserve = self.leader.slots[train].reserve;
            }
            for (train, before) in &open {
                helper.set(*train, before.clone());
            }
            helper.commit();
            for &(train, _) in &open {
                helper.set(train, self.leader.slots[train].plan.clone());
            }
            helper.blame.fill(0);
        }
        self.stale.clear();
    }

    pub fn squeeze(&mut self, keep_going: impl Fn() -> bool) {
        crate::methods::saturation::solve::squeeze::squeeze(&mut self.leader, keep_going);
        self.commit();
    }
}
