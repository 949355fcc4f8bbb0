//! Names that refer to a row of another table, and that miss it only by how they are spelt.

use super::ids::Name;
use super::spec::{self, TableSpec};
use super::tables::Tables;
use crate::words::folded;
use rustc_hash::{FxHashMap, FxHashSet};

/// Some columns that all name the same kind of thing.
pub struct References {
    pub noun: &'static str,
    /// The table that lists them by its first column.
    pub listed_in: &'static TableSpec,
    /// Those in which an unknown name is an error.
    pub strict: &'static [(&'static TableSpec, &'static str)],
    /// Those in which it would get defaults.
    pub lenient: &'static [(&'static TableSpec, &'static str)],
}

pub static ALL: [References; 3] = [
    References {
        noun: "node",
        listed_in: &spec::NODES,
        strict: &[
            (&spec::SECTIONS, "from"),
            (&spec::SECTIONS, "to"),
            (&spec::ROUTE_STOPS, "node"),
            (&spec::CONFLICTS, "node"),
            (&spec::INTERVALS, "node_a"),
            (&spec::INTERVALS, "node_b"),
            (&spec::TIMETABLE, "node"),
            (&spec::CLOSURES, "from"),
            (&spec::CLOSURES, "to"),
            (&spec::TYPE_TIMES, "from"),
            (&spec::TYPE_TIMES, "to"),
            (&spec::CORRIDORS, "from"),
            (&spec::CORRIDORS, "to"),
            (&spec::CORRIDORS, "via"),
            (&spec::MIX, "from"),
            (&spec::MIX, "to"),
        ],
        lenient: &[],
    },
    References {
        noun: "route",
        listed_in: &spec::ROUTES,
        strict: &[
            (&spec::ROUTES, "return"),
            (&spec::ROUTE_STOPS, "route"),
            (&spec::CONFLICTS, "route_a"),
            (&spec::CONFLICTS, "route_b"),
            (&spec::INTERVALS, "route_a"),
            (&spec::INTERVALS, "route_b"),
        ],
        lenient: &[(&spec::TIMETABLE, "route"), (&spec::LINE_BLOCKS, "line")],
    },
    References {
        noun: "train type",
        listed_in: &spec::TRAIN_TYPES,
        strict: &[],
        lenient: &[(&spec::ROUTES, "type"), (&spec::TYPE_TIMES, "type"), (&spec::MIX, "type")],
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
        tables.rows(self.listed_in).for_each(|row| known.add(&row.name(self.listed_in.columns[0].name)));
        known
    }
}

/// Each distinct name in a column, with its first row.
pub fn distinct(tables: &Tables, spec: &TableSpec, column: &str) -> Vec<(Name, usize)> {
    let mut seen = FxHashSet::default();
    let names = tables.rows(spec).filter_map(|row| Some((row.get::<Name>(column)?, row.index)));
    names.filter(|(name, _)| seen.insert(name.clone())).collect()
}
