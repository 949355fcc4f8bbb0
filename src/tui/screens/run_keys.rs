//! The keys that act on runs, on whichever screen they show.

use crate::tui::browser::Browser;
use crate::tui::dialog::Dialog;
use crate::tui::form::Field;
use crate::tui::keys::Key;
use crate::tui::moves::Move;
use crate::tui::start_run;
use crate::tui::workbench::{Event, ScreenId, Workbench};
use crate::{Access, Project, RunId, Verdict, VerifyOptions};
use crossterm::event::KeyCode;
use std::sync::Arc;

pub const RECORD_KEYS: &[Key] = &[
    Key::new("v", "verify the run against its stored input").hinted("verify"),
    Key::new("V", "verify, and also solve again and compare"),
    Key::new("w", "write an HTML report").hinted("report"),
];

pub const RESULT_KEYS: &[Key] = &[
    Key::new("t", "try what may help, in a copy of the scenario, and compare").writing(),
    Key::new("a", "list the assumptions and warnings").hinted("assumed"),
    Key::new("c", "compare this run with its original scenario's, or the one before").hinted("compare"),
    Key::new("p", "compress this run's timetable").writing(),
    Key::new("m", "sidings: make the chosen variant a scenario").writing(),
    Key::new("o", "show the original timetable or today's line, and back"),
];

/// Comparing, verifying and reporting. `chosen` are the runs to compare or report, and may be just `run`.
pub fn on_record(key: KeyCode, run: RunId, mut chosen: Vec<RunId>, bench: &mut Workbench) -> bool {
    chosen.sort();
    match key {
        KeyCode::Char('c') => compare(run, chosen, bench),
        KeyCode::Char('v') => verify(run, false, bench),
        KeyCode::Char('V') => verify(run, true, bench),
        KeyCode::Char('w') => report(chosen, bench),
        _ => return false,
    }
    true
}

/// The keys of a result that is open.
pub fn on_result(key: KeyCode, run: RunId, browser: &mut Browser, bench: &mut Workbench) -> bool {
    match key {
        KeyCode::Char('p') => bench.ask(
            move |project| project.compression_of(run),
            |bench, request| {
                bench.emit(Event::GoTo(ScreenId::Method(request.kind())));
                start_run::start(bench, request, bench.scenario.clone());
            },
        ),
        KeyCode::Char('m') => {
            let variant = browser.focus.chosen.clone();
            bench.ask(
                move |project| project.adopt_variant(run, variant.as_deref(), None),
                |bench, name| {
                    bench.switch_to(name);
                    bench.emit(Event::GoTo(ScreenId::Network));
                },
            );
        }
        KeyCode::Char('t') => try_suggestion(run, browser, bench),
        KeyCode::Char('a') => browser.go_to_tab("Notes"),
        KeyCode::Char('o') => browser.navigate(Move::Alternative),
        _ => return false,
    }
    true
}

fn try_suggestion(run: RunId, browser: &Browser, bench: &mut Workbench) {
    let suggestions = browser.document.brief().map(|brief| brief.suggestions.clone()).unwrap_or_default();
    if suggestions.is_empty() {
        bench.status = "This result suggests no change to try".into();
        return;
    }
    let names = suggestions.iter().map(|own| own.what.clone()).collect();
    let help = "It runs again on a copy of the scenario with this change, and compares the two";
    bench.form("Try a change", vec![Field::choice("with", names, "", help)], move |form, bench| {
        let Some(chosen) = suggestions.iter().find(|own| own.what == form.first()).cloned() else { return Ok(()) };
        let branch = move |project: &Project| {
            Ok((project.run_info(run)?.request()?, project.branch(run, &chosen.what, &chosen.edits)?))
        };
        bench.ask(branch, move |bench, (request, scenario)| {
            bench.switch_to(scenario.clone());
            start_run::start_then(bench, request, scenario, move |bench, tried| {
                compare(tried, vec![run, tried], bench)
            });
        });
        Ok(())
    });
}

fn compare(run: RunId, mut chosen: Vec<RunId>, bench: &mut Workbench) {
    if chosen.len() < 2 {
        chosen.extend(if chosen.contains(&run) { bench.listing.counterpart(run) } else { Some(run) });
        chosen.sort();
    }
    if chosen.len() < 2 {
        bench.status = "There is no other run of this method to compare with".into();
        return;
    }
    bench.ask(move |project| Ok(Event::ShowOver(Arc::new(project.comparison(&chosen)?), chosen)), Workbench::emit);
}

/// Solving again can take long, so this has a thread and a connection of its own.
fn verify(run: RunId, rerun: bool, bench: &mut Workbench) {
    bench.status = format!("Verifying run {run}…");
    let hand_in = bench.later(move |bench, verdict: Verdict| {
        if verdict.problems.is_empty() {
            bench.status = [vec![format!("Run {run} verified")], verdict.notes].concat().join("; ");
        } else {
            bench.dialog = Some(Dialog::notice(&verdict.headline(), verdict.problems));
        }
    });
    let file = bench.file.clone();
    std::thread::spawn(move || {
        let work =
            || Project::open(&file, Access::ReadOnly)?.verify(&VerifyOptions { run: Some(run), rerun, head: None });
        hand_in(crate::panics::caught(work).and_then(|verdict| verdict));
    });
}

fn report(runs: Vec<RunId>, bench: &mut Workbench) {
    let name = format!("run-{}.html", runs.iter().map(RunId::to_string).collect::<Vec<_>>().join("-"));
    crate::tui::report::open_form(bench, name, move |project, out| project.report(&runs, None, out));
}
