//! The engines' options. The command line, the workbench's forms and stored runs all use these declarations.

pub mod compression;
pub mod flow;
pub mod import;
pub mod line_capacity;
pub mod mfd;
pub mod saturation;
pub mod sidings;

use super::limits;
use super::time::{Seconds, duration_in_seconds};
use crate::error::{Error, Problem, Result};
use clap::parser::ValueSource;
use clap::{ArgAction, ArgMatches, Args, Command, FromArgMatches};
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Engine {
    Saturation,
    Compression,
    LineCapacity,
    Flow,
    Mfd,
    Sidings,
}

impl Engine {
    pub const ALL: [Self; 6] =
        [Self::Saturation, Self::Compression, Self::LineCapacity, Self::Flow, Self::Mfd, Self::Sidings];

    /// Its name in a stored run.
    pub fn word(self) -> &'static str {
        match self {
            Self::Saturation => "saturation",
            Self::Sidings => "sidings",
            Self::Mfd => "mfd",
            Self::Flow => "flow",
            Self::LineCapacity => "line-capacity",
            Self::Compression => "compression",
        }
    }

    pub fn question(self) -> &'static str {
        match self {
            Self::Compression => "How full is this timetable, and why?",
            Self::LineCapacity => "How many trains does each section take?",
            Self::Flow => "How many trains fit, with no timetable at all?",
            Self::Mfd => "How does flow change as the network fills?",
            Self::Sidings => "Where should the next passing loop go?",
            Self::Saturation => "How many more trains fit?",
        }
    }

    /// Its command with every option.
    pub fn command(self) -> Command {
        let command = match self {
            Self::Compression => compression::CompressionOptions::augment_args(Command::new("compress")),
            Self::LineCapacity => line_capacity::LineCapacityOptions::augment_args(Command::new("line-capacity")),
            Self::Flow => flow::FlowOptions::augment_args(Command::new("flow")),
            Self::Mfd => mfd::MfdOptions::augment_args(Command::new("mfd")),
            Self::Sidings => sidings::SidingsOptions::augment_args(Command::new("sidings")),
            Self::Saturation => saturation::SaturationOptions::augment_args(Command::new("saturate")),
        };
        let about = command.get_about().cloned().unwrap_or_default();
        Common::augment_args(command.next_help_heading("Every engine")).about(about).next_help_heading(None)
    }
}

#[derive(Args, Clone, Debug)]
pub struct Common {
    /// Stop after this long and keep the best result (10s, 5min)
    #[arg(long, value_name = "DURATION", value_parser = time_limit)]
    pub time_limit: Option<Duration>,
    /// Threads to use [default: every core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(limits::THREADS)))]
    pub threads: Option<u32>,
    /// Seed of the search. The same seed and threads give the same result
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u32,
    /// A remark to store with the run
    #[arg(long, value_name = "TEXT")]
    pub note: Option<String>,
}

/// Whose rules a run follows, where releases differ. It is set for a run that is read from a project.
#[derive(Args, Clone, Copy, Debug)]
pub struct Edition {
    #[arg(long = "format-1", hide = true)]
    pub format_1: bool,
}

/// An engine and its options as text, by flag name. Defaults are included, so a stored run outlives a change to them.
#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub engine: Engine,
    pub options: Vec<(String, String)>,
    /// It was made by the release with format 1.
    pub format_1: bool,
}

impl Request {
    pub fn from_matches(engine: Engine, matches: &ArgMatches) -> Self {
        let mut options = Vec::new();
        for arg in engine.command().get_arguments() {
            let (id, Some(flag)) = (arg.get_id().as_str(), arg.get_long()) else { continue };
            if matches!(arg.get_action(), ArgAction::SetTrue) {
                if matches.value_source(id) == Some(ValueSource::CommandLine) {
                    options.push((flag.into(), "yes".into()));
                }
            } else if let Some(values) = matches.get_raw(id) {
                options.push((flag.into(), values.map(|value| value.to_string_lossy()).collect::<Vec<_>>().join(",")));
            }
        }
        Self { engine, options, format_1: false }
    }

    /// Validates the given options and fills in the defaults.
    pub fn new(engine: Engine, options: &[(&str, &str)]) -> Result<Self> {
        let options = options.iter().map(|&(flag, value)| (flag.into(), value.into())).collect();
        Ok(Self::from_matches(engine, &Self { engine, options, format_1: false }.matches()?))
    }

    pub fn get(&self, flag: &str) -> Option<&str> {
        self.options.iter().find(|(name, _)| name == flag).map(|(_, value)| value.as_str())
    }

    pub fn arguments(&self) -> Vec<String> {
        let command = self.engine.command();
        let is_switch = |flag: &str| {
            command
                .get_arguments()
                .any(|arg| arg.get_long() == Some(flag) && matches!(arg.get_action(), ArgAction::SetTrue))
        };
        let argument = |(flag, value): &(String, String)| match is_switch(flag) {
            true => format!("--{flag}"),
            false => format!("--{flag}={value}"),
        };
        self.options.iter().map(argument).collect()
    }

    /// The options that are not at their default, as they would be typed.
    pub fn brief(&self) -> String {
        let command = self.engine.command();
        let is_default = |(flag, value): &(String, String)| {
            let arg = command.get_arguments().find(|arg| arg.get_long() == Some(flag));
            flag == "note"
                || arg.is_some_and(|arg| arg.get_default_values().iter().any(|default| default == value.as_str()))
        };
        let options = self.options.iter().filter(|option| !is_default(option)).cloned().collect();
        Self { options, ..*self }.arguments().join(" ")
    }

    fn matches(&self) -> Result<ArgMatches> {
        let command = self.engine.command().no_binary_name(true);
        let differs = self.format_1 && command.get_arguments().any(|arg| arg.get_id() == "format_1");
        let arguments = self.arguments().into_iter().chain(differs.then(|| "--format-1".into()));
        command.try_get_matches_from(arguments).map_err(|error| usage_error(&error))
    }

    pub fn parse<T: FromArgMatches>(&self) -> Result<T> {
        T::from_arg_matches(&self.matches()?).map_err(|error| usage_error(&error))
    }
}

/// The first paragraph of clap's message, on one line.
pub fn usage_error(error: &clap::Error) -> Error {
    let text = error.to_string();
    let first = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
    Error::new(first.split_whitespace().collect::<Vec<_>>().join(" "))
}

fn plain(problem: Problem) -> String {
    problem.to_string()
}

pub fn duration(text: &str) -> Result<Seconds, String> {
    Seconds::parse_duration(text).map_err(plain)
}

pub fn positive_duration(text: &str) -> Result<Seconds, String> {
    Some(duration(text)?)
        .filter(|&duration| duration > Seconds::ZERO)
        .ok_or_else(|| "give a duration above zero".into())
}

pub fn clock(text: &str) -> Result<Seconds, String> {
    Seconds::parse_clock(text).map_err(plain)
}

fn time_limit(text: &str) -> Result<Duration, String> {
    duration_in_seconds(text).map(Duration::from_secs_f64).map_err(plain)
}

/// A parser for a number in a range. It refuses NaN.
pub fn number(low: f64, high: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| (low..=high).contains(number));
        number.ok_or_else(|| format!("give a number from {low} to {high}"))
    }
}

/// A share of 1, also written as a percentage.
pub fn share(text: &str) -> Result<f64, String> {
    let share = match text.trim().strip_suffix('%') {
        Some(percent) => number(1.0, 100.0)(percent).map(|percent| percent / 100.0),
        None => number(0.01, 1.0)(text),
    };
    share.map_err(|_| "give a share from 1% to 100%, such as 75% or 0.75".into())
}

pub fn hours() -> clap::builder::RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(1..=i64::from(limits::HOURS))
}

pub fn step(text: &str) -> Result<super::time::Step, String> {
    let step = duration(text)?;
    if step < Seconds(6) || Seconds::HOUR.modulo(step) != Seconds::ZERO {
        return Err("a step is at least 6s and divides an hour, such as 6s, 30s or 1min".into());
    }
    Ok(super::time::Step(step))
}
