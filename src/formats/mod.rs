//! Files in and out.

pub mod cells;
mod delimited;
mod draft;
pub mod examples;
pub mod export;
mod gtfs;
pub mod loaded;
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
use self::loaded::Loaded;
use self::options::ImportOptions;
use self::source::{Entry, Source};
use crate::error::{Error, Problem, Result};
use crate::tables::table::Tables;
use std::path::Path;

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
        return netzgrafik::read(entry, options, scenario);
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
