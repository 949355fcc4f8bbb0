//! A project made of the bundled examples.

use super::handle::Project;
use super::store::file::{Access, Store};
use crate::error::{Error, Result};
use crate::formats::examples;
use std::path::Path;

/// The log of a demo starts with this.
const MARK: &str = "made from a bundled example";

impl Project {
    /// Makes a project of the bundled examples, or opens it again with the user's changes. It never adds to another project.
    pub fn demo(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if Store::is_vacant(path)
            && let Some(store) = Store::create(path, add_examples)?
        {
            return Ok(Self { store });
        }
        let project = Self::open(path, Access::Write)?;
        if project.log()?.first().is_none_or(|edit| edit.description != MARK) {
            return Err(Error::conflict(format!("{} is a project of your own", path.display()))
                .help("name a new file for the demo"));
        }
        Ok(project)
    }
}

fn add_examples(store: &Store) -> Result<()> {
    for example in &examples::ALL {
        store.add_scenario(example.scenario, example.note, &examples::tables(example.folder)?, MARK)?;
    }
    Ok(())
}
