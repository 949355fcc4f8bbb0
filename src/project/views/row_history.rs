//! Who changed some rows of a scenario, and when.

use super::history::minute;
use crate::error::Result;
use crate::page::document::OneTable;
use crate::page::table::{InputRows, Table, row};
use crate::project::store::file::Store;
use crate::project::store::scenarios::LogEntry;
use crate::table_named;
use crate::tables::diff::{Difference, differences};
use crate::tables::table::{self as input, Tables};
use crate::words::{capitalised, list};

/// The rows that are asked about, as a table of their own.
fn only(table: &input::Table, rows: &InputRows) -> Tables {
    let mut kept = input::Table::new(table.spec);
    for row in table.rows().filter(|row| rows.keys.contains(&row.key())) {
        kept.add_copy(row);
    }
    let mut tables = Tables::default();
    tables.put(kept);
    tables
}

/// `since` is the start of the run that the reader came from.
pub fn of(store: &Store, scenario: &str, rows: &InputRows, since: Option<&str>) -> Result<OneTable> {
    let mut changes: Vec<(LogEntry, String)> = Vec::new();
    store.walk_back(scenario, table_named(rows.table)?, |edit, before, after| {
        let mut found = differences(&before.map(|table| only(table, rows)).unwrap_or_default(), &only(after, rows));
        found.retain(|own| !["assumed", "observed"].contains(&own.column));
        let in_words = |own: &Difference| match (own.column, own.after.as_str()) {
            ("", "present") => format!("{} added", own.key),
            ("", _) => format!("{} removed", own.key),
            (column, _) => format!("{}: {column} {} → {}", own.key, or_blank(&own.before), or_blank(&own.after)),
        };
        match found.iter().all(|own| own.after == "present") {
            _ if found.is_empty() => {}
            true => changes.push((edit.clone(), edit.description.clone())),
            false => changes.push((edit.clone(), list(found.iter().map(in_words)))),
        }
    })?;
    let place = capitalised(&rows.place);
    let headline = match changes.first() {
        Some((last, what)) => {
            format!("{place} was last changed by {} on {}, at {} UTC: {what}", last.user, last.host, minute(&last.time))
        }
        None => format!("{place} is not in scenario {scenario}"),
    };
    let rows = changes.iter().map(|(edit, what)| {
        let is_later = since.is_some_and(|since| edit.time.as_str() > since);
        row![
            minute(&edit.time),
            &edit.user,
            &edit.scenario,
            format!("{}{what}", if is_later { "after the run: " } else { "" })
        ]
    });
    Ok(OneTable(
        headline,
        Table::new("Its changes, the latest first", &["time, UTC", "user", "scenario", "change"], rows),
    ))
}

fn or_blank(text: &str) -> &str {
    if text.is_empty() { "blank" } else { text }
}
