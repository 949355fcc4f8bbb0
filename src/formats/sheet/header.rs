//! Recognising a table by its name or its columns, and a column by its heading.

use crate::formats::cells::findings::Slot;
use crate::formats::cells::units::{self, Measure, Unit};
use crate::methods::result_tables;
use crate::tables::columns;
use crate::tables::spec::{Need, TableSpec};
use crate::tables::value::Kind;
use crate::words::{folded, plain};

/// How far down a header may lie, below titles and empty rows.
pub const SEARCHED_ROWS: usize = 50;

/// Columns of a file that are no columns of its table. They only go into its `km`.
pub const CHAINS: &str = "chains";
pub const POSTS: [&str; 2] = ["from_km", "to_km"];

/// Other headings for a column: the table, the column, and the headings. Those of lengths need a unit.
const SYNONYMS: [(&str, &str, &[&str]); 12] = [
    ("sections", "km", &["", "length", "distance", "mileage"]),
    ("sections", "from_km", &["from", "start", "frompost", "kmfrom"]),
    ("sections", "to_km", &["to", "end", "topost", "kmto"]),
    ("sections", "speed", &["", "linespeed", "maxspeed", "speedlimit"]),
    ("train_types", "speed", &["", "maxspeed"]),
    ("nodes", "km", &["", "post", "position", "chainage", "mileage", "distance"]),
    ("nodes", "lat", &["latitude"]),
    ("nodes", "lon", &["longitude", "lng"]),
    ("route_stops", "run", &["runtime", "runningtime"]),
    ("timetable", "node", &["station", "stop", "location"]),
    ("timetable", "arrival", &["arr", "arrive", "arrivaltime"]),
    ("timetable", "departure", &["dep", "depart", "departuretime"]),
];

/// What a heading may say in brackets of a column that has no unit to choose.
const REMARKS: [(&str, &[&str]); 6] = [
    ("lat", &["deg", "degrees", "wgs84", ""]),
    ("lon", &["deg", "degrees", "wgs84", ""]),
    ("capacity", &["trainsh", "trainshour", "trainsperhour", "perhour", "tph"]),
    ("per_hour", &["trains", "trainsh", "tph"]),
    ("tracks", &["number", "count", "no"]),
    ("blocks", &["number", "count", "no"]),
];

/// What a heading stands for.
#[derive(Clone, Copy, Debug)]
pub struct Meaning {
    pub slot: Slot,
    /// It is the column's own name, and nothing else.
    pub is_exact: bool,
}

/// Each way to take a heading as a name, and a unit or a remark.
fn splits(heading: &str) -> Vec<(String, &str)> {
    let heading = heading.trim();
    let mut splits = vec![(folded(heading), ""), (String::new(), heading)];
    if let Some((name, rest)) = heading.split_once(['(', '[']) {
        splits.push((folded(name), rest.trim_end_matches([')', ']']).trim_start_matches("in ")));
    } else if let Some((name, unit)) = heading.rsplit_once([' ', '_', '\n']) {
        splits.push((folded(name.trim_end_matches(" in")), unit));
    }
    // "km post", "milepost" and "km from" name their unit first.
    for (start, unit) in [("km", "km"), ("kilometre", "km"), ("kilometer", "km"), ("mile", "miles")] {
        splits.extend(
            splits[0].0.strip_prefix(start).filter(|rest| !rest.is_empty()).map(|rest| (rest.to_owned(), unit)),
        );
    }
    splits
}

fn slots(spec: &TableSpec) -> impl Iterator<Item = Slot> {
    let posts = POSTS.into_iter().filter(|_| spec.name == "sections").map(|name| Slot {
        name,
        kind: columns::POST,
        unit: None,
    });
    spec.columns.iter().map(Slot::of).chain(posts)
}

/// The slot as a name and what follows it describe it, if they do.
fn described(spec: &TableSpec, slot: Slot, name: &str, after: &str) -> Option<Slot> {
    let is_own = name.bytes().eq(slot.name.bytes().filter(|&byte| byte != b'_'));
    let is_synonym = || {
        SYNONYMS.iter().any(|(table, own, others)| (*table, *own) == (spec.name, slot.name) && others.contains(&name))
    };
    if !is_own && !is_synonym() {
        return None;
    }
    let measure = slot.usual_unit().map(|unit| unit.measure);
    if after.is_empty() {
        return (is_own || (measure != Some(Measure::Length) && !name.is_empty())).then_some(slot);
    }
    if let Some(measure) = measure {
        let unit = Unit::named(after, measure).filter(|&unit| !name.is_empty() || unit != units::METRES)?;
        return Some(Slot { unit: Some(unit), ..slot });
    }
    let remarks: &[&str] = match slot.kind {
        Kind::Clock => &["hhmm", "hmm", "hhmmss", "hmmss", "time"],
        Kind::Flag => &["yesno", "yn"],
        _ => REMARKS.iter().find(|(column, _)| *column == slot.name)?.1,
    };
    remarks.contains(&plain(after).as_str()).then_some(slot)
}

fn meaning_of(spec: &TableSpec, splits: &[(String, &str)]) -> Option<Meaning> {
    let exact = slots(spec).find(|slot| splits[0].0 == plain(slot.name));
    let other =
        || splits.iter().find_map(|(name, after)| slots(spec).find_map(|slot| described(spec, slot, name, after)));
    exact.or_else(other).map(|slot| Meaning { slot, is_exact: exact.is_some() })
}

pub fn meaning(spec: &TableSpec, heading: &str) -> Option<Meaning> {
    (heading.len() <= 100).then(|| meaning_of(spec, &splits(heading)))?
}

/// How much a row looks like a header. A quick count, to choose between separators.
pub fn known_columns<'a>(headings: impl Iterator<Item = &'a str>) -> usize {
    static NAMES: std::sync::LazyLock<Vec<String>> = std::sync::LazyLock::new(|| {
        let synonyms =
            SYNONYMS.iter().flat_map(|(_, _, others)| others.iter().copied()).filter(|name| !name.is_empty());
        columns::ALL.iter().flat_map(|spec| spec.column_names()).chain(synonyms).map(plain).collect()
    });
    headings
        .take(200)
        .filter(|heading| NAMES.contains(&plain(heading.split(['(', '[']).next().unwrap_or_default())))
        .count()
}

pub fn table_named(name: &str) -> Option<&'static TableSpec> {
    columns::ALL.iter().copied().find(|spec| plain(spec.name) == folded(name))
}

/// An export of a run holds these beside its input.
pub fn is_result_table(name: &str) -> bool {
    result_tables().any(|layout| plain(layout.table) == plain(name))
}

/// The columns that some headings stand for.
pub fn columns_in(spec: &TableSpec, headings: &[String]) -> Vec<&'static str> {
    let filled = headings.iter().filter(|heading| !heading.is_empty());
    filled.filter_map(|heading| Some(meaning(spec, heading)?.slot.name)).collect()
}

pub fn missing_columns(spec: &'static TableSpec, found: &[&str]) -> Vec<&'static str> {
    let needed = spec.columns.iter().filter(|column| column.need != Need::Optional);
    needed.map(|column| column.name).filter(|name| !found.contains(name)).collect()
}

/// The tables that fit a header best, with how many of its columns they know. More than one means that it is ambiguous.
pub fn tables_fitting(headings: &[String]) -> Vec<(&'static TableSpec, usize)> {
    let filled = headings.iter().filter(|heading| !heading.is_empty()).count();
    let fits = |spec: &'static TableSpec| {
        let found = (filled < 2 * spec.columns.len() + 6).then(|| columns_in(spec, headings))?;
        (missing_columns(spec, &found).is_empty() && found.len() * 2 > filled).then_some((spec, found.len()))
    };
    let mut fitting: Vec<_> = columns::ALL.iter().copied().filter_map(fits).collect();
    let best = fitting.iter().map(|&(_, known)| known).max();
    fitting.retain(|&(_, known)| Some(known) == best);
    fitting
}
