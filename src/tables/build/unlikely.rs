//! Input that is valid, but that no railway has. It is nearly always a slip, or another unit.

use super::builder::Builder;
use crate::error::Problem;
use crate::ids::{Name, Names};
use crate::railway::network::NodeKind;
use crate::railway::time::Seconds;
use crate::tables::columns::{
    self, conflicts, headways, junctions, line_blocks, nodes, route_stops, routes, sections, train_types, turnarounds,
    type_times,
};
use crate::tables::references::{self, distinct, loosely};
use crate::tables::spec::AnyColumn;
use crate::tables::table::Row;
use crate::tables::value::{Kind, Value};
use crate::words::{count, list};
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

const MINUTE: f64 = 60.0;
const HOUR: f64 = 3600.0;
const FASTEST_KMH: f64 = 600.0;

/// A column, its unit, and the values that railways have. Times are in seconds. Zero is usual where a range starts below 1.
static USUAL: [(AnyColumn, &str, RangeInclusive<f64>); 30] = [
    (nodes::TRACKS.untyped(), "tracks", 0.0..=100.0),
    (nodes::DWELL.untyped(), "", 0.0..=6.0 * HOUR),
    (nodes::CROSSING.untyped(), "", 0.0..=30.0 * MINUTE),
    (nodes::LENGTH.untyped(), "m", 20.0..=7500.0),
    (nodes::ARRIVAL_GAP.untyped(), "", 0.0..=30.0 * MINUTE),
    (nodes::REOCCUPATION.untyped(), "", 0.0..=30.0 * MINUTE),
    (nodes::FLAT_MARGIN.untyped(), "", 0.0..=30.0 * MINUTE),
    (sections::FOLLOWING.untyped(), "", 20.0..=2.0 * HOUR),
    (sections::BLOCK_MARGIN.untyped(), "", 0.0..=30.0 * MINUTE),
    (headways::HEADWAY.untyped(), "", 20.0..=2.0 * HOUR),
    (junctions::MARGIN.untyped(), "", 0.0..=30.0 * MINUTE),
    (sections::TRACKS.untyped(), "tracks", 1.0..=12.0),
    (sections::KM.untyped(), "km", 0.0..=1200.0),
    (sections::SPEED.untyped(), "km/h", 3.0..=FASTEST_KMH),
    (sections::HEADWAY.untyped(), "", 20.0..=HOUR),
    (sections::BUFFER.untyped(), "", 0.0..=20.0 * MINUTE),
    (sections::CAPACITY.untyped(), "trains an hour", 0.0..=200.0),
    (routes::PER_HOUR.untyped(), "trains an hour", 0.0..=60.0),
    (route_stops::RUN.untyped(), "", 0.0..=12.0 * HOUR),
    (route_stops::MIN_DWELL.untyped(), "", 0.0..=12.0 * HOUR),
    (conflicts::SEPARATION.untyped(), "", 0.0..=45.0 * MINUTE),
    (train_types::SPEED.untyped(), "km/h", 10.0..=FASTEST_KMH),
    (train_types::LENGTH.untyped(), "m", 8.0..=7500.0),
    (train_types::MEAN_DELAY.untyped(), "", 0.0..=3.0 * HOUR),
    (train_types::BRAKE.untyped(), "", 0.0..=15.0 * MINUTE),
    (train_types::ACCELERATE.untyped(), "", 0.0..=15.0 * MINUTE),
    (type_times::TIME.untyped(), "", 0.0..=12.0 * HOUR),
    (turnarounds::MINIMUM.untyped(), "", 0.0..=24.0 * HOUR),
    (line_blocks::RUN.untyped(), "", 0.0..=12.0 * HOUR),
    (line_blocks::SEPARATION.untyped(), "", 0.0..=HOUR),
];

impl Builder<'_> {
    pub(super) fn unlikely_input(&mut self) {
        for (column, unit, usual) in &USUAL {
            self.unusual_values(*column, unit, usual);
        }
        self.impossible_speeds();
        self.near_misses();
        self.stray_last_node();
        self.warnings.extend(self.railway.split_at_midnight().map(Problem::new));
    }

    fn unusual_values(&mut self, column: AnyColumn, unit: &str, usual: &RangeInclusive<f64>) {
        let Some(spec) = columns::named(column.table) else { return };
        let is_time = spec.columns[column.at].kind == Kind::Duration;
        let in_words = |value: f64| if is_time { Seconds(value as i64).to_string() } else { format!("{value} {unit}") };
        let value_of = |row: Row| match *row.value(column) {
            Value::Int(number) => Some(number as f64),
            Value::Real(number) => Some(number),
            _ => None,
        };
        let counts = |row: &Row| column != sections::HEADWAY || self.has_headway(*row);
        let mut unusual = self
            .tables
            .rows(spec)
            .filter_map(|row| Some((row, value_of(row).filter(|own| !usual.contains(own))?)))
            .filter(|(row, _)| counts(row));
        let Some((first, value)) = unusual.next() else { return };
        let others = Some(unusual.count())
            .filter(|&others| others > 0)
            .map(|others| format!(" ({} more like it)", count(others, "row")));
        let message = format!("no railway has a {} of {}{}", column.name, in_words(value), others.unwrap_or_default());
        let help = format!(
            "it is used as it is; {} to {} is usual, so check its unit",
            in_words(*usual.start()),
            in_words(*usual.end())
        );
        self.warnings.push(first.problem(column, message).help(help));
    }

    /// A linking line has none, and single track needs none.
    fn has_headway(&self, row: Row) -> bool {
        let network = &self.railway.network;
        let is_boundary = |end| {
            network
                .node_ids
                .find::<usize>(&row.name(end))
                .is_some_and(|node| network.nodes[node].kind == NodeKind::Boundary)
        };
        row.get(sections::HEADWAY) != Some(Seconds::ZERO)
            || !(row.get(sections::TRACKS) == Some(1) || is_boundary(sections::FROM) || is_boundary(sections::TO))
    }

    fn impossible_speeds(&mut self) {
        let network = &self.railway.network;
        let mut too_fast = Vec::new();
        for route in &network.routes {
            too_fast.extend(route.stops.iter().find_map(|stop| {
                let link = stop.link.filter(|&link| !network.links[link].linking)?;
                // Timetables round to the minute.
                let is_too_fast = Seconds::to_run(network.links[link].km?, FASTEST_KMH) > stop.run + Seconds::MINUTE;
                is_too_fast.then(|| format!("{} on {}", route.name, network.arc_name(link)))
            }));
        }
        if !too_fast.is_empty() {
            let message = format!("no train runs at over {FASTEST_KMH} km/h, as {} would", list(too_fast));
            self.warnings.push(Problem::new(message).help("check the units of run and km"));
        }
    }

    /// A total or a footnote under the table would pass for a node.
    fn stray_last_node(&mut self) {
        let Some((last, others)) = self.railway.network.nodes.split_last() else { return };
        if last.links.is_empty() && !others.is_empty() && others.iter().all(|node| !node.links.is_empty()) {
            let problem = Problem::new(format!("no section leads to {}, the last node", last.id));
            self.warnings
                .push(problem.at(columns::NODES.name, others.len()).help("if it is a total or a note, remove it"));
        }
    }

    /// No table need list these names, so a slip of the shift key would quietly make two things of one.
    fn near_misses(&mut self) {
        let mut types = Names::default();
        for references in &references::ALL {
            let known = references.known(self.tables);
            for &column in references.lenient {
                for (name, _) in distinct(self.tables, column) {
                    match known.meant_by(&name) {
                        Some(meant) => {
                            let message = format!(
                                "{name} in {} is not the {} {meant}, and gets none of its values",
                                column.table, references.noun
                            );
                            self.warnings.push(Problem::new(message).help("spell them alike"));
                        }
                        None if column.name == "type" => _ = types.add::<usize>(&name),
                        None => {}
                    }
                }
            }
        }
        let railway = &self.railway;
        let trains: Vec<Name> = railway.timetable.trains.iter().map(|train| train.name.clone()).collect();
        let zones: Vec<Name> = railway.zones.iter().map(|zone| zone.name.clone()).collect();
        let lines: Vec<Name> = railway.lines.lines.iter().map(|line| line.name.clone()).collect();
        let lists = [
            &types.list,
            &trains,
            &zones,
            &lines,
            &railway.blocking.trains.list,
            &railway.blocking.resources.list,
            &railway.lines.blocks.list,
        ];
        self.warnings.extend(lists.into_iter().flat_map(|names| look_alikes(names)));
    }
}

fn look_alikes(names: &[Name]) -> Vec<Problem> {
    // Here punctuation does tell names apart, as in W1-2 and W12.
    let spelling =
        |name: &str| (loosely(name), name.replace(|letter: char| letter.is_alphanumeric() || letter == ' ', ""));
    let mut seen = FxHashMap::default();
    let twins = names.iter().filter_map(|name| Some((seen.insert(spelling(name), name)?, name)));
    let warning = |(first, second)| {
        Problem::new(format!("{first} and {second} differ only in case, accents or spaces, and count as two"))
    };
    twins.take(20).map(warning).collect()
}
