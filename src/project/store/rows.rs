//! Sealed rows of input and result tables, in and out.

use super::file::Store;
use crate::error::Result;
use crate::ids::Interner;
use crate::limits;
use crate::tables::results::Layout;
use crate::tables::spec::{ColumnSpec, TableSpec};
use crate::tables::table::feed_row;
use crate::tables::value::{Kind, Value, feed_text};
use rusqlite::types::{ToSql, ToSqlOutput, ValueRef};
use sha2::{Digest, Sha256};

pub(super) struct Scan {
    /// The rows that were altered, added or deleted since they were stored.
    pub faults: Vec<String>,
    pub digest: Sha256,
}

/// The bytes that `Value::feed` gives, without making a value.
pub(super) fn feed(value: ValueRef, hash: &mut impl FnMut(&[u8])) {
    match value {
        ValueRef::Null => Value::Null.feed(hash),
        ValueRef::Integer(number) => Value::Int(number).feed(hash),
        ValueRef::Real(number) => Value::Real(number).feed(hash),
        ValueRef::Text(text) | ValueRef::Blob(text) => feed_text(text, hash),
    }
}

fn value_of(value: ValueRef, names: &mut Interner) -> Value {
    match value {
        ValueRef::Null => Value::Null,
        ValueRef::Integer(number) => Value::Int(number),
        ValueRef::Real(number) => Value::Real(number),
        ValueRef::Text(text) | ValueRef::Blob(text) => Value::Text(names.get(&String::from_utf8_lossy(text))),
    }
}

/// The bytes that `feed_row` gives, for a row that `visit_rows` found.
pub(super) fn row_bytes<'a>(
    row: &rusqlite::Row,
    columns: impl Iterator<Item = &'a str>,
    bytes: &mut Vec<u8>,
) -> rusqlite::Result<()> {
    bytes.clear();
    for (column, at) in columns.zip(FIRST_CELL..) {
        let value = row.get_ref(at)?;
        if value != ValueRef::Null {
            bytes.extend_from_slice(column.as_bytes());
            feed(value, &mut |part| bytes.extend_from_slice(part));
        }
    }
    bytes.push(b'\n');
    Ok(())
}

/// A visited row starts with its number and its seal.
const FIRST_CELL: usize = 2;

fn seal(owner: i64, row: i64, bytes: &[u8]) -> i64 {
    xxhash_rust::xxh3::xxh3_64_with_seed(bytes, ((owner as u64) << 32) ^ row as u64) as i64
}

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
        let column = |column: &ColumnSpec| match (column.name, column.kind) {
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

    fn column_names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(String::as_str)
    }
}

impl Store {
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
        let mut row = before;
        let mut bytes = Vec::new();
        let so_far = self.written.borrow_mut().remove(&(stored.table, owner)).filter(|(rows, _)| *rows == before);
        let mut digest = so_far.map(|(_, digest)| digest).or((before == 0 && stored.owner == "run").then(Sha256::new));
        let (bulk, rest) = cells.split_at(cells.len() - cells.len() % (ROWS_AT_ONCE * width));
        for (cells, rows) in [(bulk, ROWS_AT_ONCE), (rest, 1)].into_iter().filter(|(cells, _)| !cells.is_empty()) {
            let mut statement = prepare(rows)?;
            for batch in cells.chunks(rows * width) {
                for (cells, first) in batch.chunks(width).zip((1usize..).step_by(width + 3)) {
                    row += 1;
                    bytes.clear();
                    feed_row(stored.column_names(), cells, &mut bytes);
                    if let Some(digest) = &mut digest {
                        digest.update(&bytes);
                    }
                    let head = [owner, row, seal(owner, row, &bytes)].map(Value::Int);
                    for (value, at) in head.iter().chain(cells).zip(first..) {
                        statement.raw_bind_parameter(at, value)?;
                    }
                }
                statement.raw_execute()?;
            }
        }
        self.written.borrow_mut().extend(digest.map(|digest| ((stored.table, owner), (row, digest))));
        Ok(())
    }

    pub(super) fn visit_rows(
        &self,
        stored: &Stored,
        owner: i64,
        mut visit: impl FnMut(&rusqlite::Row) -> rusqlite::Result<()>,
    ) -> Result<()> {
        let Stored { table, owner: owned_by, .. } = stored;
        let sql = format!("SELECT row, seal, {} FROM {table} WHERE {owned_by} = ? ORDER BY row", stored.column_list());
        let mut statement = self.connection.prepare_cached(&sql)?;
        let mut rows = statement.query([owner])?;
        while let Some(row) = rows.next()? {
            visit(row)?;
        }
        Ok(())
    }

    pub(super) fn read_rows(&self, stored: &Stored, owner: i64, expected: i64) -> Result<Vec<Value>> {
        let width = stored.columns.len();
        let mut cells = Vec::with_capacity((expected.max(0) as usize).min(limits::TABLE_ROWS) * width);
        let mut names = Interner::default();
        self.visit_rows(stored, owner, |row| {
            for at in FIRST_CELL..FIRST_CELL + width {
                cells.push(value_of(row.get_ref(at)?, &mut names));
            }
            Ok(())
        })?;
        Ok(cells)
    }

    pub(super) fn digest_of_rows(&self, stored: &Stored, owner: i64, rows: i64) -> Result<Sha256> {
        let written = self.written.borrow_mut().remove(&(stored.table, owner));
        match written {
            Some((so_far, digest)) if so_far == rows => Ok(digest),
            _ => Ok(self.scan_rows(stored, owner, rows)?.digest),
        }
    }

    pub(super) fn scan_rows(&self, stored: &Stored, owner: i64, expected: i64) -> Result<Scan> {
        const MOST_FAULTS: usize = 1000;
        let mut scan = Scan { faults: Vec::new(), digest: Sha256::new() };
        let place = |row: i64| format!("{}, {} {owner}, row {row}", stored.table, stored.owner);
        let lost = |from: i64, to: i64| match to - from {
            1 => format!("{} was deleted", place(from)),
            rows => format!("{} and the {} after it were deleted", place(from), rows - 1),
        };
        let end = expected.saturating_add(1);
        let mut bytes = Vec::new();
        let mut next = 1;
        self.visit_rows(stored, owner, |row| {
            let number: i64 = row.get(0)?;
            row_bytes(row, stored.column_names(), &mut bytes)?;
            scan.digest.update(&bytes);
            if scan.faults.len() >= MOST_FAULTS {
                next = end;
                return Ok(());
            }
            if number.min(end) > next {
                scan.faults.push(lost(next, number.min(end)));
            }
            next = next.max(number.saturating_add(1));
            let belongs = (1..end).contains(&number);
            if !belongs || row.get_ref(1)? != ValueRef::Integer(seal(owner, number, &bytes)) {
                let what = if belongs { "altered" } else { "added" };
                scan.faults.push(format!("{} was {what}: it now reads {}", place(number), in_words(stored, row)?));
            }
            Ok(())
        })?;
        if next < end {
            scan.faults.push(lost(next, end));
        }
        Ok(scan)
    }
}

fn in_words(stored: &Stored, row: &rusqlite::Row) -> rusqlite::Result<String> {
    let mut words = Vec::new();
    for (name, at) in stored.column_names().zip(FIRST_CELL..) {
        let value = value_of(row.get_ref(at)?, &mut Interner::default());
        if value != Value::Null {
            words.push(format!("{name}={}", value.written(Kind::Text)));
        }
    }
    Ok(words.join(" "))
}
