//! What a method is given to work on, and how it reports while it works.

use crate::control::Control;
use crate::railway::Railway;
use crate::tables::results::Results;
use crate::tables::table::Tables;

/// What a method says before its end.
pub enum Interim {
    /// There will be a run. It may be said more than once.
    InputIsSound,
    /// Checked rows that are final before the run is, and the summary that it would have if it ended here.
    Done { rows: Results, summary: Results },
}

pub struct Task<'a> {
    pub tables: &'a Tables,
    pub railway: &'a Railway,
    pub control: &'a Control,
    pub report: &'a (dyn Fn(Interim) + Sync),
}

impl Task<'_> {
    /// An error before this leaves no run, and one after it a failed run.
    pub fn input_is_sound(&self) {
        (self.report)(Interim::InputIsSound);
    }

    pub fn hand_in(&self, rows: Results, summary: Results) {
        (self.report)(Interim::Done { rows, summary });
    }
}
