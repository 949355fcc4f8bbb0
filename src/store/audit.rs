//! Finds what was changed in the file behind railcap's back.

use super::rows::Stored;
use super::{Project, Scenario};
use crate::error::Result;
use crate::model::results::layouts;
use crate::model::run::RunId;
use crate::model::tables::Tables;

impl Project {
    pub(super) fn run_seal(&self, run: RunId) -> Result<i64> {
        let sql = "SELECT concat_ws('|', r.id, engine, scenario, scenario_id, scenario_input, hash, status, reason, checked, seed,
                          threads, version, user, host, started, CAST(elapsed_s * 1000 AS INTEGER), CAST(engine_s * 1000 AS INTEGER), format,
                   (SELECT group_concat(name || '=' || value, '|' ORDER BY row) FROM run_options WHERE run = r.id),
                   (SELECT group_concat(kind || '=' || text, '|' ORDER BY row) FROM run_notes WHERE run = r.id),
                   (SELECT group_concat(name || '=' || rows, '|' ORDER BY name) FROM run_tables WHERE run = r.id))
                   FROM runs r JOIN inputs i ON i.id = input WHERE r.id = ?";
        let text: String = self.connection.query_row(sql, [run.0], |row| row.get(0))?;
        Ok(xxhash_rust::xxh3::xxh3_64(text.as_bytes()) as i64)
    }

    /// Damage to the file as a whole, and runs that are gone.
    pub fn audit_file(&self) -> Result<Vec<String>> {
        let mut faults: Vec<String> = self.select("PRAGMA quick_check(10)", [], |row| row.get(0))?;
        faults.retain(|line| line != "ok");
        let sql = "SELECT coalesce((SELECT seq FROM sqlite_sequence WHERE name = 'runs'), 0) - count(*)
                   FROM runs JOIN inputs ON inputs.id = input";
        let lost: i64 = self.connection.query_row(sql, [], |row| row.get(0))?;
        faults.extend(
            (lost > 0)
                .then(|| format!("runs: {} deleted, or cut off from the input", crate::words::count(lost, "row"))),
        );
        Ok(faults)
    }

    pub fn audit_scenario(&self, scenario: &Scenario) -> Result<Vec<String>> {
        self.read(|| self.audit_input(scenario.input, &scenario.input_hash))
    }

    fn audit_input(&self, input: i64, hash: &str) -> Result<Vec<String>> {
        let (mut faults, mut tables) = (Vec::new(), Tables::default());
        for version in self.versions(input)? {
            let table = self.read_table(&version)?;
            if table.hash() != version.hash {
                faults.extend(self.broken_seals(&Stored::input(version.spec), version.id, version.rows)?);
            }
            tables.put(table);
        }
        faults.extend((tables.hash() != hash).then(|| "the stored input no longer has its hash".into()));
        Ok(faults)
    }

    pub fn audit_run(&self, run: RunId) -> Result<Vec<String>> {
        self.read(|| {
            let info = self.run_info(run)?;
            let mut faults = self.audit_input(self.input_of(run)?, &info.input_hash)?;
            let sql = "SELECT seal, status = 'running' FROM runs WHERE id = ?";
            let (seal, running): (Option<i64>, bool) = self.connection.query_row(sql, [run.0], |row| row.try_into())?;
            if !running && seal != Some(self.run_seal(run)?) {
                faults
                    .push(format!("runs, id {run}, or its rows in run_options, run_notes or run_tables, was altered"));
            }
            let counts: Vec<(String, i64)> =
                self.select("SELECT name, rows FROM run_tables WHERE run = ?", [run.0], |row| row.try_into())?;
            for layout in layouts() {
                let rows = counts.iter().find(|(name, _)| name == layout.table).map_or(0, |(_, rows)| *rows);
                faults.extend(self.broken_seals(&Stored::result(layout), run.0.into(), rows)?);
            }
            Ok(faults)
        })
    }
}
