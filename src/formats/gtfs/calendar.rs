//! Which services run on which days.

use super::feed::Feed;
use crate::error::{Error, Result};
use chrono::{Datelike, NaiveDate};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Calendar {
    /// The weekdays from Monday, and the first and last day.
    weeks: FxHashMap<String, Vec<([bool; 7], NaiveDate, NaiveDate)>>,
    exceptions: FxHashMap<String, FxHashMap<NaiveDate, bool>>,
}

fn date(text: &str) -> Option<NaiveDate> {
    NaiveDate::parse_from_str(&text.replace('-', ""), "%Y%m%d").ok()
}

impl Calendar {
    pub fn read(feed: &Feed) -> Result<Self> {
        let mut calendar = Self::default();
        if !feed.has("calendar") && !feed.has("calendar_dates") {
            return Err(Error::with_help(
                "the GTFS feed has neither calendar.txt nor calendar_dates.txt",
                "it needs one of them",
            ));
        }
        if feed.has("calendar") {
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
            feed.rows("calendar", columns, 10, |row| {
                let week = (
                    std::array::from_fn(|day| row.cells[3 + day] == "1"),
                    row.need(1, "a date", date)?,
                    row.need(2, "a date", date)?,
                );
                calendar.weeks.entry(row.cells[0].into()).or_default().push(week);
                Ok(())
            })?;
        }
        if feed.has("calendar_dates") {
            feed.rows("calendar_dates", ["service_id", "date", "exception_type"], 3, |row| {
                let added = row.need(2, "1 or 2", |text| ["2", "1"].iter().position(|known| *known == text))? == 1;
                calendar.exceptions.entry(row.cells[0].into()).or_default().insert(row.need(1, "a date", date)?, added);
                Ok(())
            })?;
        }
        Ok(calendar)
    }

    pub fn runs(&self, service: &str, day: NaiveDate) -> bool {
        let regular = |(days, first, last): &([bool; 7], NaiveDate, NaiveDate)| {
            (*first..=*last).contains(&day) && days[day.weekday().num_days_from_monday() as usize]
        };
        let exception = self.exceptions.get(service).and_then(|days| days.get(&day));
        exception.copied().unwrap_or_else(|| self.weeks.get(service).is_some_and(|weeks| weeks.iter().any(regular)))
    }

    /// The days on which some of the services run, each with its number of trips. Only the year
    /// after each service's start is looked at, because feeds often end in 2099.
    pub fn days(&self, trips: &FxHashMap<&str, usize>) -> Vec<(NaiveDate, usize)> {
        let mut days = std::collections::BTreeSet::new();
        let starts: std::collections::BTreeSet<NaiveDate> =
            trips.keys().filter_map(|service| self.weeks.get(*service)).flatten().map(|week| week.1).collect();
        starts.into_iter().rev().take(2000).for_each(|first| days.extend(first.iter_days().take(371)));
        trips
            .keys()
            .filter_map(|service| self.exceptions.get(*service))
            .flatten()
            .for_each(|(&day, _)| _ = days.insert(day));
        let trips_on =
            |day| (day, trips.iter().filter(|(service, _)| self.runs(service, day)).map(|(_, trips)| trips).sum());
        let mut days: Vec<_> =
            days.into_iter().rev().take(1500).map(trips_on).filter(|&(_, trips)| trips > 0).collect();
        days.reverse();
        days
    }
}

/// The first weekday with the median number of trips, among those with at least half of the most.
pub fn typical_weekday(days: &[(NaiveDate, usize)]) -> Option<NaiveDate> {
    let of = |wanted: std::ops::Range<u32>| {
        let mut own: Vec<_> =
            days.iter().filter(|(day, _)| wanted.contains(&day.weekday().num_days_from_monday())).collect();
        let most = own.iter().map(|(_, trips)| *trips).max()?;
        own.retain(|(_, trips)| trips * 2 >= most);
        own.sort_by_key(|&&(day, trips)| (trips, day));
        own.iter().find(|(_, trips)| *trips == own[own.len() / 2].1).map(|(day, _)| *day)
    };
    of(1..4).or_else(|| of(0..5)).or_else(|| of(0..7))
}
