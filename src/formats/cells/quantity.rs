//! Numbers and durations, from text that has a decimal point.

use super::clock;
use super::findings::Slot;
use super::marks::split_unit;
use super::units::{self, CHAINS, HOURS_AND_MINUTES, KM, MILES, MILES_AND_CHAINS, MINUTES_AND_SECONDS, Measure, Unit};
use crate::error::Problem;
use crate::limits;
use crate::railway::time::{Seconds, duration_in_seconds};
use crate::tables::value::{Kind, Value};
use crate::words::excerpt;

/// In these columns an hour is so unlikely that a time cell of 2:30 is refused, and not only warned of.
const SHORT_TIMES: [&str; 8] =
    ["headway", "buffer", "crossing", "separation", "dwell", "brake", "accelerate", "mean_delay"];

pub fn read(slot: &Slot, text: &str) -> Result<Value, Problem> {
    let within = |value: f64, low: f64, high: f64| match (low..=high).contains(&value) {
        true => Ok(value + 0.0),
        false => Err(Problem::new(format!("{} is out of range", excerpt(text)))
            .help(format!("give a number from {low} to {high}"))),
    };
    match slot.kind {
        Kind::Whole(low, high) => match within(number(text)?, low as f64, high as f64)? {
            value if value.fract() == 0.0 => Ok(Value::Int(value as i64)),
            _ => Err(Problem::new(format!("{} is not a whole number", excerpt(text))).help("round it")),
        },
        Kind::Number(low, high) => within(measured(slot, text)?, low, high).map(Value::Real),
        Kind::Fraction => {
            let percent = text.strip_suffix('%').or((slot.unit == Some(units::PERCENT)).then_some(text));
            // Shifting the exponent gives the very number that the plain decimal would.
            let value = percent.map_or_else(|| number(text), |percent| number(&format!("{}e-2", percent.trim())))?;
            within(value, 0.0, 1.0)
                .map(Value::Real)
                .map_err(|problem| problem.help("give a fraction of 1, or a percentage such as 80%"))
        }
        Kind::Frequency => {
            let value = match text.split_once('/') {
                Some((trains, hours)) => number(trains)? / number(hours)?,
                None => number(text)?,
            };
            frequency(within(value, 0.0, 3600.0)?, text)
        }
        _ => duration(slot, text).map(|time| Value::Int(time.0)),
    }
}

fn too_small(text: &str) -> Problem {
    Problem::new(format!("{} is not zero, but so small that it would become zero", excerpt(text)))
}

fn number(text: &str) -> Result<f64, Problem> {
    let Some(number) = text.trim().parse::<f64>().ok().filter(|number| number.is_finite()) else {
        return Err(Problem::new(format!("\"{}\" is not a number", excerpt(text)))
            .help("write digits alone, or leave the cell blank"));
    };
    let digits = text.split(['e', 'E']).next().unwrap_or_default();
    if number == 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit)) {
        return Err(too_small(text).help("write 0 if that is meant"));
    }
    Ok(number)
}

fn frequency(value: f64, text: &str) -> Result<Value, Problem> {
    let hours = value.recip().round();
    if value.fract() == 0.0 {
        return Ok(Value::Real(value));
    }
    if (2.0..=f64::from(limits::HOURS)).contains(&hours) && (value * hours - 1.0).abs() < 0.025 {
        return Ok(Value::Real(hours.recip()));
    }
    Err(Problem::new(format!("{} trains an hour cannot be timetabled", excerpt(text)))
        .help("give a whole number, or 1/k for one train in k hours"))
}

/// A length or a speed in the column's usual unit. The cell's own unit comes before the heading's.
fn measured(slot: &Slot, text: &str) -> Result<f64, Problem> {
    let Some(usual) = slot.usual_unit() else { return number(text) };
    let of_heading = slot.unit.unwrap_or(usual);
    if usual.measure == Measure::Length {
        if let Some(miles) = miles_and_chains(text, of_heading)? {
            return Ok(MILES.convert(miles, usual));
        }
        if let Some(km) = km_and_metres(text) {
            return Ok(KM.convert(km, usual));
        }
    }
    let (digits, word) = split_unit(text);
    let unit = match word.trim() {
        "" | "." => of_heading,
        // Among miles, an m is one.
        "m" | "M" if of_heading.size == MILES.size => MILES,
        word => match Unit::named(word, usual.measure) {
            Some(unit) => unit,
            None => return number(text),
        },
    };
    let value = unit.convert(number(digits)?, usual);
    if value == 0.0 && number(digits)? != 0.0 { Err(too_small(text)) } else { Ok(value) }
}

/// `12+345`, as km posts are written.
fn km_and_metres(text: &str) -> Option<f64> {
    let (km, metres) = text.split_once('+')?;
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    (is_digits(km) && is_digits(metres) && metres.len() == 3).then(|| format!("{km}.{metres}").parse().ok())?
}

/// In miles: `12m 34ch`, or `12.34` under a heading that says so.
fn miles_and_chains(text: &str, of_heading: Unit) -> Result<Option<f64>, Problem> {
    let lower = text.to_lowercase();
    let (digits, word) = split_unit(&lower);
    let in_chains = word.trim() == "c" || Unit::named(word, Measure::Length) == Some(CHAINS);
    let (miles, chains) = match (digits.split_once('m'), digits.split_once(['.', '-', ':', ' '])) {
        (Some((miles, rest)), _) if in_chains => {
            (number(miles)?, number(rest.trim_start_matches(char::is_alphabetic))?)
        }
        (None, Some((miles, chains))) if of_heading == MILES_AND_CHAINS && word.is_empty() => {
            // A spreadsheet shows 12.30 as 12.3.
            let tens = if chains.len() == 1 && digits.contains('.') { 10.0 } else { 1.0 };
            (number(miles)?, number(chains)? * tens)
        }
        _ => return Ok(None),
    };
    if !(0.0..80.0).contains(&chains) || miles.is_sign_negative() {
        return Err(Problem::new(format!("\"{}\" is no miles and chains", excerpt(text))).help("a mile has 80 chains"));
    }
    Ok(Some(miles + chains / 80.0))
}

fn duration(slot: &Slot, text: &str) -> Result<Seconds, Problem> {
    let text = with_fractions_as_decimals(text);
    let seconds = match (slot.unit, text.split_once(':').filter(|(_, rest)| !rest.contains(':'))) {
        (Some(MINUTES_AND_SECONDS), Some((minutes, seconds))) => duration_in_seconds(&format!("{minutes}m{seconds}s"))?,
        (Some(HOURS_AND_MINUTES), Some(_)) => Seconds::parse_clock(&text)?.as_f64(),
        (Some(unit @ (MINUTES_AND_SECONDS | HOURS_AND_MINUTES)), None) if number(&text).is_ok_and(|own| own != 0.0) => {
            let message = format!("\"{}\" has no colon, but the heading says {}", excerpt(&text), unit.name);
            return Err(Problem::new(message).help("write it as the others are, or with a unit, such as 90s"));
        }
        (Some(unit), _) if number(&text).is_ok() => duration_in_seconds(&format!("{}s", number(&text)? * unit.size))?,
        _ if clock::is_twelve_hour_duration(&text) => clock::time_of_day(&text)?.as_f64(),
        _ => duration_in_seconds(&text)?,
    };
    whole_seconds(seconds, &text)
}

/// `2½` is 2.5.
fn with_fractions_as_decimals(text: &str) -> String {
    let signs = [("½", ".5"), ("¼", ".25"), ("¾", ".75")];
    let found = signs.into_iter().find_map(|(sign, decimals)| Some((text.split_once(sign)?, decimals)));
    found.map_or(text.into(), |((whole, rest), decimals)| format!("{}{decimals}{rest}", whole.trim_end()))
}

fn whole_seconds(seconds: f64, text: &str) -> Result<Seconds, Problem> {
    let digits = text.split(['e', 'E']).next().unwrap_or_default();
    if seconds < 0.5 && digits.contains(|digit| ('1'..='9').contains(&digit)) {
        return Err(too_small(text)
            .help("times are kept in whole seconds. If this is a time cell that lost its format, write minutes"));
    }
    Ok(Seconds(seconds.round() as i64))
}

/// A time cell in a column of durations, and a warning if it may not be what was typed.
pub fn time_cell(slot: &Slot, days: f64) -> Result<(Seconds, Option<Problem>), Problem> {
    if !(0.0..=Seconds::LONGEST.as_f64() / Seconds::DAY.as_f64()).contains(&days) {
        return Err(
            Problem::new("the spreadsheet has turned this duration into a date").help("format the column as a number")
        );
    }
    let time = whole_seconds(days * Seconds::DAY.as_f64(), &days.to_string())?;
    if time < Seconds::HOUR || time.modulo(Seconds::MINUTE) != Seconds::ZERO {
        return Ok((time, None));
    }
    let as_minutes = Seconds(time.0 / 60);
    let doubt = |typed: String, meant: Seconds| {
        Problem::new(format!(
            "the time cell holds {time}, as a spreadsheet reads a typed {typed}, but {meant} may be meant"
        ))
        .help("format the column as a number and write minutes, or as text and write units, such as 2m30s")
    };
    match slot.unit {
        _ if days.fract() == 0.0 => Err(doubt(days.to_string(), Seconds::minutes(days as i64))),
        Some(MINUTES_AND_SECONDS) => Ok((as_minutes, None)),
        Some(HOURS_AND_MINUTES) => Ok((time, None)),
        _ if SHORT_TIMES.contains(&slot.name) => Err(doubt(time.clock(), as_minutes)),
        _ => Ok((time, Some(doubt(time.clock(), as_minutes)))),
    }
}
