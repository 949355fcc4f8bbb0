//! Sections' lengths from the km posts of their nodes.

use crate::formats::cells::units::tidy;
use crate::ids::Name;
use crate::tables::columns::{NODES, SECTIONS, nodes, sections};
use crate::tables::provenance::{Source, mark};
use crate::tables::table::{Row, Tables};
use crate::words::{count, list};
use rustc_hash::FxHashMap;

fn posts(tables: &Tables) -> FxHashMap<Name, f64> {
    tables.rows(&NODES).filter_map(|row| Some((row.name(nodes::NODE), row.get(nodes::KM)?))).collect()
}

/// Fills blank lengths. New posts replace old lengths too, unless the sections have changed with them.
/// Returns what it did.
pub fn follow(before: &Tables, tables: &mut Tables) -> Option<String> {
    let posts_now = posts(tables);
    if posts_now.is_empty() {
        return None;
    }
    let posts_before = posts(before);
    let between = |posts: &FxHashMap<Name, f64>, row: Row| {
        Some(tidy((posts.get(&row.name(sections::TO))? - posts.get(&row.name(sections::FROM))?).abs()))
    };
    let has_same_sections = before.get(&SECTIONS).hash() == tables.get(&SECTIONS).hash();
    let mut table = tables.copy_of(&SECTIONS);
    let mut changed = 0;
    let mut replaced = Vec::new();
    for row in tables.rows(&SECTIONS) {
        let Some(km) = between(&posts_now, row) else { continue };
        match row.get(sections::KM) {
            None => {}
            Some(old) if old != km && has_same_sections && between(&posts_before, row) != Some(km) => {
                replaced.push(format!("{} ({old} → {km})", row.key().join("–")));
            }
            Some(_) => continue,
        }
        table.set(row.index, sections::KM, km);
        mark(&mut table, row.index, sections::KM, Source::Given);
        changed += 1;
    }
    tables.put(table);
    let replaced = if replaced.is_empty() { String::new() } else { format!(", which changes {}", list(replaced)) };
    (changed > 0).then(|| {
        format!(
            "took {} from the nodes' km posts{replaced}. Where a section joins two counts of km, set its km",
            count(changed, "length")
        )
    })
}
