//! The project file. This is the only place with SQL.

pub mod audit;
pub mod chain;
pub mod create;
pub mod file;
pub mod inputs;
pub mod migrate;
pub mod progress;
pub mod rows;
pub mod runs;
pub mod scenarios;
pub mod sweeps;
