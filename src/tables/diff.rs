//! What differs between two sets of input tables.

use super::columns;
use super::table::{Row, Table, Tables};
use rustc_hash::FxHashMap;

/// One cell or row that differs between two sets of tables.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The table's name.
    pub table: &'static str,
    /// The row's key values.
    pub key: String,
    /// Blank where a whole row was added or removed.
    pub column: &'static str,
    /// The cell's text, or for a row `present` or `absent`.
    pub before: String,
    /// The same in the other set.
    pub after: String,
}

pub fn differences(before: &Tables, after: &Tables) -> Vec<Difference> {
    let pairs = columns::ALL.iter().copied().map(|spec| (before.get(spec), after.get(spec)));
    pairs.filter(|(old, new)| old.hash() != new.hash()).flat_map(|(old, new)| table_differences(&old, &new)).collect()
}

/// Rows by key. Rows that share a key are told apart by their order.
fn keyed(table: &Table) -> Vec<((Vec<String>, usize), Row<'_>)> {
    let mut seen: FxHashMap<Vec<String>, usize> = FxHashMap::default();
    let numbered = |row: Row<'_>| {
        let count = seen.entry(row.key()).or_default();
        *count += 1;
        (row.key(), *count)
    };
    table.rows().map(numbered).zip(table.rows()).collect()
}

fn table_differences(old: &Table, new: &Table) -> Vec<Difference> {
    let spec = old.spec;
    let difference = |row: Row, column, before: &str, after: &str| Difference {
        table: spec.name,
        key: row.key().join(" ").trim().into(),
        column,
        before: before.into(),
        after: after.into(),
    };
    let mut unmatched: FxHashMap<_, _> = keyed(new).into_iter().collect();
    let mut found = Vec::new();
    for (key, row) in keyed(old) {
        let Some(other) = unmatched.remove(&key) else {
            found.push(difference(row, "", "present", "absent"));
            continue;
        };
        for (at, column) in spec.columns.iter().enumerate().filter(|&(at, _)| row.cells[at] != other.cells[at]) {
            found.push(difference(row, column.name, &row.written(at), &other.written(at)));
        }
    }
    let mut added: Vec<Row> = unmatched.into_values().collect();
    added.sort_by_key(|row| row.index);
    found.extend(added.into_iter().map(|row| difference(row, "", "absent", "present")));
    if found.is_empty() {
        found.push(Difference { key: "all rows".into(), ..difference(old.row(0), "", "one order", "another order") });
    }
    found
}
