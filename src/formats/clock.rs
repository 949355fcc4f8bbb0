//! Times as spreadsheets rewrite them.

use super::cells::Raw;
use crate::error::Problem;
use crate::model::time::Seconds;
use crate::words::excerpt;
use chrono::{Datelike, NaiveDate};

pub struct Moment {
    /// The day number of a calendar date that came with the time.
    pub day: Option<i64>,
    pub time: Seconds,
}

/// A serial number above this is a calendar date, not a count of days.
const DAYS_OF_A_DURATION: f64 = 366.0;

fn from_days(days: f64) -> Result<Moment, Problem> {
    if !(0.0..3e6).contains(&days) {
        return Err(Problem::new("the time is negative or far too large").help("write HH:MM"));
    }
    let day = (days > DAYS_OF_A_DURATION).then_some(days.floor());
    Ok(Moment {
        day: day.map(|day| day as i64),
        time: Seconds(((days - day.unwrap_or(0.0)) * 86_400.0).round() as i64),
    })
}

pub fn read(raw: Raw) -> Result<Moment, Problem> {
    let text = match raw {
        Raw::Days(days) => return from_days(days),
        Raw::Text(text) => text,
        _ => return day_fraction(&raw.text()),
    };
    if let Ok(time) = Seconds::parse_clock(text) {
        return Ok(Moment { day: None, time });
    }
    if !text.contains(':') {
        return day_fraction(text);
    }
    let colon = text.find(':').unwrap_or(0);
    let Some(space) = text[..colon].rfind([' ', 'T']) else {
        return Ok(Moment { day: None, time: time_of_day(text)? });
    };
    let (time, american) = (time_of_day(&text[space + 1..])?, text.to_lowercase().ends_with('m'));
    let date = text[..space].trim().trim_end_matches(',');
    // A spreadsheet shows 25:10 as 01:10 on its own day one.
    if ["1900-01-00", "00.01.1900", "1/0/1900", "00/01/1900"].contains(&date) {
        return Ok(Moment { day: None, time });
    }
    let slashes = if american { ["%m/%d/%Y", "%d/%m/%Y"] } else { ["%d/%m/%Y", "%m/%d/%Y"] };
    let date =
        ["%Y-%m-%d", "%d.%m.%Y"].iter().chain(&slashes).find_map(|format| NaiveDate::parse_from_str(date, format).ok());
    let date = date.ok_or_else(|| {
        Problem::new(format!("\"{}\" is not a clock time", excerpt(text))).help("write HH:MM or HH:MM:SS")
    })?;
    Ok(match (date.year(), date.month(), i64::from(date.day())) {
        (1899, 12, day @ 30..) => Moment { day: None, time: time + Seconds::DAY * (day - 30) },
        (1900, 1, day) => Moment { day: None, time: time + Seconds::DAY * day },
        _ => Moment { day: Some(date.num_days_from_ce().into()), time },
    })
}

/// 8.05 is far more likely a mistyped 8:05 than eight days, so a larger number needs a fraction's many digits.
fn day_fraction(text: &str) -> Result<Moment, Problem> {
    let decimal = text.replace(',', ".");
    let digits = decimal.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    match decimal.parse::<f64>() {
        Ok(days) if days < 2.0 || (digits >= 4 && !(7.0..=20_000.0).contains(&days)) => from_days(days),
        Ok(_) => Err(Problem::new(format!("\"{}\" is ambiguous as a clock time", excerpt(text)))
            .help("write it with a colon, as HH:MM")),
        Err(_) => Seconds::parse_clock(text).map(|time| Moment { day: None, time }),
    }
}

/// Splits off AM or PM, and says whether it is PM.
fn half_day(text: &str) -> Option<(&str, bool)> {
    let (time, suffix) = text.split_at(text.find(['a', 'A', 'p', 'P'])?);
    let suffix = super::header::plain(suffix);
    (time.contains(':') && (suffix == "am" || suffix == "pm")).then(|| (time.trim(), suffix == "pm"))
}

fn time_of_day(text: &str) -> Result<Seconds, Problem> {
    let noon = Seconds::HOUR * 12;
    let Some((time, afternoon)) = half_day(text) else {
        return Seconds::parse_clock(&text.trim_end_matches('Z').replace(',', "."));
    };
    match Seconds::parse_clock(time)? {
        time if time < noon + Seconds::HOUR => Ok(time.modulo(noon) + noon * afternoon.into()),
        _ => Err(Problem::new(format!("\"{}\" is not a clock time", excerpt(text)))
            .help("leave out AM and PM after hour 12")),
    }
}

pub fn duration(raw: Raw) -> Result<Seconds, Problem> {
    match raw {
        Raw::Text(text) if half_day(text).is_some() && text.matches(':').count() == 2 => time_of_day(text),
        Raw::Text(text) => Seconds::parse_duration(text),
        _ => match read(raw)? {
            Moment { day: None, time } => Ok(time),
            _ => Err(Problem::new("the spreadsheet has turned this duration into a date")
                .help("format the column as a number")),
        },
    }
}
