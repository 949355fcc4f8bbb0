//! A run: one method on one input, and what came of it.

use crate::control::{Progress, Status};
use crate::error::Result;
use crate::ids::{RunId, SweepId};
use crate::methods::common::fact_to_check::FactToCheck;
use crate::methods::method::MethodKind;
use crate::methods::notes::Note;
use crate::methods::request::{Request, as_flags};
use crate::options::declare::Edition;
use crate::tables::results::{Record, Results};
use crate::tables::table::Tables;

/// Whether a run is still as it was stored.
#[derive(Clone, Debug, PartialEq)]
pub enum Seal {
    Unexamined,
    Whole,
    /// With the first thing that is wrong.
    Broken(String),
}

/// The record of a run, without its input and results.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RunInfo {
    /// Its number.
    pub id: RunId,
    /// The method that it ran.
    pub method: MethodKind,
    /// Each option's flag and text, as stored. [`request`](Self::request) gives them typed.
    pub options: Vec<(String, String)>,
    /// The scenario's present name.
    pub scenario: String,
    /// The hash of the tables that it ran on.
    pub input_hash: String,
    /// Its scenario has changed since, or is gone.
    pub out_of_date: bool,
    /// Where it stands.
    pub status: Status,
    /// Why it stopped.
    pub reason: String,
    /// The remark that was stored with it.
    pub note: String,
    /// The seed of its search.
    pub seed: u32,
    /// How many threads it had.
    pub threads: u32,
    /// The version of railcap that made it.
    pub version: String,
    /// Who started it.
    pub user: String,
    /// On which computer.
    pub host: String,
    /// In UTC, as RFC 3339 writes it.
    pub started: String,
    /// The seconds that it took.
    pub elapsed_s: f64,
    /// The part of `elapsed_s` that the method took, without checking and storing.
    pub engine_s: f64,
    /// While it runs.
    pub progress: Option<Progress>,
    /// The sweep that it is part of.
    pub sweep: Option<SweepId>,
    /// Its place in that sweep, from 1.
    pub point: Option<u32>,
    /// The project file, as it was named when opened.
    pub(crate) file: String,
    pub(crate) edition: Edition,
    /// When it was stored.
    pub(crate) passed_checker: bool,
    pub(crate) seal: Seal,
}

impl RunInfo {
    /// Whether the checker passed it, and it is still as it was stored.
    pub fn is_checked(&self) -> bool {
        self.passed_checker && self.seal == Seal::Whole
    }

    /// What has been changed in the file since it was stored, if anything.
    pub fn alteration(&self) -> Option<&str> {
        if let Seal::Broken(fault) = &self.seal { Some(fault) } else { None }
    }

    /// What it was asked, to ask it again under today's rules.
    pub fn request(&self) -> Result<Request> {
        Request::from_text(self.method, &self.options)
    }

    /// Under the rules that it ran with.
    pub(crate) fn as_it_ran(&self) -> Result<Request> {
        Request::under(self.edition, self.method, &self.options)
    }

    /// The options that are not at their default, as they would be typed.
    pub(crate) fn brief_options(&self) -> String {
        as_flags(self.method, &self.options, false).join(" ")
    }

    /// Whether its answer in brief needs a result table.
    pub(crate) fn answers_from(&self, table: &str) -> bool {
        self.method.about().answer_tables.iter().chain(&[FactToCheck::LAYOUT]).any(|layout| layout.table == table)
    }
}

/// Everything stored about one run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// Its record.
    pub info: RunInfo,
    /// Its input.
    pub tables: Tables,
    /// Its figures.
    pub results: Results,
    /// What it assumes, and what to be careful of.
    pub notes: Vec<Note>,
    /// The present note of its scenario, which may say what the input assumes.
    pub(crate) scenario_note: String,
}

impl Run {
    /// Its input, with the timetable that it made in place of any other. None if it made none.
    pub fn tables_with_timetable(&self) -> Result<Option<Tables>> {
        self.info.as_it_ran()?.method.timetable(&self.tables, &self.results)
    }
}
