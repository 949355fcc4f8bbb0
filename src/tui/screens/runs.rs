//! The list of runs and edits.

use super::run_keys;
use super::screen::Screen;
use crate::project::views::history::RunList;
use crate::tui::browser::Browser;
use crate::tui::keys::{self, Key};
use crate::tui::moves::Move;
use crate::tui::workbench::{Event, Workbench};
use crate::{RunId, RunInfo};
use crossterm::event::KeyCode;
use std::sync::Arc;

pub struct RunsScreen {
    browser: Browser,
    marked: Vec<RunId>,
}

impl RunsScreen {
    pub fn new() -> Self {
        Self { browser: Browser::saying("Reading…"), marked: Vec::new() }
    }
}

impl Screen for RunsScreen {
    fn browser(&mut self) -> &mut Browser {
        &mut self.browser
    }

    fn keys(&self) -> Vec<Key> {
        const OWN: &[Key] = &[
            Key::new("", "open the run").shown_as("Enter").hinted("open"),
            keys::MARK,
            Key::new("c", "compare the marked runs").hinted("compare"),
        ];
        [OWN, run_keys::RECORD_KEYS].concat()
    }

    fn on_key(&mut self, key: KeyCode, bench: &mut Workbench) -> bool {
        let Some(&RunInfo { id, method, .. }) = self.run_in_view().and_then(|run| bench.listing.run(run)) else {
            return false;
        };
        match key {
            KeyCode::Enter => bench.emit(Event::OpenRun(id, method)),
            KeyCode::Char(' ') => {
                keys::toggle(&mut self.marked, id);
                self.browser.navigate(Move::Down);
            }
            _ => {
                let chosen = if self.marked.is_empty() { vec![id] } else { self.marked.clone() };
                return run_keys::on_record(key, id, chosen, bench);
            }
        }
        true
    }

    fn follow(&mut self, bench: &mut Workbench) {
        self.browser.update(Arc::new(RunList { listing: bench.listing.clone(), marked: self.marked.clone() }));
    }

    fn run_in_view(&self) -> Option<RunId> {
        self.browser.selected_key()?.parse().ok().map(RunId)
    }
}
