//! What comes of a method's work.

use super::notes::Note;
use crate::control::{Control, Status};
use crate::tables::results::Results;
use serde_json::Value;

/// How a method's work ended. The independent checker has passed its results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Finished, infeasible or stopped.
    pub status: Status,
    /// Why it ended, in words.
    pub reason: String,
    /// Its figures.
    pub results: Results,
    /// What it assumes, and what to be careful of.
    pub notes: Vec<Note>,
    /// False if nothing fits, or if it was stopped before it knew.
    pub answered: bool,
}

impl Outcome {
    pub(crate) fn answer((status, reason): (Status, String), results: Results, notes: Vec<Note>) -> Self {
        Self { status, reason, results, notes, answered: true }
    }

    pub(crate) fn stopped_too_early(control: &Control) -> Self {
        let reason = control.without_result();
        Self { status: Status::Stopped, reason, results: Results::default(), notes: Vec::new(), answered: false }
    }
}

/// A run's answer in brief.
pub struct Answer {
    pub text: String,
    /// The method's keys of the JSON run object. They are null until there is a result.
    pub figures: Value,
    /// None if there is no result.
    pub main: Option<Figure>,
}

/// The one number by which runs of a method are compared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figure {
    /// With its unit, such as "extra trains".
    pub name: &'static str,
    pub value: f64,
    pub more_is_better: bool,
}

impl Figure {
    pub fn to_raise(name: &'static str, value: f64) -> Self {
        Self { name, value, more_is_better: true }
    }

    pub fn to_lower(name: &'static str, value: f64) -> Self {
        Self { name, value, more_is_better: false }
    }
}
