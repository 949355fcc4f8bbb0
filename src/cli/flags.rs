//! Command-line flags from the options' own declarations.

use crate::options::declare::Options;
use crate::options::stored;
use crate::{Declaration, Error, Takes};
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

pub fn flag(option: &Declaration) -> Arg {
    let arg = Arg::new(option.flag.clone()).help(option.help.clone());
    let long = option.flag.clone();
    let arg = match option.takes {
        Takes::Nothing => return arg.long(long).action(ArgAction::SetTrue),
        Takes::Position => arg.required(true),
        Takes::Positions => arg.required(true).num_args(1..),
        Takes::Required => arg.long(long).required(true),
        Takes::Several(_) => arg.long(long).action(ArgAction::Append),
        Takes::One => arg.long(long),
    };
    let arg = arg.value_name(option.placeholder).default_value(option.default);
    if option.choices.is_empty() {
        let option = option.clone();
        return arg.value_parser(move |text: &str| option.check(text).map(|()| text.to_string()));
    }
    let choice = |words: &&'static [&'static str]| PossibleValue::new(words[0]).aliases(&words[1..]);
    arg.value_parser(PossibleValuesParser::new(option.choices.iter().map(choice)))
}

/// Each option that was typed, with its text.
pub fn typed(options: &[Declaration], matches: &ArgMatches) -> Vec<(String, String)> {
    let mut typed = Vec::new();
    for option in options.iter().filter(|option| matches.value_source(&option.flag) == Some(ValueSource::CommandLine)) {
        let values = || matches.get_many::<String>(&option.flag).into_iter().flatten().cloned().collect::<Vec<_>>();
        let text = match option.takes {
            Takes::Nothing => "yes".into(),
            Takes::Positions => values().join("\n"),
            Takes::Several(between) => values().join(&between.to_string()),
            _ => values().concat(),
        };
        typed.push((option.flag.clone(), text));
    }
    typed
}

/// Lets a derived command take in a struct of options.
pub struct Flags<O>(pub O);

impl<O: Options> Args for Flags<O> {
    fn augment_args(command: Command) -> Command {
        command.args(O::declarations().iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<O: Options> FromArgMatches for Flags<O> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let options = stored::read(&typed(&O::declarations(), matches));
        options.map(Self).map_err(|error| clap::Error::raw(clap::error::ErrorKind::ValueValidation, error))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

/// The first paragraph of clap's message, on one line.
pub fn usage_error(error: &clap::Error) -> Error {
    let text = error.to_string();
    let first = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
    Error::usage(first.split_whitespace().collect::<Vec<_>>().join(" "))
}
