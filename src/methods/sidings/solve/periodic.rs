//! A periodic timetable problem. Times are whole steps. Each route has a variable for its start and
//! for each departure that may wait; variable 0 is minute zero.

use crate::methods::sidings::options::SidingsOptions;
use crate::methods::sidings::variants::Variants;
use crate::railway::demand::{Interval, RouteEvent};
use crate::railway::ids::{LinkId, NodeId, RouteId, StretchId};
use crate::railway::network::{Event, Network, NodeKind};
use crate::railway::occupation::single_track::over_stretches;
use crate::railway::time::Seconds;
use std::collections::BTreeMap;

/// Weights are taken to this many parts, so that all sums are whole.
pub const WEIGHT_PARTS: f64 = 10_000.0;

/// A variable plus a constant.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub struct Time(pub usize, pub i64);

impl Time {
    pub fn plus(self, steps: i64) -> Self {
        Self(self.0, self.1 + steps)
    }

    pub fn at(self, times: &[i64]) -> i64 {
        times[self.0] + self.1
    }
}

/// The first time is no later than the second.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Before(pub Time, pub Time);

impl Before {
    pub fn broken_by(self, times: &[i64]) -> i64 {
        self.0.at(times) - self.1.at(times)
    }

    pub fn negated(self) -> Self {
        Self(self.1.plus(1), self.0)
    }
}

#[derive(Clone, Copy, Debug, Hash)]
pub struct Hold {
    pub start: Time,
    pub end: Time,
    pub period: i64,
    /// It lasts a step even if it ends where it starts.
    pub at_least_a_step: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rule {
    Stretch(StretchId),
    Line(LinkId),
    LineExit(LinkId),
    Capacity(LinkId),
    Tracks(NodeId),
    Conflict(usize),
    Spacing(RouteId),
    Interval(usize),
}

/// However far one is moved by whole multiples of the modulus, the two do not overlap.
#[derive(Clone, Copy, Hash)]
pub struct Exclusion {
    pub rule: Rule,
    pub first: [Time; 2],
    pub second: [Time; 2],
    pub modulus: i64,
}

#[derive(Hash)]
pub struct Shared {
    pub rule: Rule,
    pub limit: usize,
    pub holds: Vec<Hold>,
}

#[derive(Default, Hash)]
pub struct Periodic {
    pub variables: usize,
    pub cycle: i64,
    /// For each dwell that may stretch: the variables before and after it, and its weight. A wait is their difference.
    pub waits: Vec<(usize, usize, i64)>,
    pub always: Vec<(Option<Rule>, Before)>,
    pub exclusions: Vec<Exclusion>,
    pub shared: Vec<Shared>,
    /// By route: the arrival and departure at each stop.
    pub calls: BTreeMap<RouteId, Vec<[Time; 2]>>,
    /// The least time that each stretch is held in a cycle.
    pub held: BTreeMap<StretchId, i64>,
}

struct Builder<'a> {
    network: &'a Network,
    options: &'a SidingsOptions,
    problem: Periodic,
    /// Each rule's limit and holds. A line's holds last from entry to exit.
    holds: BTreeMap<Rule, (u32, Vec<Hold>)>,
}

impl Periodic {
    pub fn new(layouts: &Variants, network: &Network, intervals: &[Interval], options: &SidingsOptions) -> Self {
        let problem = Self { variables: 1, cycle: options.cycle.0 / options.step.0.0, ..Self::default() };
        let mut builder = Builder { network, options, problem, holds: BTreeMap::new() };
        // With no interval tied to minute zero, the whole timetable can turn, so one route may start at zero.
        let mut anchored = intervals.iter().any(|interval| interval.from.is_none());
        for (route, _, period) in layouts.routes() {
            let period = builder.steps(period);
            // An interval may tell a route's trains apart, and then any of them can be the one that it names.
            let named = intervals
                .iter()
                .any(|interval| interval.from.iter().chain([&interval.to]).any(|event| event.route == route));
            let starts = if named { builder.problem.cycle } else { period };
            builder.route(route, if std::mem::replace(&mut anchored, true) { starts - 1 } else { 0 });
            builder.holds_of(route, period);
        }
        intervals.iter().for_each(|interval| builder.interval(interval));
        builder.finish()
    }
}

impl Builder<'_> {
    fn steps(&self, duration: Seconds) -> i64 {
        self.options.step.round(duration).0 / self.options.step.0.0
    }

    fn variable(&mut self, after: usize, most: i64) -> usize {
        let new = self.problem.variables;
        self.problem.variables += 1;
        self.problem
            .always
            .extend([(None, Before(Time(after, 0), Time(new, 0))), (None, Before(Time(new, 0), Time(after, most)))]);
        new
    }

    fn route(&mut self, id: RouteId, latest_start: i64) {
        let (route, mut calls) = (&self.network.routes[id], Vec::new());
        let mut time = Time(self.variable(0, latest_start), 0);
        for stop in &route.stops {
            let (arrival, least) = (time.plus(self.steps(stop.run)), self.steps(stop.min_dwell));
            // A wait of a whole cycle gains nothing.
            let most = stop
                .max_dwell
                .map_or(i64::MAX, |max| self.steps(self.options.step.round_maximum(max, stop.min_dwell)) - least)
                .min(self.problem.cycle - 1);
            time = arrival.plus(least);
            if most > 0 {
                time.0 = self.variable(arrival.0, most);
                self.problem.waits.push((
                    arrival.0,
                    time.0,
                    (stop.weight.unwrap_or(route.weight) * WEIGHT_PARTS).round() as i64,
                ));
            }
            calls.push([arrival, time]);
        }
        self.problem.calls.insert(id, calls);
    }

    fn time(&self, RouteEvent { route, stop, event }: RouteEvent) -> Time {
        self.problem.calls[&route][stop][usize::from(event == Event::Departure)]
    }

    fn holds_of(&mut self, id: RouteId, period: i64) {
        let (network, route, mut own) = (self.network, &self.network.routes[id], Vec::new());
        let time = |(stop, event)| self.time(RouteEvent { route: id, stop, event });
        let mut hold = |rule, limit, start: Time, end: Time, at_least_a_step| {
            own.push((rule, limit, Hold { start, end, period, at_least_a_step }))
        };
        let first = time((0, Event::Arrival));
        hold(Rule::Spacing(id), 1, first, first.plus(self.steps(route.spacing)), false);
        for passage in over_stretches(network, &route.stops.iter().map(|stop| stop.node).collect::<Vec<_>>()) {
            let (start, end) = (time(passage.from), time(passage.until).plus(self.steps(passage.crossing)));
            hold(Rule::Stretch(passage.stretch), 1, start, end.plus((end.1 == start.1).into()), false);
        }
        for (at, stop) in route.stops.iter().enumerate() {
            let (node, arrival) = (&network.nodes[stop.node], time((at, Event::Arrival)));
            if let Some(tracks) =
                node.tracks.filter(|&tracks| node.kind != NodeKind::Boundary && (node.inside.is_none() || tracks == 0))
            {
                hold(
                    Rule::Tracks(stop.node),
                    tracks,
                    arrival,
                    time((at, Event::Departure)),
                    network.passing_needs_track(stop.node),
                );
            }
            for (conflict, own) in
                network.conflicts.iter().enumerate().filter(|(_, conflict)| conflict.node == stop.node)
            {
                let events =
                    [Event::Arrival, Event::Departure].into_iter().filter(|&event| own.moves.contains(&(id, event)));
                events.for_each(|event| {
                    hold(
                        Rule::Conflict(conflict),
                        1,
                        time((at, event)),
                        time((at, event)).plus(self.steps(own.separation)),
                        false,
                    )
                });
            }
            let Some(link) = stop.link.filter(|&link| !network.links[link].linking) else { continue };
            let (entry, tracks) = (time((at - 1, Event::Departure)), network.links[link].tracks_each_way());
            network.capacity(link).into_iter().for_each(|limit| {
                hold(
                    Rule::Capacity(network.counted_as(link)),
                    limit,
                    entry,
                    entry.plus(self.steps(Seconds::HOUR)),
                    false,
                )
            });
            match (network.links[link].is_single() || self.gap(link) == 0, tracks) {
                (true, _) => {}
                (_, 1) => hold(Rule::Line(link), 1, entry, arrival, false),
                _ => [(Rule::Line(link), entry), (Rule::LineExit(link), arrival)]
                    .into_iter()
                    .for_each(|(rule, at)| hold(rule, tracks, at, at.plus(self.gap(link)), false)),
            }
        }
        own.into_iter()
            .for_each(|(rule, limit, hold)| self.holds.entry(rule).or_insert((limit, Vec::new())).1.push(hold));
    }

    fn gap(&self, link: LinkId) -> i64 {
        self.steps(self.network.links[link].headway.unwrap_or(self.options.headway) + self.network.links[link].buffer)
    }

    fn interval(&mut self, interval: &Interval) {
        let (from, to) = (interval.from.map_or(Time(0, 0), |event| self.time(event)), self.time(interval.to));
        let (modulus, least) =
            (interval.modulus.map_or(self.problem.cycle, |modulus| self.steps(modulus)), self.steps(interval.min));
        let most = self.steps(self.options.step.round_maximum(interval.max, interval.min));
        self.problem.exclusions.push(Exclusion {
            rule: Rule::Interval(interval.row),
            first: [from, from.plus(least)],
            second: [to, to.plus(modulus - most)],
            modulus,
        });
    }

    fn finish(mut self) -> Periodic {
        for (rule, (limit, holds)) in std::mem::take(&mut self.holds) {
            if limit != 1 || matches!(rule, Rule::Tracks(_) | Rule::Capacity(_)) {
                self.problem.shared.push(Shared { rule, limit: limit as usize, holds });
                continue;
            }
            // A train on a line keeps the next one a headway away, and further by what that one would gain.
            let span = |own: &Hold, other: &Hold| match rule {
                Rule::Line(link) => [
                    own.start,
                    own.start.plus(self.gap(link) + ((own.end.1 - own.start.1) - (other.end.1 - other.start.1)).max(0)),
                ],
                _ => [own.start, own.end],
            };
            let (mut always, mut exclusions) = (Vec::new(), Vec::new());
            for (at, own) in holds.iter().enumerate() {
                always.push((Some(rule), Before(span(own, own)[1], own.start.plus(own.period))));
                let pair = |other: &Hold| Exclusion {
                    rule,
                    first: span(own, other),
                    second: span(other, own),
                    modulus: num_integer::gcd(own.period, other.period),
                };
                exclusions.extend(holds[at + 1..].iter().map(pair));
            }
            if let Rule::Stretch(stretch) = rule {
                self.problem.held.insert(
                    stretch,
                    holds.iter().map(|own| (own.end.1 - own.start.1) * (self.problem.cycle / own.period)).sum(),
                );
            }
            self.problem.always.append(&mut always);
            self.problem.exclusions.append(&mut exclusions);
        }
        self.problem
    }
}
