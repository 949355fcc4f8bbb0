//! What a compression run stores.

use super::records;
use crate::model::ids::Name;
use crate::model::time::Seconds;

records! {
    Summary in "compression_summary" {
        occupation_s: Seconds,
        rate_of: String,
        base_s: Seconds,
        trains: u32,
        blocks: u32,
        trains_on_top: u32,
        order_loops: u32,
        overlaps: u32,
        cycle_s: Option<f64>,
        last_train: Name,
        bottleneck: Name,
        section: Option<String>,
        section_s: Option<Seconds>,
        section_base_s: Option<Seconds>,
        sections_over: Option<u32>,
    }
    Shift in "compression_trains" { train: Name, shift_s: Seconds, on_top: u32, order_loop: Option<u32>, cycle_shift_s: Option<f64> }
    ResourceUse in "compression_resources" {
        resource: Name,
        blocks: u32,
        used_s: Seconds,
        contour_s: Seconds,
        top_train: Name,
        paths: u32,
        without_s: Option<Seconds>,
    }
    Contact in "compression_contacts" { train: Name, rests_on: Option<Name>, resource: Name, time_s: Seconds }
    Pair in "compression_pairs" { first_train: Name, second_train: Name, paths: u32 }
    Part in "compression_parts" { train: Name, part: u32, blocks: u32 }
    CircuitStep in "compression_circuit" { train: Name, next_train: Name, resource: Name, time_s: Seconds, periods: i64 }
    SectionUse in "compression_sections" { section: String, trains: u32, occupation_s: Seconds }
    Overlap in "compression_overlaps" { resource: Name, first_train: Name, second_train: Name, start_s: Seconds, length_s: Seconds }
    ZoneUse in "compression_zones" { zone: Name, trains: u32, occupation_s: Seconds, trains_on_top: u32, bottleneck: Name }
    DerivedBlock in "compression_blocks" { train: Name, resource: Name, start_s: Seconds, end_s: Seconds }
}

impl Summary {
    pub fn rate(&self, occupation: Seconds) -> f64 {
        occupation.as_f64() / self.base_s.as_f64().max(1.0)
    }

    pub fn section_rate(&self, occupation: Seconds) -> f64 {
        occupation.as_f64() / self.section_base_s.unwrap_or(self.base_s).as_f64().max(1.0)
    }

    pub fn is_over(&self, occupation: Seconds, limit: f64) -> bool {
        self.section_rate(occupation) > limit + 1e-9
    }
}
