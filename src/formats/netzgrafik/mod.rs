//! The JSON of the Netzgrafik-Editor: lines that repeat, as routes and a two-hour timetable.

mod categories;
mod graph;

use self::categories::Categories;
use self::graph::{Graph, Leg, Line, Metadata, Node, seconds};
use super::draft::{Call, Draft, Fact, Run, Section, Service, Station, USUAL_HEADWAY, Unique, ends};
use super::loaded::Loaded;
use super::options::ImportOptions;
use super::source::Entry;
use crate::error::{Error, Problem, Result};
use crate::ids::Name;
use crate::limits;
use crate::railway::ids::NodeId;
use crate::railway::time::Seconds;
use crate::tables::provenance::Source;
use crate::tables::table::Tables;
use crate::words::{count, list, printable};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// A leg, and whether it is run from its source to its target.
type Way<'a> = Vec<(&'a Leg, bool)>;

struct Reader<'a> {
    entry: &'a Entry,
    stations: FxHashMap<i64, NodeId>,
    /// For a node and a leg that ends there: the leg that goes on, and whether trains pass.
    onward: FxHashMap<(i64, i64), (i64, bool)>,
    categories: Categories,
    names: Unique,
    draft: Draft,
    /// A section before any line has told its headway.
    plain_section: Section,
    /// The lines with a travel time that is not the time from departure to arrival.
    inconsistent: BTreeSet<String>,
    /// The routes that run only at some hours, and those that run only on some days.
    some_hours: Vec<Name>,
    some_days: Vec<Name>,
    /// The calls of all trains so far, to hold them to their limit.
    calls: usize,
}

pub fn read(entry: &Entry, options: &ImportOptions, scenario: &Tables) -> Result<Loaded> {
    let bytes = entry.bytes()?;
    let (text, _, garbled) = options.encoding().unwrap_or(encoding_rs::UTF_8).decode(&bytes);
    if garbled {
        return Err(entry.problem("it is not UTF-8, as JSON should be").help("give its --encoding").into());
    }
    let graph: Graph = serde_json::from_str(&text).map_err(|error| {
        let cause = printable(&error.to_string());
        entry
            .problem(format!("this is not a whole Netzgrafik: {cause}"))
            .help("export it again from the Netzgrafik-Editor, as JSON")
    })?;
    let mut ids = Unique::default();
    let mut onward = FxHashMap::default();
    let station = |node: &Node| {
        let [short, full] = [&node.betriebspunkt_name, &node.full_name]
            .map(|name| name.as_deref().map(str::trim).filter(|name| !name.is_empty()));
        let id = ids.name(short.or(full).unwrap_or(&node.id.to_string()));
        let name = Unique::default().name(full.or(short).unwrap_or_default());
        let tracks = node.perronkanten.filter(|&tracks| tracks > 0).map(|tracks| Fact::given(tracks.min(1000)));
        Station { tracks, ..Station::new(id, name, None) }
    };
    let stations = graph.nodes.iter().map(station).collect();
    for node in &graph.nodes {
        let leg = |port: i64| node.ports.iter().find(|own| own.id == port).map(|own| own.trainrun_section_id);
        for (a, b, passes) in node
            .transitions
            .iter()
            .filter_map(|own| Some((leg(own.port1_id)?, leg(own.port2_id)?, own.is_non_stop_transit)))
        {
            onward.extend([((node.id, a), (b, passes)), ((node.id, b), (a, passes))]);
        }
    }
    let intervals = graph
        .trainruns
        .iter()
        .filter_map(|line| graph.metadata.trainrun_frequencies.iter().find(|own| own.id == line.frequency_id));
    let period = intervals
        .fold(7200, |period, own| num_integer::lcm(period, seconds(own.frequency).0.max(60)).min(Seconds::DAY.0));
    let by_the_hour =
        |line: &Line| graph.metadata.time_category(line).is_some_and(|own| !own.day_time_interval.is_empty());
    let draft = Draft {
        stations,
        sections: Default::default(),
        runs: Vec::new(),
        turnarounds: None,
        unserved: Vec::new(),
        period: if graph.trainruns.iter().any(by_the_hour) { Seconds::DAY } else { Seconds(period) },
        marks_observed: false,
    };
    let mut reader = Reader {
        entry,
        stations: graph.nodes.iter().map(|node| node.id).zip((0..).map(NodeId)).collect(),
        onward,
        categories: Categories::new(&graph.metadata.trainrun_categories),
        names: Unique::default(),
        draft,
        plain_section: Section::assumed(options.tracks.unwrap_or(2), options.headway.unwrap_or(USUAL_HEADWAY)),
        inconsistent: BTreeSet::new(),
        some_hours: Vec::new(),
        some_days: Vec::new(),
        calls: 0,
    };
    let mut legs = FxHashMap::<i64, std::collections::BTreeMap<i64, &Leg>>::default();
    for leg in &graph.trainrun_sections {
        legs.entry(leg.trainrun_id).or_default().insert(leg.id, leg);
    }
    for line in &graph.trainruns {
        for way in reader.ways(&legs.remove(&line.id).unwrap_or_default()) {
            reader.line(line, &way, &graph.metadata)?;
        }
    }
    if reader.draft.runs.is_empty() {
        return Err(entry.problem("it has no train runs").into());
    }
    Ok(reader.finish(scenario))
}

impl Reader<'_> {
    fn finish(mut self, scenario: &Tables) -> Loaded {
        let mut loaded = Loaded { notes: self.draft.point_out_quiet_sections(), ..Loaded::default() };
        if !self.some_hours.is_empty() {
            loaded.notes.push(format!(
                "the timetable is a whole day, because the time category of {} limits the hours in which it leaves. per_hour is that of those hours; --keep-timetable counts the trains of any window",
                list(&self.some_hours)
            ));
        }
        if !self.some_days.is_empty() {
            loaded
                .notes
                .push(format!("by its time category {} does not run every day; it is imported", list(&self.some_days)));
        }
        if !self.inconsistent.is_empty() {
            let message = format!(
                "in {} a travel time differs from arrival less departure, and the minutes were taken, as the editor does: {}",
                count(self.inconsistent.len(), "train run"),
                list(&self.inconsistent)
            );
            loaded.warnings.push(Problem::new(message).origin(&self.entry.name));
        }
        let (nodes, sections) = self.draft.network();
        loaded.add_built(&self.entry.name, [nodes, sections].into_iter().chain(self.draft.services(scenario)));
        let headways = self.categories.tables(scenario);
        if !headways.is_empty() {
            loaded
                .notes
                .push("each category's headway is in the headways table, which counts before a section's own".into());
        }
        loaded.add_built(&self.entry.name, headways.into_iter());
        loaded
    }

    /// A line's legs chained by the transitions at its nodes. A line in pieces gives several ways.
    fn ways<'a>(&self, legs: &std::collections::BTreeMap<i64, &'a Leg>) -> Vec<Way<'a>> {
        let follow = |first: (&'a Leg, bool), seen: &mut FxHashSet<i64>| -> Way<'a> {
            let next = |&(leg, forward): &(&'a Leg, bool)| {
                let node = leg.nodes(forward).1;
                let next = *legs.get(&self.onward.get(&(node, leg.id))?.0)?;
                seen.insert(next.id).then_some((next, next.source_node_id == node))
            };
            std::iter::successors(Some(first), next).collect()
        };
        let mut ways = Vec::new();
        let mut seen = FxHashSet::default();
        for &leg in legs.values() {
            if seen.insert(leg.id) {
                let ahead = follow((leg, true), &mut seen);
                let behind = follow((leg, false), &mut seen);
                ways.push(reversed(&behind[1..]).into_iter().chain(ahead).collect());
            }
        }
        ways
    }

    fn line(&mut self, line: &Line, way: &Way, metadata: &Metadata) -> Result<()> {
        let own_name = line.name.as_deref().unwrap_or_default().trim();
        let broken =
            |what: &str| Error::from(self.entry.problem(format!("train run {own_name} (id {}) {what}", line.id)));
        let category = metadata
            .trainrun_categories
            .iter()
            .find(|own| own.id == line.category_id)
            .ok_or_else(|| broken("has an unknown category"))?;
        let frequency = metadata
            .trainrun_frequencies
            .iter()
            .find(|own| own.id == line.frequency_id && own.frequency >= 1.0)
            .ok_or_else(|| broken("has no usable frequency"))?;
        let directions = if line.direction.as_deref() == Some("one_way") {
            vec![way.clone()]
        } else {
            vec![way.clone(), reversed(way)]
        };
        let runs: Option<Vec<Vec<Call>>> = directions.iter().map(|way| self.calls(way)).collect();
        let runs = runs.ok_or_else(|| {
            broken("has a section with an unknown node, the same node at both ends, or a negative time")
        })?;
        let by_minutes = |&(leg, forward): &(&Leg, bool)| leg.run(forward) == leg.travel_time(forward);
        if !directions.iter().flatten().all(by_minutes) {
            self.inconsistent.insert(format!("{}{own_name}", category.short_name));
        }
        let name = |calls: &Vec<Call>| {
            self.names.name(&format!(
                "{}{own_name} to {}",
                category.short_name,
                self.draft.stations[calls[calls.len() - 1].station].id
            ))
        };
        let names = runs.iter().map(name).collect::<Vec<_>>();
        let every = seconds(frequency.frequency);
        let train_type = self.categories.train_type(category);
        for (direction, calls) in runs.iter().enumerate() {
            for pair in calls.windows(2) {
                let section = self.draft.sections.entry(ends(pair[0].station, pair[1].station));
                let headway = &mut section.or_insert_with(|| self.plain_section.clone()).headway;
                if let Some(own) = category.section_headway.map(|minutes| seconds(minutes.max(0.0))) {
                    *headway = Fact::given(if headway.source == Source::Given { own.max(headway.value) } else { own });
                }
            }
            let service = Service {
                extra: false,
                name: names[direction].clone(),
                train_type: train_type.clone().into(),
                every: Some(every),
                back: names.get(1 - direction).cloned(),
            };
            // A consecutive time has the frequency's offset in it already.
            let (first_leg, forward) = directions[direction][0];
            let has_offset = first_leg.times(forward).0.consecutive_time.is_some();
            let first =
                (calls[0].departure + if has_offset { Seconds::ZERO } else { seconds(frequency.offset) }).modulo(every);
            let hours = metadata.time_category(line);
            self.some_hours.extend(hours.filter(|own| !own.day_time_interval.is_empty()).map(|_| service.name.clone()));
            let weekdays = hours.and_then(|own| own.weekday.as_ref());
            self.some_days.extend(weekdays.filter(|days| days.len() < 7).map(|_| service.name.clone()));
            let trains = (self.draft.period.0 / every.0) as usize;
            self.calls += trains * calls.len();
            if self.draft.runs.len() + trains > limits::TRAINS || self.calls > limits::CALLS {
                let message =
                    format!("its timetable would have over {} trains or {} calls", limits::TRAINS, limits::CALLS);
                return Err(self.entry.problem(message).into());
            }
            let starts = (first.0..self.draft.period.0).step_by(every.0 as usize).map(Seconds);
            for start in starts.filter(|&start| hours.is_none_or(|own| own.allows(start))) {
                let shift = start - calls[0].departure;
                let calls: Vec<Call> = calls
                    .iter()
                    .map(|call| Call { arrival: call.arrival + shift, departure: call.departure + shift, ..*call })
                    .collect();
                self.draft.runs.push(Run {
                    name: format!("{} {}", service.name, start.clock()).into(),
                    service: service.clone(),
                    even: calls.clone(),
                    calls,
                });
            }
        }
        Ok(())
    }

    fn calls(&self, way: &Way) -> Option<Vec<Call>> {
        let mut calls = Vec::<Call>::new();
        let mut arrived = Seconds::ZERO;
        for &(leg, forward) in way {
            let (from, to) = leg.nodes(forward);
            let (leaves, arrives) = leg.times(forward);
            let run = leg.run(forward);
            if calls.is_empty() {
                arrived = leaves.along_line();
                calls.push(Call {
                    station: *self.stations.get(&from)?,
                    arrival: arrived,
                    departure: arrived,
                    stops: true,
                    doubt: None,
                });
            }
            let last = calls.last_mut()?;
            let dwell = leaves.along_line() - arrived;
            last.departure += if leaves.consecutive_time.is_some() && (0..2 * 3600).contains(&dwell.0) {
                dwell
            } else {
                dwell.modulo(Seconds::HOUR)
            };
            let time = last.departure + run;
            let stops = !self.onward.get(&(to, leg.id)).is_some_and(|&(_, passes)| passes);
            calls.push(Call {
                station: *self.stations.get(&to).filter(|_| from != to && leg.travel_time(forward) >= Seconds::ZERO)?,
                arrival: time,
                departure: time,
                stops,
                doubt: None,
            });
            arrived = arrives.along_line();
        }
        Some(calls)
    }
}

fn reversed<'a>(way: &[(&'a Leg, bool)]) -> Way<'a> {
    way.iter().rev().map(|&(leg, forward)| (leg, !forward)).collect()
}
