//! railcap is a terminal workbench for railway capacity studies.
//!
//! Its interface is the command line, the JSON that the commands print, and the project file.
//! This library offers only the program's entry point.

mod check;
mod cli;
mod engines;
mod error;
mod files;
mod formats;
#[cfg(any(fuzzing, test))]
pub mod fuzz;
mod job;
mod model;
mod panics;
mod report;
mod signals;
mod store;
#[cfg(test)]
mod testing;
mod tui;
mod views;
mod words;

/// Runs the program with this process's arguments.
pub fn main() -> std::process::ExitCode {
    cli::main()
}
