//! Finds the prices by which the checker can confirm a bound.

use super::cuts::{Cell, cut};
use super::prepared::Prepared;
use super::price_bound::Part;
use super::problem::{Role, Row};
use crate::control::Control;
use crate::error::Result;
use crate::methods::saturation::check::bound::{Room, WHOLE};
use crate::methods::saturation::results::Price;
use crate::methods::saturation::study::Study;
use crate::railway::ids::RouteId;
use crate::railway::network::Network;
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use crate::solvers::lp::{Program, Series, Var};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Where the horizon repeats. The rooms are the checker's own, so this bound is worked out a second time.
pub fn ring_prices(study: &Study, rooms: &BTreeMap<String, Room>, control: &Control) -> Result<Vec<Price>> {
    let mut program = Program::default();
    let trains: BTreeMap<RouteId, Var> =
        study.growing().map(|(id, _)| (id, program.real(1.0, 0.0, f64::INFINITY))).collect();
    // Of rows that are alike but for their room, only the tightest matters.
    let mut rows = BTreeMap::<Vec<(Var, i64)>, (i64, &String, i64)>::new();
    for (resource, room) in rooms {
        for unit in room.takes.values().min().into_iter().flat_map(|&least| [least, study.options.step.0.0]) {
            let terms = room.takes.iter().map(|(route, take)| (trains[route], take / unit)).collect();
            let own = (room.free.div_euclid(unit), resource, unit);
            rows.entry(terms).and_modify(|kept| *kept = own.min(*kept)).or_insert(own);
        }
    }
    if rows.is_empty() {
        return Ok(Vec::new());
    }
    for (terms, (free, ..)) in &rows {
        program.at_most(terms.iter().map(|&(var, take)| (var, take as f64)), *free as f64);
    }
    let found = Series::default().prices(&program, &control.on_trial())?.unwrap_or_default();
    let priced = rows.values().zip(found).filter(|(_, price)| *price > 1e-12);
    let price = |(&(_, resource, unit), price): (&(_, &String, _), f64)| Price {
        part: 1,
        resource: resource.clone(),
        from_s: None,
        until_s: None,
        unit_s: Seconds(unit),
        billionths: billionths(price),
    };
    Ok(priced.map(price).collect())
}

/// Rounded up, so that no train pays too little.
fn billionths(trains: f64) -> i64 {
    (trains * WHOLE as f64).ceil() as i64 + 1
}

/// Where the horizon has ends. With no parts, it is for counting's bound. Empty if the checker does not know some row.
pub fn step_prices(prepared: &Prepared, parts: &[Part], control: &Control) -> Result<Vec<Price>> {
    let (study, problem) = (prepared.study, &*prepared.problem);
    let whole = [Part { sets: prepared.open_sets(), most: prepared.bound, prices: None }];
    let mut prices = Vec::<Price>::new();
    for (part, number) in (if parts.is_empty() { &whole } else { parts }).iter().zip(1..) {
        let mut by_cell: BTreeMap<Cell, f64> = part.prices.iter().flatten().copied().collect();
        if part.prices.is_none() {
            let limits = prepared.counting.binding(&prepared.routes_of(&part.sets), &control.on_trial())?;
            let cuts: Vec<Vec<Cell>> = limits.par_iter().map(|(limit, _)| cut(problem, limit)).collect();
            for (cells, (_, worth)) in cuts.into_iter().zip(limits) {
                cells.into_iter().for_each(|cell| *by_cell.entry(cell).or_default() += worth);
            }
        }
        for ((row, time), trains) in
            by_cell.into_iter().filter(|&((row, time), _)| time >= 0 && problem.room(row, time) > 0)
        {
            let Some(resource) = checkers_name(&study.network, &problem.rows[row]) else { return Ok(Vec::new()) };
            let (from_s, until_s) = (Some(study.time_at(time)), Some(study.time_at(time + 1)));
            let billionths = billionths(trains);
            let goes_on = |last: &&mut Price| {
                (last.part, &last.resource, last.until_s, last.billionths) == (number, &resource, from_s, billionths)
            };
            match prices.last_mut().filter(goes_on) {
                Some(last) => last.until_s = until_s,
                None => prices.push(Price {
                    part: number,
                    resource,
                    from_s,
                    until_s,
                    unit_s: study.options.step.0,
                    billionths,
                }),
            }
        }
    }
    // Where no train has a path, no price is needed. One row still has to say that this was checked.
    if prices.is_empty() && prepared.bound == 0 {
        let (from_s, unit_s) = (Some(study.options.from), study.options.step.0);
        prices.push(Price { part: 1, resource: "nothing".into(), from_s, until_s: from_s, unit_s, billionths: 0 });
    }
    Ok(prices)
}

/// None for the rows of a rule between two kinds of train, and others that the checker does not count in steps.
fn checkers_name(network: &Network, row: &Row) -> Option<String> {
    Some(match (row.resource, row.role) {
        (Resource::Tracks(_) | Resource::Stretch(_) | Resource::SingleSection(_), Role::Held) => {
            row.resource.name(network)
        }
        (Resource::Line(link) | Resource::Following(link), Role::Checkpoint(0)) => {
            format!("headway {}", network.arc_name(link))
        }
        (Resource::Line(link), Role::Checkpoint(1)) if row.limit > 1 => {
            format!("exit headway {}", network.arc_name(link))
        }
        (Resource::AbsoluteBlock(link), Role::Held) => format!("absolute block {}", network.arc_name(link)),
        (Resource::Capacity(link), Role::Held) => format!("capacity {}", network.arc_name(link)),
        (Resource::Conflict(at), Role::Held) => format!("conflicts row {}", at + 1),
        _ => return None,
    })
}
