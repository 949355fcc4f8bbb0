//! The corridors, paths, train types and times that a flow run works on. Times are in minutes.

use super::options::{FlowOptions, MOST_PATHS};
use crate::control::Control;
use crate::error::{Error, Problem, Result};
use crate::ids::{Name, Names, with_ids};
use crate::methods::common::assumptions::ignoring;
use crate::methods::notes::Note;
use crate::railway::closures::Place;
use crate::railway::demand::Corridor;
use crate::railway::detailed_rules::DetailedRule;
use crate::railway::ids::{LinkId, NodeId};
use crate::railway::network::{Network, Route};
use crate::railway::{Railway, paths};
use crate::solvers::shortest_paths;
use crate::words::list;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

const MOST_STREAMS: usize = 20_000;

pub struct Demand {
    pub name: Name,
    pub min_trains: f64,
    pub max_trains: Option<f64>,
    /// The corridor that runs the other way.
    pub reverse: Option<usize>,
    pub streams: Range<usize>,
}

pub struct Path {
    pub corridor: usize,
    /// From 1 within its corridor.
    pub number: u32,
    pub links: Vec<LinkId>,
    pub reverse: Option<usize>,
    pub streams: Range<usize>,
}

#[derive(Clone, Copy)]
pub struct ArcTimes {
    pub link: LinkId,
    pub run: f64,
    /// At the arc's end.
    pub dwell: f64,
    /// The longest run from the arc's end to the next node or over the next stretch, in any direction but back.
    pub wait: f64,
    /// Under absolute block: how long double track stays taken after the train has left.
    pub margin: f64,
}

/// The trains of one type on one path.
pub struct Stream {
    pub path: usize,
    pub train_type: Name,
    /// Without linking lines.
    pub arcs: Vec<ArcTimes>,
    /// Its part of all the trains on its path and the reverse, where the mix fixes that.
    pub share: Option<f64>,
}

pub struct FlowCase {
    pub network: Network,
    pub minutes: f64,
    pub corridors: Vec<Demand>,
    pub paths: Vec<Path>,
    pub streams: Vec<Stream>,
    pub notes: Vec<Note>,
}

struct Builder<'a> {
    railway: &'a Railway,
    options: &'a FlowOptions,
    control: &'a Control,
    case: FlowCase,
    /// The longest run that a route of each type, or of any, has over a link.
    route_runs: FxHashMap<(Option<Name>, LinkId), f64>,
    errors: Vec<Problem>,
}

impl FlowCase {
    pub fn new(railway: &Railway, options: &FlowOptions, control: &Control) -> Result<Self> {
        let mut network = railway.network.clone();
        if network.links.is_empty() {
            return Err(Error::input("this scenario has no sections table")
                .help("flow needs nodes and sections, with km and speeds or with routes"));
        }
        for link in &mut network.links {
            link.tracks = options.tracks.unwrap_or(link.tracks);
        }
        network.derive();
        let case = Self {
            network,
            minutes: options.hours * 60.0,
            corridors: Vec::new(),
            paths: Vec::new(),
            streams: Vec::new(),
            notes: Vec::new(),
        };
        let mut builder = Builder {
            railway,
            options,
            control,
            case,
            route_runs: FxHashMap::default(),
            errors: railway.unbalanced_shares(),
        };
        match (&railway.corridors[..], railway.network.routes.iter().any(|route| route.stops.len() > 1)) {
            ([], true) => builder.routes(),
            ([], false) => builder.corridors(&line_end_pairs(&railway.network)?, None),
            (corridors, _) => builder.corridors(corridors, Some("corridors")),
        }
        builder
            .case
            .notes
            .extend(ignoring("flow", &railway.network.detailed_rules_but(&[DetailedRule::AbsoluteBlock])));
        control.go_on()?;
        let mut reported = FxHashSet::default();
        builder.errors.retain(|problem| reported.insert(problem.message.clone()));
        Error::unless_empty(builder.errors)?;
        Ok(builder.case)
    }
}

fn line_end_pairs(network: &Network) -> Result<Vec<Corridor>> {
    let ends: Vec<NodeId> =
        with_ids(&network.nodes).filter(|(_, node)| node.links.len() == 1).map(|(id, _)| id).collect();
    if !(2..=100).contains(&ends.len()) {
        let message = format!(
            "with no corridors or routes each pair of line ends is a corridor, but there are {} line ends",
            ends.len()
        );
        return Err(Error::input(message).help("import a corridors table"));
    }
    let pairs = ends
        .iter()
        .flat_map(|&from| ends.iter().map(move |&to| (from, to)))
        .filter(|&(from, to)| from != to && shortest_paths::shortest(network, from, to).is_some());
    Ok(pairs
        .map(|(from, to)| Corridor { row: 0, from, to, via: Vec::new(), min_trains: 0.0, max_trains: None })
        .collect())
}

impl Builder<'_> {
    fn given(&self, train_type: &Name, place: Place) -> Option<f64> {
        self.railway.type_times.get(&(train_type.clone(), place)).map(|time| time.as_minutes())
    }

    fn run(&self, train_type: &Name, id: LinkId) -> Option<f64> {
        let link = &self.case.network.links[id];
        let speed = link
            .speed
            .into_iter()
            .chain(self.case.network.type_named(Some(train_type)).and_then(|known| known.speed))
            .reduce(f64::min);
        let of_routes = |train_type: Option<Name>| {
            [id, id.reversed()].into_iter().find_map(|link| self.route_runs.get(&(train_type.clone(), link)).copied())
        };
        let timed = self.given(train_type, Place::Link(id)).or_else(|| of_routes(Some(train_type.clone())));
        link.linking
            .then_some(0.0)
            .or(timed)
            .or(link.km.zip(speed).map(|(km, speed)| km / speed * 60.0))
            .or_else(|| of_routes(None))
    }

    fn wait(&self, train_type: &Name, link: LinkId) -> f64 {
        let network = &self.case.network;
        let onward = |link: LinkId| {
            network.nodes[network.links[link].to].links.iter().copied().filter(move |&next| next != link.reversed())
        };
        let through = |first: LinkId| {
            let next = |&link: &LinkId| {
                onward(link)
                    .next()
                    .filter(|&next| network.nodes[network.links[link].to].inside.is_some() && next != first)
            };
            std::iter::successors(Some(first), next).filter_map(|link| self.run(train_type, link)).sum::<f64>()
        };
        onward(link).map(through).fold(0.0, f64::max)
    }

    /// `times` gives a link's own run and dwell, if the corridor has them. `fault` places an error.
    fn add_stream(
        &mut self,
        train_type: &Name,
        times: impl Fn(usize) -> Option<(f64, f64)>,
        fault: &dyn Fn(String) -> Problem,
    ) {
        let network = &self.case.network;
        let path = self.case.paths.len() - 1;
        let mut arcs = Vec::new();
        for (at, &link) in
            self.case.paths[path].links.iter().enumerate().filter(|(_, link)| !network.links[**link].linking)
        {
            let section = &network.links[link];
            let own = times(at);
            let dwell = self
                .given(train_type, Place::Node(section.to))
                .or(own.map(|own| own.1))
                .unwrap_or(network.nodes[section.to].dwell.as_minutes());
            let run = self
                .given(train_type, Place::Link(link))
                .or(own.map(|own| own.0))
                .or_else(|| self.run(train_type, link));
            if run.is_none() {
                let name = network.arc_name(link.section());
                let column = if section.km.is_none() { "km" } else { "speed" };
                let help = "give the section's km, and a speed for it or for each train type; or a time in type_times";
                self.errors.push(
                    Problem::new(format!("section {name} has no {column}, so its running time is unknown"))
                        .at("sections", section.row)
                        .column(column)
                        .help(help),
                );
            }
            let margin = section.block_margin.filter(|_| !section.is_single()).unwrap_or_default().as_minutes();
            arcs.push(ArcTimes { link, run: run.unwrap_or(1.0), dwell, wait: self.wait(train_type, link), margin });
        }
        let corridor = &self.case.corridors[self.case.paths[path].corridor];
        if arcs.iter().all(|arc| arc.run + arc.dwell <= 0.0) && corridor.max_trains.is_none() {
            self.errors.push(
                fault(format!("the path of {} takes no time, so its flow would be unbounded", corridor.name))
                    .help("give its sections a length or a run"),
            );
        }
        self.case.streams.push(Stream { path, train_type: train_type.clone(), arcs, share: None });
        self.case.paths[path].streams.end += 1;
        self.case.corridors[self.case.paths[path].corridor].streams.end += 1;
    }

    fn add_corridor(&mut self, name: Name, min_trains: f64, max_trains: Option<f64>) {
        let next = self.case.streams.len();
        let min_trains = if self.options.no_minimums { 0.0 } else { min_trains };
        self.case.corridors.push(Demand { name, min_trains, max_trains, reverse: None, streams: next..next });
    }

    fn add_path(&mut self, number: u32, links: Vec<LinkId>) {
        let next = self.case.streams.len();
        self.case.paths.push(Path {
            corridor: self.case.corridors.len() - 1,
            number,
            links,
            reverse: None,
            streams: next..next,
        });
    }

    fn routes(&mut self) {
        let routes = || self.railway.network.routes.iter().enumerate().filter(|(_, route)| route.stops.len() > 1);
        let type_of = |route: &Route| route.train_type.clone().unwrap_or("train".into());
        for (route, stop) in routes().flat_map(|(_, route)| route.stops.iter().map(move |stop| (route, stop))) {
            for key in stop.link.into_iter().flat_map(|link| [(Some(type_of(route)), link), (None, link)]) {
                let longest = self.route_runs.entry(key).or_default();
                *longest = longest.max(stop.run.as_minutes());
            }
        }
        let places: FxHashMap<usize, usize> = routes().map(|(row, _)| row).zip(0..).collect();
        for (row, route) in routes() {
            self.add_corridor(
                route.name.clone(),
                route.frequency.map_or(0.0, |frequency| frequency.per_hour() * self.options.hours),
                None,
            );
            self.case.corridors[places[&row]].reverse = route.back.and_then(|back| places.get(&back.into()).copied());
            self.add_path(1, route.links().collect());
            let times =
                |at: usize| Some((route.stops[at + 1].run.as_minutes(), route.stops[at + 1].min_dwell.as_minutes()));
            self.add_stream(&type_of(route), times, &|message| Problem::new(message).at("routes", row));
        }
        let reverse: Vec<Option<usize>> = self.case.corridors.iter().map(|corridor| corridor.reverse).collect();
        for (path, reverse) in self.case.paths.iter_mut().zip(reverse) {
            path.reverse = reverse;
        }
        self.pair_paths();
        if !self.railway.mix.is_empty() {
            self.case.notes.push(Note::warning("the mix table is not used, because each route has its own type"));
        }
    }

    fn corridors(&mut self, corridors: &[Corridor], table: Option<&'static str>) {
        let network = &self.railway.network;
        let mut types = Names::default();
        let mut names = Names::default();
        let timed: std::collections::BTreeSet<&Name> = self.railway.type_times.keys().map(|(name, _)| name).collect();
        for name in network
            .types
            .iter()
            .map(|known| &known.name)
            .chain(timed)
            .chain(self.railway.mix.iter().map(|mix| &mix.train_type))
        {
            types.add::<usize>(name);
        }
        let types = if types.list.is_empty() { vec!["train".into()] } else { types.list };
        for corridor in corridors {
            let id = |node: NodeId| &network.nodes[node].id;
            let fault = |message: String| {
                table.map_or(Problem::new(&message), |table| Problem::new(&message).at(table, corridor.row))
            };
            let plain = format!("{}→{}", id(corridor.from), id(corridor.to));
            let name: Name = if names.find::<usize>(&plain).is_some() {
                format!("{plain} (row {})", corridor.row + 1)
            } else {
                plain
            }
            .into();
            names.add::<usize>(&name);
            self.add_corridor(name.clone(), corridor.min_trains, corridor.max_trains);
            let found: Vec<Vec<LinkId>> = match corridor.via.is_empty() {
                true => {
                    let in_order = shortest_paths::in_order(network, corridor.from, corridor.to);
                    in_order.take(self.options.paths).take_while(|_| !self.control.must_stop()).collect()
                }
                false => paths::through(network, &[&[corridor.from], &corridor.via[..], &[corridor.to]].concat())
                    .into_iter()
                    .collect(),
            };
            if found.is_empty() {
                self.errors.push(
                    fault(format!("corridor {name} has no path")).help("no sections join its ends, or its via nodes"),
                );
            }
            if found.len() == MOST_PATHS {
                self.case
                    .notes
                    .push(Note::warning(format!("corridor {name} has only its {MOST_PATHS} shortest paths")));
            }
            for (links, number) in found.into_iter().zip(1..) {
                let mut seen = FxHashSet::default();
                if let Some(twice) = paths::nodes_along(network, &links).into_iter().find(|&node| !seen.insert(node)) {
                    self.case.notes.push(Note::warning(format!("corridor {name} visits {} twice", id(twice))));
                }
                self.add_path(number, links);
                for train_type in &types {
                    self.add_stream(train_type, |_| None, &fault);
                }
            }
            if self.case.streams.len() > MOST_STREAMS {
                return self.errors.push(
                    Problem::new(format!("there are over {MOST_STREAMS} pairs of path and train type"))
                        .help("use fewer --paths or corridors"),
                );
            }
        }
        self.pair_paths();
        for (at, corridor) in corridors.iter().enumerate() {
            let by_path = self
                .case
                .paths
                .iter()
                .filter(|path| path.corridor == at)
                .find_map(|path| Some(self.case.paths[path.reverse?].corridor));
            self.case.corridors[at].reverse =
                by_path.or(corridors.iter().position(|other| (other.from, other.to) == (corridor.to, corridor.from)));
        }
        self.mix(corridors);
    }

    /// Pairs each path with at most one that runs exactly the other way.
    fn pair_paths(&mut self) {
        let paths = &mut self.case.paths;
        let mut unpaired = FxHashMap::<Vec<LinkId>, Vec<usize>>::default();
        let hints: Vec<Option<usize>> = paths.iter_mut().map(|path| path.reverse.take()).collect();
        for at in 0..paths.len() {
            let waiting =
                unpaired.entry(paths[at].links.iter().rev().map(|link| link.reversed()).collect()).or_default();
            match waiting
                .iter()
                .position(|&other| hints[at].is_none_or(|hint| hint == other))
                .map(|place| waiting.remove(place))
            {
                Some(other) => (paths[at].reverse, paths[other].reverse) = (Some(other), Some(at)),
                None => unpaired.entry(paths[at].links.clone()).or_default().push(at),
            }
        }
    }

    fn mix(&mut self, corridors: &[Corridor]) {
        let mut used = FxHashSet::default();
        for path in &self.case.paths {
            let ends = (corridors[path.corridor].from, corridors[path.corridor].to);
            let first = |ends: (NodeId, NodeId)| self.railway.mix.iter().find(|mix| (mix.from, mix.to) == ends);
            // A path with a reverse goes by whichever direction the table lists first.
            let listed = [first(ends), first((ends.1, ends.0))]
                .into_iter()
                .flatten()
                .min_by_key(|mix| if path.reverse.is_some() { mix.row } else { 0 });
            let Some(listed) = listed else { continue };
            let rows = || self.railway.mix.iter().filter(|mix| (mix.from, mix.to) == (listed.from, listed.to));
            used.extend(rows().map(|mix| mix.row));
            let direction = |forward: f64| {
                if path.reverse.is_none() {
                    1.0
                } else if listed.from == ends.0 {
                    forward
                } else {
                    1.0 - forward
                }
            };
            for stream in &mut self.case.streams[path.streams.clone()] {
                let own = rows()
                    .find(|mix| mix.train_type == stream.train_type)
                    .map_or(0.0, |mix| mix.share * direction(mix.forward));
                stream.share = Some(own / rows().map(|mix| mix.share).sum::<f64>());
            }
        }
        let unused =
            self.railway.mix.iter().filter(|mix| !used.contains(&mix.row)).map(|mix| mix.row + 1).collect::<Vec<_>>();
        if !unused.is_empty() {
            self.case.notes.push(Note::warning(format!(
                "mix row {} is not used: no corridor has its ends, or the other direction's rows come first",
                list(unused)
            )));
        }
    }
}
