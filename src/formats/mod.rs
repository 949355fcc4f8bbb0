//! Files in and out.

pub mod cells;
mod cif;
mod content;
mod delimited;
mod draft;
pub mod examples;
pub mod export;
mod flaws;
mod gtfs;
pub mod loaded;
mod netzgrafik;
pub mod options;
pub mod osm;
pub mod railml;
mod sheet;
mod source;
#[cfg(test)]
mod tests;
mod text;
pub mod track;
mod workbook;
mod xml;

use self::content::Content;
use self::delimited::TextFiles;
use self::loaded::Loaded;
use self::options::{ImportOptions, Reading};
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
    let mut loaded = Loaded::default();
    if let Some(schedule) = gtfs::read(entries, options, &mut loaded)? {
        track::build(schedule, "the GTFS feed", options, scenario, &mut loaded)?;
        loaded.warnings.extend(options.idle(Reading::Feed));
        return Ok(loaded);
    }
    let known = known_by_content(entries)?;
    let with = |wanted: Content| known.iter().filter(move |(_, own)| *own == wanted).map(|&(entry, _)| entry);
    let holds_tables = entries.len() > 1 && entries.iter().any(is_named_as_table);
    let reading = match known[..] {
        _ if with(Content::Cif).next().is_some() => {
            let schedule = cif::read(with(Content::Cif), with(Content::CifStations), options, &mut loaded)?;
            track::build(schedule, "the CIF", options, scenario, &mut loaded)?;
            Reading::WorkingTimetable
        }
        [(entry, content)] if !holds_tables => read_one(entry, content, options, scenario, &mut loaded)?,
        _ => {
            loaded = read_tables(entries, options)?;
            let unread = known.iter().filter(|(_, own)| matches!(own, Content::Map(_) | Content::Railml));
            let help = "a map or a railML file is imported on its own";
            loaded.warnings.extend(unread.map(|(entry, _)| entry.problem("it was not read").help(help)));
            Reading::Tables
        }
    };
    loaded.warnings.extend(options.idle(reading));
    Ok(loaded)
}

fn is_named_as_table(entry: &Entry) -> bool {
    entry.is_workbook() || matches!(entry.extension().as_str(), "csv" | "tsv" | "tab")
}

fn known_by_content(entries: &[Entry]) -> Result<Vec<(&Entry, Content)>> {
    // Each look into a zip opens it again.
    const MOST_LOOKED_AT: usize = 200;
    let open = entries.iter().filter(|entry| !entry.is_workbook() && (entries.len() == 1 || !is_named_as_table(entry)));
    let mut known = Vec::new();
    for entry in open.take(MOST_LOOKED_AT) {
        let may_be_a_stray =
            |own: &Content| matches!(own, Content::Netzgrafik | Content::OtherXml | Content::Packed(_));
        known.extend(
            content::of(entry)?.filter(|own| entries.len() == 1 || !may_be_a_stray(own)).map(|own| (entry, own)),
        );
    }
    Ok(known)
}

fn read_one(
    entry: &Entry,
    content: Content,
    options: &ImportOptions,
    scenario: &Tables,
    loaded: &mut Loaded,
) -> Result<Reading> {
    let refused = |message: &str, help: &str| Err(entry.problem(message).help(help).into());
    match content {
        Content::Map(format) => osm::read(entry, format, options, scenario, loaded),
        Content::Railml => {
            let schedule = railml::read(entry, options, loaded)?;
            track::build(schedule, &entry.name, options, scenario, loaded)?;
            Ok(Reading::WorkingTimetable)
        }
        Content::Netzgrafik => {
            *loaded = netzgrafik::read(entry, options, scenario)?;
            Ok(Reading::Netzgrafik)
        }
        Content::Cif | Content::CifStations => {
            refused("it is a CIF's station file, and has no trains", "import the folder or zip that holds both")
        }
        Content::Packed(packer) => refused(&format!("it is packed with {packer}"), "unpack it first"),
        Content::OtherXml => refused("this XML is neither OpenStreetMap's nor railML", "save a table as CSV or .xlsx"),
    }
}

fn read_tables(entries: &[Entry], options: &ImportOptions) -> Result<Loaded> {
    let mut loaded = Loaded::default();

    let is_text = |entry: &&Entry| {
        matches!(entry.extension().as_str(), "csv" | "tsv" | "txt" | "tab")
            || (entries.len() == 1 && !entry.is_workbook())
    };
    for file in TextFiles::new(entries.iter().filter(is_text), options, &mut loaded.notes)?.iter() {
        delimited::read(file, &mut loaded).unwrap_or_else(|error| loaded.fail(error.into_problems()));
    }
    for entry in entries.iter().filter(|entry| entry.is_workbook()) {
        workbook::read(entry, &mut loaded).unwrap_or_else(|error| loaded.fail(error.into_problems()));
    }
    Ok(loaded)
}
