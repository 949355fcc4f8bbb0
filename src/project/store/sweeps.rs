//! Sweeps, and the runs at their points.

use super::file::{Store, now, user};
use super::runs::{Ending, NewRun};
use super::scenarios::Scenario;
use crate::error::{Error, Result};
use crate::ids::{RunId, SweepId};
use crate::methods::METHODS;
use crate::methods::method::MethodKind;
use crate::methods::request::Request;
use crate::options::stored::Written;
use crate::tables::results::Results;
use crate::tables::table::{Tables, hex};
use rusqlite::params;
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;

/// A sweep as it was asked for.
#[derive(Clone, Debug, PartialEq)]
pub struct StoredSweep {
    pub id: SweepId,
    /// The same in every file that holds this sweep.
    pub key: String,
    pub method: MethodKind,
    /// As it was then.
    pub scenario: Scenario,
    input: i64,
    pub options: Written,
    pub varied: Vec<String>,
    pub user: String,
    pub started: String,
    pub out_of_date: bool,
    /// How many of its points have a run.
    pub done: usize,
}

impl Store {
    /// Finds the sweep that was asked for in the same words on the same input, or else adds it.
    pub fn put_sweep(
        &self,
        scenario: &Scenario,
        tables: &Tables,
        request: &Request,
        varied: &[String],
    ) -> Result<SweepId> {
        let engine = request.kind().name();
        let [options, varied] =
            [serde_json::json!(request.written()), serde_json::json!(varied)].map(|value| value.to_string());
        let key = hex(&Sha256::digest(format!("{}|{engine}|{options}|{varied}", tables.hash())));
        self.write(|| {
            let find = || self.select("SELECT id FROM sweeps WHERE key = ?", [&key], |row| row.get(0).map(SweepId));
            if let Some(known) = find()?.pop() {
                return Ok(known);
            }
            let input = self.put_input(tables)?;
            self.connection.execute(
                "INSERT INTO sweeps (key, engine, scenario, scenario_id, scenario_input, input, options, varied, user, started)
                 VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                params![key, engine, scenario.name, scenario.id, scenario.input, input, options, varied, user(), now()],
            )?;
            Ok(SweepId(self.connection.last_insert_rowid() as u32))
        })
    }

    pub fn sweeps(&self) -> Result<Vec<StoredSweep>> {
        let sql = "SELECT w.id, key, engine, coalesce(s.name, scenario), scenario_id, scenario_input, i.hash, w.input, options, varied, user, started,
                   s.input IS NOT scenario_input, (SELECT count(*) FROM runs WHERE sweep = w.id)
                   FROM sweeps w JOIN inputs i ON i.id = scenario_input LEFT JOIN scenarios s ON s.id = scenario_id ORDER BY w.id";
        self.select(sql, [], |row| {
            let unreadable = |at| rusqlite::Error::InvalidColumnType(at, "sweeps".into(), rusqlite::types::Type::Text);
            let text = |at: usize| row.get::<_, String>(at);
            let engine = text(2)?;
            Ok(StoredSweep {
                id: SweepId(row.get(0)?),
                key: text(1)?,
                method: *METHODS.iter().find(|method| method.name() == engine).ok_or(unreadable(2))?,
                scenario: Scenario {
                    id: row.get(4)?,
                    input: row.get(5)?,
                    name: text(3)?,
                    note: String::new(),
                    input_hash: text(6)?,
                },
                input: row.get(7)?,
                options: serde_json::from_str(&text(8)?).map_err(|_| unreadable(8))?,
                varied: serde_json::from_str(&text(9)?).map_err(|_| unreadable(9))?,
                user: text(10)?,
                started: text(11)?,
                out_of_date: row.get(12)?,
                done: row.get::<_, u32>(13)? as usize,
            })
        })
    }

    pub fn sweep(&self, id: SweepId) -> Result<StoredSweep> {
        let found = self.sweeps()?.into_iter().find(|sweep| sweep.id == id);
        found.ok_or_else(|| Error::not_found(format!("there is no sweep {id}")).help("`railcap runs FILE` lists them"))
    }

    /// Before anything is varied.
    pub fn tables_of_sweep(&self, sweep: &StoredSweep) -> Result<Tables> {
        self.read(|| self.input(sweep.input))
    }

    /// By point.
    pub fn runs_of_sweep(&self, sweep: SweepId) -> Result<BTreeMap<u32, RunId>> {
        let runs = self.select("SELECT point, id FROM runs WHERE sweep = ?", [sweep.0], |row| {
            Ok((row.get(0)?, RunId(row.get(1)?)))
        })?;
        Ok(runs.into_iter().collect())
    }

    /// Stores a run that has ended, unless its point has one. Returns whether it did.
    pub fn put_point(&self, run: &NewRun, results: &Results, ending: &Ending) -> Result<bool> {
        let (sweep, point) = run.point.map(|(sweep, point)| (sweep.0, point)).unzip();
        self.write(|| {
            let is_new = self
                .select("SELECT id FROM runs WHERE sweep = ? AND point = ?", [sweep, point], |_| Ok(()))?
                .is_empty();
            if is_new {
                self.end_run(self.begin_run(run)?, results, ending)?;
            }
            Ok(is_new)
        })
    }

    /// The hash of an ended run's link in the chain.
    pub fn link_of(&self, run: RunId) -> Result<Option<String>> {
        Ok(self.links("WHERE subject = 'run' AND id = ? ORDER BY seq", [run.0])?.pop().map(|link| link.hash))
    }
}
