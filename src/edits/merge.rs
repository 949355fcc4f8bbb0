//! Laying a source over a scenario's tables: all of it, or nothing.

use super::undo::Undo;
use crate::error::{Error, Problem, Result};
use crate::formats::loaded::Loaded;
use crate::formats::options::ImportOptions;
use crate::formats::osm::report::MapReport;
use crate::formats::track::trust::Trust;
use crate::formats::{self};
use crate::options::stored;
use crate::railway::Railway;
use crate::tables::columns::{self, ROUTE_STOPS, TIMETABLE};
use crate::tables::spec::Need;
use crate::tables::table::{Table, Tables};
use crate::words::list;
use std::path::Path;

/// What an import found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// The name and the rows of each table that the source held.
    pub tables: Vec<(&'static str, usize)>,
    /// The trains of its timetable or blocking times.
    pub trains: usize,
    /// What is doubtful, each with its file and line.
    pub warnings: Vec<Problem>,
    /// What was chosen or assumed on the user's behalf.
    pub notes: Vec<String>,
    /// The hash of the tables now.
    pub input_hash: String,
    /// For a railway made from a published timetable: how far to trust its track.
    pub trust: Option<Trust>,
    /// The way back, if a scenario was there before.
    pub undo: Option<Undo>,
    /// For a map: what it matched and changed.
    pub map: Option<MapReport>,
}

impl Imported {
    /// What `map` and `trust` say, in sentences.
    pub fn lines(&self) -> Vec<String> {
        self.map.iter().flat_map(MapReport::lines).chain(self.trust.iter().flat_map(Trust::lines)).collect()
    }
}

impl Tables {
    /// Reads what `railcap import` reads: CSV files, a workbook, a GTFS feed, CIF, railML, a Netzgrafik or a map.
    pub fn read(source: impl AsRef<Path>, options: &ImportOptions) -> Result<(Self, Imported)> {
        Self::default().with_source(source, options)
    }

    /// A copy with a source's tables in place of those of the same names.
    pub fn with_source(&self, source: impl AsRef<Path>, options: &ImportOptions) -> Result<(Self, Imported)> {
        stored::validate(options)?;
        merge(self.clone(), formats::read(source.as_ref(), options, self)?)
    }
}

/// Lays the loaded tables over a scenario's, and validates the whole.
pub fn merge(mut tables: Tables, mut loaded: Loaded) -> Result<(Tables, Imported)> {
    let mut held = Vec::new();
    let before = tables.clone();
    loaded.tables.sort_by_key(|read| columns::ALL.iter().position(|spec| spec.name == read.table.spec.name));
    for read in &mut loaded.tables {
        let spec = read.table.spec;
        held.push((spec.name, read.table.len()));
        tables.put(std::mem::replace(&mut read.table, Table::new(spec)));
    }
    let holds = |table: &str| held.iter().any(|(name, _)| *name == table);
    if loaded.trips.is_none() {
        loaded.notes.extend(crate::edits::spellings::mend(&mut tables, holds));
        loaded.notes.extend(crate::edits::km_posts::follow(&before, &mut tables));
    }
    if loaded.map.is_some() {
        follow_map(&before, &mut tables, &mut loaded.notes);
    } else if !held.iter().any(|(name, _)| [ROUTE_STOPS.name, TIMETABLE.name].contains(name)) {
        loaded.notes.extend(crate::edits::overlay::stale_marks(&before, &tables));
        loaded.warnings.extend(crate::edits::overlay::keep_what_routes_need(&before, &mut tables));
    }
    let mut errors = std::mem::take(&mut loaded.errors);
    let validated = (!loaded.incomplete).then(|| Railway::validate(&tables)).transpose().unwrap_or_else(|error| {
        // A cell that could not be read was left blank, and what follows from that is no news.
        let unread: Vec<_> = errors.iter().filter_map(|problem| Some((problem.row?, problem.column?))).collect();
        let follows = |problem: &Problem| {
            let required = |table, column| {
                columns::named(table).is_some_and(|spec| {
                    spec.columns.iter().any(|known| known.name == column && known.need != Need::Optional)
                })
            };
            unread.iter().any(|&(row, column)| {
                Some(row) == problem.row && (Some(column) == problem.column || required(row.table, column))
            })
        };
        errors.extend(error.into_problems().into_iter().filter(|problem| !follows(problem)));
        None
    });
    let Some((railway, warnings)) = validated.filter(|_| errors.is_empty()) else {
        errors.sort_by_key(|problem| {
            problem.row.map(|at| (columns::ALL.iter().position(|spec| spec.name == at.table), at.row))
        });
        return Err(Error::Input(errors.into_iter().map(|problem| in_project(loaded.locate(problem))).collect()));
    };
    if let Some(map) = &mut loaded.map {
        map.add_meetings(&railway);
        loaded.warnings.extend(map.warnings());
    }
    let new = warnings.into_iter().filter(|warning| warning.row.is_none_or(|at| holds(at.table)));
    let warnings = loaded.warnings.iter().cloned().chain(new).map(|warning| loaded.locate(warning)).collect();
    let trains = match (holds("timetable") && !railway.timetable.trains.is_empty(), holds("blocking")) {
        (true, _) => loaded.trips.unwrap_or(railway.timetable.trains.len()),
        (false, true) => railway.blocking.trains.list.len(),
        (false, false) => 0,
    };
    let input_hash = tables.hash();
    let has_new_track = loaded.trips.is_some() || (loaded.map.is_some() && !railway.timetable.trains.is_empty());
    let trust = has_new_track.then(|| Trust::of(&railway));
    Ok((
        tables,
        Imported {
            tables: held,
            trains,
            warnings,
            notes: loaded.notes,
            input_hash,
            trust,
            undo: None,
            map: loaded.map,
        },
    ))
}

/// Routes that were added before the map follow its lengths, speeds and loops.
fn follow_map(before: &Tables, tables: &mut Tables, notes: &mut Vec<String>) {
    if before.has(&ROUTE_STOPS) {
        notes.extend(crate::edits::running_times::follow(before, tables));
        let waiting = crate::edits::loops::follow_map(before, tables);
        notes.extend(
            (!waiting.is_empty()).then(|| format!("extra trains wait only where there is a loop: {}", list(waiting))),
        );
    }
}

/// Says so when the row at fault is one that the scenario already had.
fn in_project(problem: Problem) -> Problem {
    match problem.row.filter(|_| problem.origin.is_none()) {
        Some(at) => problem.origin(format!("the scenario's {} table, row {}", at.table, at.row + 1)),
        None => problem,
    }
}
