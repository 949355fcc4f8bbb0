//! A GTFS feed as nodes, sections, routes and one day's timetable.

mod calendar;
mod feed;
mod geometry;
mod stations;
mod track;
mod trips;

use self::feed::Feed;
use self::stations::Stations;
use self::track::Track;
use self::trips::Trip;
use super::Loaded;
use super::draft::{Call, Draft, Run, Section, Station, Unique, ends};
use super::source::Entry;
use crate::error::{Error, Problem, Result};
use crate::model::options::import::ImportOptions;
use crate::model::time::Seconds;
use crate::words::{list, suggestion};
use rustc_hash::FxHashSet;

/// None if the entries are no GTFS feed.
pub fn read(entries: &[Entry], options: &ImportOptions) -> Result<Option<Loaded>> {
    let mut loaded = Loaded::default();
    let Some(feed) = Feed::find(entries, options, &mut loaded.notes)? else { return Ok(None) };
    let (mut trips, mut stations) = (trips::of_the_day(&feed, options, &mut loaded.notes)?, Stations::read(&feed)?);
    trips::read_stops(&feed, &mut trips, &mut stations)?;
    let stations = stations.list;
    let damaged: Vec<&str> = stations.iter().map(|station| &*station.id).filter(|id| id.contains('\u{fffd}')).collect();
    loaded.warnings.extend((!damaged.is_empty()).then(|| {
        let message = format!("some characters could not be decoded, in {}", list(damaged));
        Problem::new(message).origin("stops.txt").help("give the feed's --encoding, or mend the names")
    }));
    geometry::measure(&feed, &mut trips, &stations)?;
    trips::mend(&mut trips, &stations, &mut loaded);
    let track = Track::infer(&trips, &stations);
    let inside = options.area.as_ref().map(|text| area(text, &stations, &track)).transpose()?;
    let runs = runs(&trips, &track, inside.as_deref());
    if runs.is_empty() {
        return Err(Error::new(if inside.is_some() {
            "no train runs between two stations of that area"
        } else {
            "no rail trip of that day has two stops with times"
        }));
    }
    let sections = track.sections.iter().map(|(&ends, hop)| (ends, Section { km: hop.km(), headway: None })).collect();
    let (tracks, headway) = (options.tracks.unwrap_or(2), options.headway.unwrap_or(Seconds::minutes(3)));
    Draft { stations, sections, runs, period: Seconds::DAY, tracks, headway }.into_tables("the GTFS feed", &mut loaded);
    Ok(Some(loaded))
}

/// The times at the points between consecutive lengths, at an even speed.
fn passing_times(departure: Seconds, arrival: Seconds, lengths: &[f64]) -> impl Iterator<Item = Seconds> {
    let (total, mut covered) = (lengths.iter().map(|length| length.max(1e-6)).sum::<f64>(), 0.0);
    lengths[..lengths.len() - 1].iter().map(move |length| {
        covered += length.max(1e-6);
        departure + Seconds(((arrival - departure).as_f64() * covered / total).round() as i64)
    })
}

fn calls(trip: &Trip, track: &Track) -> Vec<Call> {
    let mut calls: Vec<Call> = Vec::new();
    for (stop, (arrival, departure)) in trip.stops.iter().filter_map(|stop| Some((stop, stop.times?))) {
        if let Some(&before) = calls.last() {
            let way = track.way(before.station, stop.station);
            let lengths: Vec<f64> =
                way.windows(2).map(|pair| track.sections[&ends(pair[0], pair[1])].length()).collect();
            let passes = way[1..].iter().zip(passing_times(before.departure, arrival, &lengths));
            calls.extend(passes.map(|(&station, time)| Call { station, arrival: time, departure: time, stops: false }));
        }
        calls.push(Call { station: stop.station, arrival, departure, stops: true });
    }
    calls
}

/// A train that leaves the area and comes back becomes two.
fn runs(trips: &[Trip], track: &Track, inside: Option<&[bool]>) -> Vec<Run> {
    let short_names: FxHashSet<&str> =
        trips.iter().map(|trip| trip.short_name.as_str()).filter(|name| !name.is_empty()).collect();
    let (mut runs, mut names, is_inside) =
        (Vec::new(), Unique::default(), |call: &Call| inside.is_none_or(|inside| inside[call.station]));
    for trip in trips {
        let (all, name) =
            (calls(trip, track), if short_names.len() == trips.len() { &trip.short_name } else { &trip.id });
        let once = trip.starts.is_empty().then(|| (name.clone(), Seconds::ZERO));
        for (name, shift) in
            trip.starts.iter().map(|&start| (format!("{name} {}", start.clock()), start - all[0].departure)).chain(once)
        {
            for part in
                all.chunk_by(|a, b| is_inside(a) && is_inside(b)).filter(|part| part.len() > 1 || inside.is_none())
            {
                let moved = |time: Seconds| (time + shift).clamp(Seconds::ZERO, Seconds::LONGEST);
                let calls = part
                    .iter()
                    .map(|call| Call { arrival: moved(call.arrival), departure: moved(call.departure), ..*call })
                    .collect();
                runs.push(Run { name: names.name(&name), service: trip.service.clone(), calls });
            }
        }
    }
    runs
}

/// Which stations lie in a box, or on the shortest ways between some named ones.
fn area(text: &str, stations: &[Station], track: &Track) -> Result<Vec<bool>> {
    let parts: Vec<&str> = text.split(if text.contains('|') { '|' } else { ',' }).map(str::trim).collect();
    if let Some(&[lat_a, lon_a, lat_b, lon_b]) =
        parts.iter().map(|part| feed::number(part)).collect::<Option<Vec<f64>>>().as_deref()
    {
        let within = |value: f64, a: f64, b: f64| (a.min(b)..=a.max(b)).contains(&value);
        return Ok(stations
            .iter()
            .map(|station| {
                station.position.is_some_and(|(lat, lon)| within(lat, lat_a, lat_b) && within(lon, lon_a, lon_b))
            })
            .collect());
    }
    let find = |typed: &&str| {
        let unknown = || {
            Error::with_help(
                format!("--area: no station is called \"{typed}\""),
                suggestion(typed, stations.iter().map(|station| &*station.id)),
            )
        };
        stations.iter().position(|station| station.id.to_lowercase() == typed.to_lowercase()).ok_or_else(unknown)
    };
    let (named, mut inside) = (parts.iter().map(find).collect::<Result<Vec<usize>>>()?, vec![false; stations.len()]);
    for (at, &from) in named.iter().enumerate() {
        named[at..]
            .iter()
            .filter_map(|&to| track.shortest(from, to, f64::INFINITY))
            .flatten()
            .for_each(|station| inside[station] = true);
    }
    Ok(inside)
}
