//! Errors and warnings that say where, what, and what to do.

use std::fmt;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A row of an input table, counted from zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RowRef {
    pub table: &'static str,
    pub row: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Problem {
    pub row: Option<RowRef>,
    pub column: Option<&'static str>,
    /// The file and line, where known. It is shown in place of `row`.
    pub origin: Option<String>,
    pub message: String,
    pub help: Option<String>,
}

impl Problem {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn at(mut self, table: &'static str, row: usize) -> Self {
        self.row = Some(RowRef { table, row });
        self
    }

    pub fn column(mut self, column: &'static str) -> Self {
        self.column = Some(column);
        self
    }

    pub fn origin(mut self, origin: impl Into<String>) -> Self {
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

/// Everything that is wrong with one request.
#[derive(Clone, Debug)]
pub struct Error {
    pub problems: Vec<Problem>,
}

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Problem::new(message).into()
    }

    pub fn with_help(message: impl Into<String>, help: impl Into<String>) -> Self {
        Problem::new(message).help(help).into()
    }

    pub fn unless_empty(problems: Vec<Problem>) -> Result<()> {
        if problems.is_empty() { Ok(()) } else { Err(Self { problems }) }
    }

    pub fn file(path: &std::path::Path, cause: impl fmt::Display) -> Self {
        Problem::new(cause.to_string()).origin(path.display().to_string()).into()
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self { problems: vec![problem] }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.problems.iter().map(Problem::to_string).collect();
        write!(f, "{}", lines.join("; "))
    }
}

impl std::error::Error for Error {}

/// The system's own words for a failure, without its number or a temporary file's path.
pub fn cause(error: &std::io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}
