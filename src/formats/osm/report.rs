//! What the import of a map matched, changed and doubted.

use crate::error::Problem;
use crate::formats::track::trust;
use crate::railway::Railway;
use crate::railway::network::lists;
use crate::words::{count, list};
use serde::Serialize;

/// A warning names so many places. The JSON has all.
const MOST_NAMED: usize = 40;

/// A value that a map changed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MapChange {
    /// `nodes` or `sections`.
    pub table: &'static str,
    /// A node's name, or a section's two.
    pub place: String,
    /// Such as `tracks`.
    pub column: &'static str,
    /// Empty for a blank.
    pub before: String,
    /// As a CSV file would have it.
    pub after: String,
}

/// A place that needs a planner's eye.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MapFinding {
    /// A node's name, or a section's two.
    pub place: String,
    /// In words that may change between releases.
    pub why: String,
}

/// What the import of a map did. See `docs/maps.md`.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct MapReport {
    /// The nodes that were placed on the track.
    pub nodes: usize,
    /// The sections that were followed along it.
    pub sections: usize,
    /// Their length.
    pub km: f64,
    /// How much of that the map shows as single track.
    pub single_km: f64,
    /// The nodes at which it shows a loop.
    pub loops: usize,
    /// Empty for a map alone, where all is new.
    pub changes: Vec<MapChange>,
    /// Those inside the map's bounds that are not on its track.
    pub unplaced_nodes: Vec<MapFinding>,
    /// The names of those beyond its bounds.
    pub nodes_outside: Vec<String>,
    /// Those between placed nodes that could not be followed.
    pub unmatched_sections: Vec<MapFinding>,
    /// Where the timetable needs more than the map shows.
    pub disagreements: Vec<MapFinding>,
    /// Where the user gave something else, which stays.
    pub kept: Vec<MapFinding>,
}

pub(super) fn finding(place: impl ToString, why: impl Into<String>) -> MapFinding {
    MapFinding { place: place.to_string(), why: why.into() }
}

impl MapReport {
    /// What it matched and changed, in a few sentences.
    pub fn lines(&self) -> Vec<String> {
        let loops = if self.loops > 0 { format!(", and {}", count(self.loops, "loop")) } else { String::new() };
        let (nodes, sections) = (count(self.nodes, "node"), count(self.sections, "section"));
        let mut lines = vec![format!(
            "On the map: {nodes} and {sections}, {:.0} km, of which {:.0} km are single{loops}",
            self.km, self.single_km
        )];
        let columns = [
            ("sections", "tracks", "the tracks of", "section"),
            ("sections", "km", "the km of", "section"),
            ("sections", "speed", "the speed of", "section"),
            ("nodes", "kind", "the kind of", "node"),
            ("nodes", "tracks", "the tracks of", "node"),
            ("nodes", "length", "the loop length of", "node"),
            ("nodes", "lat", "the position of", "node"),
        ];
        for (table, column, what, noun) in columns {
            let own = self.changes.iter().filter(|own| (own.table, own.column) == (table, column));
            let (filled, changed): (Vec<_>, Vec<_>) = own.partition(|own| own.before.is_empty());
            if !filled.is_empty() {
                lines.push(format!("Filled in {what} {}", count(filled.len(), noun)));
            }
            if !changed.is_empty() {
                let each = changed.iter().map(|own| format!("{} ({} → {})", own.place, own.before, own.after));
                lines.push(format!("Changed {what} {}: {}", count(changed.len(), noun), list(each)));
            }
        }
        lines
    }

    pub(crate) fn warnings(&self) -> Vec<Problem> {
        let described =
            |findings: &[MapFinding]| findings.iter().map(|own| format!("{} ({})", own.place, own.why)).collect();
        let kinds: [(Vec<String>, &str, &str, &str); 5] = [
            (
                described(&self.unplaced_nodes),
                "node",
                "could not be placed on the track",
                "correct lat and lon, or use the map's name for it, and import the map again",
            ),
            (
                self.nodes_outside.clone(),
                "node",
                "could not be placed, being outside the map",
                "they and their sections stay as they were",
            ),
            (
                described(&self.unmatched_sections),
                "section",
                "could not be followed along the track",
                "they stay as they were",
            ),
            (
                described(&self.disagreements),
                "place",
                "where the map and the timetable disagree",
                "look for a loop or a second track that the map lacks",
            ),
            (
                described(&self.kept),
                "given value",
                "kept, though the map shows otherwise",
                "clear a value to take the map's",
            ),
        ];
        let warning = |(mut places, noun, what, help): (Vec<String>, &str, &str, &str)| {
            let all = places.len();
            if all > MOST_NAMED {
                places.truncate(MOST_NAMED / 4);
                places.push(format!("{} more, which --json lists", all - places.len()));
            }
            (all > 0).then(|| Problem::new(format!("{} {what}: {}", count(all, noun), places.join(", "))).help(help))
        };
        kinds.into_iter().filter_map(warning).collect()
    }

    /// Adds the stretches of mapped single track inside which timetabled trains meet, those with most first.
    pub(crate) fn add_meetings(&mut self, railway: &Railway) {
        let network = railway.network.by_names();
        let mut meetings = trust::meetings(railway);
        meetings.retain(|&(stretch, _)| {
            network.stretches[stretch].links.iter().any(|&link| lists(network.links[link].mapped.as_deref(), "tracks"))
        });
        meetings.sort_by_key(|&(_, trains)| std::cmp::Reverse(trains));
        let found = |(stretch, trains)| {
            finding(network.stretch_name(stretch), format!("{} meet on single track", count(trains, "train")))
        };
        self.disagreements.splice(..0, meetings.into_iter().map(found));
    }
}
