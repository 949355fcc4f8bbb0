//! The lists of a project: runs, scenarios and edits.

use crate::control::Status;
use crate::ids::RunId;
use crate::page::document::{Document, Focus};
use crate::page::panels::Page;
use crate::page::table::{Cell, Detail, Table, row};
use crate::project::run::{RunInfo, Seal};
use crate::project::store::scenarios::{COPIED, LogEntry, Scenario};
use crate::project::store::sweeps::StoredSweep;
use crate::project::sweep::plan::Plan;
use crate::words::count;
use std::sync::Arc;

/// What a project holds, without its tables and results.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Listing {
    pub scenarios: Vec<Scenario>,
    /// Each run with its answer in brief.
    pub runs: Vec<(RunInfo, String)>,
    pub edits: Vec<LogEntry>,
    /// Their runs are not among `runs`.
    pub sweeps: Vec<StoredSweep>,
}

impl Listing {
    pub fn infos(&self) -> impl DoubleEndedIterator<Item = &RunInfo> + Clone {
        self.runs.iter().map(|(run, _)| run)
    }

    pub fn run(&self, id: RunId) -> Option<&RunInfo> {
        self.infos().find(|run| run.id == id)
    }

    pub fn scenario(&self, name: &str) -> Option<&Scenario> {
        self.scenarios.iter().find(|scenario| scenario.name == name)
    }

    pub fn running(&self) -> impl Iterator<Item = &RunInfo> {
        self.infos().filter(|run| run.status == Status::Running)
    }

    pub fn next_to_examine(&self) -> Option<usize> {
        self.runs.iter().rposition(|(run, _)| run.seal == Seal::Unexamined && run.status != Status::Running)
    }

    /// The run that one is most likely to be compared with: the latest of the scenario that its own was copied from,
    /// else the first scenario's, else the one before.
    pub fn counterpart(&self, id: RunId) -> Option<RunId> {
        let run = self.run(id)?;
        let others = self.infos().filter(|other| other.method == run.method && other.id != id && other.passed_checker);
        let origin = self
            .edits
            .iter()
            .filter(|edit| edit.scenario == run.scenario)
            .find_map(|edit| edit.description.strip_prefix(COPIED));
        let base = origin
            .and_then(|name| self.scenario(name))
            .or(self.scenarios.first())
            .filter(|base| base.name != run.scenario);
        let in_base = others.clone().rfind(|other| base.is_some_and(|base| base.name == other.scenario));
        let before = others.clone().rfind(|other| other.id < id);
        in_base.or(before).or(others.clone().next()).map(|other| other.id)
    }
}

fn tick(marked: bool) -> &'static str {
    if marked { "*" } else { "" }
}

pub fn minute(time: &str) -> String {
    time.chars().take(16).map(|c| if c == 'T' { ' ' } else { c }).collect()
}

/// Newest first.
pub fn run_table(listing: &Arc<Listing>, marked: &[RunId]) -> Table {
    let listing = listing.clone();
    let marked = marked.to_vec();
    let columns = ["run", "engine", "scenario", "status", "answer", "started, UTC", "user", "options", "note"];
    Table::lazy("Runs", &columns, listing.runs.len(), move |at| {
        let (run, answer) = &listing.runs[listing.runs.len() - 1 - at];
        let progress =
            run.progress.as_ref().map(|progress| format!(" {:.0} %", progress.fraction * 100.0)).unwrap_or_default();
        let altered = if run.alteration().is_some() { "ALTERED, " } else { "" };
        let status =
            format!("{altered}{}{progress}{}", run.status.word(), if run.out_of_date { ", out of date" } else { "" });
        let id = Cell::Number(format!("{}{}", tick(marked.contains(&run.id)), run.id), run.id.0.into());
        row![
            id,
            run.method.name(),
            &run.scenario,
            status,
            answer,
            minute(&run.started),
            &run.user,
            run.brief_options(),
            &run.note
        ]
        .key(run.id)
    })
}

/// Newest first.
pub fn sweep_table(listing: &Listing) -> Table {
    let rows = listing.sweeps.iter().rev().map(|sweep| {
        let points = Plan::of(sweep).map_or(0, |plan| plan.points());
        let done = format!("{} of {points}{}", sweep.done, if sweep.out_of_date { ", out of date" } else { "" });
        let row = row![
            sweep.id.to_string(),
            sweep.method.name(),
            &sweep.scenario.name,
            done,
            sweep.varied.join("; "),
            minute(&sweep.started),
            &sweep.user
        ];
        row.key(sweep.id).link(Detail::Sweep(sweep.id))
    });
    Table::new("Sweeps", &["sweep", "method", "scenario", "points run", "varied", "started, UTC", "user"], rows)
}

pub fn scenario_table(listing: &Listing, current: &str, marked: &[String]) -> Table {
    let rows = listing.scenarios.iter().map(|scenario| {
        let runs = listing.runs.iter().filter(|(run, _)| run.scenario == scenario.name).count();
        let name = format!("{}{}", tick(marked.contains(&scenario.name)), scenario.name);
        let hash: String = scenario.input_hash.chars().take(8).collect();
        row![name, runs, hash, &scenario.note].key(&scenario.name).strong(scenario.name == current)
    });
    Table::new("Scenarios", &["scenario", "runs", "input", "note"], rows)
}

pub fn edit_table(listing: &Arc<Listing>) -> Table {
    let listing = listing.clone();
    Table::lazy("Edits", &["time, UTC", "user", "scenario", "change"], listing.edits.len(), move |at| {
        let edit = &listing.edits[listing.edits.len() - 1 - at];
        row![minute(&edit.time), &edit.user, &edit.scenario, &edit.description]
    })
}

pub struct RunList {
    pub listing: Arc<Listing>,
    pub marked: Vec<RunId>,
}

impl Document for RunList {
    fn headline(&self) -> String {
        match (self.listing.runs.len(), self.marked.len()) {
            (runs, 0) if !self.listing.sweeps.is_empty() => {
                format!("{} · {}", count(runs, "run"), count(self.listing.sweeps.len(), "sweep"))
            }
            (0, _) => "There are no runs yet. Go to a method's screen, 2 to 6, and press r.".into(),
            (runs, 0) => count(runs, "run"),
            (runs, marked) => format!("{} · {marked} marked", count(runs, "run")),
        }
    }

    fn tabs(&self) -> Vec<String> {
        ["Runs", "Edits"]
            .into_iter()
            .chain((!self.listing.sweeps.is_empty()).then_some("Sweeps"))
            .map(String::from)
            .collect()
    }

    fn page(&self, focus: &Focus) -> Page {
        if focus.tab == 2 {
            return Page::of(sweep_table(&self.listing));
        }
        if focus.tab == 1 {
            return Page::of(edit_table(&self.listing));
        }
        let runs = &self.listing.runs;
        let chosen = runs.iter().find(|(run, _)| focus.chosen == Some(run.id.to_string())).or(runs.last());
        let caption = chosen.map(|(run, _)| {
            let why = run.progress.as_ref().map_or(&run.reason, |progress| &progress.message);
            let hash: String = run.input_hash.chars().take(8).collect();
            let who = format!("{} on {}, {}", run.user, run.host, minute(&run.started));
            let options = run.brief_options();
            let options = if options.is_empty() { "default options" } else { &options };
            format!("{who} · input {hash} · {options} · seed {} · railcap {} · {why}", run.seed, run.version)
        });
        Page { caption, ..Page::of(run_table(&self.listing, &self.marked)) }
    }
}

pub struct ScenarioList {
    pub listing: Arc<Listing>,
    pub current: String,
    pub marked: Vec<String>,
}

impl Document for ScenarioList {
    fn headline(&self) -> String {
        let marked = if self.marked.is_empty() {
            String::new()
        } else {
            format!(" · a run goes to the {} marked", self.marked.len())
        };
        format!("{} · working in {}{marked}", count(self.listing.scenarios.len(), "scenario"), self.current)
    }

    fn tabs(&self) -> Vec<String> {
        vec!["Scenarios".into()]
    }

    fn page(&self, _: &Focus) -> Page {
        Page::of(scenario_table(&self.listing, &self.current, &self.marked)).below(edit_table(&self.listing))
    }
}
