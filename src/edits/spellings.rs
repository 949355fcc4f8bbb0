//! Reads a name in an imported table as the known one that it stands for, and says so.

use crate::ids::Name;
use crate::tables::columns::{self, NODES, TIMETABLE, nodes, timetable};
use crate::tables::references::{self, Known, distinct};
use crate::tables::spec::Column;
use crate::tables::table::Tables;
use crate::words::list;
use rustc_hash::FxHashMap;

/// Changes only the tables that `is_new` names. Returns a note for each column that it changed.
pub fn mend(tables: &mut Tables, is_new: impl Fn(&str) -> bool) -> Vec<String> {
    let mut notes = Vec::new();
    for references in &references::ALL {
        let mut known = references.known(tables);
        let mut mend_column = |&column: &Column<Name>, meant: &dyn Fn(&Name) -> Option<Name>| {
            notes.extend(is_new(column.table).then(|| replace(tables, column, meant)).flatten());
        };
        for column in references.strict {
            mend_column(column, &|name| known.number_meant_by(name).cloned());
        }
        for column in references.lenient {
            mend_column(column, &|name| known.meant_by(name).cloned());
        }
        if references.listed_in == nodes::NODE && is_new(TIMETABLE.name) {
            notes.extend(stations_by_name(tables, &mut known));
        }
    }
    notes
}

/// A timetable is written for people, so it calls a station by its name.
fn stations_by_name(tables: &mut Tables, known: &mut Known) -> Option<String> {
    for row in tables.rows(&NODES) {
        if let Some(name) = row.get(nodes::NAME) {
            known.also_called(&row.name(nodes::NODE), &name);
        }
    }
    replace(tables, timetable::NODE, &|name| known.meant_by(name).cloned())
}

fn replace(tables: &mut Tables, column: Column<Name>, meant: &dyn Fn(&Name) -> Option<Name>) -> Option<String> {
    let names = distinct(tables, column).into_iter();
    let changes: Vec<(Name, Name)> = names.filter_map(|(name, _)| meant(&name).map(|meant| (name, meant))).collect();
    if changes.is_empty() {
        return None;
    }
    let note = format!(
        "{}, column {}: read {}",
        column.table,
        column.name,
        list(changes.iter().map(|(name, meant)| format!("{name} as {meant}")))
    );
    let changes: FxHashMap<Name, Name> = changes.into_iter().collect();
    let mut table = tables.copy_of(columns::named(column.table)?);
    for row in 0..table.len() {
        if let Some(meant) = changes.get(&table.row(row).name(column)) {
            table.set(row, column, meant.clone());
        }
    }
    tables.put(table);
    Some(note)
}
