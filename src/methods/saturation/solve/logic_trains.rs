//! The trains of one route as numbers and facts of a formula, and the cells that they take.
//!
//! Two trains of one route that change places at a station may as well change names, and then nobody overtakes.
//! So they are kept in order wherever that loses no timetable, which spares the solver most of its search.

use super::problem::{Demand, Horizon, Leg, Plan, Problem, RouteModel, RowId, Span, Stage, Steps};
use crate::solvers::sat::{Fact, Formula, Number};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A fact that holds if a cell is taken.
#[derive(Clone, Copy)]
pub struct Taker {
    pub fact: Fact,
    /// The train, and its lap of a repeating horizon.
    pub owner: (Fact, Steps),
}

pub type Cells = BTreeMap<(RowId, Steps), Vec<Taker>>;

pub struct Train {
    pub runs: Fact,
    /// A fact of its own, which tells it from the others.
    name: Fact,
    /// By stage: its arrival and its departure.
    pub times: Vec<[Number; 2]>,
    /// By stage: whether it stands.
    stands: Vec<Fact>,
}

impl Train {
    pub fn plan(&self, formula: &Formula) -> Plan {
        self.times.iter().map(|both| both.each_ref().map(|time| formula.value(time))).collect()
    }
}

/// The scheduled or the extra trains of one route.
#[derive(Clone, Copy)]
pub struct Kind<'a> {
    problem: &'a Problem,
    route: &'a RouteModel,
    extra: bool,
}

impl<'a> Kind<'a> {
    pub fn of(problem: &'a Problem, demand: &Demand) -> Self {
        Self { problem, route: &problem.routes[demand.route], extra: demand.extra }
    }

    fn wait_limit(self) -> Option<Steps> {
        self.route.wait_limit.filter(|_| self.extra)
    }

    /// A limit on waiting is written as one on lateness, and that is the same only where stopping costs no time.
    pub fn can_be_written(self) -> bool {
        self.wait_limit().is_none() || self.route.stages.iter().all(|stage| !stage.costly_stop)
    }

    /// No timetable needs a longer one.
    fn longest_dwell(self, at: usize) -> Steps {
        let stage = &self.route.stages[at];
        let may_come_later =
            at == 0 && self.extra && self.problem.horizon == Horizon::Ring && self.route.first_spans(true).is_empty();
        let takes_nothing_after = stage.after_standing.is_none() && stage.leg(0, 0).spans.is_empty();
        let may_go_sooner = at + 1 == self.route.stages.len() && takes_nothing_after;
        let useful = match may_come_later || may_go_sooner {
            true => stage.min_dwell.max(Steps::from(stage.passes.is_some() || stage.costly_stop)),
            false => stage.min_dwell + self.problem.width,
        };
        stage.max_dwell.min(useful)
    }

    /// About how many clauses one train takes.
    pub fn size(self, demand: &Demand) -> usize {
        let mut wait = 0;
        let mut size = 0;
        for (at, stage) in self.route.stages.iter().enumerate() {
            let most =
                if self.problem.horizon == Horizon::Closed { Some(self.problem.end()) } else { self.wait_limit() };
            wait = (wait + self.longest_dwell(at) - stage.min_dwell).min(most.unwrap_or(1 << 24).max(0));
            let spans: usize = stage.legs.iter().flatten().map(|leg| leg.spans.len()).sum();
            size += (demand.starts.len() + wait as usize) * (4 + stage.stands.len() + spans);
        }
        size
    }

    /// Its demand must leave it some time to start.
    pub fn train(self, formula: &mut Formula, demand: &Demand, runs: Fact) -> Train {
        let mut train = Train { runs, name: formula.fact(), times: Vec::new(), stands: Vec::new() };
        for (at, stage) in self.route.stages.iter().enumerate() {
            train.stands.push(match (stage.min_dwell, self.longest_dwell(at)) {
                (1.., _) => formula.always,
                (_, 0) => !formula.always,
                _ => formula.fact(),
            });
        }
        let start = formula.number(demand.starts.start, demand.starts.end - 1);
        let mut arrival = start.clone();
        for (at, stage) in self.route.stages.iter().enumerate() {
            let earliest = arrival.plus(stage.min_dwell);
            let latest = arrival.plus(self.longest_dwell(at));
            let last = latest.most().min(self.last_departure(start.most(), at)).max(earliest.least);
            let departure = match self.longest_dwell(at) == stage.min_dwell {
                true => earliest.clone(),
                false => formula.number(earliest.least, last),
            };
            formula.in_order(&[], &earliest, &departure);
            formula.in_order(&[], &departure, &latest);
            formula.in_order(&[train.stands[at]], &arrival.plus(1), &departure);
            formula.in_order(&[!train.stands[at]], &departure, &arrival);
            formula.implies(&[runs], departure.is_at_most(self.last_departure(start.most(), at)));
            let next = self.next_arrival(formula, &train, at, &departure);
            train.times.push([std::mem::replace(&mut arrival, next), departure]);
        }
        if let (Some(limit), Some([_, end])) = (self.wait_limit(), train.times.last()) {
            formula.in_order(&[runs], end, &start.plus(self.route.journey + limit));
        }
        train
    }

    /// As far as the horizon and the limit on waiting say.
    fn last_departure(self, last_start: Steps, at: usize) -> Steps {
        let stage = &self.route.stages[at];
        let soonest = stage.earliest + stage.min_dwell;
        let by_horizon = match self.problem.horizon {
            Horizon::Closed => self.problem.end() - self.route.journey + soonest,
            Horizon::Open if at == 0 => self.problem.end() - 1,
            _ => 1 << 28,
        };
        self.wait_limit().map_or(by_horizon, |limit| by_horizon.min(last_start + soonest + limit))
    }

    /// Each way of running on from a stage, with the facts that choose it.
    fn legs(self, train: &Train, at: usize) -> Vec<(Vec<Fact>, &'a Leg)> {
        let modes = |at: usize| match self.route.stages.get(at).is_some_and(|stage| stage.costly_stop) {
            true => vec![(0, vec![!train.stands[at]]), (1, vec![train.stands[at]])],
            false => vec![(0, Vec::new())],
        };
        let mut legs = Vec::new();
        for (mode, here) in modes(at) {
            for (next_mode, there) in modes(at + 1) {
                legs.push(([&here[..], &there].concat(), self.route.stages[at].leg(mode, next_mode)));
            }
        }
        legs
    }

    fn next_arrival(self, formula: &mut Formula, train: &Train, at: usize, departure: &Number) -> Number {
        let legs = self.legs(train, at);
        let runs = || legs.iter().map(|(_, leg)| leg.run);
        let [shortest, longest] = [runs().min(), runs().max()].map(Option::unwrap_or_default);
        if shortest == longest {
            return departure.plus(shortest);
        }
        let arrival = formula.number(departure.least + shortest, departure.most() + longest);
        for (chosen, leg) in &legs {
            formula.in_order(chosen, &departure.plus(leg.run), &arrival);
            formula.in_order(chosen, &arrival, &departure.plus(leg.run));
        }
        arrival
    }

    /// How many stages the trains leave in the order in which they started.
    fn stages_in_order(self) -> usize {
        let minds_who_it_is = |stage: &Stage| {
            let rows = stage.legs.iter().flatten().flat_map(|leg| &leg.spans).map(|span| &span.row);
            rows.chain(&stage.stands).chain(&stage.passes).any(|&row| self.problem.rows[row].has_both_sides)
        };
        let may_swap = self.wait_limit().is_none() && !self.route.stages.iter().any(minds_who_it_is);
        let keeps_order = |stage: &&Stage| {
            stage.min_dwell == stage.max_dwell || (may_swap && !stage.costly_stop && stage.after_standing.is_none())
        };
        self.route.stages.iter().take_while(keeps_order).count()
    }

    /// Keeps the trains in order, and enters them in the cells. A train runs only if those before it do.
    pub fn occupy(self, formula: &mut Formula, trains: &[Train], cells: &mut Cells) {
        let mut entry = Entry { problem: self.problem, formula, cells, trains };
        entry.in_turn(self.route.first_spans(self.extra), |train| &train.times[0][0]);
        let in_order = self.stages_in_order();
        for (at, stage) in self.route.stages.iter().enumerate() {
            let goes_in_turn = at < in_order && stage.has_one_leg();
            if goes_in_turn {
                entry.in_turn(&stage.leg(0, 0).spans, |train| &train.times[at][1]);
            }
            for train in trains {
                let [arrival, departure] = &train.times[at];
                for &row in &stage.stands {
                    entry.take(train, &[], row, [arrival, departure], None);
                }
                if let Some(row) = stage.passes {
                    entry.take_span(train, &[!train.stands[at]], Span { row, start: 0, len: 1 }, arrival, None);
                }
                if let Some(span) = stage.after_standing {
                    entry.take_span(train, &[train.stands[at]], span, departure, None);
                }
                for (chosen, leg) in self.legs(train, at).into_iter().filter(|_| !goes_in_turn) {
                    for &span in &leg.spans {
                        entry.take_span(train, &chosen, span, departure, None);
                    }
                }
            }
        }
    }
}

/// By step: the one fact by which all of a route's trains take a cell.
type Shared = FxHashMap<Steps, Fact>;

struct Entry<'a> {
    problem: &'a Problem,
    formula: &'a mut Formula,
    cells: &'a mut Cells,
    trains: &'a [Train],
}

impl Entry<'_> {
    /// Spans from an event that the trains have in order. They keep clear of one another by the gaps between them.
    fn in_turn(&mut self, spans: &[Span], event: impl Fn(&Train) -> &Number) {
        let trains = self.trains;
        let mut gap = 0;
        for &span in spans {
            let row = &self.problem.rows[span.row];
            if row.limit == 1 {
                gap = gap.max(span.len);
            }
            let mut shared = (!row.has_both_sides && (row.limit == 1 || row.only_bars)).then(Shared::default);
            for train in trains {
                self.take_span(train, &[], span, event(train), shared.as_mut());
            }
        }
        for pair in trains.windows(2) {
            self.formula.in_order(&[pair[1].runs], &event(&pair[0]).plus(gap), event(&pair[1]));
        }
        for train in trains.iter().filter(|_| self.problem.horizon == Horizon::Ring) {
            let next_lap = event(&trains[0]).plus(self.problem.width);
            self.formula.in_order(&[train.runs], &event(train).plus(gap), &next_lap);
        }
    }

    fn take_span(&mut self, train: &Train, chosen: &[Fact], span: Span, event: &Number, shared: Option<&mut Shared>) {
        if span.len > 0 {
            self.take(train, chosen, span.row, [&event.plus(span.start), &event.plus(span.start + span.len)], shared);
        }
    }

    fn take(
        &mut self,
        train: &Train,
        chosen: &[Fact],
        row: RowId,
        [from, until]: [&Number; 2],
        mut shared: Option<&mut Shared>,
    ) {
        let width = self.problem.width;
        for time in from.least..until.most() {
            let inside = [train.runs, from.is_at_most(time), !until.is_at_most(time)];
            if inside[1] == !inside[2] {
                continue;
            }
            let step = time.rem_euclid(width);
            let known = shared.as_ref().and_then(|shared| shared.get(&step).copied());
            let fact = known.unwrap_or_else(|| self.formula.fact());
            if known.is_none() {
                let owner = (train.name, time.div_euclid(width));
                self.cells.entry((row, step)).or_default().push(Taker { fact, owner });
            }
            if let Some(shared) = &mut shared {
                shared.insert(step, fact);
            }
            self.formula.implies(&[&inside, chosen].concat(), fact);
        }
    }
}
