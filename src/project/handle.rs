//! Opening and making a project. The other files of this folder add what can be done with one.

use super::store::file::{Access, Store};
use crate::error::{Error, Result};
use crate::tables::table::Tables;
use std::path::Path;

/// An open project file: scenarios, the log of their edits, and runs.
///
/// Several processes may have one file open. A `Project` is one connection, so give each thread its own.
pub struct Project {
    pub(super) store: Store,
}

impl Project {
    /// Opens an existing project. One of an older format is backed up and migrated. Any other file is refused untouched.
    pub fn open(path: impl AsRef<Path>, access: Access) -> Result<Self> {
        Ok(Self { store: Store::open(path.as_ref(), access)? })
    }

    /// Makes a project with one empty scenario, `base`. It never overwrites a file.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let fill = |store: &Store| store.add_scenario("base", "", &Tables::default(), "made empty");
        let store = if Store::is_vacant(path) { Store::create(path, fill)? } else { None };
        let taken =
            || Error::conflict(format!("{} exists already", path.display())).help("open it, or name another file");
        Ok(Self { store: store.ok_or_else(taken)? })
    }

    /// The file, as it was named when opened.
    pub fn path(&self) -> &Path {
        self.store.path()
    }

    /// Whether it was opened for viewing, or the file cannot be written.
    pub fn is_read_only(&self) -> bool {
        self.store.is_read_only()
    }

    /// What to tell the user if opening the file migrated it.
    pub fn migration(&self) -> Option<&str> {
        self.store.migration.as_deref()
    }

    /// A number that changes whenever another connection has written.
    pub fn revision(&self) -> Result<i64> {
        self.store.revision()
    }
}
