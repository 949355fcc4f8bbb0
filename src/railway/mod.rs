//! A scenario's tables, understood and validated.

pub mod blocking;
pub mod closures;
pub mod delays;
pub mod demand;
pub mod detailed_rules;
pub mod diversions;
pub mod geography;
pub mod ids;
pub mod lines;
pub mod network;
pub mod occupation;
pub mod paths;
pub mod rounding;
pub mod running;
pub mod time;
pub mod timetable;
pub mod zone;

use self::blocking::{Blocking, Turnaround};
use self::closures::{Closure, Place};
use self::demand::{Corridor, Interval, Mix};
use self::lines::Lines;
use self::network::Network;
use self::time::Seconds;
use self::timetable::Timetable;
use self::zone::Zone;
use crate::error::{Error, Result};
use crate::ids::Name;
use crate::words::suggestion;

#[derive(Clone, Debug, Default)]
pub struct Railway {
    pub network: Network,
    pub timetable: Timetable,
    pub closures: Vec<Closure>,
    pub zones: Vec<Zone>,
    pub intervals: Vec<Interval>,
    pub type_times: rustc_hash::FxHashMap<(Name, Place), Seconds>,
    pub corridors: Vec<Corridor>,
    pub mix: Vec<Mix>,
    pub blocking: Blocking,
    pub turnarounds: Vec<Turnaround>,
    pub lines: Lines,
}

impl Railway {
    /// Says so if times that were probably meant as one night lie at both ends of one day.
    pub fn split_at_midnight(&self) -> Option<String> {
        let trains = self.timetable.trains.iter().filter(|_| self.timetable.period.is_none());
        let mut spans: Vec<(Seconds, Seconds)> = match self.blocking.blocks.is_empty() {
            true => trains.map(|train| (train.start(), train.end())).collect(),
            false => self.blocking.extents(),
        };
        spans.sort_unstable();
        let first = spans.first()?.0;
        let mut busy_until = first;
        let mut longest_gap = (first, first);
        for (start, end) in spans {
            if start - busy_until > longest_gap.1 - longest_gap.0 {
                longest_gap = (busy_until, start);
            }
            busy_until = busy_until.max(end);
        }
        let (from, to) = longest_gap;
        let is_split = to - from > Seconds::HOUR * 12
            && to <= Seconds::DAY
            && first + Seconds::DAY - busy_until < Seconds::HOUR * 6;
        is_split.then(|| {
            format!(
                "nothing runs for {}, from {} to {}. If the early trains follow the late ones after midnight, write their hours past 24",
                to - from,
                from.clock(),
                to.clock()
            )
        })
    }

    pub fn zone(&self, name: &str) -> Result<&Zone> {
        self.zones.iter().find(|zone| &*zone.name == name).ok_or_else(|| {
            let help = suggestion(name, self.zones.iter().map(|zone| &*zone.name));
            Error::not_found(format!("the zones table has no zone {name}")).help(help)
        })
    }
}
