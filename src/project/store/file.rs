//! The open file: its connection, its transactions and its errors.

use crate::error::{Error, Result};
use crate::ids::RunId;
use crate::tables::table::Table;
use rusqlite::{Connection, ErrorCode, OpenFlags, Transaction, TransactionBehavior};
use rustc_hash::{FxHashMap, FxHashSet};
use sha2::Sha256;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Weak;
use std::time::Duration;

pub(super) const SCHEMA: &str = include_str!("../../../schema.sql");

const APPLICATION_ID: i64 = 0x5243_4150;

const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

/// How to open a project.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Access {
    /// For writing, if the file allows it.
    Write,
    /// For viewing only. An older format is migrated in memory.
    ReadOnly,
}

pub struct Store {
    pub(super) path: PathBuf,
    pub(super) connection: Connection,
    pub(super) read_only: bool,
    /// The file has an older format, and cannot be written.
    pub(super) migrated_in_memory: bool,
    /// What to tell the user if opening it migrated the file.
    pub migration: Option<String>,
    pub(super) cache: RefCell<Cache>,
    pub(super) findings: RefCell<Findings>,
    pub(super) written: RefCell<WrittenRows>,
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        if error.sqlite_error().is_some_and(|own| own.extended_code == rusqlite::ffi::SQLITE_READONLY_ROLLBACK) {
            return Self::project_file(
                "the project file: a write was interrupted, and has to be undone before anybody can read",
            )
            .help("open it once without --read-only, as a user who may write it; nothing that was stored is lost");
        }
        let help = match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => {
                "is the disk full? What was stored before is intact"
            }
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => "another program holds it; try again",
            Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen) => "the file and its folder must be writable",
            _ => "it may be damaged; `railcap verify` looks for the fault",
        };
        Self::project_file(format!("the project file: {error}")).help(help)
    }
}

impl Store {
    /// Opens an existing project. Any other file is refused untouched.
    pub fn open(path: &Path, access: Access) -> Result<Self> {
        let refuse = |cause: &str, help: &str| Error::project_file(format!("{}: {cause}", path.display())).help(help);
        if !path.is_file() {
            let help = "`railcap import FILE SOURCE` makes one, and so does `railcap demo`";
            return Err(match path.exists() {
                true => refuse("this is not a project file", help),
                false => Error::not_found(format!("{}: there is no such project", path.display())).help(help),
            });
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
        let mut store = Self::on(connection, path, read_only);
        store.migrate()?;
        if !read_only {
            // Reading works out the same status, so a failure to write it down costs nothing.
            store.mark_interrupted().ok();
        }
        Ok(store)
    }

    pub(super) fn on(connection: Connection, path: &Path, read_only: bool) -> Self {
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
            return Err(Error::read_only(message).help("work on a copy, or get write permission"));
        }
        Ok(())
    }

    pub fn write<T>(&self, change: impl FnOnce() -> Result<T>) -> Result<T> {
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

    pub(super) fn transaction<T>(&self, behaviour: TransactionBehavior, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let transaction = Transaction::new_unchecked(&self.connection, behaviour)?;
        let value = work()?;
        transaction.commit()?;
        Ok(value)
    }

    pub(super) fn select<T>(
        &self,
        sql: &str,
        params: impl rusqlite::Params,
        row: impl FnMut(&rusqlite::Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        Ok(self.connection.prepare_cached(sql)?.query_map(params, row)?.collect::<Result<_, _>>()?)
    }
}

/// Uses the rollback journal, SQLite's default, because WAL is unsafe on NFS.
pub(super) fn connect(path: &Path, flags: OpenFlags) -> Result<Connection> {
    // An absolute path cannot be taken for a URI or for `:memory:`.
    let absolute = std::path::absolute(path).map_err(|error| Error::file(path, error))?;
    let connection = Connection::open_with_flags(absolute, flags | OpenFlags::SQLITE_OPEN_NO_MUTEX)
        .map_err(|_| Error::file(path, "the file cannot be opened"))?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    connection.set_prepared_statement_cache_capacity(64);
    Ok(connection)
}

pub(super) fn now() -> String {
    chrono::Utc::now().to_rfc3339_opts(chrono::SecondsFormat::Secs, true)
}

pub(super) fn user() -> String {
    let named = ["USER", "LOGNAME"].into_iter().find_map(|name| std::env::var(name).ok());
    named.unwrap_or_else(|| format!("uid {}", rustix::process::getuid().as_raw()))
}

pub(super) fn host() -> String {
    gethostname::gethostname().to_string_lossy().into()
}

/// Tables still in use somewhere, by stored hash, so that runs on one input share its memory.
pub type Cache = FxHashMap<String, Weak<Table>>;

/// By table and owner: how many result rows this connection has written, and their digest. It saves reading them back.
pub type WrittenRows = FxHashMap<(&'static str, i64), (i64, Sha256)>;

/// What has been found since another process last wrote to the file.
#[derive(Default)]
pub(super) struct Findings {
    pub revision: i64,
    /// The faults of each run.
    pub runs: FxHashMap<RunId, Vec<String>>,
    /// By table version: its true hash, and its faults.
    pub versions: FxHashMap<i64, (String, Vec<String>)>,
    /// Runs that this connection has begun.
    pub begun: FxHashSet<RunId>,
}
