//! What a fundamental diagram run stores.

use super::records;
use crate::model::ids::Name;
use crate::model::time::Seconds;

records! {
    Summary in "mfd_summary" {
        capacity: Option<f64>,
        efficient_scenario: Option<u32>,
        efficient_trains: Option<u32>,
        bound: f64,
        scenarios: u32,
        deadlocks: u32,
        exhaustive: bool,
    }
    Scenario in "mfd_scenarios" { scenario: u32, trains: u32, flow: Option<f64>, waiting_s: Option<f64>, bound: f64 }
    LineState in "mfd_lines" { scenario: u32, line: Name, trains: u32, passages: u32, phase_offset: f64, period_s: Option<f64> }
    CurvePoint in "mfd_curve" { trains: u32, scenario: u32, flow: Option<f64>, waiting_s: Option<f64>, bound: f64, phase: String }
    Entry in "mfd_events" { scenario: u32, line: Name, passage: u32, seq: u32, time_s: f64 }
    CircuitStep in "mfd_circuit" { scenario: u32, line: Name, passage: u32, block: Name, rule: String, time_s: Seconds, periods: i64 }
}
