//! What a train of one route holds, and when it may not run, for any start and any waits.
//!
//! A route is cut into hops, from one stop where a train may wait to the next. Times are steps of lateness behind the
//! fastest train that starts with the horizon. Whatever rule is left out here only makes a train cheaper, which is safe.

use super::bound::stop_costs;
use crate::methods::common::check::between_trains::Occupancy;
use crate::methods::common::check::between_trains::beside_fixed::Counted;
use crate::methods::common::check::detailed_rules::is_too_long;
use crate::methods::saturation::study::Study;
use crate::railway::closures::Place;
use crate::railway::network::Route;
use crate::railway::time::Seconds;
use crate::railway::timetable::{Call, Train};
use std::ops::Range;

/// A specimen train waits this long between its hops, so each of its times shows in which hop it lies.
const FAR: Seconds = Seconds(1 << 32);

/// One way to run a hop.
#[derive(Default)]
pub struct Hop {
    /// The steps that stopping at its ends adds.
    pub lost: usize,
    pub holds: Vec<(Counted, Range<usize>)>,
    /// The latenesses at which it may not begin.
    pub barred: Vec<Range<i64>>,
}

/// A stop at which a train may wait.
#[derive(Default)]
pub struct Wait {
    stop: usize,
    pub is_optional: bool,
    pub longest: usize,
    /// Of a train that is not late.
    pub arrival: usize,
    pub min_dwell: usize,
    pub holds: Vec<Counted>,
    pub if_passing: Vec<Counted>,
    pub closed: Vec<Range<i64>>,
}

pub struct Way {
    /// By whether the train has stood before it, and whether it stands after it. The first ends at the first wait.
    pub hops: Vec<[[Hop; 2]; 2]>,
    pub waits: Vec<Wait>,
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
            for (at, own_times) in hop_times.iter().enumerate().take(last + 1).skip(first) {
                let has_passed =
                    at > first && hold.if_passing.is_some() && has_stood == 0 && self.waits[at - 1].is_optional;
                let start = if at == first { hold.times.start } else { own_times.start };
                let end =
                    if at < last { own_times.end } else { hold.times.end + hold.clearance * (!has_passed).into() };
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
}
