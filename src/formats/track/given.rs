//! What the user has said of nodes and sections. A timetable that is imported over them overwrites none of it.

use crate::formats::draft::{Fact, MAY_BE_SINGLE, Section, Station};
use crate::model::ids::Name;
use crate::model::network::NodeKind;
use crate::model::provenance::{Source, mark_as_given, source_of};
use crate::model::spec::{NODES, SECTIONS};
use crate::model::tables::{Field, Row, Table, Tables, Value};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Given<'a> {
    nodes: FxHashMap<Name, Row<'a>>,
    /// By their two ends, as listed.
    sections: FxHashMap<(Name, Name), Row<'a>>,
}

fn is_given(row: Row, column: &str) -> bool {
    // An import that infers nothing writes these without a mark.
    let by_default = match column {
        "kind" => *row.name("kind") == *"station" && *row.value("tracks") == Value::Null,
        "remark" => *row.name("remark") == *MAY_BE_SINGLE,
        _ => row.spec.key.contains(&column) || ["assumed", "observed"].contains(&column),
    };
    !by_default && source_of(row, column) == Some(Source::Given)
}

fn fact<T: Field>(row: Row, column: &str) -> Option<Fact<T>> {
    row.get(column).filter(|_| is_given(row, column)).map(Fact::given)
}

impl<'a> Given<'a> {
    pub fn new(tables: &'a Tables) -> Self {
        Self {
            nodes: tables.rows(&NODES).map(|row| (row.name("node"), row)).collect(),
            sections: tables.rows(&SECTIONS).map(|row| ((row.name("from"), row.name("to")), row)).collect(),
        }
    }

    /// A section's rows: the one in this direction first.
    fn rows_of(&self, from: &Name, to: &Name) -> impl Iterator<Item = Row<'a>> {
        let keys = [(from.clone(), to.clone()), (to.clone(), from.clone())];
        keys.into_iter().filter_map(|key| self.sections.get(&key).copied())
    }

    pub fn fill_station(&self, station: &mut Station) {
        let Some(&row) = self.nodes.get(&station.id) else { return };
        if let Some(kind) = fact::<String>(row, "kind") {
            station.kind = Fact::given(NodeKind::named(&kind.value));
        }
        station.tracks = fact(row, "tracks");
    }

    pub fn fill_section(&self, section: &mut Section, from: &Name, to: &Name) {
        if let Some(row) = self.rows_of(from, to).next() {
            section.tracks = fact(row, "tracks").unwrap_or(section.tracks);
            section.headway = fact(row, "headway").unwrap_or(section.headway);
        }
    }

    /// Writes every given value into the new tables. Returns how many there are.
    pub fn keep_in(&self, nodes: &mut Table, sections: &mut Table) -> usize {
        let mut kept = 0;
        for at in 0..nodes.len() {
            if let Some(&old) = self.nodes.get(&nodes.row(at).name("node")) {
                kept += copy_given(old, nodes, at);
            }
        }
        for at in 0..sections.len() {
            let (from, to) = (sections.row(at).name("from"), sections.row(at).name("to"));
            let mut rows = self.rows_of(&from, &to);
            kept += rows.next().map_or(0, |old| copy_given(old, sections, at));
            // The other direction has a row of its own.
            if let Some(old) = rows.next() {
                sections.add(&[("from", to.to_value()), ("to", from.to_value())]);
                kept += copy_given(old, sections, sections.len() - 1);
            }
        }
        kept
    }
}

fn copy_given(old: Row, table: &mut Table, at: usize) -> usize {
    let mut kept = 0;
    for column in old.spec.column_names().filter(|column| is_given(old, column)) {
        // What an earlier import took from the feed, and this one takes again, is nothing that the user said.
        let is_own =
            table.row(at).value(column) == old.value(column) && source_of(table.row(at), column) != Some(Source::Given);
        if !is_own || !["name", "lat", "lon", "km"].contains(&column) {
            table.set(at, column, old.value(column).clone());
            mark_as_given(table, at, column);
            kept += 1;
        }
    }
    kept
}
