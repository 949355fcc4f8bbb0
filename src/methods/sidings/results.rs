//! What a sidings run stores.

use crate::ids::Name;
use crate::railway::time::Seconds;
use crate::tables::results::records;

records! {
    /// The answer.
    Summary in "sidings_summary" {
        /// The variant with the least weighted waiting. None if none has a timetable.
        best: Option<Name>,
        /// What it saves against the base.
        saved_minutes: Option<f64>,
        /// Every variant is proven.
        proven: bool,
    }
    /// One way of building. The best comes first.
    Ranked in "sidings_variants" {
        /// Its name, such as `siding:OW`.
        variant: Name,
        /// How many things it builds.
        changes: u32,
        /// None if one of them has no cost.
        cost: Option<f64>,
        /// Its weighted waiting. None if it has no timetable.
        weighted_minutes: Option<f64>,
        /// No timetable has less.
        bound: Option<f64>,
        /// Its value is the least, or it is impossible.
        proven: bool,
        /// Why it has no timetable.
        reason: Option<String>,
    }
    /// One route in one variant.
    Journey in "sidings_journeys" {
        /// That variant.
        variant: Name,
        /// That route.
        route: Name,
        /// From its first departure to its last arrival.
        journey_s: Seconds,
        /// The same with no waiting.
        minimum_s: Seconds,
    }
    /// The times of a route's first train at a node.
    RouteCall in "sidings_calls" {
        /// The variant.
        variant: Name,
        /// The route.
        route: Name,
        /// The call's place along it, from 1.
        seq: u32,
        /// The node's id.
        node: Name,
        /// When it arrives.
        arrival_s: Seconds,
        /// When it leaves.
        departure_s: Seconds,
    }
}
