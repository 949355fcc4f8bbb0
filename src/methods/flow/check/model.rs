//! The corridors, paths, times and mix that a flow run should have had. The stored rows only say which paths it took.

use super::paths::Map;
use super::times::{ArcTimes, Times, type_of};
use crate::ids::{Name, with_ids};
use crate::methods::flow::options::FlowOptions;
use crate::methods::flow::results::{Journey, PathRow};
use crate::railway::Railway;
use crate::railway::demand::Mix;
use crate::railway::ids::{LinkId, NodeId, RouteId};
use crate::railway::network::{Network, Route};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::ops::Range;

pub struct Corridor<'a> {
    pub name: Name,
    pub min_trains: f64,
    pub max_trains: Option<f64>,
    pub reverse: Option<usize>,
    pub streams: Range<usize>,
    /// Its ends, with its `via` between them.
    waypoints: Vec<NodeId>,
    route: Option<&'a Route>,
}

pub struct Path {
    pub corridor: usize,
    pub links: Vec<LinkId>,
    pub reverse: Option<usize>,
    pub streams: Range<usize>,
}

pub struct Stream {
    pub path: usize,
    pub train_type: Name,
    pub arcs: Vec<ArcTimes>,
    /// Of all the trains on its path and the reverse.
    pub share: Option<f64>,
}

pub struct Model<'a> {
    pub network: &'a Network,
    pub minutes: f64,
    pub corridors: Vec<Corridor<'a>>,
    pub paths: Vec<Path>,
    pub streams: Vec<Stream>,
}

impl<'a> Model<'a> {
    /// The error is what does not fit the input.
    pub fn new(
        railway: &Railway,
        network: &'a Network,
        options: &FlowOptions,
        paths: &[PathRow],
        journeys: &[Journey],
    ) -> Result<Self, String> {
        let map = Map::new(network);
        let corridors = corridors(railway, network, &map, options);
        let mut model =
            Self { network, minutes: options.hours * 60.0, corridors, paths: Vec::new(), streams: Vec::new() };
        model.take_paths(&map, options, paths)?;
        model.take_streams(railway, journeys)?;
        model.pair_directions();
        model.share_out(&railway.mix);
        Ok(model)
    }

    fn take_paths(&mut self, map: &Map, options: &FlowOptions, rows: &[PathRow]) -> Result<(), String> {
        let stored: Vec<&[PathRow]> = rows.chunk_by(|_, next| next.path > 1).collect();
        if stored.len() != self.corridors.len() {
            return Err("the stored corridors are not those of the input".into());
        }
        let confirmed = |(corridor, rows): (&Corridor, &&[PathRow])| {
            let paths: Vec<Vec<LinkId>> =
                rows.iter().map(|row| map.follow(corridor.waypoints[0], &row.nodes)).collect::<Option<_>>()?;
            let most = if corridor.route.is_some() || corridor.waypoints.len() > 2 { 1 } else { options.paths };
            let is_right = match corridor.route {
                Some(route) => route.links().eq(paths[0].iter().copied()),
                None => map.allows(&corridor.waypoints, &paths),
            };
            (is_right && paths.len() <= most).then_some(paths)
        };
        let paths: Vec<_> = self.corridors.par_iter().zip(&stored).map(confirmed).collect();
        for (corridor, paths) in paths.into_iter().enumerate() {
            let name = &stored[corridor][0].corridor;
            let paths = paths.ok_or_else(|| format!("corridor {name} takes a path that it should not"))?;
            self.corridors[corridor].name = name.clone();
            self.paths.extend(paths.into_iter().map(|links| Path { corridor, links, reverse: None, streams: 0..0 }));
        }
        Ok(())
    }

    fn take_streams(&mut self, railway: &Railway, journeys: &[Journey]) -> Result<(), String> {
        let network = self.network;
        let mut all_types: BTreeSet<Name> = network.types.iter().map(|known| known.name.clone()).collect();
        all_types.extend(railway.type_times.keys().map(|(name, _)| name.clone()));
        all_types.extend(railway.mix.iter().map(|mix| mix.train_type.clone()));
        if all_types.is_empty() {
            all_types.insert("train".into());
        }
        let mut times = Times::new(railway, network);
        let mut journeys = journeys;
        for (number, path) in self.paths.iter_mut().enumerate() {
            let corridor = &mut self.corridors[path.corridor];
            let types = corridor.route.map_or_else(|| all_types.clone(), |route| BTreeSet::from([type_of(route)]));
            let own = journeys.split_off(..types.len()).unwrap_or_default();
            if own.iter().map(|journey| journey.train_type.clone()).collect::<BTreeSet<_>>() != types {
                return Err(format!("corridor {} has other train types than the input", corridor.name));
            }
            path.streams = self.streams.len()..self.streams.len() + own.len();
            let first = if corridor.streams.is_empty() { path.streams.start } else { corridor.streams.start };
            corridor.streams = first..path.streams.end;
            for journey in own {
                let timed = path.links.iter().enumerate().filter(|&(_, &link)| !network.links[link].linking);
                let arc = |(at, &link): (usize, &LinkId)| {
                    times.arc(&journey.train_type, link, corridor.route.map(|route| &route.stops[at + 1]))
                };
                let arcs: Vec<ArcTimes> = timed.map(arc).collect();
                if !is_timed_so(network, &arcs, journey) {
                    return Err(format!("the journey of {} on {} is not as stored", journey.train_type, corridor.name));
                }
                self.streams.push(Stream { path: number, train_type: journey.train_type.clone(), arcs, share: None });
            }
        }
        Ok(())
    }

    /// A path's reverse is the first one before it that runs exactly the other way, is not taken, and is its `return` if it has one.
    fn pair_directions(&mut self) {
        let mut unpaired = FxHashMap::<Vec<LinkId>, Vec<usize>>::default();
        for at in 0..self.paths.len() {
            let way_back = self.paths[at].links.iter().rev().map(|link| link.reversed()).collect();
            let named = self.corridors[self.paths[at].corridor].reverse;
            let candidates = unpaired.entry(way_back).or_default();
            let Some(place) = candidates.iter().position(|&other| named.is_none_or(|named| named == other)) else {
                unpaired.entry(self.paths[at].links.clone()).or_default().push(at);
                continue;
            };
            let other = candidates.remove(place);
            self.paths[at].reverse = Some(other);
            self.paths[other].reverse = Some(at);
        }
        let mut by_ends = FxHashMap::default();
        for (at, corridor) in self.corridors.iter().enumerate() {
            by_ends.entry(corridor.ends()).or_insert(at);
        }
        for own in self.paths.chunk_by(|a, b| a.corridor == b.corridor) {
            let corridor = &mut self.corridors[own[0].corridor];
            if corridor.route.is_none() {
                let (from, to) = corridor.ends();
                let of_path = own.iter().find_map(|path| path.reverse).map(|other| self.paths[other].corridor);
                corridor.reverse = of_path.or(by_ends.get(&(to, from)).copied());
            }
        }
    }

    fn share_out(&mut self, mix: &[Mix]) {
        let mut by_ends = FxHashMap::<(NodeId, NodeId), Vec<&Mix>>::default();
        for row in mix {
            by_ends.entry((row.from, row.to)).or_default().push(row);
        }
        for stream in &mut self.streams {
            let path = &self.paths[stream.path];
            let corridor = &self.corridors[path.corridor];
            let (from, to) = corridor.ends();
            let is_paired = path.reverse.is_some();
            let rows = match (by_ends.get(&(from, to)), by_ends.get(&(to, from))) {
                _ if corridor.route.is_some() => continue,
                (Some(own), Some(other)) if is_paired && other[0].row < own[0].row => other,
                (Some(rows), _) | (None, Some(rows)) => rows,
                (None, None) => continue,
            };
            let part = |row: &&Mix| match (is_paired, row.from == from) {
                (false, _) => row.share,
                (true, true) => row.share * row.forward,
                (true, false) => row.share * (1.0 - row.forward),
            };
            let own = rows.iter().find(|row| row.train_type == stream.train_type).map_or(0.0, part);
            stream.share = Some(own / rows.iter().map(|row| row.share).sum::<f64>());
        }
    }
}

impl Corridor<'_> {
    fn ends(&self) -> (NodeId, NodeId) {
        (self.waypoints[0], self.waypoints[self.waypoints.len() - 1])
    }
}

/// Those of the table, or else the routes, or else each pair of line ends.
fn corridors<'a>(railway: &Railway, network: &'a Network, map: &Map, options: &FlowOptions) -> Vec<Corridor<'a>> {
    let corridor = |waypoints: Vec<NodeId>, least: f64, max_trains| {
        let min_trains = if options.no_minimums { 0.0 } else { least };
        Corridor { name: Name::default(), min_trains, max_trains, reverse: None, streams: 0..0, waypoints, route: None }
    };
    let mut all = Vec::new();
    for row in &railway.corridors {
        all.push(corridor([&[row.from], &row.via[..], &[row.to]].concat(), row.min_trains, row.max_trains));
    }
    let routes: Vec<(RouteId, &Route)> = with_ids(&network.routes).filter(|(_, route)| route.stops.len() > 1).collect();
    for &(_, route) in routes.iter().filter(|_| railway.corridors.is_empty()) {
        let scheduled = route.frequency.map_or(0.0, |frequency| frequency.per_hour() * options.hours);
        let reverse = route.back.and_then(|back| routes.binary_search_by_key(&back, |&(id, _)| id).ok());
        all.push(Corridor { reverse, route: Some(route), ..corridor(vec![route.stops[0].node], scheduled, None) });
    }
    if all.is_empty() {
        let ends: Vec<NodeId> =
            with_ids(&network.nodes).filter(|(_, node)| node.links.len() == 1).map(|(id, _)| id).collect();
        for &from in &ends {
            let reached = ends.iter().filter(|&&to| to != from && map.distance(from, to).is_some());
            all.extend(reached.map(|&to| corridor(vec![from, to], 0.0, None)));
        }
    }
    all
}

/// A journey has every run, and the dwells on the way. At its worst it also waits at every node outside a stretch.
fn is_timed_so(network: &Network, arcs: &[ArcTimes], stored: &Journey) -> bool {
    let mut minutes = 0.0;
    let mut waits = 0.0;
    for (at, arc) in arcs.iter().enumerate() {
        minutes += arc.run;
        if at + 1 < arcs.len() {
            minutes += arc.dwell;
            waits += if network.nodes[network.links[arc.link].to].inside.is_none() { arc.wait } else { 0.0 };
        }
    }
    let close = |seconds: f64, minutes: f64| (seconds - 60.0 * minutes).abs() <= 1e-6 * (1.0 + seconds.abs());
    close(stored.journey_s, minutes) && close(stored.worst_journey_s, minutes + waits)
}
