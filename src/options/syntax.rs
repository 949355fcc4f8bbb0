//! How each kind of option is written as text, and which values it takes.

use crate::ids::RunId;
use crate::limits;
use crate::railway::time::{Seconds, Step, duration_in_seconds};
use crate::words::list;
use std::time::Duration;

/// How an option is given.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Takes {
    /// It is on or off. As text, on is `yes`.
    Nothing,
    /// One value.
    One,
    /// One value, which must be given.
    Required,
    /// One value, which comes without its flag on a command line.
    Position,
    /// One value or more, which come without a flag on a command line. As text, each has a line.
    Positions,
    /// Any number of values, with this character between them.
    Several(char),
}

/// The error says what to give instead.
type Read<T> = Box<dyn Fn(&str) -> Result<T, String>>;
/// None for an option that is off or not given.
type Write<T> = Box<dyn Fn(&T) -> Option<String>>;

pub struct Syntax<T> {
    pub takes: Takes,
    pub placeholder: &'static str,
    /// Each choice's words, the usual one first.
    pub choices: Vec<&'static [&'static str]>,
    pub read: Read<T>,
    pub write: Write<T>,
    pub label: Label,
}

/// What a form calls an option.
#[derive(Clone, Copy, Default)]
pub struct Label {
    pub words: &'static str,
    /// A form shows it at once, and folds the others away.
    pub is_common: bool,
}

impl<T: 'static> Syntax<T> {
    pub fn new(
        placeholder: &'static str,
        read: impl Fn(&str) -> Result<T, String> + 'static,
        write: impl Fn(&T) -> String + 'static,
    ) -> Self {
        let write = Box::new(move |value: &T| Some(write(value)));
        Self {
            takes: Takes::One,
            placeholder,
            choices: Vec::new(),
            read: Box::new(read),
            write,
            label: Label::default(),
        }
    }

    pub fn taken_as(self, takes: Takes) -> Self {
        Self { takes, ..self }
    }

    /// For an option that most runs leave alone.
    pub fn called(self, words: &'static str) -> Self {
        Self { label: Label { words, is_common: false }, ..self }
    }

    pub fn asked_as(self, words: &'static str) -> Self {
        Self { label: Label { words, is_common: true }, ..self }
    }

    pub fn optional(self) -> Syntax<Option<T>> {
        let Self { takes, placeholder, choices, read, write, label } = self;
        let read = Box::new(move |text: &str| read(text).map(Some));
        Syntax { takes, placeholder, choices, label, read, write: Box::new(move |value| write(value.as_ref()?)) }
    }

    pub fn several(self, between: char) -> Syntax<Vec<T>> {
        let Self { placeholder, choices, read, write, label, .. } = self;
        let read = Box::new(move |text: &str| text.split(between).map(&read).collect());
        let write = Box::new(move |values: &Vec<T>| {
            let texts: Vec<String> = values.iter().filter_map(&write).collect();
            (!texts.is_empty()).then(|| texts.join(&between.to_string()))
        });
        Syntax { takes: Takes::Several(between), placeholder, choices, read, write, label }
    }
}

pub fn switch() -> Syntax<bool> {
    let read = |text: &str| match text {
        "yes" | "true" => Ok(true),
        "no" | "false" => Ok(false),
        _ => Err("give yes or no".into()),
    };
    let write = Box::new(|on: &bool| on.then(|| "yes".into()));
    Syntax {
        takes: Takes::Nothing,
        placeholder: "",
        choices: Vec::new(),
        read: Box::new(read),
        write,
        label: Label::default(),
    }
}

pub fn text(placeholder: &'static str) -> Syntax<String> {
    Syntax::new(placeholder, |text| Ok(text.into()), String::clone)
}

pub fn choice<T: Copy + PartialEq>(
    placeholder: &'static str,
    all: &'static [(T, &'static [&'static str])],
) -> Syntax<T> {
    let read = move |text: &str| {
        let found = all.iter().find(|(_, words)| words.contains(&text));
        found
            .map(|(value, _)| *value)
            .ok_or_else(|| format!("give one of {}", list(all.iter().map(|(_, words)| words[0]))))
    };
    let write = move |value: &T| all.iter().filter(|(own, _)| own == value).map(|(_, words)| words[0]).collect();
    Syntax { choices: all.iter().map(|(_, words)| *words).collect(), ..Syntax::new(placeholder, read, write) }
}

pub fn whole(placeholder: &'static str, low: u32, high: u32) -> Syntax<u32> {
    let read = move |text: &str| {
        let number = text.trim().parse().ok().filter(|number| (low..=high).contains(number));
        number.ok_or_else(|| format!("give a whole number from {low} to {high}"))
    };
    Syntax::new(placeholder, read, u32::to_string)
}

pub fn run_id() -> Syntax<RunId> {
    Syntax::new(
        "ID",
        |text| text.parse().map(RunId).map_err(|_| "a run is named by its number".into()),
        RunId::to_string,
    )
}

pub fn hours() -> Syntax<u32> {
    whole("N", 1, limits::HOURS)
}

/// It refuses NaN.
pub fn number_between(text: &str, low: f64, high: f64) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number| (low..=high).contains(number));
    number.ok_or_else(|| format!("give a number from {low} to {high}"))
}

pub fn number(placeholder: &'static str, low: f64, high: f64) -> Syntax<f64> {
    Syntax::new(placeholder, move |text| number_between(text, low, high), f64::to_string)
}

/// A share of 1, also written as a percentage.
pub fn share() -> Syntax<f64> {
    let read = |text: &str| {
        let share = match text.trim().strip_suffix('%') {
            Some(percent) => number_between(percent, 1.0, 100.0).map(|percent| percent / 100.0),
            None => number_between(text, 0.01, 1.0),
        };
        share.map_err(|_| "give a share from 1% to 100%, such as 75% or 0.75".into())
    };
    Syntax::new("SHARE", read, f64::to_string)
}

/// The same, but it may be none at all.
pub fn fraction(placeholder: &'static str) -> Syntax<f64> {
    let read = |text: &str| {
        let share = match text.trim().strip_suffix('%') {
            Some(percent) => number_between(percent, 0.0, 100.0).map(|percent| percent / 100.0),
            None => number_between(text, 0.0, 1.0),
        };
        share.map_err(|_| "give a share from 0% to 100%, such as 5% or 0.05".into())
    };
    Syntax::new(placeholder, read, f64::to_string)
}

fn read_duration(text: &str) -> Result<Seconds, String> {
    Seconds::parse_duration(text).map_err(|problem| problem.to_string())
}

fn with_unit(duration: &Seconds) -> String {
    if duration.0 % 60 == 0 { format!("{}min", duration.0 / 60) } else { format!("{}s", duration.0) }
}

pub fn duration() -> Syntax<Seconds> {
    Syntax::new("DURATION", read_duration, with_unit)
}

pub fn positive_duration() -> Syntax<Seconds> {
    let read = |text: &str| match read_duration(text)? {
        Seconds::ZERO => Err("give a duration above zero".into()),
        duration => Ok(duration),
    };
    Syntax::new("DURATION", read, with_unit)
}

pub fn clock() -> Syntax<Seconds> {
    Syntax::new("HH:MM", |text| Seconds::parse_clock(text).map_err(|problem| problem.to_string()), |time| time.clock())
}

/// Of the computer's clock, so it may be part of a second.
pub fn time_limit() -> Syntax<Duration> {
    let read =
        |text: &str| duration_in_seconds(text).map(Duration::from_secs_f64).map_err(|problem| problem.to_string());
    Syntax::new("DURATION", read, |limit| format!("{}s", limit.as_secs_f64()))
}

pub fn step() -> Syntax<Step> {
    let read = |text: &str| {
        let step = read_duration(text)?;
        if step < Seconds(6) || Seconds::HOUR.modulo(step) != Seconds::ZERO {
            return Err("a step is at least 6s and divides an hour, such as 6s, 30s or 1min".into());
        }
        Ok(Step(step))
    };
    Syntax::new("DURATION", read, |step| with_unit(&step.0))
}
