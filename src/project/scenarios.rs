//! A project's scenarios as wholes.

use super::handle::Project;
use super::store::scenarios::{COPIED, LogEntry, Scenario};
use crate::edits::rows::Edit;
use crate::error::{Error, Result};
use crate::ids::RunId;
use crate::railway::Railway;
use crate::tables::diff::{Difference, differences};
use crate::tables::table::Tables;
use crate::words::{excerpt_of, printable};

impl Project {
    /// The oldest first. There is always one.
    pub fn scenarios(&self) -> Result<Vec<Scenario>> {
        self.store.scenarios()
    }

    /// A scenario as it is now.
    pub fn scenario(&self, name: &str) -> Result<Scenario> {
        self.store.scenario(name)
    }

    /// Its tables, as they were when it was read.
    pub fn tables(&self, scenario: &Scenario) -> Result<Tables> {
        self.store.tables(scenario)
    }

    /// Every change to any scenario, the oldest first.
    pub fn log(&self) -> Result<Vec<LogEntry>> {
        self.store.edits()
    }

    /// What differs from one scenario to another.
    pub fn differences(&self, from: &str, to: &str) -> Result<Vec<Difference>> {
        let before = self.tables(&self.scenario(from)?)?;
        let after = self.tables(&self.scenario(to)?)?;
        Ok(differences(&before, &after))
    }

    /// It has no tables yet.
    pub fn add_scenario(&self, name: &str) -> Result<()> {
        self.store.add_scenario(name, "", &Tables::default(), "made empty")
    }

    /// Makes a scenario of a run's input with some changes, and returns its name, which follows `what`.
    pub fn branch(&self, run: RunId, what: &str, edits: &[Edit]) -> Result<String> {
        let stored = self.load_run(run)?;
        let mut tables = stored.tables.clone();
        let mut descriptions = Vec::new();
        for edit in edits {
            let (edited, description) = edit.apply(&tables)?;
            tables = edited;
            descriptions.push(description);
        }
        Railway::validate(&tables)?;
        let name = self.free_name(printable(&excerpt_of(what.strip_prefix("a ").unwrap_or(what), 80)).trim())?;
        let from = &stored.info.scenario;
        self.store.write(|| {
            self.store.add_scenario(&name, &stored.scenario_note, &stored.tables, &format!("{COPIED}{from}"))?;
            self.store.replace_tables(&self.scenario(&name)?, &tables, &descriptions.join("; "))
        })?;
        Ok(name)
    }

    /// The copy has the same tables and note, and no runs.
    pub fn copy_scenario(&self, from: &str, to: &str) -> Result<()> {
        let scenario = self.scenario(from)?;
        self.store.add_scenario(to, &scenario.note, &self.tables(&scenario)?, &format!("{COPIED}{from}"))
    }

    /// Its runs follow it.
    pub fn rename_scenario(&self, from: &str, to: &str) -> Result<()> {
        self.store.rename_scenario(from, to)
    }

    /// Replaces its note.
    pub fn annotate_scenario(&self, name: &str, note: &str) -> Result<()> {
        self.store.annotate_scenario(name, note)
    }

    /// Its runs stay. The last scenario cannot be deleted.
    pub fn delete_scenario(&self, name: &str) -> Result<()> {
        self.store.delete_scenario(name)
    }

    /// Makes a scenario of a way of building that a run tried, by default its best, with its timetable.
    /// Returns the scenario's name, which by default follows the variant's.
    pub fn adopt_variant(&self, run: RunId, variant: Option<&str>, name: Option<&str>) -> Result<String> {
        let stored = self.load_run(run)?;
        let built = stored.info.as_it_ran()?.method.variant(&stored.tables, &stored.results, variant)?;
        let none = || Error::usage(format!("run {run} has no variants")).help("name a sidings run");
        let (variant, tables) = built.ok_or_else(none)?;
        let name = match name {
            Some(name) => name.into(),
            None => self.free_name(&excerpt_of(&variant, 80))?,
        };
        let note = format!("{variant} of run {run}");
        self.store.add_scenario(&name, &note, &tables, &format!("made from {note}"))?;
        Ok(name)
    }

    fn free_name(&self, stem: &str) -> Result<String> {
        let taken = self.scenarios()?;
        let mut names = (1..).map(|nth| if nth == 1 { stem.into() } else { format!("{stem} ({nth})") });
        Ok(names.find(|name| taken.iter().all(|scenario| scenario.name != *name)).unwrap_or_default())
    }
}
