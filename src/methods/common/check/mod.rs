//! What several checkers use. Nothing here may use `occupation`, or anything that a solver builds.

pub mod between_trains;
pub mod faults;
pub mod line_holds;
pub mod running;
pub mod timeline;
