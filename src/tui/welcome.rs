//! The first screen where no project is named: a new one, an import, the demo, or a recent one.

use super::browser::Browser;
use super::dialog::Dialog;
use super::draw::theme::Theme;
use super::form::{Field, Form};
use super::moves::Move;
use super::terminal::Tty;
use super::worker::TICK;
use super::{draw, keys, recent};
use crate::page::document::OneTable;
use crate::page::table::{Table, row};
use crate::{Project, Result};
use crossterm::event::{Event, KeyCode};
use std::path::PathBuf;
use std::sync::Arc;

pub enum Start {
    /// Each of these two has been made, and is empty.
    Line(PathBuf),
    Import(PathBuf),
    Demo,
    Open(PathBuf),
}

/// Asks for a file's name, and makes the project.
fn new_project(start: fn(PathBuf) -> Start) -> Dialog<Option<Start>> {
    let mut names = (1..).map(|nth| if nth == 1 { "study.railcap".into() } else { format!("study-{nth}.railcap") });
    let name: String = names.find(|name| std::fs::symlink_metadata(name).is_err()).unwrap_or_default();
    let field = Field::text("file", &name, "One file holds the network, its scenarios and every run");
    let submit = move |form: &Form, chosen: &mut Option<Start>| {
        *chosen = Some(start(Project::create(form.path()?)?.path().into()));
        Ok(())
    };
    Dialog::Form(Form::new("A new project", vec![field]), Box::new(submit))
}

/// None if the user quits.
pub fn choose() -> Result<Option<Start>> {
    let recent = recent::list();
    let starts = [
        row!["New project", "type in a line's stations, and learn how many trains fit"],
        row!["Import a file", "tables, a workbook, a GTFS feed or a Netzgrafik file"],
        row!["Demo", "a single-track line, with a result on every screen"],
    ];
    let projects = recent.iter().map(|path| {
        let folder = path.parent().unwrap_or(path).display();
        row![
            path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            format!("open it again, from {folder}")
        ]
    });
    let table = Table::new("Start", &["", ""], starts.into_iter().chain(projects));
    let mut browser = Browser::new(Arc::new(OneTable("railcap: how many more trains fit on a railway?".into(), table)));
    let (sender, events) = std::sync::mpsc::channel();
    let mut screen = Tty::enter(move |event| sender.send(event).is_ok())?;
    let theme = Theme::from_environment();
    let mut dialog: Option<Dialog<Option<Start>>> = None;
    let mut chosen = None;
    while chosen.is_none()
        && screen.draw(|frame| draw::frame::alone(frame, &mut browser, dialog.as_mut(), theme)).is_ok()
    {
        let mut waits = std::iter::repeat_with(|| events.recv_timeout(TICK)).take_while(|_| !screen.is_gone());
        let key = match waits.find_map(Result::ok) {
            Some(Event::Key(key)) => key,
            Some(_) => continue,
            None => break,
        };
        if let Some(open) = dialog.take() {
            dialog = open.on_key(key, &mut chosen);
            continue;
        }
        match (keys::plain(key), browser.selected().map_or(0, |(at, _)| at)) {
            (KeyCode::Enter, 0) | (KeyCode::Char('n'), _) => dialog = Some(new_project(Start::Line)),
            (KeyCode::Enter, 1) | (KeyCode::Char('i'), _) => dialog = Some(new_project(Start::Import)),
            (KeyCode::Enter, 2) | (KeyCode::Char('d'), _) => chosen = Some(Start::Demo),
            (KeyCode::Enter, at) => chosen = Some(Start::Open(recent[at - 3].clone())),
            (KeyCode::Char('q'), _) => break,
            (key, _) => Move::of(key).into_iter().for_each(|movement| browser.navigate(movement)),
        }
    }
    Ok(chosen)
}
