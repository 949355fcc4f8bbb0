//! What a fundamental diagram run stores.

use crate::ids::Name;
use crate::railway::time::Seconds;
use crate::tables::results::records;

records! {
    /// The answer.
    Summary in "mfd_summary" {
        /// The highest flow found, in trains an hour. None if nothing runs.
        capacity: Option<f64>,
        /// The scenario that reaches it with the fewest trains.
        efficient_scenario: Option<u32>,
        /// Those trains.
        efficient_trains: Option<u32>,
        /// No order has a higher flow.
        bound: f64,
        /// How many were solved.
        scenarios: u32,
        /// Those in which no order tried can run.
        deadlocks: u32,
        /// Every scenario was solved.
        exhaustive: bool,
    }
    Scenario in "mfd_scenarios" { scenario: u32, trains: u32, flow: Option<f64>, waiting_s: Option<f64>, bound: f64 }
    LineState in "mfd_lines" { scenario: u32, line: Name, trains: u32, passages: u32, phase_offset: f64, period_s: Option<f64> }
    /// The best scenario for one number of trains.
    CurvePoint in "mfd_curve" {
        /// That number.
        trains: u32,
        /// That scenario.
        scenario: u32,
        /// In trains an hour. None for a deadlock.
        flow: Option<f64>,
        /// The mean waiting in a lap.
        waiting_s: Option<f64>,
        /// No order has a higher flow.
        bound: f64,
        /// `free flow`, `maximum flow`, `congestion` or `deadlock`.
        phase: String,
    }
    Entry in "mfd_events" { scenario: u32, line: Name, passage: u32, seq: u32, time_s: f64 }
    CircuitStep in "mfd_circuit" { scenario: u32, line: Name, passage: u32, block: Name, rule: String, time_s: Seconds, periods: i64 }
}
