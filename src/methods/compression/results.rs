//! What a compression run stores.

use crate::ids::Name;
use crate::railway::time::Seconds;
use crate::tables::results::records;

records! {
    /// The answer.
    Summary in "compression_summary" {
        /// The last end on any resource, once the trains are pushed together.
        occupation_s: Seconds,
        /// What `base_s` is: `period`, `window` or `span`.
        rate_of: String,
        /// What the occupation is a share of.
        base_s: Seconds,
        /// The trains that were compressed.
        trains: u32,
        /// Their blocks.
        blocks: u32,
        /// The trains that are last on enough resources.
        trains_on_top: u32,
        /// The groups of trains whose orders form a cycle.
        order_loops: u32,
        /// The blocks that overlap in the input.
        overlaps: u32,
        /// With a period: the minimum cycle time.
        cycle_s: Option<f64>,
        /// The train that ends last.
        last_train: Name,
        /// The resource on the most critical paths.
        bottleneck: Name,
        /// The fullest line section.
        section: Option<String>,
        /// Its occupation.
        section_s: Option<Seconds>,
        /// What a section's occupation is a share of.
        section_base_s: Option<Seconds>,
        /// The sections over the UIC 406 limit.
        sections_over: Option<u32>,
    }
    /// How far one train moved.
    Shift in "compression_trains" {
        /// Its name.
        train: Name,
        /// What is added to its times.
        shift_s: Seconds,
        /// The resources on which it is last.
        on_top: u32,
        /// Its order loop, from 1.
        order_loop: Option<u32>,
        /// Its shift at the minimum cycle time.
        cycle_shift_s: Option<f64>,
    }
    /// One resource. The most critical comes first.
    ResourceUse in "compression_resources" {
        /// Its name.
        resource: Name,
        /// The blocks on it.
        blocks: u32,
        /// The time for which it is blocked.
        used_s: Seconds,
        /// Its last end after compression.
        contour_s: Seconds,
        /// The train that ends there.
        top_train: Name,
        /// The critical paths that hold it.
        paths: u32,
        /// For the ten most critical: the occupation if it were no constraint.
        without_s: Option<Seconds>,
    }
    Contact in "compression_contacts" { train: Name, rests_on: Option<Name>, resource: Name, time_s: Seconds, rule: Option<String> }

    Pair in "compression_pairs" { first_train: Name, second_train: Name, paths: u32 }
    Part in "compression_parts" { train: Name, part: u32, blocks: u32 }
    CircuitStep in "compression_circuit" { train: Name, next_train: Name, resource: Name, time_s: Seconds, periods: i64 }
    /// One line section compressed alone. The fullest comes first.
    SectionUse in "compression_sections" {
        /// Its name.
        section: String,
        /// The trains that enter it.
        trains: u32,
        /// The time that they need.
        occupation_s: Seconds,
    }
    Overlap in "compression_overlaps" { resource: Name, first_train: Name, second_train: Name, start_s: Seconds, length_s: Seconds }
    ZoneUse in "compression_zones" { zone: Name, trains: u32, occupation_s: Seconds, trains_on_top: u32, bottleneck: Name }
    DerivedBlock in "compression_blocks" { train: Name, resource: Name, start_s: Seconds, end_s: Seconds }
}

impl Summary {
    /// An occupation as a share of `base_s`.
    pub fn rate(&self, occupation: Seconds) -> f64 {
        occupation.as_f64() / self.base_s.as_f64().max(1.0)
    }

    /// A section's occupation as a share of its period or window.
    pub fn section_rate(&self, occupation: Seconds) -> f64 {
        occupation.as_f64() / self.section_base_s.unwrap_or(self.base_s).as_f64().max(1.0)
    }

    pub(crate) fn is_over(&self, occupation: Seconds, limit: f64) -> bool {
        self.section_rate(occupation) > limit + 1e-9
    }
}

impl std::fmt::Display for Overlap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} and {} overlap on {} at {} by {}",
            self.first_train,
            self.second_train,
            self.resource,
            self.start_s.clock(),
            self.length_s
        )
    }
}
