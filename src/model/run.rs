//! A run: one engine on one input, and what came of it.

use super::ids::id_type;
use super::options::Request;
use super::results::Results;
use super::tables::Tables;
use std::fmt;

id_type!(RunId);

impl fmt::Display for RunId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Running,
    Finished,
    Infeasible,
    /// By a time limit or a cancel, with the best result kept.
    Stopped,
    Failed,
    /// Its process died.
    Interrupted,
}

impl Status {
    pub const ALL: [Self; 6] =
        [Self::Running, Self::Finished, Self::Infeasible, Self::Stopped, Self::Failed, Self::Interrupted];

    pub fn word(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Finished => "finished",
            Self::Infeasible => "infeasible",
            Self::Stopped => "stopped",
            Self::Failed => "failed",
            Self::Interrupted => "interrupted",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoteKind {
    Assumed,
    Warning,
    /// How to read the figures.
    Remark,
}

impl NoteKind {
    pub const ALL: [Self; 3] = [Self::Assumed, Self::Warning, Self::Remark];

    pub fn word(self) -> &'static str {
        match self {
            Self::Assumed => "assumed",
            Self::Warning => "warning",
            Self::Remark => "note",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub kind: NoteKind,
    pub text: String,
}

impl Note {
    pub fn assumed(text: impl Into<String>) -> Self {
        Self { kind: NoteKind::Assumed, text: text.into() }
    }

    pub fn warning(text: impl Into<String>) -> Self {
        Self { kind: NoteKind::Warning, text: text.into() }
    }

    pub fn remark(text: impl Into<String>) -> Self {
        Self { kind: NoteKind::Remark, text: text.into() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Progress {
    pub fraction: f64,
    pub message: String,
}

/// Whether a run is still as it was stored.
#[derive(Clone, Debug, PartialEq)]
pub enum Seal {
    Unexamined,
    Whole,
    /// With the first thing that is wrong.
    Broken(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct RunInfo {
    pub id: RunId,
    /// The project file, as it was named when opened.
    pub file: String,
    pub request: Request,
    pub scenario: String,
    pub input_hash: String,
    /// Its scenario has changed since, or is gone.
    pub out_of_date: bool,
    pub status: Status,
    /// Why it stopped.
    pub reason: String,
    /// When it was stored.
    pub passed_checker: bool,
    pub seal: Seal,
    pub note: String,
    pub seed: u32,
    pub threads: u32,
    pub version: String,
    pub user: String,
    pub host: String,
    pub started: String,
    pub elapsed_s: f64,
    /// The part of `elapsed_s` that the engine took, without checking and storing.
    pub engine_s: f64,
    pub progress: Option<Progress>,
}

impl RunInfo {
    /// Whether it has earned its tick.
    pub fn is_checked(&self) -> bool {
        self.passed_checker && self.seal == Seal::Whole
    }

    pub fn alteration(&self) -> Option<&str> {
        if let Seal::Broken(fault) = &self.seal { Some(fault) } else { None }
    }
}

/// Everything stored about one run.
#[derive(Clone, Debug)]
pub struct Run {
    pub info: RunInfo,
    pub tables: Tables,
    pub results: Results,
    pub notes: Vec<Note>,
    /// The present note of its scenario, which may say what the input assumes.
    pub scenario_note: String,
}
