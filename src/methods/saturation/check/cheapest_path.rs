//! The least that one train of a route pays, at given prices for each step of each resource.
//!
//! A route is cut into hops, from one stop where a train may wait to the next. Times are steps of lateness behind the
//! fastest train that starts with the horizon. Whatever rule is left out here only makes a train cheaper, which is safe.

use super::bound::{WHOLE, stop_costs};
use crate::methods::common::check::between_trains::Occupancy;
use crate::methods::common::check::between_trains::beside_fixed::Counted;
use crate::methods::common::check::detailed_rules::is_too_long;
use crate::methods::saturation::study::Study;
use crate::railway::closures::Place;
use crate::railway::network::Route;
use crate::railway::time::Seconds;
use crate::railway::timetable::{Call, Train};
use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

/// The price of what a train may not do at all.
pub const BARRED: i64 = 1000 * WHOLE;
/// A specimen train waits this long between its hops, so each of its times shows in which hop it lies.
const FAR: Seconds = Seconds(1 << 32);

/// One way to run a hop.
#[derive(Default)]
struct Hop {
    /// The steps that stopping at its ends adds.
    lost: usize,
    holds: Vec<(Counted, Range<usize>)>,
    /// The latenesses at which it may not begin.
    barred: Vec<Range<i64>>,
}

/// A stop at which a train may wait.
#[derive(Default)]
struct Wait {
    stop: usize,
    is_optional: bool,
    longest: usize,
    /// Of a train that is not late.
    arrival: usize,
    min_dwell: usize,
    holds: Vec<Counted>,
    if_passing: Vec<Counted>,
    closed: Vec<Range<i64>>,
}

pub struct Way {
    /// By whether the train has stood before it, and whether it stands after it. The first ends at the first wait.
    hops: Vec<[[Hop; 2]; 2]>,
    waits: Vec<Wait>,
    /// Latenesses: those at which it may be at all, and how much it can lose on its way.
    pub width: usize,
    pub slack: usize,
}

impl Way {
    pub fn new(study: &Study, occupancy: &Occupancy, route: &Route, is_extra: bool) -> Self {
        let step = study.options.step;
        let steps = |time: Seconds| study.steps(time) as usize;
        let mut waits = Vec::new();
        let mut time = 0;
        for (at, stop) in route.stops.iter().enumerate() {
            let (arrival, min_dwell) = (time + stop.link.map_or(0, |_| steps(stop.run)), steps(stop.min_dwell));
            time = arrival + min_dwell;
            let must_pass =
                stop.min_dwell == Seconds::ZERO && is_too_long(&study.network, route.train_type.as_ref(), stop.node);
            let longest = stop
                .max_dwell
                .map_or(usize::MAX, |max| steps(step.round_maximum(max, stop.min_dwell)).saturating_sub(min_dwell));
            if longest > 0 && !must_pass {
                waits.push(Wait {
                    stop: at,
                    is_optional: min_dwell == 0,
                    longest,
                    arrival,
                    min_dwell,
                    ..Wait::default()
                });
            }
        }
        let horizon = steps(study.horizon());
        let for_stops = waits.len() * steps(stop_costs(study, route).into_iter().sum());
        let slack = study.wait_limit(route).filter(|_| is_extra).map_or(horizon, |limit| steps(limit) + for_stops);
        let width = if study.published() { (horizon + 1).saturating_sub(time) } else { horizon + slack };
        let mut way = Self { hops: (0..=waits.len()).map(|_| Default::default()).collect(), waits, width, slack };
        for [has_stood, stands] in [[false, false], [false, true], [true, false], [true, true]] {
            way.add_hops(study, occupancy, route, [has_stood, stands]);
        }
        way
    }

    /// A train that runs every hop in one way, with the times at which each begins and ends.
    fn specimen(
        &mut self,
        study: &Study,
        route: &Route,
        [has_stood, stands]: [bool; 2],
    ) -> (Train, Vec<Range<Seconds>>) {
        let step = study.options.step;
        let [brake, accelerate] = stop_costs(study, route);
        let may_stop =
            |at: usize| route.stops[at].min_dwell == Seconds::ZERO && self.waits.iter().any(|wait| wait.stop == at);
        let mut calls = Vec::new();
        let mut hops = Vec::new();
        let (mut start, mut time, mut lost) = (Seconds::ZERO, Seconds::ZERO, Seconds::ZERO);
        for (at, stop) in route.stops.iter().enumerate() {
            if let Some(link) = stop.link {
                time += step.round(stop.run);
                if !study.network.links[link].linking {
                    lost +=
                        accelerate * (has_stood && may_stop(at - 1)).into() + brake * (stands && may_stop(at)).into();
                }
            }
            let arrival = time + lost;
            time += step.round(stop.min_dwell);
            if self.waits.get(hops.len()).is_some_and(|wait| wait.stop == at) {
                self.hops[hops.len()][usize::from(has_stood)][usize::from(stands)].lost = study.steps(lost) as usize;
                hops.push(start..arrival);
                (time, lost) = (time + FAR, Seconds::ZERO);
                start = time;
            }
            calls.push(Call { node: stop.node, arrival, departure: time + lost });
        }
        self.hops[hops.len()][usize::from(has_stood)][usize::from(stands)].lost = study.steps(lost) as usize;
        hops.push(start..time + lost);
        (Train { name: route.name.clone(), route: Some(route.name.clone()), extra: true, repeats: true, calls }, hops)
    }

    fn add_hops(&mut self, study: &Study, occupancy: &Occupancy, route: &Route, mode: [bool; 2]) {
        let (train, hop_times) = self.specimen(study, route, mode);
        let [has_stood, stands] = mode.map(usize::from);
        let step = study.options.step.0.0;
        let hop_of = |time: Seconds| (time.0 / FAR.0) as usize;
        let step_of = |time: Seconds| ((time.0 % FAR.0) as u64).div_ceil(step as u64) as usize;
        for hold in occupancy.holds(&train) {
            let (first, last) = (hop_of(hold.times.start), hop_of(hold.times.end));
            for at in first..=last {
                let has_passed =
                    at > first && hold.if_passing.is_some() && has_stood == 0 && self.waits[at - 1].is_optional;
                let start = if at == first { hold.times.start } else { hop_times[at].start };
                let end =
                    if at < last { hop_times[at].end } else { hold.times.end + hold.clearance * (!has_passed).into() };
                self.hops[at][has_stood][stands].holds.push((hold.on, step_of(start)..step_of(end)));
            }
            for wait in self.waits[first..last].iter_mut().filter(|_| mode == [true, true]) {
                wait.holds.push(hold.on);
                wait.if_passing.extend((hold.if_passing == Some(true)).then_some(hold.on));
            }
        }

        // The latenesses that put a time of the specimen between two others.
        let between = |own: Seconds, [after, before]: [Seconds; 2]| {
            let late = |time: Seconds| time.0 - study.options.from.0 - own.0 % FAR.0;
            late(after).div_euclid(step) + 1..(late(before) - 1).div_euclid(step) + 1
        };
        let mut bar = |times: Range<Seconds>, starts: [Seconds; 2]| {
            if hop_of(times.start) == hop_of(times.end) {
                self.hops[hop_of(times.start)][has_stood][stands].barred.push(between(times.start, starts));
            }
        };
        for obstacles in occupancy.obstacles(&train) {
            obstacles.starts.into_iter().for_each(|starts| bar(obstacles.times.clone(), starts));
        }
        if !study.published() {
            let departure = train.calls[0].departure;
            bar(departure..departure, [study.end() - Seconds::INSTANT, FAR]);
        }
        for closure in &study.closures {
            let legs = train
                .legs(&study.network)
                .filter(|leg| matches!(closure.place, Place::Link(link) if link.section() == leg.link.section()));
            let runs = legs.map(|leg| leg.entry..leg.exit.max(leg.entry + Seconds::INSTANT));
            let calls = train
                .calls
                .iter()
                .filter(|call| closure.place == Place::Node(call.node) && call.dwell() > Seconds::ZERO);
            for times in runs.chain(calls.map(|call| call.arrival..call.departure)) {
                bar(times.clone(), [closure.start - (times.end - times.start), closure.end]);
            }
            let is_there = |wait: &&mut Wait| closure.place == Place::Node(route.stops[wait.stop].node);
            for wait in self.waits.iter_mut().filter(is_there).filter(|_| mode == [true, true]) {
                let arrival = study.options.step.0 * wait.arrival as i64;
                wait.closed.push(between(arrival, [closure.start - study.options.step.0, closure.end]));
            }
        }
    }

    pub fn resources(&self) -> impl Iterator<Item = Counted> {
        self.hops.iter().flat_map(|hop| &hop[1][1].holds).map(|(on, _)| *on)
    }

    /// `sums` gives a resource's running sums of its steps' prices.
    pub fn at_prices<'a>(&self, sums: impl Fn(Counted) -> &'a [i64]) -> PricedWay<'_> {
        // What some steps of a resource cost at each lateness, on top of what is there.
        let add = |costs: &mut [i64], on: Counted, steps: Range<usize>| {
            let sums = sums(on);
            let at = |step: usize| sums[step.min(sums.len() - 1)];
            for (late, cost) in costs.iter_mut().enumerate().filter(|_| !steps.is_empty()) {
                *cost = (*cost + at(steps.end + late) - at(steps.start + late)).min(BARRED);
            }
        };
        let costs = |width: usize, barred: &[Range<i64>], holds: &mut dyn Iterator<Item = (Counted, Range<usize>)>| {
            let mut costs = vec![0; width];
            for range in barred {
                let [start, end] = [range.start, range.end].map(|late| late.clamp(0, width as i64) as usize);
                costs[start..end.max(start)].fill(BARRED);
            }
            holds.for_each(|(on, steps)| add(&mut costs, on, steps));
            costs
        };
        let hop_costs = |ways: &[[Hop; 2]; 2]| {
            let plain = &ways[0][0];
            let own = |hop: &Hop| costs(self.width, &hop.barred, &mut hop.holds.iter().cloned());
            let is_plain = |hop: &Hop| (&hop.holds, &hop.barred) == (&plain.holds, &plain.barred);
            let shared: Rc<[i64]> = own(plain).into();
            ways.each_ref()
                .map(|pair| pair.each_ref().map(|hop| if is_plain(hop) { shared.clone() } else { own(hop).into() }))
        };
        let wait_costs = |wait: &Wait| {
            let on_arrival = |on: &Counted| (*on, wait.arrival..wait.arrival + 1);
            let each = costs(self.width + wait.min_dwell, &wait.closed, &mut wait.holds.iter().map(on_arrival));
            (running_sums(each), costs(self.width, &[], &mut wait.if_passing.iter().map(on_arrival)))
        };
        PricedWay {
            way: self,
            hops: self.hops.iter().map(hop_costs).collect(),
            waits: self.waits.iter().map(wait_costs).collect(),
        }
    }
}

pub fn running_sums(prices: impl IntoIterator<Item = i64>) -> Vec<i64> {
    let mut sums = vec![0];
    for price in prices {
        sums.push(sums[sums.len() - 1] + price);
    }
    sums
}

pub struct PricedWay<'a> {
    way: &'a Way,
    /// Like the way's hops, and then by lateness.
    hops: Vec<[[Rc<[i64]>; 2]; 2]>,
    /// The running sums of what standing costs, and what passing does.
    waits: Vec<(Vec<i64>, Vec<i64>)>,
}

impl PricedWay<'_> {
    /// Whether every train that starts at one of these steps pays so much.
    /// Starts are taken together, which lets the early ones wait too long, and apart only where that matters.
    pub fn costs_at_least(&self, least: i64, starts: Range<usize>) -> bool {
        let middle = starts.start + starts.len() / 2;
        let is_limited = starts.start + self.way.slack + 1 < self.way.width;
        self.cheapest(starts.clone()) >= least
            || (starts.len() > 1
                && is_limited
                && self.costs_at_least(least, starts.start..middle)
                && self.costs_at_least(least, middle..starts.end))
    }

    pub fn cheapest(&self, starts: Range<usize>) -> i64 {
        let window = starts.start..(starts.end + self.way.slack).min(self.way.width);
        let barred = || vec![BARRED; window.len()];
        // By whether it has stood: the least cost of leaving at each lateness in the window.
        let mut leaving = [window.clone().map(|late| if late < starts.end { 0 } else { BARRED }).collect(), barred()];
        for (at, (ways, costs)) in self.way.hops.iter().zip(&self.hops).enumerate() {
            let mut arriving = [barred(), barred()];
            for (has_stood, stands) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let totals = leaving[has_stood].iter().zip(costs[has_stood][stands].iter().skip(window.start));
                for (least, (so_far, cost)) in
                    arriving[stands].iter_mut().skip(ways[has_stood][stands].lost).zip(totals)
                {
                    *least = (*least).min(so_far + cost);
                }
            }
            let [to_pass, to_stand] = arriving;
            let Some(wait) = self.way.waits.get(at) else { return to_pass.into_iter().min().unwrap_or(BARRED) };
            let (standing, passing) = &self.waits[at];
            let passed = to_pass.iter().zip(passing.iter().skip(window.start)).map(|(so_far, cost)| so_far + cost);
            let standing = standing.get(window.start..).unwrap_or_default();
            leaving = [if wait.is_optional { passed.collect() } else { barred() }, wait.stood(&to_stand, standing)];
        }
        BARRED
    }
}

impl Wait {
    /// The least cost of leaving at each lateness after standing.
    fn stood(&self, arriving: &[i64], standing: &[i64]) -> Vec<i64> {
        // The arrivals that may yet be the cheapest, with the cheapest first.
        let mut arrivals = VecDeque::<(usize, i64)>::new();
        let leave = |late: usize| {
            if let Some(arrival) = late.checked_sub(self.is_optional.into()) {
                let cost = arriving[arrival] - standing[arrival];
                while arrivals.back().is_some_and(|&(_, other)| other >= cost) {
                    arrivals.pop_back();
                }
                arrivals.push_back((arrival, cost));
            }
            if arrivals.front().is_some_and(|&(arrival, _)| late - arrival > self.longest) {
                arrivals.pop_front();
            }
            arrivals.front().map_or(BARRED, |(_, cost)| (cost + standing[late + self.min_dwell]).min(BARRED))
        };
        (0..arriving.len()).map(leave).collect()
    }
}
