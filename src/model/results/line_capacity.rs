//! What a line capacity run stores.

use super::records;
use crate::model::ids::Name;

records! {
    SectionCapacity in "line_capacity_sections" {
        from_node: Name,
        to_node: Name,
        both_ways: bool,
        trains_per_hour: f64,
        headway_s: Option<f64>,
        occupation: Option<f64>,
        quality: Option<f64>,
        strele: Option<u32>,
        uic: Option<u32>,
    }
}
