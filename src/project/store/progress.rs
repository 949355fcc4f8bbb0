//! Runs under way: their heartbeat, their progress, cancelling them, and noticing that they died.

use super::chain::Subject;
use super::file::{Store, host};
use crate::control::{Progress, Status};
use crate::error::{Error, Result};
use crate::ids::RunId;
use crate::project::run::RunInfo;
use crate::tables::results::Results;
use rusqlite::{OptionalExtension, params};
use rustix::process::{Pid, test_kill_process};

/// A run that has been silent this long is taken for dead. It allows for clocks that differ between hosts.
const SILENCE_S: i64 = 120;
const DIED: &str = "its process died; the iterations stored until then are kept";

fn unix_time() -> i64 {
    chrono::Utc::now().timestamp()
}

fn is_alive(pid: i32) -> bool {
    let exists = Pid::from_raw(pid.max(0)).is_some_and(|pid| test_kill_process(pid) != Err(rustix::io::Errno::SRCH));
    let stat = std::fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
    exists && !stat.rsplit_once(") ").is_some_and(|(_, state)| state.starts_with('Z'))
}

impl Store {
    pub(super) fn start_progress(&self, run: RunId) -> Result<()> {
        let sql = "INSERT OR REPLACE INTO run_progress (run, pid, heartbeat) VALUES (?, ?, ?)";
        self.connection.execute(sql, params![run.0, std::process::id(), unix_time()])?;
        Ok(())
    }

    /// Stores more results and the latest progress.
    pub fn heartbeat(&self, run: RunId, results: &Results, progress: &Progress, elapsed_s: f64) -> Result<()> {
        self.write(|| {
            self.put_results(run, results)?;
            // A process that was only suspended may have been written off meanwhile.
            self.connection.execute(
                "UPDATE runs SET status = 'running', reason = '', elapsed_s = ? WHERE id = ?",
                params![elapsed_s, run.0],
            )?;
            let sql = "INSERT INTO run_progress (run, pid, heartbeat, fraction, message) VALUES (?1, ?2, ?3, ?4, ?5)
                       ON CONFLICT DO UPDATE SET heartbeat = ?3, fraction = ?4, message = ?5";
            let values = params![run.0, std::process::id(), unix_time(), progress.fraction, progress.message];
            Ok(self.connection.execute(sql, values).map(drop)?)
        })
    }

    pub fn is_asked_to_cancel(&self, run: RunId) -> Result<bool> {
        Ok(self.select("SELECT cancel FROM run_progress WHERE run = ?", [run.0], |row| row.get::<_, bool>(0))?
            == [true])
    }

    pub fn ask_to_cancel(&self, run: RunId) -> Result<()> {
        self.write(|| match self.run_info(run)?.status {
            Status::Running => {
                Ok(self.connection.execute("UPDATE run_progress SET cancel = 1 WHERE run = ?", [run.0]).map(drop)?)
            }
            status => Err(Error::conflict(format!("run {run} is not running: its status is {}", status.word()))),
        })
    }

    /// Fills in a running run's progress, or finds that it is interrupted.
    pub(super) fn add_progress(&self, run: &mut RunInfo) -> Result<()> {
        if run.status != Status::Running {
            return Ok(());
        }
        let sql = "SELECT pid, heartbeat, fraction, message FROM run_progress WHERE run = ?";
        let row: Option<(i32, i64, f64, String)> =
            self.connection.query_row(sql, [run.id.0], |row| row.try_into()).optional()?;
        match row.filter(|&(pid, heartbeat, ..)| {
            heartbeat > unix_time() - SILENCE_S && (run.host != host() || is_alive(pid))
        }) {
            Some((_, _, fraction, message)) => run.progress = Some(Progress { fraction, message, run: Some(run.id) }),
            None => (run.status, run.reason) = (Status::Interrupted, DIED.into()),
        }
        Ok(())
    }

    pub(super) fn mark_interrupted(&self) -> Result<()> {
        for run in self.select("SELECT run FROM run_progress", [], |row| row.get(0).map(RunId))? {
            let is_dead = || Ok::<_, Error>(self.run_info(run)?.status == Status::Interrupted);
            if is_dead()? {
                self.write(|| {
                    if is_dead()? {
                        self.connection.execute(
                            "UPDATE runs SET status = 'interrupted', checked = 0, reason = ? WHERE id = ?",
                            params![DIED, run.0],
                        )?;
                        self.close_run(run, Subject::InterruptedRun)?;
                    }
                    Ok(())
                })?;
            }
        }
        Ok(())
    }
}
