//! The tables that shape one kind of study: closures, intervals, corridors, mix and type times.

use super::builder::Builder;
use super::timetable::HALF_DAY;
use crate::error::Problem;
use crate::ids::Name;
use crate::railway::Railway;
use crate::railway::closures::{Closure, Place};
use crate::railway::demand::{Corridor, Interval, Mix, RouteEvent};
use crate::railway::network::Event;
use crate::railway::time::Seconds;
use crate::tables::columns::{
    CLOSURES, CORRIDORS, INTERVALS, MIX, NODES, ROUTE_STOPS, ROUTES, TYPE_TIMES, closures, corridors, intervals, mix,
    type_times,
};
use crate::tables::spec::Column;
use crate::tables::table::Row;
use crate::words::{decimal, list};
use std::collections::BTreeMap;

impl Builder<'_> {
    pub(super) fn studies(&mut self) {
        let tables = self.tables;
        if self.can_read(&CLOSURES, &NODES) {
            self.railway.closures = tables.rows(&CLOSURES).filter_map(|row| self.closure(row)).collect();
        }
        if self.can_read(&INTERVALS, &ROUTE_STOPS) && tables.has(&ROUTES) {
            self.railway.intervals = tables.rows(&INTERVALS).filter_map(|row| self.interval(row)).collect();
        }
        if self.can_read(&CORRIDORS, &NODES) {
            self.railway.corridors = tables.rows(&CORRIDORS).filter_map(|row| self.corridor(row)).collect();
        }
        if self.can_read(&MIX, &NODES) {
            self.railway.mix = tables.rows(&MIX).filter_map(|row| self.mix(row)).collect();
            self.shares_sum_to_one();
        }
        if self.can_read(&TYPE_TIMES, &NODES) {
            for row in tables.rows(&TYPE_TIMES) {
                self.type_time(row);
            }
        }
    }

    fn closure(&mut self, row: Row) -> Option<Closure> {
        let place = self.place(row, closures::FROM, closures::TO)?;
        let (start, mut end): (Seconds, Seconds) = (row.get(closures::START)?, row.get(closures::END)?);
        if start - end > HALF_DAY {
            end += Seconds::DAY;
        }
        if end <= start {
            let message = format!("the closure starts at {} but ends at {}", start.clock(), end.clock());
            self.errors.push(row.problem(closures::END, message).help("end it later; hours may pass 24"));
        }
        Some(Closure { place, start, end })
    }

    fn route_event(
        &mut self,
        row: Row,
        (route_column, node_column, event_column): (Column<Name>, Column<Name>, Column<Event>),
    ) -> Option<RouteEvent> {
        let route = self.route(row, route_column);
        let node = self.node(row, node_column);
        let route = route?;
        let node = node?;
        let network = &self.railway.network;
        let stops = &network.routes[route].stops;
        let stop = stops.iter().position(|stop| stop.node == node);
        if stop.is_none() {
            let message = format!("route {} has no event at {}", row.name(route_column), row.name(node_column));
            let help = format!("it visits {}", list(stops.iter().map(|stop| &network.nodes[stop.node].id)));
            self.errors.push(row.problem(node_column, message).help(help));
        }
        Some(RouteEvent { route, stop: stop?, event: row.get(event_column)? })
    }

    fn interval(&mut self, row: Row) -> Option<Interval> {
        let first = (intervals::ROUTE_A, intervals::NODE_A, intervals::EVENT_A);
        let second = (intervals::ROUTE_B, intervals::NODE_B, intervals::EVENT_B);
        self.require_order(row, intervals::MIN, intervals::MAX);
        let mut blanks = vec![first.0.untyped(), first.1.untyped(), first.2.untyped()];
        blanks.retain(|&column| row.is_blank(column));
        if matches!(blanks.len(), 1 | 2) {
            let help = "fill route_a, node_a and event_a, or leave all three blank to count from minute 0";
            self.errors.push(row.problem(blanks[0], "the first event is only partly named").help(help));
        }
        let modulus = row.get(intervals::MODULUS);
        if modulus == Some(Seconds::ZERO) {
            self.errors
                .push(row.problem(intervals::MODULUS, "the modulus is zero").help("leave it blank for the cycle"));
        }
        let (from, to) = (self.route_event(row, first), self.route_event(row, second));
        Some(Interval {
            row: row.index,
            from,
            to: to?,
            min: row.get(intervals::MIN)?,
            max: row.get(intervals::MAX)?,
            modulus,
        })
    }

    fn corridor(&mut self, row: Row) -> Option<Corridor> {
        self.require_order(row, corridors::MIN_TRAINS, corridors::MAX_TRAINS);
        let from = self.node(row, corridors::FROM);
        let to = self.node(row, corridors::TO);
        let via = row.name(corridors::VIA);
        let via = via.split('|').map(str::trim).filter(|name| !name.is_empty());
        Some(Corridor {
            row: row.index,
            via: via.filter_map(|name| self.node_named(row, corridors::VIA, name)).collect(),
            from: from?,
            to: to?,
            min_trains: row.or_default(corridors::MIN_TRAINS),
            max_trains: row.get(corridors::MAX_TRAINS),
        })
    }

    fn mix(&mut self, row: Row) -> Option<Mix> {
        let (from, to) = (self.node(row, mix::FROM), self.node(row, mix::TO));
        Some(Mix {
            row: row.index,
            from: from?,
            to: to?,
            train_type: row.get(mix::TYPE)?,
            share: row.get(mix::SHARE)?,
            forward: row.get(mix::FORWARD).unwrap_or(0.5),
        })
    }

    /// Only a warning here, so that shares can be edited one at a time. Flow refuses them.
    fn shares_sum_to_one(&mut self) {
        self.warnings.extend(self.railway.unbalanced_shares());
    }

    fn type_time(&mut self, row: Row) {
        let Some((place, time)) = self.place(row, type_times::FROM, type_times::TO).zip(row.get(type_times::TIME))
        else {
            return;
        };
        self.railway.type_times.insert((row.name(type_times::TYPE), place), time);
        if let Place::Link(link) = place {
            self.railway.type_times.entry((row.name(type_times::TYPE), Place::Link(link.reversed()))).or_insert(time);
        }
    }
}

impl Railway {
    /// The corridors whose shares in `mix` do not sum to 1.
    pub fn unbalanced_shares(&self) -> Vec<Problem> {
        let mut sums = BTreeMap::new();
        for mix in &self.mix {
            sums.entry((mix.from, mix.to)).or_insert((mix.row, 0.0)).1 += mix.share;
        }
        let wrong = sums.into_iter().filter(|(_, (_, sum)): &(_, (_, f64))| (sum - 1.0).abs() > 0.0101);
        wrong
            .map(|((from, to), (row, sum))| {
                let (from, to) = (&self.network.nodes[from].id, &self.network.nodes[to].id);
                Problem::new(format!("the shares from {from} to {to} sum to {}, not 1", decimal(sum, 4)))
                    .at(MIX.name, row)
                    .column("share")
                    .help("shares are fractions of all the corridor's trains")
            })
            .collect()
    }
}
