//! Finds the prices by which the checker can confirm a bound.

use crate::control::Control;
use crate::error::Result;
use crate::methods::saturation::check::bound::{Room, WHOLE, proven_by};
use crate::methods::saturation::results::Price;
use crate::methods::saturation::study::Study;
use crate::railway::ids::RouteId;
use crate::railway::time::Seconds;
use crate::solvers::lp::{Program, Series, Var};
use std::collections::BTreeMap;

/// The rooms are the checker's own, so this bound is worked out a second time. Empty if that does not reach it.
pub fn prices(study: &Study, rooms: &BTreeMap<String, Room>, bound: u32, control: &Control) -> Result<Vec<Price>> {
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
    let prices: Vec<Price> = priced
        .map(|(&(_, resource, unit), price)| Price {
            resource: resource.clone(),
            unit_s: Seconds(unit),
            billionths: (price * WHOLE as f64).ceil() as i64 + 1,
        })
        .collect();
    let is_enough = proven_by(study, rooms, &prices).is_ok_and(|most| most <= bound.into());
    Ok(if is_enough { prices } else { Vec::new() })
}
