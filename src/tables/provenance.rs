//! Where a value of a node or a section came from. A row's `assumed` and `observed` cells each list columns.

use super::columns::{NODES, SECTIONS, nodes, sections};
use super::spec::{AnyColumn, Column};
use super::table::{Row, Table};
use super::value::Value;
use crate::ids::Name;
use crate::railway::network::{listed, lists};

/// From the weakest to the strongest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// A default, or a gap that was filled.
    #[default]
    Assumed,
    /// A timetable needs it.
    Observed,
    /// The user said so.
    Given,
}

/// A table's `assumed` and `observed` columns, if it has them.
fn mark_columns(table: &str) -> &'static [(Column<Name>, Source)] {
    match table {
        _ if table == NODES.name => &[(nodes::ASSUMED, Source::Assumed), (nodes::OBSERVED, Source::Observed)],
        _ if table == SECTIONS.name => &[(sections::ASSUMED, Source::Assumed), (sections::OBSERVED, Source::Observed)],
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

/// Takes a column out of both lists, so that its value counts as given.
pub fn mark_as_given<T>(table: &mut Table, row: usize, column: Column<T>) {
    for &(list, _) in mark_columns(column.table) {
        let marks = table.row(row).name(list);
        if list != column && lists(Some(&marks), column.name) {
            table.set(row, list, joined(listed(&marks).filter(|word| *word != column.name)));
        }
    }
}
