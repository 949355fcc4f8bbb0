//! Options of compression.

use crate::ids::RunId;
use crate::options::declare::options;
use crate::options::syntax;
use crate::railway::Railway;
use crate::railway::occupation::conventions::{Conventions, SignalTimes};
use crate::railway::time::Seconds;

options! {
    /// How full is a timetable, and why? See `docs/compression.md`.
    pub struct CompressionOptions {
        /// Compress the timetable that this saturation or sidings run made
        run: Option<RunId> => syntax::run_id().optional().called("Timetable of run"),
        /// Keep only this zone's resources
        zone: Option<String> => syntax::text("ZONE").optional().called("Only this zone"),
        /// Keep the blocks that start at or after this time
        from: Option<Seconds> => syntax::clock().optional().asked_as("From"),
        /// Keep the blocks that start before this time
        to: Option<Seconds> => syntax::clock().optional().asked_as("Until"),
        /// The timetable repeats after this long: also find the minimum cycle time
        period: Option<Seconds> => syntax::positive_duration().optional().asked_as("Repeats after"),
        /// Keep only these trains or routes, with commas between them
        trains: Vec<String> => syntax::text("NAMES").several(',').called("Only these trains"),
        /// A train on top is last on at least this many resources
        min_resources: u32 = "1" => syntax::whole("N", 1, u32::MAX).called("On top of at least"),
        /// Refuse blocks that overlap in the input
        strict: bool => syntax::switch().called("Refuse overlaps"),
        /// UIC 406 limit: 75% for the peak hour, 60% for a day; 85% and 70% on suburban lines
        uic_limit: f64 = "75%" => syntax::share().asked_as("Limit of occupation"),
        /// Headway of double track that has none in the sections table
        headway: Seconds = "3min" => syntax::duration().called("Headway where none is given"),
        /// On sections with blocks: time to set the route
        route_setting: Seconds = "9s" => syntax::duration().called("Route setting time"),
        /// On sections with blocks: time to sight the signal
        sighting: Seconds = "12s" => syntax::duration().called("Sighting time"),
        /// On sections with blocks: time to release a block
        release: Seconds = "3s" => syntax::duration().called("Release time"),
        /// On sections with blocks: metres of a train whose type has no length
        train_length: f64 = "200" => syntax::number("METRES", 0.0, 20_000.0).called("Train length, metres"),
    }
    keeps edition;
}

impl CompressionOptions {
    pub(crate) fn conventions(&self) -> Conventions {
        let Self { route_setting, sighting, release, train_length, .. } = *self;
        Conventions::compression(self.headway, SignalTimes { route_setting, sighting, release, train_length })
    }

    /// Otherwise the `blocking` table is compressed.
    pub(crate) fn uses_timetable(&self, railway: &Railway) -> bool {
        self.run.is_some() || railway.blocking.blocks.is_empty()
    }

    /// A window that ends before it starts passes midnight.
    pub(crate) fn window(&self) -> (Option<Seconds>, Option<Seconds>) {
        (self.from, self.to.map(|to| if self.from.is_some_and(|from| to < from) { to + Seconds::DAY } else { to }))
    }
}
