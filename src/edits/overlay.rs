//! Tables of the real track laid over a feed's. They cannot know every section and loop that the feed's import made up.

use crate::error::Problem;
use crate::ids::Name;
use crate::tables::columns::{NODES, ROUTE_STOPS, SECTIONS, nodes, route_stops, sections};
use crate::tables::provenance::{Source, source_of, was_inferred};
use crate::tables::spec::AnyColumn;
use crate::tables::table::{Row, Tables};
use crate::words::{count, list};
use rustc_hash::{FxHashMap, FxHashSet};

fn ends(a: Name, b: Name) -> (Name, Name) {
    if a <= b { (a, b) } else { (b, a) }
}

fn section(row: &Row) -> (Name, Name) {
    ends(row.name(sections::FROM), row.name(sections::TO))
}

/// Puts back the inferred sections and nodes of `before` that the routes use and the new tables lack.
pub fn keep_what_routes_need(before: &Tables, tables: &mut Tables) -> Option<Problem> {
    let present: FxHashSet<_> = tables.rows(&SECTIONS).map(|row| section(&row)).collect();
    let mut lost: Vec<Row> =
        before.rows(&SECTIONS).filter(|row| was_inferred(*row) && !present.contains(&section(row))).collect();
    // A table that has lost most of them is another railway, and the routes' errors say so.
    if lost.is_empty() || lost.len() > present.len() / 4 {
        return None;
    }
    let stops: Vec<Row> = tables.rows(&ROUTE_STOPS).collect();
    let legs = stops.windows(2).filter(|pair| pair[0].value(route_stops::ROUTE) == pair[1].value(route_stops::ROUTE));
    let needed: FxHashSet<_> =
        legs.map(|pair| ends(pair[0].name(route_stops::NODE), pair[1].name(route_stops::NODE))).collect();
    lost.retain(|row| needed.contains(&section(row)));
    let mut nodes = tables.copy_of(&NODES);
    let mut sections = tables.copy_of(&SECTIONS);
    let mut missing: FxHashSet<Name> =
        lost.iter().flat_map(|row| [row.name(sections::FROM), row.name(sections::TO)]).collect();
    for row in nodes.rows() {
        missing.remove(&row.name(nodes::NODE));
    }
    for row in before.rows(&NODES).filter(|row| was_inferred(*row) && missing.contains(&row.name(nodes::NODE))) {
        nodes.add_copy(row);
    }
    for &row in &lost {
        sections.add_copy(row);
    }
    tables.put(nodes);
    tables.put(sections);
    let names = list(lost.iter().map(|row| row.key().join("–")));
    let message = format!(
        "kept {} that the source lacks, because routes run over them: {names}",
        count(lost.len(), "inferred section")
    );
    (!lost.is_empty())
        .then(|| Problem::new(message).help("to be rid of one, change those routes in route_stops and timetable too"))
}

/// Points out values that were corrected in a spreadsheet, but not taken out of `assumed`, `observed` or `mapped`.
pub fn stale_marks(before: &Tables, tables: &Tables) -> Option<String> {
    let mut stale = Vec::new();
    for spec in [&NODES, &SECTIONS].into_iter().filter(|spec| before.get(spec).hash() != tables.get(spec).hash()) {
        let old: FxHashMap<Vec<String>, Row> = before.rows(spec).map(|row| (row.key(), row)).collect();
        for (row, old) in tables.rows(spec).filter_map(|row| Some((row, old.get(&row.key())?))) {
            let is_stale = |&column: &AnyColumn| {
                let source = source_of(row, column);
                row.value(column) != old.value(column) && source.is_some_and(|source| source != Source::Given)
            };
            stale.extend(
                spec.all_columns().filter(is_stale).map(|column| format!("{} of {}", column.name, row.key().join("–"))),
            );
        }
    }
    (!stale.is_empty()).then(|| {
        format!(
            "{} changed, but still listed in the assumed, observed or mapped column, so an import may overwrite them: {}",
            count(stale.len(), "value"),
            list(&stale)
        )
    })
}
