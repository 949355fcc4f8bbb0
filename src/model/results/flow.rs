//! What a flow run stores.

use super::records;
use crate::model::ids::Name;

records! {
    Summary in "flow_summary" {
        lower: Option<f64>,
        estimate: Option<f64>,
        upper: f64,
        platoon: Option<f64>,
        iterations: u32,
        converged: bool,
        residual: Option<f64>,
        delayed_share: Option<f64>,
        minimum: f64,
    }
    PathRow in "flow_paths" { corridor: Name, path: u32, km: Option<f64>, nodes: String }
    Trains in "flow_trains" {
        model: Name,
        corridor: Name,
        path: u32,
        train_type: Name,
        trains: f64,
        delayed_share: Option<f64>,
        start_s: Option<f64>,
    }
    Journey in "flow_journeys" { corridor: Name, path: u32, train_type: Name, journey_s: f64, worst_journey_s: f64 }
    Load in "flow_loads" { model: Name, kind: Name, resource: String, load: f64, price: f64 }
    Arc in "flow_arcs" { from_node: Name, to_node: Name, trains: f64, delayed_share: f64 }
    Iteration in "flow_iterations" { iteration: u32, solved: f64, averaged: f64, change: f64, residual: f64 }
    IterationTrains in "flow_iteration_trains" { iteration: u32, corridor: Name, trains: f64 }
    SweepPoint in "flow_sweep" { dwell_change: f64, lower: Option<f64>, estimate: Option<f64>, upper: Option<f64>, delayed_share: Option<f64> }
}
