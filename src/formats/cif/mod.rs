//! Britain's Common Interface File as a schedule: its timing points, and its trains of every day.

mod locations;
mod record;
mod schedules;

use self::schedules::{Call, Plan, Schedules, Term};
use super::delimited::TextFiles;
use super::draft::{Service, Station};
use super::flaws::Flaws;
use super::loaded::Loaded;
use super::options::ImportOptions;
use super::source::Entry;
use super::track::dates::{Dates, none_runs};
use super::track::days::Days;
use super::track::mending::mended;
use super::track::schedule::{Schedule, Stop, Trip};
use crate::error::Result;
use crate::limits;
use crate::railway::time::Seconds;
use crate::words::count;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

fn first_record(start: &str) -> &str {
    start.split(['\n', '\r']).find(|line| !line.trim().is_empty() && !line.starts_with('/')).unwrap_or_default()
}

/// It starts with a header, or with a schedule where somebody has cut that off.
pub fn is_timetable(start: &str) -> bool {
    let first = first_record(start);
    let has_digits =
        |from: usize, to: usize| first.get(from..to).is_some_and(|text| text.bytes().all(|byte| byte.is_ascii_digit()));
    let goes_on_as_one =
        || start.split(['\n', '\r']).any(|line| ["BSN", "BSR", "BSD"].iter().any(|kind| line.starts_with(kind)));
    match first.get(..2) {
        Some("HD") => has_digits(22, 32) || goes_on_as_one(),
        Some("BS") => has_digits(9, 15),
        Some("TI") => has_digits(9, 17) || (!first.contains([',', ';', '\t']) && goes_on_as_one()),
        _ => false,
    }
}

pub fn is_station_file(start: &str) -> bool {
    let first = first_record(start);
    first.starts_with("A    ") && (first.contains("FILE-SPEC=") || first.trim_end().len() >= 63)
}

/// The day on which a file was extracted and the time, so that updates apply in their order.
fn extracted(entry: &Entry) -> Option<String> {
    let start = entry.start().ok()?;
    let start = String::from_utf8_lossy(&start);
    let header = first_record(&start).strip_prefix("HD")?;
    [24..26, 22..24, 20..22, 26..30].into_iter().map(|part| header.get(part)).collect()
}

pub fn read<'a>(
    timetables: impl Iterator<Item = &'a Entry>,
    station_files: impl Iterator<Item = &'a Entry>,
    options: &ImportOptions,
    loaded: &mut Loaded,
) -> Result<Schedule> {
    let mut timetables: Vec<&Entry> = timetables.collect();
    timetables.sort_by_cached_key(|entry| extracted(entry));
    let mut schedules = Schedules::default();
    for file in TextFiles::new(timetables.iter().copied(), options, &mut loaded.notes)?.iter() {
        schedules.read(file)?;
    }
    for file in TextFiles::new(station_files, options, &mut loaded.notes)?.iter() {
        schedules.locations.read_station_file(file)?;
    }
    let file = &timetables[0].name;
    let stations = schedules.locations.list;
    let plans: Vec<Plan> = schedules.plans.into_iter().flatten().collect();

    let none = none_runs("no train of the CIF", options.date).origin(file);
    let spans: Vec<_> = plans.iter().map(|plan| (plan.weeks.first, plan.weeks.last)).collect();
    let dates = Dates::spanning(&spans, options.date).ok_or(none.clone())?;
    let holds = days_on_which_each_holds(&plans, dates);
    let mut trains_on = vec![0; dates.len];
    for (_, days) in plans.iter().zip(&holds).filter(|(plan, _)| is_train(plan)) {
        days.ones().for_each(|day| trains_on[day] += 1);
    }
    let day = dates.choose(&trains_on, options.date, none)?;
    if options.date.is_none() {
        loaded.notes.push(dates.took(day, "the CIF"));
    }
    loaded.notes.extend(left_out(plans.iter().zip(&holds).filter(|(_, days)| days.contains(day)).map(|own| own.0)));

    let mut flaws = Flaws::default();
    let mut trips = Vec::new();
    let mut evidence_calls = 0;
    let infers = options.tracks.is_none() || options.headway.is_none();
    for (plan, days) in plans.into_iter().zip(holds).filter(|(plan, days)| is_train(plan) && !days.is_clear()) {
        let is_imported = days.contains(day);
        evidence_calls += if is_imported { 0 } else { plan.calls.len() };
        if is_imported || (infers && evidence_calls <= limits::EVIDENCE_CALLS) {
            let stops = plan.calls.iter().map(stop).collect();
            let stops = mended(stops, &stations, |flaw| _ = is_imported.then(|| flaws.add(flaw, &plan.uid)));
            trips.extend(stops.map(|stops| trip(&plan, stops, Days::new(&days, day), &stations)));
        }
    }
    if infers && evidence_calls > limits::EVIDENCE_CALLS {
        loaded.notes.push(format!("only the first {} calls of other days were read", limits::EVIDENCE_CALLS));
    }
    loaded.warnings.extend(flaws.warnings_in(file));
    Ok(Schedule::new(stations, trips))
}

fn is_train(plan: &Plan) -> bool {
    plan.term != Term::Cancellation && plan.train_type.is_some()
}

/// By plan. A day belongs to only one of a train's plans.
fn days_on_which_each_holds(plans: &[Plan], dates: Dates) -> Vec<FixedBitSet> {
    let mut by_weeks = FxHashMap::default();
    let days = |plan: &Plan| by_weeks.entry(plan.weeks).or_insert_with(|| dates.of(plan.weeks)).clone();
    let mut holds: Vec<FixedBitSet> = plans.iter().map(days).collect();
    let mut order: Vec<usize> = (0..plans.len()).collect();
    order.sort_by_key(|&at| (&plans[at].uid, plans[at].term));
    for of_one_train in order.chunk_by(|&a, &b| plans[a].uid == plans[b].uid) {
        let mut taken = dates.none();
        for &at in of_one_train {
            holds[at].difference_with(&taken);
            taken.union_with(&holds[at]);
        }
    }
    holds
}

fn left_out<'a>(of_the_day: impl Iterator<Item = &'a Plan>) -> Option<String> {
    let (cancelled, others): (Vec<_>, Vec<_>) =
        of_the_day.filter(|plan| !is_train(plan)).partition(|plan| plan.term == Term::Cancellation);
    (cancelled.len() + others.len() > 0).then(|| {
        format!(
            "on that day {} and {} by bus or ship are left out",
            count(cancelled.len(), "cancelled schedule"),
            others.len()
        )
    })
}

fn stop(call: &Call) -> Stop {
    let [arrival, departure] = [call.arrival, call.departure].map(|time| Seconds(time.into()));
    Stop { station: call.location, arrival, departure, published: true, stands: call.stands, km: None }
}

fn trip(plan: &Plan, stops: Vec<Stop>, days: Days, stations: &[Station]) -> Trip {
    let [from, to] = [stops[0], stops[stops.len() - 1]].map(|stop| &stations[stop.station].id);
    let train_type = plan.train_type.unwrap_or_default();
    // A route has one type, so trains of two types between the same places need two names.
    let name = format!("{from}–{to} {train_type}").into();
    let service = Service { name, train_type: train_type.into(), ..Service::default() };
    let name = format!("{} {}", plan.headcode, plan.uid).trim().into();
    Trip { name, service, days, stops, vehicle: None, by_road: false }
}
