//! A section with `blocks` has that many signal blocks of equal length. A train blocks each for six times in a row:
//! setting the route, sighting the signal, the approach, its own run, clearing the block, and the release.

use super::claim::Stairway;
use super::conventions::SignalTimes;
use super::course::Course;
use crate::railway::ids::{LinkId, RouteId};
use crate::railway::network::{Link, Network, Stop};
use crate::railway::time::{Seconds, Step};
use crate::railway::timetable::{Call, Train};
use std::collections::BTreeMap;

/// The parts of a run over a section with signal blocks, in seconds.
struct BlockRun {
    blocks: u32,
    per_block: f64,
    /// The run through the block before the first, for a train that does not stand before it.
    first_approach: f64,
    clearing: f64,
}

impl BlockRun {
    /// Over the link that leads to a stop. None if that has no signal blocks.
    fn to_stop(network: &Network, times: SignalTimes, course: &Course, calls: &[Call], stop: usize) -> Option<Self> {
        let run_to = |stop: usize| (calls[stop].arrival - calls[stop - 1].departure).as_f64();
        let per_block_to = |stop: usize| {
            let blocks = network.links[course.stops[stop].link?].blocks?;
            Some(run_to(stop) / f64::from(blocks))
        };
        let link = &network.links[course.stops[stop].link?];
        let per_block = per_block_to(stop)?;
        let passes_before = stop > 1 && calls[stop - 1].dwell() == Seconds::ZERO;
        let first_approach = if passes_before { per_block_to(stop - 1).unwrap_or(per_block) } else { 0.0 };
        let metres = course.train_type(network).and_then(|known| known.length).unwrap_or(times.train_length);
        let share_of_section = link.km.filter(|&km| km > 0.0).map_or(0.0, |km| (metres / 1000.0 / km).min(100.0));
        Some(Self { blocks: link.blocks?, per_block, first_approach, clearing: share_of_section * run_to(stop) })
    }
}

/// When a train blocks each signal block on its way to a stop.
pub fn stairway(network: &Network, times: SignalTimes, course: &Course, calls: &[Call], stop: usize) -> Stairway {
    let Some(run) = BlockRun::to_stop(network, times, course, calls, stop) else { return Stairway::new() };
    let after_entry = |seconds: f64| calls[stop - 1].departure + Seconds(seconds.round() as i64);
    let blocked = |block: u32| {
        let enters = run.per_block * f64::from(block);
        let approach = if block == 0 { run.first_approach } else { run.per_block };
        let start = after_entry(enters - approach) - times.route_setting - times.sighting;
        let end = after_entry(enters + run.per_block + run.clearing) + times.release;
        start..end
    };
    (0..run.blocks).map(blocked).collect()
}

/// The longest that any train blocks a signal block before it enters, and after.
#[derive(Clone, Copy, Default)]
struct Reach {
    before: f64,
    after: f64,
}

/// Gives each section with `blocks` one headway at which any of the routes' trains and the fixed ones can follow any other.
pub fn set_headways(network: &mut Network, routes: &[RouteId], fixed: &[Train], step: Step) {
    let has_signals = |link: &Link| link.blocks.is_some() && !link.linking && !link.is_single();
    if !network.links.iter().any(has_signals) {
        return;
    }
    let times = SignalTimes::USUAL;
    let mut reaches = BTreeMap::<LinkId, Reach>::new();
    let planned = routes.iter().map(|&route| (Course::of_route(network, route), slowest_calls(network, route, step)));
    let timed = fixed.iter().map(|train| (Course::of_train(network, train), train.calls.clone()));
    for (course, calls) in planned.chain(timed) {
        for (stop, link) in course.links().filter(|&(_, link)| has_signals(&network.links[link])) {
            let Some(run) = BlockRun::to_stop(network, times, &course, &calls, stop) else { continue };
            let later_approach = if run.blocks > 1 { run.per_block } else { 0.0 };
            let reach = reaches.entry(link).or_default();
            reach.before = reach.before.max(run.first_approach).max(later_approach);
            reach.after = reach.after.max(run.per_block + run.clearing);
        }
    }

    for (link, reach) in reaches {
        let running = Seconds((reach.before + reach.after - 1e-6).ceil() as i64);
        network.links[link].signal_headway = Some(times.route_setting + times.sighting + running + times.release);
    }
}

/// A route's calls on the grid of steps, with every run as long as braking and accelerating can make it.
fn slowest_calls(network: &Network, id: RouteId, step: Step) -> Vec<Call> {
    let route = &network.routes[id];
    let known = network.type_named(route.train_type.as_ref());
    let (brake, accelerate) = known.map(|known| (known.brake, known.accelerate)).unwrap_or_default();
    let may_stop_unasked = |stop: &Stop| stop.min_dwell == Seconds::ZERO && stop.max_dwell != Some(Seconds::ZERO);
    let mut calls = Vec::new();
    let mut time = Seconds::ZERO;
    for (at, stop) in route.stops.iter().enumerate() {
        if at > 0 {
            time += step.round(stop.run);
            if may_stop_unasked(&route.stops[at - 1]) {
                time += step.round(accelerate);
            }
            if may_stop_unasked(stop) {
                time += step.round(brake);
            }
        }
        let arrival = time;
        time += step.round(stop.min_dwell);
        calls.push(Call { node: stop.node, arrival, departure: time });
    }
    calls
}
