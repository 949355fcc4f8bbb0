//! Options of a sidings study.

use crate::methods::common::solver_choice::Solver;
use crate::options::declare::options;
use crate::options::syntax;
use crate::railway::time::{Seconds, Step};

options! {
    /// Where should the next passing loop go? See `docs/sidings.md`.
    pub struct SidingsOptions {
        /// The timetable repeats after this long
        cycle: Seconds = "60min" => syntax::positive_duration(),
        /// Try every combination of up to this many changes
        build: u32 = "1" => syntax::whole("K", 0, 20),
        /// Only changes whose siding_cost and double_cost sum to at most this
        budget: Option<f64> => syntax::number("SUM", 0.0, 1e18).optional(),
        /// Give each route its return's weight, for the other rush hour
        swap_weights: bool => syntax::switch(),
        /// Solve this variant alone: base, siding:N, double:A-B, or several joined by +
        variant: Option<String> => syntax::text("NAME").optional(),
        /// Headway of double track that has none in the sections table
        headway: Seconds = "3min" => syntax::duration(),
        /// Time step, from 6s
        step: Step = "1min" => syntax::step(),
        /// Search this many times as long before leaving a variant unproven
        effort: f64 = "1" => syntax::number("FACTOR", 0.0001, 1e6),
        /// search is branch and bound over the crossings; milp is the reference. Both are exact
        method: Solver = "search" => syntax::choice("METHOD", Solver::WORDS),
    }
    keeps edition;
}
