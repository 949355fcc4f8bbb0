//! Starting and cancelling runs.

use super::form::Field;
use super::jobs::Job;
use super::keys::Key;
use super::workbench::{Event, Workbench};
use crate::options::declare::Options;
use crate::words::list;
use crate::{METHODS, MethodKind, Request, RunId, RunInfo, RunOptions};

pub const RUN: Key = Key::new("r", "start a run, on the marked scenarios if there are any").hinted("run").writing();

/// The form starts from what it was last sent with, else from `shown`.
pub fn open_form(bench: &mut Workbench, method: MethodKind, shown: &[(String, String)], detached: bool) {
    let mut given = bench.last_options.get(method.name()).map_or(shown, Vec::as_slice).to_vec();
    given.retain(|(flag, _)| flag != "note" && flag != "run");
    let mut fields = Field::of_options(&[method.options(), RunOptions::declarations()].concat(), &given);
    fields.push(
        Field::switch("detach", detached, "Run in a process of its own, which outlives this terminal")
            .called("Keep running if I leave"),
    );
    if let Some(last) = fields.last_mut() {
        last.folded = !detached;
    }
    let scenarios =
        if bench.marked_scenarios.is_empty() { vec![bench.scenario.clone()] } else { bench.marked_scenarios.clone() };
    bench.form(format!("{} Scenario {}", method.question(), list(&scenarios)), fields, move |form, bench| {
        let mut options = form.values();
        let detached = options.extract_if(.., |(name, _)| name == "detach").count() > 0;
        let request = Request::from_text(method, &options)?;
        bench.last_options.insert(method.name(), request.written().to_vec());
        for scenario in &scenarios {
            let start = if detached { start_detached } else { start };
            start(bench, request.clone(), scenario.clone());
        }
        Ok(())
    });
}

pub fn choose_method(bench: &mut Workbench, then: impl Fn(&mut Workbench, MethodKind) + 'static) {
    let names = METHODS.iter().map(|method| method.name().into()).collect();
    bench.form(
        "Run which method?",
        vec![Field::choice("method", names, "", "Left and right choose")],
        move |form, bench| {
            if let Some(&method) = METHODS.iter().find(|method| method.name() == form.first()) {
                then(bench, method);
            }
            Ok(())
        },
    );
}

pub fn start(bench: &mut Workbench, request: Request, scenario: String) {
    start_then(bench, request, scenario, |_, _| {});
}

pub fn start_then(
    bench: &mut Workbench,
    request: Request,
    scenario: String,
    then: impl FnOnce(&mut Workbench, RunId) + Send + 'static,
) {
    let ended = bench.later(|bench, run| {
        bench.ask(move |project| project.run_info(run), announce);
        then(bench, run);
    });
    bench.ask(
        move |project| {
            let name = scenario.clone();
            let method = request.kind();
            Ok(Job::start(
                project.path().into(),
                method,
                scenario,
                move |project, watch| Ok(project.run_with(&name, &request, watch)?.run),
                ended,
            ))
        },
        |bench, job| bench.jobs.0.push(job),
    );
}

fn start_detached(bench: &mut Workbench, request: Request, scenario: String) {
    bench.ask(
        move |project| crate::detach::start(project.path(), &scenario, &request),
        |bench, run| bench.status = format!("Run {run} is under way in a process of its own"),
    );
}

fn announce(bench: &mut Workbench, run: RunInfo) {
    let listed = bench.listing.runs.iter().find(|(other, answer)| other.id == run.id && !answer.is_empty());
    let answer = listed.map_or(&run.reason, |(_, answer)| answer);
    bench.status = format!("Run {} on {} {}: {answer}", run.id, run.scenario, run.status.word());
    bench.emit(Event::RunEnded(Box::new(run)));
}

/// The run in view if it is running, else this workbench's jobs, else the one job of somebody else's.
pub fn cancel(bench: &mut Workbench, in_view: Option<RunId>, method: Option<MethodKind>) {
    let listing = bench.listing.clone();
    let running: Vec<&RunInfo> = listing.running().collect();
    match (running.iter().find(|run| Some(run.id) == in_view), &running[..]) {
        (Some(run), _) => cancel_run(bench, run.id),
        _ if !bench.jobs.0.is_empty() => {
            bench.jobs.cancel(method);
            bench.status = "Cancelling; the best result so far is kept".into();
        }
        (None, &[&RunInfo { id, ref user, .. }]) => {
            bench.confirm(format!("Cancel run {id}, which {user} started?"), move |bench| cancel_run(bench, id))
        }
        (None, []) => bench.status = "No job is running".into(),
        (None, _) => bench.status = "Several jobs are running: choose one on the Runs screen".into(),
    }
}

fn cancel_run(bench: &mut Workbench, run: RunId) {
    bench.ask(move |project| project.cancel(run), move |bench, ()| bench.status = format!("Asked run {run} to stop"));
}
