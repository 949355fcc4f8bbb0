//! The pages about a project: its runs, their comparison, its input and its history.

pub mod bought;
pub mod brief;
pub mod compare;
pub mod facts;
pub mod history;
pub mod network;
pub mod report;
pub mod row_history;
pub mod run;
pub mod sweep;
