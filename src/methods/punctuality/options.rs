//! Options of punctuality.

use super::day::{Day, Window};
use crate::error::Result;
use crate::ids::RunId;
use crate::limits;
use crate::options::declare::options;
use crate::options::syntax;
use crate::railway::Railway;
use crate::railway::time::Seconds;

/// Who goes first when trains are late.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Dispatch {
    /// First come, first served, but a train waits where it would hold up a higher rank.
    Rank,
    /// The planned order holds everywhere.
    Planned,
}

const DISPATCHES: &[(Dispatch, &[&str])] = &[(Dispatch::Rank, &["rank"]), (Dispatch::Planned, &["planned"])];

options! {
    /// Will this timetable run on time? See `docs/punctuality.md`.
    pub struct PunctualityOptions {
        /// Play the timetable that this saturation or sidings run made
        run: Option<RunId> => syntax::run_id().optional().asked_as("Timetable of run"),
        /// Count the trains that first depart from this time [default: all, or the window of --run]
        from: Option<Seconds> => syntax::clock().optional().asked_as("Starting at"),
        /// Count the trains that first depart within this many hours
        hours: Option<u32> => syntax::hours().optional().asked_as("Hours to count"),
        /// Headway of double track that has none in the sections table
        headway: Seconds = "3min" => syntax::duration().called("Headway where none is given"),
    }
    /// How the days are played.
    with delays: DelayOptions;
}

options! {
    /// How days with random delays are played.
    pub struct DelayOptions {
        /// Days to play for punctuality
        days: u32 = "1000" => syntax::whole("N", 1, limits::DAYS).called("Days to play"),
        /// A train is punctual if it reaches its last node less than this late
        late: Seconds = "6min" => syntax::positive_duration().called("Late from"),
        /// rank: first come, first served, but higher ranks first; planned: the planned order everywhere
        dispatch: Dispatch = "rank" => syntax::choice("DISPATCH", DISPATCHES).called("Order of late trains"),
        /// The share of its running time that a late train can make up
        recovery: f64 = "5%" => syntax::fraction("SHARE").called("Recovery"),
        /// Mean delay that a train meets in each hour of running
        run_delay: Seconds = "0min" => syntax::duration().called("Delay in an hour of running"),
    }
}

impl PunctualityOptions {
    pub(crate) fn day<'a>(&self, railway: &'a Railway) -> Result<Day<'a>> {
        let window = Window { from: self.from, hours: self.hours };
        Day::new(&railway.network, &railway.timetable, &railway.turnarounds, window, self.headway, &self.delays)
    }
}
