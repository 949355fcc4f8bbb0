//! The rules as rows of (resource, step) cells with a limit, and each route as the cells that it takes.
//! Times and durations in this solver are whole steps from the start of the horizon.

use crate::ids::{Name, id_type};
use crate::railway::ids::RouteId;
use crate::railway::occupation::claim::Manner;
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use std::collections::BTreeSet;
use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

id_type!(RowId);

pub type Steps = i32;
pub const UNLIMITED: Steps = 1 << 28;

/// A train's arrival and departure at each stage.
pub type Plan = Arc<[[Steps; 2]]>;

/// What a row's cells say of its resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// It is held.
    Held,
    /// A train has just passed this checkpoint of a line. The first is the entry.
    Checkpoint(Steps),
    /// A claim of this length and manner may start here and keep clear of the fixed trains.
    /// On a resource that is shared by pair, it may be in force here.
    ClearOfFixed(Steps, Manner),
    /// Claims of one manner, which keep out of the way of those of another.
    Side(Side),
}

/// A rule between two manners has a row for each. A cell takes any number of trains, but never on both sides.
/// With the same manner twice there is one row, which takes one train.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Side {
    pub own: Manner,
    pub other: Manner,
    /// Some rules need several pairs of rows, such as one for each checkpoint.
    pub pair: Steps,
}

impl Side {
    pub fn opposite(self) -> Self {
        Self { own: self.other, other: self.own, ..self }
    }
}

pub struct Row {
    pub resource: Resource,
    pub role: Role,
    /// It only says when trains may not come, and so holds any number of them.
    pub only_bars: bool,
    /// The bounds count the time that trains take of it.
    pub is_counted: bool,
    /// The other side of a rule between two manners.
    pub opposite: Option<RowId>,
    /// One train may take both sides, as with its arrival and its departure. It is never in its own way.
    pub has_both_sides: bool,
    pub limit: i16,
    /// The stages that may take cells of this row.
    pub users: Vec<(RouteId, usize)>,
    /// The room in each cell, where fixed trains or closures take some.
    pub room: Option<Vec<i16>>,
    /// The manners of the fixed trains that bar it.
    pub fixed_manners: BTreeSet<Manner>,
    /// When each fixed train holds it.
    pub holders: Vec<(Range<Seconds>, Name)>,
}

/// A run of cells in one row. In a `RouteModel`, `start` counts from an arrival or departure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub row: RowId,
    pub start: Steps,
    pub len: Steps,
}

impl Span {
    pub fn from(self, time: Steps) -> Self {
        Self { start: self.start + time, ..self }
    }
}

/// From one departure to the next arrival. The last stage's leg has no run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Leg {
    pub run: Steps,
    pub spans: Vec<Span>,
}

#[derive(Clone, Debug, Default)]
pub struct Stage {
    /// The earliest arrival, from the train's start.
    pub earliest: Steps,
    pub min_dwell: Steps,
    pub max_dwell: Steps,
    /// Rows held while the train stands.
    pub stands: Vec<RowId>,
    /// A row held for one step by a train that does not stand.
    pub passes: Option<RowId>,
    /// Taken from its departure by a train that has stood here, though it need not.
    pub after_standing: Option<Span>,
    /// The rows of which one call here takes both sides.
    pub on_both_sides: Vec<RowId>,
    /// Stopping here costs running time, so passing and stopping are two modes.
    pub costly_stop: bool,
    /// By this stage's mode and the next one's: see `leg`.
    pub legs: [Option<Leg>; 4],
    /// What every train takes at the least, from its departure. Only the bounds read it.
    pub least: Vec<Span>,
}

impl Stage {
    pub fn modes(&self) -> usize {
        1 + usize::from(self.costly_stop)
    }

    pub fn has_one_leg(&self) -> bool {
        self.legs.iter().flatten().count() == 1
    }

    /// All but its place in the route. Trains meet the same rules at stages where this is equal.
    pub fn rules(&self) -> impl Copy + Eq + Hash + use<'_> {
        (self.min_dwell, self.max_dwell, &self.stands, self.passes, self.after_standing, &self.legs, &self.least)
    }

    pub fn mode(&self, [arrival, departure]: [Steps; 2]) -> usize {
        usize::from(self.costly_stop && departure > arrival)
    }

    pub fn dwells(&self, mode: usize) -> (Steps, Steps) {
        match (self.costly_stop, mode) {
            (false, _) => (self.min_dwell, self.max_dwell),
            (true, 0) => (0, 0),
            (true, _) => (1, self.max_dwell),
        }
    }

    pub fn leg(&self, mode: usize, next_mode: usize) -> &Leg {
        self.legs[2 * mode + next_mode].as_ref().expect("a leg for each pair of modes")
    }

    pub fn dwell_spans(&self, arrival: Steps, dwell: Steps) -> impl Iterator<Item = Span> {
        let rows = if dwell == 0 { self.passes.as_slice() } else { &self.stands };
        rows.iter().map(move |&row| Span { row, start: arrival, len: dwell.max(1) })
    }
}

/// A route, ready for planning.
#[derive(Clone, Debug, Default)]
pub struct RouteModel {
    pub stages: Vec<Stage>,
    /// Taken at the first arrival. The first `spacing` of them only by scheduled trains.
    pub start_spans: Vec<Span>,
    pub spacing: usize,
    pub journey: Steps,
    /// What one costly stop adds to the running time.
    pub stop_cost: Steps,
    /// What is left for an extra train beyond its stages' minimum dwells. Below zero, none can run.
    pub wait_limit: Option<Steps>,
    pub takes_extra_trains: bool,
}

impl RouteModel {
    pub fn first_spans(&self, extra: bool) -> &[Span] {
        &self.start_spans[if extra { self.spacing } else { 0 }..]
    }

    /// The cells that a train takes from its arrival at a stage up to its next arrival.
    pub fn visit_stage(&self, plan: &[[Steps; 2]], extra: bool, at: usize, mut visit: impl FnMut(Span)) {
        let stage = &self.stages[at];
        let [arrival, departure] = plan[at];
        if at == 0 {
            for span in self.first_spans(extra) {
                visit(span.from(arrival));
            }
        }
        stage.dwell_spans(arrival, departure - arrival).for_each(&mut visit);
        if let Some(span) = stage.after_standing.filter(|_| departure > arrival) {
            visit(span.from(departure));
        }
        let next_mode = self.stages.get(at + 1).map_or(0, |next| next.mode(plan[at + 1]));
        for span in &stage.leg(stage.mode(plan[at]), next_mode).spans {
            visit(span.from(departure));
        }
    }

    pub fn visit(&self, plan: &[[Steps; 2]], extra: bool, mut visit: impl FnMut(Span)) {
        for at in 0..self.stages.len() {
            self.visit_stage(plan, extra, at, &mut visit);
        }
    }

    pub fn waiting(&self, plan: &[[Steps; 2]]) -> Steps {
        self.stages.iter().zip(plan).map(|(stage, [arrival, departure])| departure - arrival - stage.min_dwell).sum()
    }

    /// How far a train ends behind its fastest run.
    pub fn lateness(&self, plan: &[[Steps; 2]]) -> Steps {
        plan[plan.len() - 1][1] - plan[0][0] - self.journey
    }

    /// The most that a train can fall behind its fastest run, if no single wait passes `longest_wait`.
    pub fn slack(&self, extra: bool, longest_wait: Steps) -> Steps {
        let waits = self.stages.iter().map(|stage| i64::from((stage.max_dwell - stage.min_dwell).min(longest_wait)));
        let waits = waits.sum::<i64>().min(self.wait_limit.filter(|_| extra).unwrap_or(UNLIMITED).into()) as Steps;
        waits + self.stop_cost * self.stages.iter().filter(|stage| stage.costly_stop).count() as Steps
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Horizon {
    /// It repeats.
    Ring,
    /// Trains run wholly inside it.
    Closed,
    /// Trains leave inside it and run on.
    Open,
}

/// A train to be timetabled.
#[derive(Clone, Debug)]
pub struct Demand {
    pub route: RouteId,
    pub extra: bool,
    /// When it may reach its first node.
    pub starts: Range<Steps>,
}

pub struct Problem {
    pub horizon: Horizon,
    pub hours: u32,
    pub hour: Steps,
    /// Cells in a row. Times wrap round it; a horizon that is no ring has spare cells at its end.
    pub width: Steps,
    pub rows: Vec<Row>,
    /// By route. A route that gets no trains has no stages.
    pub routes: Arc<[RouteModel]>,
    /// By route, then by time.
    pub scheduled: Vec<Demand>,
    /// A stored run of that format must come out the same again, so it gets no later improvement.
    pub is_of_format_1: bool,
    /// Whether the bounds count the time lost between slow and fast trains.
    pub counts_order: bool,
}

impl Problem {
    /// Whether some cell has no room even in an empty timetable, or less than others in its row.
    pub fn is_obstructed(&self) -> bool {
        self.rows.iter().any(|row| row.room.is_some() || row.limit == 0)
    }

    /// Whether every minute is like any other.
    pub fn is_uniform(&self) -> bool {
        self.horizon == Horizon::Ring && !self.is_obstructed()
    }

    /// The horizon has a start, and no scheduled trains compete with the extra ones.
    pub fn packs_from_the_start(&self) -> bool {
        self.horizon != Horizon::Ring && self.scheduled.is_empty()
    }

    pub fn end(&self) -> Steps {
        self.hour * self.hours as Steps
    }

    /// So many minutes, rounded up to steps.
    pub fn minutes(&self, minutes: Steps) -> Steps {
        (self.hour * minutes + 59) / 60
    }

    /// The part of a window in which a train may start. One that may start all round a ring may pass its ends.
    pub fn starts_within(&self, demand: &Demand, window: Range<Steps>) -> Range<Steps> {
        match self.horizon == Horizon::Ring && demand.starts.len() as Steps == self.end() {
            true => window,
            false => window.start.max(demand.starts.start)..window.end.min(demand.starts.end),
        }
    }

    pub fn in_first_lap(&self, plan: Plan) -> Plan {
        let laps = plan[0][0].div_euclid(self.end());
        if laps == 0 { plan } else { shifted(&plan, -laps * self.end()) }
    }

    pub fn demand(&self, route: RouteId, extra: bool, starts: Range<Steps>) -> Demand {
        let route_model = &self.routes[route];
        let end = match self.horizon {
            _ if extra && route_model.wait_limit.is_some_and(|limit| limit < 0) => starts.start,
            Horizon::Ring => starts.end,
            Horizon::Closed => starts.end.min(self.end() - route_model.journey + 1),
            Horizon::Open => starts.end.min(self.end() - route_model.stages[0].min_dwell),
        };
        Demand { route, extra, starts: starts.start..end.min(self.end()) }
    }

    pub fn extra_demand(&self, route: RouteId) -> Demand {
        self.demand(route, true, 0..self.end())
    }

    /// The room in a cell before any train is placed.
    pub fn room(&self, row: RowId, time: Steps) -> i16 {
        let row = &self.rows[row];
        row.room.as_ref().map_or(row.limit, |room| room[time.rem_euclid(self.width) as usize])
    }
}

pub fn shifted(plan: &[[Steps; 2]], by: Steps) -> Plan {
    plan.iter().map(|&[arrival, departure]| [arrival + by, departure + by]).collect()
}
