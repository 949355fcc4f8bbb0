//! Confirms the bound of a horizon that repeats from its certificate, in whole numbers and without solving anything.
//!
//! The certificate puts a price on some resources' time. If every extra train pays at least 1 for what it takes, no
//! more of them can run than all the free time is worth.

use super::order_loss::{Passage, Scheduled, lost_to_order};
use crate::ids::with_ids;
use crate::methods::common::check::between_trains::Occupancy;
use crate::methods::saturation::results::Price;
use crate::methods::saturation::study::Study;
use crate::railway::ids::RouteId;
use crate::railway::network::{Frequency, Route, Stop};
use crate::railway::time::Seconds;
use crate::railway::timetable::{Call, Train};
use std::collections::BTreeMap;
use std::ops::Range;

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
    let mut passages = BTreeMap::<String, Vec<Passage>>::new();
    let is_plain = study.wraps() && !study.options.update_mix;
    for (id, route) in with_ids::<RouteId, _>(&study.network.routes).filter(|(_, route)| is_plain && route.is_in_use())
    {
        let scheduled = route.frequency.map_or(0, |frequency| frequency.trains_in(study.options.hours));
        let mut legs = 1..route.stops.len();
        for take in occupancy.takes(&fastest(study, route)) {
            if let Some(to) = take.in_order_on.and_then(|link| legs.find(|&at| route.stops[at].link == Some(link))) {
                passages.entry(take.resource.clone()).or_default().push(passage(study, route, to, take.time));
            }
            let all = Room { free: study.horizon().0 * i64::from(take.at_once), ..Room::default() };
            let room = rooms.entry(take.resource).or_insert(all);
            room.free -= take.time.0 * i64::from(scheduled);
            if route.extra || study.in_mix(route) {
                *room.takes.entry(id).or_default() += take.time.0;
            }
        }
    }
    for (resource, passages) in passages {
        if let Some(room) = rooms.get_mut(&resource) {
            room.free -= (lost_to_order(&passages) * study.options.step.0.0).min(room.free).max(0);
        }
    }
    rooms
}

/// A route's run to one of its stops.
fn passage(study: &Study, route: &Route, to: usize, headway: Seconds) -> Passage {
    let steps = |time: Seconds| i64::from(study.steps(time));
    let stop_cost = steps(stop_costs(study, route).into_iter().sum());
    let most_wait = |stop: &Stop| {
        Some(
            steps(study.options.step.round_maximum(stop.max_dwell?, stop.min_dwell)) - steps(stop.min_dwell)
                + stop_cost,
        )
    };
    let scheduled = |frequency: Frequency| Scheduled {
        trains: frequency.trains_in(study.options.hours).into(),
        per_period: frequency.trains.into(),
        period: periods(study, frequency).map(|starts| starts.len() as i64).min().unwrap_or(0),
        spacing: steps(route.spacing),
        drift: route.stops[..to].iter().map(most_wait).sum(),
    };
    let run = steps(route.stops[to].run);
    Passage {
        shortest_run: run,
        longest_run: run + stop_cost,
        headway: steps(headway),
        takes_extra_trains: route.extra || study.in_mix(route),
        scheduled: route.frequency.map(scheduled).filter(|own| own.trains > 0),
    }
}

/// The steps that lie in each of a scheduled route's periods.
pub(super) fn periods(study: &Study, frequency: Frequency) -> impl Iterator<Item = Range<usize>> {
    let start = move |period: u32| {
        let time = (frequency.period * period.into()).min(study.horizon());
        (time.0 as u64).div_ceil(study.options.step.0.0 as u64) as usize
    };
    (0..frequency.periods_in(study.options.hours)).map(move |period| start(period)..start(period + 1))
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
