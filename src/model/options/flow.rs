//! Options of flow capacity.

use super::number;
use clap::Args;

pub const MOST_PATHS: usize = 1000;

/// How many trains fit, with no timetable at all? Bounds and an estimate from linear programs
#[derive(Args, Clone, Debug)]
pub struct FlowOptions {
    /// Length of the period in hours
    #[arg(long, value_name = "N", default_value = "18", value_parser = number(0.01, 168.0))]
    pub hours: f64,
    /// Ignore the corridors' minimum traffic
    #[arg(long)]
    pub no_minimums: bool,
    /// Both directions of a corridor carry the same number of trains
    #[arg(long)]
    pub balanced: bool,
    /// Take every section as single (1) or double (2) track
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=2))]
    pub tracks: Option<u32>,
    /// Shortest paths for each corridor that has no via: a number, or all
    #[arg(long, value_name = "N", default_value = "1", value_parser = paths)]
    pub paths: usize,
    /// The estimate's starting share of node time for each arc
    #[arg(long, value_name = "P", default_value = "0.05", value_parser = number(0.0, 1.0))]
    pub initial_p: f64,
    /// The estimate stops when its relative change is under this
    #[arg(long, value_name = "CHANGE", default_value = "0.001", value_parser = number(1e-12, 1.0))]
    pub tolerance: f64,
    /// Skip the dwell sweep, which takes most of the time
    #[arg(long)]
    pub no_sweep: bool,
}

fn paths(text: &str) -> Result<usize, String> {
    let number = if text == "all" { Some(MOST_PATHS) } else { text.parse().ok() };
    number
        .filter(|number| (1..=MOST_PATHS).contains(number))
        .ok_or_else(|| format!("give a number from 1 to {MOST_PATHS}, or all"))
}
