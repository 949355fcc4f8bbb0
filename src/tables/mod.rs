//! The input tables: their columns and cells, and building a railway from them.

pub mod build;
pub mod columns;
pub mod diff;
pub mod labels;
pub mod provenance;
pub mod references;
pub mod results;
pub mod spec;
pub mod table;
pub mod timetable;
pub mod value;
