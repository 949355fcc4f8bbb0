//! Options of saturation.

use crate::methods::common::solver_choice::Solver;
use crate::methods::line_capacity::options::{CapacitySource, QualityOptions};
use crate::methods::punctuality::options::DelayOptions;
use crate::options::declare::options;
use crate::options::syntax;
use crate::railway::time::{Seconds, Step};

/// Which rules a timetable keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Rules {
    /// A repeating horizon, and no overtaking on the open line.
    Standard,
    /// The paper's model, for comparison with it.
    Published,
}

const RULES: &[(Rules, &[&str])] = &[(Rules::Standard, &["standard"]), (Rules::Published, &["published"])];
const CAPACITIES: &[(CapacitySource, &[&str])] =
    &[(CapacitySource::Table, &["table"]), (CapacitySource::Strele, &["strele"]), (CapacitySource::Uic, &["uic"])];

options! {
    /// How many more trains fit? See `docs/saturation.md`.
    pub struct SaturationOptions {
        /// Length of the horizon in hours
        hours: u32 = "3" => syntax::hours().asked_as("Hours to study"),
        /// standard: a repeating horizon and no overtaking on the open line; published: the paper's model
        rules: Rules = "standard" => syntax::choice("RULES", RULES).called("Rules"),
        /// Keep the timetable table fixed, in place of per_hour. That is the default where no route has a per_hour
        keep_timetable: bool => syntax::switch().called("Keep the timetable fixed"),
        /// Clock time at which the horizon starts
        from: Seconds = "00:00" => syntax::clock().asked_as("Starting at"),
        /// Count only this zone's nodes and sections
        zone: Option<String> => syntax::text("ZONE").optional().called("Only this zone"),
        /// Scheduled routes grow too, in proportion to per_hour
        keep_mix: bool => syntax::switch().called("Keep the mix of trains"),
        /// After the iterations, look for the most trains in any split between routes
        most: bool => syntax::switch().asked_as("Most trains in any split"),
        /// Longest total wait of an extra train beyond its minimum dwells
        max_wait: Option<Seconds> => syntax::duration().optional().asked_as("Longest wait of a train"),
        /// Rank the remedies: relax each resource that stopped a route, and saturate again
        what_if: bool => syntax::switch().asked_as("Rank the remedies"),
        /// Where line capacities come from
        capacity: CapacitySource = "table" => syntax::choice("CAPACITY", CAPACITIES).called("Line capacities from"),
        /// Compute the line capacities again after each iteration
        update_mix: bool => syntax::switch().called("Update them with the mix"),
        /// Headway of double track that has none in the sections table
        headway: Seconds = "3min" => syntax::duration().called("Headway where none is given"),
        /// Time step, from 6s
        step: Step = "1min" => syntax::step().called("Time step"),
        /// Search this many times as long before giving up on a train
        effort: f64 = "1" => syntax::number("FACTOR", 0.001, 10_000.0).called("Search effort"),
        /// Also work for a stronger bound than counting gives
        prove: bool => syntax::switch().called("Work for a proof"),
        /// search is fast; milp is the exact model, for small cases
        method: Solver = "search" => syntax::choice("METHOD", Solver::WORDS).called("Way of solving"),
        /// With --zone, skip the run on the whole network that shows the network effect
        no_network_effect: bool => syntax::switch().called("Skip the network effect"),
        /// Where the routes have assumed values: list this many of the facts most worth checking. 0 skips that
        facts: u32 = "5" => syntax::whole("N", 0, 100).called("Facts to check"),
        /// Accept trains only while the scheduled trains lose at most this much punctuality, such as 2%
        punctuality_loss: Option<f64> => syntax::fraction("SHARE").optional().asked_as("Most loss of punctuality"),
    }
    /// The limits by STRELE and UIC 406.
    with quality: QualityOptions;
    /// How `punctuality_loss` is measured.
    with delays: DelayOptions;
    keeps edition;
}
