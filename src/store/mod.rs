//! The project file. This is the only place with SQL.

mod audit;
mod inputs;
mod migrate;
mod progress;
mod rows;
mod runs;
mod scenarios;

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
    cache: RefCell<inputs::Cache>,
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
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
        let mut connection = connect(path, flags)?;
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
        migrate::upgrade(&mut connection, path, read_only, migrate::STEPS)?;
        let project = Self { path: path.into(), connection, read_only, cache: RefCell::default() };
        if !read_only {
            // Reading works out the same status, so a failure to write it down costs nothing.
            project.mark_interrupted().ok();
        }
        Ok(project)
    }

    /// Makes a project and fills it beside its place, so that a failure leaves no half-made file.
    pub fn create(path: &Path, fill: impl FnOnce(&Self) -> Result<()>) -> Result<Self> {
        use std::os::unix::fs::PermissionsExt;
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let draft = tempfile::Builder::new()
            .prefix(".railcap-")
            .permissions(PermissionsExt::from_mode(0o666))
            .tempfile_in(folder);
        let draft = draft
            .map_err(|error| Error::file(path, format!("cannot be created: {}", crate::error::cause(&error))))?
            .into_temp_path();
        let connection = connect(&draft, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        connection.execute_batch(&format!("PRAGMA journal_mode = MEMORY; BEGIN; {SCHEMA} COMMIT;"))?;
        let project = Self { path: path.into(), connection, read_only: false, cache: RefCell::default() };
        fill(&project)?;
        let cache = project.cache;
        drop(project.connection);
        draft.persist_noclobber(path).map_err(|error| Error::file(path, error.error))?;
        // The new name must outlive a power cut too. Not every file system can promise that.
        std::fs::File::open(folder).and_then(|folder| folder.sync_all()).ok();
        Ok(Self { cache, ..Self::open(path, Access::Write)? })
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
        self.transaction(TransactionBehavior::Immediate, change)
    }

    /// Reads with no write coming in between.
    fn read<T>(&self, query: impl FnOnce() -> Result<T>) -> Result<T> {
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
