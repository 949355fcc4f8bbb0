//! What describes an input table and a column.

use super::labels;
use super::value::{Field, Kind, Value};
use crate::words::capitalised;
use std::marker::PhantomData;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Need {
    Optional,
    /// The column must exist, though a cell may be blank.
    Column,
    Value,
}

/// A column of an input table.
#[derive(Debug)]
#[non_exhaustive]
pub struct ColumnSpec {
    /// Its heading in a CSV file.
    pub name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) need: Need,
}

impl ColumnSpec {
    /// What may be typed in it.
    pub fn help(&self) -> String {
        match self.kind {
            Kind::Text => "Text".into(),
            Kind::Whole(low, high) => format!("A whole number from {low} to {high}"),
            Kind::Number(..) => "A number".into(),
            Kind::Fraction => "A fraction of 1, or a percentage".into(),
            Kind::Frequency => "Trains an hour: a whole number, or 1/k".into(),
            Kind::Duration => "Minutes (2.5), or with units (90s)".into(),
            Kind::Clock => "HH:MM or HH:MM:SS".into(),
            Kind::Flag => "yes or no".into(),
            Kind::Keyword(words) => format!("One of {}", words.join(", ")),
        }
    }
}

/// An input table, as `docs/tables.md` describes it.
#[derive(Debug)]
#[non_exhaustive]
pub struct TableSpec {
    /// Such as `sections`.
    pub name: &'static str,
    /// A later release may add more at the end.
    pub columns: &'static [ColumnSpec],
    /// The columns that name a row.
    pub key: &'static [&'static str],
    /// No two rows have one key.
    pub(crate) unique: bool,
}

impl TableSpec {
    /// For a name that a user or a file gave. The program's own are in `columns`.
    pub(crate) fn position(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|known| known.name == column)
    }

    pub(crate) fn column_names(&self) -> impl Iterator<Item = &'static str> + Clone + use<> {
        self.columns.iter().map(|column| column.name)
    }

    /// What a form calls one of its columns.
    pub(crate) fn label(&self, column: &ColumnSpec) -> String {
        capitalised(labels::of(self.name, column.name))
    }

    pub(crate) fn names_nodes(&self, column: &ColumnSpec) -> bool {
        labels::names_nodes(self.name, column.name)
    }

    /// For work that is the same on every column.
    pub(crate) fn all_columns(&self) -> impl Iterator<Item = AnyColumn> + Clone + use<> {
        let table = self.name;
        self.columns.iter().enumerate().map(move |(at, column)| Column::new(table, column.name, at))
    }

    pub(crate) fn column(&self, name: &str) -> Option<AnyColumn> {
        self.all_columns().find(|column| column.name == name)
    }

    pub(crate) fn key_columns(&self) -> impl Iterator<Item = AnyColumn> + Clone {
        self.key.iter().filter_map(|name| self.column(name))
    }
}

/// A column whose cells hold a `T`, or nothing.
#[derive(Debug)]
pub struct Column<T> {
    pub table: &'static str,
    pub name: &'static str,
    pub at: usize,
    holds: PhantomData<fn() -> T>,
}

pub type AnyColumn = Column<Value>;

// A derive would ask the same of `T`.
impl<T> Copy for Column<T> {}

impl<T> Clone for Column<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, U> PartialEq<Column<U>> for Column<T> {
    fn eq(&self, other: &Column<U>) -> bool {
        self.at == other.at && self.table == other.table
    }
}

impl<T> Column<T> {
    pub const fn new(table: &'static str, name: &'static str, at: usize) -> Self {
        Self { table, name, at, holds: PhantomData }
    }

    pub const fn untyped(self) -> AnyColumn {
        Column::new(self.table, self.name, self.at)
    }
}

impl<T: Field> Column<T> {
    /// A cell for a new row. `None` leaves it blank.
    pub fn is(self, value: impl Into<Option<T>>) -> (AnyColumn, Value) {
        (self.untyped(), value.into().to_value())
    }
}
