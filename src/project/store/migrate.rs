//! Brings a project from an earlier format up to this one.

use super::file::{Store, connect, now};
use crate::error::{Error, Result, cause};
use crate::files;
use rusqlite::{Connection, OpenFlags, TransactionBehavior};
use std::path::PathBuf;

/// Step n takes format n + 1 to format n + 2. Steps are only ever appended, and `schema.sql` shows their sum.
pub const STEPS: &[&str] = &[include_str!("migrations/format-2.sql")];

pub const FORMAT: u32 = STEPS.len() as u32 + 1;

fn format_of(connection: &Connection) -> Result<usize> {
    Ok(connection.pragma_query_value(None, "user_version", |row| row.get::<_, u32>(0))? as usize)
}

impl Store {
    pub(super) fn migrate(&mut self) -> Result<()> {
        self.upgrade(STEPS)
    }

    /// Backs the file up and migrates it. A read-only file is migrated in memory instead.
    fn upgrade(&mut self, steps: &[&str]) -> Result<()> {
        let format = format_of(&self.connection)?;
        let current = steps.len() + 1;
        if format == current {
            return Ok(());
        }
        if format == 0 || format > current {
            let message =
                format!("{} has format {format}, and this railcap reads up to {current}", self.path.display());
            return Err(Error::project_file(message).help("it comes from a newer version; update railcap"));
        }
        if self.read_only {
            let mut copy = Connection::open_in_memory()?;
            let backup = rusqlite::backup::Backup::new(&self.connection, &mut copy)?;
            backup.run_to_completion(4096, std::time::Duration::ZERO, None)?;
            drop(backup);
            self.connection = copy;
            self.migrated_in_memory = true;
        }
        let backup = self.transaction(TransactionBehavior::Immediate, || {
            // Another process may have migrated it meanwhile.
            let format = format_of(&self.connection)?;
            if format >= current {
                return Ok(None);
            }
            let backup = (!self.read_only).then(|| self.back_up(format)).transpose()?;
            steps.iter().skip(format - 1).try_for_each(|step| self.connection.execute_batch(step))?;
            if format == 1 {
                self.start_chain()?;
            }
            self.connection.pragma_update(None, "user_version", current as u32)?;
            Ok(backup)
        })?;
        self.migration = backup.map(|backup| {
            format!(
                "migrated to format {current}, and kept the old file as {}. Its edits and runs are sealed as they were at {}, and the seal holds from then",
                backup.display(),
                now()
            )
        });
        Ok(())
    }

    /// Called with the write lock held, so the copy is of the very file that is migrated.
    fn back_up(&self, format: usize) -> Result<PathBuf> {
        let failed = |error: std::io::Error| Error::file(&self.path, format!("cannot be backed up: {}", cause(&error)));
        let file = files::behind_links(&self.path).map_err(failed)?;
        let mut draft = files::draft_beside(&file, &file).map_err(failed)?.into_temp_path();
        connect(&file, OpenFlags::SQLITE_OPEN_READ_ONLY)?.backup("main", &draft, None)?;
        let mut attempt = 0;
        loop {
            attempt += 1;
            let mut name = file.clone().into_os_string();
            name.push(format!(".format-{format}.{attempt}.bak"));
            match draft.persist_noclobber(&name) {
                Ok(()) => return Ok(name.into()),
                Err(taken) if taken.error.kind() == std::io::ErrorKind::AlreadyExists => draft = taken.path,
                Err(refused) => return Err(failed(refused.error)),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOW: usize = FORMAT as usize;
    const STEP: &str = "ALTER TABLE scenarios ADD COLUMN colour TEXT";

    fn store() -> (tempfile::TempDir, Store) {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::create(&folder.path().join("p.railcap"), |_| Ok(())).unwrap().unwrap();
        (folder, store)
    }

    fn state(connection: &Connection) -> (usize, bool) {
        (format_of(connection).unwrap(), connection.prepare("SELECT colour FROM scenarios").is_ok())
    }

    #[test]
    fn a_new_project_has_the_current_format() {
        assert_eq!(state(&store().1.connection), (NOW, false));
    }

    #[test]
    fn a_migration_backs_up_first_and_overwrites_no_backup() {
        let (_folder, mut store) = store();
        let backup = |number: u32| format!("{}.format-{NOW}.{number}.bak", store.path.display());
        let [first, second] = [1, 2].map(backup);
        std::fs::write(&first, "older").unwrap();
        store.upgrade(&[STEPS, &[STEP]].concat()).unwrap();
        assert_eq!(state(&store.connection), (NOW + 1, true));
        assert_eq!(state(&Connection::open(second).unwrap()), (NOW, false));
        assert_eq!(std::fs::read_to_string(first).unwrap(), "older");
    }

    #[test]
    fn a_failed_migration_changes_nothing() {
        let (_folder, mut store) = store();
        assert!(store.upgrade(&[STEPS, &[STEP, "NOT SQL"]].concat()).is_err());
        assert_eq!(state(&store.connection), (NOW, false));
    }

    #[test]
    fn a_read_only_file_is_migrated_in_memory() {
        let (_folder, mut store) = store();
        store.read_only = true;
        store.upgrade(&[STEPS, &[STEP]].concat()).unwrap();
        assert_eq!(state(&store.connection), (NOW + 1, true));
        assert_eq!(state(&Connection::open(&store.path).unwrap()), (NOW, false));
    }
}
