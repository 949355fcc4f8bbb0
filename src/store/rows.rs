//! Sealed rows of input and result tables, in and out.

use super::Project;
use crate::error::Result;
use crate::model::ids::Interner;
use crate::model::results::Layout;
use crate::model::spec::{Kind, TableSpec};
use crate::model::tables::{Value, feed_row};
use rusqlite::types::{ToSql, ToSqlOutput, ValueRef};

impl ToSql for Value {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(ToSqlOutput::Borrowed(match self {
            Self::Null => ValueRef::Null,
            Self::Text(text) => ValueRef::Text(text.as_bytes()),
            Self::Int(number) => ValueRef::Integer(*number),
            Self::Real(number) => ValueRef::Real(*number),
        }))
    }
}

/// A table in the file. Its names come from the program, never from a user.
pub struct Stored {
    pub table: &'static str,
    /// The column that says whose rows they are.
    owner: &'static str,
    columns: Vec<String>,
}

impl Stored {
    pub fn input(spec: &TableSpec) -> Self {
        let column = |column: &crate::model::spec::Column| match (column.name, column.kind) {
            ("from" | "to", _) => format!("{}_node", column.name),
            (name, Kind::Duration | Kind::Clock) => format!("{name}_s"),
            (name, _) => name.into(),
        };
        Self { table: spec.name, owner: "version", columns: spec.columns.iter().map(column).collect() }
    }

    pub fn result(layout: &Layout) -> Self {
        Self { table: layout.table, owner: "run", columns: layout.columns.iter().map(|&name| name.into()).collect() }
    }

    fn column_list(&self) -> String {
        self.columns.iter().map(|name| format!("\"{name}\"")).collect::<Vec<_>>().join(", ")
    }

    fn seal(&self, owner: i64, row: i64, cells: &[Value], bytes: &mut Vec<u8>) -> i64 {
        bytes.clear();
        feed_row(self.columns.iter().map(String::as_str), cells, bytes);
        xxhash_rust::xxh3::xxh3_64_with_seed(bytes, ((owner as u64) << 32) ^ row as u64) as i64
    }
}

impl Project {
    /// Appends rows after the `before` that are there.
    pub(super) fn insert_rows(&self, stored: &Stored, owner: i64, before: i64, cells: &[Value]) -> Result<()> {
        // Many rows to a statement halve the time that big tables take. OR FAIL spares SQLite a journal
        // for each statement; an error still rolls the whole transaction back.
        const ROWS_AT_ONCE: usize = 32;
        let width = stored.columns.len();
        let prepare = |rows: usize| {
            let values = vec![format!("(?, ?, ?{})", ", ?".repeat(width)); rows].join(", ");
            let sql = format!(
                "INSERT OR FAIL INTO {} ({}, row, seal, {}) VALUES {values}",
                stored.table,
                stored.owner,
                stored.column_list()
            );
            self.connection.prepare_cached(&sql)
        };
        let (mut row, mut bytes) = (before, Vec::new());
        let (bulk, rest) = cells.split_at(cells.len() - cells.len() % (ROWS_AT_ONCE * width));
        for (cells, rows) in [(bulk, ROWS_AT_ONCE), (rest, 1)].into_iter().filter(|(cells, _)| !cells.is_empty()) {
            let mut statement = prepare(rows)?;
            for batch in cells.chunks(rows * width) {
                for (cells, first) in batch.chunks(width).zip((1usize..).step_by(width + 3)) {
                    row += 1;
                    let head = [owner, row, stored.seal(owner, row, cells, &mut bytes)].map(Value::Int);
                    for (value, at) in head.iter().chain(cells).zip(first..) {
                        statement.raw_bind_parameter(at, value)?;
                    }
                }
                statement.raw_execute()?;
            }
        }
        Ok(())
    }

    fn visit_rows(
        &self,
        stored: &Stored,
        owner: i64,
        mut visit: impl FnMut(i64, Option<i64>, &mut Vec<Value>),
    ) -> Result<()> {
        let sql = format!(
            "SELECT row, seal, {} FROM {} WHERE {} = ? ORDER BY row",
            stored.column_list(),
            stored.table,
            stored.owner
        );
        let mut statement = self.connection.prepare_cached(&sql)?;
        let (mut rows, mut names, mut cells) = (statement.query([owner])?, Interner::default(), Vec::new());
        while let Some(row) = rows.next()? {
            cells.clear();
            for at in 0..stored.columns.len() {
                cells.push(match row.get_ref(at + 2)? {
                    ValueRef::Null => Value::Null,
                    ValueRef::Integer(number) => Value::Int(number),
                    ValueRef::Real(number) => Value::Real(number),
                    ValueRef::Text(text) | ValueRef::Blob(text) => {
                        Value::Text(names.get(&String::from_utf8_lossy(text)))
                    }
                });
            }
            visit(row.get(0)?, row.get(1)?, &mut cells);
        }
        Ok(())
    }

    pub(super) fn read_rows(&self, stored: &Stored, owner: i64) -> Result<Vec<Value>> {
        let mut all = Vec::new();
        self.visit_rows(stored, owner, |_, _, cells| all.append(cells))?;
        Ok(all)
    }

    /// Names the rows that were altered, added or deleted since they were stored.
    pub(super) fn broken_seals(&self, stored: &Stored, owner: i64, expected: i64) -> Result<Vec<String>> {
        let (mut faults, mut bytes, mut next) = (Vec::new(), Vec::new(), 1);
        let place = |row: i64| format!("{}, {} {owner}, row {row}", stored.table, stored.owner);
        let lost = |from: i64, to: i64| match to - from {
            1 => format!("{} was deleted", place(from)),
            rows => format!("{} and the {} after it were deleted", place(from), rows - 1),
        };
        self.visit_rows(stored, owner, |row, seal, cells| {
            if row.min(expected + 1) > next {
                faults.push(lost(next, row.min(expected + 1)));
            }
            next = next.max(row.saturating_add(1));
            if !(1..=expected).contains(&row) || seal != Some(stored.seal(owner, row, cells, &mut bytes)) {
                let values = stored.columns.iter().zip(cells.iter()).filter(|(_, value)| **value != Value::Null);
                let values: Vec<String> =
                    values.map(|(name, value)| format!("{name}={}", value.written(Kind::Text))).collect();
                let what = if (1..=expected).contains(&row) { "altered" } else { "added" };
                faults.push(format!("{} was {what}: it now reads {}", place(row), values.join(" ")));
            }
        })?;
        faults.extend((next <= expected).then(|| lost(next, expected + 1)));
        Ok(faults)
    }
}
