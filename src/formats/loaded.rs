//! What has been read from a source so far.

use super::osm::report::MapReport;
use crate::error::Problem;
use crate::tables::table::Table;

/// A table, and where each of its rows came from.
pub struct Read {
    pub table: Table,
    pub file: String,
    /// Empty if the table was built and not read.
    pub lines: Vec<u32>,
    /// "line" in a text file, "row" in a sheet.
    pub unit: &'static str,
}

/// What a source holds. A cell with an error is left blank, so that the rest can still be validated.
#[derive(Default)]
pub struct Loaded {
    pub tables: Vec<Read>,
    pub errors: Vec<Problem>,
    /// Some table could not be read at all.
    pub incomplete: bool,
    pub warnings: Vec<Problem>,
    /// What was chosen or assumed on the user's behalf.
    pub notes: Vec<String>,
    /// For a published timetable: its trips. Coupled ones make fewer trains.
    pub trips: Option<usize>,
    /// For a map: what it matched and changed.
    pub map: Option<MapReport>,
}

impl Loaded {
    pub(super) fn fail(&mut self, problems: impl IntoIterator<Item = Problem>) {
        self.errors.extend(problems);
        self.incomplete = true;
    }

    pub(super) fn add(&mut self, read: Read) {
        match self.tables.iter().find(|other| other.table.spec.name == read.table.spec.name) {
            Some(other) => {
                let message = format!("{} and {} both hold the {} table", other.file, read.file, read.table.spec.name);
                self.fail([Problem::new(message).help("remove one of them")]);
            }
            None => self.tables.push(read),
        }
    }

    /// Adds tables that were worked out, and have no lines in a file.
    pub(super) fn add_built(&mut self, source: &str, tables: impl Iterator<Item = Table>) {
        for table in tables {
            self.add(Read { table, file: source.into(), lines: Vec::new(), unit: "row" });
        }
    }

    /// Points a problem with a table's row at the file and line that the row came from.
    pub fn locate(&self, mut problem: Problem) -> Problem {
        let read = problem
            .row
            .and_then(|at| Some((at.row, self.tables.iter().find(|read| read.table.spec.name == at.table)?)));
        if let Some((line, read)) = read.and_then(|(row, read)| Some((read.lines.get(row)?, read))) {
            problem.origin = Some(format!("{}, {} {line}", read.file, read.unit));
        }
        problem
    }
}
