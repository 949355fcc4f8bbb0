//! Commands about stored runs.

use super::args::{Show, Subject};
use super::output::{Exit, Output};
use crate::page::document::{Document, Focus};
use crate::page::panels::Panel;
use crate::page::render::text;
use crate::page::table::{Cell, Table};
use crate::project::views::history::{Listing, run_table, sweep_table};
use crate::words::count;
use crate::{Chain, Error, Project, Result, RunId, Status, VerifyOptions};
use serde_json::{Value, json};
use std::path::Path;
use std::time::{Duration, Instant};

const BRIEF_ROWS: usize = 12;
const USUAL_ROWS: usize = 40;

/// What a method's command prints.
pub fn outcome(project: &Project, run: RunId, output: &Output) -> Result<()> {
    let info = project.run_info(run)?;
    for note in &project.notes(run)? {
        output.aside(note.kind.word(), &note.text);
    }
    if info.status != Status::Finished {
        output.aside(info.status.word(), &info.reason);
    }
    if output.json {
        output.result(project.run_object(run)?, Vec::new);
        return Ok(());
    }
    let view = project.view(run)?;
    output.lines(text::opening(&view));
    for tab in view.leading_tabs() {
        output.lines(text::page(&view.page(&Focus::tab(tab)), BRIEF_ROWS));
    }
    output.lines([String::new(), format!("`railcap show {} {run}` has the rest.", project.path().display())]);
    Ok(())
}

pub fn list(project: &Project, scenario: Option<&str>, output: &Output) -> Result<()> {
    let mut listing = project.listing(&Listing::default())?;
    listing.runs.retain(|(run, _)| scenario.is_none_or(|name| run.scenario == name));
    while project.examine_next(&mut listing)? {}
    let objects = listing
        .runs
        .iter()
        .filter(|_| output.json)
        .map(|(run, _)| project.run_object(run.id))
        .collect::<Result<Vec<_>>>()?;
    listing.sweeps.retain(|sweep| scenario.is_none_or(|name| sweep.scenario.name == name));
    let sweeps = listing.sweeps.iter().map(|own| json!({"sweep": own.id.to_string(), "engine": own.method.name(), "scenario": own.scenario.name, "varied": own.varied, "done": own.done}));
    output.result(json!({ "runs": objects, "sweeps": sweeps.collect::<Vec<_>>() }), || {
        let sweeps = (!listing.sweeps.is_empty()).then(|| text::table(&sweep_table(&listing), usize::MAX));
        [text::table(&run_table(&listing.into(), &[]), usize::MAX), sweeps.unwrap_or_default()].concat()
    });
    Ok(())
}

fn every_page(document: &dyn Document, step: Option<usize>, all: bool) -> Vec<String> {
    let page =
        |tab| text::page(&document.page(&Focus { step, ..Focus::tab(tab) }), if all { usize::MAX } else { USUAL_ROWS });
    text::opening(document).into_iter().chain((0..document.tabs().len()).flat_map(page)).collect()
}

pub fn show(project: &Project, run: RunId, show: &Show, output: &Output) -> Result<()> {
    if output.json && show.iteration.is_none() {
        output.result(project.run_object(run)?, Vec::new);
        return Ok(());
    }
    let view = project.view(run)?;
    let stepped = || (0..view.tabs().len()).filter_map(|tab| Some((tab, view.steps(tab)?)));
    let last = stepped().map(|(_, steps)| steps.last).max();
    if show.iteration > last {
        let help = last.map_or("this run has none".into(), |last| format!("its last is {last}"));
        return Err(
            Error::not_found(format!("run {} has no iteration {}", run, show.iteration.unwrap_or(0))).help(help)
        );
    }
    let mut object = project.run_object(run)?;
    let pages: Vec<_> = stepped()
        .filter(|_| output.json)
        .map(|(tab, _)| view.page(&Focus { step: show.iteration, ..Focus::tab(tab) }))
        .collect();
    let tables = pages
        .iter()
        .flat_map(|page| page.panels())
        .filter_map(|panel| if let Panel::Table(table) = panel { Some(table) } else { None });
    object["tables"] = tables.map(table_object).collect();
    output.result(object, || every_page(&view, show.iteration, show.all));
    Ok(())
}

fn table_object(table: &Table) -> Value {
    let value = |cell: &Cell| match cell {
        Cell::Number(text, value) if !text.contains([' ', ':']) => json!(value),
        other => json!(Some(other.text()).filter(|text| !text.is_empty())),
    };
    json!({"title": table.title, "columns": table.columns, "rows": table.rows().map(|row| row.cells.iter().map(value).collect()).collect::<Vec<Value>>()})
}

/// Waits a little for the job to stop, so that what is printed is its end.
pub fn cancel(project: &Project, run: RunId, output: &Output) -> Result<()> {
    project.cancel(run)?;
    let asked = Instant::now();
    while project.status(run)? == Status::Running && asked.elapsed() < Duration::from_secs(10) {
        std::thread::sleep(Duration::from_millis(100));
    }
    let info = project.run_info(run)?;
    let state = if info.status == Status::Running {
        "has been asked to stop".into()
    } else {
        format!("is {}: {}", info.status.word(), info.reason)
    };
    output.result(project.run_object(run)?, || vec![format!("Run {run} {state}")]);
    Ok(())
}

pub fn compare(project: &Project, runs: &[RunId], all: bool, output: &Output) -> Result<()> {
    let comparison = project.comparison(runs)?;
    let input = |(run, difference): &(u32, _)| {
        let mut object = json!(difference);
        object["run"] = json!(run);
        object
    };
    let object = json!({
        "runs": runs.iter().map(|&run| project.run_object(run)).collect::<Result<Vec<_>>>()?,
        "inputs": comparison.inputs.iter().map(input).collect::<Vec<_>>(),
        "options": table_object(&comparison.options),
        "results": comparison.results.iter().map(table_object).collect::<Vec<_>>(),
    });
    output.result(object, || every_page(&comparison, None, all));
    Ok(())
}

pub fn verify(project: &Project, options: &VerifyOptions, output: &Output) -> Result<Exit> {
    let verdict = project.verify(options)?;
    for note in &verdict.notes {
        output.aside("note", note);
    }
    let object = json!({
        "ok": verdict.problems.is_empty(),
        "problems": verdict.problems,
        "runs": verdict.runs,
        "head": verdict.chain.head,
        "sealed_from": verdict.chain.sealed_from,
    });
    output.result(object, || [verdict.problems.clone(), about(&verdict.chain), vec![verdict.headline()]].concat());
    Ok(if verdict.problems.is_empty() { Exit::Done } else { Exit::NoAnswer })
}

fn about(chain: &Chain) -> Vec<String> {
    let Some(head) = &chain.head else {
        return vec!["This file has no chain yet. It gets one when it is first opened for writing.".into()];
    };
    let migrated = chain.sealed_from.iter().map(|time| {
        format!(
            "The seal holds from {time}, when the file was migrated. Edits before then are sealed as they were found."
        )
    });
    migrated.chain([format!("Chain head, after {}: {head}", count(chain.links, "link"))]).collect()
}

pub fn report(
    project: &Project,
    subjects: &[Subject],
    figure: Option<&str>,
    out: &Path,
    output: &Output,
) -> Result<()> {
    let runs: Vec<RunId> =
        subjects.iter().filter_map(|subject| if let Subject::Run(run) = subject { Some(*run) } else { None }).collect();
    let about = match subjects {
        [Subject::Sweep(id)] => project.report_sweep(*id, out).map(|()| format!("sweep {id}"))?,
        _ if runs.len() == subjects.len() => project.report(&runs, figure, out).map(|()| count(runs.len(), "run"))?,
        _ => return Err(Error::usage("a sweep has a report of its own").help("name runs, or one sweep")),
    };
    output.result(json!({"path": out.to_string_lossy()}), || vec![format!("Wrote {} for {about}", out.display())]);
    Ok(())
}
