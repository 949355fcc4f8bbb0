//! Durations and clock times, and how they are written.

use crate::error::Problem;
use crate::words::{decimal, excerpt};
use std::fmt;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

/// A duration, or a clock time counted from the first midnight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Seconds(pub i64);

impl Seconds {
    /// No time, or the first midnight.
    pub const ZERO: Self = Self(0);
    /// 60 seconds.
    pub const MINUTE: Self = Self(60);
    /// 60 minutes.
    pub const HOUR: Self = Self(3600);
    /// 24 hours.
    pub const DAY: Self = Self(86_400);
    /// The least time there is. As a separation it only says "not together".
    pub(crate) const INSTANT: Self = Self(1);
    pub(crate) const LONGEST: Self = Self(366 * 86_400);

    /// So many whole minutes.
    pub const fn minutes(minutes: i64) -> Self {
        Self(minutes * 60)
    }

    /// In minutes, with their fraction.
    pub fn as_minutes(self) -> f64 {
        self.0 as f64 / 60.0
    }

    pub(crate) fn as_f64(self) -> f64 {
        self.0 as f64
    }

    pub(crate) fn modulo(self, period: Self) -> Self {
        Self(self.0.rem_euclid(period.0))
    }

    /// The time to run `km` at `speed` km/h, rounded up.
    pub(crate) fn to_run(km: f64, speed: f64) -> Self {
        Self((km / speed * 3600.0 - 1e-6).ceil().clamp(0.0, Self::LONGEST.as_f64()) as i64)
    }

    /// `08:05`, or `08:05:30` where there are seconds.
    pub fn clock(self) -> String {
        let text = self.full_clock();
        if self.0 % 60 == 0 { text[..text.len() - 3].into() } else { text }
    }

    pub(crate) fn full_clock(self) -> String {
        let sign = if self.0 < 0 { "-" } else { "" };
        let all = self.0.abs();
        format!("{sign}{:02}:{:02}:{:02}", all / 3600, all / 60 % 60, all % 60)
    }

    /// The form that input tables use: bare minutes where they are whole.
    pub(crate) fn as_input(self) -> String {
        if self.0 % 60 == 0 { (self.0 / 60).to_string() } else { format!("{}s", self.0) }
    }

    pub(crate) fn parse_duration(text: &str) -> Result<Self, Problem> {
        duration_in_seconds(text).map(|seconds| Self(seconds.round() as i64))
    }

    /// Reads `HH:MM` or `HH:MM:SS`. Hours may pass 24.
    pub(crate) fn parse_clock(text: &str) -> Result<Self, Problem> {
        let text = text.trim();
        refuse_negative(text)?;
        let seconds = colon_seconds(text).ok_or_else(|| {
            Problem::new(format!("\"{}\" is not a clock time", excerpt(text))).help("write HH:MM or HH:MM:SS")
        })?;
        within_limit(seconds, text).map(|seconds| Self(seconds.round() as i64))
    }
}

/// Reads minutes (`2.5`), units (`1h30m`) or `H:MM:SS`.
pub fn duration_in_seconds(text: &str) -> Result<f64, Problem> {
    let text = text.trim();
    refuse_negative(text)?;
    let seconds = match (text.matches(':').count(), colon_seconds(text)) {
        (1, Some(_)) => {
            let (first, second) = text.split_once(':').unwrap_or_default();
            return Err(Problem::new(format!("\"{text}\" is ambiguous as a duration")).help(format!(
                "write {first}m{second}s for minutes and seconds, or {first}h{second}m for hours and minutes"
            )));
        }
        (0, _) => plain_number(text).map(|minutes| minutes * 60.0).or_else(|| unit_seconds(text)),
        (_, seconds) => seconds,
    };
    let seconds = seconds.ok_or_else(|| {
        Problem::new(format!("\"{}\" is not a duration", excerpt(text)))
            .help("write minutes (2.5), units (90s, 1h30m) or H:MM:SS")
    })?;
    within_limit(seconds, text)
}

fn refuse_negative(text: &str) -> Result<(), Problem> {
    match text.strip_prefix(['-', '−']) {
        Some(rest) if rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') => {
            Err(Problem::new(format!("the time {} is negative", excerpt(text))).help("times are zero or more"))
        }
        _ => Ok(()),
    }
}

fn within_limit(seconds: f64, text: &str) -> Result<f64, Problem> {
    if seconds <= Seconds::LONGEST.as_f64() {
        return Ok(seconds);
    }
    Err(Problem::new(format!("the time {} is too long", excerpt(text))).help("the limit is 366 days"))
}

fn plain_number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| *number >= 0.0 && text.contains(|c: char| c.is_ascii_digit()))
}

fn colon_seconds(text: &str) -> Option<f64> {
    let mut parts = text.split(':');
    let whole = |part: &str| part.bytes().all(|b| b.is_ascii_digit()).then(|| part.parse::<u32>().ok()).flatten();
    let hours = whole(parts.next()?)?;
    let minutes = whole(parts.next()?)?;
    let seconds = parts.next().map_or(Some(0.0), plain_number)?;
    (parts.next().is_none() && minutes < 60 && seconds < 60.0)
        .then_some(f64::from(hours) * 3600.0 + f64::from(minutes) * 60.0 + seconds)
}

fn unit_seconds(text: &str) -> Option<f64> {
    let lower = text.to_lowercase();
    let mut rest = lower.as_str();
    let mut total = None;
    let mut larger = f64::INFINITY;
    while !rest.is_empty() {
        let (number, tail) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.')?);
        let tail = tail.trim_start();
        let (unit, tail) = tail.split_at(tail.find(|c: char| !c.is_alphabetic()).unwrap_or(tail.len()));
        let size = match unit {
            "ms" => 0.001,
            "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
            "m" | "min" | "mins" | "minute" | "minutes" => 60.0,
            "h" | "hr" | "hrs" | "hour" | "hours" => 3600.0,
            "d" | "day" | "days" => 86_400.0,
            _ => return None,
        };
        if size >= larger {
            return None;
        }
        total = Some(total.unwrap_or(0.0) + plain_number(number)? * size);
        rest = tail.trim_start();
        larger = size;
    }
    total
}

impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let all = self.0.abs();
        match all {
            1..60 => write!(f, "{sign}{all} s"),
            0..7200 if all % 30 == 0 => write!(f, "{sign}{} min", decimal(all as f64 / 60.0, 1)),
            0..3600 => write!(f, "{sign}{} min {} s", all / 60, all % 60),
            _ if all % 3600 == 0 => write!(f, "{sign}{} h", all / 3600),
            _ if all % 60 == 0 => write!(f, "{sign}{} h {} min", all / 3600, all / 60 % 60),
            _ => write!(f, "{sign}{} h {} min {} s", all / 3600, all / 60 % 60, all % 60),
        }
    }
}

impl Add for Seconds {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Seconds {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sub for Seconds {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Seconds {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Mul<i64> for Seconds {
    type Output = Self;
    fn mul(self, times: i64) -> Self {
        Self(self.0 * times)
    }
}

impl std::iter::Sum for Seconds {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::ZERO, Add::add)
    }
}

/// The grid on which trains are timed. It divides an hour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step(pub Seconds);

impl Step {
    /// Rounds up to the grid, unless the duration passes a whole step by at most a tenth of it.
    pub(crate) fn round(self, duration: Seconds) -> Seconds {
        let over = duration.modulo(self.0);
        duration - over + if over * 10 > self.0 { self.0 } else { Seconds::ZERO }
    }

    /// Rounds the time between two trains. On the grid, "not together" is a whole step.
    pub(crate) fn round_separation(self, separation: Seconds) -> Seconds {
        if separation == Seconds::INSTANT { self.0 } else { self.round(separation) }
    }

    /// Rounds a maximum down, but not below its rounded minimum.
    pub(crate) fn round_maximum(self, maximum: Seconds, minimum: Seconds) -> Seconds {
        (maximum - maximum.modulo(self.0)).max(self.round(minimum))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_take_every_documented_form() {
        let forms = [("3", 180), ("2.5", 150), ("90s", 90), ("3 min", 180), ("1h30m", 5400), ("0:04:06", 246)];
        for (text, seconds) in forms {
            assert_eq!(Seconds::parse_duration(text), Ok(Seconds(seconds)), "{text}");
        }
    }

    #[test]
    fn bad_durations_are_refused() {
        for text in ["", "-1", "NaN", "inf", "1e300", "3 km", "1h30", "30m1h", "1:61:00", "m"] {
            assert!(Seconds::parse_duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_two_part_duration_offers_both_readings() {
        let help = Seconds::parse_duration("4:06").unwrap_err().help.unwrap();
        assert!(help.contains("4m06s") && help.contains("4h06m"), "{help}");
    }

    #[test]
    fn rounding_allows_a_tenth_of_a_step() {
        let step = Step(Seconds::MINUTE);
        assert_eq!(step.round(Seconds(246)), Seconds(240));
        assert_eq!(step.round(Seconds(247)), Seconds(300));
        assert_eq!(step.round_maximum(Seconds(110), Seconds(0)), Seconds(60));
        assert_eq!(step.round_maximum(Seconds(110), Seconds(90)), Seconds(120));
    }
}
