//! Linear programs, cycle ratios and shortest paths. They know no railway.

pub mod cycle_ratio;
pub mod lp;
pub mod shortest_paths;
