//! Finds what was changed in the file behind railcap's back.

use super::chain::{Link, Subject};
use super::file::{Findings, Store};
use super::rows::Stored;
use crate::error::Result;
use crate::ids::RunId;
use crate::methods::result_tables;
use crate::project::run::{RunInfo, Seal};
use crate::tables::table::hash_of_tables;
use crate::words::{count, list};
use rustc_hash::FxHashSet;
use std::cell::RefMut;
use std::collections::BTreeMap;

/// The chain of hashes over a project's edits and runs. See `docs/project-file.md`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Chain {
    /// The last link's hash. None for a file of an older format that could not be migrated.
    pub head: Option<String>,
    /// How many links it has.
    pub links: usize,
    /// When a migration linked all that came before.
    pub sealed_from: Option<String>,
}

impl Store {
    pub(super) fn findings(&self) -> Result<RefMut<'_, Findings>> {
        let revision = self.revision()?;
        let mut findings = self.findings.borrow_mut();
        if findings.revision != revision {
            *findings = Findings { revision, ..Findings::default() };
        }
        Ok(findings)
    }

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

    pub fn chain(&self) -> Result<Chain> {
        if self.migrated_in_memory {
            return Ok(Chain::default());
        }
        let last = self.last_link()?;
        Ok(Chain {
            links: last.as_ref().map_or(0, |link| link.seq as usize),
            head: last.map(|link| link.hash),
            sealed_from: self.links("WHERE subject = 'migration' ORDER BY seq", [])?.pop().map(|link| link.time),
        })
    }

    /// The place and time of the link whose hash starts like this.
    pub fn find_link(&self, start: &str) -> Result<Option<(i64, String)>> {
        let found = self.links("WHERE substr(hash, 1, length(?1)) = ?1 ORDER BY seq", [start])?.pop();
        Ok(found.map(|link| (link.seq, link.time)))
    }

    /// Everything but the runs that are still there: the file, the chain, the edits, and the scenarios with their inputs.
    pub fn audit_history(&self) -> Result<Vec<String>> {
        self.read(|| {
            let mut faults: Vec<String> = self.select("PRAGMA quick_check(10)", [], |row| row.get(0))?;
            faults.retain(|line| line != "ok");
            let links = self.links("ORDER BY seq", [])?;
            faults.extend(breaks(&links, self.ever_numbered("chain")?));
            faults.extend(self.audit_edits(&links)?);
            faults.extend(self.audit_scenarios(&links)?);
            faults.extend(self.lost_runs(&links)?);
            Ok(faults)
        })
    }

    fn audit_edits(&self, links: &[Link]) -> Result<Vec<String>> {
        let mut faults = Vec::new();
        let rows = self.select("SELECT id, input_after FROM edits", [], |row| <(i64, Option<i64>)>::try_from(row))?;
        let mut unlinked: BTreeMap<i64, Option<i64>> = rows.into_iter().collect();
        let mut inputs_seen: FxHashSet<i64> = self.scenarios()?.iter().map(|scenario| scenario.input).collect();
        for link in links.iter().filter(|link| link.is_about(Subject::LogEntry)) {
            let Some(input) = unlinked.remove(&link.id) else {
                faults.push(format!("edits, id {}, was deleted", link.id));
                continue;
            };
            if self.edit_digest(link.id)? != link.digest {
                faults.push(format!("edits, id {}, was altered or moved", link.id));
            }
            if let Some(input) = input.filter(|&input| inputs_seen.insert(input)) {
                let own = self.audit_input(input)?.into_iter();
                faults.extend(own.map(|fault| format!("the input that edit {} made: {fault}", link.id)));
            }
        }
        faults.extend(unlinked.keys().map(|id| format!("edits, id {id}, is not in the chain")));
        Ok(faults)
    }

    fn audit_scenarios(&self, links: &[Link]) -> Result<Vec<String>> {
        let mut faults = Vec::new();
        let names = self.select("SELECT id, name FROM scenarios", [], |row| <(i64, String)>::try_from(row))?;
        let names: BTreeMap<i64, String> = names.into_iter().collect();
        let called = |id: i64| names.get(&id).map_or(format!("scenarios, id {id}"), |name| format!("scenario {name}"));
        let linked = links.iter().filter(|link| link.is_about(Subject::Scenario)).map(|link| link.id);
        for id in linked.chain(names.keys().copied()).collect::<std::collections::BTreeSet<_>>() {
            if !self.is_as_linked(id)? {
                let what = match names.contains_key(&id) {
                    true => "its input, name or note is not what the last edit left",
                    false => "it was deleted with no edit",
                };
                faults.push(format!("{}: {what}", called(id)));
            }
        }
        let altered = links.iter().filter(|link| link.is_about(Subject::AlteredScenario));
        faults.extend(
            altered.map(|link| format!("{}: it had been altered before the edit of {}", called(link.id), link.time)),
        );
        for scenario in self.scenarios()? {
            let own = self.audit_input(scenario.input)?.into_iter();
            faults.extend(own.map(|fault| format!("scenario {}: {fault}", scenario.name)));
        }
        Ok(faults)
    }

    fn lost_runs(&self, links: &[Link]) -> Result<Option<String>> {
        let present = self.select("SELECT runs.id FROM runs JOIN inputs ON inputs.id = input", [], |row| row.get(0))?;
        let present: FxHashSet<i64> = present.into_iter().collect();
        let linked = links.iter().filter(|link| link.is_about(Subject::Run) || link.is_about(Subject::InterruptedRun));
        let named: Vec<i64> = linked.map(|link| link.id).filter(|id| !present.contains(id)).collect();
        let lost = (self.ever_numbered("runs")? - present.len() as i64).max(named.len() as i64);
        let ids = if named.is_empty() { String::new() } else { format!(": id {}", list(named)) };
        Ok((lost > 0).then(|| format!("runs: {} deleted, or cut off from the input{ids}", count(lost, "row"))))
    }

    fn audit_input(&self, input: i64) -> Result<Vec<String>> {
        let mut faults = Vec::new();
        let mut hashes = BTreeMap::new();
        for version in self.versions(input)? {
            let known = self.findings()?.versions.get(&version.id).cloned();
            let (hash, own) = match known {
                Some(known) => known,
                None => {
                    let hash = self.stored_hash(&version)?;
                    let scan = || self.scan_rows(&Stored::input(version.spec), version.id, version.rows);
                    let own = if hash == version.hash { Vec::new() } else { scan()?.faults };
                    self.findings()?.versions.insert(version.id, (hash.clone(), own.clone()));
                    (hash, own)
                }
            };
            faults.extend(own);
            faults.extend(
                hashes.insert(version.spec.name, hash).map(|_| format!("it has two {} tables", version.spec.name)),
            );
        }
        let stored = self.select("SELECT hash FROM inputs WHERE id = ?", [input], |row| row.get::<_, String>(0))?;
        if stored != [hash_of_tables(hashes.values().map(String::as_str))] {
            faults.push("the stored input no longer has its hash".into());
        }
        Ok(faults)
    }

    /// Reads all of a run again, unless nobody else has written to the file since that was last done.
    pub fn audit_run(&self, run: RunId) -> Result<Vec<String>> {
        self.read(|| {
            if let Some(known) = self.findings()?.runs.get(&run) {
                return Ok(known.clone());
            }
            let mut faults = self.audit_input(self.input_of(run)?)?;
            let sql = "SELECT seal, status = 'running' AND NOT checked FROM runs WHERE id = ?";
            let (seal, running): (Option<i64>, bool) = self.connection.query_row(sql, [run.0], |row| row.try_into())?;
            if !running && seal != Some(self.run_seal(run)?) {
                faults
                    .push(format!("runs, id {run}, or its rows in run_options, run_notes or run_tables, was altered"));
            }
            let mut scanned = FxHashSet::default();
            let digest = self.run_digest(run, |stored, rows| {
                let scan = self.scan_rows(stored, run.0.into(), rows)?;
                faults.extend(scan.faults);
                scanned.insert(stored.table);
                Ok(scan.digest)
            })?;
            for layout in result_tables().filter(|layout| !scanned.contains(layout.table)) {
                faults.extend(self.scan_rows(&Stored::result(layout), run.0.into(), 0)?.faults);
            }
            if faults.is_empty() {
                faults.extend(self.fault_in_chain(run, running, &digest)?.map(String::from));
            }
            if !running {
                self.findings()?.runs.insert(run, faults.clone());
            }
            Ok(faults)
        })
    }

    fn fault_in_chain(&self, run: RunId, running: bool, digest: &str) -> Result<Option<&'static str>> {
        let mut own = self.links("WHERE subject IN ('run', 'interrupted run') AND id = ? ORDER BY seq", [run.0])?;
        let link = match own.iter().position(|link| link.is_about(Subject::Run)) {
            Some(first) => Some(own.swap_remove(first)),
            None if running => return Ok(None),
            None => own.pop(),
        };
        let Some(link) = link else { return Ok(Some("it is not in the chain")) };
        let next = self.links("WHERE seq = ?", [link.seq.saturating_add(1)])?.pop();
        let holds = link.hash == link.true_hash() && next.is_none_or(|next| next.previous == link.hash);
        Ok(match (link.digest == digest, holds) {
            (true, true) => None,
            (true, false) => Some("its link in the chain was altered"),
            (false, _) => Some("it is not what the chain recorded when it ended"),
        })
    }

    /// A run's record, with whether all of the run is still as it was stored.
    pub fn examined(&self, info: RunInfo) -> Result<RunInfo> {
        let seal = self.audit_run(info.id)?.into_iter().next().map_or(Seal::Whole, Seal::Broken);
        Ok(RunInfo { seal, ..info })
    }
}

/// `ever` is how many links were ever made.
fn breaks(links: &[Link], ever: i64) -> Vec<String> {
    let mut faults = Vec::new();
    let removed = |first: i64, last: i64| match last.saturating_sub(first) {
        0 => format!("chain, link {first}, was removed"),
        _ => format!("chain, links {first} to {last}, were removed"),
    };
    let mut due = 1;
    let mut previous = "";
    for link in links {
        if link.seq > due {
            faults.push(removed(due, link.seq - 1));
        } else if link.previous != previous {
            faults.push(format!("chain, link {}, does not follow the one before it", link.seq));
        }
        if link.hash != link.true_hash() {
            faults.push(format!("chain, link {}, was altered or moved", link.seq));
        }
        due = link.seq.saturating_add(1);
        previous = &link.hash;
    }
    if ever >= due {
        faults.push(removed(due, ever));
    }
    faults
}
