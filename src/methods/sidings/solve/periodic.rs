//! A periodic timetable problem. Times are whole steps. Each route has a variable for its start and
//! for each departure that may wait; variable 0 is minute zero.

use crate::methods::sidings::options::SidingsOptions;
use crate::methods::sidings::variants::Variants;
use crate::railway::demand::{Interval, RouteEvent};
use crate::railway::ids::{RouteId, StretchId};
use crate::railway::network::{Event, Network};
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Moment, Sharing};
use crate::railway::occupation::conventions::Conventions;
use crate::railway::occupation::course::Course;
use crate::railway::occupation::resource::Resource;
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
    /// The headway as trains enter a line of several tracks.
    Entry(Resource),
    Exit(Resource),
    On(Resource),
    /// By its row in the `intervals` table.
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
    occupation: Occupation<'a>,
    holds: BTreeMap<Rule, (Keeping, Vec<Hold>)>,
}

/// How the holds under one rule keep apart.
#[derive(Clone, Copy)]
enum Keeping {
    OneAtATime,
    /// The holds last from entry to exit, and follow each other by so many steps.
    Headway(i64),
    AtMost(u32),
}

impl Periodic {
    pub fn new(ways_to_build: &Variants, network: &Network, intervals: &[Interval], options: &SidingsOptions) -> Self {
        let problem = Self { variables: 1, cycle: options.cycle.0 / options.step.0.0, ..Self::default() };
        let occupation = Occupation::new(network, Conventions::timetabling(options.headway, false));
        let mut builder = Builder { network, options, problem, occupation, holds: BTreeMap::new() };
        // With no interval tied to minute zero, the whole timetable can turn, so one route may start at zero.
        let mut anchored = intervals.iter().any(|interval| interval.from.is_none());
        for (route, _, period) in ways_to_build.routes() {
            let period = builder.steps(period);
            // An interval may tell a route's trains apart, and then any of them can be the one that it names.
            let named = intervals
                .iter()
                .any(|interval| interval.from.iter().chain([&interval.to]).any(|event| event.route == route));
            let starts = if named { builder.problem.cycle } else { period };
            builder.route(route, if std::mem::replace(&mut anchored, true) { starts - 1 } else { 0 });
            builder.holds_of(route, period);
        }
        for interval in intervals {
            builder.interval(interval);
        }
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
        let route = &self.network.routes[id];
        let mut calls = Vec::new();
        let mut time = Time(self.variable(0, latest_start), 0);
        for stop in &route.stops {
            let arrival = time.plus(self.steps(stop.run));
            let least = self.steps(stop.min_dwell);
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

    fn holds_of(&mut self, route: RouteId, period: i64) {
        let claims = self.occupation.claims(&Course::of_route(self.network, route));
        for claim in claims.iter().filter(|claim| !claim.is_implied) {
            let [start, end] =
                [claim.from, claim.until].map(|Moment { stop, event }| self.time(RouteEvent { route, stop, event }));
            let clearance = self.steps(claim.clearance);
            let mut hold = |rule, keeping, start, end, at_least_a_step| {
                let holds = &mut self.holds.entry(rule).or_insert((keeping, Vec::new())).1;
                holds.push(Hold { start, end, period, at_least_a_step });
            };
            let rule = Rule::On(claim.resource);
            match claim.sharing {
                Sharing::OneAtATime => {
                    let end = end.plus(clearance);
                    let may_take_no_time = claim.counts_an_instant && end.1 == start.1;
                    hold(rule, Keeping::OneAtATime, start, end.plus(may_take_no_time.into()), false);
                }
                Sharing::AtMost(trains) => {
                    hold(rule, Keeping::AtMost(trains), start, end.plus(clearance), claim.counts_an_instant)
                }
                // A period has no dates, so nothing is ever closed.
                Sharing::UnlessClosed => {}
                Sharing::InOrder { .. } if clearance == 0 => {}
                Sharing::InOrder { tracks: 1, .. } => hold(rule, Keeping::Headway(clearance), start, end, false),
                Sharing::InOrder { tracks, .. } => {
                    hold(Rule::Entry(claim.resource), Keeping::AtMost(tracks), start, start.plus(clearance), false);
                    hold(Rule::Exit(claim.resource), Keeping::AtMost(tracks), end, end.plus(clearance), false);
                }
            }
        }
    }

    fn interval(&mut self, interval: &Interval) {
        let from = interval.from.map_or(Time(0, 0), |event| self.time(event));
        let to = self.time(interval.to);
        let modulus = interval.modulus.map_or(self.problem.cycle, |modulus| self.steps(modulus));
        let least = self.steps(interval.min);
        let most = self.steps(self.options.step.round_maximum(interval.max, interval.min));
        self.problem.exclusions.push(Exclusion {
            rule: Rule::Interval(interval.row),
            first: [from, from.plus(least)],
            second: [to, to.plus(modulus - most)],
            modulus,
        });
    }

    fn finish(mut self) -> Periodic {
        for (rule, (keeping, holds)) in std::mem::take(&mut self.holds) {
            if let Keeping::AtMost(limit) = keeping {
                self.problem.shared.push(Shared { rule, limit: limit as usize, holds });
                continue;
            }
            // A train on a line keeps the next one a headway away, and further by what that one would gain.
            let span = |own: &Hold, other: &Hold| match keeping {
                Keeping::Headway(headway) => {
                    let gained = (own.end.1 - own.start.1) - (other.end.1 - other.start.1);
                    [own.start, own.start.plus(headway + gained.max(0))]
                }
                _ => [own.start, own.end],
            };
            let mut always = Vec::new();
            let mut exclusions = Vec::new();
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
            if let Rule::On(Resource::Stretch(stretch)) = rule {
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
