//! The rail trips of one day, with their stops put in order and their times mended.

use super::calendar::{Calendar, typical_weekday};
use super::feed::{Feed, number, time};
use super::geometry::crow_km;
use super::stations::Stations;
use crate::error::{Error, Problem, Result};
use crate::formats::Loaded;
use crate::formats::draft::{Service, Station};
use crate::model::limits;
use crate::model::options::import::ImportOptions;
use crate::model::time::Seconds;
use crate::words::{count, list, suggestion};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Clone, Copy)]
pub struct Stop {
    sequence: f64,
    pub station: usize,
    /// Arrival and departure. After `mend`, every stop has them.
    pub times: Option<(Seconds, Seconds)>,
    pub km: Option<f64>,
}

pub struct Trip {
    pub id: String,
    pub short_name: String,
    service_id: String,
    pub service: Service,
    pub shape: String,
    pub stops: Vec<Stop>,
    /// From `frequencies.txt`. With none, the trip runs once.
    pub starts: Vec<Seconds>,
}

fn agencies(feed: &Feed, wanted: &str) -> Result<Vec<String>> {
    let mut all = Vec::<(String, String)>::new();
    feed.rows("agency", ["agency_name", "agency_id"], 1, |row| {
        all.push((row.cells[0].into(), row.cells[1].into()));
        Ok(())
    })?;
    let find = |typed: &str| {
        all.iter().find(|(name, id)| id == typed.trim() || name.to_lowercase() == typed.trim().to_lowercase())
    };
    let id = |typed: &str| {
        let unknown = || {
            Error::with_help(
                format!("the feed has no agency {typed}"),
                suggestion(typed, all.iter().map(|(name, _)| name.as_str())),
            )
        };
        find(typed).map(|(_, id)| id.clone()).ok_or_else(unknown)
    };
    let ids: Result<Vec<String>> = if find(wanted).is_some() {
        [wanted].into_iter().map(id).collect()
    } else {
        wanted.split(',').map(id).collect()
    };
    // The routes of a feed with one agency need not name it.
    Ok(ids?.into_iter().chain((all.len() == 1).then(String::new)).collect())
}

fn rail_routes(feed: &Feed, options: &ImportOptions) -> Result<FxHashMap<String, Service>> {
    let agencies = options.agency.as_ref().map(|wanted| agencies(feed, wanted)).transpose()?;
    let rail = if options.route_types.is_empty() { &[(2, 2), (100, 199)] } else { &options.route_types[..] };
    let (mut routes, mut others) = (FxHashMap::default(), BTreeSet::new());
    feed.rows("routes", ["route_id", "route_type", "route_short_name", "route_long_name", "agency_id"], 2, |row| {
        let [id, _, short, long, agency] = row.cells;
        let kind = row.need(1, "a route type", |text| number(text).map(|kind| kind as u32))?;
        if !rail.iter().any(|&(low, high)| (low..=high).contains(&kind)) {
            others.insert(kind);
        } else if agencies.as_ref().is_none_or(|wanted| wanted.iter().any(|own| own == agency)) {
            let train_type = match kind {
                101 | 102 | 105 => "long-distance",
                0 | 1 | 109 | 400..=405 => "suburban",
                _ => "regional",
            };
            let name = [short, long, id].into_iter().find(|name| !name.is_empty()).unwrap_or_default().into();
            routes.insert(id.to_string(), Service { name, train_type, ..Service::default() });
        }
        Ok(())
    })?;
    if routes.is_empty() {
        let help = format!(
            "its other route types are {}; if some of them are rail, name them with --route-types",
            list(others)
        );
        return Err(Error::with_help(
            format!("the feed has no rail routes{}", if agencies.is_some() { " of that agency" } else { "" }),
            help,
        ));
    }
    Ok(routes)
}

/// The rail trips that run on the day, without their stops.
pub fn of_the_day(feed: &Feed, options: &ImportOptions, notes: &mut Vec<String>) -> Result<Vec<Trip>> {
    let (routes, calendar, mut trips) = (rail_routes(feed, options)?, Calendar::read(feed)?, Vec::new());
    feed.rows("trips", ["route_id", "service_id", "trip_id", "trip_short_name", "shape_id"], 3, |row| {
        if let Some(service) = routes.get(row.cells[0]) {
            let [_, service_id, id, short_name, shape] = row.cells.map(String::from);
            trips.push(Trip {
                id,
                short_name,
                service_id,
                service: service.clone(),
                shape,
                stops: Vec::new(),
                starts: Vec::new(),
            });
        }
        Ok(())
    })?;
    let mut by_service = FxHashMap::<&str, usize>::default();
    trips.iter().for_each(|trip| *by_service.entry(&trip.service_id).or_default() += 1);
    let day = options.date.or_else(|| typical_weekday(&calendar.days(&by_service)));
    let Some(day) = day.filter(|&day| by_service.keys().any(|service| calendar.runs(service, day))) else {
        let days = calendar.days(&by_service);
        let range = days.first().zip(days.last()).map(|(first, last)| {
            format!("it has some from {} to {}; leave --date out for a typical weekday", first.0, last.0)
        });
        let when = options.date.map_or("any day".into(), |day| day.to_string());
        return Err(Problem { help: range, ..Problem::new(format!("no rail trip of the feed runs on {when}")) }.into());
    };
    notes.extend(
        options.date.is_none().then(|| {
            format!("took {}, a typical weekday of the feed; --date chooses another", day.format("%A %Y-%m-%d"))
        }),
    );
    trips.retain(|trip| calendar.runs(&trip.service_id, day));
    Ok(trips)
}

pub fn read_stops(feed: &Feed, trips: &mut [Trip], stations: &mut Stations) -> Result<()> {
    let index: FxHashMap<String, usize> =
        trips.iter().enumerate().rev().map(|(at, trip)| (trip.id.clone(), at)).collect();
    let (mut calls, too_many) =
        (0, || Error::with_help(format!("the day has over {} rail calls", limits::CALLS), "cut it down with --agency"));
    let columns = ["trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time", "shape_dist_traveled"];
    feed.rows("stop_times", columns, 3, |row| {
        let Some(&trip) = index.get(row.cells[0]) else { return Ok(()) };
        let unknown =
            || row.problem(1, format!("stop {} is not in stops.txt", row.cells[1])).help("stops.txt may be cut short");
        let (arrival, departure) = (row.read(3, "a time", time)?, row.read(4, "a time", time)?);
        let times = arrival.or(departure).zip(departure.or(arrival));
        trips[trip].stops.push(Stop {
            sequence: row.need(2, "a number", number)?,
            station: stations.of(row.cells[1]).ok_or_else(unknown)?,
            times,
            km: row.number(5)?,
        });
        calls += 1;
        if calls > limits::CALLS { Err(too_many()) } else { Ok(()) }
    })?;
    trips.iter_mut().for_each(|trip| trip.stops.sort_by(|a, b| a.sequence.total_cmp(&b.sequence)));
    if !feed.has("frequencies") {
        return Ok(());
    }
    feed.rows("frequencies", ["trip_id", "start_time", "end_time", "headway_secs"], 4, |row| {
        let Some(trip) = index.get(row.cells[0]).map(|&trip| &mut trips[trip]) else { return Ok(()) };
        let every =
            row.need(3, "a positive number of seconds", |text| number(text).filter(|&seconds| seconds >= 1.0))?;
        let starts = (row.need(1, "a time", time)?.0..row.need(2, "a time", time)?.0).step_by(every as usize);
        calls += starts.size_hint().0 * trip.stops.len().max(1);
        if calls > limits::CALLS {
            return Err(too_many());
        }
        trip.starts.extend(starts.map(Seconds));
        Ok(())
    })
}

/// Fills blank times, puts times in order, and drops the trips that have no two stops with times.
pub fn mend(trips: &mut Vec<Trip>, stations: &[Station], loaded: &mut Loaded) {
    let (mut short, mut untimed, mut backwards) = (Vec::new(), Vec::new(), Vec::new());
    trips.retain_mut(|trip| {
        let timed = || trip.stops.iter().enumerate().filter(|(_, stop)| stop.times.is_some()).map(|(at, _)| at);
        let Some((first, last)) = timed().next().zip(timed().next_back()).filter(|(first, last)| first < last) else {
            short.push(trip.id.clone());
            return false;
        };
        untimed.extend((last - first + 1 < trip.stops.len()).then(|| trip.id.clone()));
        trip.stops.truncate(last + 1);
        trip.stops.drain(..first);
        backwards.extend((!put_in_order(&mut trip.stops)).then(|| trip.id.clone()));
        interpolate(&mut trip.stops, stations);
        trip.stops.dedup_by(|later, kept| {
            let same = later.station == kept.station;
            kept.times = kept.times.zip(later.times).map(|(own, later)| (own.0, if same { later.1 } else { own.1 }));
            same
        });
        true
    });
    let kinds = [
        (short, "skipped, for want of two stops with times"),
        (untimed, "cut short, because a first or last stop has no time"),
        (backwards, "mended, because times ran backwards"),
    ];
    for (ids, what) in kinds.into_iter().filter(|(ids, _)| !ids.is_empty()) {
        loaded.warnings.push(
            Problem::new(format!("{} {what}: {}", count(ids.len(), "trip"), list(&ids))).origin("stop_times.txt"),
        );
    }
}

/// A step back of over twelve hours is midnight. Returns whether there was no other.
fn put_in_order(stops: &mut [Stop]) -> bool {
    let (mut latest, mut in_order) = (Seconds::ZERO, true);
    for time in
        stops.iter_mut().filter_map(|stop| stop.times.as_mut()).flat_map(|(arrival, departure)| [arrival, departure])
    {
        *time += Seconds::DAY * ((latest - *time + Seconds::HOUR * 12).0 / Seconds::DAY.0).max(0);
        in_order &= *time >= latest;
        latest = latest.max(*time).min(Seconds::LONGEST - Seconds::DAY * 30);
        *time = latest;
    }
    in_order
}

fn interpolate(stops: &mut [Stop], stations: &[Station]) {
    let timed: Vec<(usize, (Seconds, Seconds))> =
        stops.iter().enumerate().filter_map(|(at, stop)| Some((at, stop.times?))).collect();
    for pair in timed.windows(2).filter(|pair| pair[1].0 > pair[0].0 + 1) {
        let length = |pair: &[Stop]| {
            let crow = || Some(crow_km(stations[pair[0].station].position?, stations[pair[1].station].position?));
            pair[1].km.zip(pair[0].km).map(|(to, from)| to - from).or_else(crow).unwrap_or(1.0)
        };
        let lengths: Vec<f64> = stops[pair[0].0..=pair[1].0].windows(2).map(length).collect();
        let times = super::passing_times(pair[0].1.1, pair[1].1.0, &lengths);
        stops[pair[0].0 + 1..].iter_mut().zip(times).for_each(|(stop, time)| stop.times = Some((time, time)));
    }
}
