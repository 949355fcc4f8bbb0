//! Tests that drive the real binary.

mod audit;
mod commands;
mod feeds;
mod files;
mod layout;
mod library;
mod made_up_feed;
mod manual;
mod netzgrafik;
mod processes;
mod real_data;
mod sandbox;
mod section_rates;
mod terminal;
mod track;
