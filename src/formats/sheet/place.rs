//! Where a row comes from.

use crate::error::Problem;
use crate::formats::cells::raw::Kept;

/// A row's number, and its cells.
pub type Row = (u32, Vec<Kept>);

/// A file, or a sheet of a workbook.
#[derive(Clone)]
pub struct Place {
    pub(super) file: String,
    /// None for a workbook.
    pub(super) delimiter: Option<u8>,
}

impl Place {
    pub(super) fn unit(&self) -> &'static str {
        if self.delimiter.is_some() { "line" } else { "row" }
    }

    pub(super) fn problem(&self, line: u32, message: String) -> Problem {
        Problem::new(message).origin(format!("{}, {} {line}", self.file, self.unit()))
    }
}
