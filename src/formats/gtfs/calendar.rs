//! Which services run on which days.

use super::feed::Feed;
use crate::error::{Error, Result};
use chrono::{Datelike, Days, NaiveDate};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

/// Feeds often end in 2099, so only this many days are looked at.
const MOST_DAYS: u64 = 1500;
/// A day with this share of the feed's usual most has its full service.
const FULL_SERVICE: f64 = 0.9;

#[derive(Default)]
struct Service {
    /// The weekdays from Monday, and the first and last day.
    weeks: Vec<([bool; 7], NaiveDate, NaiveDate)>,
    /// Days added (true) and removed (false).
    exceptions: Vec<(NaiveDate, bool)>,
}

#[derive(Default)]
pub struct Calendar(FxHashMap<String, Service>);

/// So many dates in a row.
#[derive(Clone, Copy)]
pub struct Dates {
    first: NaiveDate,
    pub len: usize,
}

impl Dates {
    pub fn at(self, place: usize) -> NaiveDate {
        self.first + Days::new(place as u64)
    }

    pub fn place_of(self, date: NaiveDate) -> Option<usize> {
        usize::try_from((date - self.first).num_days()).ok().filter(|&place| place < self.len)
    }
}

fn date(text: &str) -> Option<NaiveDate> {
    NaiveDate::parse_from_str(&text.replace('-', ""), "%Y%m%d").ok().filter(|date| (1..=9999).contains(&date.year()))
}

impl Calendar {
    pub fn read(feed: &Feed) -> Result<Self> {
        if !feed.has("calendar") && !feed.has("calendar_dates") {
            let message = "the GTFS feed has neither calendar.txt nor calendar_dates.txt";
            return Err(Error::input(message).help("it needs one of them"));
        }
        let mut services = FxHashMap::<String, Service>::default();
        let columns = [
            "service_id",
            "start_date",
            "end_date",
            "monday",
            "tuesday",
            "wednesday",
            "thursday",
            "friday",
            "saturday",
            "sunday",
        ];
        feed.rows_if_any("calendar", columns, 10, |row| {
            let mut weekdays = [false; 7];
            for (day, runs) in weekdays.iter_mut().enumerate() {
                *runs = row.whole(3 + day, "0 or 1", 0..=1)? == Some(1);
            }
            let week = (weekdays, row.need(1, "a date", date)?, row.need(2, "a date", date)?);
            services.entry(row.cells[0].into()).or_default().weeks.push(week);
            Ok(())
        })?;
        feed.rows_if_any("calendar_dates", ["service_id", "date", "exception_type"], 3, |row| {
            let kind = row.need(2, "1 or 2", |text| crate::formats::gtfs::feed::whole(text, 1..=2))?;
            services.entry(row.cells[0].into()).or_default().exceptions.push((row.need(1, "a date", date)?, kind == 1));
            Ok(())
        })?;
        Ok(Self(services))
    }

    pub fn knows(&self, service: &str) -> bool {
        self.0.contains_key(service)
    }

    /// The dates of some services. Of a long calendar, those around `wanted`, or else around the last start of a service.
    pub fn dates<'a>(&self, services: impl Iterator<Item = &'a str>, wanted: Option<NaiveDate>) -> Option<Dates> {
        let mut spans = Vec::new();
        for service in services.filter_map(|service| self.0.get(service)) {
            spans.extend(service.weeks.iter().map(|&(_, first, last)| (first, last.max(first))));
            spans.extend(service.exceptions.iter().filter(|(_, added)| *added).map(|&(day, _)| (day, day)));
        }
        let earliest = spans.iter().map(|span| span.0).min()?;
        let latest_start = spans.iter().map(|span| span.0).max()?;
        let last = spans.iter().map(|span| span.1).max()?;
        let middle = wanted.unwrap_or(latest_start).clamp(earliest, last);
        let first = earliest.max(middle - Days::new(MOST_DAYS / 2));
        Some(Dates { first, len: ((last - first).num_days() as usize + 1).min(MOST_DAYS as usize) })
    }

    /// A bit for each of the dates.
    pub fn runs(&self, service: &str, dates: Dates) -> FixedBitSet {
        let mut runs = FixedBitSet::with_capacity(dates.len);
        let Some(service) = self.0.get(service) else { return runs };
        let first_weekday = dates.first.weekday().num_days_from_monday() as usize;
        for &(weekdays, first, last) in &service.weeks {
            let [from, to] = [first, last].map(|day| (day - dates.first).num_days());
            let places = from.max(0) as usize..(to + 1).clamp(0, dates.len as i64) as usize;
            runs.extend(places.filter(|place| weekdays[(first_weekday + place) % 7]));
        }
        for &(day, added) in &service.exceptions {
            if let Some(place) = dates.place_of(day) {
                runs.set(place, added);
            }
        }
        runs
    }
}

/// Of the days from Tuesday to Thursday that have the feed's full service, the first with the median number of trips.
/// `trips` has their number on each date.
pub fn typical_weekday(dates: Dates, trips: &[usize]) -> Option<usize> {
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
