//! One line of a CIF: two letters that say what it is, and fields in fixed columns.

use crate::error::{Problem, Result};
use crate::formats::source::Entry;
use crate::railway::time::Seconds;
use crate::words::printable;
use chrono::NaiveDate;
use std::ops::RangeInclusive;

/// Counted from one, as the format's specification counts them.
pub type Columns = RangeInclusive<usize>;

#[derive(Clone, Copy)]
pub struct Record<'a> {
    entry: &'a Entry,
    line: u32,
    text: &'a str,
    is_ascii: bool,
}

impl<'a> Record<'a> {
    pub fn new(entry: &'a Entry, line: u32, text: &'a str) -> Self {
        Self { entry, line, text, is_ascii: text.is_ascii() }
    }

    /// Without the spaces round it. Editors drop those at the end of a line, so a field beyond that is blank.
    pub fn field(&self, columns: Columns) -> &'a str {
        let byte = |column: usize| match self.is_ascii {
            true => column.min(self.text.len()),
            false => self.text.char_indices().nth(column).map_or(self.text.len(), |(byte, _)| byte),
        };
        self.text[byte(columns.start() - 1)..byte(*columns.end())].trim_ascii()
    }

    pub fn problem(&self, message: impl Into<String>) -> Problem {
        self.entry.problem_at(self.line, message)
    }

    /// `what` says what it should be, such as "a date".
    pub fn need<T>(&self, columns: Columns, what: &str, parse: impl Fn(&'a str) -> Option<T>) -> Result<T> {
        let text = self.field(columns.clone());
        parse(text).ok_or_else(|| {
            let place = match columns.into_inner() {
                (first, last) if first == last => format!("column {first} holds"),
                (first, last) => format!("columns {first} to {last} hold"),
            };
            self.problem(format!("{place} \"{}\", which is not {what}", printable(text))).into()
        })
    }

    pub fn date(&self, columns: Columns) -> Result<NaiveDate> {
        self.need(columns, "a date (YYMMDD)", date)
    }

    /// None for a blank.
    pub fn time(&self, columns: Columns) -> Result<Option<Seconds>> {
        self.need(columns, "a time (HHMM, and H for half a minute)", |text| match text {
            "" => Some(None),
            _ => time(text).map(Some),
        })
    }
}

fn digits(text: &str, length: usize) -> Option<u32> {
    (text.len() == length && text.bytes().all(|byte| byte.is_ascii_digit())).then(|| text.parse().ok())?
}

/// Years from 60 are of the last century, and a schedule with no end has all nines.
pub fn date(text: &str) -> Option<NaiveDate> {
    let number = digits(if text == "999999" { "591231" } else { text }, 6)?;
    let year = number as i32 / 10_000;
    NaiveDate::from_ymd_opt(year + if year < 60 { 2000 } else { 1900 }, number / 100 % 100, number % 100)
}

fn time(text: &str) -> Option<Seconds> {
    let (whole, half) = text.strip_suffix('H').map_or((text, Seconds::ZERO), |whole| (whole, Seconds(30)));
    let number = i64::from(digits(whole, 4)?);
    (number <= 2400 && number % 100 < 60).then(|| Seconds::minutes(number / 100 * 60 + number % 100) + half)
}
