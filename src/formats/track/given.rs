//! What the user or a map has said of nodes and sections. A timetable that is imported over them overwrites none of it.

use crate::formats::draft::{Fact, MAY_BE_SINGLE, Section, Station};
use crate::ids::Name;
use crate::railway::network::NodeKind;
use crate::tables::columns::{NODES, SECTIONS, nodes, sections};
use crate::tables::provenance::{Source, holds_marks, mark, source_of};
use crate::tables::spec::Column;
use crate::tables::table::{Row, Table, Tables};
use crate::tables::value::Field;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Given<'a> {
    nodes: FxHashMap<Name, Row<'a>>,
    /// By their two ends, as listed.
    sections: FxHashMap<(Name, Name), Row<'a>>,
}

/// Whether a value is the user's own, or from a map.
pub fn is_given<T>(row: Row, column: Column<T>) -> bool {
    // An import that infers nothing writes these without a mark.
    let by_default = if column == nodes::KIND {
        row.get(nodes::KIND) == Some(NodeKind::Station) && row.is_blank(nodes::TRACKS)
    } else if column == sections::REMARK {
        *row.name(sections::REMARK) == *MAY_BE_SINGLE
    } else {
        row.spec.key.contains(&column.name) || holds_marks(column)
    };
    !by_default && source_of(row, column) >= Some(Source::Mapped)
}

fn fact<T: Field>(row: Row, column: Column<T>) -> Option<Fact<T>> {
    row.get(column).filter(|_| is_given(row, column)).map(Fact::given)
}

impl<'a> Given<'a> {
    pub fn new(tables: &'a Tables) -> Self {
        Self {
            nodes: tables.rows(&NODES).map(|row| (row.name(nodes::NODE), row)).collect(),
            sections: tables
                .rows(&SECTIONS)
                .map(|row| ((row.name(sections::FROM), row.name(sections::TO)), row))
                .collect(),
        }
    }

    /// A section's rows: the one in this direction first.
    fn rows_of(&self, from: &Name, to: &Name) -> impl Iterator<Item = Row<'a>> {
        let keys = [(from.clone(), to.clone()), (to.clone(), from.clone())];
        keys.into_iter().filter_map(|key| self.sections.get(&key).copied())
    }

    pub fn fill_station(&self, station: &mut Station) {
        let Some(&row) = self.nodes.get(&station.id) else { return };
        station.kind = fact(row, nodes::KIND).unwrap_or(station.kind);
        station.tracks = fact(row, nodes::TRACKS).or(station.tracks);
    }

    pub fn fill_section(&self, section: &mut Section, from: &Name, to: &Name) {
        if let Some(row) = self.rows_of(from, to).next() {
            section.tracks = fact(row, sections::TRACKS).unwrap_or(section.tracks);
            section.headway = fact(row, sections::HEADWAY).unwrap_or(section.headway);
        }
    }

    /// Writes every given value into the new tables. Returns how many there are.
    pub fn keep_in(&self, nodes: &mut Table, sections: &mut Table) -> usize {
        let mut kept = 0;
        for at in 0..nodes.len() {
            if let Some(&old) = self.nodes.get(&nodes.row(at).name(nodes::NODE)) {
                kept += copy_given(old, nodes, at);
            }
        }
        for at in 0..sections.len() {
            let from = sections.row(at).name(sections::FROM);
            let to = sections.row(at).name(sections::TO);
            let mut rows = self.rows_of(&from, &to);
            kept += rows.next().map_or(0, |old| copy_given(old, sections, at));
            // The other direction has a row of its own.
            if let Some(old) = rows.next() {
                sections.add([sections::FROM.is(to.clone()), sections::TO.is(from.clone())]);
                kept += copy_given(old, sections, sections.len() - 1);
            }
        }
        kept
    }
}

fn copy_given(old: Row, table: &mut Table, at: usize) -> usize {
    let mut kept = 0;
    for column in old.spec.all_columns().filter(|&column| is_given(old, column)) {
        // What an earlier import took from the feed, and this one takes again, is nothing that the user said.
        let is_own =
            table.row(at).value(column) == old.value(column) && source_of(table.row(at), column) != Some(Source::Given);
        if !is_own || !["name", "lat", "lon", "km"].contains(&column.name) {
            table.set(at, column, old.value(column).clone());
            mark(table, at, column, source_of(old, column).unwrap_or(Source::Given));
            kept += 1;
        }
    }
    kept
}
