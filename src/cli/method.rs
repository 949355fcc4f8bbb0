//! Running a method from the command line.

use super::args::Globals;
use super::output::{Exit, Output};
use super::{flags, runs};
use crate::home::demo_file;
use crate::options::declare::Options;
use crate::signals::Interrupt;
use crate::words::printable;
use crate::{MethodKind, Progress, Project, Request, Result, RunOptions, Status, WrittenModel, detach, tui};
use clap::ArgMatches;
use indicatif::{ProgressBar, ProgressStyle};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

pub fn run(method: MethodKind, matches: &ArgMatches, globals: &Globals, output: &Output) -> Result<Exit> {
    let request = request(method, matches)?;
    let file: &PathBuf = matches.get_one("file").expect("a required argument");
    if matches.get_flag(detach::WORKER_FLAG) {
        return detach::work(file, globals.scenario(), &request).map(|()| Exit::Done);
    }
    let project = globals.open(file)?;
    if let Ok(Some(path)) = matches.try_get_one::<PathBuf>("write-model")
        && !write_model(&project, globals.scenario(), &request, path, output)?
    {
        return Ok(Exit::Done);
    }
    // A read-only project is refused below.
    if matches.get_flag("detach") && !project.is_read_only() {
        let run = detach::start(file, globals.scenario(), &request)?;
        let follow = format!(
            "Run {run} is under way. `railcap show {0} {run}` follows it, and `railcap cancel {0} {run}` stops it.",
            file.display()
        );
        output.result(project.run_object(run)?, || vec![follow]);
        return Ok(Exit::Done);
    }
    let ended = watched(|watch| project.run_with(globals.scenario(), &request, watch))?;
    runs::outcome(&project, ended.run, output)?;
    let info = project.run_info(ended.run)?;
    Ok(match info.status {
        Status::Stopped if ended.cancelled => Exit::Cancelled,
        Status::Finished | Status::Stopped if info.is_checked() => Exit::Done,
        _ => Exit::NoAnswer,
    })
}

/// Does some work with a progress bar, until Ctrl-C.
pub fn watched<T>(work: impl FnOnce(&mut dyn FnMut(&Progress) -> ControlFlow<()>) -> T) -> T {
    let interrupt = Interrupt::watch();
    let style = ProgressStyle::with_template("[{bar:24}] {percent:>3} % {elapsed:>4} {wide_msg}");
    let bar = ProgressBar::new(1000).with_style(style.unwrap_or(ProgressStyle::default_bar()).progress_chars("=> "));
    let ended = work(&mut |progress| {
        bar.set_position((progress.fraction * 1000.0) as u64);
        bar.set_message(printable(&progress.message));
        if interrupt.is_raised() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    bar.finish_and_clear();
    ended
}

pub fn request(method: MethodKind, matches: &ArgMatches) -> Result<Request> {
    Request::from_text(method, &flags::typed(&[method.options(), RunOptions::declarations()].concat(), matches))
}

/// Returns whether the run can go ahead. A model that is too large to solve here is only written.
fn write_model(project: &Project, scenario: &str, request: &Request, path: &Path, output: &Output) -> Result<bool> {
    let WrittenModel { columns, rows, objective, too_large } = project.write_model(scenario, request, path)?;
    output.aside(
        "note",
        &format!("wrote {} with {columns} columns and {rows} rows; its optimum is {objective}", path.display()),
    );
    let Some(error) = too_large else { return Ok(true) };
    output.aside("note", &format!("nothing was solved: {}", error.problems()[0].message));
    output.result(serde_json::json!({"model": path.to_string_lossy(), "columns": columns, "rows": rows}), Vec::new);
    Ok(false)
}

pub fn demo(file: Option<PathBuf>, globals: &Globals, output: &Output) -> Result<Exit> {
    let file = file.map_or_else(demo_file, Ok)?;
    let project = Project::demo(&file)?;
    let run = project.run_demo()?;
    if tui::has_terminal() && !output.json {
        drop(project);
        tui::demo(&file, globals.access())?;
    } else {
        runs::outcome(&project, run, output)?;
        output.aside(
            "note",
            &format!("the example's times, tracks and capacities are assumed; the project is {}", file.display()),
        );
    }
    Ok(Exit::Done)
}
