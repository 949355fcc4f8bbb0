//! Starting, opening and reporting sweeps.

use super::form::Field;
use super::jobs::Job;
use super::keys::Key;
use super::workbench::{Event, Workbench};
use crate::options::declare::Options;
use crate::{Error, MethodKind, Project, Request, RunOptions, SweepId};
use crossterm::event::KeyCode;
use std::sync::Arc;

pub const START: Key = Key::new("W", "sweep: run for each of some values of a cell or an option").writing();

pub const KEYS: &[Key] = &[
    Key::new("w", "write an HTML report").hinted("report"),
    Key::new("r", "run the points that are still missing").hinted("resume").writing(),
];

/// `start` is what the first field holds already.
pub fn open_form(bench: &mut Workbench, method: MethodKind, start: &str) {
    let help = "A cell and its values, as sections 9 10 capacity=8,9,10, or an option's, as hours=1..6";
    let mut fields = vec![
        Field::text("vary", start, help),
        Field::text("vary", "", "Another thing to vary, for every combination").called("And vary"),
    ];
    let given = bench.last_options.get(method.name()).cloned().unwrap_or_default();
    fields.extend(Field::of_options(&[method.options(), RunOptions::declarations()].concat(), &given));
    let scenario = bench.scenario.clone();
    bench.form(format!("Sweep {} on {scenario}", method.name()), fields, move |form, bench| {
        let mut options = form.values();
        let varied: Vec<String> = options.extract_if(.., |(name, _)| name == "vary").map(|(_, text)| text).collect();
        let request = Request::from_text(method, &options)?;
        let (_, view) = bench.input.as_ref().ok_or_else(|| Error::usage("the scenario has not been read yet"))?;
        view.try_sweep(&request, &varied)?;
        let scenario = scenario.clone();
        bench.ask(move |project| project.plan_sweep(&scenario, &request, &varied), resume);
        Ok(())
    });
    bench.keep_typed_text();
}

fn resume(bench: &mut Workbench, id: SweepId) {
    let ended = bench.later(move |bench, ()| open(bench, id));
    let start = move |project: &Project| {
        let sweep = project.sweep(id)?;
        Ok(Job::start(
            project.path().into(),
            sweep.method,
            sweep.scenario,
            move |project, watch| project.run_sweep(id, watch).map(drop),
            ended,
        ))
    };
    bench.ask(start, |bench, job| bench.jobs.0.push(job));
}

pub fn open(bench: &mut Workbench, id: SweepId) {
    bench.ask(move |project| Ok(Event::ShowSweep(Arc::new(project.sweep_view(id)?), id)), Workbench::emit);
}

pub fn on_key(key: KeyCode, id: SweepId, bench: &mut Workbench) -> bool {
    match key {
        KeyCode::Char('r') => resume(bench, id),
        KeyCode::Char('w') => super::report::open_form(bench, format!("sweep-{id}.html"), move |project, out| {
            project.report_sweep(id, out)
        }),
        _ => return false,
    }
    true
}
