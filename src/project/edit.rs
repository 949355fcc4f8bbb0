//! Changing a scenario's tables. Each change is validated as an import is, and logged.

use super::handle::Project;
use super::store::scenarios::Scenario;
use crate::edits::route::{AddedRoute, RouteOptions};
use crate::edits::rows::Edit;
use crate::edits::undo::Undo;
use crate::error::{Error, Problem, Result};
use crate::railway::Railway;
use crate::tables::table::Tables;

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
    /// Changes one row. It is an [`Error::Conflict`] if the scenario has changed since it was read as `seen`.
    pub fn edit(&self, seen: &Scenario, edit: &Edit) -> Result<Edited> {
        let before = self.tables(seen)?;
        let (after, description) = edit.apply(&before)?;
        self.save(seen, before, &after, description)
    }

    /// Adds an extra route on the shortest path. It need not stop, and may wait only at stations.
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
