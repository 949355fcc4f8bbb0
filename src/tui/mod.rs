//! The workbench.

mod app;
mod browser;
pub mod dialog;
mod draw;
mod form;
pub mod import;
mod jobs;
mod keys;
pub mod moves;
pub mod pane;
pub mod recent;
pub mod report;
pub mod screens;
pub mod start_run;
pub mod sweeps;
mod terminal;
#[cfg(test)]
mod tests;
pub mod tour;
pub mod welcome;
pub mod workbench;
mod worker;

pub use self::terminal::has_terminal;

use self::app::App;
use self::draw::theme::Theme;
use self::terminal::Tty;
use self::tour::Tour;
use self::welcome::Start;
use self::workbench::{Event, Message, ScreenId, Workbench};
use self::worker::TICK;
use crate::home::demo_file;
use crate::{Access, METHODS, Project, Result};
use std::path::Path;
use std::sync::mpsc::channel;

pub fn workbench(file: &Path, access: Access, scenario: Option<&str>) -> Result<()> {
    open(file, access, scenario, |_| {})
}

/// With no project named.
pub fn welcome(access: Access) -> Result<()> {
    match welcome::choose()? {
        Some(Start::Line(file)) => open(&file, access, None, |app| app.bench.emit(Event::AddALine)),
        Some(Start::Import(file)) => open(&file, access, None, |app| import::open_form(&mut app.bench)),
        Some(Start::Open(file)) => workbench(&file, access, None),
        Some(Start::Demo) => {
            let file = demo_file()?;
            Project::demo(&file)?.run_demo()?;
            demo(&file, access)
        }
        None => Ok(()),
    }
}

/// Opens a demo project on its line, and starts the tour.
pub fn demo(file: &Path, access: Access) -> Result<()> {
    let has_line = Project::open(file, access)?.scenario(Project::DEMO_LINE).is_ok();
    open(file, access, has_line.then_some(Project::DEMO_LINE), |app| {
        app.bench.emit(Event::GoTo(ScreenId::Method(METHODS[0])));
        app.tour = Tour::start();
    })
}

fn open(file: &Path, access: Access, scenario: Option<&str>, prepare: impl FnOnce(&mut App)) -> Result<()> {
    let project = Project::open(file, access)?;
    recent::remember(file);
    let (sender, messages) = channel();
    let mut app = App::new(Workbench::new(project, scenario, sender.clone())?);
    prepare(&mut app);
    let theme = Theme::from_environment();
    let mut screen = Tty::enter(move |event| sender.send(Message::Input(event)).is_ok())?;
    let shown = crate::panics::caught(|| {
        let mut changed = true;
        while !app.bench.quit && !screen.is_gone() {
            if std::mem::take(&mut changed) && screen.draw(|frame| draw::frame::app(frame, &mut app, theme)).is_err() {
                break;
            }
            for message in messages.recv_timeout(TICK).into_iter().chain(messages.try_iter()) {
                changed |= app.handle(message);
            }
            changed |= app.bench.jobs.poll();
            if let Some(text) = app.clipboard.take() {
                screen.copy(&text);
            }
        }
    });
    drop(screen);
    app.bench.shut_down();
    shown
}
