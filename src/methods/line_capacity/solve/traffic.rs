//! The mix of trains on each section, as line capacity needs it.

use crate::ids::Name;
use crate::methods::notes::Note;
use crate::methods::saturation::study::Study;
use crate::railway::ids::{LinkId, NodeId, RouteId};
use crate::railway::network::{Network, Route, Stop};
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use crate::words::list;
use std::collections::{BTreeMap, BTreeSet};

/// Means over a section's trains, with times in minutes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Means {
    /// The minimum headway: over all pairs of trains, over those of equal rank, and over the others.
    pub headway: f64,
    pub equal_headway: f64,
    pub unequal_headway: f64,
    /// The probability that two trains have equal rank.
    pub equal_rank: f64,
    pub passenger: f64,
    pub delay_probability: f64,
    pub mean_delay: f64,
}

/// Rank, probability of an entry delay, and its mean in minutes.
fn usual(train_type: &str) -> Option<(u32, f64, f64)> {
    match train_type.to_lowercase().replace([' ', '_'], "-").as_str() {
        "long-distance" => Some((1, 0.5, 5.0)),
        "regional" => Some(REGIONAL),
        "suburban" => Some((3, 0.25, 2.0)),
        "freight" => Some((4, 0.6, 10.0)),
        _ => None,
    }
}
const REGIONAL: (u32, f64, f64) = (2, 0.6, 4.5);

#[derive(Clone)]
pub struct Traffic<'a> {
    network: &'a Network,
    default_headway: Seconds,
    /// By link: the trains of each type and time. That is the run, or on single track the hold of the stretch.
    trains: Vec<BTreeMap<(Option<Name>, Seconds), f64>>,
}

impl<'a> Traffic<'a> {
    pub fn new(network: &'a Network, default_headway: Seconds) -> Self {
        Self { network, default_headway, trains: vec![BTreeMap::new(); network.links.len()] }
    }

    /// A study's scheduled or fixed trains, and so many extra ones on each route.
    /// A section that none of them uses takes the mix of the extra routes.
    pub fn of_study(study: &'a Study, extra: impl Iterator<Item = (RouteId, u32)>) -> Self {
        let mut traffic = Self::new(&study.network, study.options.headway);
        study.scheduled().for_each(|(_, route, frequency)| {
            traffic.add_route(route, frequency.trains_in(study.options.hours).into())
        });
        study.fixed.iter().for_each(|train| traffic.add_train(train, study.options.from..study.end()));
        extra
            .filter(|&(_, trains)| trains > 0)
            .for_each(|(route, trains)| traffic.add_route(&study.network.routes[route], trains.into()));
        traffic.fill_gaps(study.growing().map(|(_, route)| route));
        traffic
    }

    /// Gives the sections with no trains a mix, in which each route weighs next to nothing.
    pub fn fill_gaps<'r>(&mut self, routes: impl Iterator<Item = &'r Route>) {
        let mut spare = Self::new(self.network, self.default_headway);
        routes.for_each(|route| spare.add_route(route, 1e-12));
        self.trains
            .iter_mut()
            .zip(spare.trains)
            .filter(|(own, _)| own.is_empty())
            .for_each(|(own, spare)| *own = spare);
    }

    pub fn add_route(&mut self, route: &Route, trains: f64) {
        let mut time = Seconds::ZERO;
        let call = |stop: &Stop| {
            time += stop.run + stop.min_dwell;
            (stop.node, time - stop.min_dwell, time)
        };
        self.add(route.train_type.as_ref(), &route.stops.iter().map(call).collect::<Vec<_>>(), |_| trains);
    }

    /// Counts the train on the sections that it enters in a window.
    pub fn add_train(&mut self, train: &Train, window: std::ops::Range<Seconds>) {
        let route = train.route.as_ref().and_then(|name| self.network.route_ids.find::<RouteId>(name));
        let calls: Vec<_> = train.calls.iter().map(|call| (call.node, call.arrival, call.departure)).collect();
        self.add(route.and_then(|route| self.network.routes[route].train_type.as_ref()), &calls, |entry| {
            f64::from(window.contains(&entry))
        });
    }

    fn add(
        &mut self,
        train_type: Option<&Name>,
        calls: &[(NodeId, Seconds, Seconds)],
        trains: impl Fn(Seconds) -> f64,
    ) {
        let network = self.network;
        let outside = |at: &usize| network.nodes[calls[*at].0].inside.is_none();
        for (at, pair) in calls.windows(2).enumerate().filter(|(_, pair)| trains(pair[0].2) > 0.0) {
            let Some(link) = network.link_between(pair[0].0, pair[1].0) else { continue };
            let (first, last) =
                ((0..=at).rfind(outside).unwrap_or(0), (at + 1..calls.len()).find(outside).unwrap_or(calls.len() - 1));
            let crossing =
                if network.links[link].is_single() { network.nodes[calls[last].0].crossing } else { Seconds::ZERO };
            let time = calls[last].1 + crossing - calls[first].2;
            *self.trains[network.counted_as(link)].entry((train_type.cloned(), time)).or_default() += trains(pair[0].2);
        }
    }

    pub fn trains_on(&self, link: LinkId) -> f64 {
        self.trains[link].values().filter(|&&trains| trains > 1e-9).sum::<f64>() + 0.0
    }

    /// None for a section with no trains, or no headway at all.
    pub fn means(&self, link: LinkId) -> Option<Means> {
        let (section, total) = (&self.network.links[link], self.trains[link].values().sum::<f64>());
        let (mut means, mut groups) = (Means::default(), Vec::new());
        for ((name, time), trains) in &self.trains[link] {
            let (share, known, name) =
                (trains / total, self.network.type_named(name.as_ref()), name.as_deref().unwrap_or_default());
            let (rank, probability, delay) = usual(name).unwrap_or(REGIONAL);
            means.passenger += share
                * f64::from(known.and_then(|known| known.passenger).unwrap_or(!name.eq_ignore_ascii_case("freight")));
            means.delay_probability += share * known.and_then(|known| known.delay_probability).unwrap_or(probability);
            means.mean_delay += share * known.and_then(|known| known.mean_delay).map_or(delay, Seconds::as_minutes);
            groups.push((share, known.and_then(|known| known.rank).unwrap_or(rank), *time));
        }
        let mut equal = 0.0;
        for (&(share, rank, leader), &(other_share, other_rank, follower)) in
            groups.iter().flat_map(|a| groups.iter().map(move |b| (a, b)))
        {
            let headway = if section.is_single() {
                leader
            } else {
                section.headway.unwrap_or(self.default_headway) + (leader - follower).max(Seconds::ZERO)
            };
            means.headway += share * other_share * headway.as_minutes();
            if rank == other_rank {
                means.equal_rank += share * other_share;
                equal += share * other_share * headway.as_minutes();
            }
        }
        means.equal_headway = equal / means.equal_rank;
        means.unequal_headway =
            if means.equal_rank < 1.0 - 1e-9 { (means.headway - equal) / (1.0 - means.equal_rank) } else { 0.0 };
        (means.headway > 0.0).then_some(means)
    }

    /// Says which types got a regional train's delays.
    pub fn note(&self) -> Option<Note> {
        let has_figures = |name: &Name| {
            self.network
                .type_named(Some(name))
                .is_some_and(|known| known.delay_probability.is_some() && known.mean_delay.is_some())
        };
        let types = self.trains.iter().flat_map(BTreeMap::keys).map(|(name, _)| name);
        let unknown = types.filter(|name| name.as_ref().is_none_or(|name| usual(name).is_none() && !has_figures(name)));
        let unknown: BTreeSet<&str> = unknown.map(|name| name.as_deref().unwrap_or("trains with no type")).collect();
        (!unknown.is_empty()).then(|| {
            Note::assumed(format!("a regional train's delays for {}, for want of delay figures", list(unknown)))
        })
    }
}
