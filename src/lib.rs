//! railcap answers questions about a railway's capacity. This is the library behind its command line and its workbench.
//!
//! A method is chosen by its options. With no project file:
//!
//! ```
//! use railcap::{ImportOptions, Request, Tables, saturation};
//!
//! let (tables, _) = Tables::read("fixtures/examples/nrw", &ImportOptions::default())?;
//! let mut options = saturation::Options::default();
//! options.hours = 1;
//! let outcome = railcap::solve(&tables, &Request::new(options)?)?;
//! let summary: Option<saturation::Summary> = outcome.results.first()?;
//! assert_eq!(summary.map(|summary| summary.extra), Some(10));
//! # Ok::<(), railcap::Error>(())
//! ```
//!
//! A [`Project`] keeps scenarios and runs in a file, and logs every edit:
//!
//! ```
//! use railcap::{Edit, ImportOptions, Project, Request, RowChoice, saturation};
//! # let folder = tempfile::tempdir().unwrap();
//! # let file = folder.path().join("study.railcap");
//!
//! let project = Project::create(file)?;
//! project.import("base", "fixtures/examples/nrw", &ImportOptions::default())?;
//! let edit = Edit::set("sections", RowChoice::key(&["4", "5"]), &[("tracks", "2")]);
//! project.edit(&project.scenario("base")?, &edit)?;
//! let run = project.run("base", &Request::new(saturation::Options::default())?)?;
//! assert!(run.info.is_checked());
//! # Ok::<(), railcap::Error>(())
//! ```
//!
//! [`solve_with`] and [`Project::run_with`] report progress, and can cancel. Whatever is public here keeps working in later releases,
//! which may add fields, options and variants.

#![deny(missing_docs)]

mod cli;
mod control;
mod detach;
mod edits;
mod error;
mod files;
mod formats;
#[cfg(any(fuzzing, test))]
pub mod fuzz;
mod home;
mod ids;
mod limits;
mod methods;
mod options;
mod page;
mod panics;
mod project;
mod railway;
mod signals;
mod slurm;
mod solvers;
mod tables;
#[cfg(test)]
mod testing;
mod tui;
mod words;

pub use chrono::NaiveDate;
pub use control::{Progress, Status};
pub use edits::line::{AddedLine, LineOptions};
pub use edits::merge::Imported;
pub use edits::route::{AddedRoute, RouteOptions};
pub use edits::rows::{Edit, RowChoice, table_named};
pub use edits::undo::Undo;
pub use error::{Error, Problem, Result, RowRef};
pub use formats::options::{DistanceUnit, ImportOptions, OtherRailway};
pub use formats::osm::report::{MapChange, MapFinding, MapReport};
pub use formats::track::trust::Trust;
pub use ids::{Name, RunId, SweepId};
pub use methods::METHODS;
pub use methods::common::fact_to_check::FactToCheck;
pub use methods::common::solver_choice::Solver;
pub use methods::method::MethodKind;
pub use methods::notes::{Note, NoteKind};
pub use methods::outcome::Outcome;
pub use methods::request::{Request, RunOptions};
pub use methods::run::{solve, solve_with};
pub use options::declare::Declaration;
pub use options::syntax::Takes;
pub use project::edit::Edited;
pub use project::export::{Exported, WrittenModel};
pub use project::handle::Project;
pub use project::job::Ended;
pub use project::run::{Run, RunInfo};
pub use project::store::audit::Chain;
pub use project::store::file::Access;
pub use project::store::scenarios::{LogEntry, Scenario};
pub use project::sweep::run::{Sweep, SweepPoint};
pub use project::verify::{Verdict, VerifyOptions};
pub use railway::time::{Seconds, Step};
pub use tables::columns::ALL as TABLES;
pub use tables::diff::Difference;
pub use tables::results::Results;
pub use tables::spec::{ColumnSpec, TableSpec};
pub use tables::table::Tables;

/// How many more trains fit?
pub mod saturation {
    pub use crate::methods::saturation::options::{Rules, SaturationOptions as Options};
    pub use crate::methods::saturation::results::{Iteration, Load, NewTrain, Offer, Remedy, Summary, TrainCall};
}

/// How full is a timetable, and why?
pub mod compression {
    pub use crate::methods::compression::options::CompressionOptions as Options;
    pub use crate::methods::compression::results::{ResourceUse, SectionUse, Shift, Summary};
}

/// How many trains does each section take?
pub mod line_capacity {
    pub use crate::methods::line_capacity::options::{CapacitySource, LineCapacityOptions as Options, QualityOptions};
    pub use crate::methods::line_capacity::results::SectionCapacity;
}

/// How many trains fit, with no timetable at all?
pub mod flow {
    pub use crate::methods::flow::options::FlowOptions as Options;
    pub use crate::methods::flow::results::{Load, Summary, Trains};
}

/// How does flow change as the network fills?
pub mod mfd {
    pub use crate::methods::mfd::options::MfdOptions as Options;
    pub use crate::methods::mfd::results::{CurvePoint, Summary};
}

/// Where should the next passing loop go?
pub mod sidings {
    pub use crate::methods::sidings::options::SidingsOptions as Options;
    pub use crate::methods::sidings::results::{Journey, Ranked, RouteCall, Summary};
}

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct ManualExample;

/// Runs the program with this process's arguments.
pub fn main() -> std::process::ExitCode {
    cli::main()
}

/// Will this timetable run on time? See `docs/punctuality.md`.
pub mod punctuality {
    pub use crate::methods::punctuality::options::{DelayOptions, Dispatch, PunctualityOptions as Options};
    pub use crate::methods::punctuality::results::{Along, Buffer, Group, Summary, TrainDelay, Wait};
}
