//! The blocks that a compression should have worked on, derived from the input and the manual's rules alone.

use crate::error::Result;
use crate::ids::{Name, with_ids};
use crate::methods::common::check::detailed_rules::{DetailedRules, How, Spot, Use};
use crate::methods::common::check::line_holds::{self, During, LineHold, Reading, Signals, type_of};
use crate::methods::compression::options::CompressionOptions;
use crate::methods::compression::results::DerivedBlock;
use crate::railway::Railway;
use crate::railway::blocking::{Block, Blocking, Side};
use crate::railway::ids::{LinkId, NodeId, ResourceId, StretchId, TrainId, TypeId};
use crate::railway::network::{Event, Network, NodeKind};
use crate::railway::paths::nodes_along;
use crate::railway::time::Seconds;
use crate::railway::timetable::{Call, Train};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeSet;

pub fn reading(options: &CompressionOptions) -> Reading {
    let before = options.route_setting + options.sighting;
    let signals = Signals { before, release: options.release, metres: options.train_length };
    Reading { default_headway: options.headway, signals: Some(signals), ends_count: true }
}

/// One run of a timetabled train.
pub struct Working<'a> {
    /// That of the timetable, with the number of its period if that is another.
    pub name: Name,
    pub train: Cow<'a, Train>,
    pub is_chosen: bool,
}

fn is_named(options: &CompressionOptions, name: &str) -> bool {
    options.trains.iter().any(|chosen| chosen.trim() == name)
}

pub fn workings<'a>(railway: &'a Railway, options: &CompressionOptions) -> Vec<Working<'a>> {
    let timetable = &railway.timetable;
    let working = |name: Name, train: Cow<'a, Train>| {
        let names = [Some(&name), Some(&train.name), train.route.as_ref()];
        let is_chosen = options.trains.is_empty() || names.into_iter().flatten().any(|name| is_named(options, name));
        Working { name, train, is_chosen }
    };
    let ((Some(from), Some(to)), Some(period), None) = (options.window(), timetable.period, options.period) else {
        return timetable.trains.iter().map(|train| working(train.name.clone(), Cow::Borrowed(train))).collect();
    };
    let starts: FxHashMap<&Name, Seconds> = timetable.trains.iter().map(|train| (&train.name, train.start())).collect();
    let repetition = |train: Train| match (train.start() - starts[&train.name]).0 / period.0 {
        0 => working(train.name.clone(), Cow::Owned(train)),
        periods => working(format!("{} [{periods:+}]", train.name).into(), Cow::Owned(train)),
    };
    timetable.between(from, to + Seconds::HOUR).map(repetition).collect()
}

fn starts_in_window(options: &CompressionOptions, start: Seconds) -> bool {
    let (from, to) = options.window();
    from.is_none_or(|from| start >= from) && to.is_none_or(|to| start < to)
}

/// The chosen trains' blocks that start in the window, on the zone's resources.
pub fn expected(railway: &Railway, options: &CompressionOptions) -> Result<Blocking> {
    let zone = options.zone.as_ref().map(|zone| railway.zone(zone)).transpose()?;
    let members: Option<FxHashSet<&str>> = zone.map(|zone| zone.members.iter().map(|name| &**name).collect());
    if !options.uses_timetable(railway) {
        return Ok(of_table(railway, options, members));
    }
    let workings = workings(railway, options);
    let mut blocks = Blocks {
        network: &railway.network,
        detailed: DetailedRules::of(&railway.network, options.headway, false),
        options,
        members,
        workings: &workings,
        train_ids: vec![None; workings.len()],
        kept: Blocking::default(),
    };
    blocks.line_sections();
    blocks.stations();
    blocks.conflicts();
    blocks.detailed_rules();
    Ok(blocks.kept)
}

fn of_table(railway: &Railway, options: &CompressionOptions, members: Option<FxHashSet<&str>>) -> Blocking {
    let all = &railway.blocking;
    let on_chosen_route = |train: &&Train| train.route.as_ref().is_some_and(|route| is_named(options, route));
    let by_route: FxHashSet<&Name> =
        railway.timetable.trains.iter().filter(on_chosen_route).map(|train| &train.name).collect();
    let is_chosen = |name: &Name| {
        let repeated = name.rsplit_once(" [").is_some_and(|(own, _)| is_named(options, own));
        options.trains.is_empty() || is_named(options, name) || repeated || by_route.contains(name)
    };
    let chosen: Vec<bool> = all.trains.list.iter().map(is_chosen).collect();
    let inside: Vec<bool> =
        all.resources.iter().map(|name| members.as_ref().is_none_or(|zone| zone.contains(name))).collect();
    let keep = |block: &Block| chosen[block.train] && inside[block.resource] && starts_in_window(options, block.start);
    if all.blocks.iter().all(keep) { all.clone() } else { all.filtered(keep) }
}

pub struct Blocks<'a> {
    pub network: &'a Network,
    pub detailed: Option<DetailedRules<'a>>,
    options: &'a CompressionOptions,
    members: Option<FxHashSet<&'a str>>,
    pub workings: &'a [Working<'a>],
    train_ids: Vec<Option<TrainId>>,
    kept: Blocking,
}

impl Blocks<'_> {
    /// All the blocks of one resource, each with its working.
    pub fn add(&mut self, name: String, ends: [NodeId; 2], blocks: impl Iterator<Item = (usize, During)>) {
        self.add_with_sides(name, ends, blocks.map(|(number, during)| (number, during, Side::Both)));
    }

    pub fn add_with_sides(
        &mut self,
        name: String,
        ends: [NodeId; 2],
        blocks: impl Iterator<Item = (usize, During, Side)>,
    ) {
        let in_zone =
            |node: &NodeId| self.members.as_ref().is_none_or(|zone| zone.contains(&*self.network.nodes[*node].id));
        if !ends.iter().all(in_zone) {
            return;
        }
        let name = Name::from(name);
        let mut resource = None;
        for (number, (start, end), side) in blocks {
            let working = &self.workings[number];
            if working.is_chosen && starts_in_window(self.options, start) {
                let resource = *resource.get_or_insert_with(|| self.kept.resources.add(&name));
                let train = *self.train_ids[number].get_or_insert_with(|| self.kept.trains.add(&working.name));
                self.kept.blocks.push(Block { train, resource, start, end });
                self.kept.put_last_on(side);
            }
        }
    }

    fn line_sections(&mut self) {
        let network = self.network;
        let mut stretches = vec![Vec::new(); network.stretches.len()];
        let mut lines: Vec<Vec<(usize, LineHold)>> = network.links.iter().map(|_| Vec::new()).collect();
        for (number, Working { train, .. }) in self.workings.iter().enumerate() {
            for hold in line_holds::of_calls(network, &train.calls, type_of(network, train), reading(self.options)) {
                match network.links[hold.link].stretch {
                    Some(stretch) => stretches[stretch].push((number, hold.parts[0])),
                    None => lines[hold.link].push((number, hold)),
                }
            }
        }
        let takes_one_train = |id: StretchId| self.detailed.is_none_or(|rules| !rules.has_block_posts(id));
        for (id, stretch) in
            with_ids::<StretchId, _>(&network.stretches).filter(|(id, _)| takes_one_train(*id)).collect::<Vec<_>>()
        {
            let nodes = nodes_along(network, &stretch.links);
            self.add(network.stretch_name(id), [nodes[0], nodes[nodes.len() - 1]], stretches[id].iter().copied());
        }
        for (id, holds) in lines.into_iter().enumerate().filter(|(_, holds)| !holds.is_empty()) {
            self.line(id.into(), holds);
        }
    }

    fn line(&mut self, id: LinkId, mut holds: Vec<(usize, LineHold)>) {
        let link = &self.network.links[id];
        let workings = self.workings;
        let times = |(number, hold): &(usize, LineHold)| (hold.entry, workings[*number].train.calls[hold.last].arrival);
        holds.sort_by_key(times);
        let mut tracks = vec![Vec::<&(usize, LineHold)>::new(); link.tracks_each_way() as usize];
        for hold in &holds {
            let (entry, exit) = times(hold);
            let lead = |track: &[&(usize, LineHold)]| match track.last().map(|ahead| times(ahead)) {
                Some((ahead_in, ahead_out)) => (entry - ahead_in).min(exit - ahead_out),
                None => Seconds(i64::MAX),
            };
            let best = (0..tracks.len()).max_by_key(|&track| (lead(&tracks[track]), Reverse(track))).unwrap_or(0);
            tracks[best].push(hold);
        }
        let section = self.network.arc_name(id);
        let type_id = |number: usize| self.network.headways.type_id(type_of(self.network, &workings[number].train));
        let types: BTreeSet<Option<TypeId>> = holds.iter().map(|(number, _)| type_id(*number)).collect();
        let by_pair =
            self.detailed.is_some_and(|rules| rules.has_pair_headways(id)) && types.iter().any(Option::is_some);
        for (track, holds) in tracks.iter().enumerate() {
            let track = if tracks.len() > 1 { format!(" track {}", track + 1) } else { String::new() };
            if by_pair {
                let line = |hold: &&(usize, LineHold)| {
                    let (start, end) = times(hold);
                    (hold.0, Use { spot: Spot::Line(id), how: How::OfType(type_id(hold.0)), start, end })
                };
                let hows = types.iter().map(|&own| How::OfType(own)).collect();
                self.by_pair(
                    &format!("{section}{track}"),
                    [link.from, link.to],
                    &hows,
                    &holds.iter().map(line).collect::<Vec<_>>(),
                );
                continue;
            }
            for part in 0..link.blocks.unwrap_or(2) as usize {
                let name = match (link.blocks, part) {
                    (Some(_), _) => format!("{section}{track} block {}", part + 1),
                    (None, 0) => format!("{section}{track} entry"),
                    (None, _) => format!("{section}{track} exit"),
                };
                self.add(name, [link.from, link.to], holds.iter().map(|(number, hold)| (*number, hold.parts[part])));
            }
        }
    }

    fn stations(&mut self) {
        let network = self.network;
        let mut calls = vec![Vec::<(usize, During)>::new(); network.nodes.len()];
        for (number, working) in self.workings.iter().enumerate() {
            for &Call { node, arrival, departure } in &working.train.calls {
                if arrival < departure || network.passing_needs_track(node) {
                    let reoccupation =
                        if arrival < departure { network.nodes[node].reoccupation } else { Seconds::ZERO };
                    calls[node].push((number, (arrival, departure + reoccupation)));
                }
            }
        }
        for ((id, node), calls) in with_ids::<NodeId, _>(&network.nodes).zip(calls) {
            if let Some(count) = node.tracks.filter(|_| node.kind != NodeKind::Boundary) {
                self.on_tracks(&node.id, [id; 2], count, calls);
            }
        }
    }

    /// Each block takes the track that has been free for longest.
    pub fn on_tracks(&mut self, name: &str, ends: [NodeId; 2], count: u32, mut blocks: Vec<(usize, During)>) {
        blocks.sort_by_key(|&(_, during)| during);
        // Each track, with the time from which it has been free.
        let mut tracks = vec![(Seconds(i64::MIN), Vec::new()); (count.max(1) as usize).min(blocks.len())];
        for (number, (start, end)) in blocks {
            if let Some((free_from, own)) = tracks.iter_mut().min_by_key(|(free_from, _)| *free_from) {
                *free_from = end.max(*free_from);
                own.push((number, (start, end)));
            }
        }
        for (track, (_, own)) in tracks.into_iter().enumerate() {
            self.add(format!("{name} track {}", track + 1), ends, own.into_iter());
        }
    }

    fn conflicts(&mut self) {
        let network = self.network;
        let workings = self.workings;
        let mut by_route = FxHashMap::<&Name, Vec<usize>>::default();
        for (number, working) in workings.iter().enumerate().filter(|_| !network.conflicts.is_empty()) {
            if let Some(route) = &working.train.route {
                by_route.entry(route).or_default().push(number);
            }
        }
        for conflict in &network.conflicts {
            let mut blocks = Vec::new();
            for (route, event) in BTreeSet::from(conflict.moves) {
                for &number in by_route.get(&network.routes[route].name).into_iter().flatten() {
                    let there = workings[number].train.calls.iter().filter(|call| call.node == conflict.node);
                    blocks
                        .extend(there.map(|call| (number, (call.time(event), call.time(event) + conflict.separation))));
                }
            }
            let [a, b] = conflict.moves.map(|(route, event)| {
                format!("{} {}", network.routes[route].name, if event == Event::Arrival { "arr" } else { "dep" })
            });
            let name = format!("{} conflict {a}/{b}", network.nodes[conflict.node].id);
            self.add(name, [conflict.node; 2], blocks.into_iter());
        }
    }
}

/// Names the first block that is stored and not expected, or the other way round.
pub fn difference(expected: &Blocking, stored: &[DerivedBlock]) -> Option<String> {
    let describe = |train: &str, resource: &str, start: Seconds, end: Seconds| {
        format!("train {train} blocks {resource} from {} to {}", start.clock(), end.clock())
    };
    let mut actual = Vec::with_capacity(stored.len());
    for block in stored {
        let Some((resource, train)) = expected.resources.find(&block.resource).zip(expected.trains.find(&block.train))
        else {
            let block = describe(&block.train, &block.resource, block.start_s, block.end_s);
            return Some(format!("it is stored that {block}, which the input does not give"));
        };
        actual.push((resource, train, block.start_s, block.end_s));
    }
    let mut due: Vec<(ResourceId, TrainId, _, _)> =
        expected.blocks.iter().map(|block| (block.resource, block.train, block.start, block.end)).collect();
    rayon::join(|| actual.sort_unstable(), || due.sort_unstable());
    let same = due.iter().zip(&actual).take_while(|(due, actual)| due == actual).count();
    let (&(resource, train, start, end), verdict) = match (due.get(same), actual.get(same)) {
        (Some(block), other) if other.is_none_or(|other| (block.0, block.1) <= (other.0, other.1)) => {
            (block, "but that is not stored")
        }
        (_, other) => (other?, "says the run, but not the input"),
    };
    Some(format!(
        "{}, {verdict}",
        describe(&expected.trains.list[train], &expected.resources.list[resource], start, end)
    ))
}
