//! Scenarios, and the log of their edits.

use super::chain::Subject;
use super::file::{Store, host, now, user};
use crate::error::{Error, Result};
use crate::limits;
use crate::tables::spec::TableSpec;
use crate::tables::table::{Table, Tables};
use crate::words::suggestion;
use rusqlite::params;

/// How the log starts to say where a scenario came from.
pub const COPIED: &str = "copied from ";
pub const RENAMED: &str = "renamed from ";

/// A named input, as it was when it was read.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Scenario {
    #[serde(skip)]
    pub(super) id: i64,
    #[serde(skip)]
    pub(super) input: i64,
    /// No other scenario of the project has it.
    pub name: String,
    /// Reports show it.
    pub note: String,
    /// The hash of its tables.
    pub input_hash: String,
}

/// One change to a scenario, as the project's log has it.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct LogEntry {
    /// In UTC, as RFC 3339 writes it.
    pub time: String,
    /// Who made it.
    pub user: String,
    /// On which computer.
    pub host: String,
    /// Its name at that time.
    pub scenario: String,
    /// What changed.
    pub description: String,
}

impl Store {
    pub fn scenarios(&self) -> Result<Vec<Scenario>> {
        let sql = "SELECT s.id, input, name, note, hash FROM scenarios s JOIN inputs i ON i.id = input ORDER BY s.id";
        self.select(sql, [], |row| {
            Ok(Scenario {
                id: row.get(0)?,
                input: row.get(1)?,
                name: row.get(2)?,
                note: row.get(3)?,
                input_hash: row.get(4)?,
            })
        })
    }

    pub fn find_scenario(&self, name: &str) -> Result<Option<Scenario>> {
        Ok(self.scenarios()?.into_iter().find(|scenario| scenario.name == name))
    }

    pub fn scenario(&self, name: &str) -> Result<Scenario> {
        let all = self.scenarios()?;
        all.iter().find(|scenario| scenario.name == name).cloned().ok_or_else(|| {
            let help = suggestion(name, all.iter().map(|scenario| scenario.name.as_str()));
            Error::not_found(format!("there is no scenario {name}")).help(help)
        })
    }

    pub fn tables(&self, scenario: &Scenario) -> Result<Tables> {
        self.read(|| self.input(scenario.input))
    }

    pub fn edits(&self) -> Result<Vec<LogEntry>> {
        self.select("SELECT time, user, host, scenario, description FROM edits ORDER BY id", [], |row| {
            Ok(LogEntry {
                time: row.get(0)?,
                user: row.get(1)?,
                host: row.get(2)?,
                scenario: row.get(3)?,
                description: row.get(4)?,
            })
        })
    }

    /// Each edit with the scenario's tables before and after it, the latest first. It follows a scenario through its
    /// renamings, and then the one that it was copied from. `visit` gets None for the tables of a scenario that did not exist.
    pub fn walk_back(
        &self,
        scenario: &str,
        table: &'static TableSpec,
        mut visit: impl FnMut(&LogEntry, Option<&Table>, &Table),
    ) -> Result<()> {
        self.read(|| {
            let inputs = self.select("SELECT input_before, input_after FROM edits ORDER BY id", [], |row| {
                <(Option<i64>, Option<i64>)>::try_from(row)
            })?;
            let mut name = scenario.to_string();
            for (edit, (before, after)) in self.edits()?.into_iter().zip(inputs).rev() {
                let Some(after) = after.filter(|_| edit.scenario == name) else { continue };
                if let Some(earlier) =
                    [COPIED, RENAMED].into_iter().find_map(|start| edit.description.strip_prefix(start))
                {
                    name = earlier.into();
                    continue;
                }
                let before = before.map(|input| self.table_of(input, table)).transpose()?;
                visit(&edit, before.as_deref(), &*self.table_of(after, table)?);
                if before.is_none() {
                    break;
                }
            }
            Ok(())
        })
    }

    /// Records a change that has just been made to a scenario.
    fn log(&self, id: i64, name: &str, description: &str, before: Option<i64>, after: Option<i64>) -> Result<()> {
        // An id is never given out again, not even that of an edit which somebody has deleted.
        let sql = "INSERT INTO edits (id, time, user, host, scenario, description, input_before, input_after)
                   VALUES (1 + max((SELECT coalesce(max(id), 0) FROM edits),
                                   (SELECT coalesce(max(id), 0) FROM chain WHERE subject = 'edit')), ?, ?, ?, ?, ?, ?, ?)";
        self.connection.execute(sql, params![now(), user(), host(), name, description, before, after])?;
        let edit = self.connection.last_insert_rowid();
        self.add_link(Subject::LogEntry, edit, self.edit_digest(edit)?)?;
        self.link_scenario(id)
    }

    /// An edit must not cover up what was done to a scenario behind railcap's back.
    fn before_editing(&self, scenario: &Scenario) -> Result<()> {
        if self.is_as_linked(scenario.id)? {
            return Ok(());
        }
        self.add_link(Subject::AlteredScenario, scenario.id, self.scenario_digest(scenario.id)?)
    }

    fn require_free_name(&self, name: &str) -> Result<()> {
        if name.is_empty() || name.trim() != name || name.chars().count() > 100 || name.contains(char::is_control) {
            return Err(Error::usage(
                "a scenario's name has 1 to 100 printable characters, and no space at either end",
            ));
        }
        match self.find_scenario(name)? {
            Some(_) => Err(Error::conflict(format!("there is already a scenario {name}")).help("choose another name")),
            None => Ok(()),
        }
    }

    pub fn add_scenario(&self, name: &str, note: &str, tables: &Tables, description: &str) -> Result<()> {
        self.write(|| {
            self.require_free_name(name)?;
            if self.scenarios()?.len() >= limits::SCENARIOS {
                return Err(Error::too_large(format!("a project holds at most {} scenarios", limits::SCENARIOS))
                    .help("delete one"));
            }
            let input = self.put_input(tables)?;
            self.connection
                .execute("INSERT INTO scenarios (name, note, input) VALUES (?, ?, ?)", params![name, note, input])?;
            self.log(self.connection.last_insert_rowid(), name, description, None, Some(input))
        })
    }

    /// Gives a scenario other tables, unless somebody has changed it since it was read as `seen`.
    pub fn replace_tables(&self, seen: &Scenario, tables: &Tables, description: &str) -> Result<()> {
        self.write(|| {
            if self.scenarios()?.iter().all(|current| (current.id, current.input) != (seen.id, seen.input)) {
                let last = self.edits()?.into_iter().rfind(|edit| edit.scenario == seen.name);
                let last = last.map(|edit| format!(" by {} ({})", edit.user, edit.description)).unwrap_or_default();
                let message = format!("scenario {} was changed meanwhile{last}, so this edit was not made", seen.name);
                return Err(Error::conflict(message).help("look at the new values and make the edit again"));
            }
            self.before_editing(seen)?;
            let input = self.put_input(tables)?;
            self.connection.execute("UPDATE scenarios SET input = ? WHERE id = ?", [input, seen.id])?;
            self.log(seen.id, &seen.name, description, Some(seen.input), Some(input))
        })
    }

    pub fn rename_scenario(&self, name: &str, to: &str) -> Result<()> {
        self.write(|| {
            let scenario = self.scenario(name)?;
            self.require_free_name(to)?;
            self.before_editing(&scenario)?;
            self.connection.execute("UPDATE scenarios SET name = ? WHERE id = ?", params![to, scenario.id])?;
            self.log(scenario.id, to, &format!("{RENAMED}{name}"), Some(scenario.input), Some(scenario.input))
        })
    }

    pub fn annotate_scenario(&self, name: &str, note: &str) -> Result<()> {
        self.write(|| {
            let scenario = self.scenario(name)?;
            self.before_editing(&scenario)?;
            self.connection.execute("UPDATE scenarios SET note = ? WHERE id = ?", params![note, scenario.id])?;
            self.log(
                scenario.id,
                name,
                &format!("note changed from \"{}\" to \"{note}\"", scenario.note),
                Some(scenario.input),
                Some(scenario.input),
            )
        })
    }

    /// Its runs and their inputs stay.
    pub fn delete_scenario(&self, name: &str) -> Result<()> {
        self.write(|| {
            let scenario = self.scenario(name)?;
            if self.scenarios()?.len() == 1 {
                return Err(Error::conflict(format!("{name} is the only scenario, and a project needs one")));
            }
            self.before_editing(&scenario)?;
            self.connection.execute("DELETE FROM scenarios WHERE id = ?", [scenario.id])?;
            self.log(scenario.id, name, "deleted", Some(scenario.input), None)
        })
    }
}
