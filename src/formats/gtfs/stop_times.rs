//! Reads each trip's stops and frequencies.

use super::feed::{Feed, Row, number, time};
use super::stations::Stations;
use super::trips::{StopTime, Trip, Trips};
use crate::error::{Error, Result};
use crate::formats::flaws::{Flaw, Flaws};
use crate::limits;
use crate::railway::time::Seconds;

/// Keeps count of what is read, so that a feed past the limits is refused before it fills the memory.
#[derive(Default)]
pub struct Size {
    imported_trains: usize,
    imported_calls: usize,
    other_calls: usize,
    /// Some trips of other days or modes were passed over.
    pub evidence_cut_short: bool,
}

impl Size {
    /// Whether there is room for so many more trains and calls of a trip.
    fn admits(&mut self, trip: &Trip, trains: usize, calls: usize) -> Result<bool> {
        if !trip.is_imported() {
            self.other_calls = self.other_calls.saturating_add(calls);
            self.evidence_cut_short |= self.other_calls > limits::EVIDENCE_CALLS;
            return Ok(!self.evidence_cut_short);
        }
        self.imported_trains += trains;
        self.imported_calls = self.imported_calls.saturating_add(calls);
        let too_many = |limit: usize, what: &str| {
            Err(Error::too_large(format!("the day has over {limit} {what}")).help("cut it down with --agency"))
        };
        match (self.imported_trains > limits::TRAINS, self.imported_calls > limits::CALLS) {
            (true, _) => too_many(limits::TRAINS, "trains"),
            (_, true) => too_many(limits::CALLS, "rail calls"),
            _ => Ok(true),
        }
    }
}

fn stop_time(row: &Row<8>, stations: &Stations) -> Result<StopTime> {
    let unknown =
        || row.problem(1, format!("stop {} is not in stops.txt", row.cells[1])).help("stops.txt may be cut short");
    let arrival = row.read(3, "a time", time)?;
    let departure = row.read(4, "a time", time)?;
    Ok(StopTime {
        sequence: row.need(2, "a number", number)?,
        stop: stations.stop(row.cells[1]).ok_or_else(unknown)?,
        times: arrival.or(departure).zip(departure.or(arrival)),
        distance: row.number(5)?,
        closed: row.cells[6..].iter().all(|cell| number(cell) == Some(1.0)),
    })
}

pub fn read(feed: &Feed, trips: &mut Trips, stations: &mut Stations, flaws: &mut Flaws) -> Result<Size> {
    let mut size = Size::default();
    for trip in &trips.list {
        size.admits(trip, 1, 0)?;
    }
    // A trip of another day is given up at its first bad row. That is no reason to refuse the imported day.
    let mut given_up = vec![false; trips.list.len()];
    let columns = [
        "trip_id",
        "stop_id",
        "stop_sequence",
        "arrival_time",
        "departure_time",
        "shape_dist_traveled",
        "pickup_type",
        "drop_off_type",
    ];
    feed.rows("stop_times", columns, 3, |row| {
        let Some(places) = trips.by_id.get(row.cells[0]) else {
            flaws.add(Flaw::UnlistedTrip, row.cells[0]);
            return Ok(());
        };
        for &place in places {
            let trip = &mut trips.list[place];
            if given_up[place] || !size.admits(trip, 0, 1)? {
                given_up[place] = true;
                continue;
            }
            match stop_time(row, stations) {
                Ok(stop_time) => trip.stops.push(stop_time),
                Err(error) if trip.is_imported() => return Err(error),
                Err(_) => {
                    if trip.service.is_some() {
                        flaws.add(Flaw::UnreadableOnOtherDay, &trip.id);
                    }
                    given_up[place] = true;
                }
            }
            // The imported day's stations come first and in the file's order, so other days never change their ids.
            if trip.is_imported()
                && let Some(own) = trip.stops.last()
            {
                stations.of(own.stop);
            }
        }
        Ok(())
    })?;
    for (trip, given_up) in trips.list.iter_mut().zip(given_up) {
        trip.stops.retain(|_| !given_up);
        trip.stops.sort_by(|a, b| a.sequence.total_cmp(&b.sequence));
    }
    for places in trips.by_id.values().filter(|places| places.len() > 1) {
        deal_out(places, &mut trips.list);
    }
    frequencies(feed, trips, &mut size, flaws)?;
    Ok(size)
}

/// Where several trips share an id and each has its own rows, the nth row of each sequence number is the nth trip's.
fn deal_out(places: &[usize], trips: &mut [Trip]) {
    for (nth, &place) in places.iter().enumerate() {
        let stops = &mut trips[place].stops;
        if stops.chunk_by(|a, b| a.sequence == b.sequence).any(|rows| rows.len() == places.len()) {
            let own = stops.chunk_by(|a, b| a.sequence == b.sequence).filter_map(|rows| rows.get(nth).copied());
            *stops = own.collect();
        }
    }
}

fn frequencies(feed: &Feed, trips: &mut Trips, size: &mut Size, flaws: &mut Flaws) -> Result<()> {
    feed.rows_if_any("frequencies", ["trip_id", "start_time", "end_time", "headway_secs"], 4, |row| {
        let Some(places) = trips.by_id.get(row.cells[0]) else {
            flaws.add(Flaw::UnlistedFrequency, row.cells[0]);
            return Ok(());
        };
        let period = || -> Result<(Seconds, Seconds, f64)> {
            let every =
                row.need(3, "a positive number of seconds", |text| number(text).filter(|&seconds| seconds >= 1.0))?;
            Ok((row.need(1, "a time", time)?, row.need(2, "a time", time)?, every))
        };
        for &place in places {
            let trip = &mut trips.list[place];
            if trip.service.is_none() || trip.stops.is_empty() {
                continue;
            }
            let (start, end, every) = match period() {
                Ok(period) => period,
                Err(error) if trip.is_imported() => return Err(error),
                Err(_) => {
                    flaws.add(Flaw::UnreadableOnOtherDay, &trip.id);
                    trip.stops.clear();
                    continue;
                }
            };
            if start == end && trip.is_imported() {
                flaws.add(Flaw::EmptyFrequency, &trip.id);
            }
            // A period that ends before it starts passes midnight.
            let length = if end < start { (end - start).modulo(Seconds::DAY) } else { end - start };
            let starts = (start.0..start.0 + length.0.max(1)).step_by(every as usize);
            let trains = starts.size_hint().0;
            match size.admits(trip, trains, trains * trip.stops.len())? {
                true => trip.starts.extend(starts.map(Seconds)),
                false => trip.stops.clear(),
            }
        }
        Ok(())
    })
}
