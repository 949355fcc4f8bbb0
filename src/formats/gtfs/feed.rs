//! A feed's files, streamed row by row.

use crate::error::{Error, Problem, Result};
use crate::formats::delimited::{TextFile, TextFiles};
use crate::formats::options::ImportOptions;
use crate::formats::source::Entry;
use crate::railway::time::Seconds;
use crate::words::{excerpt, list, plain};
use std::ops::RangeInclusive;

const FILES: [&str; 9] =
    ["agency", "stops", "routes", "trips", "stop_times", "calendar", "calendar_dates", "frequencies", "shapes"];
const MOST_ROWS: u64 = 100_000_000;

pub struct Feed<'a>(TextFiles<'a>);

/// The wanted columns of one row. A column that the file lacks is blank.
pub struct Row<'a, const N: usize> {
    file: &'a str,
    line: u32,
    columns: [&'static str; N],
    pub cells: [&'a str; N],
}

impl<const N: usize> Row<'_, N> {
    pub fn problem(&self, column: usize, message: String) -> Problem {
        Problem::new(message).origin(format!("{}, line {}", self.file, self.line)).column(self.columns[column])
    }

    /// None for a blank cell.
    pub fn read<T>(&self, column: usize, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        let cell = self.cells[column];
        let wrong = || {
            self.problem(column, format!("\"{}\" is not {what}", excerpt(cell))).help("mend the feed, or get it again")
        };
        Ok((!cell.is_empty()).then(|| parse(cell).ok_or_else(wrong)).transpose()?)
    }

    pub fn need<T>(&self, column: usize, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
        self.read(column, what, parse)?
            .ok_or_else(|| self.problem(column, format!("the cell is blank, and needs {what}")).into())
    }

    pub fn number(&self, column: usize) -> Result<Option<f64>> {
        self.read(column, "a number", number)
    }

    pub fn whole(&self, column: usize, what: &str, range: RangeInclusive<u32>) -> Result<Option<u32>> {
        self.read(column, what, |text| whole(text, range.clone()))
    }
}

/// A whole number, which a spreadsheet or a data frame may have written as `1.0`.
pub fn whole(text: &str, range: RangeInclusive<u32>) -> Option<u32> {
    number(text)
        .filter(|number| number.fract() == 0.0 && *number >= 0.0)
        .map(|number| number as u32)
        .filter(|own| range.contains(own))
}

pub fn number(text: &str) -> Option<f64> {
    text.parse().or_else(|_| text.replace(',', ".").parse()).ok().filter(|number: &f64| number.is_finite())
}

pub fn time(text: &str) -> Option<Seconds> {
    crate::formats::cells::clock::in_feed(text)
}

fn folder_of(entry: &Entry) -> &str {
    entry.name.rsplit_once('/').map_or("", |(folder, _)| folder)
}

impl<'a> Feed<'a> {
    /// None if the entries are no GTFS feed.
    pub fn find(entries: &'a [Entry], options: &ImportOptions, notes: &mut Vec<String>) -> Result<Option<Self>> {
        let is_text = |entry: &&Entry| matches!(entry.extension().as_str(), "txt" | "csv");
        let marks =
            entries.iter().filter(is_text).filter(|entry| matches!(entry.stem().as_str(), "stop_times" | "trips"));
        let folders: std::collections::BTreeSet<&str> = marks.map(folder_of).collect();
        if folders.len() > 1 {
            return Err(
                Error::input(format!("there are several feeds, in {}", list(&folders))).help("import one of them")
            );
        }
        let own = |folder| {
            entries
                .iter()
                .filter(is_text)
                .filter(move |entry| folder_of(entry) == folder && FILES.contains(&entry.stem().as_str()))
        };
        folders.first().map(|&folder| TextFiles::new(own(folder), options, notes).map(Self)).transpose()
    }

    fn file(&self, name: &str) -> Option<TextFile<'a>> {
        self.0.iter().find(|file| file.entry.stem() == name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.file(name).is_some()
    }

    /// As `rows`, for a file that may be missing or hold nothing but line ends.
    pub fn rows_if_any<const N: usize>(
        &self,
        name: &str,
        columns: [&'static str; N],
        needed: usize,
        visit: impl FnMut(&Row<N>) -> Result<()>,
    ) -> Result<()> {
        let mut is_blank = true;
        if let Some(file) = self.file(name) {
            file.records(b',', |_, record| {
                is_blank = record.iter().all(|cell| cell.chars().all(|letter| letter.is_whitespace() || letter == ';'));
                Ok(is_blank)
            })?;
        }
        if is_blank { Ok(()) } else { self.rows(name, columns, needed, visit) }
    }

    /// Visits each row of a file. The file and its first `needed` columns must be there.
    pub fn rows<const N: usize>(
        &self,
        name: &str,
        columns: [&'static str; N],
        needed: usize,
        mut visit: impl FnMut(&Row<N>) -> Result<()>,
    ) -> Result<()> {
        let file = self.file(name).ok_or_else(|| {
            Error::input(format!("the GTFS feed has no {name}.txt")).help("import the whole feed, as a folder or zip")
        })?;
        // Counting first refuses a file before its rows fill the memory.
        if file.entry.size > 2 * MOST_ROWS && file.lines()? > MOST_ROWS {
            return Err(file.entry.problem(format!("a feed's file may have at most {MOST_ROWS} rows")).into());
        }
        let place = |record: &csv::StringRecord, column: &str| {
            record.iter().position(|heading| plain(heading) == plain(column))
        };
        let delimiter = file.delimiter(|record| columns.iter().filter_map(|column| place(record, column)).count())?;
        let mut places = None;
        file.records(delimiter, |line, record| {
            match places {
                _ if record.iter().all(|cell| cell.trim().is_empty()) => {}
                None => {
                    places = Some(columns.map(|column| place(record, column)))
                        .filter(|places| places.iter().any(Option::is_some))
                }
                Some(places) => {
                    let cells =
                        places.map(|at: Option<usize>| at.and_then(|at| record.get(at)).unwrap_or_default().trim());
                    visit(&Row { file: &file.entry.name, line, columns, cells })?;
                }
            }
            Ok(places.is_none_or(|places| places[..needed].iter().all(Option::is_some)))
        })?;
        let missing = columns[..needed].iter().zip(places.unwrap_or([None; N])).filter(|(_, place)| place.is_none());
        Error::unless_empty(
            missing
                .map(|(column, _)| {
                    file.entry.problem(format!("the column {column} is missing")).help("GTFS requires it")
                })
                .collect(),
        )
    }
}
