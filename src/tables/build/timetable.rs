//! The `timetable` table, with the nodes that trains only pass filled in.

use super::builder::Builder;
use crate::ids::Names;
use crate::railway::ids::{LinkId, NodeId, RouteId};
use crate::railway::time::Seconds;
use crate::railway::timetable::{Call, Train};
use crate::solvers::shortest_paths;
use crate::tables::columns::{NODES, SECTIONS, TIMETABLE, timetable};
use crate::tables::table::Row;
use rustc_hash::FxHashMap;

pub(super) const HALF_DAY: Seconds = Seconds(12 * 3600);

type KnownPaths = FxHashMap<(Option<RouteId>, NodeId, NodeId), Option<Vec<LinkId>>>;

impl Builder<'_> {
    pub(super) fn timetable(&mut self) {
        if !self.can_read(&TIMETABLE, &SECTIONS) || !self.tables.has(&NODES) {
            return;
        }
        let mut names = Names::default();
        let mut rows = Vec::<Vec<Row>>::new();
        for row in self.tables.rows(&TIMETABLE) {
            let train: usize = names.add(&row.name(timetable::TRAIN));
            rows.resize_with(names.list.len(), Vec::new);
            rows[train].push(row);
        }
        let mut known = KnownPaths::default();
        let mut calls = 0;
        for rows in &rows {
            let Some(train) = self.train(rows, &mut known) else { continue };
            calls += train.calls.len();
            if calls > self.most_calls {
                let message =
                    format!("a timetable may have at most {} calls, with the nodes that trains pass", self.most_calls);
                return self
                    .errors
                    .push(rows[0].problem(timetable::TRAIN, message).help("cut it down to the part that you study"));
            }
            self.railway.timetable.trains.push(train);
        }
    }

    fn train(&mut self, rows: &[Row], known: &mut KnownPaths) -> Option<Train> {
        let route = rows.iter().find_map(|row| row.get(timetable::ROUTE));
        let route_id = route.as_ref().and_then(|name| self.railway.network.route_ids.find(name));
        let mut train = Train {
            name: rows[0].name(timetable::TRAIN),
            route,
            extra: rows.iter().any(|row| row.or_default(timetable::EXTRA)),
            repeats: rows.iter().all(|row| row.get(timetable::REPEATS) != Some(false)),
            calls: Vec::with_capacity(rows.len()),
        };
        let mut days = Seconds::ZERO;
        for &row in rows {
            let before = train.calls.last().copied();
            let Some(call) = self.call(row, before.map(|call| call.departure), &mut days) else { continue };
            match before {
                Some(before) if before.node == call.node => {
                    train.calls.pop();
                    train.calls.push(Call { arrival: before.arrival, ..call });
                    continue;
                }
                Some(before) if self.railway.network.link_between(before.node, call.node).is_none() => {
                    let key = (route_id, before.node, call.node);
                    match known.entry(key).or_insert_with(|| self.passed_links(key)) {
                        Some(path) => train.calls.extend(self.passes(path, before.departure, call.arrival)),
                        None => {
                            _ = self.link(
                                row,
                                timetable::NODE,
                                &format!("train {} goes", train.name),
                                before.node,
                                call.node,
                            )
                        }
                    }
                }
                _ => {}
            }
            train.calls.push(call);
            if train.calls.len() > self.most_calls {
                break;
            }
        }
        (!train.calls.is_empty()).then_some(train)
    }

    /// Reads one call. A step back of over twelve hours is midnight, and adds a day to `days`.
    fn call(&mut self, row: Row, mut latest: Option<Seconds>, days: &mut Seconds) -> Option<Call> {
        let node = self.node(row, timetable::NODE)?;
        let arrival = row.get(timetable::ARRIVAL);
        let departure = row.get(timetable::DEPARTURE);
        let (Some(arrival), Some(departure)) = (arrival.or(departure), departure.or(arrival)) else {
            let help = "give a time, or leave out a node that the train only passes";
            self.errors.push(row.problem(timetable::ARRIVAL, "arrival and departure are both blank").help(help));
            return None;
        };
        let mut times = [arrival, departure];
        for (time, column) in times.iter_mut().zip([timetable::ARRIVAL, timetable::DEPARTURE]) {
            let before = latest.unwrap_or(*time);
            if before - (*time + *days) > HALF_DAY && *time < Seconds::DAY {
                *days += Seconds::DAY;
                let message = format!(
                    "train {} passes midnight: {} is read as the next day",
                    row.name(timetable::TRAIN),
                    time.clock()
                );
                self.warnings.push(row.problem(column, message));
            }
            *time += *days;
            if *time < before {
                let message = format!(
                    "train {} goes back from {} to {}",
                    row.name(timetable::TRAIN),
                    before.clock(),
                    time.clock()
                );
                self.errors.push(row.problem(column, message).help("list a train's rows in running order"));
                return None;
            }
            latest = Some(*time);
        }
        Some(Call { node, arrival: times[0], departure: times[1] })
    }

    /// The way between two calls: along the train's route if it leads there, else the shortest.
    fn passed_links(&self, (route, from, to): (Option<RouteId>, NodeId, NodeId)) -> Option<Vec<LinkId>> {
        let network = &self.railway.network;
        let along_route = route.and_then(|route| {
            let stops = &network.routes[route].stops;
            let first = stops.iter().position(|stop| stop.node == from)?;
            let end = first + stops[first..].iter().position(|stop| stop.node == to)?;
            let start = stops[..end].iter().rposition(|stop| stop.node == from)?;
            stops[start + 1..=end].iter().map(|stop| stop.link).collect()
        });
        along_route.or_else(|| shortest_paths::shortest(network, from, to))
    }

    /// Passing times in proportion to distance.
    fn passes(&self, path: &[LinkId], departure: Seconds, arrival: Seconds) -> Vec<Call> {
        let links = &self.railway.network.links;
        let length = |link: LinkId| if links[link].linking { 1e-9 } else { links[link].km.unwrap_or(1.0).max(1e-6) };
        let total = path.iter().map(|&link| length(link)).sum::<f64>();
        let mut covered = 0.0;
        let pass = |&link: &LinkId| {
            covered += length(link);
            let time = departure + Seconds(((arrival - departure).as_f64() * covered / total).round() as i64);
            Call { node: links[link].to, arrival: time, departure: time }
        };
        path[..path.len() - 1].iter().map(pass).collect()
    }
}
