//! Recognising a table by its name or its columns.

use crate::model::results;
use crate::model::spec::{self, Need, TableSpec};

/// How far down a header may lie, below titles and empty rows.
pub const SEARCHED_ROWS: usize = 50;

/// Drops case, spacing and punctuation.
pub fn plain(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub fn column_of(spec: &TableSpec, heading: &str) -> Option<usize> {
    let heading = plain(heading);
    spec.column_names().position(|name| plain(name) == heading)
}

pub fn known_columns<'a>(headings: impl Iterator<Item = &'a str>) -> usize {
    headings.take(200).filter(|heading| spec::ALL.iter().any(|spec| column_of(spec, heading).is_some())).count()
}

pub fn table_named(name: &str) -> Option<&'static TableSpec> {
    spec::ALL.into_iter().find(|spec| plain(spec.name) == plain(name))
}

/// An export of a run holds these beside its input.
pub fn is_result_table(name: &str) -> bool {
    results::layouts().any(|layout| plain(layout.table) == plain(name))
}

pub fn missing_columns(spec: &'static TableSpec, headings: &[String]) -> Vec<&'static str> {
    let needed = spec.columns.iter().enumerate().filter(|(_, column)| column.need != Need::Optional);
    let absent = |at: usize| !headings.iter().any(|heading| column_of(spec, heading) == Some(at));
    needed.filter(|&(at, _)| absent(at)).map(|(_, column)| column.name).collect()
}

pub fn matching_columns(spec: &TableSpec, headings: &[String]) -> usize {
    headings.iter().filter(|heading| column_of(spec, heading).is_some()).count()
}

/// The tables that fit a header best. More than one means that it is ambiguous.
pub fn tables_fitting(headings: &[String]) -> Vec<&'static TableSpec> {
    let filled = headings.iter().filter(|heading| !heading.is_empty()).count();
    let fits = |spec: &&'static TableSpec| {
        missing_columns(spec, headings).is_empty() && matching_columns(spec, headings) * 2 > filled
    };
    let fitting: Vec<_> = spec::ALL.into_iter().filter(fits).collect();
    let best = fitting.iter().map(|spec| matching_columns(spec, headings)).max();
    fitting.into_iter().filter(|spec| Some(matching_columns(spec, headings)) == best).collect()
}
