//! The chain: each edit, each state of a scenario and each ended run, in order, with a hash over all before it.

use super::file::{Store, now};
use super::rows::Stored;
use crate::error::Result;
use crate::ids::RunId;
use crate::methods::result_tables;
use crate::tables::table::hex;
use rusqlite::OptionalExtension;
use rusqlite::types::ValueRef;
use sha2::{Digest, Sha256};

/// What a link vouches for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Subject {
    LogEntry,
    /// Its name, note and input, after an edit.
    Scenario,
    /// A scenario that was about to be edited, and was not as its last link says.
    AlteredScenario,
    Run,
    /// Its process may only have been suspended, so another link may follow.
    InterruptedRun,
    /// All links before this one were made at once, from an older format.
    Migration,
}

impl Subject {
    pub fn word(self) -> &'static str {
        match self {
            Self::LogEntry => "edit",
            Self::Scenario => "scenario",
            Self::AlteredScenario => "altered scenario",
            Self::Run => "run",
            Self::InterruptedRun => "interrupted run",
            Self::Migration => "migration",
        }
    }
}

pub(super) struct Link {
    pub seq: i64,
    pub time: String,
    pub subject: String,
    pub id: i64,
    pub digest: String,
    pub previous: String,
    pub hash: String,
}

impl Link {
    pub fn is_about(&self, subject: Subject) -> bool {
        self.subject == subject.word()
    }

    pub fn true_hash(&self) -> String {
        let Self { seq, time, subject, id, digest, previous, .. } = self;
        hex(&Sha256::digest(format!("{previous}|{seq}|{time}|{subject}|{id}|{digest}")))
    }
}

impl Store {
    /// `rest` follows the table's name in a query.
    pub(super) fn links(&self, rest: &str, values: impl rusqlite::Params) -> Result<Vec<Link>> {
        self.select(
            &format!("SELECT seq, time, subject, id, digest, previous, hash FROM chain {rest}"),
            values,
            |row| {
                let (seq, time, subject, id, digest, previous, hash) = row.try_into()?;
                Ok(Link { seq, time, subject, id, digest, previous, hash })
            },
        )
    }

    pub(super) fn last_link(&self) -> Result<Option<Link>> {
        Ok(self.links("ORDER BY seq DESC LIMIT 1", [])?.pop())
    }

    /// The highest id that a table has ever given out.
    pub(super) fn ever_numbered(&self, table: &str) -> Result<i64> {
        let sql = "SELECT seq FROM sqlite_sequence WHERE name = ?";
        Ok(self.connection.query_row(sql, [table], |row| row.get(0)).optional()?.unwrap_or(0))
    }

    pub(super) fn add_link(&self, subject: Subject, id: i64, digest: String) -> Result<()> {
        let link = Link {
            seq: self.ever_numbered("chain")?.saturating_add(1),
            time: now(),
            subject: subject.word().into(),
            id,
            digest,
            previous: self.last_link()?.map(|last| last.hash).unwrap_or_default(),
            hash: String::new(),
        };
        let values = (link.seq, &link.time, &link.subject, id, &link.digest, &link.previous, link.true_hash());
        self.connection.execute("INSERT INTO chain VALUES (?, ?, ?, ?, ?, ?, ?)", values)?;
        Ok(())
    }

    /// Hashes every value that some queries give for one id.
    fn digest_of(&self, queries: &[&str], id: i64) -> Result<Sha256> {
        let mut hasher = Sha256::new();
        for query in queries {
            let mut statement = self.connection.prepare_cached(query)?;
            let width = statement.column_count();
            let mut rows = statement.query([id])?;
            while let Some(row) = rows.next()? {
                for at in 0..width {
                    crate::project::store::rows::feed(row.get_ref(at).unwrap_or(ValueRef::Null), &mut |bytes| {
                        hasher.update(bytes)
                    });
                }
            }
            hasher.update(b"\n");
        }
        Ok(hasher)
    }

    pub(super) fn edit_digest(&self, edit: i64) -> Result<String> {
        let query = "SELECT id, time, user, host, scenario, description,
                            input_before, (SELECT hash FROM inputs WHERE id = input_before),
                            input_after, (SELECT hash FROM inputs WHERE id = input_after)
                     FROM edits WHERE id = ?";
        Ok(hex(&self.digest_of(&[query], edit)?.finalize()))
    }

    /// A scenario that is gone has a digest too.
    pub(super) fn scenario_digest(&self, scenario: i64) -> Result<String> {
        let query = "SELECT name, note, (SELECT hash FROM inputs WHERE id = input) FROM scenarios WHERE id = ?";
        Ok(hex(&self.digest_of(&[query], scenario)?.finalize()))
    }

    /// `of_rows` gives the digest of the run's rows in a result table, of which there should be so many.
    pub(super) fn run_digest(
        &self,
        run: RunId,
        mut of_rows: impl FnMut(&Stored, i64) -> Result<Sha256>,
    ) -> Result<String> {
        let queries = [
            "SELECT id, engine, scenario, scenario_id, status, reason, checked, seed, threads, version, user, host, started,
                    elapsed_s, engine_s, format,
                    (SELECT hash FROM inputs WHERE id = scenario_input), (SELECT hash FROM inputs WHERE id = input)
             FROM runs WHERE id = ?",
            "SELECT name, value FROM run_options WHERE run = ? ORDER BY row",
            "SELECT kind, text FROM run_notes WHERE run = ? ORDER BY row",
            "SELECT name, rows FROM run_tables WHERE run = ? ORDER BY name",
"SELECT point, origin, key, s.engine, options, varied, s.user, s.started, (SELECT hash FROM inputs WHERE id = s.input)
             FROM runs r LEFT JOIN sweeps s ON s.id = sweep WHERE r.id = ?", ];
        let mut hasher = self.digest_of(&queries, run.0.into())?;
        for (name, rows) in self.select(queries[3], [run.0], |row| <(String, i64)>::try_from(row))? {
            if let Some(layout) = result_tables().find(|layout| layout.table == name) {
                hasher.update(of_rows(&Stored::result(layout), rows)?.finalize());
            }
        }
        Ok(hex(&hasher.finalize()))
    }

    pub(super) fn link_run(&self, run: RunId, subject: Subject) -> Result<()> {
        let digest = self.run_digest(run, |stored, rows| self.digest_of_rows(stored, run.0.into(), rows))?;
        self.add_link(subject, run.0.into(), digest)
    }

    pub(super) fn link_scenario(&self, scenario: i64) -> Result<()> {
        self.add_link(Subject::Scenario, scenario, self.scenario_digest(scenario)?)
    }

    pub(super) fn is_as_linked(&self, scenario: i64) -> Result<bool> {
        let last = self.links("WHERE subject = 'scenario' AND id = ? ORDER BY seq DESC LIMIT 1", [scenario])?.pop();
        Ok(last.map(|link| link.digest) == Some(self.scenario_digest(scenario)?))
    }

    /// Links everything in a file that had no chain, as it is now.
    pub(super) fn start_chain(&self) -> Result<()> {
        let ids = |query: &str| self.select(query, [], |row| row.get::<_, i64>(0));
        for edit in ids("SELECT id FROM edits ORDER BY id")? {
            self.add_link(Subject::LogEntry, edit, self.edit_digest(edit)?)?;
        }
        ids("SELECT id FROM scenarios ORDER BY id")?.into_iter().try_for_each(|id| self.link_scenario(id))?;
        for run in ids("SELECT id FROM runs WHERE status <> 'running' ORDER BY id")? {
            self.link_run(RunId(run as u32), Subject::Run)?;
        }
        self.add_link(Subject::Migration, 1, String::new())
    }
}
