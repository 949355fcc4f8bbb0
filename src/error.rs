//! Errors and warnings that say where, what, and what to do.

use std::fmt;

/// What nearly every function of railcap returns.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A row of an input table.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RowRef {
    /// The table's name, such as `sections`.
    pub table: &'static str,
    /// Counted from zero.
    pub row: usize,
}

/// One thing that is wrong, or worth a warning.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// The row at fault, if it is one.
    pub row: Option<RowRef>,
    /// The column at fault in that row.
    pub column: Option<&'static str>,
    /// The file and line, where known. It is shown in place of `row`.
    pub origin: Option<String>,
    /// The cause, in words that may change between releases.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
}

impl Problem {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn at(mut self, table: &'static str, row: usize) -> Self {
        self.row = Some(RowRef { table, row });
        self
    }

    pub(crate) fn column(mut self, column: &'static str) -> Self {
        self.column = Some(column);
        self
    }

    pub(crate) fn origin(mut self, origin: impl Into<String>) -> Self {
        self.origin = Some(origin.into());
        self
    }

    /// The place and the cause on one line.
    pub fn headline(&self) -> String {
        let row = self.row.map(|at| format!("{}, row {}", at.table, at.row + 1));
        match (self.origin.clone().or(row), self.column) {
            (Some(place), Some(column)) => format!("{place}, column {column}: {}", self.message),
            (Some(place), None) => format!("{place}: {}", self.message),
            (None, _) => self.message.clone(),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.headline())?;
        self.help.iter().try_for_each(|help| write!(f, " ({help})"))
    }
}

/// Declares each kind of error with the function that makes one.
macro_rules! kinds {
    ($($(#[$doc:meta])+ $kind:ident, $make:ident;)+) => {
        /// Why something could not be done. Each kind holds one problem or more.
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub enum Error {
            $($(#[$doc])+ $kind(Vec<Problem>),)+
        }

        impl Error {
            $(pub(crate) fn $make(message: impl Into<String>) -> Self {
                Self::$kind(vec![Problem::new(message)])
            })+

            /// Everything that is wrong, each with its place, cause and help.
            pub fn problems(&self) -> &[Problem] {
                let ($(Self::$kind(problems))|+) = self;
                problems
            }

            pub(crate) fn problems_mut(&mut self) -> &mut Vec<Problem> {
                let ($(Self::$kind(problems))|+) = self;
                problems
            }
        }
    };
}

kinds! {
    /// A source or a scenario's tables are at fault, or lack what the method needs.
    Input, input;
    /// An option or an argument is wrong, or does not go with another.
    Usage, usage;
    /// There is no project, scenario, run, row or station of that name.
    NotFound, not_found;
    /// The work would pass one of the limits in `docs/limits.md`.
    TooLarge, too_large;
    /// The name or the file is taken, or somebody else changed it first.
    Conflict, conflict;
    /// The project is open for viewing only.
    ReadOnly, read_only;
    /// A file, a thread or the terminal could not be had, read or written.
    System, system;
    /// The project file is locked, damaged, of a newer format, or no project at all.
    ProjectFile, project_file;
    /// The checker rejected a result. That is a fault in railcap.
    Rejected, rejected;
    /// Any other fault in railcap.
    Internal, internal;
}

impl Error {
    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        if let Some(last) = self.problems_mut().last_mut() {
            last.help = Some(help.into());
        }
        self
    }

    pub(crate) fn into_problems(mut self) -> Vec<Problem> {
        std::mem::take(self.problems_mut())
    }

    /// An error in the input, if there is any problem.
    pub(crate) fn unless_empty(problems: Vec<Problem>) -> Result<()> {
        if problems.is_empty() { Ok(()) } else { Err(Self::Input(problems)) }
    }

    pub(crate) fn file(path: &std::path::Path, cause: impl fmt::Display) -> Self {
        Self::System(vec![Problem::new(cause.to_string()).origin(path.display().to_string())])
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Input(vec![problem])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.problems().iter().map(Problem::to_string).collect();
        write!(f, "{}", lines.join("; "))
    }
}

impl std::error::Error for Error {}

/// The system's own words for a failure, without its number or a temporary file's path.
pub fn cause(error: &std::io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}
