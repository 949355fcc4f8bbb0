//! A railway as a feed describes it, on its way to becoming tables.

use super::{Loaded, Read};
use crate::model::ids::Name;
use crate::model::spec::{NODES, ROUTE_STOPS, ROUTES, SECTIONS, SETTINGS, TIMETABLE};
use crate::model::tables::{Field, Table, Value};
use crate::model::time::Seconds;
use crate::words::{count, list};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub struct Station {
    /// Unique.
    pub id: Name,
    pub name: Name,
    pub position: Option<(f64, f64)>,
    pub tracks: Option<u32>,
}

#[derive(Clone, Copy, Default)]
pub struct Section {
    pub km: Option<f64>,
    pub headway: Option<Seconds>,
}

#[derive(Clone, Copy)]
pub struct Call {
    pub station: usize,
    pub arrival: Seconds,
    pub departure: Seconds,
    pub stops: bool,
}

#[derive(Clone, Default)]
pub struct Service {
    pub name: Name,
    pub train_type: &'static str,
    /// The time between its trains, if it runs at a fixed interval.
    pub every: Option<Seconds>,
    pub back: Option<Name>,
}

#[derive(Clone)]
pub struct Run {
    pub name: Name,
    pub service: Service,
    pub calls: Vec<Call>,
}

pub struct Draft {
    pub stations: Vec<Station>,
    /// By `ends`.
    pub sections: BTreeMap<(usize, usize), Section>,
    pub runs: Vec<Run>,
    pub period: Seconds,
    pub tracks: u32,
    /// For sections that have none.
    pub headway: Seconds,
}

pub fn ends(a: usize, b: usize) -> (usize, usize) {
    (a.min(b), a.max(b))
}

/// Hands out names, and numbers those that are taken.
#[derive(Default)]
pub struct Unique(FxHashMap<Name, u32>);

impl Unique {
    pub fn name(&mut self, wanted: &str) -> Name {
        let wanted: Name = crate::words::printable(&crate::words::normalised(wanted))
            .chars()
            .take(200)
            .collect::<String>()
            .trim()
            .into();
        let wanted = if wanted.is_empty() { "unnamed".into() } else { wanted };
        let uses = self.0.entry(wanted.clone()).or_default();
        *uses += 1;
        match *uses {
            1 => wanted,
            number => self.name(&format!("{} ({number})", wanted.chars().take(180).collect::<String>())),
        }
    }
}

fn text(text: &str) -> Value {
    Value::Text(text.into())
}

impl Draft {
    pub fn into_tables(self, source: &str, loaded: &mut Loaded) {
        let (routes, stops, timetable) = self.services();
        let mut settings = Table::new(&SETTINGS);
        settings.add(&[("key", text("timetable_period")), ("value", text(&self.period.as_input()))]);
        for table in [self.nodes(), self.section_table(loaded), routes, stops, timetable, settings] {
            loaded.add(Read { table, file: source.into(), lines: Vec::new(), unit: "row" });
        }
    }

    fn nodes(&self) -> Table {
        let used: FxHashSet<usize> = self.runs.iter().flat_map(|run| &run.calls).map(|call| call.station).collect();
        let mut nodes = Table::new(&NODES);
        for (_, station) in self.stations.iter().enumerate().filter(|(at, _)| used.contains(at)) {
            nodes.add(&[
                ("node", station.id.to_value()),
                ("name", Some(station.name.clone()).filter(|name| !name.is_empty()).to_value()),
                ("kind", text("station")),
                ("tracks", station.tracks.to_value()),
                ("lat", station.position.map(|at| at.0).to_value()),
                ("lon", station.position.map(|at| at.1).to_value()),
            ]);
        }
        nodes
    }

    fn section_table(&self, loaded: &mut Loaded) -> Table {
        let mut passages = BTreeMap::<_, Vec<(Seconds, Seconds, bool)>>::new();
        for pair in self.runs.iter().flat_map(|run| run.calls.windows(2)) {
            let (entry, forward) = (pair[0].departure.modulo(self.period), pair[0].station < pair[1].station);
            let exit = entry + pair[1].arrival - pair[0].departure;
            passages
                .entry(ends(pair[0].station, pair[1].station))
                .or_default()
                .extend([(entry, exit, forward), (entry + self.period, exit + self.period, forward)]);
        }
        let (mut table, mut quiet, mut guessed_headway) = (Table::new(&SECTIONS), Vec::new(), false);
        for ((a, b), mut passages) in passages {
            passages.sort_unstable();
            let mut last_exit = [Seconds(-1); 2];
            let meet = passages.into_iter().any(|(entry, exit, forward)| {
                last_exit[usize::from(forward)] = last_exit[usize::from(forward)].max(exit);
                entry < last_exit[usize::from(!forward)]
            });
            let (section, from, to) =
                (self.sections.get(&(a, b)).copied().unwrap_or_default(), &self.stations[a].id, &self.stations[b].id);
            quiet.extend((!meet).then(|| format!("{from}–{to}")));
            guessed_headway |= section.headway.is_none();
            table.add(&[
                ("from", from.to_value()),
                ("to", to.to_value()),
                ("tracks", self.tracks.to_value()),
                ("km", section.km.map(|km| (km * 1000.0).round().min(2e7) / 1000.0).to_value()),
                ("headway", section.headway.unwrap_or(self.headway).to_value()),
                ("remark", if meet { Value::Null } else { text("trains never meet here: it may be single track") }),
                ("assumed", text(if section.headway.is_some() { "tracks" } else { "tracks headway" })),
            ]);
        }
        let headway = if guessed_headway { format!(" and a headway of {}", self.headway) } else { String::new() };
        loaded.notes.push(format!(
            "every section is assumed to have {}{headway}; export the tables to correct that",
            count(self.tracks, "track")
        ));
        if !quiet.is_empty() {
            let sections = count(quiet.len(), "section");
            loaded.notes.push(format!(
                "trains never meet on {sections} of {}, which may be single track (see the remark column): {}",
                table.len(),
                list(quiet)
            ));
        }
        table
    }

    /// One route for each way of running that a service has.
    fn services(&self) -> (Table, Table, Table) {
        let (mut routes, mut stops, mut timetable) =
            (Table::new(&ROUTES), Table::new(&ROUTE_STOPS), Table::new(&TIMETABLE));
        let (mut known, mut names) = (FxHashMap::<_, Name>::default(), Unique::default());
        for run in &self.runs {
            let pattern =
                (&run.service.name, run.calls.iter().map(|call| (call.station, call.stops)).collect::<Vec<_>>());
            let new_route = || self.add_route(run, names.name(&run.service.name), &mut routes, &mut stops);
            let route = (run.calls.len() > 1).then(|| known.entry(pattern).or_insert_with(new_route).clone());
            for call in &run.calls {
                timetable.add(&[
                    ("train", run.name.to_value()),
                    ("route", route.to_value()),
                    ("node", self.stations[call.station].id.to_value()),
                    ("arrival", call.arrival.to_value()),
                    ("departure", call.departure.to_value()),
                ]);
            }
        }
        (routes, stops, timetable)
    }

    fn add_route(&self, run: &Run, name: Name, routes: &mut Table, stops: &mut Table) -> Name {
        let every = run.service.every.filter(|every| Seconds::HOUR.0 % every.0 == 0 || every.0 % Seconds::HOUR.0 == 0);
        routes.add(&[
            ("route", name.to_value()),
            ("type", text(run.service.train_type)),
            (
                "per_hour",
                every
                    .map(|every| (every.as_f64() / 3600.0).recip())
                    .map(|trains| if trains > 1.0 { trains.round() } else { trains })
                    .to_value(),
            ),
            ("spacing", every.filter(|&every| every < Seconds::HOUR).to_value()),
            ("return", run.service.back.to_value()),
        ]);
        for (at, call) in run.calls.iter().enumerate() {
            stops.add(&[
                ("route", name.to_value()),
                ("seq", (at as u32 + 1).to_value()),
                ("node", self.stations[call.station].id.to_value()),
                ("run", at.checked_sub(1).map(|before| call.arrival - run.calls[before].departure).to_value()),
                ("min_dwell", (call.departure - call.arrival).to_value()),
                ("max_dwell", (!call.stops).then_some(call.departure - call.arrival).to_value()),
            ]);
        }
        name
    }
}
