//! Where a value of a node or a section came from. A row's `assumed` and `observed` cells each list columns.

use super::tables::{Field, Row, Table, Value};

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

/// The columns that a cell lists.
pub fn listed(marks: &str) -> impl Iterator<Item = &str> {
    marks.split([' ', ',', ';', '|']).filter(|word| !word.is_empty())
}

pub fn lists(marks: Option<&str>, column: &str) -> bool {
    listed(marks.unwrap_or_default()).any(|word| word == column)
}

/// None for a blank cell.
pub fn source_of(row: Row, column: &str) -> Option<Source> {
    let marked = |marks| row.spec.position(marks).is_some() && lists(Some(&row.name(marks)), column);
    match (marked("assumed"), marked("observed")) {
        _ if *row.value(column) == Value::Null => None,
        (true, _) => Some(Source::Assumed),
        (_, true) => Some(Source::Observed),
        _ => Some(Source::Given),
    }
}

/// The cell that lists those of the columns that have one source.
pub fn marks(columns: &[(&str, Source)], wanted: Source) -> Value {
    joined(columns.iter().filter(|(_, source)| *source == wanted).map(|(column, _)| *column))
}

fn joined<'a>(columns: impl Iterator<Item = &'a str>) -> Value {
    Some(columns.collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty()).to_value()
}

/// Takes a column out of both lists, so that its value counts as given.
pub fn mark_as_given(table: &mut Table, row: usize, column: &str) {
    let spec = table.spec;
    for list in ["assumed", "observed"].into_iter().filter(|list| spec.position(list).is_some()) {
        let marks = table.row(row).name(list);
        if list != column && lists(Some(&marks), column) {
            table.set(row, list, joined(listed(&marks).filter(|word| *word != column)));
        }
    }
}
