//! Tables of a page.

use crate::ids::{Name, RunId, SweepId};
use crate::railway::time::Seconds;
use crate::words::{decimal, percent};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Text(String),
    /// The text, and the value to sort by.
    Number(String, f64),
    /// The text, and how full the bar is, from 0 to 1 or more.
    Bar(String, f64),
}

impl Cell {
    pub fn text(&self) -> &str {
        let (Self::Text(text) | Self::Number(text, _) | Self::Bar(text, _)) = self;
        text
    }

    pub fn value(&self) -> Option<f64> {
        if let Self::Number(_, value) | Self::Bar(_, value) = self { Some(*value) } else { None }
    }

    pub fn clock(time: Seconds) -> Self {
        Self::Number(time.clock(), time.as_f64())
    }

    pub fn decimals(value: f64, places: usize) -> Self {
        Self::Number(format!("{:.places$}", value + 0.0), value)
    }

    pub fn share(share: f64) -> Self {
        Self::Number(percent(share), share * 100.0)
    }

    pub fn load(share: f64) -> Self {
        Self::Bar(percent(share), share)
    }
}

macro_rules! cell_from {
    ($($type:ty: |$value:ident| $cell:expr;)+) => {$(
        impl From<$type> for Cell {
            fn from($value: $type) -> Self {
                $cell
            }
        }
    )+};
}

cell_from! {
    String: |text| Self::Text(text);
    &String: |text| Self::Text(text.clone());
    &str: |text| Self::Text(text.into());
    &Name: |text| Self::Text(text.to_string());
    u32: |number| Self::Number(number.to_string(), number.into());
    usize: |number| Self::Number(number.to_string(), number as f64);
    f64: |number| Self::Number(decimal(number, 2), number);
    bool: |flag| Self::Text(if flag { "yes" } else { "no" }.into());
    Seconds: |duration| Self::Number(duration.to_string(), duration.as_minutes());
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Text(String::new()), T::into)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    pub cells: Vec<Cell>,
    /// Moving the cursor to a row with a key makes it the focus's choice.
    pub key: Option<String>,
    pub link: Option<Detail>,
    pub strong: bool,
}

impl Row {
    pub fn key(self, key: impl ToString) -> Self {
        Self { key: Some(key.to_string()), ..self }
    }

    pub fn link(self, detail: Detail) -> Self {
        Self { link: Some(detail), ..self }
    }

    pub fn strong(self, strong: bool) -> Self {
        Self { strong, ..self }
    }
}

macro_rules! row {
    ($($cell:expr),+ $(,)?) => {
        $crate::page::table::Row { cells: vec![$($crate::page::table::Cell::from($cell)),+], ..Default::default() }
    };
}

/// Rows are made when they are looked at, so a table of a million costs no more than its visible part.
#[derive(Clone)]
pub struct Table {
    pub title: String,
    pub columns: Vec<String>,
    pub len: usize,
    make_row: Arc<dyn Fn(usize) -> Row + Send + Sync>,
}

impl Table {
    pub fn lazy(
        title: impl Into<String>,
        columns: &[impl AsRef<str>],
        len: usize,
        make_row: impl Fn(usize) -> Row + Send + Sync + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            columns: columns.iter().map(|name| name.as_ref().into()).collect(),
            len,
            make_row: Arc::new(make_row),
        }
    }

    pub fn new(title: impl Into<String>, columns: &[impl AsRef<str>], rows: impl IntoIterator<Item = Row>) -> Self {
        let rows: Vec<Row> = rows.into_iter().collect();
        Self::lazy(title, columns, rows.len(), move |at| rows[at].clone())
    }

    pub fn row(&self, at: usize) -> Row {
        (self.make_row)(at)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        (0..self.len).map(|at| self.row(at))
    }
}

pub(crate) use row;

/// What Enter opens on a row.
#[derive(Clone, Debug, PartialEq)]
pub enum Detail {
    Train(String),
    Resource(String),
    Scenario(u32),
    /// Rows of the input tables, to see who changed them. The workbench opens these and the next two, as a document has no project.
    InputRows(InputRows),
    Run(RunId),
    Sweep(SweepId),
    /// Whatever left and right have chosen.
    Cursor,
}

/// The rows of `nodes` or `sections` that make one place.
#[derive(Clone, Debug, PartialEq)]
pub struct InputRows {
    pub place: String,
    pub table: &'static str,
    pub keys: Vec<Vec<String>>,
}
