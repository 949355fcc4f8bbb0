//! Runs and their results.

use super::chain::Subject;
use super::file::{Store, host, now, user};
use super::migrate::FORMAT;
use super::rows::Stored;
use super::scenarios::Scenario;
use crate::control::Status;
use crate::error::{Error, Result};
use crate::ids::{RunId, SweepId};
use crate::methods::method::MethodKind;
use crate::methods::notes::{Note, NoteKind};
use crate::methods::outcome::Outcome;
use crate::methods::request::Request;
use crate::methods::run::Solved;
use crate::methods::{METHODS, result_tables};
use crate::options::declare::Edition;
use crate::project::run::{Run, RunInfo, Seal};
use crate::tables::results::Results;
use crate::tables::table::Tables;
use rusqlite::params;

pub struct NewRun<'a> {
    pub scenario: &'a Scenario,
    pub request: &'a Request,
    pub tables: &'a Tables,
    pub seed: u32,
    pub threads: u32,
    pub maker: Maker,
    /// Its sweep, and its place there from 1.
    pub point: Option<(SweepId, u32)>,
}

/// Who made a run, when and with what.
#[derive(Clone)]
pub struct Maker {
    pub user: String,
    pub host: String,
    pub started: String,
    pub version: String,
    /// If another project file had it first: the hash of its link there.
    pub origin: Option<String>,
}

impl Maker {
    pub fn here_and_now() -> Self {
        Self { user: user(), host: host(), started: now(), version: env!("CARGO_PKG_VERSION").into(), origin: None }
    }
}

pub struct Ending {
    pub status: Status,
    pub reason: String,
    pub checked: bool,
    pub notes: Vec<Note>,
    pub elapsed_s: f64,
    pub engine_s: f64,
}

impl Ending {
    /// Also returns the rows that are still to be stored.
    pub fn of(solved: Result<Solved>, elapsed_s: f64) -> (Self, Results) {
        match solved {
            Ok(Solved { outcome: Outcome { status, reason, results, notes, answered }, engine_s }) => {
                (Self { status, reason, checked: answered, notes, elapsed_s, engine_s }, results)
            }
            Err(error) => {
                let reason = error.to_string();
                (
                    Self {
                        status: Status::Failed,
                        reason,
                        checked: false,
                        notes: Vec::new(),
                        elapsed_s,
                        engine_s: 0.0,
                    },
                    Results::default(),
                )
            }
        }
    }
}

impl Store {
    pub fn begin_run(&self, run: &NewRun) -> Result<RunId> {
        self.write(|| {
            let scenario = run.scenario;
let input = self.put_input(run.tables)?;
            let engine = run.request.kind().name();
let Maker { user, host, started, version, origin } = &run.maker;
let (sweep, point) = run.point.map(|(sweep, point)| (sweep.0, point)).unzip();
            self.connection.execute(
                "INSERT INTO runs (engine, scenario, scenario_id, scenario_input, input, status, seed, threads, version, user, host, started, format, sweep, point, origin) VALUES (?, ?, ?, ?, ?, 'running', ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                params![engine, scenario.name, scenario.id, scenario.input, input, run.seed, run.threads, version, user, host, started, FORMAT, sweep, point, origin],
            )?;
            let id = RunId(self.connection.last_insert_rowid() as u32);
            for ((name, value), row) in run.request.written().iter().zip(1..) {
                self.connection.execute("INSERT INTO run_options VALUES (?, ?, ?, ?)", params![id.0, row, name, value])?;
            }
            self.start_progress(id)?;
            self.findings()?.begun.insert(id);
            Ok(id)
        })
    }

    pub(super) fn put_results(&self, run: RunId, results: &Results) -> Result<()> {
        for table in results.tables() {
            let rows = table.rows().len() as i64;
            let sql =
                "INSERT INTO run_tables VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET rows = rows + ?3 RETURNING rows";
            let total: i64 =
                self.connection.query_row(sql, params![run.0, table.layout.table, rows], |row| row.get(0))?;
            self.insert_rows(&Stored::result(&table.layout), run.0.into(), total - rows, &table.cells)?;
        }
        Ok(())
    }

    pub fn end_run(&self, run: RunId, results: &Results, ending: &Ending) -> Result<()> {
        self.write(|| {
            self.put_results(run, results)?;
            for (note, row) in ending.notes.iter().zip(1..) {
                self.connection.execute(
                    "INSERT INTO run_notes VALUES (?, ?, ?, ?)",
                    params![run.0, row, note.kind.word(), note.text],
                )?;
            }
            self.connection.execute(
                "UPDATE runs SET status = ?, reason = ?, checked = ?, elapsed_s = ?, engine_s = ? WHERE id = ?",
                params![ending.status.word(), ending.reason, ending.checked, ending.elapsed_s, ending.engine_s, run.0],
            )?;
            self.close_run(run, Subject::Run)
        })?;
        // Nobody else has written since it began, so it need not be read back.
        let mut findings = self.findings()?;
        if findings.begun.remove(&run) {
            findings.runs.insert(run, Vec::new());
        }
        Ok(())
    }

    pub(super) fn close_run(&self, run: RunId, subject: Subject) -> Result<()> {
        self.connection.execute("UPDATE runs SET seal = ? WHERE id = ?", params![self.run_seal(run)?, run.0])?;
        self.connection.execute("DELETE FROM run_progress WHERE run = ?", [run.0])?;
        self.link_run(run, subject)
    }

    /// Not yet examined, so none has its tick.
    pub fn runs(&self) -> Result<Vec<RunInfo>> {
        self.runs_where("true", [])
    }

    /// The same, without those of sweeps.
    pub fn single_runs(&self) -> Result<Vec<RunInfo>> {
        self.runs_where("sweep IS NULL", [])
    }

    fn runs_where(&self, condition: &'static str, values: impl rusqlite::Params) -> Result<Vec<RunInfo>> {
        let sql = format!("SELECT r.id, engine, coalesce(s.name, scenario || iif(scenario IN (SELECT name FROM scenarios), ' (deleted)', '')),
                          i.hash, s.input IS NOT scenario_input, status, reason, checked,
                          seed, threads, version, user, host, started, elapsed_s, engine_s, format IS NULL, sweep, point
                   FROM runs r JOIN inputs i ON i.id = r.input LEFT JOIN scenarios s ON s.id = scenario_id
                   WHERE {condition} ORDER BY r.id");
        fn known<T: Copy>(
            row: &rusqlite::Row,
            at: usize,
            all: &[T],
            word: impl Fn(T) -> &'static str,
        ) -> rusqlite::Result<T> {
            let stored: String = row.get(at)?;
            all.iter().copied().find(|&known| word(known) == stored).ok_or(rusqlite::Error::InvalidColumnType(
                at,
                stored,
                rusqlite::types::Type::Text,
            ))
        }
        self.read(|| {
            let mut runs = self.select(&sql, values, |row| {
                Ok(RunInfo {
                    id: RunId(row.get(0)?),
                    file: self.path.to_string_lossy().into(),
                    method: known(row, 1, METHODS, MethodKind::name)?,
                    options: Vec::new(),
                    edition: Edition { format_1: row.get(16)? },
                    scenario: row.get(2)?,
                    input_hash: row.get(3)?,
                    out_of_date: row.get(4)?,
                    status: known(row, 5, &Status::ALL, Status::word)?,
                    reason: row.get(6)?,
                    passed_checker: row.get(7)?,
                    seal: Seal::Unexamined,
                    note: String::new(),
                    seed: row.get(8)?,
                    threads: row.get(9)?,
                    version: row.get(10)?,
                    user: row.get(11)?,
                    host: row.get(12)?,
                    started: row.get(13)?,
                    elapsed_s: row.get(14)?,
                    engine_s: row.get(15)?,
                    progress: None,
                    sweep: row.get::<_, Option<u32>>(17)?.map(SweepId),
                    point: row.get(18)?,
                })
            })?;
            for run in &mut runs {
                let sql = "SELECT name, value FROM run_options WHERE run = ? ORDER BY row";
                run.options = self.select(sql, [run.id.0], |row| Ok((row.get(0)?, row.get(1)?)))?;
                run.note = run
                    .options
                    .iter()
                    .find(|(flag, _)| flag == "note")
                    .map(|(_, note)| note.clone())
                    .unwrap_or_default();
                self.add_progress(run)?;
            }
            Ok(runs)
        })
    }

    pub fn run_info(&self, run: RunId) -> Result<RunInfo> {
        let missing = || Error::not_found(format!("there is no run {run}")).help("`railcap runs FILE` lists them");
        self.runs_where("r.id = ?", [run.0])?.pop().ok_or_else(missing)
    }

    pub(super) fn input_of(&self, run: RunId) -> Result<i64> {
        Ok(self.connection.query_row("SELECT input FROM runs WHERE id = ?", [run.0], |row| row.get(0))?)
    }

    /// A run's scenario as it was for that run.
    pub fn scenario_of(&self, run: &RunInfo) -> Result<Scenario> {
        let sql = "SELECT scenario_id, scenario_input, hash FROM runs r JOIN inputs i ON i.id = scenario_input WHERE r.id = ?";
        let (id, input, input_hash) = self.connection.query_row(sql, [run.id.0], |row| row.try_into())?;
        Ok(Scenario { id, input, name: run.scenario.clone(), note: String::new(), input_hash })
    }

    /// The result tables of a run whose names pass a test.
    pub fn results(&self, run: RunId, wanted: impl Fn(&str) -> bool) -> Result<Results> {
        let mut results = Results::default();
        let filled: Vec<(String, i64)> =
            self.select("SELECT name, rows FROM run_tables WHERE run = ?", [run.0], |row| row.try_into())?;
        for (name, rows) in filled.iter().filter(|(name, _)| wanted(name)) {
            if let Some(layout) = result_tables().find(|layout| layout.table == name) {
                *results.cells_of(*layout) = self.read_rows(&Stored::result(layout), run.0.into(), *rows)?;
            }
        }
        Ok(results)
    }

    pub fn notes(&self, run: RunId) -> Result<Vec<Note>> {
        self.select("SELECT kind, text FROM run_notes WHERE run = ? ORDER BY row", [run.0], |row| {
            let word: String = row.get(0)?;
            let kind = NoteKind::ALL.into_iter().find(|kind| kind.word() == word).unwrap_or(NoteKind::Remark);
            Ok(Note { kind, text: row.get(1)? })
        })
    }

    pub fn run(&self, run: RunId) -> Result<Run> {
        self.read(|| {
            let info = self.examined(self.run_info(run)?)?;
            let scenario_note = self.find_scenario(&info.scenario)?.map(|scenario| scenario.note).unwrap_or_default();
            Ok(Run {
                info,
                scenario_note,
                tables: self.input(self.input_of(run)?)?,
                results: self.results(run, |_| true)?,
                notes: self.notes(run)?,
            })
        })
    }
}
