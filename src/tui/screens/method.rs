//! One method's screen: its latest run in the scenario in hand, or a run that was opened on purpose.

use super::run_keys;
use super::screen::{Screen, hints_of};
use crate::project::views::run::nothing_yet;
use crate::tui::browser::Browser;
use crate::tui::keys::Key;
use crate::tui::workbench::{Event, ScreenId, Workbench};
use crate::tui::{start_run, sweeps};
use crate::{MethodKind, RunId, RunInfo};
use crossterm::event::KeyCode;
use std::sync::Arc;

const DETACH: Key = Key::new("D", "start a detached run, which outlives this terminal").writing();

pub struct MethodScreen {
    method: MethodKind,
    browser: Browser,
    /// The run that it shows or is reading.
    shown: Option<RunInfo>,
    opened: Option<RunId>,
}

impl MethodScreen {
    pub fn new(method: MethodKind) -> Self {
        Self { method, browser: Browser::saying("Reading…"), shown: None, opened: None }
    }

    fn show_that_there_is_none(&mut self, is_under_way: bool, bench: &Workbench) {
        let tables = bench.input.as_ref().map(|(_, view)| view.tables.clone()).unwrap_or_default();
        let mut message = nothing_yet(self.method, &bench.scenario, &tables);
        if is_under_way {
            message.lines = vec!["A run is under way. Its result will appear here, and x cancels it.".into()];
        }
        self.browser = Browser::new(Arc::new(message));
        self.shown = None;
    }
}

impl Screen for MethodScreen {
    fn browser(&mut self) -> &mut Browser {
        &mut self.browser
    }

    fn keys(&self) -> Vec<Key> {
        [&[start_run::RUN, DETACH, sweeps::START], run_keys::RESULT_KEYS, run_keys::RECORD_KEYS].concat()
    }

    fn hints(&self) -> Vec<String> {
        let can_try = self.browser.document.brief().is_some_and(|brief| !brief.suggestions.is_empty());
        let keys = self.keys();
        let mut hints = hints_of(if self.shown.is_some() { &keys } else { &keys[..1] });
        if can_try {
            hints.insert(0, "t try".into());
        }
        hints
    }

    fn on_key(&mut self, key: KeyCode, bench: &mut Workbench) -> bool {
        match (key, self.run_in_view()) {
            (KeyCode::Char(letter @ ('r' | 'D')), _) => {
                let shown = self.shown.as_ref().map(|run| &run.options[..]).unwrap_or_default();
                start_run::open_form(bench, self.method, shown, letter == 'D');
            }
            (KeyCode::Char('W'), _) => sweeps::open_form(bench, self.method, ""),
            (KeyCode::Esc, _) => {
                if !self.browser.back() && self.opened.take().is_some() {
                    bench.emit(Event::GoTo(ScreenId::Runs));
                }
            }
            (_, Some(run)) => {
                return run_keys::on_record(key, run, vec![run], bench)
                    || run_keys::on_result(key, run, &mut self.browser, bench);
            }
            (_, None) => return false,
        }
        true
    }

    fn on_event(&mut self, event: &Event, bench: &mut Workbench) {
        match event {
            Event::ScenarioChosen => self.opened = None,
            Event::OpenRun(run, method) if *method == self.method => self.opened = Some(*run),
            Event::RunRead(method, view) if *method == self.method => self.browser.update(view.clone()),
            Event::RunEnded(run) if run.method == self.method => {
                if run.scenario == bench.scenario {
                    self.opened = None;
                } else if bench.marked_scenarios.is_empty() {
                    self.opened = Some(run.id);
                }
            }
            _ => {}
        }
    }

    fn follow(&mut self, bench: &mut Workbench) {
        let method = self.method;
        let listing = bench.listing.clone();
        let own: Vec<&RunInfo> =
            listing.infos().filter(|run| run.method == method && run.scenario == bench.scenario).collect();
        let latest = own.iter().copied().rfind(|run| run.progress.is_none());
        let Some(run) = self.opened.and_then(|run| listing.run(run)).or(latest) else {
            return self.show_that_there_is_none(!own.is_empty() || bench.jobs.has(method), bench);
        };
        let state = |run: &RunInfo| (run.id, run.status, run.out_of_date, run.scenario.clone());
        if self.shown.as_ref().map(state) == Some(state(run)) {
            return;
        }
        let id = run.id;
        if self.run_in_view() != Some(id) {
            self.browser = Browser::saying("Reading…");
        }
        self.shown = Some(run.clone());
        bench.ask(move |project| Ok(Event::RunRead(method, Arc::new(project.view(id)?))), Workbench::emit);
    }

    fn run_in_view(&self) -> Option<RunId> {
        self.shown.as_ref().map(|run| run.id)
    }
}
