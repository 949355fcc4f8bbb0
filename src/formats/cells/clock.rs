//! One clock time, as planners write it and as spreadsheets rewrite it.

use super::raw::Raw;
use crate::error::Problem;
use crate::railway::time::Seconds;
use crate::words::{excerpt, plain};
use chrono::{Datelike, NaiveDate};

/// A date as a day number, with the day read first and with the month read first. Most dates are the same either way.
pub type Date = [Option<i32>; 2];

#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub time: Seconds,
    pub date: Option<Date>,
    /// From UTC.
    pub offset: Option<Seconds>,
}

/// A number such as 815, 8.15 or 0.25. Only the rest of its table can tell which time it is.
#[derive(Clone, Copy, Debug)]
pub struct Bare {
    pub whole: u32,
    pub hundredths: u8,
    /// How many were written.
    pub decimals: u8,
}

#[derive(Clone, Copy, Debug)]
pub enum Written {
    /// With a colon, or as a time cell.
    Plain(Moment),
    /// Such as 0.34375.
    DayFraction(Moment),
    /// Such as 0815 or 1015H.
    FourDigits(Seconds),
    /// With ½ after a time that has a colon.
    WithHalf(Seconds),
    Bare(Bare),
}

/// A serial number above this is a calendar date, not a count of days.
const DAYS_OF_A_DURATION: f64 = 366.0;
/// The day number of a spreadsheet's day zero, 1899-12-30.
const DAY_ZERO: i32 = 693_594;
const HALF_MINUTE: Seconds = Seconds(30);

fn at(time: Seconds) -> Moment {
    Moment { time, date: None, offset: None }
}

fn no_time(text: &str) -> Problem {
    Problem::new(format!("\"{}\" is not a clock time", excerpt(text))).help("write HH:MM or HH:MM:SS")
}

pub fn ambiguous(text: &str) -> Problem {
    Problem::new(format!("\"{}\" is ambiguous as a clock time", excerpt(text))).help("write it with a colon, as HH:MM")
}

fn from_days(days: f64) -> Result<Moment, Problem> {
    if !(0.0..3e6).contains(&days) {
        return Err(Problem::new("the time is negative or far too large").help("write HH:MM"));
    }
    let day = (days > DAYS_OF_A_DURATION).then_some(days.floor());
    let time = Seconds(((days - day.unwrap_or(0.0)) * Seconds::DAY.as_f64()).round() as i64);
    Ok(Moment { date: day.map(|day| [Some(DAY_ZERO + day as i32); 2]), ..at(time) })
}

pub fn read(raw: Raw) -> Result<Written, Problem> {
    let text = match raw {
        Raw::Days(days) => return from_days(days).map(Written::Plain),
        Raw::Text(text) => text,
        _ => return without_colon(&raw.text()),
    };
    if let Ok(time) = Seconds::parse_clock(text) {
        return Ok(Written::Plain(at(time)));
    }
    if let Some(minute) = text.strip_suffix(['½', 'H']).map(str::trim_end) {
        return with_half(minute).ok_or_else(|| no_time(text));
    }
    if text.contains(':') { with_date(text).map(Written::Plain) } else { without_colon(text) }
}

/// A feed's times have colons, though a spreadsheet may have given them a date or AM and PM.
pub fn in_feed(text: &str) -> Option<Seconds> {
    match read(Raw::Text(text)) {
        Ok(Written::Plain(moment)) if text.contains(':') => Some(moment.time),
        _ => None,
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn hours_and_minutes(hours: u32, minutes: u32) -> Option<Seconds> {
    (hours < 48 && minutes < 60).then(|| Seconds::minutes(i64::from(hours * 60 + minutes)))
}

fn from_digits(digits: &str) -> Option<Seconds> {
    let number: u32 = digits.parse().ok().filter(|_| is_digits(digits) && matches!(digits.len(), 3 | 4))?;
    hours_and_minutes(number / 100, number % 100)
}

/// The time half a minute after this one.
fn with_half(minute: &str) -> Option<Written> {
    match Seconds::parse_clock(&minute.replace(['.', ' '], ":")) {
        Ok(time) => (time.modulo(Seconds::MINUTE) == Seconds::ZERO).then(|| Written::WithHalf(time + HALF_MINUTE)),
        Err(_) => from_digits(minute).map(|time| Written::FourDigits(time + HALF_MINUTE)),
    }
}

fn without_colon(text: &str) -> Result<Written, Problem> {
    // 8h15 is French, and 08 15 is how timetables are printed.
    if let Some((hours, minutes)) = text.split_once(['h', 'H', ' ']).filter(|(_, minutes)| minutes.len() == 2) {
        return Seconds::parse_clock(&format!("{hours}:{minutes}"))
            .map(|time| Written::Plain(at(time)))
            .map_err(|_| no_time(text));
    }
    if text.len() == 4 && text.starts_with('0') && is_digits(text) {
        return from_digits(text).map(Written::FourDigits).ok_or_else(|| no_time(text));
    }
    let (whole, decimals) = text.split_once(['.', ',']).unwrap_or((text, ""));
    if let Some(whole) = whole.parse().ok().filter(|_| is_digits(whole))
        && (decimals.is_empty() || (is_digits(decimals) && decimals.len() <= 2))
    {
        let hundredths = format!("{decimals:0<2}").parse().unwrap_or(0);
        return Ok(Written::Bare(Bare { whole, hundredths, decimals: decimals.len() as u8 }));
    }
    match text.replace(',', ".").parse::<f64>() {
        Ok(days) if days < 2.0 || (decimals.len() >= 4 && !(7.0..=20_000.0).contains(&days)) => {
            from_days(days).map(Written::DayFraction)
        }
        Ok(_) => Err(ambiguous(text)),
        Err(_) => Seconds::parse_clock(text).map(|time| Written::Plain(at(time))),
    }
}

impl Bare {
    pub fn as_day_fraction(self) -> Option<Seconds> {
        (self.whole < 2).then(|| Seconds(864 * i64::from(self.whole * 100 + u32::from(self.hundredths))))
    }

    pub fn as_dotted(self) -> Option<Seconds> {
        hours_and_minutes(self.whole, self.hundredths.into())
    }

    pub fn as_digits(self) -> Option<Seconds> {
        hours_and_minutes(self.whole / 100, self.whole % 100).filter(|_| self.hundredths == 0)
    }

    pub fn text(self) -> String {
        let written = format!("{}.{:02}", self.whole, self.hundredths);
        written[..written.len() - usize::from(2 - self.decimals)].trim_end_matches('.').into()
    }
}

/// Splits off `Z`, `+01:00` or `-0500`.
fn split_offset(time: &str) -> Option<(&str, Seconds)> {
    if let Some(time) = time.strip_suffix('Z').or(time.strip_suffix("UTC")) {
        return Some((time.trim_end(), Seconds::ZERO));
    }
    let (time, offset) = time.split_at(time.rfind(['+', '-']).filter(|&at| at > 0)?);
    let digits = offset[1..].replace(':', "");
    let size = from_digits(&format!("{digits:0<4}"))
        .filter(|&size| matches!(digits.len(), 2 | 4) && size <= Seconds::HOUR * 14)?;
    Some((time.trim_end(), if offset.starts_with('-') { -size } else { size }))
}

fn with_date(text: &str) -> Result<Moment, Problem> {
    let colon = text.find(':').unwrap_or(0);
    let (date, time) = text[..colon].rfind([' ', 'T']).map_or(("", text), |gap| (&text[..gap], &text[gap + 1..]));
    let (time, offset) = split_offset(time).map_or((time, None), |(time, offset)| (time, Some(offset)));
    let moment = Moment { offset, ..at(time_of_day(time)?) };
    let date = date.trim().trim_end_matches(',');
    // A spreadsheet shows 25:10 as 01:10 on its own day one.
    if ["", "1900-01-00", "00.01.1900", "1/0/1900", "00/01/1900"].contains(&date) {
        return Ok(moment);
    }
    let year_first = date.find(|letter: char| !letter.is_ascii_digit()) == Some(4);
    let read = |formats: &[&str]| formats.iter().find_map(|format| NaiveDate::parse_from_str(date, format).ok());
    let readings = match read(if year_first {
        &["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d"]
    } else {
        &["%d.%m.%Y", "%d %b %Y", "%d-%b-%Y"]
    }) {
        Some(certain) => [Some(certain); 2],
        None => [read(&["%d/%m/%Y", "%d-%m-%Y"]), read(&["%m/%d/%Y", "%m-%d-%Y"])],
    };
    let after_day_zero = |date: &NaiveDate| match (date.year(), date.month(), i64::from(date.day())) {
        (1899, 12, day @ 30..) => Some(day - 30),
        (1900, 1, day) => Some(day),
        _ => None,
    };
    match readings.iter().flatten().find_map(after_day_zero) {
        Some(days) => Ok(Moment { time: moment.time + Seconds::DAY * days, ..moment }),
        None if readings == [None; 2] => Err(no_time(text)),
        None => Ok(Moment { date: Some(readings.map(|date| Some(date?.num_days_from_ce()))), ..moment }),
    }
}

/// Splits off AM or PM, and says whether it is PM.
fn half_day(text: &str) -> Option<(&str, bool)> {
    let (time, suffix) = text.split_at(text.find(['a', 'A', 'p', 'P'])?);
    let suffix = plain(suffix);
    (time.contains(':') && (suffix == "am" || suffix == "pm")).then(|| (time.trim(), suffix == "pm"))
}

/// A spreadsheet may save 0:01:00 as 12:01:00 AM.
pub fn is_twelve_hour_duration(text: &str) -> bool {
    half_day(text).is_some() && text.matches(':').count() == 2
}

pub fn time_of_day(text: &str) -> Result<Seconds, Problem> {
    let noon = Seconds::HOUR * 12;
    let Some((time, afternoon)) = half_day(text) else { return Seconds::parse_clock(&text.replace(',', ".")) };
    match Seconds::parse_clock(time)? {
        time if time < noon + Seconds::HOUR => Ok(time.modulo(noon) + noon * afternoon.into()),
        _ => Err(no_time(text).help("leave out AM and PM after hour 12")),
    }
}
