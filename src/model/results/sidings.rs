//! What a sidings run stores.

use super::records;
use crate::model::ids::Name;
use crate::model::time::Seconds;

records! {
    Summary in "sidings_summary" { best: Option<Name>, saved_minutes: Option<f64>, proven: bool }
    Ranked in "sidings_variants" {
        variant: Name,
        changes: u32,
        cost: Option<f64>,
        weighted_minutes: Option<f64>,
        bound: Option<f64>,
        proven: bool,
        reason: Option<String>,
    }
    Journey in "sidings_journeys" { variant: Name, route: Name, journey_s: Seconds, minimum_s: Seconds }
    RouteCall in "sidings_calls" { variant: Name, route: Name, seq: u32, node: Name, arrival_s: Seconds, departure_s: Seconds }
}
