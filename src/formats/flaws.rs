//! What was wrong with a timetable's trips, and what was done about it. No trip is dropped or changed without a word.

use crate::error::Problem;
use crate::words::{count, excerpt, list};
use std::collections::{BTreeMap, BTreeSet};

/// More ids than this would only cost memory.
const MOST_IDS: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flaw {
    TooFewTimes,
    UntimedEnd,
    Backwards,
    OneStation,
    UnknownRoute,
    UnknownService,
    SharedId,
    UnlistedTrip,
    UnlistedFrequency,
    EmptyFrequency,
    UnreadableOnOtherDay,
}

impl Flaw {
    /// The file of a feed, and what became of the trips.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::TooFewTimes => ("stop_times.txt", "skipped, for want of two stops with times"),
            Self::UntimedEnd => ("stop_times.txt", "cut short, because a first or last stop has no time"),
            Self::Backwards => ("stop_times.txt", "mended, because times ran backwards"),
            Self::OneStation => ("stop_times.txt", "skipped, because all stops are at one station"),
            Self::UnknownRoute => ("trips.txt", "skipped, because the route_id is not in routes.txt"),
            Self::UnknownService => ("trips.txt", "skipped, because the service_id is in no calendar"),
            Self::SharedId => ("trips.txt", "listed more than once, and read once for each listing"),
            Self::UnlistedTrip => ("stop_times.txt", "skipped, because the trip_id is not in trips.txt"),
            Self::UnlistedFrequency => ("frequencies.txt", "skipped, because the trip_id is not in trips.txt"),
            Self::EmptyFrequency => ("frequencies.txt", "run once in a period that ends when it starts"),
            Self::UnreadableOnOtherDay => {
                ("stop_times.txt", "of other days not used as evidence, because a row cannot be read")
            }
        }
    }
}

#[derive(Default)]
pub struct Flaws(BTreeMap<Flaw, BTreeSet<String>>);

impl Flaws {
    pub fn add(&mut self, flaw: Flaw, trip: &str) {
        let ids = self.0.entry(flaw).or_default();
        if ids.len() < MOST_IDS {
            ids.insert(if trip.is_empty() { "(blank)".into() } else { excerpt(trip) });
        }
    }

    /// For a timetable that is one file.
    pub fn warnings_in(&self, file: &str) -> impl Iterator<Item = Problem> {
        self.warnings().map(move |warning| warning.origin(file))
    }

    pub fn warnings(&self) -> impl Iterator<Item = Problem> {
        self.0.iter().map(|(flaw, ids)| {
            let (file, what) = flaw.words();
            let over = if ids.len() == MOST_IDS { "at least " } else { "" };
            Problem::new(format!("{over}{} {what}: {}", count(ids.len(), "trip"), list(ids))).origin(file)
        })
    }
}
