//! Two trips with the same times over the same sections are one train there: coupled portions, through coaches, duplicates.

use super::days::Days;
use super::schedule::Trip;
use super::trains::{Train, midnights};
use crate::formats::draft::Call;
use crate::railway::time::Seconds;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// Of the trains that leave together, one is compared with at most this many.
const MOST_COMPARED: usize = 500;

/// A train's published departure.
#[derive(Clone, Copy)]
struct Departure {
    train: usize,
    call: usize,
}

/// Feeds often list a train again for each day or week. A trip of other days that repeats an earlier one only adds its days to it.
pub fn without_repeats(trips: Vec<Trip>) -> Vec<Trip> {
    let (mut kept, others): (Vec<Trip>, Vec<Trip>) = trips.into_iter().partition(|trip| trip.days.has_imported());
    let times = |trip: &Trip| -> Vec<_> {
        trip.stops.iter().map(|stop| (stop.station, stop.arrival, stop.departure)).collect()
    };
    let mut places: FxHashMap<_, usize> = kept.iter().enumerate().map(|(at, trip)| (times(trip), at)).collect();
    for trip in others {
        match *places.entry(times(&trip)).or_insert(kept.len()) {
            at if at < kept.len() => kept[at].days.add(&trip.days),
            _ => kept.push(trip),
        }
    }
    kept
}

/// Takes the shared legs away from all but one of the trains, on the days that they share. The longest stays whole.
pub fn merge(trains: &mut [Train]) {
    let mut departures = Vec::new();
    for (train, own) in trains.iter().enumerate() {
        let published = own.calls.iter().filter(|call| call.is_published()).count();
        let precedence = Reverse((!own.by_road, own.legs.len(), published));
        for (call, leg) in own.legs.iter().enumerate().filter(|&(call, _)| own.calls[call].is_published()) {
            let slot = (leg.section, own.calls[call].station, own.calls[call].departure.modulo(Seconds::DAY));
            departures.push((slot, precedence, Departure { train, call }));
        }
    }
    departures.sort_by_key(|&(slot, precedence, _)| (slot, precedence));
    for together in departures.chunk_by(|a, b| a.0 == b.0).filter(|together| together.len() > 1) {
        let mut days_taken = Days::default();
        let mut carriers = Vec::<Departure>::new();
        for &(.., own) in together {
            let days = |trains: &[Train]| trains[own.train].legs[own.call].days.clone();
            if days_taken.meets(&days(trains)) {
                for &carrier in carriers.iter().take(MOST_COMPARED) {
                    couple(trains, carrier, own);
                }
            }
            days_taken.add(&days(trains));
            if !days(trains).is_empty() {
                carriers.push(own);
            }
        }
    }
}

fn couple(trains: &mut [Train], carrier: Departure, portion: Departure) {
    let carried_on = trains[carrier.train].legs[carrier.call].days.clone();
    if carrier.train == portion.train || !carried_on.meets(&trains[portion.train].legs[portion.call].days) {
        return;
    }
    let calls = |departure: Departure| &trains[departure.train].calls[departure.call..];
    let Some(legs) = legs_in_common(calls(carrier), calls(portion)) else { return };
    let Train { calls, legs: own_legs, .. } = &mut trains[portion.train];
    for at in portion.call..portion.call + legs {
        let later = midnights(calls[at].departure) - midnights(calls[portion.call].departure);
        own_legs[at].days.remove(&carried_on.later(later));
    }
}

/// Of two trains that leave together: the legs to the next place where both have a time, if they arrive together too.
fn legs_in_common(first: &[Call], second: &[Call]) -> Option<usize> {
    let mut same_way = first.iter().zip(second).enumerate().skip(1).take_while(|(_, (a, b))| a.station == b.station);
    let (legs, (a, b)) = same_way.find(|(_, (a, b))| a.is_published() && b.is_published())?;
    (a.arrival - first[0].departure == b.arrival - second[0].departure).then_some(legs)
}
