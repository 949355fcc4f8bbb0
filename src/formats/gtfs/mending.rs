//! A trip's rows of `stop_times.txt` as its stops.

use super::stations::Stations;
use super::trips::StopTime;
use crate::formats::flaws::Flaw;
use crate::formats::track::mending::{mended, timed_part};
use crate::formats::track::schedule::Stop;

/// None if there is no journey in them. `report` hears of each flaw. The rows' distances must be in km by now.
pub fn stops(rows: &[StopTime], stations: &mut Stations, mut report: impl FnMut(Flaw)) -> Option<Vec<Stop>> {
    let rows = &rows[timed_part(rows, |row| row.times.is_some(), &mut report)?];
    let stop = |(at, row): (usize, &StopTime)| {
        let (arrival, departure) = row.times.unwrap_or_default();
        let passes = row.closed && arrival == departure && at != 0 && at + 1 != rows.len();
        let station = stations.of(row.stop);
        Stop { station, arrival, departure, published: row.times.is_some(), stands: !passes, km: row.distance }
    };
    let stops = rows.iter().enumerate().map(stop).collect();
    mended(stops, &stations.list, report)
}
