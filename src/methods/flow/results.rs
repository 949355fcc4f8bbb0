//! What a flow run stores.

use crate::ids::Name;
use crate::tables::results::records;

records! {
    /// The answer, in trains over the whole period.
    Summary in "flow_summary" {
        /// If every train meets the worst sequence. None if that cannot carry the minimums.
        lower: Option<f64>,
        /// With the delays that the flows themselves cause.
        estimate: Option<f64>,
        /// If no train ever waits.
        upper: f64,
        /// With each type leaving in a platoon.
        platoon: Option<f64>,
        /// Of the estimate.
        iterations: u32,
        /// Its last change was under the tolerance.
        converged: bool,
        /// How far it is from a fixed point.
        residual: Option<f64>,
        /// The share of trains that it delays.
        delayed_share: Option<f64>,
        /// The sum of the corridors' minimums.
        minimum: f64,
        /// The estimate's model, solved directly. None if it cannot carry the minimums, and in a run of format 1.
        direct: Option<f64>,
        /// The most by which that misses one of the model's equations.
        direct_residual: Option<f64>,
        /// The share of trains that it delays.
        direct_delayed_share: Option<f64>,
    }
    PathRow in "flow_paths" { corridor: Name, path: u32, km: Option<f64>, nodes: String }
    /// The trains of one type on one path.
    Trains in "flow_trains" {
        /// `lower`, `estimate`, `direct`, `upper` or `platoon`.
        model: Name,
        /// The corridor's name.
        corridor: Name,
        /// The path's number in it, from 1.
        path: u32,
        /// The type's name.
        train_type: Name,
        /// How many run.
        trains: f64,
        /// In `estimate` and `direct`: the share that is delayed.
        delayed_share: Option<f64>,
        /// In the platoon model: when they start to leave.
        start_s: Option<f64>,
    }
    Journey in "flow_journeys" { corridor: Name, path: u32, train_type: Name, journey_s: f64, worst_journey_s: f64 }
    /// How full one resource is.
    Load in "flow_loads" {
        /// `lower`, `estimate`, `direct` or `upper`.
        model: Name,
        /// `section` or `node`.
        kind: Name,
        /// Its name.
        resource: String,
        /// The share of the period for which it is held.
        load: f64,
        /// The trains gained by one more minute on it.
        price: f64,
    }
    Arc in "flow_arcs" { from_node: Name, to_node: Name, trains: f64, delayed_share: f64 }
    DirectArc in "flow_direct_arcs" { from_node: Name, to_node: Name, trains: f64, delayed_share: f64 }
    Iteration in "flow_iterations" { iteration: u32, solved: f64, averaged: f64, change: f64, residual: f64 }
    IterationTrains in "flow_iteration_trains" { iteration: u32, corridor: Name, trains: f64 }
    SweepPoint in "flow_sweep" { dwell_change: f64, lower: Option<f64>, estimate: Option<f64>, upper: Option<f64>, delayed_share: Option<f64>, direct: Option<f64> }
}
