//! The project file. This is the only place with SQL.

mod audit;
mod chain;
mod create;
mod inputs;
mod migrate;
mod progress;
mod rows;
mod runs;
mod scenarios;

pub use self::audit::Chain;
pub use self::runs::{Ending, NewRun};
pub use self::scenarios::{Edit, Scenario};

use crate::error::{Error, Result};
use rusqlite::{Connection, ErrorCode, OpenFlags, Transaction, TransactionBehavior};
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::time::Duration;

const SCHEMA: &str = include_str!("../../schema.sql");
const APPLICATION_ID: i64 = 0x5243_4150;
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    /// For writing if the file allows it.
    Write,
    ReadOnly,
}

pub struct Project {
    path: PathBuf,
    connection: Connection,
    read_only: bool,
    /// The file has an older format, and cannot be written.
    migrated_in_memory: bool,
    /// What to tell the user if opening it migrated the file.
    pub migration: Option<String>,
    cache: RefCell<inputs::Cache>,
    findings: RefCell<audit::Findings>,
    written: RefCell<rows::Written>,
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        if error.sqlite_error().is_some_and(|own| own.extended_code == rusqlite::ffi::SQLITE_READONLY_ROLLBACK) {
            return Self::with_help(
                "the project file: a write was interrupted, and has to be undone before anybody can read",
                "open it once without --read-only, as a user who may write it; nothing that was stored is lost",
            );
        }
        let help = match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => {
                "is the disk full? What was stored before is intact"
            }
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => "another program holds it; try again",
            Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen) => "the file and its folder must be writable",
            _ => "it may be damaged; `railcap verify` looks for the fault",
        };
        Self::with_help(format!("the project file: {error}"), help)
    }
}

impl Project {
    /// Opens an existing project. Any other file is refused untouched.
    pub fn open(path: &Path, access: Access) -> Result<Self> {
        let refuse = |cause: &str, help: &str| Error::with_help(format!("{}: {cause}", path.display()), help);
        if !path.is_file() {
            let cause = if path.exists() { "this is not a project file" } else { "there is no such project" };
            return Err(refuse(cause, "`railcap import FILE SOURCE` makes one, and so does `railcap demo`"));
        }
        let flags =
            if access == Access::Write { OpenFlags::SQLITE_OPEN_READ_WRITE } else { OpenFlags::SQLITE_OPEN_READ_ONLY };
        let connection = connect(path, flags)?;
        let foreign = || {
            refuse("this is not a railcap project", "the project file comes first, as in `railcap import FILE SOURCE`")
        };
        match connection.pragma_query_value(None, "application_id", |row| row.get::<_, i64>(0)) {
            Ok(APPLICATION_ID) => {}
            Err(error) if error.sqlite_error_code() != Some(ErrorCode::NotADatabase) => return Err(error.into()),
            _ => return Err(foreign()),
        }
        let read_only =
            connection.is_readonly("main")? || path.metadata().is_ok_and(|file| file.permissions().readonly());
        let mut project = Self::on(connection, path, read_only);
        project.upgrade(migrate::STEPS)?;
        if !read_only {
            // Reading works out the same status, so a failure to write it down costs nothing.
            project.mark_interrupted().ok();
        }
        Ok(project)
    }

    fn on(connection: Connection, path: &Path, read_only: bool) -> Self {
        Self {
            path: path.into(),
            connection,
            read_only,
            migrated_in_memory: false,
            migration: None,
            cache: RefCell::default(),
            findings: RefCell::default(),
            written: RefCell::default(),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_read_only(&self) -> bool {
        self.read_only
    }

    /// A number that changes when another connection has written.
    pub fn revision(&self) -> Result<i64> {
        Ok(self.connection.pragma_query_value(None, "data_version", |row| row.get(0))?)
    }

    pub fn require_writable(&self) -> Result<()> {
        if self.read_only {
            let message = format!("{} is open for viewing only", self.path.display());
            return Err(Error::with_help(message, "work on a copy, or get write permission"));
        }
        Ok(())
    }

    fn write<T>(&self, change: impl FnOnce() -> Result<T>) -> Result<T> {
        self.require_writable()?;
        if self.connection.is_autocommit() {
            self.transaction(TransactionBehavior::Immediate, change)
        } else {
            change()
        }
    }

    /// Reads with no write coming in between.
    pub fn read<T>(&self, query: impl FnOnce() -> Result<T>) -> Result<T> {
        if self.connection.is_autocommit() { self.transaction(TransactionBehavior::Deferred, query) } else { query() }
    }

    fn transaction<T>(&self, behaviour: TransactionBehavior, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let transaction = Transaction::new_unchecked(&self.connection, behaviour)?;
        let value = work()?;
        transaction.commit()?;
        Ok(value)
    }

    fn select<T>(
        &self,
        sql: &str,
        params: impl rusqlite::Params,
        row: impl FnMut(&rusqlite::Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        Ok(self.connection.prepare_cached(sql)?.query_map(params, row)?.collect::<Result<_, _>>()?)
    }
}

/// Uses the rollback journal, SQLite's default, because WAL is unsafe on NFS.
fn connect(path: &Path, flags: OpenFlags) -> Result<Connection> {
    // An absolute path cannot be taken for a URI or for `:memory:`.
    let absolute = std::path::absolute(path).map_err(|error| Error::file(path, error))?;
    let connection = Connection::open_with_flags(absolute, flags | OpenFlags::SQLITE_OPEN_NO_MUTEX)
        .map_err(|_| Error::file(path, "the file cannot be opened"))?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    connection.set_prepared_statement_cache_capacity(64);
    Ok(connection)
}

fn now() -> String {
    chrono::Utc::now().to_rfc3339_opts(chrono::SecondsFormat::Secs, true)
}

fn user() -> String {
    let named = ["USER", "LOGNAME"].into_iter().find_map(|name| std::env::var(name).ok());
    named.unwrap_or_else(|| format!("uid {}", rustix::process::getuid().as_raw()))
}

fn host() -> String {
    gethostname::gethostname().to_string_lossy().into()
}
