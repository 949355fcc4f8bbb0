//! Turns a route's claims into the cells that its trains take.

use super::company::Company;
use super::headway_spans::{LineRun, Piece};
use super::holds::{Hold, HoldMaker, Holds};
use super::problem::{Leg, Role, RouteModel, RowId, Span, Stage, Steps};
use super::route_steps::{RouteSteps, Stands};
use super::rows::Rows;
use crate::methods::saturation::study::Study;
use crate::railway::ids::RouteId;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Moment, Sharing};
use crate::railway::occupation::course::Course;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

pub struct Modeller<'a> {
    study: &'a Study,
    occupation: &'a Occupation<'a>,
    pub rows: Rows,
    company: Company,
    /// The route and stage being modelled.
    user: (RouteId, usize),
}

impl<'a> Modeller<'a> {
    pub fn new(study: &'a Study, occupation: &'a Occupation) -> Self {
        Self {
            study,
            occupation,
            rows: Rows::default(),
            company: Company::new(study, occupation),
            user: (RouteId(0), 0),
        }
    }

    pub fn route_model(&mut self, id: RouteId) -> RouteModel {
        let study = self.study;
        let route = &study.network.routes[id];
        if !route.is_in_use() {
            return RouteModel::default();
        }
        let steps = RouteSteps::new(study, route);
        let course = Course::of_route(&study.network, id);
        let holds =
            HoldMaker { study, occupation: self.occupation, company: &self.company, course: &course, steps }.holds();
        let wait_limit = study.wait_limit(route).map(|limit| study.steps(limit));
        let mut model = RouteModel {
            stop_cost: steps.stop_cost(),
            wait_limit,
            takes_extra_trains: route.extra || study.in_mix(route),
            ..RouteModel::default()
        };
        self.user = (id, 0);
        self.start(&mut model, &holds, route.frequency.is_some() && !study.options.keep_timetable);
        for at in 0..route.stops.len() {
            self.user = (id, at);
            let stage = self.stage(steps, &holds, at);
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
                    stage.legs[2 * mode + next_mode] =
                        Some(self.leg(&course, &holds, at, run, stage.after_standing.is_some()));
                }
            }
            stage.on_both_sides = self.on_both_sides(&holds, at);
            stage.earliest = model.journey;
            model.journey += stage.min_dwell + stage.leg(0, 0).run;
        }
        self.note_least(&mut model);
        model
    }

    /// What a train takes as it reaches its first node.
    fn start(&mut self, model: &mut RouteModel, holds: &Holds, scheduled: bool) {
        let at_start = || holds.at(0).filter(|hold| hold.claim.until == Moment::arrival(0));
        for hold in at_start().filter(|hold| hold.claim.scheduled_only && scheduled) {
            model.start_spans.extend(self.span(hold, 0, hold.clearance));
        }
        model.spacing = model.start_spans.len();
        for hold in at_start().filter(|hold| !hold.claim.scheduled_only) {
            model.start_spans.extend(self.span(hold, 0, hold.clearance));
        }
    }

    /// A stage without its legs.
    fn stage(&mut self, steps: RouteSteps, holds: &Holds, at: usize) -> Stage {
        let min_dwell = holds.forced_dwells[at].max(steps.min_dwell(at));
        let costly_stop = steps.stop_cost() > 0 && steps.is_optional_stop(at) && min_dwell == 0;
        let mut stage = Stage { min_dwell, max_dwell: steps.max_dwell(at), costly_stop, ..Stage::default() };
        for hold in holds.at(at).filter(|hold| hold.claim.covers_dwell(at)) {
            let claim = &hold.claim;
            let row = self.rows.of(claim, hold.role, self.user);
            stage.stands.push(row);
            if claim.counts_an_instant && claim.from.stop == claim.until.stop {
                stage.passes = Some(row);
            }
            if claim.clears_only_after_standing && min_dwell == 0 {
                stage.after_standing = self.span(hold, 0, hold.clearance);
            }
        }
        stage
    }

    /// What a train takes from its departure, with a run of so many steps to the next stop.
    /// With `may_pass`, the stage itself has what only a train that has stood takes.
    fn leg(&mut self, course: &Course, holds: &Holds, at: usize, run: Steps, may_pass: bool) -> Leg {
        let mut spans = Vec::new();
        for hold in holds.at(at).filter(|hold| !(may_pass && hold.claim.clears_only_after_standing)) {
            let claim = &hold.claim;
            if claim.until == Moment::departure(at) {
                spans.extend(self.span(hold, 0, hold.clearance));
            } else if claim.is_an_event() && claim.from == Moment::arrival(at + 1) {
                spans.extend(self.span(hold, run, hold.clearance));
            } else if claim.covers_run_from(at) {
                match (claim.sharing, course.stops[at + 1].link) {
                    (Sharing::InOrder { tracks, .. }, Some(link)) => {
                        let Self { study, occupation, ref company, .. } = *self;
                        let pieces = LineRun { study, occupation, company, claim, link, run }.pieces(tracks);
                        for Piece { role, start, len } in pieces {
                            spans.extend(self.span(&Hold { role, ..*hold }, start, len));
                        }
                    }
                    _ if claim.until == Moment::arrival(at + 1) => {
                        spans.extend(self.span(hold, 0, run + hold.clearance))
                    }
                    _ => spans.extend(self.span(hold, 0, run)),
                }
            }
        }
        Leg { run, spans }
    }

    /// None if it takes no time.
    fn span(&mut self, hold: &Hold, start: Steps, len: Steps) -> Option<Span> {
        (len > 0).then(|| Span { row: self.rows.of(&hold.claim, hold.role, self.user), start: start - hold.early, len })
    }

    fn on_both_sides(&self, holds: &Holds, at: usize) -> Vec<RowId> {
        let of_this_call = holds.at(at).filter(|hold| hold.claim.from.stop == at && hold.claim.until.stop == at);
        let sides = of_this_call.filter(|hold| matches!(hold.role, Role::Side(_)));
        let rows: BTreeSet<RowId> =
            sides.filter_map(|hold| self.rows.index.get(&(hold.claim.resource, hold.role))).copied().collect();
        let has_both = |row: &RowId| self.rows.list[*row].opposite.is_some_and(|opposite| rows.contains(&opposite));
        rows.iter().copied().filter(has_both).collect()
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
            for span in spans.into_iter().filter(|span| self.rows.list[span.row].is_counted) {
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
