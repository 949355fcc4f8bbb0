//! The scenario's tables, to edit, and its map and timetable.

use super::screen::{Screen, hints_of};
use crate::options::declare::Options;
use crate::project::views::network::NetworkView;
use crate::tui::browser::Browser;
use crate::tui::form::Field;
use crate::tui::keys::Key;
use crate::tui::start_run;
use crate::tui::workbench::{Event, Workbench};
use crate::{Edit, METHODS, Result, RouteOptions, RowChoice, Scenario, TableSpec, Undo, table_named};
use crossterm::event::KeyCode;
use std::sync::Arc;

const KEYS: &[Key] = &[
    Key::new("e", "edit the cell (Enter too)").hinted("edit").writing(),
    Key::new("a", "add a row").hinted("add").writing(),
    Key::new("A", "add a row to any table, also one that is still empty").writing(),
    Key::new("d", "remove the row").hinted("remove").writing(),
    Key::new("uU", "undo and redo an edit").shown_as("u U").hinted("undo").writing(),
    Key::new("n", "add a new route on the shortest path").writing(),
    Key::new("r", "work out the line capacities").writing(),
];

/// With more rows than this, validating an edit would hold up the screen.
const MOST_ROWS_TO_TRY: usize = 20_000;

pub struct NetworkScreen {
    browser: Browser,
    undo: Vec<Undo>,
    redo: Vec<Undo>,
}

impl NetworkScreen {
    pub fn new() -> Self {
        Self { browser: Browser::saying("Reading…"), undo: Vec::new(), redo: Vec::new() }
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
        if self.browser.table().is_some() { hints_of(KEYS) } else { Vec::new() }
    }

    fn on_key(&mut self, key: KeyCode, bench: &mut Workbench) -> bool {
        use KeyCode::Char;
        let Some((seen, view)) = bench.input.clone() else { return false };
        let row = self.browser.selected().map(|(row, _)| row);
        let table = view.table_at(self.browser.focus.tab);
        let editor = Editor { seen, view };
        match (key, table, row) {
            (Char('e') | KeyCode::Enter, Some(table), Some(row)) if !bench.read_only => {
                let column = self.browser.panes.first().map_or(0, |pane| pane.column);
                editor.cell_form(table, row, column, bench);
            }
            (Char('a'), Some(table), _) => editor.row_form(table, Some(row.map_or(0, |row| row + 1)), bench),
            (Char('A'), ..) => editor.choose_table(bench),
            (Char('d'), Some(table), Some(row)) => editor.store(Edit::remove(table.name, RowChoice::At(row)), bench),
            (Char('n'), ..) => editor.route_form(bench),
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
            Event::InputRead(view) => self.browser.update(view.clone()),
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

/// The scenario as it was on screen when a form opened. The edit is refused if somebody changes it meanwhile.
#[derive(Clone)]
struct Editor {
    seen: Scenario,
    view: Arc<NetworkView>,
}

impl Editor {
    fn cell_form(self, table: &'static TableSpec, row: usize, column: usize, bench: &mut Workbench) {
        let (title, text) = self.view.cell(table, row, column);
        let column = &table.columns[column];
        bench.form(title, vec![Field::text(column.name, &text, &column.help())], move |form, bench| {
            self.submit(Edit::set(table.name, RowChoice::At(row), &[(column.name, form.first())]), bench)
        });
    }

    fn row_form(self, table: &'static TableSpec, at: Option<usize>, bench: &mut Workbench) {
        let fields = table.columns.iter().map(|column| Field::text(column.name, "", &column.help())).collect();
        bench.form(format!("Add a row to {}", table.name), fields, move |form, bench| {
            self.submit(Edit::add(table.name, at, &form.values()), bench)
        });
    }

    fn choose_table(self, bench: &mut Workbench) {
        let names = crate::TABLES.iter().map(|table| table.name.into()).collect();
        bench.form(
            "Add a row to which table?",
            vec![Field::choice("table", names, "", "Left and right choose")],
            move |form, bench| {
                self.clone().row_form(table_named(&form.first())?, None, bench);
                Ok(())
            },
        );
    }

    fn route_form(self, bench: &mut Workbench) {
        let fields = Field::of_options(&RouteOptions::declarations(), &[]);
        bench.form("Add an extra route on the shortest path", fields, move |form, bench| {
            let options: RouteOptions = form.options()?;
            self.view.tables.with_route(&options)?;
            let seen = self.seen.clone();
            bench.ask(move |project| Ok(Event::Edited(project.add_route(&seen, &options)?.0.undo)), Workbench::emit);
            Ok(())
        });
    }

    /// A fault shows in the form, so that nothing typed is lost.
    fn submit(&self, edit: Edit, bench: &mut Workbench) -> Result<()> {
        if self.view.tables.row_count() < MOST_ROWS_TO_TRY {
            self.view.tables.edited(&edit)?;
        }
        self.store(edit, bench);
        Ok(())
    }

    fn store(&self, edit: Edit, bench: &mut Workbench) {
        let seen = self.seen.clone();
        bench.ask(move |project| Ok(Event::Edited(project.edit(&seen, &edit)?.undo)), Workbench::emit);
    }
}
