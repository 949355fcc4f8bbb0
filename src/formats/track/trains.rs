//! Trips as trains on the layout, with a time at every node that they pass.

use super::days::Days;
use super::layout::{Layout, SectionId, Skip};
use super::reversals;
use super::schedule::{Stop, Trip, even_times};
use crate::error::{Error, Result};
use crate::formats::draft::Call;
use crate::formats::loaded::Loaded;
use crate::ids::id_type;
use crate::limits;
use crate::railway::time::Seconds;
use rustc_hash::FxHashMap;

id_type!(TripId);

/// A trip, or the part of one that lies on the layout.
#[derive(Clone)]
pub struct Train {
    pub trip: TripId,
    pub calls: Vec<Call>,
    /// From each call to the next.
    pub legs: Vec<Leg>,
    /// Whether its first call is where the trip starts, and its last where the trip ends.
    pub starts: bool,
    pub ends: bool,
    pub by_road: bool,
}

#[derive(Clone)]
pub struct Leg {
    pub section: SectionId,
    /// The dates of its entry into the section. They leave out those on which it is part of another train.
    pub days: Days,
}

/// How many midnights lie before a time.
pub fn midnights(time: Seconds) -> i64 {
    time.0.div_euclid(Seconds::DAY.0)
}

/// The imported day's trains come first. They may add sections to the layout, and those of other days may not.
pub fn place(layout: &mut Layout, trips: &[Trip], loaded: &mut Loaded) -> Result<Vec<Train>> {
    let mut trains = Vec::new();
    let calls_of = |ways: &[Skip]| 1 + ways.iter().map(|skip| skip.way.len() - 1).sum::<usize>();
    let mut calls = 0;
    let all = || crate::ids::with_ids::<TripId, _>(trips);
    for (id, trip) in all().filter(|(_, trip)| trip.days.has_imported()) {
        let mut ways: Vec<Skip> = trip.stops.windows(2).filter_map(|pair| layout.way(&pair[0], &pair[1])).collect();
        reversals::avoid(layout, &mut ways);
        calls += calls_of(&ways);
        if calls > limits::CALLS {
            let message = format!("that day has over {} calls, with the nodes that trains pass", limits::CALLS);
            return Err(Error::too_large(message).help("take part of it with --agency or --route-types"));
        }
        trains.push(train(layout, (id, trip), 0, &ways));
    }
    calls = 0;
    for (id, trip) in all().filter(|(_, trip)| !trip.days.has_imported()) {
        if calls > limits::EVIDENCE_CALLS {
            loaded
                .notes
                .push(format!("only the first {} calls of other days were used as evidence", limits::EVIDENCE_CALLS));
            break;
        }
        let mut first = 0;
        let mut ways = Vec::<Skip>::new();
        for next in 1..=trip.stops.len() {
            let way = trip.stops.get(next).and_then(|to| layout.way(&trip.stops[next - 1], to));
            match way.filter(|way| ways.last().is_none_or(|last| !reversals::turns_unbidden(last, way))) {
                Some(way) => ways.push(way),
                None => {
                    if !ways.is_empty() {
                        trains.push(train(layout, (id, trip), first, &ways));
                    }
                    calls += calls_of(&ways);
                    first = next;
                    ways.clear();
                }
            }
        }
    }
    Ok(trains)
}

/// The train over the given ways, from the trip's stop number `first`.
fn train(layout: &Layout, (id, trip): (TripId, &Trip), first: usize, ways: &[Skip]) -> Train {
    let stops = &trip.stops[first..=first + ways.len()];
    let call_at = |stop: &Stop| Call {
        station: stop.station,
        arrival: stop.arrival,
        departure: stop.departure,
        stops: stop.stands,
        doubt: (!stop.published).then_some(Seconds::ZERO),
    };
    let mut calls = vec![call_at(&stops[0])];
    let mut sections = Vec::new();
    for (pair, skip) in stops.windows(2).zip(ways) {
        let own: Vec<SectionId> = layout.sections_along(&skip.way).collect();
        let lengths: Vec<f64> = own.iter().map(|&id| layout.sections[id].hop.length()).collect();
        for (&station, time) in skip.way[1..].iter().zip(even_times(pair[0].departure, pair[1].arrival, &lengths)) {
            calls.push(Call { station, arrival: time, departure: time, stops: false, doubt: Some(Seconds::ZERO) });
        }
        calls.push(call_at(&pair[1]));
        sections.extend(own);
    }
    fill_doubts(&mut calls);
    let mut days_after = FxHashMap::default();
    let leg = |(section, call): (SectionId, &Call)| {
        let days = days_after.entry(midnights(call.departure)).or_insert_with_key(|&dates| trip.days.later(dates));
        Leg { section, days: days.clone() }
    };
    Train {
        trip: id,
        legs: sections.into_iter().zip(&calls).map(leg).collect(),
        calls,
        starts: first == 0,
        ends: first + stops.len() == trip.stops.len(),
        by_road: trip.by_road,
    }
}

/// An invented time is in doubt by a minute, and by more the further it lies from the published times on either side.
fn fill_doubts(calls: &mut [Call]) {
    const SHARE_OF_RUN: f64 = 0.15;
    let last = calls.len() - 1;
    let mut before = 0;
    for after in 1..=last {
        if !calls[after].is_published() && after < last {
            continue;
        }
        let (start, end) = (calls[before].departure, calls[after].arrival);
        for call in &mut calls[before + 1..after] {
            let run = (call.arrival - start).as_f64();
            let to_go = (end - call.arrival).as_f64();
            let midway = run * to_go / (run + to_go).max(1.0);
            call.doubt = Some(Seconds::MINUTE + Seconds((SHARE_OF_RUN * midway) as i64));
        }
        before = after;
    }
}

impl Train {
    /// The parts of the train that run on the imported day, and not as part of another train.
    pub fn on_imported_day(&self) -> impl Iterator<Item = Self> {
        let mut next = 0;
        let parts = self.legs.chunk_by(|a, b| a.days.has_imported() == b.days.has_imported());
        parts.filter_map(move |legs| {
            let first = next;
            next += legs.len();
            legs[0].days.has_imported().then(|| Self {
                calls: self.calls[first..=next].to_vec(),
                legs: legs.to_vec(),
                starts: self.starts && first == 0,
                ends: self.ends && next == self.legs.len(),
                ..*self
            })
        })
    }
}
