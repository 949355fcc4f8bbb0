//! Options of saturation and of line capacity.

use super::{clock, duration, hours, number, share, step};
use crate::model::time::{Seconds, Step};
use clap::{Args, ValueEnum};

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Rules {
    Standard,
    Published,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Method {
    Search,
    Milp,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum CapacitySource {
    Table,
    Strele,
    Uic,
}

/// How many more trains fit? Adds trains on the extra routes until none does
#[derive(Args, Clone, Debug)]
pub struct SaturationOptions {
    /// Length of the horizon in hours
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = hours())]
    pub hours: u32,
    /// standard: a repeating horizon and no overtaking on the open line; published: the paper's model
    #[arg(long, value_enum, default_value_t = Rules::Standard)]
    pub rules: Rules,
    /// Keep the timetable table fixed, in place of per_hour. That is the default where no route has a per_hour
    #[arg(long)]
    pub keep_timetable: bool,
    /// Clock time at which the horizon starts
    #[arg(long, value_name = "HH:MM", default_value = "00:00", value_parser = clock)]
    pub from: Seconds,
    /// Count only this zone's nodes and sections
    #[arg(long, value_name = "ZONE")]
    pub zone: Option<String>,
    /// Scheduled routes grow too, in proportion to per_hour
    #[arg(long)]
    pub keep_mix: bool,
    /// After the iterations, look for the most trains in any split between routes
    #[arg(long)]
    pub most: bool,
    /// Longest total wait of an extra train beyond its minimum dwells
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub max_wait: Option<Seconds>,
    /// Rank the remedies: relax each resource that stopped a route, and saturate again
    #[arg(long)]
    pub what_if: bool,
    /// Where line capacities come from
    #[arg(long, value_enum, default_value_t = CapacitySource::Table)]
    pub capacity: CapacitySource,
    /// Compute the line capacities again after each iteration
    #[arg(long)]
    pub update_mix: bool,
    #[command(flatten)]
    pub quality: QualityOptions,
    /// Headway of double track that has none in the sections table
    #[arg(long, value_name = "DURATION", default_value = "3min", value_parser = duration)]
    pub headway: Seconds,
    /// Time step, from 6s
    #[arg(long, value_name = "DURATION", default_value = "1min", value_parser = step)]
    pub step: Step,
    /// Search this many times as long before giving up on a train
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = number(0.001, 10_000.0))]
    pub effort: f64,
    /// Also work for a stronger bound than counting gives
    #[arg(long)]
    pub prove: bool,
    /// search is fast; milp is the exact model, for small cases
    #[arg(long, value_enum, default_value_t = Method::Search)]
    pub method: Method,
    /// With --zone, skip the run on the whole network that shows the network effect
    #[arg(long, requires = "zone")]
    pub no_network_effect: bool,
    /// Where the routes have assumed values: list this many of the facts most worth checking. 0 skips that
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(0..=100))]
    pub facts: u32,
    #[command(flatten)]
    pub edition: super::Edition,
}

#[derive(Args, Clone, Debug)]
pub struct QualityOptions {
    /// Highest STRELE quality factor. The usual bands end at 0.5, 1.2 and 1.5
    #[arg(long, value_name = "Q", default_value = "1.0", value_parser = number(0.01, 100.0))]
    pub quality: f64,
    /// STRELE's constant. 0.260 matches LUKS; the literature gives 0.257
    #[arg(long, value_name = "C", default_value = "0.260", value_parser = number(0.001, 10.0))]
    pub strele_constant: f64,
    /// UIC 406 limit: 75% for the peak hour, 60% for a day; 85% and 70% on suburban lines
    #[arg(long, value_name = "SHARE", default_value = "75%", value_parser = share)]
    pub uic_limit: f64,
}
