//! The exact model: whole trains flowing through the time-expanded network of each route.

use super::counting::TrainSet;
use super::milp_sides;
use super::problem::{Demand, Horizon, Plan, Problem, RowId, Span, Stage, Steps, UNLIMITED};
use super::snapshot::Snapshot;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::railway::ids::RouteId;
use crate::solvers::lp::{Program, Solution, Var, Verdict};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Above this, the built-in solver does not finish in any useful time.
pub const SOLVABLE_COLUMNS: usize = 12_000;
/// Building and writing a model of this many coefficients takes about a gigabyte.
const MOST_COEFFICIENTS: usize = 12_000_000;
/// What a column costs beside its cells: its two balance rows, and its share of the states.
const COLUMN_WEIGHT: usize = 10;

fn refuse_too_big(coefficients: usize) -> Result<()> {
    if coefficients <= MOST_COEFFICIENTS {
        return Ok(());
    }
    let message = format!("the exact model would pass its size limit of {MOST_COEFFICIENTS} coefficients");
    Err(Error::too_large(message).help("use fewer --hours, a longer --step or a --zone"))
}

/// The size of a model in which no train waits, so that a hopeless one is refused before any is built.
fn size_without_waits(problem: &Problem, train_sets: &[TrainSet]) -> usize {
    let scheduled = problem.scheduled.chunk_by(|a, b| a.route == b.route).map(|same| same[0].route);
    let stages = scheduled.chain(train_sets.iter().map(|set| set[0])).flat_map(|route| &problem.routes[route].stages);
    let size = |stage: &Stage| 2 * COLUMN_WEIGHT + stage.least.iter().map(|span| span.len as usize).sum::<usize>();
    stages.map(size).sum::<usize>() * problem.end() as usize
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    stage: usize,
    departing: bool,
    mode: usize,
    time: Steps,
    /// Counted only under a wait limit.
    waited: Steps,
    /// Kept only where a train that has stood takes more than one that has passed.
    has_stood: bool,
}

struct Move {
    var: Var,
    takes: Steps,
    /// None ends the journey.
    to: Option<usize>,
}

/// The time-expanded network of one route's scheduled or extra trains.
#[derive(Default)]
struct Commodity {
    starts: Vec<(Steps, Var, usize)>,
    states: Vec<(State, Vec<Move>)>,
}

pub struct Model {
    pub program: Program,
    /// How many of each set of trains run.
    train_sets: Vec<Var>,
    scheduled: Vec<Commodity>,
    extra: BTreeMap<RouteId, Commodity>,
}

/// The columns that take each cell.
pub type Cells = BTreeMap<(RowId, Steps), Vec<(Var, f64)>>;

struct Builder<'a> {
    problem: &'a Problem,
    program: Program,
    cells: Cells,
    /// The columns with which one train takes a cell on both sides of its rule.
    own_meetings: Cells,
    coefficients: usize,
}

impl Model {
    /// The model that maximises the extra trains. `most` is an upper bound on them.
    pub fn new(problem: &Problem, train_sets: &[TrainSet], most: u32) -> Result<Self> {
        refuse_too_big(size_without_waits(problem, train_sets))?;
        let mut builder = Builder {
            coefficients: 0,
            problem,
            program: Program::default(),
            cells: Cells::new(),
            own_meetings: Cells::new(),
        };
        let count = |set: &TrainSet| builder.program.integer(set.len() as f64, 0.0, f64::from(most));
        let counts: Vec<Var> = train_sets.iter().map(count).collect();
        let mut scheduled = Vec::new();
        for demands in problem.scheduled.chunk_by(|a, b| a.route == b.route) {
            let whole = Demand { starts: 0..demands[demands.len() - 1].starts.end, ..demands[0].clone() };
            let commodity = builder.commodity(&whole, demands.len() as f64)?;
            for period in demands.chunk_by(|a, b| a.starts == b.starts) {
                let inside = commodity.starts.iter().filter(|(time, ..)| period[0].starts.contains(time));
                builder.program.exactly(inside.map(|&(_, var, _)| (var, 1.0)), period.len() as f64);
            }
            scheduled.push(commodity);
        }
        let mut extra = BTreeMap::new();
        for (set, &count) in train_sets.iter().zip(&counts) {
            for same in set.chunk_by(|a, b| a == b) {
                let commodity = builder.commodity(&problem.extra_demand(same[0]), f64::from(most))?;
                let starts = commodity.starts.iter().map(|&(_, var, _)| (var, 1.0));
                builder.program.exactly(starts.chain([(count, -(same.len() as f64))]), 0.0);
                extra.insert(same[0], commodity);
            }
        }
        milp_sides::keep_apart(&mut builder.program, problem, &builder.cells, &builder.own_meetings);
        for ((row, time), terms) in builder.cells {
            let room = f64::from(problem.room(row, time));
            if terms.iter().map(|&(var, _)| builder.program.columns[var].high).sum::<f64>() > room {
                builder.program.at_most(terms, room);
            }
        }
        Ok(Self { program: builder.program, train_sets: counts, scheduled, extra })
    }

    /// Solves with each set of trains's count in a range. Among equal totals, earlier bundles win.
    pub fn solve(&self, ranges: &[(u32, u32)], control: &Control) -> Result<Verdict> {
        let mut program = self.program.clone();
        let all = ranges.len() as f64;
        for (at, (&var, &(low, high))) in self.train_sets.iter().zip(ranges).enumerate() {
            let column = &mut program.columns[var];
            column.low = low.into();
            column.high = high.into();
            if high == low + 1 {
                column.gain += (all - at as f64) / (all * all + 1.0);
            }
        }
        program.search(control)
    }

    pub fn set_counts(&self, solution: &Solution) -> Vec<u32> {
        self.train_sets.iter().map(|&var| solution.values[var] as u32).collect()
    }

    pub fn timetable(&self, problem: &Problem, solution: &Solution) -> Snapshot {
        let mut flow = solution.values.clone();
        let scheduled = self.scheduled.iter().flat_map(|commodity| commodity.plans(&mut flow)).collect();
        let mut extra = vec![Vec::new(); problem.routes.len()];
        for (&route, commodity) in &self.extra {
            extra[route] = commodity.plans(&mut flow);
        }
        Snapshot { scheduled, extra }
    }
}

impl Commodity {
    /// Splits the flow into trains, in the order of their starts.
    fn plans(&self, flow: &mut [f64]) -> Vec<Plan> {
        let mut plans = Vec::new();
        for &(start, var, first) in &self.starts {
            for _ in 0..flow[var] as usize {
                let mut plan = Vec::<[Steps; 2]>::new();
                let mut time = start;
                let mut at = Some(first);
                while let Some((state, moves)) = at.map(|at| &self.states[at]) {
                    match plan.get_mut(state.stage) {
                        Some(times) => times[1] = time,
                        None => plan.push([time, time]),
                    }
                    let Some(next) = moves.iter().find(|next| flow[next.var] > 0.5) else { break };
                    flow[next.var] -= 1.0;
                    time += next.takes;
                    at = next.to;
                }
                plans.push(plan.into());
            }
        }
        plans
    }
}

impl Builder<'_> {
    fn column(&mut self, most: f64, spans: impl Iterator<Item = Span>) -> Option<Var> {
        let width = self.problem.width;
        let cells: Vec<_> = spans
            .flat_map(|span| (0..span.len).map(move |at| (span.row, (span.start + at).rem_euclid(width))))
            .collect();
        let room = cells.iter().map(|&(row, time)| f64::from(self.problem.room(row, time))).fold(most, f64::min);
        let var = (room > 0.0).then(|| self.program.integer(0.0, 0.0, room))?;
        self.coefficients += COLUMN_WEIGHT + cells.len();
        for cell in cells {
            self.cells.entry(cell).or_default().push((var, 1.0));
        }
        Some(var)
    }

    fn commodity(&mut self, demand: &Demand, most: f64) -> Result<Commodity> {
        let problem = self.problem;
        let route_model = &self.problem.routes[demand.route];
        let mut commodity = Commodity::default();
        let mut index = FxHashMap::<State, usize>::default();
        let mut balance: Vec<Vec<(Var, f64)>> = Vec::new();
        let mut reach =
            |state: State, var: Var, states: &mut Vec<(State, Vec<Move>)>, balance: &mut Vec<Vec<(Var, f64)>>| {
                let state = State { time: state.time % problem.width, ..state };
                let at = *index.entry(state).or_insert(states.len());
                if at == states.len() {
                    states.push((state, Vec::new()));
                    balance.push(Vec::new());
                }
                balance[at].push((var, 1.0));
                at
            };
        for (time, mode) in
            demand.starts.clone().flat_map(|time| (0..route_model.stages[0].modes()).map(move |mode| (time, mode)))
        {
            refuse_too_big(self.coefficients)?;
            if let Some(var) =
                self.column(most, route_model.first_spans(demand.extra).iter().map(|span| span.from(time)))
            {
                let state = State { stage: 0, departing: false, mode, time, waited: 0, has_stood: false };
                commodity.starts.push((time, var, reach(state, var, &mut commodity.states, &mut balance)));
            }
        }
        let mut at = 0;
        while let Some(&(state, _)) = commodity.states.get(at) {
            for (takes, next, spans) in self.moves(demand, state) {
                refuse_too_big(self.coefficients)?;
                let Some(var) = self.column(most, spans.into_iter()) else { continue };
                if !state.departing {
                    for (row, time) in milp_sides::own_meetings(problem, route_model, state.stage, takes) {
                        self.own_meetings
                            .entry((row, (state.time + time).rem_euclid(problem.width)))
                            .or_default()
                            .push((var, 1.0));
                    }
                }
                let to = next.map(|next| reach(next, var, &mut commodity.states, &mut balance));
                balance[at].push((var, -1.0));
                commodity.states[at].1.push(Move { var, takes, to });
            }
            at += 1;
        }
        for terms in balance {
            self.program.exactly(terms, 0.0);
        }
        Ok(commodity)
    }

    /// The ways on from a state. Leaving comes before holding, so that tracing a train always ends.
    fn moves(&self, demand: &Demand, state: State) -> Vec<(Steps, Option<State>, Vec<Span>)> {
        let problem = self.problem;
        let route_model = &self.problem.routes[demand.route];
        let stage = &route_model.stages[state.stage];
        let limit = route_model.wait_limit.filter(|_| demand.extra);
        let (shortest, longest) = stage.dwells(state.mode);
        // Whether a train meets itself depends on its whole dwell, so there each dwell is a move of its own.
        let holds_on = longest == UNLIMITED && stage.on_both_sides.is_empty();
        let mut moves = Vec::new();
        let stand = |dwell: Steps, wait: Steps| {
            let waited = limit.map_or(0, |_| state.waited + wait);
            let has_stood = dwell > 0 && stage.after_standing.is_some();
            let next = State { departing: true, time: state.time + dwell, waited, has_stood, ..state };
            (dwell, Some(next), stage.dwell_spans(state.time, dwell).collect())
        };
        if !state.departing {
            let last = if holds_on { shortest.max(Steps::from(stage.passes.is_some())) } else { longest };
            moves.extend(
                (shortest..=last.min(shortest + problem.width)).map(|dwell| stand(dwell, dwell - stage.min_dwell)),
            );
        } else {
            let next_stage = route_model.stages.get(state.stage + 1);
            for mode in 0..next_stage.map_or(1, |next| next.modes()) {
                let leg = stage.leg(state.mode, mode);
                let next = State {
                    stage: state.stage + 1,
                    departing: false,
                    mode,
                    time: state.time + leg.run,
                    has_stood: false,
                    ..state
                };
                let spans = leg.spans.iter().chain(stage.after_standing.iter().filter(|_| state.has_stood));
                moves.push((leg.run, next_stage.map(|_| next), spans.map(|span| span.from(state.time)).collect()));
            }
            if holds_on {
                moves.push(stand(1, 1));
            }
        }
        let allowed = |next: &State| {
            let stage = &route_model.stages[next.stage];
            let to_go = route_model.journey - stage.earliest - if next.departing { stage.min_dwell } else { 0 };
            next.waited <= limit.unwrap_or(0)
                && match problem.horizon {
                    Horizon::Ring => true,
                    Horizon::Closed => next.time + to_go <= problem.end(),
                    Horizon::Open => next.stage > 0 || next.time < problem.end(),
                }
        };
        moves.retain(|(_, next, _)| next.as_ref().is_none_or(allowed));
        moves
    }
}
