//! How much one row has room for.

use super::counting::{Limit, Unit};
use super::problem::{Horizon, Problem, Role, Row, RowId, Span, Stage, Steps, UNLIMITED};
use crate::methods::saturation::check::order_loss::{Passage, Scheduled, lost_to_order};
use crate::railway::ids::RouteId;
use crate::railway::occupation::resource::Resource;
use fixedbitset::FixedBitSet;
use std::collections::BTreeMap;

/// A row's limit in cells, and where its room is uneven or has ends, in trains too. `scheduled` is by route.
pub fn row_limits(problem: &Problem, row: RowId, scheduled: &[i64]) -> Vec<Limit> {
    let blank = |unit| Limit { row, unit, room: 0, scheduled: 0, takes: BTreeMap::new() };
    let mut cells = blank(Unit::Cells(0..problem.width));
    let mut trains = blank(Unit::Trains(1, FixedBitSet::new()));
    let uneven = problem.horizon != Horizon::Ring || problem.rows[row].room.is_some();
    let mut may_start = vec![false; if uneven { problem.width as usize } else { 0 }];
    let mut shortest = UNLIMITED;
    let mut longest = 0;
    for &(route, at) in &problem.rows[row].users {
        let route_model = &problem.routes[route];
        let stage = &problem.routes[route].stages[at];
        let first = if at == 0 { &route_model.start_spans[..] } else { &[] };
        let first = first
            .iter()
            .enumerate()
            .map(|(index, span)| (span.from(-stage.min_dwell), index >= route_model.spacing, true));
        let spans =
            first.chain(stage.least.iter().map(|&span| (span, true, span.start < 0 || stage.passes == Some(row))));
        for (span, extra_too, at_arrival) in spans.filter(|(span, ..)| span.row == row) {
            for (limit, take) in [(&mut cells, i64::from(span.len)), (&mut trains, 1)] {
                limit.scheduled += take * scheduled[route];
                if extra_too {
                    *limit.takes.entry(route).or_default() += take;
                }
            }
            shortest = shortest.min(span.len);
            longest = longest.max(span.len);
            if uneven {
                mark_starts(problem, (route, at), span, at_arrival, &mut may_start);
            }
        }
    }
    if longest == 0 {
        return Vec::new();
    }
    if !uneven {
        cells.room = i64::from(problem.rows[row].limit) * i64::from(problem.width);
        cells.room -= lost_to_order(&passages(problem, row, scheduled)).min(cells.room - cells.scheduled).max(0);
        return vec![cells];
    }
    let Some((first, last)) = may_start.iter().position(|&may| may).zip(may_start.iter().rposition(|&may| may)) else {
        return vec![trains];
    };
    let reach = first as Steps..if problem.horizon == Horizon::Ring { problem.width } else { last as Steps + longest };
    let reach = if problem.horizon == Horizon::Ring { 0..reach.end } else { reach };
    cells.room = reach.clone().map(|time| i64::from(problem.room(row, time))).sum();
    cells.unit = Unit::Cells(reach);
    trains.unit = Unit::Trains(shortest, (first..=last).filter(|&start| may_start[start]).collect());
    // Spans of one length are packed best by taking each start as early as it can be had.
    let mut left: Vec<i16> = (0..last as Steps + shortest).map(|time| problem.room(row, time)).collect();
    for start in (first..=last).filter(|&start| may_start[start]) {
        let span = &mut left[start..start + shortest as usize];
        let fit = span.iter().copied().min().unwrap_or(0);
        for room in span.iter_mut() {
            *room -= fit;
        }
        trains.room += i64::from(fit);
    }
    vec![trains, cells]
}

/// None but on a line where trains keep their order.
fn passages(problem: &Problem, row: RowId, scheduled: &[i64]) -> Vec<Passage> {
    let Row { resource, role, limit, users, .. } = &problem.rows[row];
    let keeps_order = matches!(resource, Resource::Line(_)) && *role == Role::Checkpoint(0) && *limit == 1;
    if !keeps_order
        || !problem.counts_order
        || !users.iter().any(|&(route, _)| problem.routes[route].takes_extra_trains)
    {
        return Vec::new();
    }
    let passage = |&(route, at): &(RouteId, usize)| {
        let model = &problem.routes[route];
        let leg = model.stages[at].leg(0, 0);
        let demands = &problem.scheduled[problem.scheduled.partition_point(|own| own.route < route)..]
            [..scheduled[route] as usize];
        let most_wait = |stage: &Stage| {
            (stage.max_dwell < UNLIMITED).then_some(i64::from(stage.max_dwell - stage.min_dwell + model.stop_cost))
        };
        let scheduled = demands.first().map(|first| Scheduled {
            trains: demands.len() as i64,
            per_period: demands.iter().take_while(|own| own.starts == first.starts).count() as i64,
            period: demands.iter().map(|own| own.starts.len() as i64).min().unwrap_or(0),
            spacing: model.start_spans[..model.spacing].first().map_or(0, |span| span.len.into()),
            drift: model.stages[..=at].iter().map(most_wait).sum(),
        });
        Passage {
            shortest_run: leg.run.into(),
            longest_run: (leg.run + model.stop_cost).into(),
            headway: leg.spans.iter().find(|span| span.row == row).map_or(0, |span| span.len.into()),
            takes_extra_trains: model.takes_extra_trains,
            scheduled,
        }
    };
    users.iter().map(passage).collect()
}

/// Marks each time at which a span of a stage could start, as far as the horizon and the obstacles on its leg say.
fn mark_starts(problem: &Problem, (route, at): (RouteId, usize), span: Span, at_arrival: bool, may_start: &mut [bool]) {
    let route_model = &problem.routes[route];
    let stage = &problem.routes[route].stages[at];
    let earliest = stage.earliest + stage.min_dwell;
    let departures = match problem.horizon {
        Horizon::Ring => 0..problem.width,
        Horizon::Closed => earliest..earliest + problem.end() - route_model.journey + 1,
        Horizon::Open if at == 0 => earliest..problem.end(),
        Horizon::Open => earliest..earliest + problem.end() + route_model.slack(true, UNLIMITED),
    };
    let open = |span: Span| {
        problem.rows[span.row].room.is_none()
            || (span.start..span.start + span.len).all(|time| problem.room(span.row, time) > 0)
    };
    // A costly stop shifts a span, so then only the horizon can be relied on.
    let anchored = !at_arrival && route_model.stop_cost == 0;
    for departure in departures {
        if !anchored || stage.leg(0, 0).spans.iter().all(|other| open(other.from(departure))) {
            may_start[(departure + span.start).rem_euclid(problem.width) as usize] = true;
        }
    }
}
