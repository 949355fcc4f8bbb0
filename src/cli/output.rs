//! Results to standard output, and everything else to standard error.

use crate::page::render::{ascii, locale_is_utf8};
use crate::words::printable;
use crate::{Error, Problem, Project, Result};
use serde_json::{Value, json};
use std::cell::RefCell;
use std::io::{ErrorKind, IsTerminal, Write, stderr, stdout};

const MOST_PROBLEMS: usize = 100;

pub struct Output {
    pub json: bool,
    ascii: bool,
    failure: RefCell<Option<std::io::Error>>,
}

impl Output {
    pub fn new(json: bool) -> Self {
        Self { json, ascii: stdout().is_terminal() && !locale_is_utf8(), failure: RefCell::default() }
    }

    fn safe(&self, line: &str) -> String {
        let line = printable(line);
        if self.ascii { line.chars().map(ascii).collect() } else { line }
    }

    pub fn bytes(&self, bytes: &[u8]) {
        // A reader that has had enough, such as `head`, is no failure.
        if let Some(error) =
            stdout().write_all(bytes).and(stdout().flush()).err().filter(|error| error.kind() != ErrorKind::BrokenPipe)
        {
            self.failure.replace(Some(error));
        }
    }

    pub fn lines(&self, lines: impl IntoIterator<Item = String>) {
        self.bytes(lines.into_iter().map(|line| self.safe(&line) + "\n").collect::<String>().as_bytes());
    }

    /// Prints the object with `--json`, and otherwise the lines.
    pub fn result(&self, object: Value, lines: impl FnOnce() -> Vec<String>) {
        if !self.json {
            return self.lines(lines());
        }
        // JSON leaves the C1 controls as they are, and a terminal may obey them.
        let escape = |c: char| if c.is_control() && c != '\n' { format!("\\u{:04x}", u32::from(c)) } else { c.into() };
        self.bytes(format!("{object:#}\n").chars().map(escape).collect::<String>().as_bytes());
    }

    pub fn aside(&self, kind: &str, text: &str) {
        writeln!(stderr(), "{kind}: {}", self.safe(text)).ok();
    }

    pub fn migration(&self, project: &Project) {
        if let Some(note) = project.migration() {
            self.aside("note", note);
        }
    }

    pub fn problems(&self, kind: &str, problems: &[Problem]) {
        for problem in problems.iter().take(MOST_PROBLEMS) {
            self.aside(kind, &problem.headline());
            if let Some(help) = &problem.help {
                self.aside("  help", help);
            }
        }
        if problems.len() > MOST_PROBLEMS {
            self.aside(kind, &format!("and {} more", problems.len() - MOST_PROBLEMS));
        }
    }

    pub fn error(&self, error: &Error) {
        self.problems("error", error.problems());
        self.error_object(error);
    }

    pub fn error_object(&self, error: &Error) {
        self.result(json!({ "errors": error.problems().iter().map(Problem::to_string).collect::<Vec<_>>() }), Vec::new);
    }

    pub fn finish(&self) -> Result<()> {
        self.failure.take().map_or(Ok(()), |error| Err(Error::system(format!("cannot write the output: {error}"))))
    }
}

/// How a command that did its work ended. Bad usage or input is an error, and exits with 2.
#[derive(Clone, Copy, PartialEq)]
pub enum Exit {
    Done = 0,
    /// No feasible answer, or a failed check.
    NoAnswer = 1,
    Cancelled = 130,
}
