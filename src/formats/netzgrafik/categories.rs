//! The editor's categories as train types, and their headways as rows of `headways`.

use super::graph::{Category, seconds};
use crate::formats::draft::Unique;
use crate::ids::Name;
use crate::railway::time::Seconds;
use crate::tables::columns::{HEADWAYS, TRAIN_TYPES, headways, train_types};
use crate::tables::table::{Table, Tables};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// Each two types take a row, so more than any railway has would fill the table for nothing.
const MOST_TYPES: usize = 100;

pub struct Categories {
    /// By the category's id.
    types: FxHashMap<i64, Name>,
    /// What each type needs behind it.
    headways: BTreeMap<Name, Option<Seconds>>,
}

fn usual_type(category: &Category) -> &'static str {
    match category.short_name.as_str() {
        "EC" | "IC" | "ICE" | "TGV" | "IR" => "long-distance",
        "S" | "RER" => "suburban",
        "G" | "GEX" | "GE" => "freight",
        _ => "regional",
    }
}

impl Categories {
    /// A category whose headway is not that of the first of its kind is a type of its own, such as "freight (GEX)".
    pub fn new(categories: &[Category]) -> Self {
        let mut all = Self { types: FxHashMap::default(), headways: BTreeMap::new() };
        let mut names = Unique::default();
        for category in categories {
            let headway = category.section_headway.map(seconds).filter(|&own| own > Seconds::ZERO);
            let mut name = Name::from(usual_type(category));
            if all.headways.get(&name).is_some_and(|known| *known != headway) && all.headways.len() < MOST_TYPES {
                name = names.name(&format!("{name} ({})", category.short_name));
            }
            let known = all.headways.entry(name.clone()).or_default();
            *known = headway.max(*known);
            all.types.entry(category.id).or_insert(name);
        }
        all
    }

    pub fn train_type(&self, category: &Category) -> String {
        self.types[&category.id].to_string()
    }

    /// In the editor a train blocks a section for its own category's headway, whatever follows it.
    /// The scenario's types stay, and those that it lacks are added, so that a new route can take any of them.
    pub fn tables(&self, scenario: &Tables) -> Vec<Table> {
        let mut rows = Table::new(&HEADWAYS);
        for (leader, headway) in self.headways.iter().filter_map(|(name, headway)| Some((name, (*headway)?))) {
            for follower in self.headways.keys() {
                rows.add([
                    headways::LEADER.is(leader.clone()),
                    headways::FOLLOWER.is(follower.clone()),
                    headways::HEADWAY.is(headway),
                ]);
            }
        }
        let mut types = scenario.copy_of(&TRAIN_TYPES);
        let known: FxHashSet<Name> = types.rows().map(|row| row.name(train_types::TYPE)).collect();
        for name in self.headways.keys().filter(|&name| !known.contains(name)) {
            types.add([train_types::TYPE.is(name.clone())]);
        }
        if rows.is_empty() { Vec::new() } else { vec![types, rows] }
    }
}
