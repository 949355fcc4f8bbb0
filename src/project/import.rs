//! Bringing a source into a scenario: all of it, or nothing.

use super::handle::Project;
use super::store::file::{Access, Store};
use super::store::scenarios::Scenario;
use crate::edits::merge::Imported;
use crate::edits::undo::Undo;
use crate::error::{Error, Result};
use crate::formats::options::ImportOptions;
use crate::tables::table::Tables;
use crate::words::list;
use std::path::Path;

/// A source laid over a scenario, and not stored yet.
struct Pending {
    /// None for a new scenario.
    seen: Option<Scenario>,
    name: String,
    tables: Tables,
    description: String,
    imported: Imported,
}

impl Pending {
    fn read(name: &str, existing: Option<(Scenario, Tables)>, source: &Path, options: &ImportOptions) -> Result<Self> {
        let (seen, before) = existing.unzip();
        let (tables, mut imported) = before.clone().unwrap_or_default().with_source(source, options)?;
        let file = source.file_name().unwrap_or(source.as_os_str()).to_string_lossy();
        let description = format!("imported {} from {file}", list(imported.tables.iter().map(|(table, _)| table)));
        imported.undo = before.map(|tables_before| Undo {
            scenario: name.into(),
            tables_before,
            hash_after: imported.input_hash.clone(),
            description: description.clone(),
            is_redo: false,
        });
        Ok(Self { seen, name: name.into(), tables, description, imported })
    }

    fn store_in(&self, store: &Store) -> Result<()> {
        if let Some(seen) = &self.seen {
            return store.replace_tables(seen, &self.tables, &self.description);
        }
        if store.find_scenario(&self.name)?.is_some() {
            let message =
                format!("scenario {} was made while this source was read, so nothing was imported", self.name);
            return Err(
                Error::conflict(message).help("import again to lay it over that scenario, or name another --scenario")
            );
        }
        store.add_scenario(&self.name, "", &self.tables, &self.description)
    }
}

impl Project {
    /// Lays a source over a scenario, which is made if there is none of that name. [`Tables::read`] lists the sources.
    pub fn import(&self, scenario: &str, source: impl AsRef<Path>, options: &ImportOptions) -> Result<Imported> {
        self.store.require_writable()?;
        let pending = self.pending(scenario, source.as_ref(), options)?;
        pending.store_in(&self.store)?;
        Ok(pending.imported)
    }

    /// What [`Project::import`] would find. It changes nothing.
    pub fn try_import(&self, scenario: &str, source: impl AsRef<Path>, options: &ImportOptions) -> Result<Imported> {
        Ok(Imported { undo: None, ..self.pending(scenario, source.as_ref(), options)?.imported })
    }

    /// What [`Project::import_into`] would find. It changes nothing, and makes no file.
    pub fn try_import_into(
        path: impl AsRef<Path>,
        scenario: &str,
        source: impl AsRef<Path>,
        options: &ImportOptions,
    ) -> Result<Imported> {
        match Store::is_vacant(path.as_ref()) {
            true => Ok(Pending::read(scenario, None, source.as_ref(), options)?.imported),
            false => Self::open(path, Access::ReadOnly)?.try_import(scenario, source, options),
        }
    }

    fn pending(&self, scenario: &str, source: &Path, options: &ImportOptions) -> Result<Pending> {
        let existing = match self.store.find_scenario(scenario)? {
            Some(seen) => Some((seen.clone(), self.tables(&seen)?)),
            None => None,
        };
        Pending::read(scenario, existing, source, options)
    }

    /// As [`Project::import`], but it makes the project too if there is none. An import that fails leaves no file.
    pub fn import_into(
        path: impl AsRef<Path>,
        scenario: &str,
        source: impl AsRef<Path>,
        options: &ImportOptions,
    ) -> Result<(Self, Imported)> {
        let path = path.as_ref();
        if !Store::is_vacant(path) {
            let project = Self::open(path, Access::Write)?;
            let imported = project.import(scenario, source, options)?;
            return Ok((project, imported));
        }
        let pending = Pending::read(scenario, None, source.as_ref(), options)?;
        let project = match Store::create(path, |store| pending.store_in(store))? {
            Some(store) => Self { store },
            // Another process has made it meanwhile.
            None => {
                let project = Self::open(path, Access::Write)?;
                pending.store_in(&project.store)?;
                project
            }
        };
        Ok((project, pending.imported))
    }
}
