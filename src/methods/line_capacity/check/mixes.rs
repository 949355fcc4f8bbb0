//! Each section's mix of trains and its means, worked out from the input and the manual.

use crate::ids::Name;
use crate::methods::common::check::line_holds::{Reading, USUAL_SIGNALS, type_of};
use crate::methods::common::check::section_order::{Profile, SectionRules};
use crate::methods::line_capacity::counted::Counted;
use crate::options::declare::Edition;
use crate::railway::delays::Delays;
use crate::railway::ids::LinkId;
use crate::railway::network::{Network, Route};
use crate::railway::time::Seconds;
use crate::railway::timetable::Call;
use std::collections::BTreeMap;

/// The manual's letters, with times in minutes.
#[derive(Clone, Copy)]
pub struct Letters {
    pub z: f64,
    pub zg: f64,
    pub zv: f64,
    pub pg: f64,
    pub prz: f64,
    pub p: f64,
    pub t: f64,
}

/// How many trains there are of each type and profile.
type Mix = BTreeMap<(Option<Name>, Profile), f64>;

pub struct Mixes<'a> {
    network: &'a Network,
    rules: SectionRules<'a>,
    /// By link.
    counted: Vec<Mix>,
    spare: Vec<Mix>,
}

pub fn reading(default_headway: Seconds, edition: Edition) -> Reading {
    Reading { default_headway, signals: (!edition.format_1).then_some(USUAL_SIGNALS), ends_count: !edition.format_1 }
}

fn calls_of(route: &Route) -> Vec<Call> {
    let mut calls: Vec<Call> = Vec::new();
    for stop in &route.stops {
        let arrival = calls.last().map_or(Seconds::ZERO, |before| before.departure) + stop.run;
        calls.push(Call { node: stop.node, arrival, departure: arrival + stop.min_dwell });
    }
    calls
}

impl<'a> Mixes<'a> {
    pub fn new(network: &'a Network, trains: &Counted, reading: Reading) -> Self {
        let empty = vec![Mix::new(); network.links.len()];
        let mut mixes =
            Self { network, rules: SectionRules::new(network, reading), counted: empty.clone(), spare: empty };
        for &(route, count) in &trains.routes {
            let route = &network.routes[route];
            mixes.add(false, &calls_of(route), route.train_type.as_ref(), |_| Some(count));
        }
        for train in trains.trains.iter() {
            mixes.add(false, &train.calls, type_of(network, train), |entry| {
                trains.window.contains(&entry).then_some(1.0)
            });
        }
        for &route in &trains.spare_routes {
            let route = &network.routes[route];
            mixes.add(true, &calls_of(route), route.train_type.as_ref(), |_| Some(1.0));
        }
        mixes
    }

    fn add(&mut self, spare: bool, calls: &[Call], train_type: Option<&Name>, count: impl Fn(Seconds) -> Option<f64>) {
        let mixes = if spare { &mut self.spare } else { &mut self.counted };
        for (hold, profile) in self.rules.profiles(calls, train_type) {
            for pair in calls[hold.first..=hold.last].windows(2) {
                let link = self.network.link_between(pair[0].node, pair[1].node);
                if let Some((link, count)) = link.zip(count(pair[0].departure)) {
                    let mix = &mut mixes[self.network.counted_as(link)];
                    *mix.entry((train_type.cloned(), profile.clone())).or_default() += count;
                }
            }
        }
    }

    pub fn trains_on(&self, link: LinkId) -> f64 {
        // An empty sum is minus zero.
        self.counted[link].values().sum::<f64>() + 0.0
    }

    /// None for a section with no trains, or no headway.
    pub fn letters(&self, link: LinkId) -> Option<Letters> {
        let mix = if self.counted[link].is_empty() { &self.spare[link] } else { &self.counted[link] };
        let total: f64 = mix.values().sum();
        let kinds: Vec<(f64, Delays, &Profile)> = mix
            .iter()
            .map(|((name, profile), count)| (count / total, Delays::of(self.network, name.as_ref()), profile))
            .collect();
        let mean = |figure: fn(&Delays) -> f64| kinds.iter().map(|(share, delays, _)| share * figure(delays)).sum();
        // For pairs of unequal and of equal rank: their probability, and its product with their headway.
        let mut chance = [0.0; 2];
        let mut minutes = [0.0; 2];
        for (leader_share, leader, ahead) in &kinds {
            for (follower_share, follower, behind) in &kinds {
                let equal = usize::from(leader.rank == follower.rank);
                chance[equal] += leader_share * follower_share;
                minutes[equal] += leader_share * follower_share * self.rules.least_gap(ahead, behind).as_minutes();
            }
        }
        let z = minutes[0] + minutes[1];
        (z > 0.0).then(|| Letters {
            z,
            zg: minutes[1] / chance[1],
            zv: if chance[0] > 0.0 { minutes[0] / chance[0] } else { 0.0 },
            pg: chance[1],
            prz: mean(|delays| delays.passenger.into()),
            p: mean(|delays| delays.probability),
            t: mean(|delays| delays.mean.as_minutes()),
        })
    }
}
