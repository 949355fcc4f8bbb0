//! The least railway on which a timetable can run, from a timetable of any format. `docs/track.md` gives the method.

pub mod area;
mod block_posts;
mod coupling;
pub mod dates;
pub mod days;
mod double_track;
mod evidence;
mod fit;
mod following;
pub mod given;
mod layout;
mod long_stretches;
pub mod mending;
mod passages;
mod places;
mod railway;
mod reversals;
mod runs;
pub mod schedule;
mod sections;
pub mod steps;
mod trains;
pub mod trust;
pub mod unlisted;

use self::given::Given;
use self::layout::Layout;
use self::railway::Railway;
use self::schedule::{Schedule, Trip};
use self::trains::Train;
use super::draft::{Draft, ends};
use super::loaded::Loaded;
use super::options::ImportOptions;
use crate::error::{Error, Result};
use crate::limits;

use crate::tables::table::Tables;
use crate::words::{count, list};

/// Adds a timetable's tables to `loaded`. `scenario` is what they will be laid over.
pub fn build(
    schedule: Schedule,
    source: &str,
    options: &ImportOptions,
    scenario: &Tables,
    loaded: &mut Loaded,
) -> Result<()> {
    let Schedule { stations, trips, sections: listed, has_whole_trains, period } = schedule;
    let trips = coupling::without_repeats(trips);
    if options.area.is_none() && stations_served(&trips) > limits::NODES {
        return Err(Error::too_large(format!("a network may have at most {} nodes", limits::NODES))
            .help("take part of it with --area"));
    }
    let mut layout = Layout::new(stations, &listed, trips.iter().filter(|trip| trip.days.has_imported()));
    let mut all_days = trains::place(&mut layout, &trips, loaded)?;
    if !has_whole_trains {
        coupling::merge(&mut all_days);
    }
    loaded.notes.extend(coupling_note(&trips, &all_days));
    let (by_road, mut even): (Vec<Train>, Vec<Train>) =
        all_days.iter().flat_map(Train::on_imported_day).partition(|train| train.by_road);
    let given = if options.tracks.is_some() { Given::default() } else { Given::new(scenario) };
    let mut railway = Railway::new(layout, &listed, options, &given);
    let fitted = railway.infer(&all_days, &mut even);
    loaded.notes.extend(railway.unlisted_note());
    let layout = railway.layout;
    let inside = match &options.area {
        Some(text) => area::stations_inside(text, &layout)?,
        None => vec![true; layout.stations.len()],
    };
    let named = runs::named(&trips, &all_days, &even, &fitted, &inside);
    if named.runs.is_empty() {
        return Err(Error::input(match options.area {
            Some(_) => "no train runs between two stations of that area",
            None => "no rail trip of that day has two stops with times",
        }));
    }
    if !named.turnarounds.is_empty() {
        loaded.notes.push(format!(
            "made {} between the trips of one vehicle; each is assumed to need {}, or the shortest layover at its station if that is less",
            count(named.turnarounds.len(), "turnaround"),
            runs::USUAL_TURNAROUND
        ));
    }
    loaded.trips = Some(named.trips);
    let bus_lines = by_road.iter().flat_map(|train| &train.legs).map(|leg| layout.sections[leg.section].ends);
    let listed_lines = listed.iter().map(|section| ends(section.ends.0, section.ends.1));
    let unserved = bus_lines.chain(listed_lines.filter(|&(a, b)| layout.between(a, b).is_some()));
    let mut draft = Draft {
        unserved: unserved.filter(|&(a, b)| inside[a] && inside[b]).collect(),
        stations: railway.stations,
        sections: layout.sections.iter().map(|section| section.ends).zip(railway.sections).collect(),
        runs: named.runs,
        turnarounds: trips.iter().any(|trip| trip.vehicle.is_some()).then_some(named.turnarounds),
        period,
        marks_observed: options.tracks.is_none(),
    };
    if options.tracks.is_some() {
        loaded.notes.extend(draft.point_out_quiet_sections());
    }
    let (mut nodes, mut sections) = draft.network();
    match given.keep_in(&mut nodes, &mut sections) {
        0 => {}
        kept => loaded.notes.push(format!("kept {} that the scenario had been given", count(kept, "value"))),
    }
    loaded.add_built(source, [nodes, sections].into_iter().chain(draft.services(scenario)));
    Ok(())
}

fn stations_served(trips: &[Trip]) -> usize {
    let stops = trips.iter().filter(|trip| trip.days.has_imported()).flat_map(|trip| &trip.stops);
    stops.map(|stop| stop.station).collect::<rustc_hash::FxHashSet<_>>().len()
}

fn coupling_note(trips: &[Trip], trains: &[Train]) -> Option<String> {
    let is_carried = |train: &&Train| {
        !train.by_road && trips[train.trip].days.has_imported() && train.legs.iter().any(|leg| !leg.days.has_imported())
    };
    let names: Vec<_> = trains.iter().filter(is_carried).map(|train| &trips[train.trip].name).collect();
    (!names.is_empty()).then(|| {
        let trips = count(names.len(), "trip");
        format!(
            "{trips} share their times with another over some sections, and are one train with it there: {}",
            list(names)
        )
    })
}
