//! What several checkers use. Nothing here may use `occupation`, or anything that a solver builds.

pub mod between_trains;
pub mod crossing_movements;
pub mod detailed_breaches;
pub mod detailed_rules;
pub mod faults;
pub mod line_holds;
pub mod running;
pub mod section_order;
pub mod timeline;
