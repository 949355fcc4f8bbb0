//! Pages, panels and tables.

use super::Detail;
use super::plot::Plot;
use crate::model::ids::Name;
use crate::model::time::Seconds;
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
        $crate::views::page::Row { cells: vec![$($crate::views::page::Cell::from($cell)),+], ..Default::default() }
    };
}
pub(crate) use row;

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

#[derive(Clone)]
pub enum Panel {
    Table(Table),
    Plot(Plot),
    /// A title and paragraphs.
    Text(String, Vec<String>),
    /// In full, what a screen has to cut short. Text and reports have no need of it.
    Aside(String),
}

impl Panel {
    pub fn text(title: &str, paragraphs: Vec<String>) -> Self {
        Self::Text(title.into(), paragraphs)
    }

    pub fn title(&self) -> &str {
        match self {
            Self::Table(Table { title, .. }) | Self::Plot(Plot { title, .. }) | Self::Text(title, _) => title,
            Self::Aside(_) => "",
        }
    }
}

impl From<Table> for Panel {
    fn from(table: Table) -> Self {
        Self::Table(table)
    }
}

impl From<Plot> for Panel {
    fn from(plot: Plot) -> Self {
        Self::Plot(plot)
    }
}

#[derive(Clone, Default)]
pub struct Page {
    /// From top to bottom. The panels of a band stand side by side.
    pub bands: Vec<Vec<Panel>>,
    /// A sentence about the chosen row. It stands under the first band.
    pub caption: Option<String>,
}

impl Page {
    pub fn of(panel: impl Into<Panel>) -> Self {
        Self::default().below(panel)
    }

    pub fn below(mut self, panel: impl Into<Panel>) -> Self {
        self.bands.push(vec![panel.into()]);
        self
    }

    pub fn beside(mut self, panel: impl Into<Panel>) -> Self {
        match self.bands.last_mut() {
            Some(band) => band.push(panel.into()),
            None => return self.below(panel),
        }
        self
    }

    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self { caption: Some(caption.into()), ..self }
    }

    pub fn panels(&self) -> impl Iterator<Item = &Panel> {
        self.bands.iter().flatten()
    }
}
