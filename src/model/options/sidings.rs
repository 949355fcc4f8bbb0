//! Options of a sidings study.

use super::saturation::Method;
use super::{duration, number, positive_duration, step};
use crate::model::time::{Seconds, Step};
use clap::Args;

/// Where should the next passing loop go? The best periodic timetable for each way of building
#[derive(Args, Clone, Debug)]
pub struct SidingsOptions {
    /// The timetable repeats after this long
    #[arg(long, value_name = "DURATION", default_value = "60min", value_parser = positive_duration)]
    pub cycle: Seconds,
    /// Try every combination of up to this many changes
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u32).range(0..=20))]
    pub build: u32,
    /// Only changes whose siding_cost and double_cost sum to at most this
    #[arg(long, value_name = "SUM", value_parser = number(0.0, 1e18))]
    pub budget: Option<f64>,
    /// Give each route its return's weight, for the other rush hour
    #[arg(long)]
    pub swap_weights: bool,
    /// Solve this variant alone: base, siding:N, double:A-B, or several joined by +
    #[arg(long, value_name = "NAME")]
    pub variant: Option<String>,
    /// Headway of double track that has none in the sections table
    #[arg(long, value_name = "DURATION", default_value = "3min", value_parser = duration)]
    pub headway: Seconds,
    /// Time step, from 6s
    #[arg(long, value_name = "DURATION", default_value = "1min", value_parser = step)]
    pub step: Step,
    /// Search this many times as long before leaving a variant unproven
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = number(0.0001, 1e6))]
    pub effort: f64,
    /// search is branch and bound over the crossings; milp is the reference. Both are exact
    #[arg(long, value_enum, default_value_t = Method::Search)]
    pub method: Method,
    #[command(flatten)]
    pub edition: super::Edition,
}
