//! The commands and their arguments. The methods declare their own options.

use super::flags::{Flags, flag};
use super::output::Output;
use crate::detach::WORKER_FLAG;
use crate::options::declare::Options;
use crate::slurm::TASK_COMMAND;
use crate::{
    Access, ImportOptions, LineOptions, METHODS, MethodKind, Project, Result, RouteOptions, RunId, RunOptions, SweepId,
};
use clap::{Arg, ArgAction, Args, CommandFactory, Parser, Subcommand, value_parser};
use std::path::{Path, PathBuf};

const AFTER_HELP: &str = "Start with `railcap demo`.

Exit status: 0 done, 1 no feasible answer or a failed check, 2 bad usage or input, 130 cancelled.";

/// A terminal workbench for railway capacity studies
#[derive(Parser)]
#[command(name = "railcap", version, after_help = AFTER_HELP)]
pub struct Cli {
    /// The project to open in the workbench. With none, start a new one or choose a recent one
    pub file: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub globals: Globals,
}

#[derive(Args)]
#[command(next_help_heading = "Every command")]
pub struct Globals {
    /// Print the result as one JSON object
    #[arg(long, global = true)]
    pub json: bool,
    /// The scenario to work on [default: base]
    #[arg(long, global = true, value_name = "NAME")]
    pub scenario: Option<String>,
    /// Open the project for viewing only
    #[arg(long, global = true)]
    pub read_only: bool,
}

impl Globals {
    pub fn scenario(&self) -> &str {
        self.scenario.as_deref().unwrap_or("base")
    }

    pub fn access(&self) -> Access {
        if self.read_only { Access::ReadOnly } else { Access::Write }
    }

    pub fn open(&self, file: &Path) -> Result<Project> {
        let project = Project::open(file, self.access())?;
        Output::new(self.json).migration(&project);
        Ok(project)
    }
}

fn run_id(text: &str) -> Result<RunId, String> {
    text.parse().map(RunId).map_err(|_| "a run is named by its number; `railcap runs FILE` lists them".into())
}

/// A run or a sweep.
#[derive(Clone, Copy)]
pub enum Subject {
    Run(RunId),
    Sweep(SweepId),
}

fn sweep_id(text: &str) -> Result<SweepId, String> {
    text.trim_start_matches('s')
        .parse()
        .map(SweepId)
        .map_err(|_| "a sweep is named as s1; `railcap runs FILE` lists them".into())
}

fn subject(text: &str) -> Result<Subject, String> {
    if text.starts_with('s') { sweep_id(text).map(Subject::Sweep) } else { run_id(text).map(Subject::Run) }
}

#[derive(Subcommand)]
pub enum Command {
    /// Make a project of the bundled examples with a result on every screen, and open it
    #[command(display_order = 0)]
    Demo {
        /// The project file [default: in your data folder]
        file: Option<PathBuf>,
    },
    /// Read tables, a timetable or a map into a project: all of it, or nothing
    #[command(display_order = 1)]
    Import {
        /// The project file. It is made if it does not exist
        file: PathBuf,
        /// CSV files, a workbook, a GTFS feed, CIF, railML, a Netzgrafik, or OpenStreetMap data
        source: PathBuf,
        /// Say what the import would do, and change nothing
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        options: Flags<ImportOptions>,
    },
    /// Write a scenario's tables, or a run's input and results, as CSV, a workbook or railML
    #[command(display_order = 2)]
    Export {
        /// The project file
        file: PathBuf,
        /// A folder, or a name that ends in .xlsx or .railml
        #[arg(value_name = "DIR")]
        out: PathBuf,
        /// Export this run: its input, its result tables and its timetable
        #[arg(long, value_name = "ID", value_parser = run_id)]
        run: Option<RunId>,
    },
    /// Add a line from its stations' names, km posts and loops, as in `line p.railcap "Ash 0 loop" "Birch 6" "Dale 20 loop"`
    #[command(display_order = 1)]
    Line {
        /// The project file. It is made if it does not exist
        file: PathBuf,
        #[command(flatten)]
        options: Flags<LineOptions>,
    },
    /// Add an extra route or a scheduled service on the shortest path. It may wait only at stations
    #[command(display_order = 3)]
    Route {
        /// The project file
        file: PathBuf,
        #[command(flatten)]
        options: Flags<RouteOptions>,
    },
    /// List, make, copy, rename, annotate, delete or compare scenarios
    Scenario {
        /// The project file
        file: PathBuf,
        #[command(subcommand)]
        action: ScenarioAction,
    },
    /// Edit, add or remove rows, as in `set p.railcap sections 2 3 tracks=2`
    Set(Set),
    /// Run a method for each of some values, as in `sweep p.railcap --vary "sections 9 10 capacity=8,9,10" -- saturate`
    Sweep(Sweep),
    /// Bring the files that a sweep's Slurm tasks wrote into the project, and say which tasks are missing
    Merge {
        /// The project file
        file: PathBuf,
        /// Tasks' files, or their folders [default: the folders of the project's sweeps]
        #[arg(value_name = "SOURCE")]
        sources: Vec<PathBuf>,
    },
    #[command(name = TASK_COMMAND, hide = true)]
    SweepTask { folder: PathBuf, task: u32 },
    /// List the runs and the sweeps
    Runs {
        /// The project file
        file: PathBuf,
    },
    /// Show one run or sweep
    Show(Show),
    /// Stop a running job. It keeps its best result
    Cancel {
        /// The project file
        file: PathBuf,
        /// The run's number
        #[arg(value_parser = run_id)]
        run: RunId,
    },
    /// Show the inputs and options that differ between runs, and their results side by side
    Compare {
        /// The project file
        file: PathBuf,
        /// Two runs or more of one method. The first is the reference
        #[arg(value_name = "RUN", num_args = 2.., required = true, value_parser = run_id)]
        runs: Vec<RunId>,
        /// Print every row of long tables
        #[arg(long)]
        all: bool,
    },
    /// Check stored inputs, edits and results again, and name any row that was altered
    Verify {
        /// The project file
        file: PathBuf,
        /// One run [default: the whole project]
        #[arg(value_parser = run_id)]
        run: Option<RunId>,
        /// Also solve again, and compare
        #[arg(long)]
        rerun: bool,
        /// Also check that the chain still holds this head, which an earlier verify printed
        #[arg(long, value_name = "HASH", conflicts_with = "run")]
        head: Option<String>,
    },
    /// Write one self-contained HTML page, or one SVG picture
    Report {
        /// The project file
        file: PathBuf,
        /// Runs, of which those of one method are also compared; or one sweep, such as s1
        #[arg(value_name = "RUN", required = true, value_parser = subject)]
        runs: Vec<Subject>,
        /// The file to write: .html or .svg
        #[arg(short, long, value_name = "OUT", alias = "output")]
        out: PathBuf,
        /// For .svg: a word of the picture's title [default: the first picture]
        #[arg(long, value_name = "WORD")]
        figure: Option<String>,
    },
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

#[derive(Subcommand)]
pub enum ScenarioAction {
    /// List the scenarios
    List,
    /// Make an empty scenario
    New { name: String },
    /// Copy a scenario
    Copy { from: String, to: String },
    /// Rename a scenario
    Rename { from: String, to: String },
    /// Set a scenario's note
    #[command(alias = "annotate")]
    Note { name: String, text: String },
    /// Delete a scenario. Its runs stay
    Delete { name: String },
    /// Show what differs between two scenarios
    Diff { from: String, to: String },
    /// Make a scenario of a sidings run's variant, with its timetable
    Adopt {
        #[arg(value_parser = run_id)]
        run: RunId,
        variant: String,
        name: String,
    },
    /// Show who changed which scenario, and when
    Log,
}

#[derive(Args)]
pub struct Set {
    /// The project file
    pub file: PathBuf,
    /// The table, such as sections
    pub table: String,
    /// The row's key values, then COLUMN=VALUE for each change. An empty value clears the cell
    #[arg(value_name = "KEY… COLUMN=VALUE")]
    pub words: Vec<String>,
    /// Add the row
    #[arg(long, conflicts_with_all = ["remove", "row"])]
    pub add: bool,
    /// Remove the row
    #[arg(long)]
    pub remove: bool,
    /// Name the row by its number, from 1
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub row: Option<u32>,
    /// Take the sections or nodes on the shortest path from A to B. Give it again to go on from there
    #[arg(long, value_names = ["A", "B"], num_args = 2, conflicts_with_all = ["add", "row", "filter"])]
    pub along: Vec<String>,
    /// Take every row that has this value. Give it again for more conditions
    #[arg(long = "where", value_name = "COLUMN=VALUE", conflicts_with_all = ["add", "row"])]
    pub filter: Vec<String>,
    /// Take every row
    #[arg(long, conflicts_with_all = ["add", "row", "filter", "along"])]
    pub all: bool,
}

#[derive(Args)]
pub struct Show {
    /// The project file
    pub file: PathBuf,
    /// The run's number, or a sweep's, such as s1
    #[arg(value_parser = subject)]
    pub run: Subject,
    /// Show this iteration, or other step, and not the last
    #[arg(long, value_name = "N")]
    pub iteration: Option<usize>,
    /// Print every row of long tables
    #[arg(long)]
    pub all: bool,
}

#[derive(Args)]
pub struct Sweep {
    /// The project file
    pub file: PathBuf,
    /// "TABLE KEY COLUMN=A,B,C" or OPTION=A,B,C. A range is 1..10 or 1..3:0.5, and the key * is every row. Give it again for every combination
    #[arg(long, value_name = "WHAT=VALUES", required_unless_present = "resume", allow_hyphen_values = true)]
    pub vary: Vec<String>,
    /// Go on with this sweep, such as s1. Giving the same command again does so too
    #[arg(long, value_name = "SWEEP", value_parser = sweep_id, conflicts_with_all = ["vary", "method"])]
    pub resume: Option<SweepId>,
    /// Submit it to Slurm as a job array, and bring its results in later with `railcap merge`
    #[arg(long)]
    pub slurm: bool,
    /// An option for sbatch, such as --sbatch=--partition=long. Give it again for more
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    pub sbatch: Vec<String>,
    /// A method's command with its options, such as saturate --hours 1
    #[arg(last = true, value_name = "METHOD", required_unless_present = "resume")]
    pub method: Vec<String>,
}

pub fn command() -> clap::Command {
    Cli::command()
        .subcommands(METHODS.iter().copied().map(method_command))
        // A box may start with a negative latitude.
        .mut_subcommand("import", |import| import.mut_arg("area", |area| area.allow_hyphen_values(true)))
        .mut_subcommand("route", |route| route.mut_arg("return", |back| back.alias("both-ways")))
}

fn method_command(method: MethodKind) -> clap::Command {
    const HEADING: &str = "Every method";
    let about = method.about();
    let switch = |name: &'static str| Arg::new(name).long(name).action(ArgAction::SetTrue);
    let file = Arg::new("file").value_name("FILE").required(true).value_parser(value_parser!(PathBuf));
    let write_model = Arg::new("write-model")
        .long("write-model")
        .value_name("PATH")
        .value_parser(value_parser!(PathBuf))
        .help("Also save the exact model, as .lp or .mps, for another solver");
    clap::Command::new(about.command)
        .about(format!("{} {}", about.question, about.help))
        .display_order(5)
        .arg(file.help("The project file"))
        .args(method.options().iter().map(flag))
        .args(about.has_exact_model.then_some(write_model))
        .args(RunOptions::declarations().iter().map(|option| flag(option).help_heading(HEADING)))
        .arg(switch("detach").help_heading(HEADING).help("Run in a process of its own, which outlives this terminal"))
        .arg(switch(WORKER_FLAG).hide(true))
}
