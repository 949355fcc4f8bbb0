//! Where a value of a node or a section came from. A row's `assumed`, `observed` and `mapped` cells each list columns.

use super::columns::{NODES, SECTIONS, nodes, sections};
use super::spec::{AnyColumn, Column};
use super::table::{Row, Table};
use super::value::Value;
use crate::ids::Name;
use crate::railway::network::{listed, lists};
use crate::tables::table::Tables;

/// From the weakest to the strongest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// A default, or a gap that was filled.
    #[default]
    Assumed,
    /// A timetable needs it.
    Observed,
    /// OpenStreetMap shows it.
    Mapped,
    /// The user said so.
    Given,
}

/// A table's columns of marks, if it has them.
fn mark_columns(table: &str) -> &'static [(Column<Name>, Source)] {
    match table {
        _ if table == NODES.name => {
            &[(nodes::ASSUMED, Source::Assumed), (nodes::OBSERVED, Source::Observed), (nodes::MAPPED, Source::Mapped)]
        }
        _ if table == SECTIONS.name => &[
            (sections::ASSUMED, Source::Assumed),
            (sections::OBSERVED, Source::Observed),
            (sections::MAPPED, Source::Mapped),
        ],
        _ => &[],
    }
}

pub fn holds_marks<T>(column: Column<T>) -> bool {
    mark_columns(column.table).iter().any(|(marks, _)| *marks == column)
}

/// Whether any of a row's values is marked.
pub fn was_inferred(row: Row) -> bool {
    mark_columns(row.spec.name).iter().any(|&(marks, _)| !row.is_blank(marks))
}

/// None for a blank cell.
pub fn source_of<T>(row: Row, column: Column<T>) -> Option<Source> {
    let marked = mark_columns(column.table).iter().find(|&&(marks, _)| lists(Some(&row.name(marks)), column.name));
    (!row.is_blank(column)).then(|| marked.map_or(Source::Given, |&(_, source)| source))
}

/// Appends a row whose cells each have a source, and lists those that are not given.
pub fn add_marked(table: &mut Table, cells: Vec<((AnyColumn, Value), Source)>) {
    let with_source = |wanted: Source| {
        let own = cells.iter().filter(|((_, value), source)| *source == wanted && *value != Value::Null);
        joined(own.map(|((column, _), _)| column.name))
    };
    let marks: Vec<_> =
        mark_columns(table.spec.name).iter().map(|&(marks, source)| marks.is(with_source(source))).collect();
    table.add(cells.into_iter().map(|(cell, _)| cell).chain(marks));
}

fn joined<'a>(columns: impl Iterator<Item = &'a str>) -> Option<Name> {
    let text = columns.collect::<Vec<_>>().join(" ");
    (!text.is_empty()).then(|| text.into())
}

/// Lists a column under its source alone. One that is given is in no list.
pub fn mark<T>(table: &mut Table, row: usize, column: Column<T>, source: Source) {
    for &(list, own) in mark_columns(column.table) {
        let marks = table.row(row).name(list);
        if list != column && lists(Some(&marks), column.name) != (own == source) {
            let others = listed(&marks).filter(|word| *word != column.name);
            table.set(row, list, joined(others.chain((own == source).then_some(column.name))));
        }
    }
}

/// What OpenStreetMap's licence asks of anything that is made from it.
pub const MAP_CREDIT: &str = "Track © OpenStreetMap contributors, under the ODbL (openstreetmap.org/copyright)";

impl Tables {
    /// None unless some value came from a map.
    pub(crate) fn map_credit(&self) -> Option<&'static str> {
        let has_marks = |column: Column<Name>| self.rows_with(column).any(|row| !row.is_blank(column));
        (has_marks(nodes::MAPPED) || has_marks(sections::MAPPED)).then_some(MAP_CREDIT)
    }
}
