//! Which services run on which days.

use super::feed::Feed;
use crate::error::{Error, Result};
use crate::formats::track::dates::{Dates, Weeks};
use chrono::{Datelike, NaiveDate};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

#[derive(Default)]
struct Service {
    weeks: Vec<Weeks>,
    /// Days added (true) and removed (false).
    exceptions: Vec<(NaiveDate, bool)>,
}

#[derive(Default)]
pub struct Calendar(FxHashMap<String, Service>);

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
            let week = Weeks { weekdays, first: row.need(1, "a date", date)?, last: row.need(2, "a date", date)? };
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
            spans.extend(service.weeks.iter().map(|weeks| (weeks.first, weeks.last)));
            spans.extend(service.exceptions.iter().filter(|(_, added)| *added).map(|&(day, _)| (day, day)));
        }
        Dates::spanning(&spans, wanted)
    }

    /// A bit for each of the dates.
    pub fn runs(&self, service: &str, dates: Dates) -> FixedBitSet {
        let mut runs = dates.none();
        let Some(service) = self.0.get(service) else { return runs };
        for &weeks in &service.weeks {
            runs.union_with(&dates.of(weeks));
        }
        for &(day, added) in &service.exceptions {
            if let Some(place) = dates.place_of(day) {
                runs.set(place, added);
            }
        }
        runs
    }
}
