//! Options of flow capacity.

use crate::options::declare::options;
use crate::options::syntax;

pub const MOST_PATHS: usize = 1000;

options! {
    /// How many trains fit, with no timetable at all? See `docs/flow.md`.
    pub struct FlowOptions {
        /// Length of the period in hours
        hours: f64 = "18" => syntax::number("N", 0.01, 168.0).asked_as("Hours of service"),
        /// Ignore the corridors' minimum traffic
        no_minimums: bool => syntax::switch().asked_as("Ignore minimum traffic"),
        /// Both directions of a corridor carry the same number of trains
        balanced: bool => syntax::switch().asked_as("As many each way"),
        /// Take every section as single (1) or double (2) track
        tracks: Option<u32> => syntax::whole("N", 1, 2).optional().called("Tracks everywhere"),
        /// Shortest paths for each corridor that has no via: a number, or all
        paths: usize = "1" => syntax::Syntax::new("N", paths, usize::to_string).called("Paths for each corridor"),
        /// The estimate's starting share of node time for each arc
        initial_p: f64 = "0.05" => syntax::number("P", 0.0, 1.0).called("Starting share of node time"),
        /// The estimate stops when its relative change is under this
        tolerance: f64 = "0.001" => syntax::number("CHANGE", 1e-12, 1.0).called("Stop at a change under"),
        /// Skip the dwell sweep, which takes most of the time
        no_sweep: bool => syntax::switch().called("Skip trying other dwells"),
    }
    keeps edition;
}

fn paths(text: &str) -> Result<usize, String> {
    let number = if text == "all" { Some(MOST_PATHS) } else { text.parse().ok() };
    number
        .filter(|number| (1..=MOST_PATHS).contains(number))
        .ok_or_else(|| format!("give a number from 1 to {MOST_PATHS}, or all"))
}
