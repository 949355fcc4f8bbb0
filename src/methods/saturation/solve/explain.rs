//! Says why a train does not fit, and whether that is proven.

use super::counting::{Limit, Unit};
use super::grid::{BARRED, Grid};
use super::parallel_search::{Failure, ParallelSearch};
use super::planner::{Goal, Planner, Query, WIDEST};
use super::problem::{Demand, Horizon, Problem, RowId, Steps, UNLIMITED};
use super::snapshot::TrainNumber;
use crate::ids::Name;
use crate::methods::saturation::results::Offer;
use crate::methods::saturation::study::Study;
use crate::railway::ids::RouteId;
use crate::railway::occupation::resource::Resource;
use crate::words::{count, list};

#[derive(Clone, Debug)]
pub struct Refusal {
    pub proven: bool,
    pub resource: Option<Resource>,
    pub reason: String,
}

/// A resource's kind and name, as stored.
pub fn describe(study: &Study, resource: Resource) -> (&'static str, String) {
    (resource.kind(), resource.name(&study.network))
}

fn amount(study: &Study, problem: &Problem, limit: &Limit, units: i64) -> String {
    match problem.rows[limit.row].resource {
        _ if !matches!(limit.unit, Unit::Cells(_)) => count(units, "train"),
        Resource::Capacity(_) => count(units / i64::from(problem.hour), "train"),
        _ => (study.options.step.0 * units).to_string(),
    }
}

pub fn overload(study: &Study, problem: &Problem, limit: &Limit) -> Refusal {
    let resource = problem.rows[limit.row].resource;
    let name = describe(study, resource).1;
    let room = amount(study, problem, limit, limit.room);
    let need = amount(study, problem, limit, limit.scheduled);
    let reason = format!("{name} has room for {room}, and the scheduled trains need {need}");
    Refusal { proven: true, resource: Some(resource), reason }
}

pub fn counted_out(study: &Study, problem: &Problem, limit: &Limit, counts: &[u32], set: &[RouteId]) -> Refusal {
    let row = &problem.rows[limit.row];
    let name = describe(study, row.resource).1;
    let amount = |units| amount(study, problem, limit, units);
    let beside = if row.holders.is_empty() && !study.options.keep_timetable { "" } else { " beside the fixed trains" };
    let used = limit.used(counts);
    let need = limit.taken_by(set);
    let reason = match (row.resource, &limit.unit) {
        (_, Unit::Paths(line)) => {
            let (route, first) = line.members[0];
            let network = &study.network;
            let stops = &network.routes[route].stops;
            let [from, to] =
                [first, (first + line.stages).min(stops.len() - 1)].map(|at| &network.nodes[stops[at].node].id);
            let paths = count(limit.room, "path");
            format!(
                "from {from} to {to} such trains have {paths}{beside}, and none is left; the tightest place is {name}"
            )
        }
        (Resource::Capacity(_), _) if used == limit.room && beside.is_empty() && used > 0 => {
            format!("{name} already takes its {} in every hour", count(row.limit, "train"))
        }
        (Resource::Line(_), Unit::Cells(_)) => {
            let lost = i64::from(row.limit) * i64::from(problem.width) - limit.room;
            let lost = match problem.horizon == Horizon::Ring && row.room.is_none() && lost > 0 {
                true => format!(", and at least {} more is lost between slow and fast trains", amount(lost)),
                false => String::new(),
            };
            format!("{name} has no headway slot left: trains take {} of {}{lost}", amount(used), amount(limit.room))
        }
        (_, Unit::Trains(..)) => format!("{name} has room for {}{beside}, and {used} use it", amount(limit.room)),
        _ => format!(
            "{name} has {} left of {}{beside}, and this needs {}",
            amount(limit.room - used),
            amount(limit.room),
            amount(need)
        ),
    };
    Refusal { proven: true, resource: Some(row.resource), reason }
}

pub fn not_found(study: &Study, problem: &Problem, failure: Failure) -> Refusal {
    let resource = failure.row.map(|row| problem.rows[row].resource);
    let place = resource.map(|resource| match describe(study, resource) {
        (kind @ ("headway" | "capacity"), name) => format!("; trains clashed most at {name} ({kind})"),
        (_, name) => format!("; trains clashed most at {name}"),
    });
    let verdict = if failure.out_of_time { "the search was stopped" } else { "the search ran out" };
    Refusal { proven: false, resource, reason: format!("{verdict}{}", place.unwrap_or_default()) }
}

/// A total that meets the bound proves the refusals of its iteration. What was said of the place still holds.
pub fn settle_by_bound(offer: &mut Offer) {
    if let (Some(proven @ false), Some(reason)) = (&mut offer.proven, &mut offer.reason) {
        *proven = true;
        reason.replace_range(..reason.find(';').unwrap_or(reason.len()), "the run has met its bound");
    }
}

/// Proves, if it can, that a train has no path even with no other movable train about.
/// The empty grid is needed only if the problem is obstructed.
pub fn blocked_alone(study: &Study, problem: &Problem, empty: Option<&Grid>, demand: &Demand) -> Option<Refusal> {
    let route_model = &problem.routes[demand.route];
    if demand.starts.is_empty() {
        let reason = match route_model.wait_limit.filter(|_| demand.extra) {
            Some(..0) => "turning back, or its own route conflict, makes it wait longer than the limit".into(),
            _ => format!(
                "its journey of {} does not fit in the horizon",
                study.options.step.0 * route_model.journey.into()
            ),
        };
        return Some(Refusal { proven: true, resource: None, reason });
    }
    let empty = empty?;
    // On a ring, a wait of a whole lap gains nothing.
    let slack =
        route_model.slack(demand.extra, if problem.horizon == Horizon::Open { UNLIMITED } else { problem.end() });
    let slack = if problem.horizon == Horizon::Closed { slack.min(problem.end()) } else { slack };
    let exact = route_model.stop_cost == 0 || route_model.wait_limit.is_none_or(|limit| limit <= 3);
    let mut best = None;
    for first in demand.starts.clone().step_by((WIDEST - slack).max(1) as usize).take_while(|_| slack < WIDEST / 2) {
        let starts = first..demand.starts.end.min(first + WIDEST - slack);
        let query = Query { route_model, extra: demand.extra, starts, slack, wait_cost: 0, goal: Goal::Exact };
        let found = Planner::default()
            .plan(problem, empty, &query)
            .filter(|found| best.as_ref().is_none_or(|(_, cost)| found.1 < *cost));
        best = found.or(best);
        if best.as_ref().is_some_and(|(_, cost)| *cost == 0) {
            return None;
        }
    }
    let (plan, _) = best.filter(|(_, cost)| *cost >= BARRED.into())?;
    let mut clash = None;
    route_model.visit(&plan, demand.extra, |span| {
        let full = (span.start..span.start + span.len).find(|&time| problem.room(span.row, time) == 0);
        clash = clash.or(full.map(|time| (span.row, time)));
    });
    let (row, time) = clash?;
    let lack = match demand.extra {
        true => "it has no free path at any time".into(),
        false => format!(
            "its train due from {} to {} has no free path",
            study.time_at(demand.starts.start).clock(),
            study.time_at(demand.starts.end).clock()
        ),
    };
    let reason = format!("{lack}: {}", meeting(study, problem, plan[0][1], row, time, Vec::new()));
    Some(Refusal { proven: exact, resource: Some(problem.rows[row].resource), reason })
}

/// Where one more train's best path first meets another, and who that is.
pub fn first_meeting(
    study: &Study,
    search: &mut ParallelSearch,
    route: RouteId,
    name_of: impl Fn(TrainNumber) -> Name,
) -> Option<String> {
    let problem = search.problem().clone();
    let leader = &mut search.leader;
    let plan = leader.cheapest_for(&problem.extra_demand(route), None)?;
    let mut clash = None;
    problem.routes[route].visit(&plan, true, |span| {
        let full = leader.grid.pieces(span).flatten().position(|cell| leader.grid.room[cell] <= 0);
        clash = clash.or(full.map(|after| (span.row, span.start + after as Steps)));
    });
    let (row, time) = clash?;
    let movable = leader.occupants(row, time).to_vec().into_iter().filter_map(|own| search.number(own.train));
    let movable = movable.map(name_of).collect();
    Some(meeting(study, &problem, plan[0][1], row, time, movable))
}

fn meeting(
    study: &Study,
    problem: &Problem,
    departure: Steps,
    row: RowId,
    time: Steps,
    mut holders: Vec<Name>,
) -> String {
    let from = study.time_at(time);
    let to = study.time_at(time + 1);
    let row = &problem.rows[row];
    let fixed = row.holders.iter().filter(|(during, _)| during.start < to && during.end > from);
    let during =
        fixed.clone().map(|(during, _)| (during.start, during.end)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let during = during.map(|(start, end)| format!(" ({}–{})", start.clock(), end.clock())).unwrap_or_default();
    holders.extend(fixed.map(|(_, name)| name.clone()));
    holders.dedup();
    let held = if holders.is_empty() { String::new() } else { format!(", held by {}{during}", list(holders)) };
    format!(
        "its best path leaves at {} and meets {} at {}{held}",
        study.time_at(departure).clock(),
        describe(study, row.resource).1,
        from.clock()
    )
}
