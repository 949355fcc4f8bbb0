//! A comparison or the like, over whichever screen opened it.

use super::run_keys;
use super::screen::Screen;
use crate::page::document::Document;
use crate::tui::browser::Browser;
use crate::tui::keys::Key;
use crate::tui::workbench::Workbench;
use crate::tui::{start_run, sweeps};
use crate::{RunId, SweepId};
use crossterm::event::KeyCode;
use std::sync::Arc;

pub struct Overlay {
    browser: Browser,
    runs: Vec<RunId>,
    pub sweep: Option<SweepId>,
}

impl Overlay {
    pub fn new(document: Arc<dyn Document>, runs: Vec<RunId>) -> Self {
        Self { browser: Browser::new(document), runs, sweep: None }
    }

    pub fn of_sweep(document: Arc<dyn Document>, sweep: SweepId) -> Self {
        Self { sweep: Some(sweep), ..Self::new(document, Vec::new()) }
    }
}

impl Screen for Overlay {
    fn browser(&mut self) -> &mut Browser {
        &mut self.browser
    }

    fn keys(&self) -> Vec<Key> {
        if self.sweep.is_some() {
            sweeps::KEYS.into()
        } else if self.runs.is_empty() {
            Vec::new()
        } else {
            [&[start_run::RUN], run_keys::RESULT_KEYS, run_keys::RECORD_KEYS].concat()
        }
    }

    fn on_key(&mut self, key: KeyCode, bench: &mut Workbench) -> bool {
        if let Some(sweep) = self.sweep {
            return sweeps::on_key(key, sweep, bench);
        }
        let Some(run) = self.run_in_view() else { return false };
        if key == KeyCode::Char('r') {
            bench.ask(
                move |project| project.run_info(run),
                |bench, run| start_run::open_form(bench, run.method, &run.options, false),
            );
            return true;
        }
        run_keys::on_record(key, run, self.runs.clone(), bench)
            || run_keys::on_result(key, run, &mut self.browser, bench)
    }

    fn run_in_view(&self) -> Option<RunId> {
        self.runs.last().copied()
    }
}
