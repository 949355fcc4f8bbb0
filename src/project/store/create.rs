//! Making a project. Another process may be making the same one.

use super::file::{Access, SCHEMA, Store, connect};
use crate::error::{Error, Result, cause};
use crate::files;
use rusqlite::OpenFlags;
use std::path::Path;

impl Store {
    /// An empty file is what `mktemp` or `touch` leaves, and holds nothing to lose.
    pub fn is_vacant(path: &Path) -> bool {
        path.metadata().map_or(true, |file| file.is_file() && file.len() == 0)
    }

    /// Makes a project and fills it, all or nothing. None if the file was no longer vacant; it is then untouched.
    pub fn create(path: &Path, fill: impl FnOnce(&Self) -> Result<()>) -> Result<Option<Self>> {
        let failed = |error: std::io::Error| Error::file(path, format!("cannot be created: {}", cause(&error)));
        let target = files::behind_links(path).map_err(failed)?;
        let mut journal = target.clone().into_os_string();
        journal.push("-journal");
        // SQLite would play a deleted project's journal back into a full file, but discards it beside an empty one.
        if target.exists() || Path::new(&journal).exists() {
            let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE;
            let store = Self::on(connect(&target, flags)?, path, false);
            return Ok(store.fill_if_empty(fill)?.then_some(store));
        }
        // Filled beside its place, a failure leaves no file at all.
        let draft = files::draft_beside(&target, &target).map_err(failed)?.into_temp_path();
        let store = Self::on(connect(&draft, OpenFlags::SQLITE_OPEN_READ_WRITE)?, path, false);
        store.connection.pragma_update(None, "journal_mode", "MEMORY")?;
        store.fill_if_empty(fill)?;
        drop(store.connection);
        match draft.persist_noclobber(&target) {
            Ok(()) => files::sync_folder_of(&target),
            Err(refused) if refused.error.kind() == std::io::ErrorKind::AlreadyExists => return Ok(None),
            Err(refused) => return Err(failed(refused.error)),
        }
        Ok(Some(Self { cache: store.cache, ..Self::open(path, Access::Write)? }))
    }

    /// SQLite's lock lets only one process find the file empty.
    fn fill_if_empty(&self, fill: impl FnOnce(&Self) -> Result<()>) -> Result<bool> {
        self.write(|| {
            let is_empty = self.connection.query_row("SELECT count(*) = 0 FROM sqlite_schema", [], |row| row.get(0))?;
            if is_empty {
                self.connection.execute_batch(SCHEMA)?;
                fill(self)?;
            }
            Ok(is_empty)
        })
    }
}
