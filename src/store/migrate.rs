//! Brings a project from an earlier format up to this one.

use crate::error::{Error, Result};
use rusqlite::{Connection, TransactionBehavior};
use std::path::Path;

/// Step n takes format n + 1 to format n + 2. Steps are only ever appended, and `schema.sql` shows their sum.
pub const STEPS: &[&str] = &[include_str!("migrations/format-2.sql")];

pub const FORMAT: u32 = STEPS.len() as u32 + 1;

fn format_of(connection: &Connection) -> Result<usize> {
    Ok(connection.pragma_query_value(None, "user_version", |row| row.get::<_, u32>(0))? as usize)
}

/// Backs the file up and migrates it. A read-only file is migrated in memory instead.
pub fn upgrade(connection: &mut Connection, path: &Path, read_only: bool, steps: &[&str]) -> Result<()> {
    let (format, current) = (format_of(connection)?, steps.len() + 1);
    if format == current {
        return Ok(());
    }
    if format == 0 || format > current {
        let message = format!("{} has format {format}, and this railcap reads up to {current}", path.display());
        return Err(Error::with_help(message, "it comes from a newer version; update railcap"));
    }
    if read_only {
        let mut copy = Connection::open_in_memory()?;
        rusqlite::backup::Backup::new(connection, &mut copy)?.run_to_completion(
            4096,
            std::time::Duration::ZERO,
            None,
        )?;
        *connection = copy;
    } else {
        let names = (1..).map(|attempt| format!("{}.format-{format}.{attempt}.bak", path.display()));
        let free = names.into_iter().find(|name| !Path::new(name).exists()).unwrap_or_default();
        connection.backup("main", free, None)?;
    }
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    // Another process may have migrated it meanwhile.
    for step in steps.iter().skip(format_of(&transaction)? - 1) {
        transaction.execute_batch(step)?;
    }
    transaction.pragma_update(None, "user_version", current as u32)?;
    Ok(transaction.commit()?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::Project;

    const NOW: usize = FORMAT as usize;
    const STEP: &str = "ALTER TABLE scenarios ADD COLUMN colour TEXT";

    fn project() -> (tempfile::TempDir, std::path::PathBuf, Connection) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("p.railcap");
        let connection = Project::create(&path, |_| Ok(())).unwrap().connection;
        (folder, path, connection)
    }

    #[test]
    fn a_new_project_has_the_current_format() {
        assert_eq!(format_of(&project().2).unwrap(), STEPS.len() + 1);
    }

    #[test]
    fn a_migration_backs_up_first() {
        let (_folder, path, mut connection) = project();
        upgrade(&mut connection, &path, false, &[STEPS, &[STEP]].concat()).unwrap();
        assert_eq!(format_of(&connection).unwrap(), NOW + 1);
        assert!(connection.prepare("SELECT colour FROM scenarios").is_ok());
        let backup = Connection::open(format!("{}.format-{NOW}.1.bak", path.display())).unwrap();
        assert_eq!(format_of(&backup).unwrap(), NOW);
        assert!(backup.prepare("SELECT colour FROM scenarios").is_err());
    }

    #[test]
    fn a_failed_migration_changes_nothing() {
        let (_folder, path, mut connection) = project();
        assert!(upgrade(&mut connection, &path, false, &[STEPS, &[STEP, "NOT SQL"]].concat()).is_err());
        assert_eq!(format_of(&connection).unwrap(), NOW);
        assert!(connection.prepare("SELECT colour FROM scenarios").is_err());
    }

    #[test]
    fn a_read_only_file_is_migrated_in_memory() {
        let (_folder, path, mut connection) = project();
        upgrade(&mut connection, &path, true, &[STEPS, &[STEP]].concat()).unwrap();
        assert_eq!(format_of(&connection).unwrap(), NOW + 1);
        assert_eq!(format_of(&Connection::open(&path).unwrap()).unwrap(), NOW);
    }
}
