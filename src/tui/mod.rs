//! The workbench.

mod actions;
mod app;
mod browser;
mod dialogs;
mod draw;
mod form;
mod jobs;
mod keys;
pub mod recent;
mod terminal;
#[cfg(test)]
mod tests;
mod worker;

pub use self::terminal::has_terminal;

use self::app::{App, Message};
use self::terminal::Screen;
use crate::error::Result;
use crate::store::{Access, Project};
use std::path::Path;
use std::sync::mpsc::channel;
use std::time::Duration;

/// How often progress is shown, and a lost terminal noticed.
const TICK: Duration = Duration::from_millis(200);

pub fn workbench(file: &Path, access: Access, scenario: Option<&str>) -> Result<()> {
    let project = Project::open(file, access)?;
    recent::remember(file);
    let (sender, messages) = channel();
    let mut app = App::new(project, scenario, draw::Theme::from_environment(), sender.clone())?;
    let mut screen = Screen::enter(move |event| sender.send(Message::Input(event)).is_ok())?;
    let shown = crate::panics::caught(|| {
        let mut changed = true;
        while !app.quit && !screen.is_gone() {
            if std::mem::take(&mut changed) && screen.draw(|frame| draw::app(frame, &mut app)).is_err() {
                break;
            }
            for message in messages.recv_timeout(TICK).into_iter().chain(messages.try_iter()) {
                changed |= app.handle(message);
            }
            changed |= app.jobs.poll();
            app.clipboard.take().into_iter().for_each(|text| screen.copy(&text));
        }
    });
    drop(screen);
    app.shut_down();
    shown
}
