//! What railcap knows about a railway, a request and a result. Nothing here does I/O.

pub mod assumptions;
pub mod build;
pub mod caveats;
pub mod diff;
pub mod doubts;
pub mod flow_case;
pub mod geography;
pub mod ids;
pub mod input;
pub mod layouts;
pub mod limits;
mod lines;
pub mod network;
pub mod options;
pub mod paths;
pub mod provenance;
pub mod results;
pub mod rounding;
pub mod run;
pub mod spec;
pub mod stairways;
pub mod study;
pub mod tables;
pub mod time;
pub mod timetable;
pub mod traffic;
mod zone;
