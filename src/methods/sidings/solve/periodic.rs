//! A periodic timetable problem. Times are whole steps. Each route has a variable for its start and
//! for each departure that may wait; variable 0 is minute zero.

use crate::methods::sidings::options::SidingsOptions;
use crate::methods::sidings::variants::Variants;
use crate::railway::demand::{Interval, RouteEvent};
use crate::railway::ids::{RouteId, StretchId};
use crate::railway::network::{Event, Network};
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Manner, Moment, Sharing};
use crate::railway::occupation::conventions::Conventions;
use crate::railway::occupation::course::Course;
use crate::railway::occupation::loop_length::longest_dwell;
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
    /// It lasts so many steps longer if it ends after it starts.
    pub after_standing: i64,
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
    /// Unmoved, the two belong to one train, which is never in its own way.
    pub is_one_train: bool,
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
    holds: BTreeMap<Rule, (Keeping, Vec<Held>)>,
}

struct Held {
    hold: Hold,
    route: RouteId,
    manner: Manner,
}

/// How the holds under one rule keep apart.
#[derive(Clone, Copy)]
enum Keeping {
    OneAtATime,
    /// The holds last from entry to exit, and follow each other by their pair's headway.
    Headway(Resource),
    ByPair(Resource),
    NoOvertaking,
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
            let most = longest_dwell(self.network, route, stop)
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
            let may_pass = claim.clears_only_after_standing && start.1 == end.1;
            let (clearance, after_standing) = if may_pass { (0, clearance) } else { (clearance, 0) };
            let mut hold = |rule, keeping, start, end, at_least_a_step| {
                let holds = &mut self.holds.entry(rule).or_insert((keeping, Vec::new())).1;
                holds.push(Held {
                    hold: Hold { start, end, period, at_least_a_step, after_standing },
                    route,
                    manner: claim.manner,
                });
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
                Sharing::ByPair => hold(rule, Keeping::ByPair(claim.resource), start, end, claim.counts_an_instant),
                Sharing::NoOvertaking => hold(rule, Keeping::NoOvertaking, start, end, false),
                Sharing::InOrder { tracks: 1, .. } => hold(rule, Keeping::Headway(claim.resource), start, end, false),
                Sharing::InOrder { .. } if clearance == 0 => {}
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
            is_one_train: false,
        });
    }

    fn finish(mut self) -> Periodic {
        for (rule, (keeping, holds)) in std::mem::take(&mut self.holds) {
            if let Keeping::AtMost(limit) = keeping {
                let holds = holds.into_iter().map(|held| held.hold).collect();
                self.problem.shared.push(Shared { rule, limit: limit as usize, holds });
                continue;
            }
            for (at, own) in holds.iter().enumerate() {
                if let Some([[_, end], _]) = self.spans(keeping, own, own).pop() {
                    self.problem.always.push((Some(rule), Before(end, own.hold.start.plus(own.hold.period))));
                }
                for other in &holds[at + 1..] {
                    let modulus = num_integer::gcd(own.hold.period, other.hold.period);
                    for [first, second] in self.spans(keeping, own, other) {
                        let is_one_train = own.route == other.route && matches!(keeping, Keeping::ByPair(_));
                        self.problem.exclusions.push(Exclusion { rule, first, second, modulus, is_one_train });
                    }
                }
            }
            if let (Rule::On(Resource::Stretch(stretch)), Keeping::OneAtATime) = (rule, keeping) {
                let in_a_cycle =
                    |Held { hold, .. }: &Held| (hold.end.1 - hold.start.1) * (self.problem.cycle / hold.period);
                self.problem.held.insert(stretch, holds.iter().map(in_a_cycle).sum());
            }
        }
        self.problem
    }

    /// The pairs of times between which two trains may not overlap.
    fn spans(&self, keeping: Keeping, own: &Held, other: &Held) -> Vec<[[Time; 2]; 2]> {
        let separation = |resource, leader: &Held, follower: &Held| {
            let exact = self.occupation.separation(resource, leader.manner, follower.manner)?;
            Some(self.steps(self.options.step.round_separation(exact)))
        };
        let both = |span: &dyn Fn(&Held, &Held) -> Option<[Time; 2]>| {
            Vec::from_iter(span(own, other).zip(span(other, own)).map(<[[Time; 2]; 2]>::from))
        };
        let run = |held: &Held| held.hold.end.1 - held.hold.start.1;
        match keeping {
            Keeping::Headway(line) if [separation(line, own, other), separation(line, other, own)] == [Some(0); 2] => {
                Vec::new()
            }
            // A train on a line keeps the next one a headway away, and further by what that one would gain.
            Keeping::Headway(line) => both(&|leader, follower| {
                let gained = (run(leader) - run(follower)).max(0);
                Some([leader.hold.start, leader.hold.start.plus(separation(line, leader, follower)? + gained)])
            }),
            Keeping::ByPair(resource) => both(&|leader, follower| {
                let least = i64::from(leader.hold.at_least_a_step && run(leader) == 0);
                Some([leader.hold.start, leader.hold.end.plus(separation(resource, leader, follower)?.max(least))])
            }),
            // The repetitions of one train never overtake each other.
            Keeping::NoOvertaking if std::ptr::eq(own, other) => Vec::new(),
            // Turned round, a stay overlaps another exactly if it lies wholly inside it.
            Keeping::NoOvertaking => [[own.hold, other.hold], [other.hold, own.hold]]
                .map(|[outer, inner]| [[outer.start, outer.end], [inner.end, inner.start]])
                .into(),
            _ => both(&|leader, _| Some([leader.hold.start, leader.hold.end])),
        }
    }
}
