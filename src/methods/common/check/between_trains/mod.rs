//! The rules between trains. Only the surroundings of what changed are looked at again.

pub mod beside_fixed;
mod takes;

use super::detailed_breaches::DetailedOccupancy;
use super::detailed_rules::{DetailedRules, How, Spot, UseAt};
use super::line_holds::{USUAL_SIGNALS, signal_blocks, type_of};
use super::timeline::{Claim, Claims};
use crate::ids::Name;
use crate::methods::saturation::results::Breach;
use crate::railway::ids::{LinkId, NodeId, RouteId, StretchId, TrainId};
use crate::railway::network::{Event, Network, NodeKind};
use crate::railway::time::{Seconds, Step};
use crate::railway::timetable::Train;
use crate::words::list;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::ops::Range;

/// A pile of trains in one place breaks a rule for every pair. Each train is named with only so many of the later ones.
pub const MOST_PER_CLAIM: usize = 4;

pub struct Rules<'a> {
    pub network: &'a Network,
    pub step: Step,
    pub published: bool,
    pub default_headway: Seconds,
    /// Trains keep out of each other's signal blocks.
    pub signal_blocks: bool,
    /// After how long the timetable repeats, if the rules wrap round.
    pub period: Option<Seconds>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Resource {
    Station(NodeId),
    Stretch(StretchId),
    SingleSection(LinkId),
    Line(LinkId),
    SignalBlock(LinkId, usize),
    AbsoluteBlock(LinkId),
    Capacity(LinkId),
    Conflict(usize),
    Spacing(RouteId),
}

/// Which breaches to look for.
#[derive(Clone, Copy, PartialEq)]
pub enum Among {
    FixedTrains,
    /// Those in which a train that the method placed has a part.
    PlacedTrains,
}

pub struct Occupancy<'a> {
    rules: Rules<'a>,
    conflicts: FxHashMap<(NodeId, RouteId), Vec<(usize, Event)>>,
    capacities: FxHashMap<LinkId, u32>,
    claims: FxHashMap<Resource, Claims>,
    changed: Vec<Resource>,
    names: Vec<Name>,
    detailed: Option<DetailedOccupancy<'a>>,
}

impl<'a> Occupancy<'a> {
    pub fn new(rules: Rules<'a>) -> Self {
        let mut conflicts: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (at, conflict) in rules.network.conflicts.iter().enumerate() {
            for (route, event) in BTreeSet::from(conflict.moves) {
                conflicts.entry((conflict.node, route)).or_default().push((at, event));
            }
        }
        let capacities = rules.network.counted_links().filter_map(|(id, _)| Some((id, rules.network.capacity(id)?)));
        let detailed = DetailedRules::of(rules.network, rules.default_headway, true);
        Self {
            detailed: detailed.map(|own| DetailedOccupancy::new(own, rules.step, rules.period)),
            conflicts,
            capacities: capacities.collect(),
            rules,
            claims: FxHashMap::default(),
            changed: Vec::new(),
            names: Vec::new(),
        }
    }

    pub fn set_capacity(&mut self, link: LinkId, per_hour: Option<u32>) {
        let before = self.capacities.remove(&link);
        self.capacities.extend(per_hour.map(|per_hour| (link, per_hour)));
        if before != per_hour {
            self.changing(Resource::Capacity(link)).doubt_all();
        }
    }

    fn changing(&mut self, resource: Resource) -> &mut Claims {
        let claims = self.claims.entry(resource).or_default();
        if claims.is_settled() {
            self.changed.push(resource);
        }
        claims
    }

    pub fn add(&mut self, train: &Train, fixed: bool) {
        let uses = self.detailed_uses(train);
        for (resource, claim) in self.claims_of(train, &uses, fixed) {
            self.changing(resource).add(claim);
        }
        if let Some(detailed) = &mut self.detailed {
            for (_, own) in &uses {
                detailed.add(own, self.names.len().into(), fixed);
            }
        }
        self.names.push(train.name.clone());
    }

    /// Takes out a placed train that was added before the last look for breaches.
    pub fn remove(&mut self, train: &Train) {
        let uses = self.detailed_uses(train);
        let is_owner = |owner: TrainId| self.names[owner] == train.name;
        for (resource, claim) in self.claims_of(train, &uses, false) {
            self.claims.entry(resource).or_default().remove(&claim, is_owner);
        }
        if let Some(detailed) = &mut self.detailed {
            for (_, own) in &uses {
                detailed.remove(own, is_owner);
            }
        }
    }

    fn detailed_uses(&self, train: &Train) -> Vec<UseAt> {
        let uses = |detailed: &DetailedOccupancy| detailed.rules.uses(&train.calls, type_of(self.rules.network, train));
        self.detailed.as_ref().map(uses).unwrap_or_default()
    }

    /// They are in the name of the next train to be added.
    fn claims_of(&self, train: &Train, uses: &[UseAt], fixed: bool) -> Vec<(Resource, Claim)> {
        let network = self.rules.network;
        let published = self.rules.published;
        let none = Seconds::ZERO;
        let route: Option<RouteId> = train.route.as_ref().and_then(|name| network.route_ids.find(name));
        let mut claims = Vec::with_capacity(3 * train.calls.len());
        let mut claim = |resource, start: Seconds, end: Seconds, clearance| {
            let back = self.rules.period.map_or(none, |period| start - start.modulo(period));
            let (start, end) = (start - back, end - back);
            claims.push((resource, Claim { start, end, clearance, train: self.names.len().into(), fixed, detail: () }));
        };
        if let Some(route) = route.filter(|&route| !fixed && !train.extra && network.routes[route].spacing > none) {
            claim(Resource::Spacing(route), train.start(), train.start(), network.routes[route].spacing);
        }
        for call in &train.calls {
            let passes = call.dwell() == none && !published && network.passing_needs_track(call.node);
            let node = &network.nodes[call.node];
            if (passes || call.dwell() > none) && node.tracks.is_some() && node.kind != NodeKind::Boundary {
                let reoccupation = if passes { none } else { node.reoccupation };
                claim(
                    Resource::Station(call.node),
                    call.arrival,
                    call.departure.max(call.arrival + Seconds::INSTANT),
                    reoccupation,
                );
            }
            for &(at, event) in route.and_then(|route| self.conflicts.get(&(call.node, route))).into_iter().flatten() {
                claim(Resource::Conflict(at), call.time(event), call.time(event), network.conflicts[at].separation);
            }
        }
        let detailed = self.detailed.as_ref();
        for (_, own) in uses {
            match (own.spot, own.how) {
                (Spot::AbsoluteBlock(link), _) => claim(
                    Resource::AbsoluteBlock(link),
                    own.start,
                    own.end,
                    network.links[link].block_margin.unwrap_or(none),
                ),
                // On four tracks, each train keeps the headway of its own type.
                (Spot::Line(link), How::OfType(own_type)) if network.links[link].tracks_each_way() > 1 => {
                    let headway =
                        detailed.map_or(none, |detailed| detailed.rules.headway(link, own_type.zip(own_type)));
                    claim(Resource::Line(link), own.start, own.end, headway);
                }
                _ => {}
            }
        }
        let mut entered = None;
        let mut stretches = Vec::<(StretchId, Range<Seconds>, Seconds)>::new();
        for (at, pair) in train.calls.windows(2).enumerate() {
            let Some(id) = network.link_between(pair[0].node, pair[1].node) else { continue };
            let link = &network.links[id];
            let entry = pair[0].departure;
            let exit = pair[1].arrival;
            if link.linking {
                continue;
            }
            claim(Resource::Capacity(network.counted_as(id)), entry, entry + Seconds::HOUR, none);
            let by_pair = detailed.is_some_and(|detailed| detailed.rules.has_pair_headways(id));
            match link.stretch {
                None if link.blocks.is_some() && self.rules.signal_blocks => {
                    if !by_pair {
                        claim(Resource::Line(id), entry, exit, link.headway.unwrap_or(none) + link.buffer);
                    }
                    // Trains may change tracks between the signals, so with several only the entry is certain.
                    let certain = if link.tracks_each_way() == 1 { usize::MAX } else { 1 };
                    let blocks = signal_blocks(network, &train.calls, at + 1, type_of(network, train), USUAL_SIGNALS);
                    // Rounding lets a tenth of a step go, and a block's own ends are rounded to a second.
                    let rounding = Seconds(self.rules.step.0.0 / 10) + Seconds::INSTANT;
                    for (block, (start, end)) in blocks.into_iter().take(certain).enumerate() {
                        claim(Resource::SignalBlock(id, block), start, end + link.buffer - rounding, none);
                    }
                }
                None if by_pair => {}
                None => claim(
                    Resource::Line(id),
                    entry,
                    exit,
                    link.headway.unwrap_or(self.rules.default_headway) + link.buffer,
                ),
                Some(_) if published => claim(Resource::SingleSection(id.section()), entry, exit, none),
                Some(stretch) => {
                    let (near, far) = (&network.nodes[link.from], &network.nodes[link.to]);
                    let start = *entered.get_or_insert(if near.inside.is_some() { pair[0].arrival } else { entry });
                    if far.inside.is_none() || at + 2 == train.calls.len() {
                        let end = if far.inside.is_some() { pair[1].departure } else { exit };
                        // A placed train that turns back within the crossing time has never let go.
                        let kept = stretches.pop_if(|(before, held, crossing)| {
                            !fixed && *before == stretch && start < held.end + *crossing
                        });
                        stretches.push((stretch, kept.map_or(start, |(_, held, _)| held.start)..end, far.crossing));
                        entered = None;
                    }
                }
            }
        }
        stretches.retain(|(stretch, ..)| detailed.is_none_or(|detailed| !detailed.checks(Spot::Stretch(*stretch))));
        for (stretch, held, crossing) in stretches {
            claim(Resource::Stretch(stretch), held.start, held.end, crossing);
        }
        claims
    }

    /// The breaches that the changes since the last call have a part in.
    pub fn breaches(&mut self, among: Among) -> Vec<Breach> {
        self.changed.sort_unstable();
        let take = |resource| (resource, std::mem::take(self.claims.entry(resource).or_default()));
        let mut changed: Vec<(Resource, Claims)> = self.changed.drain(..).map(take).collect();
        let found = changed.par_iter_mut().with_min_len(64).flat_map_iter(|(resource, claims)| {
            self.breaches_on(*resource, &claims.settle(self.rules.step.0, self.rules.period), among)
        });
        let mut found: Vec<Breach> = found.collect();
        self.claims.extend(changed);
        found.extend(self.detailed.iter_mut().flat_map(|detailed| detailed.breaches(among, &self.names)));
        found
    }

    fn breaches_on(&self, resource: Resource, claims: &[Claim], among: Among) -> Vec<Breach> {
        let network = self.rules.network;
        let mut found = Vec::new();
        let mut report = |time: Seconds, description: String| {
            found.push(Breach { resource: self.name(resource), time_s: time, description });
        };
        let mut limited = |limit: u32, what: &str, during: &dyn Fn(&Claim) -> (Seconds, Seconds)| {
            self.crowds(claims, limit, among, during, |time, trains| report(time, format!("{what}: {trains}")));
        };
        let whole = |claim: &Claim| (claim.start, claim.end);
        let cleared = |claim: &Claim| self.with_clearance(claim.start..claim.end, claim, among);
        match resource {
            Resource::Station(node) => {
                limited(network.nodes[node].tracks.unwrap_or(u32::MAX), "too few tracks", &cleared)
            }
            Resource::AbsoluteBlock(link) => {
                limited(network.links[link].tracks_each_way(), "too many in the absolute block", &cleared)
            }
            Resource::Capacity(link) => {
                if let Some(&limit) = self.capacities.get(&link) {
                    limited(limit, "over capacity in one hour", &whole);
                }
            }
            Resource::SignalBlock(link, _) => {
                limited(network.links[link].tracks_each_way(), "too many in one signal block", &whole)
            }
            Resource::Line(link) if network.links[link].tracks_each_way() > 1 => {
                let tracks = network.links[link].tracks_each_way();
                limited(tracks, "too many entries in a headway", &|claim| {
                    self.with_clearance(claim.start..claim.start, claim, among)
                });
                if !self.rules.published {
                    limited(tracks, "too many exits in a headway", &|claim| {
                        self.with_clearance(claim.end..claim.end, claim, among)
                    });
                }
            }
            _ => self.pairs(resource, claims, among, report),
        }
        found
    }

    /// Rounding holds between placed trains. Against a fixed train the exact time does, and between
    /// fixed trains whichever is less.
    fn clearance(&self, first: &Claim, second: &Claim) -> Seconds {
        let rounded = self.rules.step.round(first.clearance);
        match (first.fixed, second.fixed) {
            (false, false) => rounded,
            (true, true) => rounded.min(first.clearance),
            _ => first.clearance,
        }
    }

    fn with_clearance(&self, times: Range<Seconds>, claim: &Claim, among: Among) -> (Seconds, Seconds) {
        let own = self.clearance(claim, claim);
        if claim.fixed && among == Among::PlacedTrains {
            (times.start - (claim.clearance - own), times.end + claim.clearance)
        } else {
            (times.start, times.end + own)
        }
    }

    /// Resources that take one train at a time.
    fn pairs(&self, resource: Resource, claims: &[Claim], among: Among, mut report: impl FnMut(Seconds, String)) {
        let placed: Vec<usize> = (0..claims.len()).filter(|&at| !claims[at].fixed).collect();
        let (period, laps) = self.rules.period.map_or((Seconds::ZERO, 1), |period| (period, 3));
        for (at, first) in claims.iter().enumerate() {
            let reach = first.end + first.clearance.max(self.rules.step.round(first.clearance));
            // However many fixed trains there are, only the placed ones matter to one of them.
            let only_placed = first.fixed && among == Among::PlacedTrains;
            let (next, count) = match only_placed {
                true => (placed.partition_point(|&other| other <= at), placed.len()),
                false => (at + 1, claims.len()),
            };
            let later = (next..laps * count).map(|nth| {
                let (lap, nth) = if nth < count { (0, nth) } else { (nth / count, nth % count) };
                (&claims[if only_placed { placed[nth] } else { nth }], period * lap as i64)
            });
            let mut reported = 0;
            for (second, shift) in later.take_while(|(second, shift)| second.start + *shift < reach) {
                let start = second.start + shift;
                let end = second.end + shift;
                let clearance = self.clearance(first, second);
                let fault = match resource {
                    Resource::Line(_) if clearance == Seconds::ZERO => continue,
                    Resource::Line(_) if start - first.start < clearance => "enter within the headway",
                    Resource::Line(_) if self.rules.published || end - first.end >= clearance => continue,
                    Resource::Line(_) if end < first.end => "overtake on the open line",
                    Resource::Line(_) => "leave within the headway",
                    _ if start >= first.end + clearance => continue,
                    Resource::Conflict(_) | Resource::Spacing(_) => "are too close",
                    _ if self.names[first.train] == self.names[second.train]
                        && shift == Seconds::ZERO
                        && first.fixed == second.fixed =>
                    {
                        continue;
                    }
                    _ => "are on it together",
                };
                if (first.fixed && second.fixed) == (among == Among::FixedTrains) {
                    report(start, format!("{} and {} {fault}", self.names[first.train], self.names[second.train]));
                    reported += 1;
                    if reported == MOST_PER_CLAIM {
                        break;
                    }
                }
            }
        }
    }

    /// Resources that take several trains at a time.
    fn crowds(
        &self,
        claims: &[Claim],
        limit: u32,
        among: Among,
        during: &dyn Fn(&Claim) -> (Seconds, Seconds),
        mut report: impl FnMut(Seconds, String),
    ) {
        let laps_itself = |claim| self.rules.period.is_some_and(|period| during(claim).1 - during(claim).0 > period);
        if claims.len() <= limit as usize && !claims.iter().any(laps_itself) {
            return;
        }
        let mut starts = Vec::with_capacity(claims.len());
        let mut ends = Vec::with_capacity(claims.len());
        for (at, claim) in claims.iter().enumerate() {
            let (start, end) = during(claim);
            let period = self.rules.period.unwrap_or(Seconds::LONGEST * 8);
            let len = (end - start).min(Seconds::LONGEST);
            let start = if self.rules.period.is_some() { start.modulo(period) } else { start };
            // What passes the end of the period also lies over its start.
            let laps = std::iter::successors(Some(start), |&start| (start + len > period).then(|| start - period));
            for start in laps.filter(|_| len > Seconds::ZERO) {
                starts.push((start, start + len, at));
                ends.push((start + len, at));
            }
        }
        starts.sort_unstable();
        ends.sort_unstable();
        let mut present = 0;
        let mut placed = 0;
        let mut gone = ends.iter().peekable();
        // Those who may still be there, in order of arrival, with when each leaves.
        let mut arrived = Vec::new();
        for (time, end, at) in starts {
            while let Some(&(_, left)) = gone.next_if(|&&(end, _)| end <= time) {
                present -= 1;
                placed -= usize::from(!claims[left].fixed);
            }
            present += 1;
            placed += usize::from(!claims[at].fixed);
            arrived.push((end, at));
            if present > limit as usize && (placed == 0) == (among == Among::FixedTrains) {
                if arrived.len() > 2 * present {
                    arrived.retain(|&(end, _)| end > time);
                }
                let last = arrived.iter().rev().filter(|&&(end, _)| end > time).take(limit as usize + 1);
                let names: Vec<&Name> = last.map(|&(_, at)| &self.names[claims[at].train]).collect();
                report(time, list(names.into_iter().rev()));
            }
        }
    }

    fn name(&self, resource: Resource) -> String {
        let network = self.rules.network;
        match resource {
            Resource::Station(node) => format!("station {}", network.nodes[node].id),
            Resource::Stretch(stretch) => format!("single track {}", network.stretch_name(stretch)),
            Resource::SingleSection(link) => format!("single track {}", network.link_name(link)),
            Resource::Line(link)
            | Resource::SignalBlock(link, _)
            | Resource::AbsoluteBlock(link)
            | Resource::Capacity(link) => {
                format!("section {}", network.link_name(link))
            }
            Resource::Conflict(at) => format!("conflict at {}", network.nodes[network.conflicts[at].node].id),
            Resource::Spacing(route) => format!("spacing of {}", network.routes[route].name),
        }
    }
}

impl std::fmt::Display for Breach {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} at {}: {}", self.resource, self.time_s.clock(), self.description)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::railway::Railway;
    use crate::testing::tables;

    #[test]
    fn a_train_in_the_signal_block_of_another_is_a_breach() {
        for (follows, breaches) in [(9, 1), (10, 0)] {
            let times =
                format!("P,A,8:00,8:00\nP,B,8:09,8:09\nQ,A,8:{0:02},8:{0:02}\nQ,B,8:{1},8:{1}", follows, follows + 9);
            let input = tables(&[
                ("nodes", "node\nA\nB"),
                ("sections", "from,to,km,blocks\nA,B,9,1"),
                ("timetable", &format!("train,node,arrival,departure\n{times}")),
            ]);
            let Railway { network, timetable, .. } = &Railway::new(&input).unwrap();
            let step = Step(Seconds::MINUTE);
            let rules =
                Rules { network, step, published: false, default_headway: step.0, signal_blocks: true, period: None };
            let mut occupancy = Occupancy::new(rules);
            for train in &timetable.trains {
                occupancy.add(train, false);
            }
            assert_eq!(occupancy.breaches(Among::PlacedTrains).len(), breaches);
        }
    }
}
