//! One thread's timetable, and the repair that clears its overfull cells.

use super::grid::{BASE_WEIGHT, Grid};
use super::planner::{Goal, Planner, Query, WIDEST};
use super::problem::{Demand, Horizon, Plan, Problem, RowId, Span, Steps, UNLIMITED};
use crate::railway::ids::TrainId;
use std::sync::Arc;

/// How a repair weighs clashes against waiting, and how far it looks.
#[derive(Clone, Copy)]
pub struct Temper {
    /// Of a cell that has not been in trouble. A step of waiting costs 1.
    base_weight: i16,
    bump: i16,
    heaviest: i16,
    /// Repairs between two fadings of the weights.
    fade_every: u64,
    /// How far a replanned train's start may move, and how much longer it may wait at most, in minutes.
    reach: Steps,
    more_waiting: Steps,
}

impl Temper {
    /// It was chosen over corridors, meshes and single-track lines. The results are flat round it,
    /// except that a bump near the base weight makes the search much worse.
    pub const QUICK: Self =
        Self { base_weight: BASE_WEIGHT, bump: 2, heaviest: 2000, fade_every: 50, reach: 30, more_waiting: 0 };
    /// Between fixed trains the last paths wait for hours, so a clash must cost more than that.
    pub const PATIENT: Self =
        Self { base_weight: 100, bump: 50, heaviest: 5000, fade_every: 500, reach: 45, more_waiting: 40 };

    pub fn usual_for(problem: &Problem) -> Self {
        if problem.horizon == Horizon::Open && !problem.is_of_format_1 { Self::PATIENT } else { Self::QUICK }
    }
}

/// In minutes. A replanned train may always wait so long.
const SLACK: Steps = 15;
/// One replanning in so many looks at the whole horizon.
const FAR_EVERY: u32 = 16;
/// Where reserves may be given up, one in so many that are in the way is.
const EVICT_EVERY: u32 = 100;

#[derive(Clone)]
pub struct Slot {
    pub demand: Demand,
    pub plan: Option<Plan>,
    /// It keeps a place for a later iteration, and must give way to a train that is due now.
    pub reserve: bool,
    journaled: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Occupant {
    pub train: TrainId,
    /// In the train's own plan, which on a ring may be some laps on.
    time: Steps,
}

#[derive(Clone)]
pub struct Search {
    pub problem: Arc<Problem>,
    pub grid: Grid,
    temper: Temper,
    pub slots: Vec<Slot>,
    pub by_route: Vec<Vec<TrainId>>,
    /// Every overfull cell lies in one of these. Some may have been cleared since.
    clashes: Vec<Span>,
    /// What each changed train was before this attempt.
    journal: Vec<(TrainId, Option<Plan>)>,
    /// The cells whose weight is raised.
    heavy: Vec<usize>,
    /// How often each row stayed overfull.
    pub blame: Vec<u32>,
    repairs: u64,
    /// By route: no free path starts before this.
    frontier: Vec<Steps>,
    pub planner: Planner,
    pub rng: fastrand::Rng,
    occupants: Vec<Occupant>,
}

impl Search {
    pub fn new(problem: Arc<Problem>, temper: Temper, seed: u64) -> Self {
        let mut grid = Grid::new(&problem);
        grid.weight.iter_mut().filter(|weight| **weight == BASE_WEIGHT).for_each(|weight| *weight = temper.base_weight);
        Self {
            grid,
            temper,
            slots: Vec::new(),
            by_route: vec![Vec::new(); problem.routes.len()],
            clashes: Vec::new(),
            journal: Vec::new(),
            heavy: Vec::new(),
            blame: vec![0; problem.rows.len()],
            repairs: 0,
            frontier: vec![0; problem.routes.len()],
            planner: Planner::default(),
            rng: fastrand::Rng::with_seed(seed),
            occupants: Vec::new(),
            problem,
        }
    }

    pub fn add_slot(&mut self, demand: Demand) -> TrainId {
        let train = TrainId::from(self.slots.len());
        self.by_route[demand.route].push(train);
        self.slots.push(Slot { demand, plan: None, reserve: false, journaled: false });
        train
    }

    /// Gives a train another plan or none, even if that overfills cells. Returns the old one.
    pub fn set(&mut self, train: TrainId, plan: Option<Plan>) -> Option<Plan> {
        let slot = &mut self.slots[train];
        let route_model = &self.problem.routes[slot.demand.route];
        let extra = slot.demand.extra;
        let old = std::mem::replace(&mut slot.plan, plan);
        if let Some(old) = &old {
            route_model.visit(old, extra, |span| self.grid.release(span));
        }
        let known = self.clashes.len();
        if let Some(new) = &slot.plan {
            route_model.visit(new, extra, |span| self.clashes.extend(self.grid.take(span).then_some(span)));
        }
        if !std::mem::replace(&mut slot.journaled, true) {
            self.journal.push((train, old.clone()));
        }
        for at in (known..self.clashes.len()).rev() {
            let span = self.clashes[at];
            if self.problem.rows[span.row].has_both_sides && self.times_of_two_trains(span).is_empty() {
                self.clashes.swap_remove(at);
            }
        }
        old
    }

    /// Keeps the changes, and returns the trains that they touched.
    pub fn commit(&mut self) -> Vec<TrainId> {
        self.clashes.clear();
        for &(train, _) in &self.journal {
            self.slots[train].journaled = false;
        }
        self.journal.drain(..).map(|(train, _)| train).collect()
    }

    /// The trains changed since the last commit, with what they were then.
    pub fn open_changes(&self) -> Vec<(TrainId, Option<Plan>)> {
        self.journal.clone()
    }

    pub fn roll_back(&mut self) {
        for at in 0..self.journal.len() {
            let (train, before) = self.journal[at].clone();
            self.set(train, before);
        }
        self.commit();
    }

    pub fn forget_weights(&mut self) {
        for cell in self.heavy.drain(..) {
            self.grid.weight[cell] = self.temper.base_weight;
        }
    }

    /// The cheapest plan for a train that is off the grid: near its old one, or else anywhere.
    pub fn cheapest_for(&mut self, demand: &Demand, old: Option<&Plan>) -> Option<Plan> {
        Some(self.priced_plan(demand, old)?.0)
    }

    /// The same, with its cost.
    pub fn priced_plan(&mut self, demand: &Demand, old: Option<&Plan>) -> Option<(Plan, i32)> {
        let problem = &*self.problem;
        let route_model = &problem.routes[demand.route];
        let whole = demand.starts.clone();
        let (starts, slack) = match old {
            Some(old) => {
                let start = old[0][0];
                let reach = problem.minutes(self.temper.reach);
                let more_waiting = problem.minutes(self.temper.more_waiting).min(route_model.journey / 4);
                let near = problem.starts_within(demand, start - reach..start + reach);
                (
                    if whole.len() as Steps <= 2 * reach { whole } else { near },
                    (route_model.lateness(old) + more_waiting).max(problem.minutes(SLACK)),
                )
            }
            None => {
                let spare = (whole.len() as Steps - WIDEST / 2).max(0);
                let first = whole.start + self.rng.i32(0..=spare);
                (
                    first..whole.end.min(first + WIDEST / 2),
                    route_model.wait_limit.filter(|_| demand.extra).unwrap_or(problem.hour),
                )
            }
        };
        let slack = (slack + 2 * route_model.stop_cost).min(route_model.slack(demand.extra, UNLIMITED));
        let query = Query {
            route_model,
            extra: demand.extra,
            starts,
            slack,
            wait_cost: 1,
            goal: Goal::Cheap(self.rng.u32(1..)),
        };
        let (plan, cost) = self.planner.plan(problem, &self.grid, &query)?;
        Some((problem.in_first_lap(plan), cost))
    }

    /// Where only extra trains move, they are first packed from the start of the window, which leaves no useless gaps.
    fn earliest_free(&mut self, train: TrainId) -> Option<Plan> {
        let problem = &*self.problem;
        let demand = &self.slots[train].demand;
        let route_model = &problem.routes[demand.route];
        let first = &mut self.frontier[demand.route];
        while problem.packs_from_the_start() && *first < demand.starts.end {
            let starts = *first..demand.starts.end.min(*first + problem.hour / 2);
            // A narrow window is much cheaper, and a path found in it is the earliest of all too.
            let narrow = problem.hour / 2;
            let most = route_model.slack(true, UNLIMITED);
            let free = (4 * narrow < most).then_some(narrow).into_iter().chain([most]).find_map(|slack| {
                let query = Query {
                    route_model,
                    extra: true,
                    starts: starts.clone(),
                    slack,
                    wait_cost: 0,
                    goal: Goal::Earliest,
                };
                self.planner.plan(problem, &self.grid, &query)
            });
            *first = free.as_ref().map_or(starts.end, |(plan, _)| plan[0][0].min(starts.end - 1));
            if let Some((plan, _)) = free {
                return Some(plan);
            }
        }
        None
    }

    /// Places a train at its cheapest, clashes and all. False if the horizon has no place for it.
    pub fn insert(&mut self, train: TrainId) -> bool {
        let plan = self.earliest_free(train).or_else(|| self.cheapest_for(&self.slots[train].demand.clone(), None));
        self.set(train, plan);
        self.slots[train].plan.is_some()
    }

    /// An overfull cell, by row and time, or none if the timetable is clear.
    pub fn pick_clash(&mut self) -> Option<(RowId, Steps)> {
        while !self.clashes.is_empty() {
            let at = self.rng.usize(..self.clashes.len());
            let span = self.clashes[at];
            let time = if self.problem.rows[span.row].has_both_sides {
                let times = self.times_of_two_trains(span);
                self.rng.choice(times)
            } else {
                let count = self.grid.overfull(span).count();
                self.grid.overfull(span).nth(self.rng.usize(..count.max(1))).map(|cell| self.time_of(span.row, cell))
            };
            match time {
                Some(time) => return Some((span.row, time)),
                None => _ = self.clashes.swap_remove(at),
            }
        }
        None
    }

    fn time_of(&self, row: RowId, cell: usize) -> Steps {
        (cell - usize::from(row) * self.problem.width as usize) as Steps
    }

    /// The times in a span at which both sides of its rule are taken, and not just by one run of one train.
    fn times_of_two_trains(&mut self, span: Span) -> Vec<Steps> {
        let mut times: Vec<Steps> = self.grid.overfull(span).map(|cell| self.time_of(span.row, cell)).collect();
        times.retain(|&time| self.occupants(span.row, time).windows(2).any(|pair| pair[0] != pair[1]));
        times
    }

    /// The movable trains that take a cell, on either side of its rule.
    pub fn occupants(&mut self, row: RowId, time: Steps) -> &[Occupant] {
        self.occupants.clear();
        for row in [row].into_iter().chain(self.problem.rows[row].opposite) {
            self.add_occupants(row, time);
        }
        &self.occupants
    }

    fn add_occupants(&mut self, row: RowId, time: Steps) {
        let problem = &*self.problem;
        let width = problem.width;
        for &(route, at) in &problem.rows[row].users {
            let route_model = &problem.routes[route];
            let stage = &route_model.stages[at];
            let on_legs = stage.legs.iter().flatten().flat_map(|leg| &leg.spans);
            let spans = on_legs.chain(&route_model.start_spans).chain(&stage.after_standing);
            let reach = spans.filter(|span| span.row == row).map(|span| span.start + span.len).max().unwrap_or(1);
            // A span may start a step before the arrival.
            let near = |plan: &&Plan| (time + 1 - plan[at][0]).rem_euclid(width) <= plan[at][1] - plan[at][0] + reach;
            for &train in &self.by_route[route] {
                let Some(plan) = self.slots[train].plan.as_ref().filter(near) else { continue };
                let known = self.occupants.len();
                route_model.visit_stage(plan, self.slots[train].demand.extra, at, |span| {
                    if span.row == row {
                        let first = span.start + (time - span.start).rem_euclid(width);
                        let times = (first..span.start + span.len).step_by(width as usize);
                        self.occupants.extend(times.map(|time| Occupant { train, time }));
                    }
                });
                // Only a train that may meet itself needs each of its times.
                if !problem.rows[row].has_both_sides {
                    self.occupants.truncate(known + 1);
                }
            }
            self.planner.work += 24 * self.by_route[route].len() as u64;
        }
    }

    /// Moves trains out of overfull cells until none is left, or the work is spent. Returns whether none is.
    pub fn repair(&mut self, work: u64, may_evict: bool) -> bool {
        let until = self.planner.work + work;
        while let Some((row, time)) = self.pick_clash() {
            if self.planner.work >= until {
                return false;
            }
            let train = self.any_occupant(row, time);
            let old = self.set(train, None);
            if may_evict && self.slots[train].reserve && self.rng.u32(..EVICT_EVERY) == 0 {
                continue;
            }
            let plan = self.replan(train, old.as_ref()).map(|(plan, _)| plan).or(old);
            self.put_back(train, plan);
        }
        true
    }

    pub fn any_occupant(&mut self, row: RowId, time: Steps) -> TrainId {
        let choice = self.rng.usize(..);
        let occupants = self.occupants(row, time);
        occupants[choice % occupants.len()].train
    }

    /// The cheapest plan for a train that has been lifted, and its cost: mostly near its old one, and now and then anywhere.
    pub fn replan(&mut self, train: TrainId, old: Option<&Plan>) -> Option<(Plan, i32)> {
        let demand = self.slots[train].demand.clone();
        let far = demand.extra && self.rng.u32(..FAR_EVERY) == 0;
        self.priced_plan(&demand, old.filter(|_| !far))
    }

    /// Ends a repair.
    pub fn put_back(&mut self, train: TrainId, plan: Option<Plan>) {
        let known = self.clashes.len();
        self.set(train, plan);
        self.raise_weights(known);
    }

    /// Makes the cells that the last move left overfull dearer, and now and then lets all weights fade.
    fn raise_weights(&mut self, first_new: usize) {
        let Temper { base_weight, bump, heaviest, fade_every, .. } = self.temper;
        for &span in &self.clashes[first_new..] {
            self.blame[span.row] += 1;
            for cell in self.grid.pieces(span).flatten() {
                if !self.grid.is_overfull(span.row, cell) {
                    continue;
                }
                for cell in [cell].into_iter().chain(self.grid.opposite_cell(span.row, cell)) {
                    let weight = &mut self.grid.weight[cell];
                    if *weight == base_weight {
                        self.heavy.push(cell);
                    }
                    if *weight < heaviest {
                        *weight += bump;
                    }
                }
            }
        }
        self.repairs += 1;
        if self.repairs.is_multiple_of(fade_every) {
            self.heavy.retain(|&cell| {
                let weight = &mut self.grid.weight[cell];
                *weight -= (*weight - base_weight + 7) / 8;
                *weight > base_weight
            });
            self.clashes.sort_unstable_by_key(|span| (span.row, span.start, span.len));
            self.clashes.dedup();
        }
    }

    /// Gives a train of a clear timetable another plan, unless that would overfill a cell.
    pub fn move_if_free(&mut self, train: TrainId, plan: Plan) {
        let old = self.set(train, Some(plan));
        if !self.clashes.is_empty() {
            self.set(train, old);
            self.clashes.clear();
        }
    }
}
