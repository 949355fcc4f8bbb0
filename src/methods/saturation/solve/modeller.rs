//! Turns a route's claims into the cells that its trains take.

use super::problem::{Leg, Role, RouteModel, RowId, Span, Stage, Steps};
use super::route_steps::{RouteSteps, Stands};
use super::rows::Rows;
use crate::methods::saturation::study::Study;
use crate::railway::ids::{LinkId, RouteId};
use crate::railway::network::Event;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Claim, Moment, Sharing};
use crate::railway::occupation::course::Course;
use crate::railway::time::Seconds;
use rustc_hash::FxHashMap;

pub struct Modeller<'a> {
    study: &'a Study,
    occupation: &'a Occupation<'a>,
    pub rows: Rows,
    /// The shortest and the longest run over each link.
    runs: FxHashMap<LinkId, (Steps, Steps)>,
    /// The route and stage being modelled.
    user: (RouteId, usize),
}

/// A route's claims, and by stage those that touch its dwell or the run after it.
struct StageClaims {
    claims: Vec<Claim>,
    by_stage: Vec<Vec<usize>>,
}

impl StageClaims {
    fn new(claims: Vec<Claim>, stages: usize) -> Self {
        let mut by_stage = vec![Vec::new(); stages];
        for (number, claim) in claims.iter().enumerate() {
            // An arrival is the end of the run before it.
            let first = if claim.is_an_event() { claim.from.stop.saturating_sub(1) } else { claim.from.stop };
            for stage in &mut by_stage[first..=claim.until.stop] {
                stage.push(number);
            }
        }
        Self { claims, by_stage }
    }

    fn at(&self, stage: usize) -> impl Iterator<Item = &Claim> {
        self.by_stage[stage].iter().map(|&number| &self.claims[number])
    }
}

impl<'a> Modeller<'a> {
    pub fn new(study: &'a Study, occupation: &'a Occupation) -> Self {
        let mut runs = FxHashMap::default();
        for route in study.network.routes.iter().filter(|route| route.is_in_use()) {
            let steps = RouteSteps::new(study, route);
            for (at, link) in route.links().enumerate() {
                let (fastest, slowest) = runs.entry(link).or_insert((Steps::MAX, 0));
                *fastest = steps.fastest_run(at).min(*fastest);
                *slowest = steps.slowest_run(at).max(*slowest);
            }
        }
        Self { study, occupation, rows: Rows::default(), runs, user: (RouteId(0), 0) }
    }

    pub fn route_model(&mut self, id: RouteId) -> RouteModel {
        let study = self.study;
        let route = &study.network.routes[id];
        if !route.is_in_use() {
            return RouteModel::default();
        }
        let steps = RouteSteps::new(study, route);
        let course = Course::of_route(&study.network, id);
        let mut claims = StageClaims::new(self.occupation.claims(&course), route.stops.len());
        let wait_limit = study.wait_limit(route).map(|limit| study.steps(limit));
        let mut model = RouteModel { stop_cost: steps.stop_cost(), wait_limit, ..RouteModel::default() };
        self.user = (id, 0);
        self.start(&mut model, &claims, route.frequency.is_some() && !study.options.keep_timetable);
        for at in 0..route.stops.len() {
            self.user = (id, at);
            let stage = self.stage(steps, &mut claims, at);
            // A dwell that other rules force on the train is waiting too.
            let forced = stage.min_dwell - steps.min_dwell(at);
            model.wait_limit = model.wait_limit.map(|limit| limit - forced);
            model.stages.push(stage);
        }
        for at in 0..route.stops.len() {
            self.user = (id, at);
            let next_modes = model.stages.get(at + 1).map_or(1, Stage::modes);
            let next_must_stand = model.stages.get(at + 1).is_some_and(|next| next.min_dwell > 0);
            let stage = &mut model.stages[at];
            for mode in 0..stage.modes() {
                for next_mode in 0..next_modes {
                    let stands =
                        Stands { here: mode == 1 || stage.min_dwell > 0, next: next_mode == 1 || next_must_stand };
                    let run = if at + 1 < route.stops.len() { steps.run(at, stands) } else { 0 };
                    stage.legs[2 * mode + next_mode] = Some(self.leg(steps, &course, &claims, at, run));
                }
            }
            stage.earliest = model.journey;
            model.journey += stage.min_dwell + stage.leg(0, 0).run;
        }
        self.note_least(&mut model);
        model
    }

    /// What a train takes as it reaches its first node.
    fn start(&mut self, model: &mut RouteModel, claims: &StageClaims, scheduled: bool) {
        let at_start = || claims.at(0).filter(|claim| claim.until == Moment::arrival(0));
        for claim in at_start().filter(|claim| claim.scheduled_only && scheduled) {
            self.take_event(&mut model.start_spans, claim, 0);
        }
        model.spacing = model.start_spans.len();
        for claim in at_start().filter(|claim| !claim.scheduled_only) {
            self.take_event(&mut model.start_spans, claim, 0);
        }
    }

    /// A stage without its legs.
    fn stage(&mut self, steps: RouteSteps, claims: &mut StageClaims, at: usize) -> Stage {
        let min_dwell = self.dwell_between_own_claims(steps, claims, at).max(steps.min_dwell(at));
        let costly_stop = steps.stop_cost() > 0 && steps.is_optional_stop(at) && min_dwell == 0;
        let mut stage = Stage { min_dwell, max_dwell: steps.max_dwell(at), costly_stop, ..Stage::default() };
        for claim in claims.at(at).filter(|claim| claim.covers_dwell(at)) {
            let row = self.rows.of(claim, Role::Held, self.user);
            stage.stands.push(row);
            if claim.counts_an_instant && claim.from.stop == claim.until.stop {
                stage.passes = Some(row);
            }
        }
        stage
    }

    /// A train that claims one resource on arrival and again on departure, as when it turns back on single track, waits out
    /// its own clearance like any other. If it may not stand for that long, it never lets go.
    fn dwell_between_own_claims(&self, steps: RouteSteps, claims: &mut StageClaims, at: usize) -> Steps {
        let mut dwell = 0;
        for first in claims.by_stage[at].clone() {
            let ended = claims.claims[first];
            if ended.sharing != Sharing::OneAtATime || ended.until != Moment::arrival(at) {
                continue;
            }
            let claims_again = |&second: &usize| {
                let next = &claims.claims[second];
                next.resource == ended.resource && next.from == Moment::departure(at)
            };
            if !claims.by_stage[at].iter().any(claims_again) {
                continue;
            }
            let clearance = self.clearance(steps, &ended);
            if clearance <= steps.max_dwell(at) || ended.is_an_event() {
                dwell = dwell.max(clearance.min(steps.max_dwell(at)));
            } else {
                let until = Moment::departure(at);
                claims.claims[first] = Claim { until, clearance: Seconds::ZERO, counts_an_instant: false, ..ended };
            }
        }
        dwell
    }

    /// How long a claim lasts beyond its end. One that must count, and may take no time, gets a step.
    fn clearance(&self, steps: RouteSteps, claim: &Claim) -> Steps {
        let runs = (claim.from.stop..claim.until.stop).map(|at| steps.fastest_run(at));
        let dwells = (claim.from.stop..claim.until.stop).filter(|&at| claim.covers_dwell(at));
        let least: Steps = runs.chain(dwells.map(|at| steps.min_dwell(at))).sum();
        let over_links = claim.from.stop < claim.until.stop;
        self.study.steps(claim.clearance).max(Steps::from(claim.counts_an_instant && over_links && least == 0))
    }

    /// What a train takes from its departure, with a run of so many steps to the next stop.
    fn leg(&mut self, steps: RouteSteps, course: &Course, claims: &StageClaims, at: usize, run: Steps) -> Leg {
        let mut spans = Vec::new();
        for claim in claims.at(at) {
            if claim.is_an_event() {
                match claim.from.event {
                    Event::Departure if claim.from.stop == at => self.take_event(&mut spans, claim, 0),
                    Event::Arrival if claim.from.stop == at + 1 => self.take_event(&mut spans, claim, run),
                    _ => {}
                }
            } else if claim.until == Moment::departure(at) {
                self.take(&mut spans, claim, Role::Held, 0, self.clearance(steps, claim));
            } else if claim.covers_run_from(at) {
                match (claim.sharing, course.stops[at + 1].link) {
                    (Sharing::InOrder { tracks, .. }, Some(link)) => self.follow(&mut spans, claim, link, tracks, run),
                    _ if claim.until == Moment::arrival(at + 1) => {
                        self.take(&mut spans, claim, Role::Held, 0, run + self.clearance(steps, claim));
                    }
                    _ => self.take(&mut spans, claim, Role::Held, 0, run),
                }
            }
        }
        Leg { run, spans }
    }

    fn take(&mut self, spans: &mut Vec<Span>, claim: &Claim, role: Role, start: Steps, len: Steps) {
        if len > 0 {
            spans.push(Span { row: self.rows.of(claim, role, self.user), start, len });
        }
    }

    fn take_event(&mut self, spans: &mut Vec<Span>, claim: &Claim, start: Steps) {
        self.take(spans, claim, Role::Held, start, self.study.steps(claim.clearance));
        if claim.sharing == Sharing::OneAtATime && self.study.options.keep_timetable {
            self.take(spans, claim, Role::ClearOfFixed(0), start, 1);
        }
    }

    /// Overtaking is barred by checkpoints along the link. Between two of them a train gains under
    /// two headways on another, so it cannot get from a headway behind to a headway ahead.
    fn follow(&mut self, spans: &mut Vec<Span>, claim: &Claim, link: LinkId, tracks: u32, run: Steps) {
        let headway = self.study.steps(claim.clearance);
        if tracks == 1 && self.study.options.keep_timetable && claim.clearance > Seconds::ZERO {
            self.take(spans, claim, Role::ClearOfFixed(run), 0, 1);
        }
        self.take(spans, claim, Role::Checkpoint(0), 0, headway);
        if self.occupation.conventions.published || headway == 0 {
            return;
        }
        if tracks > 1 {
            return self.take(spans, claim, Role::Checkpoint(1), run, headway);
        }
        let (fastest, slowest) = self.runs[&link];
        let stride = 2 * headway - 1;
        for checkpoint in 1..=(slowest - fastest + stride - 1) / stride {
            let behind = (run - fastest).min(checkpoint * stride);
            self.take(spans, claim, Role::Checkpoint(checkpoint), behind, headway);
        }
    }

    /// Fills `Stage::least`. The pieces of a claim that lasts over several stages become one span.
    fn note_least(&self, model: &mut RouteModel) {
        // For each claim that goes on: the stage at which it started, and its place in that stage's spans.
        let mut open = FxHashMap::<RowId, (usize, usize)>::default();
        for at in 0..model.stages.len() {
            let stage = &model.stages[at];
            let stands = stage.stands.clone();
            open.retain(|row, _| stands.contains(row));
            let standing = stage.dwell_spans(-stage.min_dwell, stage.min_dwell);
            let spans: Vec<Span> = standing.chain(stage.leg(0, 0).spans.iter().copied()).collect();
            for span in spans.into_iter().filter(|span| !self.rows.list[span.row].only_bars) {
                match open.get(&span.row).filter(|_| stands.contains(&span.row)) {
                    Some(&(first, place)) => model.stages[first].least[place].len += span.len,
                    None => {
                        open.insert(span.row, (at, model.stages[at].least.len()));
                        model.stages[at].least.push(span);
                    }
                }
            }
        }
    }
}
