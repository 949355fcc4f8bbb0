//! The library's face: a project file, and all that can be done with one.
pub mod demo;
pub mod edit;
pub mod export;
pub mod handle;
pub mod import;
pub mod job;
pub mod pages;
pub mod run;
pub mod runs;
pub mod scenarios;
pub mod store;
pub mod sweep;
pub mod verify;
pub mod views;
