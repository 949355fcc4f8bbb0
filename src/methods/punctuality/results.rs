//! What a punctuality run stores.

use crate::ids::Name;
use crate::railway::time::Seconds;
use crate::tables::results::records;

records! {
    /// The answer.
    Summary in "punctuality_summary" {
        /// The days that were played.
        days: u32,
        /// The seed of their draws.
        seed: u32,
        /// The trains that are counted on each.
        trains: u32,
        /// The share of them that reach their last node less than `late` late.
        punctuality: f64,
        /// Its 95 % interval.
        low: f64,
        /// The same.
        high: f64,
        /// Without the extra trains' own arrivals. None if all are extra.
        scheduled_punctuality: Option<f64>,
        /// At the last node.
        mean_delay_s: f64,
        /// Half its 95 % interval.
        mean_delay_margin_s: f64,
        /// The part of it that trains would not have alone.
        knock_on_s: f64,
        /// Half its 95 % interval.
        knock_on_margin_s: f64,
    }

    /// The same figures for the trains of one type or one route.
    Group in "punctuality_groups" {
        /// `type` or `route`.
        kind: String,
        /// Empty for the trains that have none.
        name: Name,
        /// Those that are counted.
        trains: u32,
        /// The share that is punctual.
        punctuality: f64,
        /// Its 95 % interval.
        low: f64,
        /// The same.
        high: f64,
        /// At the last node.
        mean_delay_s: f64,
        /// The part of it that they would not have alone.
        knock_on_s: f64,
    }

    /// One counted train.
    TrainDelay in "punctuality_trains" {
        /// Its name.
        train: Name,
        /// Which repetition of it. That of the timetable is 0.
        lap: i64,
        /// The days on which it is punctual.
        punctual_days: u32,
        /// At its last node.
        mean_delay_s: f64,
        /// The part of it that it would not have alone.
        knock_on_s: f64,
    }

    /// Where counted trains wait for others, the longest first: in all at a place, or for one pair of trains.
    Wait in "punctuality_waits" {
        /// For a pair: where most of it is.
        place: String,
        /// The train that passes delay on. None for a whole place.
        leader: Option<Name>,
        /// The train that waits.
        follower: Option<Name>,
        /// On an average day.
        wait_s: f64,
    }

    /// A minute of buffer that was tried, the best first.
    Buffer in "punctuality_buffers" {
        /// For a pair: where most of its waiting is.
        place: String,
        /// None for a minute between all trains at the place.
        leader: Option<Name>,
        /// The train that is a minute further behind.
        follower: Option<Name>,
        /// The delay at last nodes that it saves on an average day, in the planned order.
        saved_s: f64,
    }

    /// A route's delay at one of its nodes.
    Along in "punctuality_along" {
        /// That route, or a train that has none.
        route: Name,
        /// The node's id. A route's rows are in running order.
        node: Name,
        /// On arrival, and at the first node on departure.
        mean_delay_s: f64,
    }

    SampleDay in "punctuality_days" { day: u32, kind: String, punctual: u32, delay_s: Seconds }
    LateCall in "punctuality_calls" { day: u32, train: Name, lap: i64, seq: u32, arrival_late_s: Seconds, departure_late_s: Seconds }
}

/// The kinds of sample day. One day in twenty is worse than a bad one.
pub const BAD_DAY: &str = "bad";
pub const FIRST_DAY: &str = "first";
