//! The dates that a timetable covers, and the choice of one to import.

use crate::error::{Problem, Result};
use chrono::{Datelike, Days, NaiveDate};
use fixedbitset::FixedBitSet;

/// Timetables often end in 2099, so only this many days are looked at.
const MOST_DAYS: u64 = 1500;
/// A day with this share of the usual most has the full service.
const FULL_SERVICE: f64 = 0.9;

/// Some days of each week from a first date to a last.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Weeks {
    /// From Monday.
    pub weekdays: [bool; 7],
    pub first: NaiveDate,
    pub last: NaiveDate,
}

/// Reads seven digits, such as `1111100` for Monday to Friday.
pub fn weekdays(digits: &str) -> Option<[bool; 7]> {
    let digits: [u8; 7] = digits.as_bytes().try_into().ok()?;
    digits.iter().all(|digit| b"01".contains(digit)).then(|| digits.map(|digit| digit == b'1'))
}

/// So many dates in a row.
#[derive(Clone, Copy)]
pub struct Dates {
    first: NaiveDate,
    pub len: usize,
}

impl Dates {
    /// Of a long calendar, those around `wanted`, or else around the start of the last span.
    pub fn spanning(spans: &[(NaiveDate, NaiveDate)], wanted: Option<NaiveDate>) -> Option<Self> {
        let earliest = spans.iter().map(|span| span.0).min()?;
        let latest_start = spans.iter().map(|span| span.0).max()?;
        let last = spans.iter().map(|span| span.1).fold(latest_start, NaiveDate::max);
        let middle = wanted.unwrap_or(latest_start).clamp(earliest, last);
        let first = earliest.max(middle.checked_sub_days(Days::new(MOST_DAYS / 2))?);
        Some(Self { first, len: ((last - first).num_days() as usize + 1).min(MOST_DAYS as usize) })
    }

    pub fn at(self, place: usize) -> NaiveDate {
        self.first + Days::new(place as u64)
    }

    pub fn place_of(self, date: NaiveDate) -> Option<usize> {
        usize::try_from((date - self.first).num_days()).ok().filter(|&place| place < self.len)
    }

    /// A bit for each of the dates, with none set.
    pub fn none(self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.len)
    }

    /// A bit for each of the dates.
    pub fn of(self, weeks: Weeks) -> FixedBitSet {
        let first_weekday = self.first.weekday().num_days_from_monday() as usize;
        let [from, to] = [weeks.first, weeks.last].map(|day| (day - self.first).num_days());
        let places = from.max(0) as usize..(to + 1).clamp(0, self.len as i64) as usize;
        let mut runs = self.none();
        runs.extend(places.filter(|place| weeks.weekdays[(first_weekday + place) % 7]));
        runs
    }

    /// The place of the day to import. `trips_on` counts each date's trips, and `none` is the error if it has none.
    pub fn choose(self, trips_on: &[usize], wanted: Option<NaiveDate>, none: Problem) -> Result<usize> {
        let day = wanted.map_or_else(|| typical_weekday(self, trips_on), |date| self.place_of(date));
        day.filter(|&day| trips_on[day] > 0).ok_or_else(|| {
            let served =
                trips_on.iter().position(|&trips| trips > 0).zip(trips_on.iter().rposition(|&trips| trips > 0));
            let help = served.map(|(first, last)| {
                format!(
                    "it has some from {} to {}; leave --date out for a typical weekday",
                    self.at(first),
                    self.at(last)
                )
            });
            Problem { help, ..none }.into()
        })
    }

    /// Tells a user who named no date which one was taken.
    pub fn took(self, day: usize, source: &str) -> String {
        format!("took {}, a typical weekday of {source}; --date chooses another", self.at(day).format("%A %Y-%m-%d"))
    }
}

/// The error for a date with no trains. `nothing` is such as "no train".
pub fn none_runs(nothing: &str, wanted: Option<NaiveDate>) -> Problem {
    Problem::new(format!("{nothing} runs on {}", wanted.map_or("any day".into(), |day| day.to_string())))
}

/// Of the days from Tuesday to Thursday that have the feed's full service, the first with the median number of trips.
/// `trips` has their number on each date.
fn typical_weekday(dates: Dates, trips: &[usize]) -> Option<usize> {
    let days = |weekdays: std::ops::Range<u32>| {
        let wanted = move |place: &usize| weekdays.contains(&dates.at(*place).weekday().num_days_from_monday());
        (0..dates.len).filter(wanted).filter(|&place| trips[place] > 0)
    };
    let typical = |among: std::ops::Range<u32>| {
        let mut counts: Vec<usize> = days(0..among.end.max(5)).map(|place| trips[place]).collect();
        counts.sort_unstable_by(|a, b| b.cmp(a));
        // One or two days with more than all others are a festival, or two calendars that overlap.
        let usual_most = *counts.get(if counts.len() >= 5 { 2 } else { 0 })?;
        let mut full: Vec<usize> =
            days(among).filter(|&place| trips[place] as f64 >= FULL_SERVICE * usual_most as f64).collect();
        full.sort_by_key(|&place| (trips[place], place));
        let median = trips[*full.get(full.len() / 2)?];
        full.into_iter().find(|&place| trips[place] == median)
    };
    typical(1..4).or_else(|| typical(0..5)).or_else(|| typical(0..7))
}
