//! Adding an extra route on the shortest path.

use crate::error::{Error, Result};
use crate::model::ids::{LinkId, NodeId};
use crate::model::input::Input;
use crate::model::network::{Network, NodeKind};
use crate::model::options::import::RouteOptions;
use crate::model::paths;
use crate::model::references::Known;
use crate::model::spec::{ROUTE_STOPS, ROUTES};
use crate::model::tables::{Field, Tables};
use crate::model::time::Seconds;
use crate::words::{count, decimal};
use rustc_hash::{FxHashMap, FxHashSet};

const USUAL_SPEED: f64 = 80.0;

pub struct Added {
    pub tables: Tables,
    pub description: String,
    pub nodes: Vec<String>,
    pub km: f64,
    pub running_time: Seconds,
    pub note: Option<String>,
}

pub fn add(tables: &Tables, options: &RouteOptions) -> Result<Added> {
    let input = Input::new(tables)?;
    let network = &input.network;
    if network.links.is_empty() {
        return Err(Error::with_help("this scenario has no sections table", "import a network first"));
    }
    let named = [&options.from].into_iter().chain(&options.via).chain([&options.to]);
    let named: Vec<NodeId> = named.map(|name| network.find_node(name)).collect::<Result<_>>()?;
    let path = paths::through(network, &named).map_err(|(from, to)| {
        let message = format!("there is no path from {} to {}", network.nodes[from].label(), network.nodes[to].label());
        Error::with_help(message, "they lie in parts of the network that no section joins")
    })?;
    if path.is_empty() {
        return Err(Error::with_help("the route would start and end at one station", "name two, or add --via"));
    }
    let (name, train_type) = (options.name.trim().to_string(), options.train_type.trim().to_string());
    let mut types = Known::default();
    network.types.iter().for_each(|known| types.add(&known.name));
    let train_type = types.meant_by(&train_type.as_str().into()).map_or(train_type, |meant| meant.to_string());
    let back = options.with_return.then(|| format!("{name}-return"));
    if let Some(taken) =
        [&name].into_iter().chain(&back).find(|name| name.is_empty() || network.route_ids.find::<usize>(name).is_some())
    {
        return Err(Error::with_help(
            format!("there is already a route \"{taken}\", or the name is empty"),
            "choose another name",
        ));
    }
    let speed = options
        .speed
        .or(network.type_named(Some(&train_type.as_str().into())).and_then(|known| known.speed))
        .unwrap_or(USUAL_SPEED);
    let (mut routes, mut stops, mut running_time) =
        (tables.copy_of(&ROUTES), tables.copy_of(&ROUTE_STOPS), Seconds::ZERO);
    let (fastest, mut slowed) = (FastestRuns::of(&input), 0);
    let way_back = back
        .clone()
        .map(|back| (back, path.iter().rev().map(|link| link.reversed()).collect::<Vec<_>>(), Some(name.clone())));
    for (own, links, other) in [(name.clone(), path.clone(), back.clone())].into_iter().chain(way_back) {
        let train_type = Some(train_type.clone()).filter(|name| !name.is_empty());
        routes.add(&[
            ("route", own.to_value()),
            ("type", train_type.to_value()),
            ("extra", true.to_value()),
            ("return", other.to_value()),
        ]);
        for (seq, node) in paths::nodes_along(network, &links).into_iter().enumerate() {
            let link = seq.checked_sub(1).map(|before| links[before]);
            let by_speed = link.map(|link| run_over(network, link, speed)).transpose()?;
            let run = by_speed.max(link.and_then(|link| fastest.least_run(network, link)));
            slowed += usize::from(run != by_speed && own == name);
            running_time += run.filter(|_| own == name).unwrap_or_default();
            let may_wait = network.nodes[node].kind == NodeKind::Station;
            stops.add(&[
                ("route", own.to_value()),
                ("seq", (seq as u32 + 1).to_value()),
                ("node", network.nodes[node].id.to_value()),
                ("run", run.to_value()),
                ("min_dwell", Seconds::ZERO.to_value()),
                ("max_dwell", (!may_wait).then_some(Seconds::ZERO).to_value()),
            ]);
        }
    }
    let mut tables = tables.clone();
    tables.put(routes);
    tables.put(stops);
    let nodes: Vec<String> =
        paths::nodes_along(network, &path).into_iter().map(|node| network.nodes[node].id.to_string()).collect();
    let km = path.iter().filter_map(|&link| network.links[link].km).sum::<f64>() + 0.0;
    let (from, to, also) =
        (&nodes[0], &nodes[nodes.len() - 1], back.map(|back| format!(" and {back}")).unwrap_or_default());
    let description = format!(
        "added route {name}{also} from {from} to {to}: {}, {} km, {running_time}",
        count(path.len(), "section"),
        decimal(km, 1)
    );
    let note = (slowed > 0).then(|| {
        let sections = count(slowed, "section");
        format!(
            "on {sections} with no speed it runs no faster than the fastest timetabled train, and so below {speed} km/h"
        )
    });
    Ok(Added { tables, description, nodes, km, running_time, note })
}

/// By link: the least run of the timetable's trains, and of the routes that they or `per_hour` schedule.
struct FastestRuns(FxHashMap<LinkId, Seconds>);

impl FastestRuns {
    fn of(input: &Input) -> Self {
        let fastest = |runs: &mut dyn Iterator<Item = (LinkId, Seconds)>| {
            let mut fastest = FxHashMap::<LinkId, Seconds>::default();
            runs.for_each(|(link, run)| {
                _ = fastest.entry(link).and_modify(|least| *least = run.min(*least)).or_insert(run)
            });
            fastest
        };
        let trains = &input.timetable.trains;
        let timetabled: FxHashSet<_> = trains.iter().filter_map(|train| train.route.as_ref()).collect();
        let routes =
            input.network.routes.iter().filter(|route| route.frequency.is_some() || timetabled.contains(&route.name));
        let mut runs =
            fastest(&mut routes.flat_map(|route| &route.stops).filter_map(|stop| Some((stop.link?, stop.run))));
        // One train's time may be rounded or invented, so its route's usual time is a limit too.
        let legs = trains.iter().flat_map(|train| train.legs(&input.network));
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

/// From km and speed. Where the length is not known, as slow as the slowest route there.
fn run_over(network: &Network, id: LinkId, speed: f64) -> Result<Seconds> {
    let link = &network.links[id];
    let stops = || network.routes.iter().flat_map(|route| &route.stops);
    let slowest = || {
        stops().filter(|stop| stop.link.is_some_and(|link| link.section() == id.section())).map(|stop| stop.run).max()
    };
    let by_speed = link.km.map(|km| Seconds::to_run(km, speed.min(link.speed.unwrap_or(speed))));
    link.linking.then_some(Seconds::ZERO).or(by_speed).or_else(slowest).ok_or_else(|| {
        Error::with_help(
            format!("section {} has no km, so its running time is unknown", network.link_name(id)),
            "fill km in the sections table",
        )
    })
}
