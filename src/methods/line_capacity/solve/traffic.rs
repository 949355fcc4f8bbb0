//! The mix of trains on each section, as line capacity needs it.

use crate::ids::Name;
use crate::methods::common::passage::Passage;
use crate::methods::line_capacity::counted::Counted;
use crate::methods::notes::Note;
use crate::railway::delays::Delays;
use crate::railway::ids::{LinkId, RouteId};
use crate::railway::network::Network;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::conventions::Conventions;
use crate::railway::occupation::course::Course;
use crate::railway::time::Seconds;
use crate::railway::timetable::Call;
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

/// The weight of a route that gives a section its mix, but no traffic.
const NEXT_TO_NOTHING: f64 = 1e-12;

/// Trains that are alike on one section.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Group {
    train_type: Option<Name>,
    passage: Passage,
}

pub struct Traffic<'a> {
    occupation: Occupation<'a>,
    /// By link: how many trains each group has.
    trains: Vec<BTreeMap<Group, f64>>,
}

impl<'a> Traffic<'a> {
    pub fn new(network: &'a Network, conventions: Conventions, counted: &Counted) -> Self {
        let mut traffic = Self::empty(network, conventions);
        for &(route, trains) in &counted.routes {
            traffic.add_route(route, trains);
        }
        for train in counted.trains.iter() {
            let in_window = |entry: Seconds| f64::from(counted.window.contains(&entry));
            traffic.add(&Course::of_train(network, train), &train.calls, in_window);
        }
        let mut spare = Self::empty(network, conventions);
        for &route in &counted.spare_routes {
            spare.add_route(route, NEXT_TO_NOTHING);
        }
        for (own, spare) in traffic.trains.iter_mut().zip(spare.trains).filter(|(own, _)| own.is_empty()) {
            *own = spare;
        }
        traffic
    }

    fn empty(network: &'a Network, conventions: Conventions) -> Self {
        let trains = network.links.iter().map(|_| BTreeMap::new()).collect();
        Self { occupation: Occupation::new(network, conventions), trains }
    }

    fn add_route(&mut self, route: RouteId, trains: f64) {
        let network = self.occupation.network;
        self.add(&Course::of_route(network, route), &network.routes[route].fastest_calls(), |_| trains);
    }

    /// `trains` says how many to count for an entry at a time. Each section of a stretch gets the hold of the whole stretch.
    fn add(&mut self, course: &Course, calls: &[Call], trains: impl Fn(Seconds) -> f64) {
        let network = self.occupation.network;
        let train_type = course.route.and_then(|route| network.routes[route].train_type.as_ref());
        for (claim, passage) in Passage::all(&self.occupation, course, calls) {
            for (call, next) in
                calls[claim.from.stop..claim.until.stop].iter().zip(&course.stops[claim.from.stop + 1..])
            {
                let entering = trains(call.departure);
                let Some(link) = next.link.filter(|_| entering > 0.0) else { continue };
                let group = Group { train_type: train_type.cloned(), passage: passage.clone() };
                *self.trains[network.counted_as(link)].entry(group).or_default() += entering;
            }
        }
    }

    pub fn trains_on(&self, link: LinkId) -> f64 {
        self.trains[link].values().filter(|&&trains| trains > 1e-9).sum::<f64>() + 0.0
    }

    /// None for a section with no trains, or no headway at all.
    pub fn means(&self, link: LinkId) -> Option<Means> {
        let total: f64 = self.trains[link].values().sum();
        let mut means = Means::default();
        let mut groups = Vec::new();
        for (group, trains) in &self.trains[link] {
            let share = trains / total;
            let delays = Delays::of(self.occupation.network, group.train_type.as_ref());
            means.passenger += share * f64::from(delays.passenger);
            means.delay_probability += share * delays.probability;
            means.mean_delay += share * delays.mean.as_minutes();
            groups.push((share, delays.rank, &group.passage));
        }
        let mut equal = 0.0;
        for (share, rank, leader) in &groups {
            for (other_share, other_rank, follower) in &groups {
                let weighted = share * other_share * leader.headway_to(follower, &self.occupation).as_minutes();
                means.headway += weighted;
                if rank == other_rank {
                    means.equal_rank += share * other_share;
                    equal += weighted;
                }
            }
        }
        means.equal_headway = equal / means.equal_rank;
        if means.equal_rank < 1.0 - 1e-9 {
            means.unequal_headway = (means.headway - equal) / (1.0 - means.equal_rank);
        }
        (means.headway > 0.0).then_some(means)
    }

    /// Says which types got a regional train's delays.
    pub fn note(&self) -> Option<Note> {
        let types: BTreeSet<Option<&Name>> =
            self.trains.iter().flat_map(BTreeMap::keys).map(|group| group.train_type.as_ref()).collect();
        let unknown = types.into_iter().filter(|&name| Delays::of(self.occupation.network, name).is_guessed);
        let unknown: BTreeSet<&str> = unknown.map(|name| name.map_or("trains with no type", |name| name)).collect();
        (!unknown.is_empty()).then(|| {
            Note::assumed(format!("a regional train's delays for {}, for want of delay figures", list(unknown)))
        })
    }
}
