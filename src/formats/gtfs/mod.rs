//! A GTFS feed as a schedule: its stations, and its rail trips of every day.

mod calendar;
mod distances;
mod feed;
mod mending;
mod other_modes;
mod routes;
mod stations;
mod stop_times;
mod trips;

use self::feed::Feed;
use self::stations::Stations;
use self::trips::Trips;
use super::loaded::Loaded;
use super::options::ImportOptions;
use super::source::Entry;
use super::track::schedule::{Schedule, Stop, Trip};
use crate::error::{Problem, Result};
use crate::formats::flaws::Flaws;
use crate::ids::Name;
use crate::limits;
use crate::railway::time::Seconds;
use crate::words::{count, list};
use rustc_hash::FxHashSet;

/// None if the entries are no GTFS feed.
pub fn read(entries: &[Entry], options: &ImportOptions, loaded: &mut Loaded) -> Result<Option<Schedule>> {
    let Some(feed) = Feed::find(entries, options, &mut loaded.notes)? else { return Ok(None) };
    let mut flaws = Flaws::default();
    let mut trips = trips::read(&feed, options, &mut flaws, &mut loaded.notes)?;
    let mut stations = Stations::read(&feed)?;
    let size = stop_times::read(&feed, &mut trips, &mut stations, &mut flaws)?;
    if size.evidence_cut_short {
        let message = format!("only the first {} calls of other days and modes were read", limits::EVIDENCE_CALLS);
        loaded.warnings.push(Problem::new(message).origin("stop_times.txt").help("cut the feed down with --agency"));
    }
    loaded.warnings.extend(stations.damaged_names());
    distances::measure(&feed, &mut trips.list, &mut stations, options, &mut loaded.notes)?;
    loaded.notes.extend(other_modes::left_out(&trips.list, &mut stations));
    loaded.notes.extend(other_nights(&trips));
    let mut by_road = other_modes::by_road(&trips.list, &mut stations);
    let keeps_buses = options.keep_buses || options.tracks.is_some();
    loaded.warnings.extend(buses_on_rail_routes(&trips, &by_road, keeps_buses));
    if keeps_buses {
        by_road.fill(false);
    }
    let trips = rail_trips(trips, &by_road, options, &mut stations, &mut flaws);
    loaded.warnings.splice(..0, flaws.warnings());
    Ok(Some(Schedule::new(stations.list, trips)))
}

fn rail_trips(
    trips: Trips,
    by_road: &[bool],
    options: &ImportOptions,
    stations: &mut Stations,
    flaws: &mut Flaws,
) -> Vec<Trip> {
    let infers = options.tracks.is_none() || options.headway.is_none();
    let mut mended = Vec::new();
    for (mut trip, &by_road) in trips.list.into_iter().zip(by_road) {
        let imported = trip.is_imported();
        let is_wanted = imported || (infers && !trip.days.is_empty() && !by_road);
        if trip.service.is_none() || !is_wanted {
            continue;
        }
        let rows = std::mem::take(&mut trip.stops);
        let stops = mending::stops(&rows, stations, |flaw| _ = imported.then(|| flaws.add(flaw, &trip.id)));
        mended.extend(stops.map(|stops| (trip, stops, by_road)));
    }
    let imported = || mended.iter().map(|(trip, ..)| trip).filter(|trip| trip.is_imported());
    let short_names: FxHashSet<&Name> =
        imported().map(|trip| &trip.short_name).filter(|name| !name.is_empty()).collect();
    let by_short_name = short_names.len() == imported().count();
    let mut all = Vec::new();
    for (trip, stops, by_road) in mended {
        let once = Trip {
            name: if by_short_name { trip.short_name } else { trip.id },
            service: trip.service.unwrap_or_default(),
            days: trip.days,
            stops,
            vehicle: Some(trip.block).filter(|block| !block.is_empty() && trip.starts.is_empty()),
            by_road,
        };
        match &trip.starts[..] {
            [] => all.push(once),
            starts => all.extend(starts.iter().map(|&start| starting_at(&once, start))),
        }
    }
    all
}

fn starting_at(trip: &Trip, start: Seconds) -> Trip {
    let moved =
        |time: Seconds| (time + start - trip.stops[0].departure).clamp(Seconds::ZERO, Seconds::LONGEST - Seconds::DAY);
    let stop = |stop: &Stop| Stop { arrival: moved(stop.arrival), departure: moved(stop.departure), ..*stop };
    Trip {
        name: format!("{} {}", trip.name, start.clock()).into(),
        stops: trip.stops.iter().map(stop).collect(),
        ..trip.clone()
    }
}

/// The imported timetable repeats, so its small hours hold its own night trains and not those of the day before.
fn other_nights(trips: &Trips) -> Option<String> {
    let end = |trip: &trips::Trip| {
        let mut times = trip.stops.iter().filter_map(|row| row.times);
        let (first, last) = (times.next()?.1, times.next_back()?.0);
        let length = if last < first { last + Seconds::DAY - first } else { last - first };
        Some(trip.starts.iter().max().map_or(first, |&start| start) + length)
    };
    let times = |trip: &trips::Trip| trip.stops.iter().map(|row| row.times).collect::<Vec<_>>();
    let at_night = || trips.list.iter().filter(|trip| trip.service.is_some() && end(trip) > Some(Seconds::DAY));
    let own: FxHashSet<_> = at_night().filter(|trip| trip.is_imported()).map(times).collect();
    let missed: Vec<&Name> =
        at_night().filter(|trip| trip.on_day_before && !own.contains(&times(trip))).map(|trip| &trip.id).collect();
    (!missed.is_empty()).then(|| {
        format!(
            "{} is a service day, whose own night repeats. That leaves out {} of the day before, running past midnight into it: {}",
            trips.day,
            count(missed.len(), "trip"),
            list(missed)
        )
    })
}

fn buses_on_rail_routes(trips: &Trips, by_road: &[bool], kept: bool) -> Option<Problem> {
    let buses = trips.list.iter().zip(by_road).filter(|&(trip, &by_road)| by_road && trip.is_imported());
    let ids: Vec<&Name> = buses.map(|(trip, _)| &trip.id).collect();
    let (fate, help) = match kept {
        true => ("but are taken as trains", "without --tracks and --keep-buses they are left out"),
        false => ("and are left out of the timetable", "their lines stay; --keep-buses takes them as trains"),
    };
    let message = format!(
        "{} on rail routes are signed as buses or call at the bus stops, {fate}: {}",
        count(ids.len(), "trip"),
        list(&ids)
    );
    (!ids.is_empty()).then(|| Problem::new(message).origin("trips.txt").help(help))
}
