//! Tests that drive the real binary.

mod audit;
mod commands;
mod detailed_rules;
mod feeds;
mod files;
mod journeys;
mod layout;
mod library;
mod lines;
mod made_up_feed;
mod made_up_map;
mod manual;
mod maps;
mod netzgrafik;
mod processes;
mod pty;
mod punctuality;
mod real_data;
mod reports;
mod running_times;
mod sandbox;
mod section_rates;
mod sweeps;
mod terminal;
mod track;
mod working_timetables;
