//! Replays a saturation run, and checks the timetable after every iteration.

pub mod bound;
mod cheapest_path;
pub mod order_loss;
mod step_prices;
mod way;

use super::results::Price;
use super::results::{Breach, Change, Load, Summary};
use super::study::Study;
use crate::error::Result;
use crate::ids::{Name, with_ids};
use crate::methods::common::check::between_trains::{Among, Occupancy, Rules};
use crate::methods::common::check::faults::Faults;
use crate::methods::common::check::running;
use crate::methods::line_capacity::check::capacity;
use crate::methods::line_capacity::check::mixes::{Mixes, reading};
use crate::methods::line_capacity::options::CapacitySource;
use crate::railway::closures::Place;
use crate::railway::ids::{LinkId, RouteId};
use crate::railway::network::Route;
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use crate::tables::results::Results;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub fn check(study: &Study, results: &Results) -> Result<Vec<String>> {
    let mut replay = Replay::new(study);
    for change in Change::all(results, &study.network, !study.options.keep_timetable)? {
        let faults = replay.apply(&change);
        if !faults.is_empty() {
            return Ok(faults);
        }
    }
    let prices = results.all()?;
    Ok(results.first()?.map(|summary| replay.confirm(&summary, &prices)).unwrap_or_default())
}

/// The rules that the fixed trains break among themselves inside the horizon.
pub fn fixed_breaches(study: &Study) -> Vec<Breach> {
    let mut breaches = Replay::new(study).occupancy.breaches(Among::FixedTrains);
    breaches.retain(|breach| (study.options.from..study.end()).contains(&breach.time_s));
    breaches.sort_by_key(|breach| breach.time_s);
    breaches
}

pub struct Replay<'a> {
    study: &'a Study,
    occupancy: Occupancy<'a>,
    /// Each train with its waiting.
    trains: FxHashMap<Name, (Train, Seconds)>,
    /// Scheduled trains by route and period.
    scheduled: FxHashMap<(RouteId, i64), i64>,
    extra: Vec<i64>,
    /// Entries in the horizon, by link.
    entries: Vec<i64>,
    /// The periods and links whose counts have not been looked at since they changed.
    unchecked_periods: Vec<(RouteId, i64)>,
    unchecked_links: Vec<LinkId>,
    dropped: Vec<bool>,
    loads: FxHashMap<LinkId, Load>,
    iterations: u32,
    /// The scheduled and the fixed trains in the horizon.
    due: u32,
    /// Of the scheduled trains after iteration 0.
    first_punctuality: Option<f64>,
    /// Of all the trains.
    waiting: Seconds,
}

impl<'a> Replay<'a> {
    pub fn new(study: &'a Study) -> Self {
        let mut occupancy = Occupancy::new(Rules {
            network: &study.network,
            step: study.options.step,
            published: study.published(),
            default_headway: study.options.headway,
            signal_blocks: study.keeps_signal_blocks(),
            period: study.wraps().then(|| study.horizon()),
        });
        for train in &study.fixed {
            occupancy.add(train, true);
        }
        let network = &study.network;
        let routes = study.network.routes.len();
        let mut entries = vec![0; network.links.len()];
        let fixed = study.fixed.iter().flat_map(|train| train.legs(network));
        let fixed = fixed.filter(|leg| (study.options.from..study.end()).contains(&leg.entry));
        for leg in fixed {
            entries[network.counted_as(leg.link)] += 1;
        }
        let periods = study.scheduled().flat_map(|(id, _, frequency)| {
            (0..frequency.periods_in(study.options.hours)).map(move |period| (id, period.into()))
        });
        let scheduled = study.scheduled().map(|(_, _, frequency)| frequency.trains_in(study.options.hours));
        Self {
            due: scheduled.sum::<u32>() + study.fixed_in_horizon().count() as u32,
            waiting: Seconds::ZERO,
            study,
            occupancy,
            trains: FxHashMap::default(),
            scheduled: FxHashMap::default(),
            extra: vec![0; routes],
            entries,
            unchecked_periods: periods.collect(),
            unchecked_links: network.counted_links().map(|(link, _)| link).collect(),
            dropped: vec![false; routes],
            loads: FxHashMap::default(),
            iterations: 0,
            first_punctuality: None,
        }
    }

    fn route_of(&self, train: &Train) -> Option<RouteId> {
        self.study.network.route_ids.find(train.route.as_ref()?)
    }

    fn tally(&mut self, train: &Train, by: i64) {
        let Some(route) = self.route_of(train) else { return };
        let network = &self.study.network;
        for link in
            train.legs(network).filter(|leg| !network.links[leg.link].linking).map(|leg| network.counted_as(leg.link))
        {
            self.entries[link] += by;
            self.unchecked_links.push(link);
        }
        if train.extra {
            self.extra[route] += by;
        } else {
            let length = self.study.network.routes[route].frequency.map_or(Seconds::HOUR, |frequency| frequency.period);
            let period = (train.start() - self.study.options.from).0.div_euclid(length.0);
            *self.scheduled.entry((route, period)).or_default() += by;
            self.unchecked_periods.push((route, period));
        }
    }

    /// Takes in the next iteration, and returns the rules that it breaks.
    pub fn apply(&mut self, change: &Change) -> Vec<String> {
        let mut faults = Faults::default();
        let before = self.extra.clone();
        let names = change.trains.iter().map(|train| &train.name).chain(&change.removed);
        let (old, waits): (Vec<Train>, Vec<Seconds>) = names.filter_map(|name| self.trains.remove(name)).unzip();
        self.waiting += -waits.into_iter().sum::<Seconds>();
        for train in &old {
            self.occupancy.remove(train);
            self.tally(train, -1);
        }
        let alone = |train| {
            let route = &self.study.network.routes[self.route_of(train)?];
            let mut faults = Faults::default();
            Some((self.alone(route, train, &mut faults), faults))
        };
        let verdicts: Vec<_> = change.trains.par_iter().with_min_len(256).map(alone).collect();
        self.trains.reserve(change.trains.len());
        for (train, verdict) in change.trains.iter().zip(verdicts) {
            let Some((waiting, own_faults)) = verdict else {
                faults.0.push(format!("train {} has no known route", train.name));
                continue;
            };
            faults.0.extend(own_faults.0);
            self.tally(train, 1);
            self.occupancy.add(train, false);
            self.waiting += waiting;
            let twice = self.trains.insert(train.name.clone(), (train.clone(), waiting)).is_some();
            faults.require(!twice, || format!("train {} is listed twice", train.name));
        }
        let stored = &change.iteration;
        faults.same("the iteration's number", stored.iteration, self.iterations);
        faults.same("the count of extra trains", i64::from(stored.extra), self.extra.iter().sum());
        faults.same(
            "the count of trains changed",
            stored.added as usize + stored.retimed as usize,
            change.trains.len(),
        );
        faults.same(
            "the count of trains retimed or removed",
            stored.retimed as usize + stored.removed as usize,
            old.len(),
        );
        self.frequencies(&mut faults);
        self.offers(change, &before, &mut faults);
        self.loads(change, &mut faults);
        self.punctuality(change, &mut faults);
        faults.0.extend(self.occupancy.breaches(Among::PlacedTrains).iter().map(Breach::to_string));
        self.iterations += 1;
        faults.0.iter().map(|fault| format!("iteration {}: {fault}", self.iterations - 1)).collect()
    }

    fn alone(&self, route: &Route, train: &Train, faults: &mut Faults) -> Seconds {
        let study = self.study;
        let name = &train.name;
        let waiting = running::check(&study.network, study.options.step, route, train, faults);
        let inside = (study.options.from..study.end()).contains(&train.start())
            && (!study.published() || train.end() <= study.end())
            && (study.published() || study.wraps() || train.calls[0].departure < study.end());
        faults.require(inside, || format!("train {name} is outside the horizon"));
        if train.extra {
            faults.require(route.extra || study.in_mix(route), || {
                format!("route {} is not open to extra trains", route.name)
            });
            let patient = study.wait_limit(route).is_none_or(|limit| waiting <= limit);
            faults.require(patient, || format!("train {name} waits {waiting}, which is too long"));
        }
        for closure in &study.closures {
            let meets = |start: Seconds, end: Seconds| match study.wraps() {
                true => {
                    let after = (start - closure.start).modulo(study.horizon());
                    after < closure.end - closure.start || after + (end - start) > study.horizon()
                }
                false => start < closure.end && closure.start < end,
            };
            let clash = match closure.place {
                Place::Node(node) => {
                    let mut stands =
                        train.calls.iter().filter(|call| call.node == node && call.dwell() > Seconds::ZERO);
                    stands.any(|call| meets(call.arrival, call.departure))
                }
                Place::Link(link) => {
                    let mut runs = train.legs(&study.network).filter(|leg| leg.link.section() == link.section());
                    runs.any(|leg| meets(leg.entry, leg.exit.max(leg.entry + Seconds(1))))
                }
            };
            faults.require(!clash, || format!("train {name} runs into the closure from {}", closure.start.clock()));
        }
        waiting
    }

    fn frequencies(&mut self, faults: &mut Faults) {
        let options = &self.study.options;
        for (id, period) in distinct(&mut self.unchecked_periods) {
            let route = &self.study.network.routes[id];
            let in_horizon = |length: Seconds| period >= 0 && length * period < self.study.horizon();
            let due = route.frequency.filter(|frequency| !options.keep_timetable && in_horizon(frequency.period));
            let trains = self.scheduled.get(&(id, period)).copied().unwrap_or(0);
            faults.require(trains == due.map_or(0, |frequency| frequency.trains.into()), || {
                format!("route {} breaks its frequency: {trains} trains in period {}", route.name, period + 1)
            });
        }
    }

    /// An accepted offer adds trains, a dropped route is never offered again, and a kept mix stays in proportion.
    /// An alternative is offered trains only once the way before it is dropped.
    fn offers(&mut self, change: &Change, before: &[i64], faults: &mut Faults) {
        let mut offers = vec![None; self.extra.len()];
        for offer in &change.offers {
            match self.study.network.route_ids.find::<RouteId>(&offer.route) {
                Some(route) => offers[route] = Some(offer.accepted),
                None => faults.0.push(format!("there is an offer on {}, which is no route", offer.route)),
            }
        }
        let mut growth = None;
        for (id, route) in with_ids::<RouteId, _>(&self.study.network.routes) {
            let offer = offers[id];
            let gained = self.extra[id] - before[id];
            let has_its_turn =
                self.study.way_before(id).is_none_or(|before| self.dropped[before] || offers[before] == Some(false));
            let open = (route.extra || self.study.in_mix(route)) && !self.dropped[id] && has_its_turn;
            let consistent = match (change.iteration.kind.as_str(), offer) {
                ("most", None) => self.study.options.most,
                ("offer", Some(true)) => open && (gained == 1 || gained > 1 && self.study.in_mix(route)),
                ("offer", Some(false)) => open && gained == 0,
                (kind, None) => gained == 0 && (kind == "scheduled" || !open),
                _ => false,
            };
            faults.require(consistent, || {
                format!("route {} gained {gained} trains, against what its offer says", route.name)
            });
            self.dropped[id] |= offer == Some(false);
            if let Some(frequency) = route.frequency.filter(|_| self.study.in_mix(route)) {
                let own = self.extra[id] as f64 / frequency.per_hour();
                let in_step = (own - *growth.get_or_insert(own)).abs() < 1e-6;
                faults.require(in_step, || format!("route {} is out of proportion with the train mix", route.name));
            }
        }
    }

    fn loads(&mut self, change: &Change, faults: &mut Faults) {
        let study = self.study;
        let network = &self.study.network;
        let extra =
            with_ids(&self.extra).filter(|_| study.options.update_mix).map(|(route, &trains)| (route, trains as u32));
        let mixes = (study.options.capacity != CapacitySource::Table)
            .then(|| Mixes::new(network, &study.counted(extra), reading(study.options.headway, study.options.edition)));
        for load in &change.loads {
            let Some(link) = network.link_named(&load.from_node, &load.to_node) else {
                faults.0.push(format!("there is a load on {}→{}, which is no section", load.from_node, load.to_node));
                continue;
            };
            let computed = |mixes: &Mixes| {
                Some(capacity(
                    study.options.capacity,
                    network.links[link].tracks_each_way(),
                    &mixes.letters(link)?,
                    &study.options.quality,
                ))
            };
            let due = mixes.as_ref().map_or(network.capacity(link), computed).map(|trains| trains + study.raise(link));
            // An updated capacity stops short of the trains already accepted.
            let before = self.loads.get(&link).filter(|_| study.options.update_mix).and_then(|before| before.per_hour);
            let sound =
                load.per_hour == due || (due.is_some() && load.per_hour.is_some() && load.per_hour <= before.max(due));
            faults.require(sound, || format!("the capacity of {} is {due:?}, not as stored", network.link_name(link)));
            self.occupancy.set_capacity(link, load.per_hour);
            self.loads.insert(link, load.clone());
            self.unchecked_links.push(link);
        }
        for link in distinct(&mut self.unchecked_links) {
            let stored = self.loads.get(&link).map(|load| i64::from(load.trains));
            let actual = self.entries[link];
            faults.require(stored == Some(actual), || {
                format!("the load of {} is {actual}, not as stored", network.link_name(link))
            });
        }
    }

    /// The days themselves are replayed while the run lasts, as they are not stored.
    fn punctuality(&mut self, change: &Change, faults: &mut Faults) {
        let limit = self.study.options.punctuality_loss;
        faults.require(change.punctuality.is_some() == limit.is_some(), || {
            "its punctuality is missing, or was not asked for".into()
        });
        let Some((own, limit)) = change.punctuality.as_ref().zip(limit) else { return };
        let first = *self.first_punctuality.get_or_insert(own.scheduled_punctuality);
        faults.same("the count of extra trains beside its punctuality", own.extra, change.iteration.extra);
        faults.require((first - own.scheduled_punctuality - own.loss).abs() < 1e-9, || {
            "its loss of punctuality is not as stored".into()
        });
        faults.require(own.tested_loss <= limit + 1e-12, || "its trains cost more punctuality than was allowed".into());
    }

    pub fn rooms(&self) -> BTreeMap<String, bound::Room> {
        bound::rooms(self.study, &self.occupancy)
    }

    /// Checks the summary against the last timetable, and its bound against the certificate if there is one.
    pub fn confirm(&self, summary: &Summary, prices: &[Price]) -> Vec<String> {
        let mut faults = Faults::default();
        if !prices.is_empty() {
            let proven = match self.study.wraps() {
                true => bound::proven_by(self.study, &self.rooms(), prices),
                false => step_prices::proven_by(self.study, &self.occupancy, prices),
            };
            match proven {
                Ok(most) => faults.require(summary.bound.map(i128::from) >= Some(most), || {
                    format!("summary: the certificate proves a bound of {most}, and no lower")
                }),
                Err(why) => faults.0.push(format!("summary: the certificate fails, as {why}")),
            }
        }
        faults.same("summary: extra", i64::from(summary.extra), self.extra.iter().sum());
        faults.same("summary: iterations", summary.iterations, self.iterations.saturating_sub(1));
        faults.same("summary: optimal", summary.optimal, self.iterations > 0 && summary.bound == Some(summary.extra));
        faults.same("summary: waiting", summary.waiting_s, self.waiting);
        faults.require(summary.bound.unwrap_or(0) >= summary.extra, || {
            "summary: there are more extra trains than the bound".into()
        });
        faults.same("summary: scheduled", summary.scheduled, self.due);
        faults.0
    }

    /// The summary of a run that ended after the iterations so far.
    pub fn so_far(&self, bound: u32) -> Summary {
        let extra = self.extra.iter().sum::<i64>() as u32;
        let bound = bound.max(extra);
        Summary {
            scheduled: self.due,
            extra,
            bound: Some(bound),
            bound_method: "counting".into(),
            optimal: extra == bound,
            iterations: self.iterations.saturating_sub(1),
            waiting_s: self.waiting,
            ..Summary::default()
        }
    }
}

/// Empties a list, and returns each of its items once.
fn distinct<T: Ord>(items: &mut Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    std::mem::take(items)
}
