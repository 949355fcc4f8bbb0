//! The question that a saturation run answers: the network that counts, and the time that it covers.

use super::options::{Rules, SaturationOptions};
use crate::error::{Error, Problem, Result};
use crate::ids::with_ids;
use crate::limits;
use crate::methods::common::solver_choice::Solver;
use crate::methods::line_capacity::counted::Counted;
use crate::methods::line_capacity::options::CapacitySource;
use crate::railway::Railway;
use crate::railway::blocking::Turnaround;
use crate::railway::closures::{Closure, Place};
use crate::railway::detailed_rules::DetailedRule;
use crate::railway::ids::{LinkId, RouteId};
use crate::railway::network::{Frequency, Network, Route};
use crate::railway::occupation::conventions::Conventions;
use crate::railway::occupation::signal_blocks::set_headways;
use crate::railway::time::{Seconds, Step};
use crate::railway::timetable::{Timetable, Train};
use crate::words::list;
use std::borrow::Cow;

#[derive(Clone, Debug)]
pub struct Study {
    pub network: Network,
    pub options: SaturationOptions,
    pub closures: Vec<Closure>,
    /// Those of the input that lie outside the time studied.
    pub idle_closures: Vec<Closure>,
    /// The trains that never move, with their repetitions, from before the horizon until no extra train can meet them.
    pub fixed: Vec<Train>,
    /// The fixed timetable as imported.
    pub kept: Timetable,
    /// In a what-if: the section that takes one more train an hour.
    pub raised: Option<LinkId>,
    /// Extra routes that get no trains, because nothing in the zone limits them.
    pub grazing: Vec<RouteId>,
    /// The timetable is kept because no route has a frequency.
    pub keeps_unasked: bool,
    /// Scheduled routes whose spacing was rounded down.
    pub closer_spaced: Vec<RouteId>,
    /// Those of the input, which the published rules do not have.
    pub ignored_rules: Vec<DetailedRule>,
    pub turnarounds: Vec<Turnaround>,
    /// Running times were rounded down for a bound, so two of them may differ by more than they really do.
    pub has_shortened_runs: bool,
}

/// Eight trains an hour are 7.5 minutes apart, and never 8. Returns the routes whose spacing has to be rounded down.
fn fit_spacings(network: &mut Network, step: Step) -> Vec<RouteId> {
    let mut changed = Vec::new();
    for (id, route) in network.routes.iter_mut().enumerate() {
        let Some(frequency) = route.frequency else { continue };
        let fits = |spacing: Seconds| spacing * frequency.trains.into() <= frequency.period;
        if fits(route.spacing) && !fits(step.round(route.spacing)) {
            route.spacing = step.round(route.spacing) - step.0;
            changed.push(id.into());
        }
    }
    changed
}

impl Study {
    pub fn new(railway: &Railway, options: &SaturationOptions) -> Result<Self> {
        // Without either, the railway would be saturated empty.
        let only_timetable = !railway.timetable.trains.is_empty()
            && railway.network.routes.iter().all(|route| route.frequency.is_none());
        let keeps_unasked = only_timetable && !options.keep_timetable;
        let options =
            &SaturationOptions { keep_timetable: options.keep_timetable || only_timetable, ..options.clone() };
        let mut network = match &options.zone {
            Some(zone) => railway.network.cut_to(railway.zone(zone)?)?,
            None => railway.network.clone(),
        };
        let mut ignored_rules = Vec::new();
        if options.rules == Rules::Published {
            ignored_rules = network.detailed_rules();
            network.drop_detailed_rules();
        }
        let grazing = if options.zone.is_some() { network.grazing(options.step) } else { Vec::new() };
        for &route in &grazing {
            network.routes[route].extra = false;
        }
        let counts = |closure: &&Closure| match closure.place {
            Place::Node(node) => network.nodes[node].kind == railway.network.nodes[node].kind,
            Place::Link(link) => network.links[link].linking == railway.network.links[link].linking,
        };
        let closures: Vec<Closure> = railway.closures.iter().filter(counts).cloned().collect();
        let kept = if options.keep_timetable { railway.timetable.clone() } else { Timetable::default() };
        if options.keep_timetable && !options.keep_mix {
            for route in &mut network.routes {
                route.frequency = None;
            }
        }
        let closer_spaced =
            if options.edition.format_1 { Vec::new() } else { fit_spacings(&mut network, options.step) };
        let mut study = Self {
            network,
            options: options.clone(),
            closures: Vec::new(),
            idle_closures: Vec::new(),
            fixed: Vec::new(),
            kept,
            raised: None,
            grazing,
            keeps_unasked,
            closer_spaced,
            ignored_rules,
            turnarounds: railway.turnarounds.clone(),
            has_shortened_runs: false,
        };
        study.validate(railway)?;
        study.plan_with_signal_blocks();
        let margin = study.longest_separation();
        let from = options.from - margin;
        let to = study.end() + study.longest_journey() + margin;
        study.closures = closures.iter().flat_map(|closure| study.occurrences(closure, to)).collect();
        study.idle_closures =
            closures.into_iter().filter(|closure| study.occurrences(closure, to).is_empty()).collect();
        let mut calls = 0;
        for train in study.kept.between(from, to) {
            calls += train.calls.len();
            if calls > limits::CALLS {
                let message = format!("the fixed timetable has over {} calls in this window", limits::CALLS);
                return Err(Error::too_large(message).help("use fewer --hours"));
            }
            study.fixed.push(train);
        }
        Ok(study)
    }

    /// When a closure is in force. It repeats with a daily timetable. In a horizon of up to a day it goes by the time of day,
    /// and else one that is over before the horizon starts is meant for the next day.
    fn occurrences(&self, closure: &Closure, until: Seconds) -> Vec<Closure> {
        let from = self.options.from;
        let until = if self.wraps() { self.end() } else { until };
        let on = |day: i64| (closure.start + Seconds::DAY * day, closure.end + Seconds::DAY * day);
        let own_day = i64::from(closure.end <= from);
        let by_time_of_day =
            self.horizon() <= Seconds::DAY && closure.start < Seconds::DAY && !self.options.edition.format_1;
        let is_in_force = |&day: &i64| match self.kept.period {
            Some(Seconds::DAY) => true,
            _ => day == own_day || (by_time_of_day && on(day).0 < self.end()),
        };
        let days = (-1..=(until.0 / Seconds::DAY.0).max(1)).filter(is_in_force);
        let clipped =
            days.map(on).map(|(start, end)| Closure { start: start.max(from), end: end.min(until), ..*closure });
        clipped.filter(|closure| closure.start < closure.end).collect()
    }

    fn validate(&self, railway: &Railway) -> Result<()> {
        let options = &self.options;
        let network = &self.network;
        let missing =
            [("nodes", network.nodes.len()), ("sections", network.links.len()), ("routes", network.routes.len())];
        let missing: Vec<&str> = missing.into_iter().filter(|(_, rows)| *rows == 0).map(|(table, _)| table).collect();
        if options.keep_timetable && railway.timetable.trains.is_empty() {
            let help = "import a timetable table or a GTFS feed, or leave the option out to use per_hour";
            return Err(Error::input("--keep-timetable needs a timetable, and this scenario has none").help(help));
        }
        if !missing.is_empty() {
            let help = "saturation needs nodes, sections, routes and route_stops; `railcap route` adds a route";
            return Err(Error::input(format!("this scenario has no {} table", list(missing))).help(help));
        }
        let any_scheduled = railway.network.routes.iter().any(|route| route.frequency.is_some());
        if options.keep_mix && !any_scheduled {
            return Err(
                Error::input("--keep-mix needs routes with a per_hour").help("fill per_hour in the routes table")
            );
        }
        if let Some(zone) =
            options.zone.as_ref().filter(|_| !self.grazing.is_empty() && self.growing().next().is_none())
        {
            let help = "add a node to the zone, so that it holds one of their sections";
            return Err(
                Error::input(format!("the extra routes only touch zone {zone}, and meet no limit in it")).help(help)
            );
        }
        if options.keep_timetable && self.growing().next().is_none() {
            return Err(Error::input("no route is open to extra trains").help("add one with `railcap route`"));
        }
        for (_, route) in self.growing() {
            let main = route.alternative_to.map(|main| &network.routes[main]);
            if let Some(main) = main.filter(|main| self.in_mix(main) || self.in_mix(route)) {
                let message = format!("--keep-mix cannot divert the trains of route {} to {}", main.name, route.name);
                return Err(Error::usage(message).help("leave the option out, or clear alternative_to"));
            }
        }
        if options.no_network_effect && options.zone.is_none() {
            return Err(Error::usage("--no-network-effect needs a --zone"));
        }
        if options.update_mix && options.capacity == CapacitySource::Table {
            return Err(Error::usage("--update-mix needs computed capacities").help("add --capacity strele or uic"));
        }
        if options.punctuality_loss.is_some() && (options.update_mix || options.method == Solver::Milp) {
            return Err(Error::usage("--punctuality-loss has a search of its own")
                .help("leave out --update-mix and --method milp"));
        }
        if options.punctuality_loss.is_some() && !any_scheduled && !options.keep_timetable {
            let help = "give a route a per_hour, or import a timetable";
            return Err(
                Error::input("--punctuality-loss needs scheduled trains, whose punctuality it guards").help(help)
            );
        }
        if options.update_mix && options.method == Solver::Milp {
            return Err(
                Error::usage("the exact model has fixed capacities").help("leave out --update-mix or --method milp")
            );
        }
        let problems = network.routes.iter().enumerate().filter(|(_, route)| route.is_in_use());
        Error::unless_empty(problems.filter_map(|(row, route)| Some(self.fault_of(route)?.at("routes", row))).collect())
    }

    fn fault_of(&self, route: &Route) -> Option<Problem> {
        let name = &route.name;
        let journey = self.shortest_journey(route);
        let hours = self.options.hours;
        if route.stops.len() < 2 {
            return Some(
                Problem::new(format!("route {name} has fewer than two stops")).help("list them in route_stops"),
            );
        }
        if journey > Seconds::HOUR * i64::from(limits::HOURS) {
            return Some(Problem::new(format!("route {name} takes {journey}; the limit is {} hours", limits::HOURS)));
        }
        let frequency = route.frequency.filter(|_| self.published() && !self.options.keep_timetable)?;
        let last_period = self.horizon() - frequency.period * i64::from(frequency.periods_in(hours) - 1);
        (journey > last_period).then(|| {
            Problem::new(format!("route {name} takes {journey}, so it cannot run wholly inside the last {last_period}"))
                .help("use --rules standard, under which a train may outlast the horizon")
        })
    }

    pub fn raise(&self, link: LinkId) -> u32 {
        u32::from(self.raised == Some(link.section()))
    }

    pub fn published(&self) -> bool {
        self.options.rules == Rules::Published
    }

    /// Whether the horizon repeats, so that every rule wraps round its end.
    pub fn wraps(&self) -> bool {
        !self.published() && !self.options.keep_timetable
    }

    /// The time so many steps into the horizon.
    pub fn time_at(&self, steps: i32) -> Seconds {
        self.options.from + self.options.step.0 * steps.into()
    }

    pub fn horizon(&self) -> Seconds {
        Seconds::HOUR * i64::from(self.options.hours)
    }

    pub fn end(&self) -> Seconds {
        self.options.from + self.horizon()
    }

    /// The routes that the search has to timetable, with their trains in the horizon.
    pub fn scheduled(&self) -> impl Iterator<Item = (RouteId, &Route, Frequency)> {
        let routes = with_ids(&self.network.routes).filter(|_| !self.options.keep_timetable);
        routes.filter_map(|(id, route)| Some((id, route, route.frequency?)))
    }

    /// The routes that may get extra trains.
    pub fn growing(&self) -> impl Iterator<Item = (RouteId, &Route)> {
        with_ids(&self.network.routes).filter(|(_, route)| route.extra || self.in_mix(route))
    }

    /// For an alternative: the route that is offered its trains until it takes no more.
    /// The main route comes first, and then its alternatives in the table's order.
    pub fn way_before(&self, id: RouteId) -> Option<RouteId> {
        let main = self.network.routes[id].alternative_to?;
        let earlier = self.growing().take_while(|&(other, _)| other < id);
        let alternatives = earlier.filter(|(_, other)| other.alternative_to == Some(main)).map(|(other, _)| other);
        alternatives.last().or(self.network.routes[main].extra.then_some(main))
    }

    /// The routes that a result is about: those that may grow, or with none the scheduled ones.
    pub fn asked_about(&self) -> impl Iterator<Item = (RouteId, &Route)> {
        let none_grows = self.growing().next().is_none();
        self.growing().chain(self.scheduled().filter(move |_| none_grows).map(|(id, route, _)| (id, route)))
    }

    pub fn in_mix(&self, route: &Route) -> bool {
        self.options.keep_mix && route.frequency.is_some()
    }

    pub fn conventions(&self) -> Conventions {
        Conventions::timetabling(self.options.headway, self.published())
    }

    /// A duration in whole steps, rounded.
    pub fn steps(&self, duration: Seconds) -> i32 {
        (self.options.step.round(duration).0 / self.options.step.0.0) as i32
    }

    /// Whether trains keep out of each other's signal blocks. The published rules, and runs of format 1, know only `headway`.
    pub fn keeps_signal_blocks(&self) -> bool {
        !self.published() && !self.options.edition.format_1
    }

    /// Call it again when a section has got more tracks.
    pub fn plan_with_signal_blocks(&mut self) {
        if self.keeps_signal_blocks() {
            let in_use = with_ids(&self.network.routes).filter(|(_, route)| route.is_in_use());
            let routes: Vec<RouteId> = in_use.map(|(id, _)| id).collect();
            set_headways(&mut self.network, &routes, &self.kept.trains, self.options.step);
        }
    }

    pub fn shortest_journey(&self, route: &Route) -> Seconds {
        let step = self.options.step;
        route.stops.iter().map(|stop| step.round(stop.run) + step.round(stop.min_dwell)).sum()
    }

    /// How long an extra train may wait in all. A window that neither wraps nor closes needs some limit:
    /// without one, any number of trains could queue for the night.
    pub fn wait_limit(&self, route: &Route) -> Option<Seconds> {
        let open_ended = self.options.keep_timetable && !self.published();
        let limit = self.options.max_wait.or(open_ended.then(|| self.shortest_journey(route).max(Seconds::HOUR)))?;
        Some(self.options.step.round_maximum(limit.min(Seconds::HOUR * i64::from(limits::HOURS)), Seconds::ZERO))
    }

    /// An upper limit on how far an extra train runs past the end of an open window.
    pub fn longest_journey(&self) -> Seconds {
        let journey = |(_, route): (RouteId, &Route)| {
            let step = self.options.step;
            let penalty = self.network.type_named(route.train_type.as_ref());
            let penalty = penalty.map_or(Seconds::ZERO, |known| step.round(known.brake) + step.round(known.accelerate));
            let stops = route.stops.len() as i64;
            self.shortest_journey(route) + penalty * stops + self.wait_limit(route).unwrap_or_default()
        };
        self.growing().map(journey).max().filter(|_| !self.published()).unwrap_or_default()
    }

    /// The furthest apart that two trains can still be in each other's way.
    pub fn longest_separation(&self) -> Seconds {
        let network = &self.network;
        let gaps = network.links.iter().map(|link| self.conventions().headway(link));
        let crossings = network.nodes.iter().map(|node| node.crossing);
        let conflicts = network.conflicts.iter().map(|conflict| conflict.separation);
        let spacings = network.routes.iter().map(|route| route.spacing);
        gaps.chain(crossings)
            .chain(conflicts)
            .chain(spacings)
            .fold(Seconds::HOUR.max(network.longest_detailed_separation()), Seconds::max)
            + self.options.step.0
    }

    /// For line capacity: the scheduled or fixed trains, and so many extra ones on each route.
    pub fn counted(&self, extra: impl Iterator<Item = (RouteId, u32)>) -> Counted<'_> {
        let scheduled = self.scheduled().map(|(route, _, frequency)| (route, frequency.trains_in(self.options.hours)));
        let routes = scheduled.chain(extra).filter(|&(_, trains)| trains > 0);
        Counted {
            routes: routes.map(|(route, trains)| (route, trains.into())).collect(),
            trains: Cow::Borrowed(&self.fixed),
            window: self.options.from..self.end(),
            spare_routes: self.growing().map(|(route, _)| route).collect(),
        }
    }

    /// The fixed trains that are under way inside the horizon.
    pub fn fixed_in_horizon(&self) -> impl Iterator<Item = &Train> {
        self.fixed.iter().filter(|train| train.start() < self.end() && train.end() >= self.options.from)
    }
}
