//! Prints how many extra trains fit on the railway in a folder of tables:
//!
//!     cargo run --example saturate -- fixtures/examples/nrw

use railcap::{ImportOptions, Request, Tables, saturation};
use std::error::Error;
use std::process::ExitCode;

fn main() -> ExitCode {
    match extra_trains() {
        Ok(trains) => {
            println!("{trains}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn extra_trains() -> Result<u32, Box<dyn Error>> {
    let folder = std::env::args_os().nth(1).ok_or("name a folder of tables")?;
    let (tables, _) = Tables::read(folder, &ImportOptions::default())?;
    let outcome = railcap::solve(&tables, &Request::new(saturation::Options::default())?)?;
    match outcome.results.first::<saturation::Summary>()? {
        Some(summary) if outcome.answered => Ok(summary.extra),
        _ => Err(outcome.reason.into()),
    }
}
