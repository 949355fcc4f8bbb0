//! The capacity methods. Each is a function of an input, options and a control handle.

pub mod compression;
pub mod control;
pub mod cycle_ratio;
pub mod flow;
pub mod line_capacity;
pub mod lp;
pub mod mfd;
mod passages;
pub mod saturation;
pub mod section_use;
pub mod sidings;

use crate::model::results::Results;
use crate::model::run::{Note, Status};

/// How an engine's work ended.
pub struct Outcome {
    pub status: Status,
    pub reason: String,
    pub results: Results,
    pub notes: Vec<Note>,
    /// False if nothing fits, or if it was stopped before it knew.
    pub answered: bool,
}

impl Outcome {
    pub fn answer((status, reason): (Status, String), results: Results, notes: Vec<Note>) -> Self {
        Self { status, reason, results, notes, answered: true }
    }

    pub fn stopped_too_early(control: &control::Control) -> Self {
        let reason = control.without_result();
        Self { status: Status::Stopped, reason, results: Results::default(), notes: Vec::new(), answered: false }
    }
}
