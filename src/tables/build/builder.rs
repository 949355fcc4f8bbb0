//! What reading every table needs: the problems so far, and finding what a cell names.

use crate::error::Problem;
use crate::ids::{Name, Names};
use crate::railway::Railway;
use crate::railway::closures::Place;
use crate::railway::ids::{LinkId, NodeId, RouteId};
use crate::tables::spec::{Column, Need, TableSpec};
use crate::tables::table::{Row, Tables};
use crate::tables::value::{Field, Value};
use crate::words::{list, nearest};
use rustc_hash::FxHashMap;

/// Errors or warnings. Past a number that nobody would read, more would only cost memory.
#[derive(Default)]
pub struct Problems(pub Vec<Problem>);

impl Problems {
    pub fn push(&mut self, problem: Problem) {
        if self.len() < 10_000 {
            self.0.push(problem);
        }
    }

    pub fn extend(&mut self, problems: impl IntoIterator<Item = Problem>) {
        for problem in problems {
            self.push(problem);
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

pub struct Builder<'a> {
    pub tables: &'a Tables,
    pub railway: Railway,
    pub most_calls: usize,
    pub errors: Problems,
    pub warnings: Problems,
}

/// Looking for a near name is slow, and nobody reads this many errors.
pub const ERRORS_WITH_SUGGESTIONS: usize = 100;

impl<'a> Builder<'a> {
    pub fn blanks_and_duplicates(&mut self) {
        for table in self.tables.iter() {
            let spec = table.spec;
            let required: Vec<_> =
                spec.all_columns().filter(|column| spec.columns[column.at].need == Need::Value).collect();
            let key_columns: Vec<_> = spec.key_columns().collect();
            let mut seen: FxHashMap<Vec<&Value>, usize> = FxHashMap::default();
            for row in table.rows() {
                for &column in &required {
                    if row.is_blank(column) {
                        self.errors.push(row.problem(column, "the cell is blank").help("this column needs a value"));
                    }
                }
                let key = || key_columns.iter().map(|&column| row.value(column)).collect();
                if spec.unique && *seen.entry(key()).or_insert(row.index) != row.index {
                    let message = format!("duplicate key: {} is listed twice", row.key().join(" ").trim());
                    let help = format!("keep one row for each {}", list(spec.key));
                    self.errors.push(row.problem(key_columns[0], message).help(help));
                }
            }
        }
    }

    /// Whether a table has rows and the table that it refers to is there.
    pub fn can_read(&mut self, spec: &TableSpec, needs: &TableSpec) -> bool {
        if self.tables.has(spec) && !self.tables.has(needs) {
            let message = format!("the {} table refers to the {} table, which is missing", spec.name, needs.name);
            self.errors.push(Problem::new(message).help(format!("import {}.csv first, or with it", needs.name)));
            return false;
        }
        self.tables.has(spec)
    }

    pub fn unknown(&self, row: Row, column: Column<Name>, noun: &str, name: &str, known: &Names) -> Problem {
        let near = (self.errors.len() < ERRORS_WITH_SUGGESTIONS).then(|| nearest(name, known.iter())).flatten();
        let hint = near.map(|near| format!("did you mean {near}? If not, ")).unwrap_or_default();
        row.problem(column, format!("unknown {noun} {name}")).help(format!("{hint}add it to the {noun}s table"))
    }

    pub fn node_named(&mut self, row: Row, column: Column<Name>, name: &str) -> Option<NodeId> {
        let node = self.railway.network.node_ids.find(name);
        if node.is_none() {
            self.errors.push(self.unknown(row, column, "node", name, &self.railway.network.node_ids));
        }
        node
    }

    pub fn node(&mut self, row: Row, column: Column<Name>) -> Option<NodeId> {
        self.node_named(row, column, &row.get(column)?)
    }

    pub fn route(&mut self, row: Row, column: Column<Name>) -> Option<RouteId> {
        let name: Name = row.get(column)?;
        let route = self.railway.network.route_ids.find(&name);
        if route.is_none() {
            self.errors.push(self.unknown(row, column, "route", &name, &self.railway.network.route_ids));
        }
        route
    }

    /// The link between two nodes. `mover` starts the error, as in "route P4N goes".
    pub fn link(&mut self, row: Row, column: Column<Name>, mover: &str, from: NodeId, to: NodeId) -> Option<LinkId> {
        let network = &self.railway.network;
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
    pub fn place(&mut self, row: Row, from_column: Column<Name>, to_column: Column<Name>) -> Option<Place> {
        let from = self.node(row, from_column);
        let to = self.node(row, to_column);
        if row.is_blank(to_column) {
            return from.map(Place::Node);
        }
        self.link(row, to_column, "the row goes", from?, to?).map(Place::Link)
    }

    pub fn require_order<T: Field + PartialOrd>(&mut self, row: Row, low: Column<T>, high: Column<T>) {
        if row.get(low).zip(row.get(high)).is_some_and(|(low, high)| low > high) {
            let message =
                format!("{} {} is above {} {}", low.name, row.written(low.at), high.name, row.written(high.at));
            self.errors.push(row.problem(low, message).help(format!("lower {}, or raise {}", low.name, high.name)));
        }
    }
}
