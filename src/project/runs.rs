//! Reading stored runs.

use super::handle::Project;
use super::run::{Run, RunInfo};
use crate::control::Status;
use crate::error::Result;
use crate::ids::RunId;
use crate::methods::compression::options::CompressionOptions;
use crate::methods::notes::Note;
use crate::methods::request::Request;
use crate::railway::Railway;
use crate::railway::time::Seconds;
use crate::tables::results::Results;
use serde_json::{Value, json};

impl Project {
    /// Every run, those of sweeps too, the oldest first. Each is read whole to see that it is unaltered, which takes a while in a large project.
    pub fn runs(&self) -> Result<Vec<RunInfo>> {
        self.store.runs()?.into_iter().map(|info| self.store.examined(info)).collect()
    }

    /// One run's record.
    pub fn run_info(&self, run: RunId) -> Result<RunInfo> {
        self.store.examined(self.store.run_info(run)?)
    }

    /// Where a run stands. Unlike its record, this is quick to read.
    pub fn status(&self, run: RunId) -> Result<Status> {
        Ok(self.store.run_info(run)?.status)
    }

    /// What a run assumes, and what to be careful of.
    pub fn notes(&self, run: RunId) -> Result<Vec<Note>> {
        self.store.notes(run)
    }

    /// A run with its input and all its results.
    pub fn load_run(&self, run: RunId) -> Result<Run> {
        self.store.run(run)
    }

    /// The run object of `docs/commands.md`, as the commands print it with `--json`.
    pub fn run_object(&self, run: RunId) -> Result<Value> {
        self.store.read(|| {
            let info = self.run_info(run)?;
            let results = self.store.results(run, |table| info.answers_from(table))?;
            object(&info, &results, &self.notes(run)?)
        })
    }

    /// The request that compresses the timetable of a run, with its period if it repeats.
    pub fn compression_of(&self, run: RunId) -> Result<Request> {
        let tables = self.load_run(run)?.tables_with_timetable()?.unwrap_or_default();
        let period = Railway::new(&tables)?.timetable.period.filter(|&period| period != Seconds::DAY);
        Request::new(CompressionOptions { run: Some(run), period, ..CompressionOptions::default() })
    }
}

/// The run object that scripts rely on.
fn object(info: &RunInfo, results: &Results, notes: &[Note]) -> Result<Value> {
    let mut object = json!({
        "run": info.id.0,
        "engine": info.method.name(),
        "scenario": info.scenario,
        "status": info.status.word(),
        "checked": info.is_checked(),
    "altered": info.alteration(),
        "elapsed_s": info.elapsed_s,
    });
    let record = json!({
        "reason": info.reason,
        "notes": notes.iter().map(|note| json!({"kind": note.kind.word(), "text": note.text})).collect::<Vec<_>>(),
        "facts_to_check": crate::project::views::facts::objects(&results.all()?, info),
        "note": info.note,
        "sweep": info.sweep.map(|sweep| sweep.to_string()),
        "point": info.point,
        "options": info.options.iter().map(|(name, value)| (name.clone(), json!(value))).collect::<serde_json::Map<_, _>>(),
        "seed": info.seed,
        "threads": info.threads,
        "input_hash": info.input_hash,
        "out_of_date": info.out_of_date,
        "version": info.version,
        "user": info.user,
        "host": info.host,
        "started": info.started,
        "engine_s": info.engine_s,
        "progress": info.progress.as_ref().map(|progress| progress.fraction),
    });
    for (key, value) in [(info.method.answer)(results)?.figures, record].iter().filter_map(Value::as_object).flatten() {
        object[key] = value.clone();
    }
    Ok(object)
}
