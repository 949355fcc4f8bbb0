//! What the workbench asks of a screen.

use crate::RunId;
use crate::tui::browser::Browser;
use crate::tui::keys::Key;
use crate::tui::workbench::{Event, Workbench};
use crossterm::event::KeyCode;

pub trait Screen {
    fn browser(&mut self) -> &mut Browser;

    /// Its own keys. Those that move about in a document are the browser's.
    fn keys(&self) -> Vec<Key>;

    /// Returns whether the key was its own.
    fn on_key(&mut self, key: KeyCode, bench: &mut Workbench) -> bool;

    /// It hears these even while another screen is in view.
    fn on_event(&mut self, _event: &Event, _bench: &mut Workbench) {}

    /// Brings it up to date with the project, while it is in view.
    fn follow(&mut self, _bench: &mut Workbench) {}

    /// The run that a key would act on.
    fn run_in_view(&self) -> Option<RunId> {
        None
    }

    /// What the hint bar says of its keys just now.
    fn hints(&self) -> Vec<String> {
        hints_of(&self.keys())
    }
}

pub fn hints_of(keys: &[Key]) -> Vec<String> {
    keys.iter().filter(|key| !key.hint.is_empty()).map(|key| format!("{} {}", key.label, key.hint)).collect()
}
