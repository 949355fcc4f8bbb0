//! Commands about sweeps.

use super::args::{self, Globals};
use super::flags::usage_error;
use super::method::{self, watched};
use super::output::{Exit, Output};
use crate::page::render::text;
use crate::slurm::{self, Submitted};
use crate::words::{count, shell_word, suggestion};
use crate::{Error, METHODS, Project, Request, Result, SweepId};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// The request in the words after `--`, and the scenario if they name one.
fn request(words: &[String]) -> Result<(Request, Option<String>)> {
    let (name, options) = words.split_first().ok_or_else(|| Error::usage("name a method after --"))?;
    let Some(&method) = METHODS.iter().find(|method| method.about().command == name || method.name() == name) else {
        return Err(Error::usage(format!("{name} is no method"))
            .help(suggestion(name, METHODS.iter().map(|method| method.about().command))));
    };
    let line = ["railcap", method.about().command, "FILE"].into_iter().chain(options.iter().map(String::as_str));
    let matches = args::command().try_get_matches_from(line).map_err(|error| usage_error(&error))?;
    let own = matches.subcommand().map_or(&matches, |(_, own)| own);
    if own.get_flag("detach") || own.try_contains_id("write-model").unwrap_or(false) {
        return Err(Error::usage("a sweep takes neither --detach nor --write-model")
            .help("a sweep that was interrupted resumes"));
    }
    Ok((method::request(method, own)?, own.get_one("scenario").cloned()))
}

pub fn sweep(asked: &args::Sweep, globals: &Globals, output: &Output) -> Result<Exit> {
    let project = globals.open(&asked.file)?;
    let id = match asked.resume {
        Some(id) => id,
        None => {
            let (request, scenario) = request(&asked.method)?;
            project.plan_sweep(scenario.as_deref().unwrap_or(globals.scenario()), &request, &asked.vary)?
        }
    };
    if asked.slurm {
        return submit(&project, id, &asked.sbatch, output).map(|()| Exit::Done);
    }
    let before = project.sweep(id)?.points.iter().filter(|point| point.run.is_some()).count();
    if before > 0 {
        output.aside("note", &format!("sweep {id} has {} from before, which are kept", count(before, "point")));
    }
    let sweep = watched(|watch| project.run_sweep(id, watch))?;
    show(&project, id, false, output)?;
    let Some(runs) = sweep.points.iter().map(|point| point.run).collect::<Option<Vec<_>>>() else {
        output.aside("note", "the sweep was interrupted. The same command goes on with it");
        return Ok(Exit::Cancelled);
    };
    for run in runs {
        if project.run_info(run)?.is_checked() {
            return Ok(Exit::Done);
        }
    }
    Ok(Exit::NoAnswer)
}

fn submit(project: &Project, id: SweepId, options: &[String], output: &Output) -> Result<()> {
    let Submitted { job, tasks, folder } = slurm::submit(project, id, options)?;
    let mut object = object(project, id)?;
    object["job"] = json!(job);
    object["tasks"] = json!(tasks);
    object["folder"] = json!(folder.to_string_lossy());
    let merge = format!(
        "`railcap merge {}` brings the results in from {}.",
        shell_word(&project.path().to_string_lossy()),
        folder.display()
    );
    output.result(object, || match job {
        Some(job) => vec![format!("Sweep {id} is Slurm job {job}, with {}.", count(tasks.len(), "task")), merge],
        None => vec![format!("Sweep {id} has no task left to run."), merge],
    });
    Ok(())
}

fn object(project: &Project, id: SweepId) -> Result<Value> {
    let sweep = project.sweep(id)?;
    let mut runs = Vec::new();
    for point in &sweep.points {
        let Some(run) = point.run else { continue };
        let mut object = project.run_object(run)?;
        object["values"] = sweep.varied.iter().cloned().zip(point.values.iter().map(|value| json!(value))).collect();
        runs.push(object);
    }
    Ok(
        json!({"sweep": id.to_string(), "engine": sweep.method.name(), "scenario": sweep.scenario, "varied": sweep.varied, "points": sweep.points.len(), "runs": runs}),
    )
}

pub fn show(project: &Project, id: SweepId, all: bool, output: &Output) -> Result<()> {
    const USUAL_ROWS: usize = 100;
    if output.json {
        output.result(object(project, id)?, Vec::new);
        return Ok(());
    }
    let view = project.sweep_view(id)?;
    output.lines(text::opening(&view));
    output.lines(
        [String::new()].into_iter().chain(text::table(&view.table(), if all { usize::MAX } else { USUAL_ROWS })),
    );
    Ok(())
}

pub fn task(folder: &Path, task: u32) -> Result<Exit> {
    Ok(if watched(|watch| Project::run_task(folder, task, watch))? { Exit::Done } else { Exit::Cancelled })
}

pub fn merge(project: &Project, sources: &[PathBuf], output: &Output) -> Result<Exit> {
    let merged = project.merge(sources)?;
    for refusal in &merged.refused {
        output.aside("error", &format!("left out {refusal}"));
    }
    let sweeps: Vec<Value> =
        merged.missing.iter().map(|(id, tasks)| json!({"sweep": id.to_string(), "missing": tasks})).collect();
    let missing: Vec<&u32> = merged.missing.values().flatten().collect();
    let object = json!({"merged": merged.runs, "known": merged.known, "refused": merged.refused, "missing": missing, "sweeps": sweeps});
    let file = shell_word(&project.path().to_string_lossy());
    let state = |(id, tasks): (&SweepId, &Vec<u32>)| match tasks.len() {
        0 => format!("Sweep {id} is complete. `railcap show {file} {id}` shows it."),
        missing => format!(
            "Sweep {id} is missing {}: {}. If Slurm no longer has them, `railcap sweep {file} --resume {id} --slurm` submits them again.",
            count(missing, "task"),
            slurm::ranges(tasks)
        ),
    };
    let headline = format!("Merged {}; the project had {} already.", count(merged.runs, "run"), merged.known);
    output.result(object, || [headline].into_iter().chain(merged.missing.iter().map(state)).collect());
    Ok(if merged.refused.is_empty() { Exit::Done } else { Exit::NoAnswer })
}
