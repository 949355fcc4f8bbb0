//! Where the methods read the rules differently. There is no other such place, and `docs/rules.md` has this as a table.
//!
//! Flow has no conventions. Its published models know minutes on a section, and no trains.

use crate::railway::network::Link;
use crate::railway::time::Seconds;

/// What blocks a signal block beyond the train's own run through it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SignalTimes {
    pub route_setting: Seconds,
    pub sighting: Seconds,
    pub release: Seconds,
    /// In metres, for a train whose type has no length.
    pub train_length: f64,
}

impl SignalTimes {
    /// The defaults of compression, which alone has options for them.
    pub const USUAL: Self =
        Self { route_setting: Seconds(9), sighting: Seconds(12), release: Seconds(3), train_length: 200.0 };
}

#[derive(Clone, Copy, Debug)]
pub struct Conventions {
    /// Of double track that has none in the `sections` table.
    pub default_headway: Seconds,
    /// A method that makes timetables keeps `buffer`, `capacity`, `spacing` and closures. One that measures a timetable
    /// does not, because the time that it finds left over is the buffer.
    pub makes_timetables: bool,
    /// Nikolayzik's model: single track is held by the section and with no crossing time, a passing train needs no
    /// station track, and a headway holds only at a section's entry.
    pub published: bool,
    /// With these, `blocks` replace a section's headway in a stairway.
    pub signal_times: Option<SignalTimes>,
    /// A train that starts or ends inside a stretch holds it while it stands there.
    pub holds_stretch_at_its_ends: bool,
}

impl Conventions {
    fn measuring(default_headway: Seconds) -> Self {
        Self {
            default_headway,
            makes_timetables: false,
            published: false,
            signal_times: None,
            holds_stretch_at_its_ends: true,
        }
    }

    /// Saturation and sidings plan with one headway for a section. Where it has `blocks`, they first
    /// [work out](super::signal_blocks::set_headways) what its slowest train needs. A longer `headway` in the table stays.
    pub fn timetabling(default_headway: Seconds, published: bool) -> Self {
        Self { makes_timetables: true, published, ..Self::measuring(default_headway) }
    }

    pub fn compression(default_headway: Seconds, signal_times: SignalTimes) -> Self {
        Self { signal_times: Some(signal_times), ..Self::measuring(default_headway) }
    }

    /// As compression. Runs of format 1 knew no `blocks`, and held a stretch only from departure to arrival.
    pub fn line_capacity(default_headway: Seconds, format_1: bool) -> Self {
        match format_1 {
            true => Self { holds_stretch_at_its_ends: false, ..Self::measuring(default_headway) },
            false => Self::compression(default_headway, SignalTimes::USUAL),
        }
    }

    /// As compression. `buffer` is there to be used up, and limits on the plan do not hold a late train back.
    pub fn punctuality(default_headway: Seconds) -> Self {
        Self::compression(default_headway, SignalTimes::USUAL)
    }

    /// Its published model has one train in a block and one separation after it, so `blocks` only divide a section.
    /// Of the other claims it takes those on stretches. A station is one place to stand for each side that trains come from.
    pub fn fundamental_diagram(default_headway: Seconds) -> Self {
        Self::measuring(default_headway)
    }

    /// The least time between two trains in one direction of a section with two tracks or more, or with block posts.
    pub fn headway(&self, link: &Link) -> Seconds {
        self.headway_if_listed(link, None)
    }

    /// The same for a pair of trains that may have a row in `headways`.
    pub fn headway_if_listed(&self, link: &Link, listed: Option<Seconds>) -> Seconds {
        let buffer = if self.makes_timetables { link.buffer } else { Seconds::ZERO };
        let own = if link.has_block_posts { link.following } else { link.headway };
        listed.or(own).max(link.signal_headway).unwrap_or(self.default_headway) + buffer
    }
}
