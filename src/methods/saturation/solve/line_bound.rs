//! How many like trains can follow one another along a line, between the fixed trains.
//!
//! Like trains gain nothing by overtaking: sorting their times at each node keeps every rule. And no train is
//! helped by a later train ahead of it. So sending each as early as it can go gives the most there can be.
//! Whatever this leaves out only lets more through, so the count is a bound on the real trains.

use super::problem::{Horizon, Problem, Role, RowId, Span, Stage, Steps, UNLIMITED};
use crate::railway::ids::RouteId;
use crate::railway::occupation::resource::Resource;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Stages that one or more routes run alike.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SharedLine {
    /// Each route with its first such stage.
    pub members: Vec<(RouteId, usize)>,
    pub stages: usize,
}

/// Each route whole, and each longest piece that several share.
pub fn all(problem: &Problem, routes: &BTreeSet<RouteId>) -> Vec<SharedLine> {
    let kind = |(route, at): (RouteId, usize)| problem.routes[route].stages.get(at).map(Stage::rules);
    let mut alike = FxHashMap::<_, Vec<(RouteId, usize)>>::default();
    let mut lines = BTreeSet::new();
    for &route in routes {
        let stages = problem.routes[route].stages.len();
        lines.insert(SharedLine { members: vec![(route, 0)], stages });
        for at in 0..stages {
            alike.entry(kind((route, at))).or_default().push((route, at));
        }
    }
    for members in alike.into_values().filter(|members| members.len() > 1) {
        let agree = |&offset: &isize| {
            let mut kinds = members.iter().map(|&(route, at)| kind((route, at.checked_add_signed(offset)?)));
            kinds.next().flatten().is_some_and(|first| kinds.all(|other| other == Some(first)))
        };
        let before = (1..).map(|by| -by).take_while(agree).count();
        let after = (1..).take_while(agree).count();
        let members = members.iter().map(|&(route, at)| (route, at - before)).collect();
        lines.insert(SharedLine { members, stages: before + 1 + after });
    }
    lines.into_iter().collect()
}

/// One stage of a convoy. Its times are lateness against the earliest member's fastest run.
pub struct ControlPoint<'a> {
    pub stage: &'a Stage,
    /// The departure of a train that is not late.
    pub on_time: Steps,
    /// What every departure takes, however the train runs.
    pub spans: Vec<Span>,
    /// The departures so far.
    gone: Vec<Steps>,
    /// How long trains were held here, and by which row last.
    held: (i64, Option<RowId>),
}

impl ControlPoint<'_> {
    /// The last of some cells in which the trains ahead leave no room. Each is out of them `clear` after it departs.
    fn last_full(&self, problem: &Problem, span: Span, clear: Steps) -> Option<Steps> {
        (span.start..span.start + span.len).rev().find(|&time| {
            let room = problem.room(span.row, time) as usize;
            room == 0 || self.gone.len().checked_sub(room).is_some_and(|ahead| self.gone[ahead] + clear > time)
        })
    }

    /// If the next train cannot depart at this time: the first at which it might, and the row in its way.
    fn departure_delay(&self, problem: &Problem, time: Steps) -> Option<(Steps, RowId)> {
        let after_others = self.spans.iter().find_map(|span| {
            Some((self.last_full(problem, span.from(time), span.start + span.len)? - span.start + 1, span.row))
        });
        after_others.or_else(|| Some((time + 1, self.obstacle(problem, time)?)))
    }

    /// A row that bars a departure at this time, however the train runs.
    pub fn obstacle(&self, problem: &Problem, time: Steps) -> Option<RowId> {
        let barred = |span: &&Span| {
            let mut cells = time + span.start..time + span.start + span.len;
            problem.rows[span.row].room.is_some() && cells.any(|cell| problem.room(span.row, cell) == 0)
        };
        let mut obstacles = self.stage.legs.iter().flatten().map(|leg| leg.spans.iter().find(barred));
        let first = obstacles.next()??;
        obstacles.all(|obstacle| obstacle.is_some()).then_some(first.row)
    }

    /// The first arrival from this one on that could stay until the departure.
    fn first_arrival(&self, problem: &Problem, arrival: Steps, departure: Steps) -> Steps {
        let full = self.stage.dwell_spans(arrival, departure - arrival);
        let after_full = full.filter_map(|span| Some(self.last_full(problem, span, 0)? + 1)).max();
        after_full.unwrap_or(arrival).max(departure - self.stage.max_dwell)
    }
}

/// A shared line's stages, and how late its trains can be there.
pub struct Convoy<'a> {
    pub points: Vec<ControlPoint<'a>>,
    pub last_entry: Steps,
    pub last_exit: Steps,
    /// The most that a train can lose along it.
    pub patience: Steps,
}

impl SharedLine {
    pub fn convoy<'a>(&self, problem: &'a Problem) -> Convoy<'a> {
        let (route, first) = self.members[0];
        let stages = &problem.routes[route].stages[first..first + self.stages];
        let mut earliest = UNLIMITED;
        let mut last_entry = 0;
        let mut last_exit = 0;
        let mut patience = 0;
        for &(route, at) in &self.members {
            let route_model = &problem.routes[route];
            let ahead = route_model.stages[at].earliest;
            let slack = route_model.slack(true, UNLIMITED);
            let last = ahead + problem.extra_demand(route).starts.end - 1;
            let overrun = if problem.horizon == Horizon::Open { slack } else { 0 };
            earliest = earliest.min(ahead);
            last_entry = last_entry.max(last + if at == 0 { 0 } else { overrun });
            last_exit = last_exit.max(last + overrun);
            patience = patience.max(slack);
        }
        let point = |stage| point(problem, stage, earliest - stages[0].earliest);
        let points = stages.iter().map(point).collect();
        Convoy { points, last_entry: last_entry - earliest, last_exit: last_exit - earliest, patience }
    }

    /// The most extra trains of all members together, and the row that holds them up most. None if `enough` pass.
    pub fn most(&self, problem: &Problem, enough: u32) -> Option<(u32, RowId)> {
        let Convoy { mut points, last_entry, last_exit, patience } = self.convoy(problem);
        let (mut late, mut at): (Vec<Steps>, usize) = (vec![0; points.len()], 0);
        while late[0] <= last_entry && late[at] <= last_exit {
            let before = at.saturating_sub(1);
            // After a leg whose length depends on the stops, the arrival is not known.
            let arrival_known = at > 0 && points[before].stage.has_one_leg();
            let point = &mut points[at];
            late[at] = late[at].max(late[before]);
            let arrival = point.on_time - point.stage.min_dwell + late[before];
            let departure = point.on_time + late[at];
            if let Some((later, row)) = point.departure_delay(problem, departure) {
                late[at] += later - departure;
                point.held = (point.held.0 + i64::from(later - departure), Some(row));
                continue;
            }

            let too_early = if arrival_known { point.first_arrival(problem, arrival, departure) - arrival } else { 0 };
            if too_early > 0 {
                late[before] += too_early;
                at = before;
            } else if late[at] - late[0] > patience {
                late[0] = late[at] - patience;
                at = 0;
            } else if at + 1 < late.len() {
                at += 1;
            } else if late[at] <= last_exit {
                for (point, late) in points.iter_mut().zip(&late) {
                    point.gone.push(point.on_time + late);
                }
                at = 0;
                if points[0].gone.len() >= enough as usize {
                    return None;
                }
            }
        }
        Some((points[0].gone.len() as u32, points.iter().map(|point| point.held).max()?.1?))
    }
}

fn point<'a>(problem: &Problem, stage: &'a Stage, shift: Steps) -> ControlPoint<'a> {
    let certain = |span: &&Span| match (problem.rows[span.row].resource, problem.rows[span.row].role) {
        (_, Role::Checkpoint(0)) | (Resource::Capacity(_) | Resource::Stretch(_) | Resource::SingleSection(_), _) => {
            true
        }
        // A train that may pass takes its track on arrival, which can be long before it departs.
        (Resource::Tracks(_), _) => stage.min_dwell > 0,
        _ => stage.has_one_leg(),
    };
    let spans = stage.least.iter().filter(certain).copied().collect();
    ControlPoint { stage, on_time: stage.earliest + stage.min_dwell + shift, spans, gone: Vec::new(), held: (0, None) }
}
