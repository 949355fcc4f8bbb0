//! A railway as a timetable describes it, on its way to becoming tables.

use crate::ids::{Name, with_ids};
use crate::railway::geography::Position;
use crate::railway::ids::NodeId;
use crate::railway::network::NodeKind;
use crate::railway::time::Seconds;
use crate::tables::columns::{
    NODES, ROUTE_STOPS, ROUTES, SECTIONS, TIMETABLE, TURNAROUNDS, nodes, route_stops, routes, sections, timetable,
    turnarounds,
};
use crate::tables::provenance::{Source, add_marked};
use crate::tables::table::{Table, Tables};
use crate::tables::timetable::settings_with_period;
use crate::words::{count, list, normalised, printable};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

pub const USUAL_HEADWAY: Seconds = Seconds::minutes(3);
pub const MAY_BE_SINGLE: &str = "trains never meet here: it may be single track";

/// A value, and where it came from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fact<T> {
    pub value: T,
    pub source: Source,
}

impl<T> Fact<T> {
    pub fn assumed(value: T) -> Self {
        Self { value, source: Source::Assumed }
    }

    pub fn observed(value: T) -> Self {
        Self { value, source: Source::Observed }
    }

    pub fn given(value: T) -> Self {
        Self { value, source: Source::Given }
    }

    /// Takes the other value, unless this one has the better source.
    pub fn improve(&mut self, other: Self) {
        if other.source >= self.source {
            *self = other;
        }
    }
}

#[derive(Clone)]
pub struct Station {
    /// Unique.
    pub id: Name,
    pub name: Name,
    pub position: Option<Position>,
    pub kind: Fact<NodeKind>,
    pub tracks: Option<Fact<u32>>,
    pub remark: String,
}

impl Station {
    pub fn new(id: Name, name: Name, position: Option<Position>) -> Self {
        Self { id, name, position, kind: Fact::assumed(NodeKind::Station), tracks: None, remark: String::new() }
    }
}

#[derive(Clone)]
pub struct Section {
    pub km: Option<Fact<f64>>,
    pub tracks: Fact<u32>,
    pub headway: Fact<Seconds>,
    pub following: Option<Fact<Seconds>>,
    /// The evidence for each, in words.
    pub tracks_remark: String,
    pub headway_remark: String,
}

impl Section {
    pub fn assumed(tracks: u32, headway: Seconds) -> Self {
        let [tracks_remark, headway_remark] = Default::default();
        Self {
            km: None,
            tracks: Fact::assumed(tracks),
            headway: Fact::assumed(headway),
            following: None,
            tracks_remark,
            headway_remark,
        }
    }

    fn remark(&self) -> String {
        let parts = [&*self.tracks_remark, &self.headway_remark];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("; ")
    }
}

#[derive(Clone, Copy)]
pub struct Call {
    pub station: NodeId,
    pub arrival: Seconds,
    pub departure: Seconds,
    pub stops: bool,
    /// For an invented time: how far it may be from the true one.
    pub doubt: Option<Seconds>,
}

impl Call {
    pub fn is_published(&self) -> bool {
        self.doubt.is_none()
    }

    /// How far its times may be out. Two published times are good to a minute, so each has half of that.
    pub fn margin(&self) -> Seconds {
        self.doubt.unwrap_or(Seconds(30))
    }
}

#[derive(Clone, Default)]
pub struct Service {
    pub name: Name,
    pub train_type: Cow<'static, str>,
    /// The time between its trains, if it runs at a fixed interval.
    pub every: Option<Seconds>,
    pub back: Option<Name>,
    /// Its trains are those that a saturation added.
    pub extra: bool,
}

#[derive(Clone)]
pub struct Run {
    pub name: Name,
    pub service: Service,
    pub calls: Vec<Call>,
    /// The same calls, passed at an even speed with no regard for other trains. A route takes its times from these.
    pub even: Vec<Call>,
}

pub struct Turnaround {
    pub arriving: Name,
    pub departing: Name,
    pub minimum: Seconds,
}

pub struct Draft {
    pub stations: Vec<Station>,
    /// By `ends`.
    pub sections: BTreeMap<(NodeId, NodeId), Section>,
    pub runs: Vec<Run>,
    /// None if the source knows no vehicles.
    pub turnarounds: Option<Vec<Turnaround>>,
    /// Sections to keep though no train uses them.
    pub unserved: Vec<(NodeId, NodeId)>,
    pub period: Seconds,
    /// The track was inferred, so every value that is not the user's own gets a mark.
    pub marks_observed: bool,
}

pub fn ends(a: NodeId, b: NodeId) -> (NodeId, NodeId) {
    (a.min(b), a.max(b))
}

/// Hands out names, and numbers those that are taken.
#[derive(Default)]
pub struct Unique(FxHashMap<Name, u32>);

impl Unique {
    pub fn name(&mut self, wanted: &str) -> Name {
        let wanted: Name = printable(&normalised(wanted)).chars().take(200).collect::<String>().trim().into();
        let wanted = if wanted.is_empty() { "unnamed".into() } else { wanted };
        let uses = self.0.entry(wanted.clone()).or_default();
        *uses += 1;
        match *uses {
            1 => wanted,
            number => self.name(&format!("{} ({number})", wanted.chars().take(180).collect::<String>())),
        }
    }
}

/// An empty text is a blank cell.
fn text(text: &str) -> Option<Name> {
    (!text.is_empty()).then(|| text.into())
}

impl Draft {
    /// The `nodes` and `sections` that the trains use.
    pub fn network(&self) -> (Table, Table) {
        let read = if self.marks_observed { Source::Observed } else { Source::Given };
        let used_sections = self.used_sections();
        let used: FxHashSet<NodeId> = used_sections.iter().flat_map(|&(a, b)| [a, b]).collect();
        let mut nodes = Table::new(&NODES);
        for (_, station) in with_ids(&self.stations).filter(|(id, _)| used.contains(id)) {
            let kind_source = if self.marks_observed { station.kind.source } else { Source::Given };
            let cells = vec![
                (nodes::NODE.is(station.id.clone()), Source::Given),
                (nodes::KIND.is(station.kind.value), kind_source),
                (nodes::TRACKS.is(station.tracks.map(|own| own.value)), station.tracks.map_or(read, |own| own.source)),
                (nodes::NAME.is(text(&station.name)), read),
                (nodes::LAT.is(station.position.map(|at| at.0)), read),
                (nodes::LON.is(station.position.map(|at| at.1)), read),
                (nodes::REMARK.is(text(&station.remark)), read),
            ];
            add_marked(&mut nodes, cells);
        }
        let mut sections = Table::new(&SECTIONS);
        for (a, b) in used_sections {
            let section = &self.sections[&(a, b)];
            let km = section.km.map(|km| (km.value * 1000.0).round().min(2e7) / 1000.0);
            let cells = vec![
                (sections::FROM.is(self.stations[a].id.clone()), Source::Given),
                (sections::TO.is(self.stations[b].id.clone()), Source::Given),
                (sections::TRACKS.is(section.tracks.value), section.tracks.source),
                (sections::HEADWAY.is(section.headway.value), section.headway.source),
                (
                    sections::FOLLOWING.is(section.following.map(|own| own.value)),
                    section.following.map_or(read, |own| own.source),
                ),
                (sections::KM.is(km), section.km.map_or(read, |km| km.source)),
                (sections::REMARK.is(text(&section.remark())), read),
            ];
            add_marked(&mut sections, cells);
        }
        (nodes, sections)
    }

    fn used_sections(&self) -> BTreeSet<(NodeId, NodeId)> {
        let legs = self.runs.iter().flat_map(|run| run.calls.windows(2));
        let served: FxHashSet<_> = legs.map(|pair| ends(pair[0].station, pair[1].station)).collect();
        served.into_iter().chain(self.unserved.iter().copied()).collect()
    }

    /// For when every section was given the same tracks: remarks on those where trains never meet. Returns the notes.
    pub fn point_out_quiet_sections(&mut self) -> Vec<String> {
        let mut passages = BTreeMap::<_, Vec<(Seconds, Seconds, bool)>>::new();
        for pair in self.runs.iter().flat_map(|run| run.even.windows(2)) {
            let entry = pair[0].departure.modulo(self.period);
            let exit = entry + pair[1].arrival - pair[0].departure;
            let forward = pair[0].station < pair[1].station;
            let own = passages.entry(ends(pair[0].station, pair[1].station)).or_default();
            own.extend([(entry, exit, forward), (entry + self.period, exit + self.period, forward)]);
        }
        let all = passages.len();
        let mut quiet = Vec::new();
        for ((a, b), mut passages) in passages {
            passages.sort_unstable();
            let mut last_exit = [Seconds(-1); 2];
            let meet = passages.into_iter().any(|(entry, exit, forward)| {
                last_exit[usize::from(forward)] = last_exit[usize::from(forward)].max(exit);
                entry < last_exit[usize::from(!forward)]
            });
            if let Some(section) = self.sections.get_mut(&(a, b)).filter(|_| !meet) {
                section.tracks_remark = MAY_BE_SINGLE.into();
                quiet.push(format!("{}–{}", self.stations[a].id, self.stations[b].id));
            }
        }
        let tracks = self.sections.values().next().map_or(0, |section| section.tracks.value);
        let headway = self.sections.values().find(|section| section.headway.source == Source::Assumed);
        let headway = headway.map(|section| format!(" and a headway of {}", section.headway.value)).unwrap_or_default();
        let assumed = format!(
            "every section is assumed to have {}{headway}; export the tables to correct that",
            count(tracks, "track")
        );
        let hint = (!quiet.is_empty()).then(|| {
            let sections = count(quiet.len(), "section");
            format!(
                "trains never meet on {sections} of {all}, which may be single track (see the remark column): {}",
                list(quiet)
            )
        });
        [assumed].into_iter().chain(hint).collect()
    }

    /// The routes, the timetable and what goes with them. Each way of running that a service has is a route.
    pub fn services(&self, scenario: &Tables) -> Vec<Table> {
        let mut places = FxHashMap::default();
        let mut patterns = Vec::<Vec<&Run>>::new();
        let mut pattern_of = Vec::new();
        for run in &self.runs {
            let stops: Vec<_> = run.calls.iter().map(|call| (call.station, call.stops)).collect();
            let at = *places.entry((&run.service.name, stops)).or_insert(patterns.len());
            patterns.resize_with(places.len(), Vec::new);
            patterns[at].push(run);
            pattern_of.push(at);
        }
        let mut unique = Unique::default();
        let names: Vec<Name> = patterns.iter().map(|runs| unique.name(&runs[0].service.name)).collect();
        let mut routes = Table::new(&ROUTES);
        let mut stops = Table::new(&ROUTE_STOPS);
        for (name, runs) in names.iter().zip(&patterns) {
            add_route(name, &runs[0].service, &mut routes);
            self.add_stops(name, runs, &mut stops);
        }
        let mut timetable = Table::new(&TIMETABLE);
        for (run, pattern) in self.runs.iter().zip(pattern_of) {
            for call in &run.calls {
                timetable.add([
                    timetable::TRAIN.is(run.name.clone()),
                    timetable::ROUTE.is(names[pattern].clone()),
                    timetable::EXTRA.is(run.service.extra.then_some(true)),
                    timetable::NODE.is(self.stations[call.station].id.clone()),
                    timetable::ARRIVAL.is(call.arrival),
                    timetable::DEPARTURE.is(call.departure),
                ]);
            }
        }
        let settings = settings_with_period(scenario, Some(self.period));
        [routes, stops, timetable, settings]
            .into_iter()
            .chain(self.turnarounds.as_deref().map(turnaround_table))
            .collect()
    }

    /// Each run and dwell is the median of the route's trains, so that one odd train does not set it.
    fn add_stops(&self, route: &Name, runs: &[&Run], stops: &mut Table) {
        let usual = |time: &dyn Fn(&[Call]) -> Seconds| {
            let mut times: Vec<Seconds> = runs.iter().map(|run| time(&run.even)).collect();
            let middle = (times.len() - 1) / 2;
            *times.select_nth_unstable(middle).1
        };
        for (at, call) in runs[0].even.iter().enumerate() {
            let run = (at > 0).then(|| usual(&|calls| calls[at].arrival - calls[at - 1].departure));
            let dwell = usual(&|calls| calls[at].departure - calls[at].arrival);
            stops.add([
                route_stops::ROUTE.is(route.clone()),
                route_stops::SEQ.is(at as u32 + 1),
                route_stops::NODE.is(self.stations[call.station].id.clone()),
                route_stops::RUN.is(run),
                route_stops::MIN_DWELL.is(dwell),
                route_stops::MAX_DWELL.is((!call.stops).then_some(dwell)),
            ]);
        }
    }
}

fn add_route(name: &Name, service: &Service, routes: &mut Table) {
    let per_hour = service.every.and_then(|every| match (Seconds::HOUR.0 % every.0, every.0 % Seconds::HOUR.0) {
        (0, _) => Some((Seconds::HOUR.0 / every.0) as f64),
        (_, 0) => Some(((every.0 / Seconds::HOUR.0) as f64).recip()),
        _ => None,
    });
    routes.add([
        routes::ROUTE.is(name.clone()),
        routes::TYPE.is(text(&service.train_type)),
        routes::PER_HOUR.is(per_hour),
        routes::EVERY.is(service.every.filter(|_| per_hour.is_none())),
        routes::SPACING.is(service.every.filter(|&every| every < Seconds::HOUR && per_hour.is_some())),
        routes::RETURN.is(service.back.clone()),
    ]);
}

fn turnaround_table(turnarounds: &[Turnaround]) -> Table {
    let mut table = Table::new(&TURNAROUNDS);
    for turn in turnarounds {
        table.add([
            turnarounds::ARRIVING.is(turn.arriving.clone()),
            turnarounds::DEPARTING.is(turn.departing.clone()),
            turnarounds::MINIMUM.is(turn.minimum),
        ]);
    }
    table
}
