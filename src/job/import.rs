//! Bringing a source into a scenario: all of it, or nothing.

use crate::error::{Error, Problem, Result};
use crate::formats::track::trust::Trust;
use crate::formats::{self, Loaded};
use crate::model::input::Input;
use crate::model::options::import::ImportOptions;
use crate::model::spec::{self, Need, ROUTE_STOPS, TIMETABLE};
use crate::model::tables::{Table, Tables};
use crate::store::{Access, Project};
use crate::words::list;
use std::path::Path;

pub struct Imported {
    /// The rows of each table that the source held.
    pub tables: Vec<(&'static str, usize)>,
    pub trains: usize,
    pub warnings: Vec<Problem>,
    pub notes: Vec<String>,
    pub input_hash: String,
    /// For a railway made from a published timetable.
    pub trust: Option<Trust>,
}

/// Creates the project and the scenario where they do not exist.
pub fn import(file: &Path, scenario: &str, source: &Path, options: &ImportOptions) -> Result<Imported> {
    let project = (!Project::is_vacant(file)).then(|| Project::open(file, Access::Write)).transpose()?;
    project.iter().try_for_each(Project::require_writable)?;
    let seen = project.as_ref().map(|project| project.find_scenario(scenario)).transpose()?.flatten();
    let before = project.as_ref().zip(seen.as_ref()).map(|(project, seen)| project.tables(seen)).transpose()?;
    let before = before.unwrap_or_default();
    let loaded = formats::read(source, options, &before)?;
    let (tables, mut imported) = merge(before, loaded)?;
    let name = source.file_name().unwrap_or(source.as_os_str()).to_string_lossy();
    let description = format!("imported {} from {name}", list(imported.tables.iter().map(|(table, _)| table)));
    imported.notes.extend(project.as_ref().and_then(|project| project.migration.clone()));
    let add = |project: &Project| {
        if project.find_scenario(scenario)?.is_some() {
            let message = format!("scenario {scenario} was made while this source was read, so nothing was imported");
            return Err(Error::with_help(
                message,
                "import again to lay it over that scenario, or name another --scenario",
            ));
        }
        project.add_scenario(scenario, "", &tables, &description)
    };
    match (project, seen) {
        (Some(project), Some(seen)) => project.replace_tables(&seen, &tables, &description)?,
        (Some(project), None) => add(&project)?,
        (None, _) if Project::create(file, add)?.is_some() => {}
        (None, _) => add(&Project::open(file, Access::Write)?)?,
    }
    Ok(imported)
}

/// Lays the loaded tables over a scenario's, and validates the whole.
pub fn merge(mut tables: Tables, mut loaded: Loaded) -> Result<(Tables, Imported)> {
    let (mut held, before) = (Vec::new(), tables.clone());
    loaded.tables.sort_by_key(|read| spec::ALL.iter().position(|spec| spec.name == read.table.spec.name));
    for read in &mut loaded.tables {
        let spec = read.table.spec;
        held.push((spec.name, read.table.len()));
        tables.put(std::mem::replace(&mut read.table, Table::new(spec)));
    }
    let holds = |table: &str| held.iter().any(|(name, _)| *name == table);
    if loaded.trips.is_none() {
        loaded.notes.extend(super::spellings::mend(&mut tables, holds));
        loaded.notes.extend(super::km_posts::follow(&before, &mut tables));
    }
    if !held.iter().any(|(name, _)| [ROUTE_STOPS.name, TIMETABLE.name].contains(name)) {
        loaded.notes.extend(super::overlay::stale_marks(&before, &tables));
        loaded.warnings.extend(super::overlay::keep_what_routes_need(&before, &mut tables));
    }
    let mut errors = std::mem::take(&mut loaded.errors);
    let validated = (!loaded.incomplete).then(|| Input::validate(&tables)).transpose().unwrap_or_else(|error| {
        // A cell that could not be read was left blank, and what follows from that is no news.
        let unread: Vec<_> = errors.iter().filter_map(|problem| Some((problem.row?, problem.column?))).collect();
        let follows = |problem: &Problem| {
            let required = |table, column| {
                spec::TableSpec::named(table).is_some_and(|spec| {
                    spec.columns.iter().any(|known| known.name == column && known.need != Need::Optional)
                })
            };
            unread.iter().any(|&(row, column)| {
                Some(row) == problem.row && (Some(column) == problem.column || required(row.table, column))
            })
        };
        errors.extend(error.problems.into_iter().filter(|problem| !follows(problem)));
        None
    });
    let Some((input, warnings)) = validated.filter(|_| errors.is_empty()) else {
        errors.sort_by_key(|problem| {
            problem.row.map(|at| (spec::ALL.iter().position(|spec| spec.name == at.table), at.row))
        });
        return Err(Error { problems: errors.into_iter().map(|problem| in_project(loaded.locate(problem))).collect() });
    };
    let new = warnings.into_iter().filter(|warning| warning.row.is_none_or(|at| holds(at.table)));
    let warnings = loaded.warnings.iter().cloned().chain(new).map(|warning| loaded.locate(warning)).collect();
    let trains = match (holds("timetable") && !input.timetable.trains.is_empty(), holds("blocking")) {
        (true, _) => loaded.trips.unwrap_or(input.timetable.trains.len()),
        (false, true) => input.blocking.trains.list.len(),
        (false, false) => 0,
    };
    let input_hash = tables.hash();
    let trust = loaded.trips.map(|_| Trust::of(&input));
    Ok((tables, Imported { tables: held, trains, warnings, notes: loaded.notes, input_hash, trust }))
}

/// Says so when the row at fault is one that the scenario already had.
fn in_project(problem: Problem) -> Problem {
    match problem.row.filter(|_| problem.origin.is_none()) {
        Some(at) => problem.origin(format!("the scenario's {} table, row {}", at.table, at.row + 1)),
        None => problem,
    }
}
