//! The tables that shape one kind of study: closures, intervals, corridors, mix and type times.

use super::timetable::HALF_DAY;
use super::{Builder, event};
use crate::model::input::{Closure, Corridor, Interval, Mix, Place, RouteEvent};
use crate::model::spec::{CLOSURES, CORRIDORS, INTERVALS, MIX, NODES, ROUTE_STOPS, ROUTES, TYPE_TIMES};
use crate::model::tables::{Row, Value};
use crate::model::time::Seconds;
use crate::words::{decimal, list};
use std::collections::BTreeMap;

impl Builder<'_> {
    pub(super) fn studies(&mut self) {
        let tables = self.tables;
        if self.can_read(&CLOSURES, &NODES) {
            self.input.closures = tables.rows(&CLOSURES).filter_map(|row| self.closure(row)).collect();
        }
        if self.can_read(&INTERVALS, &ROUTE_STOPS) && tables.has(&ROUTES) {
            self.input.intervals = tables.rows(&INTERVALS).filter_map(|row| self.interval(row)).collect();
        }
        if self.can_read(&CORRIDORS, &NODES) {
            self.input.corridors = tables.rows(&CORRIDORS).filter_map(|row| self.corridor(row)).collect();
        }
        if self.can_read(&MIX, &NODES) {
            self.input.mix = tables.rows(&MIX).filter_map(|row| self.mix(row)).collect();
            self.shares_sum_to_one();
        }
        if self.can_read(&TYPE_TIMES, &NODES) {
            tables.rows(&TYPE_TIMES).for_each(|row| self.type_time(row));
        }
    }

    fn closure(&mut self, row: Row) -> Option<Closure> {
        let place = self.place(row)?;
        let (start, mut end): (Seconds, Seconds) = (row.get("start")?, row.get("end")?);
        if start - end > HALF_DAY {
            end += Seconds::DAY;
        }
        if end <= start {
            let message = format!("the closure starts at {} but ends at {}", start.clock(), end.clock());
            self.errors.push(row.problem("end", message).help("end it later; hours may pass 24"));
        }
        Some(Closure { place, start, end })
    }

    fn route_event(
        &mut self,
        row: Row,
        [route_column, node_column, event_column]: [&'static str; 3],
    ) -> Option<RouteEvent> {
        let (route, node) = (self.route(row, route_column), self.node(row, node_column));
        let (route, node, network) = (route?, node?, &self.input.network);
        let stops = &network.routes[route].stops;
        let stop = stops.iter().position(|stop| stop.node == node);
        if stop.is_none() {
            let message = format!("route {} has no event at {}", row.name(route_column), row.name(node_column));
            let help = format!("it visits {}", list(stops.iter().map(|stop| &network.nodes[stop.node].id)));
            self.errors.push(row.problem(node_column, message).help(help));
        }
        Some(RouteEvent { route, stop: stop?, event: event(row, event_column)? })
    }

    fn interval(&mut self, row: Row) -> Option<Interval> {
        const FIRST: [&str; 3] = ["route_a", "node_a", "event_a"];
        self.require_order::<Seconds>(row, "min", "max");
        let blanks: Vec<&str> = FIRST.into_iter().filter(|column| *row.value(column) == Value::Null).collect();
        if matches!(blanks.len(), 1 | 2) {
            let help = "fill route_a, node_a and event_a, or leave all three blank to count from minute 0";
            self.errors.push(row.problem(blanks[0], "the first event is only partly named").help(help));
        }
        let modulus = row.get("modulus");
        if modulus == Some(Seconds::ZERO) {
            self.errors.push(row.problem("modulus", "the modulus is zero").help("leave it blank for the cycle"));
        }
        let (from, to) = (self.route_event(row, FIRST), self.route_event(row, ["route_b", "node_b", "event_b"]));
        Some(Interval { row: row.index, from, to: to?, min: row.get("min")?, max: row.get("max")?, modulus })
    }

    fn corridor(&mut self, row: Row) -> Option<Corridor> {
        self.require_order::<f64>(row, "min_trains", "max_trains");
        let (from, to, via) = (self.node(row, "from"), self.node(row, "to"), row.name("via"));
        let via = via.split('|').map(str::trim).filter(|name| !name.is_empty());
        Some(Corridor {
            row: row.index,
            via: via.filter_map(|name| self.node_named(row, "via", name)).collect(),
            from: from?,
            to: to?,
            min_trains: row.or_default("min_trains"),
            max_trains: row.get("max_trains"),
        })
    }

    fn mix(&mut self, row: Row) -> Option<Mix> {
        let (from, to) = (self.node(row, "from"), self.node(row, "to"));
        Some(Mix {
            row: row.index,
            from: from?,
            to: to?,
            train_type: row.get("type")?,
            share: row.get("share")?,
            forward: row.get("forward").unwrap_or(0.5),
        })
    }

    /// Only a warning here, so that shares can be edited one at a time. The flow engine refuses them.
    fn shares_sum_to_one(&mut self) {
        self.warnings.extend(self.input.unbalanced_shares());
    }

    fn type_time(&mut self, row: Row) {
        let Some((place, time)) = self.place(row).zip(row.get::<Seconds>("time")) else { return };
        self.input.type_times.insert((row.name("type"), place), time);
        if let Place::Link(link) = place {
            self.input.type_times.entry((row.name("type"), Place::Link(link.reversed()))).or_insert(time);
        }
    }
}

impl crate::model::input::Input {
    /// The corridors whose shares in `mix` do not sum to 1.
    pub fn unbalanced_shares(&self) -> Vec<crate::error::Problem> {
        let mut sums = BTreeMap::new();
        for mix in &self.mix {
            sums.entry((mix.from, mix.to)).or_insert((mix.row, 0.0)).1 += mix.share;
        }
        let wrong = sums.into_iter().filter(|(_, (_, sum)): &(_, (_, f64))| (sum - 1.0).abs() > 0.0101);
        wrong
            .map(|((from, to), (row, sum))| {
                let (from, to) = (&self.network.nodes[from].id, &self.network.nodes[to].id);
                crate::error::Problem::new(format!("the shares from {from} to {to} sum to {}, not 1", decimal(sum, 4)))
                    .at(MIX.name, row)
                    .column("share")
                    .help("shares are fractions of all the corridor's trains")
            })
            .collect()
    }
}
