//! Train parts put together as trips, each with its days.

use super::infrastructure::Infrastructure;
use super::periods::Periods;
use super::timetable::{Call, Part, Timetable};
use super::{unknown, untimed_ends};
use crate::error::Result;
use crate::formats::draft::{Service, ends};
use crate::formats::flaws::Flaws;
use crate::formats::loaded::Loaded;
use crate::formats::options::ImportOptions;
use crate::formats::source::Entry;
use crate::formats::track::dates::{Dates, none_runs};
use crate::formats::track::days::Days;
use crate::formats::track::mending::mended;
use crate::formats::track::schedule::{Stop, Trip};
use crate::railway::ids::NodeId;
use crate::railway::time::Seconds;
use crate::words::{count, list};
use chrono::NaiveDate;
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// A train as it runs on some days: one part after another, by their places in the file.
struct Journey<'a> {
    name: &'a str,
    parts: Vec<usize>,
    days: FixedBitSet,
}

/// What tells how far a train runs from one call to the next.
struct Lengths {
    /// Of the distances that trains give.
    km_per_unit: f64,
    /// The km of the file's tracks.
    listed: FxHashMap<(NodeId, NodeId), f64>,
}

pub fn trips(
    entry: &Entry,
    timetable: &Timetable,
    periods: &Periods,
    infrastructure: &Infrastructure,
    options: &ImportOptions,
    loaded: &mut Loaded,
) -> Result<Vec<Trip>> {
    let own_dates = periods.dates(options.date);
    let none = none_runs("no train of the railML file", options.date).origin(&entry.name);
    let dates = own_dates.or_else(|| any_week(options.date)).ok_or(none.clone())?;
    let days = days_of_parts(entry, timetable, periods, dates)?;
    let journeys = journeys(entry, timetable, &days, dates)?;
    let mut trains_on = vec![0; dates.len];
    for day in journeys.iter().flat_map(|journey| journey.days.ones()) {
        trains_on[day] += 1;
    }
    let day = dates.choose(&trains_on, options.date, none)?;
    match (options.date, own_dates) {
        (Some(_), None) if periods.is_empty() => {
            loaded.warnings.push(entry.problem("it has no dates, so --date does nothing"))
        }
        (None, Some(_)) => loaded.notes.push(dates.took(day, "the file")),
        (None, None) if journeys.iter().any(|journey| !journey.days.is_full()) => {
            loaded
                .notes
                .push(format!("took the trains of a {}; --date chooses another day", dates.at(day).format("%A")));
        }
        _ => {}
    }
    let cancelled_parts = timetable.parts.iter().filter(|part| part.is_cancelled).map(|part| &part.name);
    let cancelled = timetable.trains.iter().filter(|train| train.is_cancelled).map(|train| &train.name);
    let cancelled: Vec<&String> = cancelled.chain(cancelled_parts).collect();
    if !cancelled.is_empty() {
        loaded.notes.push(format!(
            "left out {} or parts of them: {}",
            count(cancelled.len(), "cancelled train"),
            list(&cancelled)
        ));
    }

    let listed = infrastructure.sections(entry)?.into_iter().filter_map(|section| Some((section.ends, section.km?)));
    let lengths = Lengths { km_per_unit: km_per_unit(timetable, &mut loaded.notes), listed: listed.collect() };
    let mut runs = Vec::new();
    let mut owners = Vec::new();
    for journey in &journeys {
        for (part, stops) in unbroken_runs(entry, journey, timetable, infrastructure, &lengths)? {
            runs.push(stops);
            owners.push((journey, part));
        }
    }
    let estimated: Vec<&str> = untimed_ends::fill(&mut runs).into_iter().map(|at| owners[at].0.name).collect();
    if !estimated.is_empty() {
        let trains = count(estimated.len(), "train");
        loaded.notes.push(format!(
            "where {trains} start or end with no time, they take as long as other trains do: {}",
            list(estimated)
        ));
    }

    let mut flaws = Flaws::default();
    let mut trips = Vec::new();
    for (mut stops, (journey, part)) in runs.into_iter().zip(owners) {
        let is_imported = journey.days.contains(day);
        start_on_first_day(&mut stops);
        let report = |flaw| _ = is_imported.then(|| flaws.add(flaw, journey.name));
        let Some(stops) = mended(stops, &infrastructure.stations, report) else { continue };
        let [from, to] = [stops[0], stops[stops.len() - 1]].map(|stop| &infrastructure.stations[stop.station].id);
        let train_type = match &part.category {
            Some(id) => timetable.categories.get(id).ok_or_else(|| unknown(entry, part.line, "category", id))?.clone(),
            None => String::new(),
        };
        let name = part.service.clone().unwrap_or_else(|| format!("{from}–{to} {train_type}"));
        let service = Service {
            name: name.trim().into(),
            train_type: train_type.into(),
            extra: part.is_extra,
            ..Service::default()
        };
        let days = Days::new(&journey.days, day);
        trips.push(Trip { name: journey.name.into(), service, days, stops, vehicle: None, by_road: false });
    }
    loaded.warnings.extend(flaws.warnings_in(&entry.name));
    Ok(trips)
}

/// For a file that has at most days of the week.
fn any_week(wanted: Option<NaiveDate>) -> Option<Dates> {
    let first = wanted.unwrap_or_default();
    Dates::spanning(&[(first, first.checked_add_days(chrono::Days::new(6))?)], wanted)
}

fn every_day(dates: Dates) -> FixedBitSet {
    let mut days = dates.none();
    days.set_range(.., true);
    days
}

fn days_of_parts(entry: &Entry, timetable: &Timetable, periods: &Periods, dates: Dates) -> Result<Vec<FixedBitSet>> {
    let by_period = periods.days(dates);
    let days = |part: &Part| match &part.operating_period {
        _ if part.is_cancelled => Ok(dates.none()),
        Some(id) => {
            by_period.get(id.as_str()).cloned().ok_or_else(|| unknown(entry, part.line, "operating period", id))
        }
        None => Ok(every_day(dates)),
    };
    timetable.parts.iter().map(days).collect()
}

/// Operational trains come first. A commercial train, or a part alone, counts only where none of them has its parts.
fn journeys<'a>(
    entry: &Entry,
    timetable: &'a Timetable,
    days: &[FixedBitSet],
    dates: Dates,
) -> Result<Vec<Journey<'a>>> {
    let by_id: FxHashMap<&str, usize> = timetable.parts.iter().enumerate().map(|(at, part)| (&*part.id, at)).collect();
    let find =
        |(id, line): &(String, u64)| by_id.get(&**id).copied().ok_or_else(|| unknown(entry, *line, "train part", id));
    let mut used = FxHashSet::default();
    let mut all = Vec::new();
    let mut trains: Vec<_> = timetable.trains.iter().collect();
    trains.sort_by_key(|train| !train.is_operational);
    for train in trains {
        let mut stages: Vec<_> = train.stages.iter().collect();
        stages.sort_by_key(|stage| stage.sequence);
        let mut own = vec![Journey { name: &train.name, parts: Vec::new(), days: every_day(dates) }];
        for stage in stages {
            let mut parts = stage.parts.iter().map(find).collect::<Result<Vec<_>>>()?;
            parts.retain(|&part| {
                (used.insert(part) || train.is_operational) && !train.is_cancelled && !stage.is_cancelled
            });
            own = own.into_iter().flat_map(|journey| go_on(journey, &parts, days)).collect();
        }
        all.extend(own.into_iter().filter(|journey| !journey.parts.is_empty()));
    }
    let alone = timetable.parts.iter().enumerate().filter(|(at, _)| !used.contains(at) && !days[*at].is_clear());
    all.extend(alone.map(|(at, part)| Journey { name: &part.name, parts: vec![at], days: days[at].clone() }));
    Ok(all)
}

/// On each day a journey goes on as the first of a stage's parts that runs then. The others are coupled to that one.
fn go_on<'a>(mut journey: Journey<'a>, parts: &[usize], days: &[FixedBitSet]) -> Vec<Journey<'a>> {
    let mut ways = Vec::new();
    for &part in parts {
        let shared = &journey.days & &days[part];
        journey.days.difference_with(&shared);
        ways.push(Journey { name: journey.name, parts: [&journey.parts[..], &[part]].concat(), days: shared });
    }
    ways.push(journey);
    ways.retain(|way| !way.days.is_clear());
    ways
}

/// A journey's stops, each run with its first part. There are several only if a part starts where the last did not end.
fn unbroken_runs<'a>(
    entry: &Entry,
    journey: &Journey,
    timetable: &'a Timetable,
    infrastructure: &Infrastructure,
    lengths: &Lengths,
) -> Result<Vec<(&'a Part, Vec<Stop>)>> {
    let mut runs = Vec::<(&Part, Vec<Stop>)>::new();
    for part in journey.parts.iter().map(|&at| &timetable.parts[at]) {
        let mut calls: Vec<&Call> = part.calls.iter().collect();
        calls.sort_by_key(|call| call.sequence);
        let first = calls.first().map(|call| infrastructure.point(&call.point, entry, call.line)).transpose()?;
        let before =
            runs.last().and_then(|(_, stops)| stops.last()).filter(|last| Some(last.station) == first).copied();
        if before.is_none() {
            runs.push((part, Vec::new()));
        }
        let scope = fullest_scope(&calls);
        let mut km = before.map_or(Some(0.0), |last| last.km);
        let mut stops = Vec::<Stop>::new();
        let mut distance = None;
        for call in calls {
            let times = call.times.iter().find(|times| Some(times.scope) == scope);
            let (arrival, departure) = times.map(|times| (times.arrival, times.departure)).unwrap_or_default();
            let station = infrastructure.point(&call.point, entry, call.line)?;
            if let Some(last) = stops.last() {
                let length = distance
                    .map(|own: f64| own * lengths.km_per_unit)
                    .or(lengths.listed.get(&ends(last.station, station)).copied());
                km = km.zip(length).map(|(km, length)| km + length);
            }
            let stands = call.stands.unwrap_or(departure > arrival);
            stops.push(Stop { station, arrival, departure, published: times.is_some(), stands, km });
            distance = call.distance;
        }
        runs.last_mut().into_iter().for_each(|(_, run)| run.append(&mut stops));
    }

    Ok(runs)
}

/// The best kind of time that two calls have. Kinds are not mixed, as they differ by minutes.
fn fullest_scope(calls: &[&Call]) -> Option<usize> {
    let mut scopes: Vec<usize> = calls.iter().flat_map(|call| &call.times).map(|times| times.scope).collect();
    scopes.sort_unstable();
    scopes.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0]).or(scopes.first().copied())
}

/// A train may arrive at its first point on the day before its own.
fn start_on_first_day(stops: &mut [Stop]) {
    let first = stops.iter().find(|stop| stop.published).map_or(Seconds::ZERO, |stop| stop.arrival);
    let later = (first.modulo(Seconds::DAY) - first).max(Seconds::ZERO);
    for stop in stops {
        stop.arrival += later;
        stop.departure += later;
    }
}

/// railML asks for metres, but some programs write kilometres. Then no train would be as fast as a walk.
fn km_per_unit(timetable: &Timetable, notes: &mut Vec<String>) -> f64 {
    const WALK_IN_METRES_A_SECOND: f64 = 1.0;
    let speed = |pair: &[Call]| {
        let run = pair[1].times.first()?.arrival - pair[0].times.first()?.departure;
        pair[0].distance.filter(|_| run > Seconds::ZERO).map(|distance| distance / run.as_f64())
    };
    let mut speeds: Vec<f64> =
        timetable.parts.iter().flat_map(|part| part.calls.windows(2)).filter_map(speed).collect();
    speeds.sort_by(f64::total_cmp);
    if speeds.get(speeds.len() / 2).is_some_and(|&usual| usual > 0.0 && usual < WALK_IN_METRES_A_SECOND) {
        notes.push("took the trains' distances as km, because as metres they are too short for their times".into());
        return 1.0;
    }
    0.001
}
