//! Tests that drive the real binary.

mod audit;
mod commands;
mod feeds;
mod manual;
mod processes;
mod real_data;
mod sandbox;
mod terminal;
