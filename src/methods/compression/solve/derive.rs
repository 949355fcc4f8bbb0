//! Blocking times from a macroscopic timetable.

use crate::ids::Name;
use crate::limits::CALLS;
use crate::methods::common::section_use::{Stairway, by_headway};
use crate::methods::compression::options::CompressionOptions;
use crate::methods::compression::stairways::repetition_name;
use crate::railway::Railway;
use crate::railway::blocking::{Block, Blocking};
use crate::railway::ids::{LinkId, NodeId, ResourceId, TrainId};
use crate::railway::network::{Network, NodeKind};
use crate::railway::occupation::single_track::over_stretches;
use crate::railway::time::Seconds;
use crate::railway::timetable::{Leg, Train};
use crate::railway::zone::Zone;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Derived {
    pub blocking: Blocking,
    /// By resource: the nodes at its two ends.
    ends: Vec<[NodeId; 2]>,
    /// By resource: the line section that it is part of.
    pub sections: Vec<Option<Name>>,
}

impl Derived {
    /// The resources that lie between nodes of a zone.
    pub fn members(&self, network: &Network, zone: &Zone) -> Vec<bool> {
        let mut inside = vec![false; network.nodes.len()];
        zone.members
            .iter()
            .filter_map(|member| network.node_ids.find::<NodeId>(member))
            .for_each(|node| inside[node] = true);
        self.ends.iter().map(|ends| ends.iter().all(|&node| inside[node])).collect()
    }

    fn resource(&mut self, name: String, ends: [NodeId; 2], section: Option<&str>) -> ResourceId {
        let id: ResourceId = self.blocking.resources.add(&name.into());
        if usize::from(id) == self.ends.len() {
            self.ends.push(ends);
            self.sections.push(section.map(Name::from));
        }
        id
    }

    fn block(&mut self, train: &Train, resource: ResourceId, start: Seconds, end: Seconds) {
        let train: TrainId = self.blocking.trains.add(&train.name);
        self.blocking.blocks.push(Block { train, resource, start, end });
    }
}

/// A train on a link, with the stop that it came from.
type Passage<'a> = (&'a Train, usize, Leg);

pub fn derive(railway: &Railway, options: &CompressionOptions) -> Derived {
    let (network, trains) = (&railway.network, trains_of(railway, options));
    let (mut derived, mut lines, mut stands) =
        (Derived::default(), BTreeMap::<LinkId, Vec<Passage>>::new(), BTreeMap::<NodeId, Vec<_>>::new());
    let mut conflicts = FxHashMap::<_, Vec<_>>::default();
    for (at, conflict) in network.conflicts.iter().enumerate() {
        std::collections::BTreeSet::from(conflict.moves)
            .into_iter()
            .for_each(|(route, event)| conflicts.entry((conflict.node, route)).or_default().push((at, event)));
    }
    for train in &trains {
        stretches(&mut derived, network, train);
        for (at, leg) in train
            .legs(network)
            .enumerate()
            .filter(|(_, leg)| !network.links[leg.link].linking && !network.links[leg.link].is_single())
        {
            lines.entry(leg.link).or_default().push((train, at, leg));
        }
        let route = train.route.as_ref().and_then(|name| network.route_ids.find(name));
        for call in &train.calls {
            let node = &network.nodes[call.node];
            if node.tracks.is_some()
                && node.kind != NodeKind::Boundary
                && (call.dwell() > Seconds::ZERO || network.passing_needs_track(call.node))
            {
                stands.entry(call.node).or_default().push((train, call));
            }
            for &(at, event) in route.and_then(|route| conflicts.get(&(call.node, route))).into_iter().flatten() {
                let conflict = &network.conflicts[at];
                let [a, b] = conflict
                    .moves
                    .map(|(route, event)| format!("{} {}", network.routes[route].name, &event.word()[..3]));
                let resource = derived.resource(format!("{} conflict {a}/{b}", node.id), [call.node; 2], None);
                derived.block(train, resource, call.time(event), call.time(event) + conflict.separation);
            }
        }
    }
    lines.into_iter().for_each(|(link, passages)| double_track(&mut derived, network, options, link, passages));
    for (node, mut calls) in stands {
        // First come, first served: each train takes the track that has been free for longest.
        calls.sort_by_key(|(_, call)| (call.arrival, call.departure));
        let mut free_since = vec![None; network.nodes[node].tracks.unwrap_or(1).max(1) as usize];
        for (train, call) in calls {
            let track = (0..free_since.len()).min_by_key(|&track| free_since[track]).unwrap_or(0);
            free_since[track] = free_since[track].max(Some(call.departure));
            let resource = derived.resource(format!("{} track {}", network.nodes[node].id, track + 1), [node; 2], None);
            derived.block(train, resource, call.arrival, call.departure);
        }
    }
    derived
}

/// With a whole window, a repeating timetable's other periods reach into it too.
pub fn trains_of(railway: &Railway, options: &CompressionOptions) -> Vec<Train> {
    let ((Some(from), Some(to)), Some(period), None) = (options.window(), railway.timetable.period, options.period)
    else {
        return railway.timetable.trains.clone();
    };
    let starts: FxHashMap<&Name, Seconds> =
        railway.timetable.trains.iter().map(|train| (&train.name, train.start())).collect();
    let named = |train: Train| Train {
        name: repetition_name(&train.name, (train.start() - starts[&train.name]).0 / period.0),
        ..train
    };
    let mut calls = 0;
    let within_limit = |train: &Train| {
        calls += train.calls.len();
        calls <= CALLS
    };
    railway.timetable.between(from, to + Seconds::HOUR).take_while(within_limit).map(named).collect()
}

fn stretches(derived: &mut Derived, network: &Network, train: &Train) {
    let time = |(stop, event): (usize, _)| train.calls[stop].time(event);
    for passage in over_stretches(network, &train.calls.iter().map(|call| call.node).collect::<Vec<_>>()) {
        let (links, name) = (&network.stretches[passage.stretch].links, network.stretch_name(passage.stretch));
        let resource = derived.resource(
            name.clone(),
            [network.links[links[0]].from, network.links[links[links.len() - 1]].to],
            Some(&name),
        );
        derived.block(train, resource, time(passage.from), time(passage.until) + passage.crossing);
    }
}

fn double_track(
    derived: &mut Derived,
    network: &Network,
    options: &CompressionOptions,
    id: LinkId,
    mut passages: Vec<Passage>,
) {
    let (link, name) = (&network.links[id], network.arc_name(id));
    let ends = [link.from, link.to];
    passages.sort_by_key(|(.., leg)| (leg.entry, leg.exit));
    let mut last_on = vec![None::<Leg>; link.tracks_each_way() as usize];
    for (train, at, leg) in passages {
        // Of several tracks, the one on which the train follows furthest behind.
        let closeness = |last: Option<Leg>| last.map(|last| (last.entry - leg.entry).max(last.exit - leg.exit));
        let track = (0..last_on.len()).min_by_key(|&track| closeness(last_on[track])).unwrap_or(0);
        last_on[track] = Some(leg);
        let section = if last_on.len() > 1 { format!("{name} track {}", track + 1) } else { name.clone() };
        for (nth, (start, end)) in stairway(network, options, train, at, leg).into_iter().enumerate() {
            let part = match link.blocks {
                Some(_) => format!("{section} block {}", nth + 1),
                None => format!("{section} {}", ["entry", "exit"][nth]),
            };
            let resource = derived.resource(part, ends, Some(&section));
            derived.block(train, resource, start, end);
        }
    }
}

/// What a train blocks on double track, on its leg number `at`.
pub fn stairway(network: &Network, options: &CompressionOptions, train: &Train, at: usize, leg: Leg) -> Stairway {
    let link = &network.links[leg.link];
    let Some(blocks) = link.blocks else { return by_headway(leg, link.headway.unwrap_or(options.headway)) };
    let per_block =
        |leg: Leg| (leg.exit - leg.entry).as_f64() / f64::from(network.links[leg.link].blocks.unwrap_or(blocks));
    let route = train.route.as_ref().and_then(|name| network.route_ids.find::<usize>(name));
    let length = route
        .and_then(|route| network.type_named(network.routes[route].train_type.as_ref())?.length)
        .unwrap_or(options.train_length);
    let clearing = link
        .km
        .filter(|&km| km > 0.0)
        .map_or(0.0, |km| (length / 1000.0 / km).min(100.0) * (leg.exit - leg.entry).as_f64());
    let before = at
        .checked_sub(1)
        .filter(|_| train.calls[at].dwell() == Seconds::ZERO)
        .and_then(|before| train.legs(network).nth(before));
    let first_approach =
        before.map_or(0.0, |before| per_block(if network.links[before.link].blocks.is_some() { before } else { leg }));
    let blocked = |block: u32| {
        let enters = per_block(leg) * f64::from(block);
        let approach = if block == 0 { first_approach } else { per_block(leg) };
        let start = leg.entry + Seconds((enters - approach).round() as i64) - options.route_setting - options.sighting;
        (start, leg.entry + Seconds((enters + per_block(leg) + clearing).round() as i64) + options.release)
    };
    (0..blocks).map(blocked).collect()
}
