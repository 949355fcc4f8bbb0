//! Options of a sidings study.

use crate::methods::common::solver_choice::Solver;
use crate::options::declare::options;
use crate::options::syntax;
use crate::railway::time::{Seconds, Step};

options! {
    /// Where should the next passing loop go? See `docs/sidings.md`.
    pub struct SidingsOptions {
        /// The timetable repeats after this long
        cycle: Seconds = "60min" => syntax::positive_duration().asked_as("Timetable repeats after"),
        /// Try every combination of up to this many changes
        build: u32 = "1" => syntax::whole("K", 0, 20).asked_as("Things to build at once"),
        /// Only changes whose siding_cost and double_cost sum to at most this
        budget: Option<f64> => syntax::number("SUM", 0.0, 1e18).optional().asked_as("Budget"),
        /// Give each route its return's weight, for the other rush hour
        swap_weights: bool => syntax::switch().called("The other rush hour"),
        /// Solve this variant alone: base, siding:N, double:A-B, or several joined by +
        variant: Option<String> => syntax::text("NAME").optional().called("Only this variant"),
        /// Headway of double track that has none in the sections table
        headway: Seconds = "3min" => syntax::duration().called("Headway where none is given"),
        /// Time step, from 6s
        step: Step = "1min" => syntax::step().called("Time step"),
        /// Search this many times as long before leaving a variant unproven
        effort: f64 = "1" => syntax::number("FACTOR", 0.0001, 1e6).called("Search effort"),
        /// search is branch and bound over the crossings; milp is the reference. Both are exact
        method: Solver = "search" => syntax::choice("METHOD", Solver::WORDS).called("Way of solving"),
    }
    keeps edition;
}
