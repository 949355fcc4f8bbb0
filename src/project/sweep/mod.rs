//! Sweeps: one method on every combination of some values. `docs/sweeps.md` describes them.

pub mod merge;
pub mod plan;
pub mod run;
pub mod tasks;
pub mod vary;
