//! What a line capacity run stores.

use crate::ids::Name;
use crate::tables::results::records;

records! {
    /// One direction of a section, or both of single track.
    SectionCapacity in "line_capacity_sections" {
        /// Where it starts.
        from_node: Name,
        /// Where it ends.
        to_node: Name,
        /// It is single track.
        both_ways: bool,
        /// Its present traffic.
        trains_per_hour: f64,
        /// The mean minimum headway. None if no train uses it.
        headway_s: Option<f64>,
        /// The share of the time that its present traffic needs.
        occupation: Option<f64>,
        /// STRELE's quality factor at present. None if the trains do not fit at all.
        quality: Option<f64>,
        /// The trains an hour that STRELE allows.
        strele: Option<u32>,
        /// The trains an hour that the UIC 406 limit allows.
        uic: Option<u32>,
    }
}
