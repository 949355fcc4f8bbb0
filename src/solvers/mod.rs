//! Linear programs, logical formulas, cycle ratios and shortest paths. They know no railway.

pub mod cycle_ratio;
pub mod lp;
pub mod sat;
pub mod shortest_paths;
