//! Nodes, sections, train types, routes and conflicts.

use super::{Builder, event};
use crate::error::Problem;
use crate::model::ids::{LinkId, Name, NodeId, RouteId, with_ids};
use crate::model::limits;
use crate::model::network::{Conflict, Frequency, Link, Node, NodeKind, Route, Stop, TrainType};
use crate::model::spec::{CONFLICTS, NODES, ROUTE_STOPS, ROUTES, SECTIONS, TRAIN_TYPES};
use crate::model::tables::Row;
use crate::model::time::Seconds;

impl Builder<'_> {
    pub(super) fn network(&mut self) {
        self.nodes();
        if self.can_read(&SECTIONS, &NODES) {
            self.tables.rows(&SECTIONS).for_each(|row| self.section(row));
        }
        self.input.network.derive();
        self.input.network.types = self.tables.rows(&TRAIN_TYPES).map(train_type).collect();
        self.routes();
        if self.can_read(&ROUTE_STOPS, &ROUTES) && self.can_read(&ROUTE_STOPS, &SECTIONS) && self.tables.has(&NODES) {
            self.route_stops();
        }
        if self.can_read(&CONFLICTS, &ROUTE_STOPS) && self.tables.has(&ROUTES) {
            self.tables.rows(&CONFLICTS).for_each(|row| self.conflict(row));
        }
    }

    fn nodes(&mut self) {
        let network = &mut self.input.network;
        for row in self.tables.rows(&NODES) {
            let id = row.name("node");
            if network.node_ids.add::<usize>(&id) < network.nodes.len() {
                continue;
            }
            if network.nodes.len() == limits::NODES {
                self.errors.push(row.problem("node", format!("a network may have at most {} nodes", limits::NODES)));
            }
            network.nodes.push(Node {
                id,
                name: row.get("name"),
                kind: NodeKind::named(&row.name("kind")),
                tracks: row.get("tracks"),
                dwell: row.or_default("dwell"),
                crossing: row.or_default("crossing"),
                position: row.get("lat").zip(row.get("lon")),
                siding_cost: row.get("siding_cost"),
                assumed: row.get("assumed"),
                remark: row.get("remark"),
                links: Vec::new(),
                inside: None,
            });
        }
    }

    fn section(&mut self, row: Row) {
        let (Some(from), Some(to)) = (self.node(row, "from"), self.node(row, "to")) else { return };
        if from == to {
            return self.errors.push(row.problem("to", "a section joins a node to itself").help("name two nodes"));
        }
        let network = &mut self.input.network;
        let existing = network.link_between(from, to);
        // The other direction of a section is the same track, so blanks about the track are inherited.
        let first = existing.map(|link| &network.links[link]);
        let link = Link {
            from,
            to,
            row: row.index,
            tracks: row.get("tracks").or(first.map(|link| link.tracks)).unwrap_or(2),
            km: row.get("km").or(first.and_then(|link| link.km)),
            speed: row.get("speed").or(first.and_then(|link| link.speed)),
            headway: row.get("headway"),
            buffer: row.or_default("buffer"),
            capacity: row.get("capacity"),
            blocks: row.get("blocks"),
            double_cost: row.get("double_cost").or(first.and_then(|link| link.double_cost)),
            assumed: row.get("assumed"),
            observed: row.get("observed"),
            remark: row.get("remark"),
            linking: false,
            stretch: None,
        };
        match existing {
            Some(id) if (network.links[id].tracks == 1) != (link.tracks == 1) => {
                let message = "one direction of this section is single track and the other is not";
                self.errors.push(row.problem("tracks", message).help("give both rows the same tracks"));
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
        let network = &mut self.input.network;
        for row in self.tables.rows(&ROUTES) {
            let name = row.name("route");
            if network.route_ids.add::<usize>(&name) < network.routes.len() {
                continue;
            }
            let frequency = frequency(row).map_err(|problem| self.errors.push(problem)).unwrap_or_default();
            network.routes.push(Route {
                name,
                train_type: row.get("type"),
                frequency,
                extra: row.or_default("extra"),
                spacing: row.or_default("spacing"),
                weight: row.get("weight").unwrap_or(1.0),
                back: None,
                stops: Vec::new(),
            });
        }
        for row in self.tables.rows(&ROUTES) {
            if let (Some(route), back) = (self.route(row, "route"), self.route(row, "return")) {
                self.input.network.routes[route].back = back;
            }
        }
    }

    fn route_stops(&mut self) {
        let mut rows: Vec<Vec<Row>> = vec![Vec::new(); self.input.network.routes.len()];
        for row in self.tables.rows(&ROUTE_STOPS) {
            if let Some(route) = self.route(row, "route") {
                rows[route].push(row);
            }
        }
        rows.iter_mut().for_each(|rows| rows.sort_by_key(|row| row.get::<u32>("seq")));
        for (route, rows) in with_ids::<RouteId, _>(&rows) {
            let mut previous = None;
            for &row in rows {
                self.require_order::<Seconds>(row, "min_dwell", "max_dwell");
                let node = self.node(row, "node");
                if let Some(node) = node {
                    let stop = self.stop(row, route, previous, node);
                    self.input.network.routes[route].stops.push(stop);
                }
                previous = node;
            }
            if rows.len() < 2 {
                let message = format!("route {} has fewer than two stops", self.input.network.routes[route].name);
                self.warnings
                    .push(Problem::new(message).at(ROUTES.name, route.into()).help("list them in route_stops"));
            }
        }
    }

    fn stop(&mut self, row: Row, route: RouteId, previous: Option<NodeId>, node: NodeId) -> Stop {
        let mover = format!("route {} goes", row.name("route"));
        let link = previous.and_then(|from| self.link(row, "node", &mover, from, node));
        Stop {
            node,
            link,
            run: link.map(|link| self.running_time(row, route, link)).unwrap_or_default(),
            min_dwell: row.or_default("min_dwell"),
            max_dwell: row.get("max_dwell"),
            weight: row.get("weight"),
        }
    }

    fn running_time(&mut self, row: Row, route: RouteId, link: LinkId) -> Seconds {
        let network = &self.input.network;
        let (section, given) = (&network.links[link], row.get::<Seconds>("run"));
        if section.linking {
            if given.is_some_and(|run| run > Seconds::ZERO) {
                let message = format!("{} is a linking line, so its run counts as 0", network.arc_name(link));
                self.warnings.push(row.problem("run", message));
            }
            return Seconds::ZERO;
        }
        let type_speed = network.type_named(network.routes[route].train_type.as_ref()).and_then(|known| known.speed);
        let speed = section.speed.into_iter().chain(type_speed).reduce(f64::min);
        given.or(section.km.zip(speed).map(|(km, speed)| Seconds::to_run(km, speed))).unwrap_or_else(|| {
            let message = format!("the run over {} is blank and cannot be worked out", network.arc_name(link));
            let help = "give a run, or the section's km and a speed for the section or the train type";
            self.errors.push(row.problem("run", message).help(help));
            Seconds::ZERO
        })
    }

    fn conflict(&mut self, row: Row) {
        let node = self.node(row, "node");
        let mut side = |route_column, event_column| {
            let route = self.route(row, route_column)?;
            if !self.input.network.routes[route].visits(node?) {
                let message = format!("route {} does not visit node {}", row.name(route_column), row.name("node"));
                self.errors.push(row.problem(route_column, message).help("name a node on both routes"));
            }
            Some((route, event(row, event_column)?))
        };
        if let (Some(a), Some(b), Some(node)) = (side("route_a", "event_a"), side("route_b", "event_b"), node) {
            let separation = row.get("separation").unwrap_or(Seconds::minutes(2));
            self.input.network.conflicts.push(Conflict { node, moves: [a, b], separation });
        }
    }
}

fn frequency(row: Row) -> Result<Option<Frequency>, Problem> {
    let longest = Seconds::HOUR * limits::HOURS.into();
    match (row.get::<f64>("per_hour").filter(|&trains| trains > 0.0), row.get::<Seconds>("every")) {
        (Some(_), Some(_)) => Err(row.problem("every", "the route has a per_hour too").help("keep one of the two")),
        (None, Some(every)) if every < Seconds::MINUTE || every > longest => Err(row
            .problem("every", format!("a train every {every} cannot be timetabled"))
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
        name: row.or_default::<Name>("type"),
        speed: row.get("speed"),
        length: row.get("length"),
        passenger: row.get("passenger"),
        rank: row.get("rank"),
        delay_probability: row.get("delay_probability"),
        mean_delay: row.get("mean_delay"),
        brake: row.or_default("brake"),
        accelerate: row.or_default("accelerate"),
    }
}
