//! Confirms the bound of a horizon that repeats from its certificate, in whole numbers and without solving anything.
//!
//! The certificate puts a price on some resources' time. If every extra train pays at least 1 for what it takes, no
//! more of them can run than all the free time is worth.

use crate::ids::with_ids;
use crate::methods::common::check::between_trains::Occupancy;
use crate::methods::saturation::results::Price;
use crate::methods::saturation::study::Study;
use crate::railway::ids::RouteId;
use crate::railway::network::Route;
use crate::railway::time::Seconds;
use crate::railway::timetable::{Call, Train};
use std::collections::BTreeMap;

/// A price of 1.
pub const WHOLE: i64 = 1_000_000_000;

/// One resource's time, in seconds.
#[derive(Default)]
pub struct Room {
    /// What the scheduled trains leave.
    pub free: i64,
    /// What one extra train takes.
    pub takes: BTreeMap<RouteId, i64>,
}

/// By resource. There are none unless the horizon repeats and the capacities stay as they are.
pub fn rooms(study: &Study, occupancy: &Occupancy) -> BTreeMap<String, Room> {
    let mut rooms = BTreeMap::<String, Room>::new();
    // By line: each route that runs there, whether it is scheduled, and its shortest and longest run.
    let mut runs = BTreeMap::<String, Vec<(RouteId, bool, Seconds, Seconds)>>::new();
    let is_plain = study.wraps() && !study.options.update_mix;
    for (id, route) in with_ids::<RouteId, _>(&study.network.routes).filter(|(_, route)| is_plain && route.is_in_use())
    {
        let scheduled = route.frequency.map_or(0, |frequency| frequency.trains_in(study.options.hours));
        for take in occupancy.takes(&fastest(study, route)) {
            if let Some(run) = take.run_in_order {
                let longest = run + stop_costs(study, route).into_iter().sum();
                runs.entry(take.resource.clone()).or_default().push((id, scheduled > 0, run, longest));
            }
            let all = Room { free: study.horizon().0 * i64::from(take.at_once), ..Room::default() };
            let room = rooms.entry(take.resource).or_insert(all);
            room.free -= take.time.0 * i64::from(scheduled);
            if route.extra || study.in_mix(route) {
                *room.takes.entry(id).or_default() += take.time.0;
            }
        }
    }
    // Once in each round a fast train follows a slow one, and has to start later by the difference.
    for (resource, runs) in runs {
        let Some(room) = rooms.get_mut(&resource) else { continue };
        let spread_with = |extra: &RouteId| {
            let running = runs.iter().filter(|(route, is_scheduled, ..)| *is_scheduled || route == extra);
            let slowest = running.clone().map(|&(_, _, shortest, _)| shortest.0).max().unwrap_or(0);
            slowest - running.map(|&(.., longest)| longest.0).min().unwrap_or(0)
        };
        room.free -= room.takes.keys().map(spread_with).min().unwrap_or(0).min(room.free).max(0);
    }
    rooms
}

/// What a stop that its route does not require adds to a train's run before it, and to the one after it.
pub(super) fn stop_costs(study: &Study, route: &Route) -> [Seconds; 2] {
    let known = study.network.type_named(route.train_type.as_ref());
    known.map(|known| [known.brake, known.accelerate].map(|time| study.options.step.round(time))).unwrap_or_default()
}

fn fastest(study: &Study, route: &Route) -> Train {
    let step = study.options.step;
    let mut time = Seconds::ZERO;
    let mut calls = Vec::new();
    for stop in &route.stops {
        let arrival = time + stop.link.map_or(Seconds::ZERO, |_| step.round(stop.run));
        time = arrival + step.round(stop.min_dwell);
        calls.push(Call { node: stop.node, arrival, departure: time });
    }
    Train { name: route.name.clone(), route: Some(route.name.clone()), extra: true, repeats: true, calls }
}

/// The most extra trains that the prices allow, or why they prove nothing.
pub fn proven_by(study: &Study, rooms: &BTreeMap<String, Room>, prices: &[Price]) -> Result<i128, String> {
    let mut worth = 0;
    let mut paid = vec![0; study.network.routes.len()];
    for price in prices {
        let room = rooms.get(&price.resource).filter(|_| price.billionths >= 0 && price.unit_s > Seconds::ZERO);
        let room = room.ok_or_else(|| format!("the price of {} cannot be", price.resource))?;
        // Trains are whole, so the parts of a unit may be dropped on both sides.
        let cost = |time: i64| i128::from(time.div_euclid(price.unit_s.0)) * i128::from(price.billionths);
        worth += cost(room.free);
        for (&route, &take) in &room.takes {
            paid[route] += cost(take);
        }
    }
    match study.growing().find(|&(id, _)| paid[id] < i128::from(WHOLE)) {
        Some((_, route)) => Err(format!("a train on {} pays too little", route.name)),
        None => Ok(worth.div_euclid(WHOLE.into())),
    }
}
