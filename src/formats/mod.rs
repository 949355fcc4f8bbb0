//! Files in and out.

pub mod cells;
mod delimited;
mod draft;
pub mod examples;
pub mod export;
mod gtfs;
mod netzgrafik;
pub mod options;
mod sheet;
mod source;
#[cfg(test)]
mod tests;
mod text;
pub mod track;
mod workbook;

use self::delimited::TextFiles;
use self::options::ImportOptions;
use self::source::{Entry, Source};
use crate::error::{Error, Problem, Result};
use crate::tables::table::{Table, Tables};
use std::path::Path;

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
}

impl Loaded {
    fn fail(&mut self, problems: impl IntoIterator<Item = Problem>) {
        self.errors.extend(problems);
        self.incomplete = true;
    }

    fn add(&mut self, read: Read) {
        match self.tables.iter().find(|other| other.table.spec.name == read.table.spec.name) {
            Some(other) => {
                let message = format!("{} and {} both hold the {} table", other.file, read.file, read.table.spec.name);
                self.fail([Problem::new(message).help("remove one of them")]);
            }
            None => self.tables.push(read),
        }
    }

    /// Adds tables that were worked out, and have no lines in a file.
    fn add_built(&mut self, source: &str, tables: impl Iterator<Item = Table>) {
        tables.for_each(|table| self.add(Read { table, file: source.into(), lines: Vec::new(), unit: "row" }));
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

/// Reads a folder, a zip or one file. `scenario` is what it will be laid over.
pub fn read(path: &Path, options: &ImportOptions, scenario: &Tables) -> Result<Loaded> {
    let loaded = read_entries(&Source::open(path)?.entries, options, scenario)?;
    if loaded.tables.is_empty() && loaded.errors.is_empty() {
        let help = "name each file or sheet after its table, such as nodes.csv, and start it with a header row";
        let nothing =
            Problem::new("it holds no table that railcap knows").origin(path.display().to_string()).help(help);
        return Err(Error::Input([nothing].into_iter().chain(loaded.warnings).collect()));
    }
    Ok(loaded)
}

fn read_entries(entries: &[Entry], options: &ImportOptions, scenario: &Tables) -> Result<Loaded> {
    let mut feed = Loaded::default();
    if let Some(schedule) = gtfs::read(entries, options, &mut feed)? {
        track::build(schedule, "the GTFS feed", options, scenario, &mut feed)?;
        return Ok(feed);
    }
    if let [entry] = entries
        && entry.extension() == "json"
    {
        return netzgrafik::read(entry, options);
    }
    let mut loaded = read_tables(entries, options)?;
    let given = [
        options.date.is_some(),
        options.area.is_some(),
        options.agency.is_some(),
        options.headway.is_some(),
        options.tracks.is_some(),
        options.distance_unit.is_some(),
        options.keep_buses,
    ];
    if given.contains(&true) || !options.route_types.is_empty() {
        loaded.warnings.push(Problem::new("the source is no feed, so the options for feeds do nothing"));
    }
    Ok(loaded)
}

fn read_tables(entries: &[Entry], options: &ImportOptions) -> Result<Loaded> {
    let mut loaded = Loaded::default();
    let is_workbook = |entry: &Entry| matches!(entry.extension().as_str(), "xlsx" | "xlsm" | "xls" | "ods");
    let is_text = |entry: &&Entry| {
        matches!(entry.extension().as_str(), "csv" | "tsv" | "txt" | "tab")
            || (entries.len() == 1 && !is_workbook(entry))
    };
    for file in TextFiles::new(entries.iter().filter(is_text), options, &mut loaded.notes)?.iter() {
        delimited::read(file, &mut loaded).unwrap_or_else(|error| loaded.fail(error.into_problems()));
    }
    for entry in entries.iter().filter(|entry| is_workbook(entry)) {
        workbook::read(entry, &mut loaded).unwrap_or_else(|error| loaded.fail(error.into_problems()));
    }
    Ok(loaded)
}
