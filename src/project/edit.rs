//! Changing a scenario's tables. Each change is validated as an import is, and logged.

use super::handle::Project;
use super::store::file::{Access, Store};
use super::store::scenarios::Scenario;
use crate::LineOptions;
use crate::edits::line::AddedLine;
use crate::edits::route::{AddedRoute, RouteOptions};
use crate::edits::rows::Edit;
use crate::edits::undo::Undo;
use crate::error::{Error, Problem, Result};
use crate::railway::Railway;
use crate::tables::table::Tables;
use std::path::Path;

/// A change that was made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edited {
    /// As the log has it.
    pub description: String,
    /// What is doubtful in the tables now.
    pub warnings: Vec<Problem>,
    /// The hash of the tables now.
    pub input_hash: String,
    /// The way back.
    pub undo: Undo,
}

impl Project {
    /// Makes one change. It is an [`Error::Conflict`] if the scenario has changed since it was read as `seen`.
    pub fn edit(&self, seen: &Scenario, edit: &Edit) -> Result<Edited> {
        let before = self.tables(seen)?;
        let (after, description) = edit.apply(&before)?;
        self.save(seen, before, &after, description)
    }

    /// Adds a line of stations.
    pub fn add_line(&self, seen: &Scenario, options: &LineOptions) -> Result<(Edited, AddedLine)> {
        let before = self.tables(seen)?;
        let (after, description, line) = crate::edits::line::add(&before, options)?;
        Ok((self.save(seen, before, &after, description)?, line))
    }

    /// The same, but it makes the project and the scenario too if there are none. A line that is refused leaves no file.
    pub fn add_line_into(
        path: impl AsRef<Path>,
        scenario: &str,
        options: &LineOptions,
    ) -> Result<(Self, String, AddedLine)> {
        let path = path.as_ref();
        let alone = || {
            let (tables, description, line) = crate::edits::line::add(&Tables::default(), options)?;
            Railway::validate(&tables).map(|_| (tables, description, line))
        };
        if Store::is_vacant(path) {
            let (tables, description, line) = alone()?;
            if let Some(store) = Store::create(path, |store| store.add_scenario(scenario, "", &tables, &description))? {
                return Ok((Self { store }, description, line));
            }
        }
        let project = Self::open(path, Access::Write)?;
        let (description, line) = match project.store.find_scenario(scenario)? {
            Some(seen) => project.add_line(&seen, options).map(|(edited, line)| (edited.description, line))?,
            None => {
                let (tables, description, line) = alone()?;
                project.store.add_scenario(scenario, "", &tables, &description)?;
                (description, line)
            }
        };
        Ok((project, description, line))
    }

    /// Adds an extra route or a service on the shortest path. It may wait only at stations.
    pub fn add_route(&self, seen: &Scenario, options: &RouteOptions) -> Result<(Edited, AddedRoute)> {
        let before = self.tables(seen)?;
        let (after, description, route) = crate::edits::route::add(&before, options)?;
        Ok((self.save(seen, before, &after, description)?, route))
    }

    fn save(&self, seen: &Scenario, tables_before: Tables, after: &Tables, description: String) -> Result<Edited> {
        let (_, warnings) = Railway::validate(after).map_err(|mut error| {
            let refused = Problem::new(format!("this change was not made: {description}"))
                .help("it would cause the faults below; if other rows use this one, change them first");
            error.problems_mut().insert(0, refused);
            error
        })?;
        self.store.replace_tables(seen, after, &description)?;
        let input_hash = after.hash();
        let undo = Undo {
            scenario: seen.name.clone(),
            tables_before,
            hash_after: input_hash.clone(),
            description: description.clone(),
            is_redo: false,
        };
        Ok(Edited { description, warnings, input_hash, undo })
    }

    /// Takes a change back, unless the scenario has changed again since. Undoing what it returns makes the change again.
    pub fn undo(&self, undo: &Undo) -> Result<Undo> {
        let word = if undo.is_redo { "redo" } else { "undo" };
        let seen = self.scenario(&undo.scenario)?;
        if seen.input_hash != undo.hash_after {
            return Err(Error::conflict(format!(
                "somebody else has changed scenario {} since, and {word} would overwrite that",
                seen.name
            )));
        }
        let now = self.tables(&seen)?;
        self.store.replace_tables(&seen, &undo.tables_before, &format!("{word}: {}", undo.description))?;
        Ok(Undo { tables_before: now, hash_after: undo.tables_before.hash(), is_redo: !undo.is_redo, ..undo.clone() })
    }
}
