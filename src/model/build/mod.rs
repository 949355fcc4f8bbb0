//! Turns tables into an `Input`, and finds everything that is wrong with them.

mod blocks;
mod network;
mod studies;
mod timetable;
mod unlikely;

use super::ids::{LinkId, Names, NodeId, RouteId};
use super::input::{Input, Place};
use super::limits;
use super::network::Event;
use super::spec::{BLOCKING, Need, TIMETABLE, TableSpec};
use super::tables::{Row, Tables, Value};
use crate::error::{Error, Problem, Result};
use crate::words::{list, nearest};
use rustc_hash::{FxHashMap, FxHashSet};

impl Input {
    /// New tables as an input with its warnings, or every error in them.
    pub fn validate(tables: &Tables) -> Result<(Self, Vec<Problem>)> {
        refuse_too_many_trains(tables)?;
        let mut builder = Builder::build(tables, limits::CALLS)?;
        builder.unlikely_input();
        Ok((builder.input, builder.warnings.0))
    }

    /// Tables that were stored. An earlier release may have let them pass today's limits.
    pub fn new(tables: &Tables) -> Result<Self> {
        Builder::build(tables, usize::MAX).map(|builder| builder.input)
    }
}

fn refuse_too_many_trains(tables: &Tables) -> Result<()> {
    for spec in [&TIMETABLE, &BLOCKING] {
        let mut trains = FxHashSet::default();
        if let Some(row) =
            tables.rows(spec).find(|row| trains.insert(row.value("train")) && trains.len() > limits::TRAINS)
        {
            let message = format!("a timetable may have at most {} trains", limits::TRAINS);
            return Err(row.problem("train", message).help("cut it down to the part that you study").into());
        }
    }
    Ok(())
}

/// Errors or warnings. Past a number that nobody would read, more would only cost memory.
#[derive(Default)]
struct Problems(Vec<Problem>);

impl Problems {
    fn push(&mut self, problem: Problem) {
        if self.len() < 10_000 {
            self.0.push(problem);
        }
    }

    fn extend(&mut self, problems: impl IntoIterator<Item = Problem>) {
        problems.into_iter().for_each(|problem| self.push(problem));
    }

    fn len(&self) -> usize {
        self.0.len()
    }
}

struct Builder<'a> {
    tables: &'a Tables,
    input: Input,
    most_calls: usize,
    errors: Problems,
    warnings: Problems,
}

/// Looking for a near name is slow, and nobody reads this many errors.
const ERRORS_WITH_SUGGESTIONS: usize = 100;

impl<'a> Builder<'a> {
    fn build(tables: &'a Tables, most_calls: usize) -> Result<Self> {
        let mut builder = Self {
            tables,
            input: Input::default(),
            most_calls,
            errors: Problems::default(),
            warnings: Problems::default(),
        };
        builder.blanks_and_duplicates();
        builder.network();
        builder.timetable();
        builder.studies();
        builder.blocks();
        Error::unless_empty(std::mem::take(&mut builder.errors.0))?;
        Ok(builder)
    }

    fn blanks_and_duplicates(&mut self) {
        for table in self.tables.iter() {
            let spec = table.spec;
            let mut seen: FxHashMap<Vec<&Value>, usize> = FxHashMap::default();
            for row in table.rows() {
                for (column, value) in spec.columns.iter().zip(row.cells) {
                    if column.need == Need::Value && matches!(value, Value::Null) {
                        self.errors
                            .push(row.problem(column.name, "the cell is blank").help("this column needs a value"));
                    }
                }
                let key = || spec.key.iter().map(|column| row.value(column)).collect();
                if spec.unique && *seen.entry(key()).or_insert(row.index) != row.index {
                    let message = format!("duplicate key: {} is listed twice", row.key().join(" ").trim());
                    let help = format!("keep one row for each {}", list(spec.key));
                    self.errors.push(row.problem(spec.key[0], message).help(help));
                }
            }
        }
    }

    /// Whether a table has rows and the table that it refers to is there.
    fn can_read(&mut self, spec: &TableSpec, needs: &TableSpec) -> bool {
        if self.tables.has(spec) && !self.tables.has(needs) {
            let message = format!("the {} table refers to the {} table, which is missing", spec.name, needs.name);
            self.errors.push(Problem::new(message).help(format!("import {}.csv first, or with it", needs.name)));
            return false;
        }
        self.tables.has(spec)
    }

    fn unknown(&self, row: Row, column: &'static str, noun: &str, name: &str, known: &Names) -> Problem {
        let near = (self.errors.len() < ERRORS_WITH_SUGGESTIONS).then(|| nearest(name, known.iter())).flatten();
        let hint = near.map(|near| format!("did you mean {near}? If not, ")).unwrap_or_default();
        row.problem(column, format!("unknown {noun} {name}")).help(format!("{hint}add it to the {noun}s table"))
    }

    fn node_named(&mut self, row: Row, column: &'static str, name: &str) -> Option<NodeId> {
        let node = self.input.network.node_ids.find(name);
        if node.is_none() {
            self.errors.push(self.unknown(row, column, "node", name, &self.input.network.node_ids));
        }
        node
    }

    fn node(&mut self, row: Row, column: &'static str) -> Option<NodeId> {
        self.node_named(row, column, &row.get::<super::ids::Name>(column)?)
    }

    fn route(&mut self, row: Row, column: &'static str) -> Option<RouteId> {
        let name: super::ids::Name = row.get(column)?;
        let route = self.input.network.route_ids.find(&name);
        if route.is_none() {
            self.errors.push(self.unknown(row, column, "route", &name, &self.input.network.route_ids));
        }
        route
    }

    /// The link between two nodes. `mover` starts the error, as in "route P4N goes".
    fn link(&mut self, row: Row, column: &'static str, mover: &str, from: NodeId, to: NodeId) -> Option<LinkId> {
        let network = &self.input.network;
        let link = network.link_between(from, to);
        if link.is_none() {
            let (from, to) = (&network.nodes[from], &network.nodes[to]);
            let neighbours = list(from.links.iter().map(|&link| &network.nodes[network.links[link].to].id));
            let message = format!("{mover} from {} to {}, but no section joins them", from.id, to.id);
            self.errors.push(row.problem(column, message).help(format!("{} adjoins {neighbours}", from.id)));
        }
        link
    }

    /// The section that `from` and `to` name, or with `to` blank the node.
    fn place(&mut self, row: Row) -> Option<Place> {
        let (from, to) = (self.node(row, "from"), self.node(row, "to"));
        if *row.value("to") == Value::Null {
            return from.map(Place::Node);
        }
        self.link(row, "to", "the row goes", from?, to?).map(Place::Link)
    }

    fn require_order<T: super::tables::Field + PartialOrd>(&mut self, row: Row, low: &'static str, high: &'static str) {
        if row.get::<T>(low).zip(row.get::<T>(high)).is_some_and(|(low, high)| low > high) {
            let written = |column| row.spec.position(column).map(|at| row.written(at)).unwrap_or_default();
            let message = format!("{low} {} is above {high} {}", written(low), written(high));
            self.errors.push(row.problem(low, message).help(format!("lower {low}, or raise {high}")));
        }
    }
}

fn event(row: Row, column: &str) -> Option<Event> {
    row.get::<String>(column).map(|word| if word == "arrival" { Event::Arrival } else { Event::Departure })
}
