//! Options of the fundamental diagram.

use crate::options::declare::options;
use crate::options::syntax::{self, Syntax};
use crate::railway::time::Seconds;

options! {
    /// How does flow change as the network fills? See `docs/mfd.md`.
    pub struct MfdOptions {
        /// Solve one scenario only, such as red=3,green=2. A line not named has one train
        trains: Vec<(String, f64)> => by_line("LINE=N,…", 0.0, 1e9).called("Only this fleet"),
        /// Take the order as given, such as red=0,green=0.25. A line not named has 0 [default: search]
        offsets: Vec<(String, f64)> => by_line("LINE=X,…", -1e3, 1e3).called("Order of the lines"),
        /// Capacity counts only scenarios whose mean waiting per lap is at most this
        max_waiting: Option<Seconds> => syntax::duration().optional().asked_as("Longest wait in a lap"),
        /// Hold the lines' frequencies in the ratio of per_hour
        keep_mix: bool => syntax::switch().asked_as("Keep the mix of lines"),
        /// Solve every scenario up to this many. Above it, search with about this many
        max_scenarios: u32 = "2000" => syntax::whole("N", 1, 1_000_000).called("Fleets to try"),
        /// Try this many times as many orders for each scenario
        effort: f64 = "1" => syntax::number("FACTOR", 0.01, 10_000.0).called("Search effort"),
        /// For lines built from routes: the headway of double track that has none
        headway: Seconds = "3min" => syntax::duration().called("Headway where none is given"),
    }
    keeps edition;
}

fn by_line(placeholder: &'static str, low: f64, high: f64) -> Syntax<Vec<(String, f64)>> {
    let read = move |text: &str| {
        let (line, value) = text.rsplit_once('=').ok_or("write LINE=VALUE, with commas between the lines")?;
        Ok((line.trim().into(), syntax::number_between(value, low, high)?))
    };
    Syntax::new(placeholder, read, |(line, value)| format!("{line}={value}")).several(',')
}
