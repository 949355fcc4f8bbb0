//! The room that fixed trains and closures leave in each row. Every rounding here is on the safe side.

use super::problem::{Problem, Resource, RowId, Steps};
use crate::ids::Name;
use crate::methods::saturation::study::Study;
use crate::railway::closures::Place;
use crate::railway::ids::LinkId;
use crate::railway::occupation::single_track::over_stretches;
use crate::railway::time::Seconds;
use crate::railway::timetable::{Leg, Train};
use rustc_hash::FxHashMap;
use std::ops::Range;

const INSTANT: Seconds = Seconds(1);

pub fn both_ways(place: Place) -> Place {
    if let Place::Link(link) = place { Place::Link(link.section()) } else { place }
}

pub fn add(study: &Study, problem: &mut Problem, index: &FxHashMap<Resource, RowId>) {
    let mut lines: FxHashMap<LinkId, Vec<Steps>> = FxHashMap::default();
    for row in &problem.rows {
        if let Resource::FixedOnLine(link, run) = row.resource {
            lines.entry(link).or_default().push(run);
        }
    }
    let mut taken = Taken { study, index, lines, holds: vec![Vec::new(); problem.rows.len()], problem };
    for closure in &study.closures {
        taken.hold(Resource::Closure(both_ways(closure.place)), closure.start..closure.end, None);
    }
    for train in &study.fixed {
        taken.stations(train);
        taken.single_track(train);
        taken.conflicts(train);
        train.legs(&study.network).for_each(|leg| taken.line(leg, &train.name));
    }
    let holds = taken.holds;
    for (row, holds) in problem.rows.iter_mut().zip(holds).filter(|(_, holds)| !holds.is_empty()) {
        let bars =
            matches!(row.resource, Resource::Closure(_) | Resource::FixedOnLine(..) | Resource::FixedConflict(_));
        let peaks = peaks(study, problem.width, &holds);
        let left = |peak: i32| if bars && peak > 0 { 0 } else { (i32::from(row.limit) - peak).max(0) as i16 };
        row.room = Some(peaks.into_iter().map(left).collect());
    }
}

/// The most holds in force at any moment of each cell.
fn peaks(study: &Study, width: Steps, holds: &[Range<Seconds>]) -> Vec<i32> {
    let mut edges: Vec<(Seconds, i32)> = holds.iter().flat_map(|hold| [(hold.start, 1), (hold.end, -1)]).collect();
    edges.sort_unstable();
    let cell = |time: Seconds| (time - study.options.from).0.div_euclid(study.options.step.0.0);
    let (mut peaks, mut level) = (vec![0; width as usize], 0);
    for pair in edges.windows(2) {
        level += pair[0].1;
        if level > 0 && pair[0].0 < pair[1].0 {
            let cells = cell(pair[0].0).max(0)..=cell(pair[1].0 - INSTANT).min(i64::from(width) - 1);
            cells.for_each(|at| peaks[at as usize] = level.max(peaks[at as usize]));
        }
    }
    peaks
}

struct Taken<'a> {
    study: &'a Study,
    index: &'a FxHashMap<Resource, RowId>,
    /// The lengths of run that movable trains have on each link.
    lines: FxHashMap<LinkId, Vec<Steps>>,
    holds: Vec<Vec<Range<Seconds>>>,
    problem: &'a mut Problem,
}

impl Taken<'_> {
    fn hold(&mut self, resource: Resource, during: Range<Seconds>, holder: Option<&Name>) {
        if let Some(&row) = self.index.get(&resource).filter(|_| during.start < during.end) {
            self.problem.rows[row].holders.extend(holder.map(|name| (during.clone(), name.clone())));
            self.holds[row].push(during);
        }
    }

    /// Bars the steps that lie strictly between two times.
    fn bar_between(&mut self, resource: Resource, after: Seconds, before: Seconds, holder: &Name) {
        let (from, step) = (self.study.options.from, self.study.options.step.0);
        self.hold(resource, after - (after - from).modulo(step) + step..before, Some(holder));
    }

    /// How much of a duration its rounding lets go. A fixed train gets that back.
    fn allowance(&self, duration: Seconds) -> Seconds {
        (duration - self.study.options.step.round(duration)).max(Seconds::ZERO)
    }

    fn stations(&mut self, train: &Train) {
        for call in &train.calls {
            let needs_track = !self.study.published() && self.study.network.passing_needs_track(call.node);
            let end = if needs_track { call.departure.max(call.arrival + INSTANT) } else { call.departure };
            self.hold(Resource::Tracks(call.node), call.arrival..end, Some(&train.name));
        }
    }

    fn single_track(&mut self, train: &Train) {
        let network = &self.study.network;
        if self.study.published() {
            for leg in train.legs(network) {
                self.hold(
                    Resource::Single(leg.link.section()),
                    leg.entry..leg.exit.max(leg.entry + INSTANT),
                    Some(&train.name),
                );
            }
            return;
        }
        let time = |(stop, event): (usize, _)| train.calls[stop].time(event);
        for passage in over_stretches(network, &train.calls.iter().map(|call| call.node).collect::<Vec<_>>()) {
            let nodes = crate::railway::paths::nodes_along(network, &network.stretches[passage.stretch].links);
            let allowance =
                nodes.into_iter().map(|node| self.allowance(network.nodes[node].crossing)).max().unwrap_or_default();
            let (start, end) = (time(passage.from), time(passage.until) + passage.crossing);
            self.hold(
                Resource::Stretch(passage.stretch),
                start - allowance..end.max(start + INSTANT),
                Some(&train.name),
            );
        }
    }

    fn line(&mut self, leg: Leg, name: &Name) {
        let (study, link) = (self.study, &self.study.network.links[leg.link]);
        self.hold(
            Resource::Capacity(study.network.counted_as(leg.link)),
            leg.entry..leg.entry + Seconds::HOUR,
            Some(name),
        );
        let gap = study.gap(link);
        if link.tracks_each_way() > 1 {
            for (checkpoint, time) in [(0, leg.entry), (1, leg.exit)] {
                self.hold(Resource::Headway(leg.link, checkpoint), time - self.allowance(gap)..time + gap, Some(name));
            }
        }
        for run in self.lines.get(&leg.link).cloned().unwrap_or_default() {
            // The entry at which a movable train would leave the link together with the fixed one.
            let level = if study.published() { leg.entry } else { leg.exit - study.options.step.0 * run.into() };
            self.bar_between(
                Resource::FixedOnLine(leg.link, run),
                leg.entry.min(level) - gap,
                leg.entry.max(level) + gap,
                name,
            );
        }
    }

    fn conflicts(&mut self, train: &Train) {
        let network = &self.study.network;
        let Some(route) = train.route.as_ref().and_then(|name| network.route_ids.find(name)) else { return };
        for (at, conflict) in network.conflicts.iter().enumerate() {
            for (_, event) in conflict.moves.into_iter().filter(|&(own, _)| own == route) {
                for time in train.calls.iter().filter(|call| call.node == conflict.node).map(|call| call.time(event)) {
                    let (after, before) = (time - conflict.separation, time + conflict.separation);
                    self.bar_between(Resource::FixedConflict(at), after, before, &train.name);
                }
            }
        }
    }
}
