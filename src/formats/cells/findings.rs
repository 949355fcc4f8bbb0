//! What reading a table has to tell its user.

use super::units::Unit;
use crate::error::Problem;
use crate::tables::spec::ColumnSpec;
use crate::tables::value::Kind;

/// Past this many errors or warnings in one table, more would only cost memory.
pub const MOST_PROBLEMS: usize = 1000;

/// A column as one file has it.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub name: &'static str,
    pub kind: Kind,
    /// The one that its heading names.
    pub unit: Option<Unit>,
}

impl Slot {
    pub fn of(column: &ColumnSpec) -> Self {
        Self { name: column.name, kind: column.kind, unit: None }
    }

    pub fn usual_unit(&self) -> Option<Unit> {
        Unit::usual_in(self.name, self.kind)
    }
}

/// What reading a table's cells came to. Cells are known by their place among them.
#[derive(Default)]
pub struct Findings {
    pub errors: Vec<(usize, Problem)>,
    pub warnings: Vec<(usize, Problem)>,
    /// How anything unusual was read.
    pub notes: Vec<String>,
}

impl Findings {
    pub(super) fn error(&mut self, at: usize, problem: impl FnOnce() -> Problem) {
        if self.errors.len() < MOST_PROBLEMS {
            self.errors.push((at, problem()));
        }
    }
}
