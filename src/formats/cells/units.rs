//! The units that a heading or a cell may name.

use crate::tables::value::Kind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    Length,
    Speed,
    Time,
    Share,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub name: &'static str,
    pub measure: Measure,
    /// In metres, km/h, seconds or wholes.
    pub size: f64,
}

const fn unit(name: &'static str, measure: Measure, size: f64) -> Unit {
    Unit { name, measure, size }
}

pub const KM: Unit = unit("km", Measure::Length, 1000.0);
pub const METRES: Unit = unit("metres", Measure::Length, 1.0);
pub const MILES: Unit = unit("miles", Measure::Length, 1609.344);
pub const CHAINS: Unit = unit("chains", Measure::Length, 20.1168);
/// 12.34 is 12 miles and 34 chains.
pub const MILES_AND_CHAINS: Unit = unit("miles and chains", Measure::Length, MILES.size);
pub const KMH: Unit = unit("km/h", Measure::Speed, 1.0);
pub const MPH: Unit = unit("mph", Measure::Speed, 1.609344);
pub const MINUTES: Unit = unit("minutes", Measure::Time, 60.0);
pub const MINUTES_AND_SECONDS: Unit = unit("minutes and seconds", Measure::Time, 60.0);
pub const HOURS_AND_MINUTES: Unit = unit("hours and minutes", Measure::Time, 3600.0);
pub const WHOLES: Unit = unit("fractions", Measure::Share, 1.0);
pub const PERCENT: Unit = unit("percent", Measure::Share, 0.01);

const SPELLINGS: [(Unit, &[&str]); 17] = [
    (KM, &["km", "kms", "kilometre", "kilometres", "kilometer", "kilometers"]),
    (METRES, &["m", "metre", "metres", "meter", "meters"]),
    (MILES, &["mi", "mile", "miles"]),
    (CHAINS, &["ch", "chain", "chains"]),
    (
        MILES_AND_CHAINS,
        &["m.ch", "m.c", "m-ch", "mch", "miles.chains", "miles&chains", "milesandchains", "miles/chains"],
    ),
    (unit("yards", Measure::Length, 0.9144), &["yd", "yds", "yard", "yards"]),
    (unit("feet", Measure::Length, 0.3048), &["ft", "foot", "feet"]),
    (KMH, &["km/h", "kmh", "kph", "km/hr", "kmph"]),
    (MPH, &["mph", "mi/h"]),
    (unit("m/s", Measure::Speed, 3.6), &["m/s"]),
    (unit("seconds", Measure::Time, 1.0), &["s", "sec", "secs", "second", "seconds"]),
    (MINUTES, &["m", "min", "mins", "minute", "minutes"]),
    (unit("hours", Measure::Time, 3600.0), &["h", "hr", "hrs", "hour", "hours"]),
    (MINUTES_AND_SECONDS, &["m:ss", "mm:ss", "min:s", "min:sec"]),
    (HOURS_AND_MINUTES, &["h:mm", "hh:mm"]),
    (HOURS_AND_MINUTES, &["h:mm:ss", "hh:mm:ss"]),
    (PERCENT, &["%", "percent", "pct"]),
];

impl Unit {
    pub fn named(text: &str, measure: Measure) -> Option<Self> {
        let text = text.to_lowercase().replace(char::is_whitespace, "");
        let text = text.trim_end_matches('.');
        let found = SPELLINGS.iter().find(|(unit, spellings)| unit.measure == measure && spellings.contains(&text));
        found.map(|(unit, _)| *unit)
    }

    /// What a bare number in a column means.
    pub fn usual_in(column: &str, kind: Kind) -> Option<Self> {
        match (column, kind) {
            ("km" | "chains" | "from_km" | "to_km", _) => Some(KM),
            ("length", _) => Some(METRES),
            ("speed", _) => Some(KMH),
            (_, Kind::Duration) => Some(MINUTES),
            (_, Kind::Fraction) => Some(WHOLES),
            _ => None,
        }
    }

    pub fn convert(self, value: f64, to: Self) -> f64 {
        if self == to { value } else { tidy(value * self.size / to.size) }
    }
}

/// Drops what arithmetic leaves in the last digits, so that 6.1 less 2.3 is 3.8.
pub fn tidy(value: f64) -> f64 {
    format!("{value:.10e}").parse().unwrap_or(value)
}
