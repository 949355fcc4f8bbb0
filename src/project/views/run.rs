//! Any run: its method's view, with the record of how it was made.

use crate::control::Status;
use crate::error::Result;
use crate::methods::common::fact_to_check::FactToCheck;
use crate::methods::method::MethodKind;
use crate::methods::notes::Note;
use crate::methods::outcome::Figure;
use crate::page::brief::Brief;
use crate::page::document::{Document, Focus, Measures, Message, Steps};
use crate::page::panels::{Page, Panel};
use crate::page::table::{Detail, Table, row};
use crate::project::run::{Run, RunInfo};
use crate::railway::Railway;
use crate::tables::table::Tables;

pub struct RunView {
    pub info: RunInfo,
    pub notes: Vec<Note>,
    pub scenario_note: String,
    pub tables: Tables,
    pub main: Option<Figure>,
    brief: Brief,
    facts: Vec<FactToCheck>,
    /// None if the run has no result to show.
    results: Option<Box<dyn Document>>,
}

impl RunView {
    pub fn new(mut run: Run) -> Result<Self> {
        if let Some(fault) = run.info.alteration() {
            run.notes.insert(0, Note::warning(format!("do not rely on this run: {fault}. `railcap verify` lists all")));
        }
        let facts = run.results.all()?;
        let main = (run.info.method.answer)(&run.results)?.main;
        let results = match run.results.is_empty() {
            true => None,
            false => run.info.as_it_ran()?.method.view(&Railway::new(&run.tables)?, &run.results)?,
        };
        Ok(Self {
            brief: super::brief::of(&run, results.as_deref(), &facts, main),
            main,
            info: run.info,
            notes: run.notes,
            scenario_note: run.scenario_note,
            tables: run.tables,
            facts,
            results,
        })
    }

    /// The answer alone, or why there is none.
    pub fn finding(&self) -> String {
        let has_ended = matches!(self.info.status, Status::Infeasible | Status::Stopped);
        match (&self.results, &self.info.progress) {
            (Some(results), _) if self.info.passed_checker || !has_ended => results.headline(),
            (_, Some(progress)) => progress.message.clone(),
            _ => self.info.reason.clone(),
        }
    }

    pub fn record(&self) -> Table {
        let info = &self.info;
        let checked = match info.alteration() {
            Some(fault) => format!("no, it was altered: {fault}"),
            None if info.is_checked() => "yes, by the independent checker".into(),
            None => "no".into(),
        };
        let rows = [
            row!["status", format!("{}: {}", info.status.word(), info.reason)],
            row!["checked", checked],
            row!["scenario", format!("{}{}", info.scenario, if info.out_of_date { " (changed since)" } else { "" })],
            row!["input hash", &info.input_hash[..info.input_hash.len().min(16)]],
            row!["by", format!("{} on {}", info.user, info.host)],
            row!["started", &info.started],
            row!["took", format!("{:.2} s, of which the method {:.2} s", info.elapsed_s, info.engine_s)],
            row!["seed, threads", format!("{}, {}", info.seed, info.threads)],
            row!["railcap", &info.version],
        ];
        Table::new("Record", &["", ""], rows)
    }

    /// The facts most worth checking, if there are any.
    pub fn facts(&self) -> Option<Page> {
        (!self.facts.is_empty()).then(|| super::facts::page(&self.facts, &self.info))
    }

    pub fn options(&self) -> Table {
        Table::new("Options", &["option", "value"], self.info.options.iter().map(|(name, value)| row![name, value]))
    }

    pub fn result_tabs(&self) -> Vec<String> {
        let mut tabs = self.results.as_ref().map(|results| results.tabs()).unwrap_or_default();
        if !self.facts.is_empty() {
            tabs.push("To check".into());
        }
        tabs
    }

    /// The tabs that a command prints when its run ends.
    pub fn leading_tabs(&self) -> Vec<usize> {
        let mut tabs = self.results.as_ref().map(|results| results.leading_tabs()).unwrap_or_default();
        if !self.facts.is_empty() {
            tabs.insert(tabs.len().min(1), self.result_tabs().len() - 1);
        }
        tabs
    }

    fn results_on(&self, tab: usize) -> Option<&dyn Document> {
        self.results.as_deref().filter(|results| tab < results.tabs().len())
    }
}

impl Document for RunView {
    fn brief(&self) -> Option<&Brief> {
        Some(&self.brief)
    }

    fn badge(&self) -> Option<String> {
        let info = &self.info;
        let state = match info.status {
            _ if info.alteration().is_some() => "ALTERED",
            _ if info.out_of_date => "out of date",
            Status::Finished if info.is_checked() => "checked ✓",
            status => status.word(),
        };
        Some(format!("Run {} · {state}", info.id))
    }

    fn report_tabs(&self) -> Vec<usize> {
        self.results.as_ref().map(|results| results.report_tabs()).unwrap_or_default()
    }

    fn headline(&self) -> String {
        let info = &self.info;
        let status = (info.status != Status::Finished).then(|| info.status.word().into());
        let parts = [
            Some(format!("Run {}", info.id)),
            info.alteration().map(|_| "ALTERED since it was stored".into()),
            info.out_of_date.then(|| "out of date".into()),
            status,
            Some(self.finding()),
            info.is_checked().then(|| "checked ✓".into()),
        ];
        parts.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" · ")
    }

    fn tabs(&self) -> Vec<String> {
        [self.result_tabs(), vec![format!("Notes ({})", self.notes.len()), "Record".into()]].concat()
    }

    fn page(&self, focus: &Focus) -> Page {
        if let Some(results) = self.results_on(focus.tab) {
            return results.page(focus);
        }
        if focus.tab < self.result_tabs().len() {
            return super::facts::page(&self.facts, &self.info);
        }
        if focus.tab > self.result_tabs().len() {
            return Page::of(self.record()).beside(self.options());
        }
        let ending = format!("{}: {}", self.info.status.word(), self.info.reason);
        let notes = self.notes.iter().map(|note| format!("{}: {}", note.kind.word(), note.text));
        Page::of(Panel::text("Assumptions and warnings", [ending].into_iter().chain(notes).collect()))
    }

    fn steps(&self, tab: usize) -> Option<Steps> {
        self.results_on(tab)?.steps(tab)
    }

    fn opens(&self, focus: &Focus) -> Option<Detail> {
        self.results_on(focus.tab)?.opens(focus)
    }

    fn hint(&self, tab: usize) -> Option<&'static str> {
        self.results_on(tab)?.hint(tab)
    }

    fn measures(&self) -> Vec<Measures> {
        self.results.as_ref().map(|results| results.measures()).unwrap_or_default()
    }
}

/// What a method's screen says before its first run.
pub fn nothing_yet(method: MethodKind, scenario: &str, tables: &Tables) -> Message {
    let lines = match method.lacking(tables) {
        None => vec![format!("Scenario {scenario} has no run of this kind yet. Press r to start one.")],
        Some(lacking) => vec![
            format!("Scenario {scenario} lacks {lacking}."),
            "On screen 1, N adds a line and n a route. i imports a file, and 8 chooses another scenario.".into(),
        ],
    };
    Message { headline: method.question().into(), lines }
}
