//! Adding an extra route or a scheduled service on the shortest path.

use super::train_length;
use crate::error::{Error, Result};
use crate::ids::Name;
use crate::options::declare::options;
use crate::options::stored;
use crate::options::syntax::{self, Takes};
use crate::railway::ids::{LinkId, NodeId};
use crate::railway::network::{Network, NodeKind, Stop};
use crate::railway::running::Running;
use crate::railway::time::Seconds;
use crate::railway::{Railway, diversions, paths};
use crate::tables::columns::{ROUTE_STOPS, ROUTES, route_stops, routes};
use crate::tables::references::Known;
use crate::tables::table::Tables;
use crate::words::{count, decimal};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) const USUAL_SPEED: f64 = 80.0;

/// A route that was added.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AddedRoute {
    /// The ids of its nodes, in order.
    pub nodes: Vec<String>,
    /// The length of those of its sections that have one.
    pub km: f64,
    /// With no stop.
    pub running_time: Seconds,
    /// What was assumed, if anything.
    pub note: Option<String>,
    /// The names of the diversions that were added with it, one way.
    pub alternatives: Vec<String>,
}

/// One row of the routes table.
struct Way {
    name: String,
    links: Vec<LinkId>,
    back: Option<String>,
    alternative_to: Option<String>,
}

/// The main way and then its diversions, each with its way back if that is wanted.
fn ways(network: &Network, options: &RouteOptions, main: &[LinkId]) -> Vec<Way> {
    let name = options.name.trim();
    let others = diversions::sensible(network, main, options.alternatives.unwrap_or(0) as usize);
    let mut ways = Vec::new();
    for (number, links) in [main.to_vec()].into_iter().chain(others).enumerate() {
        let suffix = if number == 0 { String::new() } else { format!("-alt{number}") };
        let out = format!("{name}{suffix}");
        let back = options.with_return.then(|| format!("{name}-return{suffix}"));
        let reversed = links.iter().rev().map(|link| link.reversed()).collect();
        ways.push(Way {
            name: out.clone(),
            links,
            back: back.clone(),
            alternative_to: (number > 0).then(|| name.into()),
        });
        let alternative_to = (number > 0).then(|| format!("{name}-return"));
        ways.extend(back.map(|name| Way { name, links: reversed, back: Some(out), alternative_to }));
    }
    ways
}

impl RouteOptions {
    /// A freight route between two stations, each named by its id or its name.
    pub fn new(name: &str, from: &str, to: &str) -> Self {
        Self { name: name.into(), from: from.into(), to: to.into(), ..Self::default() }
    }
}

/// Also returns the changed tables, and what to write in the log.
pub fn add(tables: &Tables, options: &RouteOptions) -> Result<(Tables, String, AddedRoute)> {
    stored::validate(options)?;
    let railway = Railway::new(tables)?;
    let network = &railway.network;
    if network.links.is_empty() {
        return Err(Error::input("this scenario has no sections table").help("import a network first"));
    }
    let named = [std::slice::from_ref(&options.from), &options.via, std::slice::from_ref(&options.to)].concat();
    let path = paths::through_named(network, &named)?;
    let name = options.name.trim().to_string();
    let train_type = options.train_type.trim().to_string();
    let mut types = Known::default();
    for known in &network.types {
        types.add(&known.name);
    }
    let train_type = types.meant_by(&train_type.as_str().into()).map_or(train_type, |meant| meant.to_string());
    if options.alternatives.is_some() && options.per_hour.is_some() {
        return Err(Error::usage("only extra trains are diverted").help("leave out --alternatives or --per-hour"));
    }
    let ways = ways(network, options, &path);
    let back = ways[0].back.clone();
    let diversions = ways.iter().filter(|way| way.alternative_to.as_ref() == Some(&name));
    let alternatives: Vec<String> = diversions.map(|way| way.name.clone()).collect();
    let is_taken = |name: &&String| name.is_empty() || network.route_ids.find::<usize>(name).is_some();
    if let Some(taken) = ways.iter().map(|way| &way.name).find(is_taken) {
        return Err(Error::conflict(format!("there is already a route \"{taken}\", or the name is empty"))
            .help("choose another name"));
    }
    let known_type = network.type_named(Some(&train_type.as_str().into()));
    let speed = options.speed.or(known_type.and_then(|known| known.speed)).unwrap_or(USUAL_SPEED);
    let running = Running {
        top_speed: Some(speed),
        acceleration: known_type.and_then(|known| known.acceleration),
        deceleration: known_type.and_then(|known| known.deceleration),
        supplement: options.supplement.unwrap_or_default(),
    };
    let mut tables = tables.clone();
    let asked_type = train_type;
    let train_type = match options.length {
        Some(metres) => train_length::type_with(&mut tables, network, &asked_type, metres)?,
        None => asked_type.clone(),
    };
    let mut routes = tables.copy_of(&ROUTES);
    let mut stops = tables.copy_of(&ROUTE_STOPS);
    let mut running_time = Seconds::ZERO;
    let fastest = FastestRuns::of(&railway);
    let mut slowed = 0;
    for Way { name: own, links, back: other, alternative_to } in ways {
        let train_type = Some(train_type.clone()).filter(|name| !name.is_empty());
        routes.add([
            routes::ROUTE.is(Name::from(&*own)),
            routes::TYPE.is(train_type.map(Name::from)),
            routes::EXTRA.is(options.per_hour.is_none()),
            routes::PER_HOUR.is(options.per_hour.map(f64::from)),
            routes::SPACING.is(options
                .per_hour
                .filter(|&trains| trains > 1)
                .map(|trains| Seconds::minutes(60 / i64::from(trains)))),
            routes::RETURN.is(other.map(Name::from)),
            routes::SUPPLEMENT.is(options.supplement),
            routes::ALTERNATIVE_TO.is(alternative_to.map(Name::from)),
        ]);
        let own_stops = stops_along(network, &links, options.dwell.unwrap_or_default());
        for ((stop, by_speed), seq) in own_stops.iter().zip(running.times(network, &own_stops)).zip(1..) {
            let by_speed = stop.link.map(|link| by_speed.map_or_else(|| slowest_run(network, link), Ok)).transpose()?;
            let run = by_speed.max(stop.link.and_then(|link| fastest.least_run(network, link)));
            slowed += usize::from(run != by_speed && own == name);
            running_time += run.filter(|_| own == name).unwrap_or_default();
            stops.add([
                route_stops::ROUTE.is(Name::from(&*own)),
                route_stops::SEQ.is(seq),
                route_stops::NODE.is(network.nodes[stop.node].id.clone()),
                route_stops::RUN.is(run),
                route_stops::MIN_DWELL.is(stop.min_dwell),
                route_stops::MAX_DWELL.is(stop.max_dwell),
            ]);
        }
    }
    tables.put(routes);
    tables.put(stops);

    let nodes: Vec<String> =
        paths::nodes_along(network, &path).into_iter().map(|node| network.nodes[node].id.to_string()).collect();
    let km = path.iter().filter_map(|&link| network.links[link].km).sum::<f64>() + 0.0;
    let from = &nodes[0];
    let to = &nodes[nodes.len() - 1];
    let also = back.map(|back| format!(" and {back}")).unwrap_or_default();
    let diverted =
        options.alternatives.map(|_| format!("; {}", count(alternatives.len(), "diversion"))).unwrap_or_default();
    let description = format!(
        "added route {name}{also} from {from} to {to}: {}, {} km, {running_time}{diverted}",
        count(path.len(), "section"),
        decimal(km, 1)
    );
    let own_type = (train_type != asked_type)
        .then(|| format!("its type is {train_type}, so that other {asked_type} trains keep their length"));
    let slower = (slowed > 0).then(|| {
        let sections = count(slowed, "section");
        format!(
            "on {sections} with no speed it runs no faster than the fastest timetabled train, and so below {speed} km/h"
        )
    });
    let too_few = (alternatives.len() < options.alternatives.unwrap_or(0) as usize)
        .then(|| "no further way was found that needs no reversal and is at most half as long again".into());
    let note = slower.into_iter().chain(own_type).chain(too_few).reduce(|all, next| format!("{all}; {next}"));
    Ok((tables, description, AddedRoute { nodes, km, running_time, note, alternatives }))
}

/// By link: the least run of the timetable's trains, and of the routes that they or `per_hour` schedule.
struct FastestRuns(FxHashMap<LinkId, Seconds>);

impl FastestRuns {
    fn of(railway: &Railway) -> Self {
        let fastest = |runs: &mut dyn Iterator<Item = (LinkId, Seconds)>| {
            let mut fastest = FxHashMap::<LinkId, Seconds>::default();
            for (link, run) in runs {
                fastest.entry(link).and_modify(|least| *least = run.min(*least)).or_insert(run);
            }
            fastest
        };
        let trains = &railway.timetable.trains;
        let timetabled: FxHashSet<_> = trains.iter().filter_map(|train| train.route.as_ref()).collect();
        let routes =
            railway.network.routes.iter().filter(|route| route.frequency.is_some() || timetabled.contains(&route.name));
        let mut runs =
            fastest(&mut routes.flat_map(|route| &route.stops).filter_map(|stop| Some((stop.link?, stop.run))));
        // One train's time may be rounded or invented, so its route's usual time is a limit too.
        let legs = trains.iter().flat_map(|train| train.legs(&railway.network));
        for (link, run) in fastest(&mut legs.map(|leg| (leg.link, leg.exit - leg.entry))) {
            runs.entry(link).and_modify(|usual| *usual = run.max(*usual)).or_insert(run);
        }
        Self(runs)
    }

    /// A section with no speed may be far slower than a train can run, and only its trains can tell.
    fn least_run(&self, network: &Network, id: LinkId) -> Option<Seconds> {
        let link = &network.links[id];
        self.0.get(&id).or(self.0.get(&id.reversed())).copied().filter(|_| link.speed.is_none() && !link.linking)
    }
}

/// With no running times yet. It stands for `dwell` at each station and halt on the way, and may wait only at stations.
fn stops_along(network: &Network, links: &[LinkId], dwell: Seconds) -> Vec<Stop> {
    let stop = |(at, node): (usize, NodeId)| {
        let link = at.checked_sub(1).map(|before| links[before]);
        let kind = network.nodes[node].kind;
        let calls = link.is_some() && at < links.len() && matches!(kind, NodeKind::Station | NodeKind::Halt);
        let min_dwell = if calls { dwell } else { Seconds::ZERO };
        let max_dwell = (kind != NodeKind::Station).then_some(min_dwell);
        Stop { node, row: 0, link, run: Seconds::ZERO, min_dwell, max_dwell, weight: None }
    };
    paths::nodes_along(network, links).into_iter().enumerate().map(stop).collect()
}

/// Where the length is not known, a new route is as slow as the slowest there.
fn slowest_run(network: &Network, id: LinkId) -> Result<Seconds> {
    let stops = network.routes.iter().flat_map(|route| &route.stops);
    let runs = stops.filter(|stop| stop.link.is_some_and(|link| link.section() == id.section())).map(|stop| stop.run);
    runs.max().ok_or_else(|| {
        Error::input(format!("section {} has no km, so its running time is unknown", network.link_name(id)))
            .help("fill km in the sections table")
    })
}

options! {
    /// An extra route or a scheduled service on the shortest path.
    pub struct RouteOptions {
        /// The new route's name
        name: String => syntax::text("NAME").taken_as(Takes::Position).asked_as("Name"),
        /// Its first station, by id or name
        from: String => syntax::text("A").taken_as(Takes::Required).asked_as("From"),
        /// Its last station
        to: String => syntax::text("B").taken_as(Takes::Required).asked_as("To"),
        /// A station on the way. Give it again for more, in order
        via: Vec<String> => syntax::text("N").several('\n').called("Via"),
        /// Its top speed [default: the type's, else 80]
        speed: Option<f64> => syntax::number("KMH", 1.0, 1000.0).optional().called("Top speed, km/h"),
        /// Its train type
        train_type as "type": String = "freight" => syntax::text("TYPE").asked_as("Type of train"),
        /// Its trains' length, which goes to its type in train_types
length: Option<f64> => syntax::number("METRES", 1.0, 20_000.0).optional().called("Train length, metres"),
/// Also add the way back, as NAME-return
        with_return as "return": bool => syntax::switch().asked_as("And back"),
        /// Make it a scheduled service with so many evenly spaced trains an hour, in place of an extra route
        per_hour: Option<u32> => syntax::whole("N", 1, 60).optional().called("Trains an hour"),
        /// Call at every station and halt on the way, for this long [default: pass them]
        dwell: Option<Seconds> => syntax::duration().optional().called("Stand at each stop for"),
        /// Add this share to its running times, such as 7%
        supplement: Option<f64> => syntax::fraction("SHARE").optional().called("Running time supplement"),
        /// Also add up to so many diversions, for trains that do not fit on the shortest path
        alternatives: Option<u32> => syntax::whole("N", 1, 9).optional().called("Diversions, at most"),
    }
}

impl Tables {
    /// A copy with an extra route on the shortest path.
    pub fn with_route(&self, options: &RouteOptions) -> Result<(Self, AddedRoute)> {
        add(self, options).map(|(tables, _, route)| (tables, route))
    }
}
