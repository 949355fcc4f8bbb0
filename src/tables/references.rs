//! Names that refer to a row of another table, and that miss it only by how they are spelt.

use super::columns::{
    closures, conflicts, corridors, headways, intervals, junctions, line_blocks, mix, nodes, route_stops, routes,
    sections, timetable, train_types, type_times,
};
use super::spec::Column;
use super::table::Tables;
use crate::ids::Name;
use crate::words::folded;
use rustc_hash::{FxHashMap, FxHashSet};

/// Some columns that all name the same kind of thing.
pub struct References {
    pub noun: &'static str,
    /// The column that lists them.
    pub listed_in: Column<Name>,
    /// Those in which an unknown name is an error.
    pub strict: &'static [Column<Name>],
    /// Those in which it would get defaults.
    pub lenient: &'static [Column<Name>],
}

pub static ALL: [References; 3] = [
    References {
        noun: "node",
        listed_in: nodes::NODE,
        strict: &[
            sections::FROM,
            sections::TO,
            route_stops::NODE,
            conflicts::NODE,
            intervals::NODE_A,
            intervals::NODE_B,
            timetable::NODE,
            closures::FROM,
            closures::TO,
            type_times::FROM,
            type_times::TO,
            corridors::FROM,
            corridors::TO,
            corridors::VIA,
            mix::FROM,
            mix::TO,
            headways::FROM,
            headways::TO,
            junctions::NODE,
            junctions::FROM_A,
            junctions::TO_A,
            junctions::FROM_B,
            junctions::TO_B,
        ],
        lenient: &[],
    },
    References {
        noun: "route",
        listed_in: routes::ROUTE,
        strict: &[
            routes::RETURN,
            routes::ALTERNATIVE_TO,
            route_stops::ROUTE,
            conflicts::ROUTE_A,
            conflicts::ROUTE_B,
            intervals::ROUTE_A,
            intervals::ROUTE_B,
        ],
        lenient: &[timetable::ROUTE, line_blocks::LINE],
    },
    References {
        noun: "train type",
        listed_in: train_types::TYPE,
        strict: &[],
        lenient: &[routes::TYPE, type_times::TYPE, mix::TYPE, headways::LEADER, headways::FOLLOWER],
    },
];

/// Known names, to be found by any spelling.
#[derive(Default)]
pub struct Known {
    exact: FxHashSet<Name>,
    /// None where two names have one loose spelling.
    loose: FxHashMap<String, Option<Name>>,
}

/// Tools that hold ids as numbers write 1 as 1.0.
fn without_zero_decimals(name: &str) -> &str {
    let zeros =
        |(whole, decimals): &(&str, &str)| whole.parse::<u64>().is_ok() && decimals.bytes().all(|byte| byte == b'0');
    name.split_once(['.', ',']).filter(zeros).map_or(name, |(whole, _)| whole)
}

/// Without case, accents and spaces.
pub fn loosely(name: &str) -> String {
    match without_zero_decimals(name) {
        // 1.5 is not 15.
        name if !name.contains(char::is_alphabetic) => name.replace(' ', ""),
        name => folded(name),
    }
}

impl Known {
    pub fn add(&mut self, name: &Name) {
        self.exact.insert(name.clone());
        self.also_called(name, name);
    }

    pub fn also_called(&mut self, name: &Name, other: &str) {
        let kept = self.loose.entry(loosely(other)).or_insert(Some(name.clone()));
        kept.take_if(|kept| kept != name);
    }

    /// The one known name that an unknown one stands for.
    pub fn meant_by(&self, name: &Name) -> Option<&Name> {
        if self.exact.is_empty() || self.exact.contains(name) {
            return None;
        }
        self.loose.get(&loosely(name))?.as_ref()
    }

    /// The same, but only if it is the same number.
    pub fn number_meant_by(&self, name: &Name) -> Option<&Name> {
        self.meant_by(name).filter(|known| without_zero_decimals(known) == without_zero_decimals(name))
    }
}

impl References {
    pub fn known(&self, tables: &Tables) -> Known {
        let mut known = Known::default();
        for row in tables.rows_with(self.listed_in) {
            known.add(&row.name(self.listed_in));
        }
        known
    }
}

/// Each distinct name in a column, with its first row.
pub fn distinct(tables: &Tables, column: Column<Name>) -> Vec<(Name, usize)> {
    let mut seen = FxHashSet::default();
    let names = tables.rows_with(column).filter_map(|row| Some((row.get(column)?, row.index)));
    names.filter(|(name, _)| seen.insert(name.clone())).collect()
}
