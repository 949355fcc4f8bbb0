//! Turns a study's rules into rows and ways.

use super::obstacles;
use super::problem::{Demand, Horizon, Leg, Problem, Resource, RouteModel, Row, RowId, Span, Stage, Steps, UNLIMITED};
use crate::error::{Error, Result};
use crate::ids::with_ids;
use crate::limits;
use crate::methods::saturation::study::Study;
use crate::railway::closures::Place;
use crate::railway::ids::{LinkId, NodeId, RouteId};
use crate::railway::network::{Event, NodeKind, Route};
use crate::railway::time::Seconds;
use rustc_hash::{FxHashMap, FxHashSet};

/// The limit of a row that only obstacles can fill.
const ROOMY: u32 = 30_000;

/// `capacities` holds each link's entries an hour.
pub fn compile(study: &Study, capacities: &[Option<u32>]) -> Result<Problem> {
    let hours = study.options.hours;
    let mut compiler = Compiler::new(study, capacities);
    let routes: Vec<RouteModel> =
        with_ids(&study.network.routes).map(|(id, route)| compiler.route_model(id, route)).collect();
    let horizon = match (study.wraps(), study.published()) {
        (true, _) => Horizon::Ring,
        (_, true) => Horizon::Closed,
        _ => Horizon::Open,
    };
    let spare = if study.wraps() { Seconds::ZERO } else { study.longest_journey() + study.longest_separation() * 2 };
    let width = (Seconds::HOUR * i64::from(hours) + spare).0 / study.options.step.0.0;
    let cells = compiler.rows.len().max(1) * width as usize;
    if cells > limits::CELLS {
        let message = format!("the search would need {cells} cells; the limit is {}", limits::CELLS);
        return Err(Error::too_large(message).help("use fewer --hours, a longer --step or a --zone"));
    }
    let hour = compiler.steps(Seconds::HOUR);
    let mut problem = Problem {
        horizon,
        hours,
        hour,
        width: width as Steps,
        rows: compiler.rows,
        routes: routes.into(),
        scheduled: Vec::new(),
    };
    let sizes = study.scheduled().map(|(_, route, frequency)| (frequency.trains_in(hours) as usize, route.stops.len()));
    let (trains, calls) = sizes.fold((0, 0), |sums, (trains, stops)| (sums.0 + trains, sums.1 + trains * stops));
    refuse_too_many(trains, calls)?;
    problem.scheduled = scheduled(study, &problem);
    obstacles::add(study, &mut problem, &compiler.index);
    Ok(problem)
}

/// The same rules, closures aside, on a ring whose hours divide the problem's.
pub fn shortened(study: &Study, problem: &Problem, hours: u32) -> Problem {
    let clear = |row: &Row| Row { users: row.users.clone(), room: None, holders: Vec::new(), ..*row };
    let (rows, width) = (problem.rows.iter().map(clear).collect(), problem.hour * hours as Steps);
    let ring = Problem {
        horizon: Horizon::Ring,
        hours,
        width,
        rows,
        routes: problem.routes.clone(),
        scheduled: Vec::new(),
        ..*problem
    };
    Problem { scheduled: scheduled(study, &ring), ..ring }
}

fn scheduled(study: &Study, problem: &Problem) -> Vec<Demand> {
    let demands = study.scheduled().flat_map(|(route, _, frequency)| {
        // The first step that lies in a period.
        let start = move |period: u32| {
            ((frequency.period * period.into()).0 as u64).div_ceil(study.options.step.0.0 as u64) as Steps
        };
        let periods = (0..frequency.trains_in(problem.hours)).map(move |train| train / frequency.trains);
        periods.map(move |period| problem.demand(route, false, start(period)..start(period + 1)))
    });
    demands.collect()
}

pub fn refuse_too_many(trains: usize, calls: usize) -> Result<()> {
    if trains <= limits::TRAINS && calls <= limits::CALLS {
        return Ok(());
    }
    let message = format!(
        "the timetable could have {trains} trains with {calls} calls; the limits are {} and {}",
        limits::TRAINS,
        limits::CALLS
    );
    Err(Error::too_large(message).help("use fewer --hours or a --zone"))
}

struct Compiler<'a> {
    study: &'a Study,
    capacities: &'a [Option<u32>],
    rows: Vec<Row>,
    index: FxHashMap<Resource, RowId>,
    /// The shortest and longest run over each link.
    runs: FxHashMap<LinkId, (Steps, Steps)>,
    conflicts: FxHashMap<(NodeId, RouteId, Event), Vec<usize>>,
    closed: FxHashSet<Place>,
    user: (RouteId, usize),
}

impl<'a> Compiler<'a> {
    fn new(study: &'a Study, capacities: &'a [Option<u32>]) -> Self {
        let mut compiler = Self {
            study,
            capacities,
            rows: Vec::new(),
            index: FxHashMap::default(),
            runs: FxHashMap::default(),
            conflicts: FxHashMap::default(),
            closed: study.closures.iter().map(|closure| obstacles::both_ways(closure.place)).collect(),
            user: (RouteId(0), 0),
        };
        for (at, conflict) in study.network.conflicts.iter().enumerate() {
            let [first, second] = conflict.moves;
            for (route, event) in [first].into_iter().chain((first != second).then_some(second)) {
                compiler.conflicts.entry((conflict.node, route, event)).or_default().push(at);
            }
        }
        for route in study.network.routes.iter().filter(|route| route.extra || route.frequency.is_some()) {
            for (at, link) in route.links().enumerate() {
                let (fastest, slowest) = (compiler.run(route, at, false, false), compiler.run(route, at, true, true));
                let range = compiler.runs.entry(link).or_insert((fastest, slowest));
                *range = (range.0.min(fastest), range.1.max(slowest));
            }
        }
        compiler
    }

    fn steps(&self, duration: Seconds) -> Steps {
        let step = self.study.options.step;
        (step.round(duration).0 / step.0.0) as Steps
    }

    /// The time that a stop not required by the route adds before it and after it.
    fn stop_costs(&self, route: &Route) -> (Steps, Steps) {
        let known = self.study.network.type_named(route.train_type.as_ref());
        known.map_or((0, 0), |known| (self.steps(known.brake), self.steps(known.accelerate)))
    }

    fn dwells(&self, route: &Route, at: usize) -> (Steps, Steps) {
        let stop = &route.stops[at];
        let longest = stop.max_dwell.map(|max| self.steps(self.study.options.step.round_maximum(max, stop.min_dwell)));
        (self.steps(stop.min_dwell), longest.unwrap_or(UNLIMITED))
    }

    /// The run from a stop to the next, for a train that stands at either if it may.
    fn run(&self, route: &Route, at: usize, stands_here: bool, stands_next: bool) -> Steps {
        let next = &route.stops[at + 1];
        let (brake, accelerate) = self.stop_costs(route);
        let optional = |at: usize| route.stops[at].min_dwell == Seconds::ZERO && self.dwells(route, at).1 > 0;
        let timed = next.link.is_some_and(|link| !self.study.network.links[link].linking);
        let cost = |stands: bool, at: usize, cost: Steps| if timed && stands && optional(at) { cost } else { 0 };
        self.steps(next.run) + cost(stands_here, at, accelerate) + cost(stands_next, at + 1, brake)
    }

    fn row(&mut self, resource: Resource, limit: u32) -> RowId {
        let row = *self.index.entry(resource).or_insert(RowId::from(self.rows.len()));
        if usize::from(row) == self.rows.len() {
            self.rows.push(Row { resource, limit: limit as i16, users: Vec::new(), room: None, holders: Vec::new() });
        }
        if self.rows[row].users.last() != Some(&self.user) {
            self.rows[row].users.push(self.user);
        }
        row
    }

    fn take(&mut self, spans: &mut Vec<Span>, resource: Resource, limit: u32, start: Steps, len: Steps) {
        if len > 0 {
            spans.push(Span { row: self.row(resource, limit), start, len });
        }
    }

    fn single_track(&self, link: Option<LinkId>) -> Option<Resource> {
        let stretch = self.study.network.links[link?].stretch?;
        Some(if self.study.published() { Resource::Single(link?.section()) } else { Resource::Stretch(stretch) })
    }

    fn route_model(&mut self, id: RouteId, route: &Route) -> RouteModel {
        let scheduled = route.frequency.is_some() && !self.study.options.keep_timetable;
        if !route.extra && route.frequency.is_none() {
            return RouteModel::default();
        }
        let (brake, accelerate) = self.stop_costs(route);
        let wait_limit = self.study.wait_limit(route).map(|limit| self.steps(limit));
        let mut route_model = RouteModel { stop_cost: brake + accelerate, wait_limit, ..RouteModel::default() };
        self.user = (id, 0);
        if scheduled {
            self.take(&mut route_model.start_spans, Resource::Spacing(id), 1, 0, self.steps(route.spacing));
        }
        route_model.spacing = route_model.start_spans.len();
        self.conflict_spans(&mut route_model.start_spans, route.stops[0].node, Event::Arrival, 0);
        // How long single track stays held after the arrival at each stop.
        let mut tails = Vec::new();
        let mut held = 0;
        for at in 0..route.stops.len() {
            self.user = (id, at);
            let (stage, tail) = self.stage(route, at, route_model.stop_cost > 0, &mut held);
            // A dwell that other rules force on the train is waiting too.
            route_model.wait_limit =
                route_model.wait_limit.map(|limit| limit - (stage.min_dwell - self.dwells(route, at).0));
            route_model.stages.push(stage);
            tails.push(tail);
        }
        for at in 0..route.stops.len() {
            self.user = (id, at);
            let next_modes = route_model.stages.get(at + 1).map_or(1, Stage::modes);
            let next_stands = route_model.stages.get(at + 1).is_some_and(|next| next.min_dwell > 0);
            let stage = &mut route_model.stages[at];
            for (mode, next_mode) in (0..stage.modes()).flat_map(|mode| (0..next_modes).map(move |next| (mode, next))) {
                let stands = (mode == 1 || stage.min_dwell > 0, next_mode == 1 || next_stands);
                stage.legs[2 * mode + next_mode] = Some(self.leg(route, at, stands, &tails));
            }
            stage.earliest = route_model.journey;
            route_model.journey += stage.min_dwell + stage.leg(0, 0).run;
        }
        self.note_least(&mut route_model);
        route_model
    }

    /// A stage without its legs, and the tail of single track after it. `held` sums the time on the present stretch.
    fn stage(&mut self, route: &Route, at: usize, costly: bool, held: &mut Steps) -> (Stage, Steps) {
        let (study, stop) = (self.study, &route.stops[at]);
        let node = &study.network.nodes[stop.node];
        let (mut min_dwell, max_dwell) = self.dwells(route, at);
        let mut stage = Stage::default();
        let came_by = self.single_track(stop.link);
        let inside = node.inside.filter(|_| !study.published()).map(Resource::Stretch);
        *held = if came_by.is_some() { *held + self.steps(stop.run) } else { 0 };
        let crossing = if study.published() { 0 } else { self.steps(node.crossing) };
        let mut tail = if came_by.is_some() { crossing.max(Steps::from(*held == 0)) } else { 0 };
        let turns_back =
            came_by.is_some() && came_by == route.stops.get(at + 1).and_then(|next| self.single_track(next.link));
        let mut keeps = inside;
        match inside {
            Some(_) => *held += min_dwell,
            // A train that turns back waits out the crossing time like any other, or else never lets go.
            None if turns_back && tail <= max_dwell => (min_dwell, *held) = (min_dwell.max(tail), 0),
            None if turns_back => (keeps, tail) = (came_by, 0),
            None => *held = 0,
        }
        stage.stands.extend(keeps.map(|stretch| self.row(stretch, 1)));
        if let Some(tracks) = node.tracks.filter(|_| node.kind != NodeKind::Boundary) {
            let row = self.row(Resource::Tracks(stop.node), tracks);
            stage.stands.push(row);
            stage.passes = (!study.published() && study.network.passing_needs_track(stop.node)).then_some(row);
        }
        if self.closed.contains(&Place::Node(stop.node)) {
            stage.stands.push(self.row(Resource::Closure(Place::Node(stop.node)), ROOMY));
        }
        let moves = |event| self.conflicts.get(&(stop.node, self.user.0, event)).into_iter().flatten();
        for &own in moves(Event::Arrival).filter(|own| moves(Event::Departure).any(|other| other == *own)) {
            min_dwell = min_dwell.max(self.steps(study.network.conflicts[own].separation).min(max_dwell));
        }
        (stage.min_dwell, stage.max_dwell) = (min_dwell, max_dwell);
        stage.costly_stop = costly && stop.min_dwell == Seconds::ZERO && min_dwell == 0 && max_dwell > 0;
        (stage, tail)
    }

    fn leg(&mut self, route: &Route, at: usize, stands: (bool, bool), tails: &[Steps]) -> Leg {
        let (study, mut spans) = (self.study, Vec::new());
        let inside = |at: usize| study.network.nodes[route.stops[at].node].inside.filter(|_| !study.published());
        self.conflict_spans(&mut spans, route.stops[at].node, Event::Departure, 0);
        let Some((next, id)) = route.stops.get(at + 1).and_then(|next| Some((next, next.link?))) else {
            if let Some(stretch) = inside(at) {
                self.take(&mut spans, Resource::Stretch(stretch), 1, 0, tails[at]);
            }
            return Leg { run: 0, spans };
        };
        let (run, link) = (self.run(route, at, stands.0, stands.1), &study.network.links[id]);
        self.conflict_spans(&mut spans, next.node, Event::Arrival, run);
        if self.closed.contains(&Place::Link(id.section())) {
            self.take(&mut spans, Resource::Closure(Place::Link(id.section())), ROOMY, 0, run.max(1));
        }
        if link.linking {
            return Leg { run, spans };
        }
        let counted = study.network.counted_as(id);
        if let Some(limit) = self.capacities[counted] {
            self.take(&mut spans, Resource::Capacity(counted), limit, 0, self.steps(Seconds::HOUR));
        }
        match self.single_track(Some(id)) {
            Some(track) => {
                self.take(&mut spans, track, 1, 0, run + if inside(at + 1).is_some() { 0 } else { tails[at + 1] })
            }
            None => self.headway_spans(&mut spans, id, run),
        }
        Leg { run, spans }
    }

    /// Overtaking is barred by checkpoints along the link. Between two of them a train gains under
    /// two headways on another, so it cannot get from a headway behind to a headway ahead.
    fn headway_spans(&mut self, spans: &mut Vec<Span>, id: LinkId, run: Steps) {
        let link = &self.study.network.links[id];
        let (gap, tracks, (fastest, slowest)) =
            (self.steps(self.study.gap(link)), link.tracks_each_way(), self.runs[&id]);
        if tracks == 1 && self.study.options.keep_timetable && self.study.gap(link) > Seconds::ZERO {
            self.take(spans, Resource::FixedOnLine(id, run), ROOMY, 0, 1);
        }
        self.take(spans, Resource::Headway(id, 0), tracks, 0, gap);
        if self.study.published() || gap == 0 {
            return;
        }
        if tracks > 1 {
            return self.take(spans, Resource::Headway(id, 1), tracks, run, gap);
        }
        let stride = 2 * gap - 1;
        for checkpoint in 1..=(slowest - fastest + stride - 1) / stride {
            self.take(spans, Resource::Headway(id, checkpoint), 1, (run - fastest).min(checkpoint * stride), gap);
        }
    }

    fn conflict_spans(&mut self, spans: &mut Vec<Span>, node: NodeId, event: Event, start: Steps) {
        for at in self.conflicts.get(&(node, self.user.0, event)).cloned().unwrap_or_default() {
            self.take(spans, Resource::Conflict(at), 1, start, self.steps(self.study.network.conflicts[at].separation));
            if self.study.options.keep_timetable {
                self.take(spans, Resource::FixedConflict(at), ROOMY, start, 1);
            }
        }
    }

    /// Fills `Stage::least`. The pieces of one passage over a stretch become one span.
    fn note_least(&self, route_model: &mut RouteModel) {
        let mut passage: Option<(usize, usize)> = None;
        for at in 0..route_model.stages.len() {
            let stage = &route_model.stages[at];
            let standing = stage.dwell_spans(-stage.min_dwell, stage.min_dwell);
            let spans: Vec<Span> = standing.chain(stage.leg(0, 0).spans.iter().copied()).collect();
            let stands = stage.stands.clone();
            for span in spans {
                let resource = self.rows[span.row].resource;
                let open = passage.filter(|&(first, index)| route_model.stages[first].least[index].row == span.row);
                match (resource, open) {
                    (Resource::FixedOnLine(..) | Resource::FixedConflict(_) | Resource::Closure(_), _) => continue,
                    (Resource::Stretch(_), Some((first, index))) if stands.contains(&span.row) => {
                        route_model.stages[first].least[index].len += span.len;
                        continue;
                    }
                    (Resource::Stretch(_), _) => passage = Some((at, route_model.stages[at].least.len())),
                    _ => {}
                }
                route_model.stages[at].least.push(span);
            }
            // The passage ends where the next stage does not hold the stretch.
            let goes_on = |&(first, index): &(usize, usize)| {
                route_model
                    .stages
                    .get(at + 1)
                    .is_some_and(|next| next.stands.contains(&route_model.stages[first].least[index].row))
            };
            passage = passage.filter(goes_on);
        }
    }
}
