//! Options of the fundamental diagram.

use super::{duration, number};
use crate::model::time::Seconds;
use clap::Args;

/// How does flow change as the network fills? The fundamental diagram, and the smallest fleet that reaches its top
#[derive(Args, Clone, Debug)]
pub struct MfdOptions {
    /// Solve one scenario only, such as red=3,green=2. A line not named has one train
    #[arg(long, value_name = "LINE=N,…", value_delimiter = ',', value_parser = |text: &str| named(text, 0.0, 1e9))]
    pub trains: Vec<(String, f64)>,
    /// Take the order as given, such as red=0,green=0.25. A line not named has 0 [default: search]
    #[arg(long, value_name = "LINE=X,…", value_delimiter = ',', value_parser = |text: &str| named(text, -1e3, 1e3))]
    pub offsets: Vec<(String, f64)>,
    /// Capacity counts only scenarios whose mean waiting per lap is at most this
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub max_waiting: Option<Seconds>,
    /// Hold the lines' frequencies in the ratio of per_hour
    #[arg(long)]
    pub keep_mix: bool,
    /// Solve every scenario up to this many. Above it, search with about this many
    #[arg(long, value_name = "N", default_value_t = 2000, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub max_scenarios: u32,
    /// Try this many times as many orders for each scenario
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = number(0.01, 10_000.0))]
    pub effort: f64,
    /// For lines built from routes: the headway of double track that has none
    #[arg(long, value_name = "DURATION", default_value = "3min", value_parser = duration)]
    pub headway: Seconds,
}

fn named(text: &str, low: f64, high: f64) -> Result<(String, f64), String> {
    let (line, value) = text.rsplit_once('=').ok_or("write LINE=VALUE, with commas between the lines")?;
    Ok((line.trim().into(), number(low, high)(value)?))
}
