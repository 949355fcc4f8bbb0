//! The projects that were opened last.

use super::browser::Browser;
use super::draw::theme::Theme;
use super::moves::Move;
use super::terminal::Tty;
use super::worker::TICK;
use super::{draw, keys};
use crate::Result;
use crate::home::home;
use crate::page::document::OneTable;
use crate::page::table::{Table, row};
use crossterm::event::{Event, KeyCode};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const REMEMBERED: usize = 20;

fn list_file() -> Option<PathBuf> {
    home().ok().map(|home| home.join("recent.txt"))
}

pub fn list() -> Vec<PathBuf> {
    let text = list_file().and_then(|file| std::fs::read_to_string(file).ok()).unwrap_or_default();
    text.lines().map(PathBuf::from).filter(|path| path.is_file()).collect()
}

/// The list is a convenience, so a home that cannot be written is no error.
pub fn remember(project: &Path) {
    let Some((project, file)) = project.canonicalize().ok().zip(list_file()) else { return };
    let _turn = file.parent().and_then(crate::files::lock_folder);
    let others = list().into_iter().filter(|other| *other != project);
    let lines: String = [project.clone()]
        .into_iter()
        .chain(others)
        .take(REMEMBERED)
        .map(|path| format!("{}\n", path.display()))
        .collect();
    crate::files::replace(&file, lines.as_bytes()).ok();
}

pub fn choose() -> Result<Option<PathBuf>> {
    let projects = list();
    let rows = projects.iter().map(|path| {
        let part = |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().into_owned();
        row![part(path.file_name()), part(path.parent().map(Path::as_os_str))]
    });
    let table = Table::new("Recent projects", &["project", "folder"], rows);
    let mut browser = Browser::new(Arc::new(OneTable("Enter opens a project, and q quits.".into(), table)));
    let (sender, events) = std::sync::mpsc::channel();
    let mut screen = Tty::enter(move |event| sender.send(event).is_ok())?;
    let theme = Theme::from_environment();
    while screen.draw(|frame| draw::frame::alone(frame, &mut browser, theme)).is_ok() {
        let mut waits = std::iter::repeat_with(|| events.recv_timeout(TICK)).take_while(|_| !screen.is_gone());
        let key = match waits.find_map(Result::ok) {
            Some(Event::Key(key)) => keys::plain(key),
            Some(_) => continue,
            None => break,
        };
        match (key, Move::of(key)) {
            (KeyCode::Enter, _) => return Ok(browser.selected().map(|(at, _)| projects[at].clone())),
            (KeyCode::Char('q'), _) => break,
            (_, Some(movement)) => browser.navigate(movement),
            (_, None) => {}
        }
    }
    Ok(None)
}
