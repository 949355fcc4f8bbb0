//! Any run: its engine's view, with the record of how it was made.

use super::page::{Page, Panel, Table, row};
use super::{Document, Focus, Measures, Message, Steps, saturation};
use crate::error::Result;
use crate::model::input::Input;
use crate::model::options::Engine;
use crate::model::results::Results;
use crate::model::results::facts::FactToCheck;
use crate::model::run::{Note, Run, RunInfo, Status};
use serde_json::{Value, json};

/// A run's answer in brief.
pub struct Answer {
    pub text: String,
    /// The engine's keys of the JSON run object. They are null until there is a result.
    pub figures: Value,
}

/// The result tables that `answer` reads.
pub fn is_summary(table: &str) -> bool {
    table.ends_with("_summary")
        || ["line_capacity_sections", "mfd_curve", "sidings_variants", "saturation_remedies", "facts_to_check"]
            .contains(&table)
}

pub fn answer(engine: Engine, results: &Results) -> Result<Answer> {
    match engine {
        Engine::Compression => super::compression::answer(results),
        Engine::LineCapacity => super::line_capacity::answer(results),
        Engine::Flow => super::flow::answer(results),
        Engine::Mfd => super::mfd::answer(results),
        Engine::Sidings => super::sidings::answer(results),
        Engine::Saturation => saturation::answer(results),
    }
}

/// The run object that scripts rely on.
pub fn object(info: &RunInfo, results: &Results, notes: &[Note]) -> Result<Value> {
    let mut object = json!({
        "run": info.id.0,
        "engine": info.request.engine.word(),
        "scenario": info.scenario,
        "status": info.status.word(),
        "checked": info.is_checked(),
    "altered": info.alteration(),
        "elapsed_s": info.elapsed_s,
    });
    let record = json!({
        "reason": info.reason,
        "notes": notes.iter().map(|note| json!({"kind": note.kind.word(), "text": note.text})).collect::<Vec<_>>(),
        "facts_to_check": super::facts::objects(&results.all()?, info),
        "note": info.note,
        "options": info.request.options.iter().map(|(name, value)| (name.clone(), json!(value))).collect::<serde_json::Map<_, _>>(),
        "seed": info.seed,
        "threads": info.threads,
        "input_hash": info.input_hash,
        "out_of_date": info.out_of_date,
        "version": info.version,
        "user": info.user,
        "host": info.host,
        "started": info.started,
        "engine_s": info.engine_s,
        "progress": info.progress.as_ref().map(|progress| progress.fraction),
    });
    for (key, value) in
        [answer(info.request.engine, results)?.figures, record].iter().filter_map(Value::as_object).flatten()
    {
        object[key] = value.clone();
    }
    Ok(object)
}

pub struct RunView {
    pub info: RunInfo,
    pub notes: Vec<Note>,
    pub scenario_note: String,
    pub tables: crate::model::tables::Tables,
    facts: Vec<FactToCheck>,
    /// None if the run has no result to show.
    results: Option<Box<dyn Document>>,
}

impl RunView {
    pub fn new(mut run: Run) -> Result<Self> {
        if let Some(fault) = run.info.alteration() {
            run.notes.insert(0, Note::warning(format!("do not rely on this run: {fault}. `railcap verify` lists all")));
        }
        let (request, results) = (&run.info.request, &run.results);
        let (input, facts) = (|| Input::new(&run.tables), results.all()?);
        let results: Option<Box<dyn Document>> = match request.engine {
            _ if results.is_empty() => None,
            Engine::Sidings => Some(Box::new(super::sidings::SidingsView::new(&input()?, &request.parse()?, results)?)),
            Engine::Mfd => Some(Box::new(super::mfd::MfdView::new(&input()?, &request.parse()?, results)?)),
            Engine::Flow => Some(Box::new(super::flow::FlowView::new(&input()?, &request.parse()?, results)?)),
            Engine::LineCapacity => {
                Some(Box::new(super::line_capacity::LineCapacityView::new(&input()?, &request.parse()?, results)?))
            }
            Engine::Compression => {
                Some(Box::new(super::compression::CompressionView::new(&input()?, &request.parse()?, results)?))
            }
            Engine::Saturation => {
                saturation::SaturationView::new(&input()?, &request.parse()?, results)?.map(|view| Box::new(view) as _)
            }
        };
        Ok(Self {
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
            row!["took", format!("{:.2} s, of which the engine {:.2} s", info.elapsed_s, info.engine_s)],
            row!["seed, threads", format!("{}, {}", info.seed, info.threads)],
            row!["railcap", &info.version],
        ];
        Table::new("Record", &["", ""], rows)
    }

    pub fn options(&self) -> Table {
        Table::new(
            "Options",
            &["option", "value"],
            self.info.request.options.iter().map(|(name, value)| row![name, value]),
        )
    }

    pub fn result_tabs(&self) -> Vec<String> {
        let mut tabs = self.results.as_ref().map(|results| results.tabs()).unwrap_or_default();
        tabs.extend((!self.facts.is_empty()).then(|| "To check".into()));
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

    fn opens(&self, focus: &Focus) -> Option<super::Detail> {
        self.results_on(focus.tab)?.opens(focus)
    }

    fn hint(&self, tab: usize) -> Option<&'static str> {
        self.results_on(tab)?.hint(tab)
    }

    fn measures(&self) -> Vec<Measures> {
        self.results.as_ref().map(|results| results.measures()).unwrap_or_default()
    }
}

/// What an engine's screen says before its first run.
pub fn nothing_yet(engine: Engine, scenario: &str, tables: &crate::model::tables::Tables) -> Message {
    let needs: &[&[&str]] = match engine {
        Engine::Compression => &[&["blocking"], &["timetable"]],
        Engine::LineCapacity => &[&["nodes", "sections", "routes"], &["timetable"]],
        Engine::Flow => &[&["nodes", "sections"]],
        Engine::Mfd => &[&["line_blocks"], &["routes", "route_stops"]],
        Engine::Sidings => &[&["nodes", "sections", "routes", "route_stops"]],
        Engine::Saturation => &[&["nodes", "sections", "routes", "route_stops"]],
    };
    let has = |name: &&str| tables.iter().any(|table| table.spec.name == *name);
    let missing = needs.iter().map(|set| set.iter().filter(|name| !has(name)).collect::<Vec<_>>());
    let lines = match missing.clone().any(|names| names.is_empty()) {
        true => vec![format!("Scenario {scenario} has no run of this kind yet. Press r to start one.")],
        false => vec![
            format!(
                "Scenario {scenario} lacks {}.",
                missing.map(crate::words::list).collect::<Vec<_>>().join(", or else ")
            ),
            "Press i to import a file, or 8 to choose another scenario.".into(),
        ],
    };
    Message { headline: engine.question().into(), lines }
}
