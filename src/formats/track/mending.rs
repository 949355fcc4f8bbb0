//! A trip's stops, with their times put in order and the blank ones filled.

use super::schedule::{Stop, even_times};
use crate::formats::draft::Station;
use crate::formats::flaws::Flaw;
use crate::railway::geography::crow_km;
use crate::railway::time::Seconds;
use std::ops::RangeInclusive;

/// From the first call that has a time to the last. None if that is no journey. `report` hears of each flaw.
pub fn timed_part<T>(
    calls: &[T],
    is_timed: impl Fn(&T) -> bool,
    mut report: impl FnMut(Flaw),
) -> Option<RangeInclusive<usize>> {
    let timed = calls.iter().position(&is_timed).zip(calls.iter().rposition(&is_timed));
    let Some((first, last)) = timed.filter(|(first, last)| first < last) else {
        report(Flaw::TooFewTimes);
        return None;
    };
    if last - first + 1 < calls.len() {
        report(Flaw::UntimedEnd);
    }
    Some(first..=last)
}

/// None if there is no journey in them.
pub fn mended(mut stops: Vec<Stop>, stations: &[Station], mut report: impl FnMut(Flaw)) -> Option<Vec<Stop>> {
    let timed = timed_part(&stops, |stop| stop.published, &mut report)?;
    stops.truncate(timed.end() + 1);
    stops.drain(..timed.start());
    if !put_in_order(&mut stops) {
        report(Flaw::Backwards);
    }
    interpolate(&mut stops, stations);
    stops.dedup_by(|later, kept| {
        let same = later.station == kept.station;
        if same {
            kept.departure = later.departure;
            kept.published |= later.published;
            kept.stands |= later.stands;
        }
        same
    });
    if stops.len() < 2 {
        report(Flaw::OneStation);
        return None;
    }
    Some(stops)
}

/// A step back of over twelve hours is midnight. Returns whether there was no other.
fn put_in_order(stops: &mut [Stop]) -> bool {
    let mut latest = Seconds::ZERO;
    let mut in_order = true;
    for time in stops.iter_mut().filter(|stop| stop.published).flat_map(|stop| [&mut stop.arrival, &mut stop.departure])
    {
        *time += Seconds::DAY * ((latest - *time + Seconds::HOUR * 12).0 / Seconds::DAY.0).max(0);
        in_order &= *time >= latest;
        latest = latest.max(*time).min(Seconds::LONGEST - Seconds::DAY * 30);
        *time = latest;
    }
    in_order
}

fn interpolate(stops: &mut [Stop], stations: &[Station]) {
    let length = |pair: &[Stop]| {
        let crow = || Some(crow_km(stations[pair[0].station].position?, stations[pair[1].station].position?));
        pair[1].km.zip(pair[0].km).map(|(to, from)| (to - from).min(1e6)).or_else(crow).unwrap_or(1.0)
    };
    let timed: Vec<usize> = (0..stops.len()).filter(|&at| stops[at].published).collect();
    for pair in timed.windows(2).filter(|pair| pair[1] > pair[0] + 1) {
        let lengths: Vec<f64> = stops[pair[0]..=pair[1]].windows(2).map(length).collect();
        let times = even_times(stops[pair[0]].departure, stops[pair[1]].arrival, &lengths);
        for (stop, time) in stops[pair[0] + 1..].iter_mut().zip(times) {
            stop.arrival = time;
            stop.departure = time;
        }
    }
}
