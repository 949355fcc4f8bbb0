//! TODO

pub mod single_track;
