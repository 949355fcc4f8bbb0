//! Sections' lengths from the km posts of their nodes.

use crate::formats::cells::units::tidy;
use crate::model::ids::Name;
use crate::model::provenance::mark_as_given;
use crate::model::spec::{NODES, SECTIONS};
use crate::model::tables::{Row, Tables, Value};
use crate::words::{count, list};
use rustc_hash::FxHashMap;

fn posts(tables: &Tables) -> FxHashMap<Name, f64> {
    tables.rows(&NODES).filter_map(|row| Some((row.name("node"), row.get("km")?))).collect()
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
        Some(tidy((posts.get(&row.name("to"))? - posts.get(&row.name("from"))?).abs()))
    };
    let has_same_sections = before.get(&SECTIONS).hash() == tables.get(&SECTIONS).hash();
    let mut sections = tables.copy_of(&SECTIONS);
    let mut changed = 0;
    let mut replaced = Vec::new();
    for row in tables.rows(&SECTIONS) {
        let Some(km) = between(&posts_now, row) else { continue };
        match row.get::<f64>("km") {
            None => {}
            Some(old) if old != km && has_same_sections && between(&posts_before, row) != Some(km) => {
                replaced.push(format!("{} ({old} → {km})", row.key().join("–")));
            }
            Some(_) => continue,
        }
        sections.set(row.index, "km", Value::Real(km));
        mark_as_given(&mut sections, row.index, "km");
        changed += 1;
    }
    tables.put(sections);
    let replaced = if replaced.is_empty() { String::new() } else { format!(", which changes {}", list(replaced)) };
    (changed > 0).then(|| {
        format!(
            "took {} from the nodes' km posts{replaced}. Where a section joins two counts of km, set its km",
            count(changed, "length")
        )
    })
}
