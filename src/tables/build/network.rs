//! Nodes, sections, train types, routes and conflicts.

use super::builder::Builder;
use crate::error::Problem;
use crate::ids::with_ids;
use crate::limits;
use crate::railway::ids::{LinkId, NodeId, RouteId};
use crate::railway::network::{Conflict, Frequency, Link, Node, Route, Stop, TrainType};
use crate::railway::running::Running;
use crate::railway::time::Seconds;
use crate::tables::columns::{
    CONFLICTS, NODES, ROUTE_STOPS, ROUTES, SECTIONS, TRAIN_TYPES, conflicts, nodes, route_stops, routes, sections,
    train_types,
};
use crate::tables::table::Row;

impl Builder<'_> {
    pub(super) fn network(&mut self) {
        self.nodes();
        if self.can_read(&SECTIONS, &NODES) {
            for row in self.tables.rows(&SECTIONS) {
                self.section(row);
            }
        }
        self.railway.network.derive();
        self.railway.network.types = self.tables.rows(&TRAIN_TYPES).map(train_type).collect();
        self.routes();
        if self.can_read(&ROUTE_STOPS, &ROUTES) && self.can_read(&ROUTE_STOPS, &SECTIONS) && self.tables.has(&NODES) {
            self.route_stops();
        }
        if self.can_read(&CONFLICTS, &ROUTE_STOPS) && self.tables.has(&ROUTES) {
            for row in self.tables.rows(&CONFLICTS) {
                self.conflict(row);
            }
        }
    }

    fn nodes(&mut self) {
        let network = &mut self.railway.network;
        for row in self.tables.rows(&NODES) {
            let id = row.name(nodes::NODE);
            if network.node_ids.add::<usize>(&id) < network.nodes.len() {
                continue;
            }
            if network.nodes.len() == limits::NODES {
                self.errors
                    .push(row.problem(nodes::NODE, format!("a network may have at most {} nodes", limits::NODES)));
            }
            network.nodes.push(Node {
                id,
                name: row.get(nodes::NAME),
                kind: row.or_default(nodes::KIND),
                tracks: row.get(nodes::TRACKS),
                dwell: row.or_default(nodes::DWELL),
                crossing: row.or_default(nodes::CROSSING),
                position: row.get(nodes::LAT).zip(row.get(nodes::LON)),
                siding_cost: row.get(nodes::SIDING_COST),
                length: row.get(nodes::LENGTH),
                arrival_gap: row.or_default(nodes::ARRIVAL_GAP),
                reoccupation: row.or_default(nodes::REOCCUPATION),
                flat_margin: row.get(nodes::FLAT_MARGIN),
                assumed: row.get(nodes::ASSUMED),
                remark: row.get(nodes::REMARK),
                links: Vec::new(),
                inside: None,
            });
        }
    }

    fn section(&mut self, row: Row) {
        let (Some(from), Some(to)) = (self.node(row, sections::FROM), self.node(row, sections::TO)) else { return };
        if from == to {
            return self
                .errors
                .push(row.problem(sections::TO, "a section joins a node to itself").help("name two nodes"));
        }
        let network = &mut self.railway.network;
        let existing = network.link_between(from, to);
        // The other direction of a section is the same track, so blanks about the track are inherited.
        let first = existing.map(|link| &network.links[link]);
        let link = Link {
            from,
            to,
            row: row.index,
            tracks: row.get(sections::TRACKS).or(first.map(|link| link.tracks)).unwrap_or(2),
            km: row.get(sections::KM).or(first.and_then(|link| link.km)),
            speed: row.get(sections::SPEED).or(first.and_then(|link| link.speed)),
            headway: row.get(sections::HEADWAY),
            buffer: row.or_default(sections::BUFFER),
            capacity: row.get(sections::CAPACITY),
            blocks: row.get(sections::BLOCKS),
            following: row.get(sections::FOLLOWING),
            block_margin: row.get(sections::BLOCK_MARGIN),
            double_cost: row.get(sections::DOUBLE_COST).or(first.and_then(|link| link.double_cost)),
            assumed: row.get(sections::ASSUMED),
            observed: row.get(sections::OBSERVED),
            mapped: row.get(sections::MAPPED),
            remark: row.get(sections::REMARK),
            linking: false,
            stretch: None,
            has_block_posts: false,
            signal_headway: None,
        };
        match existing {
            Some(id) if (network.links[id].tracks == 1) != (link.tracks == 1) => {
                let message = "one direction of this section is single track and the other is not";
                self.errors.push(row.problem(sections::TRACKS, message).help("give both rows the same tracks"));
            }
            Some(id) => network.links[id] = link,
            None => {
                let id = LinkId::from(network.links.len());
                network.nodes[from].links.push(id);
                network.nodes[to].links.push(id.reversed());
                network.links.extend([link.clone(), Link { from: to, to: from, ..link }]);
            }
        }
    }

    fn routes(&mut self) {
        let network = &mut self.railway.network;
        for row in self.tables.rows(&ROUTES) {
            let name = row.name(routes::ROUTE);
            if network.route_ids.add::<usize>(&name) < network.routes.len() {
                continue;
            }
            let frequency = frequency(row).map_err(|problem| self.errors.push(problem)).unwrap_or_default();
            network.routes.push(Route {
                name,
                train_type: row.get(routes::TYPE),
                frequency,
                extra: row.or_default(routes::EXTRA),
                spacing: row.or_default(routes::SPACING),
                weight: row.get(routes::WEIGHT).unwrap_or(1.0),
                supplement: row.or_default(routes::SUPPLEMENT),
                back: None,
                alternative_to: None,
                stops: Vec::new(),
            });
        }
        for row in self.tables.rows(&ROUTES) {
            if let (Some(route), back) = (self.route(row, routes::ROUTE), self.route(row, routes::RETURN)) {
                self.railway.network.routes[route].back = back;
                self.railway.network.routes[route].alternative_to = self.route(row, routes::ALTERNATIVE_TO);
            }
        }
        self.diversions();
    }

    /// An alternative that says nothing of extra trains is open to them if its main route is.
    fn diversions(&mut self) {
        let network = &mut self.railway.network;
        for row in self.tables.rows(&ROUTES) {
            let Some(id) = network.route_ids.find::<usize>(&row.name(routes::ROUTE)) else { continue };
            let Some(main) = network.routes[id].alternative_to.map(|main| &network.routes[main]) else { continue };
            if main.alternative_to.is_some() {
                let message = format!("route {} is an alternative itself", main.name);
                self.errors.push(row.problem(routes::ALTERNATIVE_TO, message).help("name the main route"));
            }
            network.routes[id].extra = row.get(routes::EXTRA).unwrap_or(main.extra);
        }
    }

    fn route_stops(&mut self) {
        let mut rows: Vec<Vec<Row>> = vec![Vec::new(); self.railway.network.routes.len()];
        for row in self.tables.rows(&ROUTE_STOPS) {
            if let Some(route) = self.route(row, route_stops::ROUTE) {
                rows[route].push(row);
            }
        }
        for rows in &mut rows {
            rows.sort_by_key(|row| row.get(route_stops::SEQ));
        }
        for (route, rows) in with_ids::<RouteId, _>(&rows) {
            let mut previous = None;
            for &row in rows {
                self.require_order(row, route_stops::MIN_DWELL, route_stops::MAX_DWELL);
                let node = self.node(row, route_stops::NODE);
                if let Some(node) = node {
                    let stop = self.stop(row, previous, node);
                    self.railway.network.routes[route].stops.push(stop);
                }
                previous = node;
            }
            self.work_out_blank_runs(route);
            if rows.len() < 2 {
                let message = format!("route {} has fewer than two stops", self.railway.network.routes[route].name);
                self.warnings
                    .push(Problem::new(message).at(ROUTES.name, route.into()).help("list them in route_stops"));
            }
        }
    }

    fn stop(&mut self, row: Row, previous: Option<NodeId>, node: NodeId) -> Stop {
        let mover = format!("route {} goes", row.name(route_stops::ROUTE));
        let link = previous.and_then(|from| self.link(row, route_stops::NODE, &mover, from, node));
        Stop {
            node,
            row: row.index,
            link,
            run: link.map(|link| self.given_run(row, link)).unwrap_or_default(),
            min_dwell: row.or_default(route_stops::MIN_DWELL),
            max_dwell: row.get(route_stops::MAX_DWELL),
            weight: row.get(route_stops::WEIGHT),
        }
    }

    fn given_run(&mut self, row: Row, link: LinkId) -> Seconds {
        let network = &self.railway.network;
        let given = row.or_default(route_stops::RUN);
        if network.links[link].linking && given > Seconds::ZERO {
            let message = format!("{} is a linking line, so its run counts as 0", network.arc_name(link));
            self.warnings.push(row.problem(route_stops::RUN, message));
            return Seconds::ZERO;
        }
        given
    }

    fn work_out_blank_runs(&mut self, id: RouteId) {
        let table = self.tables.get(&ROUTE_STOPS);
        let network = &mut self.railway.network;
        let route = &network.routes[id];
        let runs = Running::of_route(network, route).times(network, &route.stops);
        for (at, run) in runs.into_iter().enumerate() {
            let stop = &network.routes[id].stops[at];
            let row = table.row(stop.row);
            match (stop.link.filter(|_| row.is_blank(route_stops::RUN)), run) {
                (None, _) => {}
                (Some(_), Some(run)) => network.routes[id].stops[at].run = run,
                (Some(link), None) => {
                    let message = format!("the run over {} is blank and cannot be worked out", network.arc_name(link));
                    let help = "give a run, or the section's km and a speed for the section or the train type";
                    self.errors.push(row.problem(route_stops::RUN, message).help(help));
                }
            }
        }
    }

    fn conflict(&mut self, row: Row) {
        let node = self.node(row, conflicts::NODE);
        let mut side = |route_column, event_column| {
            let route = self.route(row, route_column)?;
            if !self.railway.network.routes[route].visits(node?) {
                let message =
                    format!("route {} does not visit node {}", row.name(route_column), row.name(conflicts::NODE));
                self.errors.push(row.problem(route_column, message).help("name a node on both routes"));
            }
            Some((route, row.get(event_column)?))
        };
        if let (Some(a), Some(b), Some(node)) =
            (side(conflicts::ROUTE_A, conflicts::EVENT_A), side(conflicts::ROUTE_B, conflicts::EVENT_B), node)
        {
            let separation = row.get(conflicts::SEPARATION).unwrap_or(Seconds::minutes(2));
            self.railway.network.conflicts.push(Conflict { node, moves: [a, b], separation });
        }
    }
}

fn frequency(row: Row) -> Result<Option<Frequency>, Problem> {
    let longest = Seconds::HOUR * limits::HOURS.into();
    match (row.get(routes::PER_HOUR).filter(|&trains| trains > 0.0), row.get(routes::EVERY)) {
        (Some(_), Some(_)) => {
            Err(row.problem(routes::EVERY, "the route has a per_hour too").help("keep one of the two"))
        }
        (None, Some(every)) if every < Seconds::MINUTE || every > longest => Err(row
            .problem(routes::EVERY, format!("a train every {every} cannot be timetabled"))
            .help(format!("give 1 min to {longest}"))),
        (None, every) => Ok(every.map(|period| Frequency { trains: 1, period })),
        (Some(trains), None) => Ok(Some(Frequency {
            trains: trains.round().clamp(1.0, 3600.0) as u32,
            period: Seconds::HOUR * trains.recip().round().clamp(1.0, f64::from(limits::HOURS)) as i64,
        })),
    }
}

fn train_type(row: Row) -> TrainType {
    TrainType {
        name: row.or_default(train_types::TYPE),
        speed: row.get(train_types::SPEED),
        length: row.get(train_types::LENGTH),
        passenger: row.get(train_types::PASSENGER),
        rank: row.get(train_types::RANK),
        delay_probability: row.get(train_types::DELAY_PROBABILITY),
        mean_delay: row.get(train_types::MEAN_DELAY),
        brake: row.or_default(train_types::BRAKE),
        accelerate: row.or_default(train_types::ACCELERATE),
        acceleration: row.get(train_types::ACCELERATION),
        deceleration: row.get(train_types::DECELERATION),
    }
}
