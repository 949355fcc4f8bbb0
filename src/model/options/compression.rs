//! Options of compression.

use super::{clock, duration, number, share};
use crate::model::time::Seconds;
use clap::Args;

/// How full is a timetable, and why? Compresses a run's timetable, else the blocking table, else the timetable table
#[derive(Args, Clone, Debug)]
pub struct CompressionOptions {
    /// Compress the timetable that this saturation or sidings run made
    #[arg(long, value_name = "ID")]
    pub run: Option<u32>,
    /// Keep only this zone's resources
    #[arg(long, value_name = "ZONE")]
    pub zone: Option<String>,
    /// Keep the blocks that start at or after this time
    #[arg(long, value_name = "HH:MM", value_parser = clock)]
    pub from: Option<Seconds>,
    /// Keep the blocks that start before this time
    #[arg(long, value_name = "HH:MM", value_parser = clock)]
    pub to: Option<Seconds>,
    /// The timetable repeats after this long: also find the minimum cycle time
    #[arg(long, value_name = "DURATION", value_parser = super::positive_duration)]
    pub period: Option<Seconds>,
    /// Keep only these trains or routes, with commas between them
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub trains: Vec<String>,
    /// A train on top is last on at least this many resources
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    pub min_resources: u32,
    /// Refuse blocks that overlap in the input
    #[arg(long)]
    pub strict: bool,
    /// UIC 406 limit: 75% for the peak hour, 60% for a day; 85% and 70% on suburban lines
    #[arg(long, value_name = "SHARE", default_value = "75%", value_parser = share)]
    pub uic_limit: f64,
    /// Headway of double track that has none in the sections table
    #[arg(long, value_name = "DURATION", default_value = "3min", value_parser = duration)]
    pub headway: Seconds,
    /// On sections with blocks: time to set the route
    #[arg(long, value_name = "DURATION", default_value = "9s", value_parser = duration)]
    pub route_setting: Seconds,
    /// On sections with blocks: time to sight the signal
    #[arg(long, value_name = "DURATION", default_value = "12s", value_parser = duration)]
    pub sighting: Seconds,
    /// On sections with blocks: time to release a block
    #[arg(long, value_name = "DURATION", default_value = "3s", value_parser = duration)]
    pub release: Seconds,
    /// On sections with blocks: metres of a train whose type has no length
    #[arg(long, value_name = "METRES", default_value = "200", value_parser = number(0.0, 20_000.0))]
    pub train_length: f64,
    #[command(flatten)]
    pub edition: super::Edition,
}

impl CompressionOptions {
    /// A window that ends before it starts passes midnight.
    pub fn window(&self) -> (Option<Seconds>, Option<Seconds>) {
        (self.from, self.to.map(|to| if self.from.is_some_and(|from| to < from) { to + Seconds::DAY } else { to }))
    }
}
