//! Running an engine from the command line.

use super::Exit;
use super::args::Globals;
use super::output::Output;
use crate::engines::saturation::Setting;
use crate::error::{Error, Result};
use crate::job::{Job, demo, detach};
use crate::model::input::Input;
use crate::model::options::saturation::Method;
use crate::model::options::{Engine, Request};
use crate::model::run::{RunId, Status};
use crate::model::study::Study;
use crate::signals::Interrupt;
use crate::store::Project;
use clap::ArgMatches;
use indicatif::{ProgressBar, ProgressStyle};
use std::path::{Path, PathBuf};

pub fn run(request: Request, matches: &ArgMatches, globals: &Globals, output: &Output) -> Result<Exit> {
    let file: &PathBuf = matches.get_one("file").expect("a required argument");
    if matches.get_flag(detach::WORKER_FLAG) {
        let interrupt = Interrupt::watch();
        return detach::work(file, |project| Job::new(project, globals.scenario(), request), || interrupt.is_raised())
            .map(|_| Exit::Done);
    }
    let project = globals.open(file)?;
    if let Ok(Some(path)) = matches.try_get_one::<PathBuf>("write-model")
        && !write_model(&project, globals.scenario(), &request, path, output)?
    {
        return Ok(Exit::Done);
    }
    if matches.get_flag("detach") {
        project.require_writable()?;
        let run = detach::start(file, globals.scenario(), &request)?;
        let follow = format!(
            "Run {run} is under way. `railcap show {0} {run}` follows it, and `railcap cancel {0} {run}` stops it.",
            file.display()
        );
        output.result(super::runs::object(&project, run)?, || vec![follow]);
        return Ok(Exit::Done);
    }
    let (run, cancelled) = in_foreground(&project, globals.scenario(), request)?;
    super::runs::outcome(&project, run, output)?;
    let info = project.run_info(run)?;
    Ok(match info.status {
        Status::Stopped if cancelled => Exit::Cancelled,
        Status::Finished | Status::Stopped if info.passed_checker => Exit::Done,
        _ => Exit::NoAnswer,
    })
}

/// Returns the run, and whether it was cancelled.
fn in_foreground(project: &Project, scenario: &str, request: Request) -> Result<(RunId, bool)> {
    let (job, interrupt) = (Job::new(project, scenario, request)?, Interrupt::watch());
    let style = ProgressStyle::with_template("[{bar:24}] {percent:>3} % {elapsed:>4} {wide_msg}");
    let bar = ProgressBar::new(1000).with_style(style.unwrap_or(ProgressStyle::default_bar()).progress_chars("=> "));
    let run = job.run(project, |_| {
        interrupt.is_raised().then(|| job.control.cancel());
        let progress = job.control.progress();
        bar.set_position((progress.fraction * 1000.0) as u64);
        bar.set_message(crate::words::printable(&progress.message));
    });
    bar.finish_and_clear();
    Ok((run?, job.control.is_cancelled()))
}

/// Returns whether the run can go ahead. A model that is too big to solve here is only written.
fn write_model(project: &Project, scenario: &str, request: &Request, path: &Path, output: &Output) -> Result<bool> {
    let study = Study::new(&Input::new(&project.tables(&project.scenario(scenario)?)?)?, &request.parse()?)?;
    let setting = Setting::new(&study)?;
    let model = setting.model()?;
    let text = match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "lp" => model.lp_text(),
        Some(extension) if extension == "mps" => model.mps_text(),
        _ => {
            return Err(Error::with_help(
                format!("{} is no model file", path.display()),
                "end its name with .lp or .mps",
            ));
        }
    };
    crate::files::replace(path, text.as_bytes())?;
    let (columns, rows) = (model.columns.len(), model.rows.len());
    output.aside(
        "note",
        &format!(
            "wrote {} with {columns} columns and {rows} rows; its optimum is the most extra trains",
            path.display()
        ),
    );
    let Some(too_big) = (study.options.method == Method::Milp).then(|| setting.check_size_for_milp().err()).flatten()
    else {
        return Ok(true);
    };
    output.aside("note", &format!("nothing was solved: {}", too_big.problems[0].message));
    output.result(serde_json::json!({"model": path.to_string_lossy(), "columns": columns, "rows": rows}), Vec::new);
    Ok(false)
}

pub fn demo(file: Option<PathBuf>, globals: &Globals, output: &Output) -> Result<Exit> {
    let file = file.map_or_else(|| demo::home().map(|home| home.join("demo.railcap")), Ok)?;
    let project = demo::project(&file)?;
    let request = Request::new(Engine::Saturation, &[])?;
    let first = project.scenarios()?.remove(0).name;
    let earlier = project.runs()?.into_iter().rfind(|run| {
        (&run.request, &run.scenario, run.status, run.out_of_date) == (&request, &first, Status::Finished, false)
    });
    let run = earlier.map_or_else(|| in_foreground(&project, &first, request).map(|(run, _)| run), |run| Ok(run.id))?;
    if crate::tui::has_terminal() && !output.json {
        drop(project);
        crate::tui::workbench(&file, globals.access(), Some(&first))?;
    } else {
        super::runs::outcome(&project, run, output)?;
        output.aside(
            "note",
            &format!("the example's times, tracks and capacities are assumed; the project is {}", file.display()),
        );
    }
    Ok(Exit::Done)
}
