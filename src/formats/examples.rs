//! The examples that are built into the program.

use super::source::Entry;
use crate::error::{Error, Result};
use crate::tables::table::Tables;
use include_dir::{Dir, include_dir};

static FOLDERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/fixtures/examples");

pub struct Example {
    pub scenario: &'static str,
    pub folder: &'static str,
    pub note: &'static str,
}

pub const ALL: [Example; 6] = [
    Example {
        scenario: "base",
        folder: "nrw",
        note: "Saturation: a network in North Rhine-Westphalia. Its times, tracks and capacities are assumed",
    },
    Example {
        scenario: "wagrowiec",
        folder: "wagrowiec",
        note: "The single-track line from Poznań to Wągrowiec. Its running and crossing times are assumed, and its freight route is made up",
    },
    Example {
        scenario: "station",
        folder: "station",
        note: "Compression: a made-up station with a crossing and a turnaround",
    },
    Example {
        scenario: "rodalies",
        folder: "rodalies",
        note: "Flow: Barcelona's suburban network. Its dwells, two links and some via nodes are assumed",
    },
    Example {
        scenario: "line-356",
        folder: "line-356",
        note: "Sidings: line 356 from Poznań to Wągrowiec. Its running and crossing times are assumed",
    },
    Example {
        scenario: "three-lines",
        folder: "three-lines",
        note: "Fundamental diagram: three lines that share four blocks. Its times and positions are assumed",
    },
];

pub fn tables(folder: &str) -> Result<Tables> {
    let files = FOLDERS.get_dir(folder).into_iter().flat_map(Dir::files);
    from_files(files.map(|file| (file.path().to_string_lossy().into(), file.contents().into())))
}

/// Tables from files in memory, each with its name.
pub fn from_files(files: impl Iterator<Item = (String, Vec<u8>)>) -> Result<Tables> {
    let entries: Vec<Entry> = files.map(|(name, bytes)| Entry::in_memory(name, bytes)).collect();
    let loaded = crate::formats::read_tables(&entries, &Default::default())?;
    Error::unless_empty(loaded.errors)?;
    let mut tables = Tables::default();
    for read in loaded.tables {
        tables.put(read.table);
    }
    Ok(tables)
}
