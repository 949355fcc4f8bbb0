//! Input tables as typed cells, before they are understood as a railway.

use super::columns;
use super::spec::{AnyColumn, Column, TableSpec};
use super::value::{Field, Value};
use crate::error::Problem;
use crate::ids::Name;
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

#[derive(Clone, Debug)]
pub struct Table {
    pub spec: &'static TableSpec,
    cells: Vec<Value>,
    hash: OnceLock<String>,
}

impl Table {
    pub fn new(spec: &'static TableSpec) -> Self {
        Self::from_cells(spec, Vec::new())
    }

    pub fn from_cells(spec: &'static TableSpec, cells: Vec<Value>) -> Self {
        Self { spec, cells, hash: OnceLock::new() }
    }

    pub fn len(&self) -> usize {
        self.cells.len() / self.spec.columns.len()
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    pub fn cells(&self) -> &[Value] {
        &self.cells
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        let width = self.spec.columns.len();
        Row { spec: self.spec, index, cells: &self.cells[index * width..][..width] }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.len()).map(|index| self.row(index))
    }

    fn cells_mut(&mut self) -> &mut Vec<Value> {
        self.hash.take();
        &mut self.cells
    }

    /// Appends a row with some cells filled, each made by `Column::is`.
    pub fn add(&mut self, cells: impl IntoIterator<Item = (AnyColumn, Value)>) {
        let row = self.len();
        let width = self.spec.columns.len();
        self.cells_mut().resize((row + 1) * width, Value::Null);
        for (column, value) in cells {
            self.set(row, column, value);
        }
    }

    pub fn add_copy(&mut self, row: Row) {
        self.cells_mut().extend_from_slice(row.cells);
    }

    pub fn set<T: Field>(&mut self, row: usize, column: Column<T>, value: impl Into<Option<T>>) {
        debug_assert_eq!(column.table, self.spec.name);
        let at = row * self.spec.columns.len() + column.at;
        self.cells_mut()[at] = value.into().to_value();
    }

    /// Moves the last row up to the given position.
    pub fn move_last_to(&mut self, row: usize) {
        let width = self.spec.columns.len();
        self.cells_mut()[row * width..].rotate_right(width);
    }

    /// `rows` are in order.
    pub fn remove(&mut self, rows: &[usize]) {
        let width = self.spec.columns.len();
        let mut cells = 0..;
        self.cells_mut().retain(|_| cells.next().is_some_and(|cell| rows.binary_search(&(cell / width)).is_err()));
    }

    /// SHA-256 of the filled cells with their column names, so a column added later changes no hash.
    pub fn hash(&self) -> &str {
        self.hash.get_or_init(|| {
            let mut hasher = Sha256::new_with_prefix(self.spec.name);
            let mut bytes = Vec::new();
            for row in self.rows() {
                bytes.clear();
                row.feed(&mut bytes);
                hasher.update(&bytes);
            }
            hex(&hasher.finalize())
        })
    }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Appends the canonical bytes of a row's filled cells.
pub fn feed_row<'a>(columns: impl Iterator<Item = &'a str>, cells: &[Value], bytes: &mut Vec<u8>) {
    for (column, value) in columns.zip(cells).filter(|(_, value)| !matches!(value, Value::Null)) {
        bytes.extend_from_slice(column.as_bytes());
        value.feed(&mut |part| bytes.extend_from_slice(part));
    }
    bytes.push(b'\n');
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub spec: &'static TableSpec,
    pub index: usize,
    pub cells: &'a [Value],
}

impl<'a> Row<'a> {
    pub fn value<T>(&self, column: Column<T>) -> &'a Value {
        debug_assert_eq!(column.table, self.spec.name);
        &self.cells[column.at]
    }

    pub fn get<T: Field>(&self, column: Column<T>) -> Option<T> {
        T::from_value(self.value(column))
    }

    /// A cell's value, with a blank as zero, false or empty.
    pub fn or_default<T: Field + Default>(&self, column: Column<T>) -> T {
        self.get(column).unwrap_or_default()
    }

    pub fn name(&self, column: Column<Name>) -> Name {
        self.or_default(column)
    }

    pub fn is_blank<T>(&self, column: Column<T>) -> bool {
        *self.value(column) == Value::Null
    }

    pub fn written(&self, position: usize) -> String {
        self.cells[position].written(self.spec.columns[position].kind)
    }

    pub fn key(&self) -> Vec<String> {
        self.spec.key_columns().map(|column| self.written(column.at)).collect()
    }

    pub fn problem<T>(&self, column: Column<T>, message: impl Into<String>) -> Problem {
        Problem::new(message).at(self.spec.name, self.index).column(column.name)
    }

    fn feed(&self, bytes: &mut Vec<u8>) {
        feed_row(self.spec.column_names(), self.cells, bytes);
    }
}

/// The tables of one scenario. An empty table is the same as none.
#[derive(Clone, Debug, Default)]
pub struct Tables(BTreeMap<&'static str, Arc<Table>>);

impl Tables {
    pub(crate) fn put(&mut self, table: impl Into<Arc<Table>>) {
        let table = table.into();
        if table.is_empty() {
            self.0.remove(table.spec.name);
        } else {
            self.0.insert(table.spec.name, table);
        }
    }

    pub(crate) fn get(&self, spec: &'static TableSpec) -> Arc<Table> {
        self.0.get(spec.name).cloned().unwrap_or_else(|| Arc::new(Table::new(spec)))
    }

    pub(crate) fn copy_of(&self, spec: &'static TableSpec) -> Table {
        Table::clone(&self.get(spec))
    }

    pub(crate) fn has(&self, spec: &TableSpec) -> bool {
        self.0.contains_key(spec.name)
    }

    pub(crate) fn rows(&self, spec: &TableSpec) -> impl Iterator<Item = Row<'_>> + use<'_> {
        self.0.get(spec.name).into_iter().flat_map(|table| table.rows())
    }

    /// The rows of a column's table.
    pub(crate) fn rows_with<T>(&self, column: Column<T>) -> impl Iterator<Item = Row<'_>> + use<'_, T> {
        self.0.get(column.table).into_iter().flat_map(|table| table.rows())
    }

    /// The tables that hold rows, in the manual's order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &Arc<Table>> {
        columns::ALL.iter().filter_map(|spec| self.0.get(spec.name))
    }

    /// The rows of all its tables.
    pub fn row_count(&self) -> usize {
        self.0.values().map(|table| table.len()).sum()
    }

    /// Equal tables have equal hashes. It is the `input_hash` of scenarios and runs.
    pub fn hash(&self) -> String {
        hash_of_tables(self.0.values().map(|table| table.hash()))
    }
}

/// From the tables' own hashes, in the order of their names.
pub fn hash_of_tables<'a>(hashes: impl Iterator<Item = &'a str>) -> String {
    let mut hasher = Sha256::new();
    for hash in hashes {
        hasher.update(hash);
    }
    hex(&hasher.finalize())
}
