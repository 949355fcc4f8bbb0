//! A feed's trips, and the day to import.

use super::calendar::Calendar;
use super::feed::Feed;
use super::routes::{self, Mode};
use super::stations::StopId;
use crate::error::{Error, Problem, Result};
use crate::formats::draft::Service;
use crate::formats::flaws::{Flaw, Flaws};
use crate::formats::options::ImportOptions;
use crate::formats::track::dates::{Dates, none_runs};
use crate::formats::track::days::Days;
use crate::ids::{Interner, Name};
use crate::railway::time::Seconds;
use crate::words::list;
use chrono::NaiveDate;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// A row of `stop_times.txt`.
#[derive(Clone, Copy)]
pub struct StopTime {
    pub sequence: f64,
    pub stop: StopId,
    /// Arrival and departure.
    pub times: Option<(Seconds, Seconds)>,
    /// In the feed's own unit.
    pub distance: Option<f64>,
    /// Nobody may get on or off.
    pub closed: bool,
}

pub struct Trip {
    pub id: Name,
    pub short_name: Name,
    pub mode: Mode,
    pub is_signed_as_bus: bool,
    /// None for a trip that is not rail.
    pub service: Option<Service>,
    service_id: Name,
    pub days: Days,
    /// It runs on the day before the imported one.
    pub on_day_before: bool,
    pub shape: Name,
    pub block: Name,
    pub stops: Vec<StopTime>,
    /// From `frequencies.txt`. With none, the trip runs once.
    pub starts: Vec<Seconds>,
}

impl Trip {
    pub fn is_imported(&self) -> bool {
        self.service.is_some() && self.days.has_imported()
    }
}

pub struct Trips {
    pub list: Vec<Trip>,
    /// By id: its places in the list. An id with none is that of a trip which is of no interest.
    pub by_id: FxHashMap<Name, Vec<usize>>,
    pub day: NaiveDate,
}

/// Every trip with its days, but without its stops.
pub fn read(feed: &Feed, options: &ImportOptions, flaws: &mut Flaws, notes: &mut Vec<String>) -> Result<Trips> {
    let routes = routes::read(feed, options)?;
    let calendar = Calendar::read(feed)?;
    let mut trips = Vec::new();
    let mut by_id = FxHashMap::<Name, Vec<usize>>::default();
    let mut texts = Interner::default();
    let columns = [
        "route_id",
        "service_id",
        "trip_id",
        "trip_short_name",
        "shape_id",
        "block_id",
        "trip_route_type",
        "trip_headsign",
    ];
    feed.rows("trips", columns, 3, |row| {
        let [route_id, service_id, id, short_name, shape, block, _, headsign] = row.cells;
        let id = Name::from(id);
        let places = by_id.entry(id.clone()).or_default();
        let Some(route) = routes.get(route_id) else {
            flaws.add(Flaw::UnknownRoute, &id);
            return Ok(());
        };
        let mode = row.read(6, "a route type", Mode::parse)?.unwrap_or(route.mode);
        let service = mode.is_rail(options).then(|| route.service(mode));
        if !route.wanted {
            return Ok(());
        }
        if service.is_some() && !calendar.knows(service_id) {
            flaws.add(Flaw::UnknownService, &id);
        }
        if service.is_some() && !places.is_empty() {
            flaws.add(Flaw::SharedId, &id);
        }
        places.push(trips.len());
        let [service_id, short_name, shape, block] = [service_id, short_name, shape, block].map(|text| texts.get(text));
        let (days, stops, starts) = Default::default();
        trips.push(Trip {
            id,
            short_name,
            mode,
            is_signed_as_bus: says_bus(headsign),
            service,
            service_id,
            days,
            on_day_before: false,
            shape,
            block,
            stops,
            starts,
        });
        Ok(())
    })?;
    if trips.iter().all(|trip| trip.service.is_none()) {
        let problems = [no_rail(&routes, options)].into_iter().chain(flaws.warnings()).collect();
        return Err(Error::Input(problems));
    }
    let (dates, day) = choose_day(&calendar, &trips, options.date).map_err(|mut error| {
        error.problems_mut().extend(flaws.warnings());
        error
    })?;
    if options.date.is_none() {
        notes.push(dates.took(day, "the feed"));
    }
    let mut known = FxHashMap::<Name, (Days, bool)>::default();
    for trip in &mut trips {
        let days = known.entry(trip.service_id.clone()).or_insert_with_key(|service| {
            let runs = calendar.runs(service, dates);
            (Days::new(&runs, day), day > 0 && runs.contains(day - 1))
        });
        (trip.days, trip.on_day_before) = days.clone();
    }
    Ok(Trips { list: trips, by_id, day: dates.at(day) })
}

/// Such as "Dale (Bus)". The word alone is not enough, as a train may go to a bus station.
fn says_bus(headsign: &str) -> bool {
    const IN_BRACKETS: [&str; 5] = ["bus", "autobus", "autobús", "autocar", "sev"];
    const ANYWHERE: [&str; 3] = ["rail replacement", "replacement bus", "ersatzverkehr"];
    let headsign = headsign.to_lowercase();
    let mut bracketed = headsign.split(['(', ')', '[', ']']).skip(1).step_by(2);
    bracketed.any(|word| IN_BRACKETS.contains(&word.trim())) || ANYWHERE.iter().any(|words| headsign.contains(words))
}

fn no_rail(routes: &FxHashMap<String, routes::Route>, options: &ImportOptions) -> Problem {
    let others: BTreeSet<u32> =
        routes.values().filter(|route| !route.mode.is_rail(options)).map(|route| route.mode.0).collect();
    let has_rail_routes = routes.values().any(|route| route.wanted && route.mode.is_rail(options));
    let what = if has_rail_routes { "trips" } else { "routes" };
    let whose = if options.agency.is_some() { " of that agency" } else { "" };
    let help =
        format!("its other route types are {}; if some of them are rail, name them with --route-types", list(others));
    Problem::new(format!("the feed has no rail {what}{whose}")).help(help)
}

/// The dates that count as evidence, and the imported day's place among them.
fn choose_day(calendar: &Calendar, trips: &[Trip], wanted: Option<NaiveDate>) -> Result<(Dates, usize)> {
    let mut by_service = FxHashMap::<&str, usize>::default();
    for trip in trips.iter().filter(|trip| trip.service.is_some()) {
        *by_service.entry(&trip.service_id).or_default() += 1;
    }
    let none = none_runs("no rail trip of the feed", wanted);
    let dates = calendar.dates(by_service.keys().copied(), wanted).ok_or(none.clone())?;
    let mut trips_on = vec![0; dates.len];
    for (service, trips) in by_service {
        for place in calendar.runs(service, dates).ones() {
            trips_on[place] += trips;
        }
    }
    Ok((dates, dates.choose(&trips_on, wanted, none)?))
}
