//! The scenario's tables, to edit, and its map and timetable.

use super::editor::Editor;
use super::screen::{Screen, hints_of};
use crate::tui::browser::Browser;
use crate::tui::keys::{self, Key};
use crate::tui::moves::Move;
use crate::tui::workbench::{Event, Workbench};
use crate::tui::{start_run, sweeps};
use crate::{Edit, METHODS, RowChoice, Undo};
use crossterm::event::KeyCode;

const KEYS: &[Key] = &[
    Key::new("e", "edit the cell, or that column of the marked rows (Enter too)").hinted("edit").writing(),
    Key::new("N", "add a line from its stations' names, km posts and loops").hinted("line").writing(),
    Key::new("S", "add a scheduled service").hinted("service").writing(),
    Key::new("n", "add a route for extra trains").hinted("route").writing(),
    Key::new("uU", "undo and redo an edit").shown_as("u U").hinted("undo").writing(),
    keys::MARK,
    Key::new("E", "edit the column in every row that the filter shows").writing(),
    Key::new("R", "change every section along a route, such as its tracks").writing(),
    Key::new("a", "add a row below this one").hinted("add").writing(),
    Key::new("A", "add a row to any table, also one that is still empty").writing(),
    Key::new("d", "remove the row, or the marked ones").hinted("remove").writing(),
    sweeps::START,
    Key::new("b", "show who changed the row, and when"),
    Key::new("r", "work out the line capacities").writing(),
];

pub struct NetworkScreen {
    browser: Browser,
    undo: Vec<Undo>,
    redo: Vec<Undo>,
    /// The row that is being added. The cursor goes there, so that the next one follows it.
    added: Option<usize>,
}

impl NetworkScreen {
    pub fn new() -> Self {
        Self { browser: Browser::saying("Reading…"), undo: Vec::new(), redo: Vec::new(), added: None }
    }
}

impl Screen for NetworkScreen {
    fn browser(&mut self) -> &mut Browser {
        &mut self.browser
    }

    fn keys(&self) -> Vec<Key> {
        KEYS.into()
    }

    fn hints(&self) -> Vec<String> {
        hints_of(if self.browser.table().is_some() { KEYS } else { &KEYS[1..5] })
    }

    fn on_key(&mut self, key: KeyCode, bench: &mut Workbench) -> bool {
        use KeyCode::Char;
        let Some((seen, view)) = bench.input.clone() else { return false };
        let row = self.browser.selected().map(|(row, _)| row);
        let table = view.table_at(self.browser.focus.tab);
        let editor = Editor { seen, view };
        let pane = self.browser.panes.first().cloned().unwrap_or_default();
        let chosen = |row: usize| if pane.marked.is_empty() { vec![row] } else { pane.marked.clone() };
        match (key, table, row) {
            (Char('e') | KeyCode::Enter, Some(table), Some(row)) if !bench.read_only => {
                editor.cell_form(table, chosen(row), pane.column, bench)
            }
            (Char('E'), Some(table), Some(_)) => editor.cell_form(table, self.browser.shown_rows(), pane.column, bench),
            (Char(' '), Some(_), Some(row)) => {
                keys::toggle(&mut self.browser.panes[0].marked, row);
                self.browser.navigate(Move::Down);
            }
            (Char('b'), Some(table), Some(row)) => bench.show_history(editor.view.input_row(table, row), None),
            (Char('a'), Some(table), _) => editor.row_form(table, Some(row.map_or(0, |row| row + 1)), bench),
            (Char('W'), Some(table), Some(row)) => {
                let cell = editor.view.vary_text(table, row, pane.column);
                start_run::choose_method(bench, move |bench, method| sweeps::open_form(bench, method, &cell));
            }
            (Char('A'), ..) => editor.choose_table(bench),
            (Char('d'), Some(table), Some(row)) => {
                editor.store(Edit::remove(table.name, RowChoice::Several(chosen(row))), bench)
            }
            (Char('N'), ..) => editor.line_form(bench),
            (Char('S'), ..) => editor.service_form(bench),
            (Char('n'), ..) => editor.extra_route_form(bench),
            (Char('R'), ..) => editor.along_form(bench),
            (Char('u'), ..) => take_back(self.undo.last(), "undo", Event::Undone, bench),
            (Char('U'), ..) => take_back(self.redo.last(), "redo", Event::Redone, bench),
            (Char('r'), ..) => {
                if let Some(&method) = METHODS.iter().find(|method| method.about().screen.is_none()) {
                    start_run::open_form(bench, method, &[], false);
                }
            }
            _ => return false,
        }
        true
    }

    fn on_event(&mut self, event: &Event, bench: &mut Workbench) {
        match event {
            Event::InputRead(view) => {
                self.browser.update(view.clone());
                for pane in &mut self.browser.panes {
                    pane.marked.clear();
                }
                if let Some(row) = self.added.take() {
                    self.browser.select(row);
                }
            }
            Event::RowAdded(row) => self.added = Some(*row),
            Event::AddALine => {
                if let Some((seen, view)) = bench.input.clone() {
                    Editor { seen, view }.line_form(bench);
                }
            }
            Event::ScenarioChosen => {
                self.undo.clear();
                self.redo.clear();
            }
            Event::Edited(undo) => {
                bench.status = format!("{} · u undoes", undo.description());
                self.undo.push(undo.clone());
                self.redo.clear();
            }
            Event::Undone(redo) => {
                self.undo.pop();
                self.redo.push(redo.clone());
            }
            Event::Redone(undo) => {
                self.redo.pop();
                self.undo.push(undo.clone());
            }
            _ => {}
        }
    }
}

fn take_back(last: Option<&Undo>, word: &'static str, done: fn(Undo) -> Event, bench: &mut Workbench) {
    let Some(last) = last.cloned() else {
        bench.status = format!("There is nothing to {word}");
        return;
    };
    bench.ask(
        move |project| project.undo(&last),
        move |bench, way_back| {
            bench.status = format!("{word}: {}", way_back.description());
            bench.emit(done(way_back));
        },
    );
}
