//! A comparison or the like, over whichever screen opened it.

use super::run_keys;
use super::screen::Screen;
use crate::RunId;
use crate::page::document::Document;
use crate::tui::browser::Browser;
use crate::tui::keys::Key;
use crate::tui::start_run;
use crate::tui::workbench::Workbench;
use crossterm::event::KeyCode;
use std::sync::Arc;

pub struct Overlay {
    browser: Browser,
    runs: Vec<RunId>,
}

impl Overlay {
    pub fn new(document: Arc<dyn Document>, runs: Vec<RunId>) -> Self {
        Self { browser: Browser::new(document), runs }
    }
}

impl Screen for Overlay {
    fn browser(&mut self) -> &mut Browser {
        &mut self.browser
    }

    fn keys(&self) -> Vec<Key> {
        if self.runs.is_empty() {
            Vec::new()
        } else {
            [&[start_run::RUN], run_keys::RESULT_KEYS, run_keys::RECORD_KEYS].concat()
        }
    }

    fn on_key(&mut self, key: KeyCode, bench: &mut Workbench) -> bool {
        let Some(run) = self.run_in_view().and_then(|run| bench.listing.run(run)).cloned() else { return false };
        if key == KeyCode::Char('r') {
            start_run::open_form(bench, run.method, &run.options, false);
            return true;
        }
        run_keys::on_record(key, run.id, self.runs.clone(), bench)
            || run_keys::on_result(key, run.id, &mut self.browser, bench)
    }

    fn run_in_view(&self) -> Option<RunId> {
        self.runs.last().copied()
    }
}
