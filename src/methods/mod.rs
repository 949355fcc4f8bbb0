//! The capacity methods, each in a folder of its own. `method.rs` has the trait that they implement.

pub mod common;
pub mod compression;
pub mod flow;
pub mod line_capacity;
pub mod method;
pub mod mfd;
pub mod notes;
pub mod outcome;
pub mod punctuality;
pub mod request;
pub mod run;
pub mod saturation;
pub mod sidings;
pub mod task;
#[cfg(test)]
mod tests;

use self::method::MethodKind;
use crate::tables::results::Layout;

/// Every method. A later release may add more.
pub const METHODS: &[MethodKind] = &[
    MethodKind::of::<saturation::options::SaturationOptions>(),
    MethodKind::of::<compression::options::CompressionOptions>(),
    MethodKind::of::<line_capacity::options::LineCapacityOptions>(),
    MethodKind::of::<flow::options::FlowOptions>(),
    MethodKind::of::<mfd::options::MfdOptions>(),
    MethodKind::of::<sidings::options::SidingsOptions>(),
    MethodKind::of::<punctuality::options::PunctualityOptions>(),
];

pub fn result_tables() -> impl Iterator<Item = &'static Layout> {
    METHODS.iter().flat_map(|kind| kind.about().result_tables).chain(common::fact_to_check::LAYOUTS)
}
