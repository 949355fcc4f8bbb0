//! The list of scenarios.

use super::screen::Screen;
use crate::page::document::OneTable;
use crate::project::views::compare::difference_table;
use crate::project::views::history::ScenarioList;
use crate::tui::browser::Browser;
use crate::tui::form::Field;
use crate::tui::keys::{self, Key};
use crate::tui::moves::Move;
use crate::tui::start_run;
use crate::tui::workbench::{Event, ScreenId, Workbench};
use crate::words::count;
use crate::{Project, Scenario};
use crossterm::event::KeyCode;
use std::sync::Arc;

const KEYS: &[Key] = &[
    Key::new("", "work in the scenario").shown_as("Enter").hinted("open"),
    start_run::RUN,
    keys::MARK,
    Key::new("N", "make an empty scenario and work in it").hinted("new").writing(),
    Key::new("c", "copy the scenario and work in the copy").hinted("copy").writing(),
    Key::new("n", "rename the scenario").hinted("rename").writing(),
    Key::new("a", "annotate the scenario").hinted("note").writing(),
    Key::new("d", "delete the scenario; its runs stay").hinted("delete").writing(),
    Key::new("=", "show how it differs from the one that you work in"),
];

pub struct ScenariosScreen {
    browser: Browser,
}

impl ScenariosScreen {
    pub fn new() -> Self {
        Self { browser: Browser::saying("Reading…") }
    }
}

impl Screen for ScenariosScreen {
    fn browser(&mut self) -> &mut Browser {
        &mut self.browser
    }

    fn keys(&self) -> Vec<Key> {
        KEYS.into()
    }

    fn on_key(&mut self, key: KeyCode, bench: &mut Workbench) -> bool {
        if key == KeyCode::Char('r') {
            start_run::choose_method(bench, |bench, method| start_run::open_form(bench, method, &[], false));
            return true;
        }
        let selected = self.browser.selected_key().and_then(|name| bench.listing.scenario(&name).cloned());
        let Some(Scenario { name, note, .. }) = selected else { return false };
        match key {
            KeyCode::Enter => bench.switch_to(name),
            KeyCode::Char(' ') => {
                keys::toggle(&mut bench.marked_scenarios, name);
                self.browser.navigate(Move::Down);
            }
            KeyCode::Char('N') => add(bench),
            KeyCode::Char('c') => copy(name, bench),
            KeyCode::Char('n') => rename(name, bench),
            KeyCode::Char('a') => annotate(name, &note, bench),
            KeyCode::Char('d') => bench.confirm(format!("Delete scenario {name}? Its runs stay."), |bench| {
                bench.ask(move |project| project.delete_scenario(&name), |_, ()| {})
            }),
            KeyCode::Char('=') => show_differences(name, bench),
            _ => return false,
        }
        true
    }

    fn on_event(&mut self, event: &Event, bench: &mut Workbench) {
        if let Event::ScenarioChosen = event {
            self.browser.focus.chosen = Some(bench.scenario.clone());
        }
    }

    fn follow(&mut self, bench: &mut Workbench) {
        let list = ScenarioList {
            listing: bench.listing.clone(),
            current: bench.scenario.clone(),
            marked: bench.marked_scenarios.clone(),
        };
        self.browser.update(Arc::new(list));
    }
}

fn add(bench: &mut Workbench) {
    bench.form("An empty scenario", vec![Field::text("name", "", "Its name")], |form, bench| {
        let name = form.required()?;
        bench.ask(
            move |project| project.add_scenario(&name).map(|()| name),
            |bench, name| {
                bench.switch_to(name);
                bench.emit(Event::GoTo(ScreenId::Network));
            },
        );
        Ok(())
    });
}

fn copy(from: String, bench: &mut Workbench) {
    bench.form(format!("Copy {from}"), vec![Field::text("name", "", "The copy's name")], move |form, bench| {
        let from = from.clone();
        let to = form.required()?;
        bench.ask(move |project| project.copy_scenario(&from, &to).map(|()| to), Workbench::switch_to);
        Ok(())
    });
}

fn rename(from: String, bench: &mut Workbench) {
    bench.form(format!("Rename {from}"), vec![Field::text("name", &from, "Its runs follow it")], move |form, bench| {
        let from = from.clone();
        let to = form.required()?;
        let is_current = from == bench.scenario;
        bench.ask(
            move |project| project.rename_scenario(&from, &to).map(|()| to),
            move |bench, name| {
                if is_current {
                    bench.switch_to(name);
                }
            },
        );
        Ok(())
    });
}

fn annotate(name: String, note: &str, bench: &mut Workbench) {
    bench.form(format!("Note on {name}"), vec![Field::text("note", note, "Reports show it")], move |form, bench| {
        let name = name.clone();
        let note = form.first();
        bench.ask(move |project| project.annotate_scenario(&name, &note), |_, ()| {});
        Ok(())
    });
}

fn show_differences(name: String, bench: &mut Workbench) {
    let current = bench.scenario.clone();
    let work = move |project: &Project| {
        let found = project.differences(&current, &name)?;
        let headline = format!("{} between {current} and {name}", count(found.len(), "difference"));
        let table = difference_table("Differences".into(), &current, &name, &found);
        Ok(Event::ShowOver(Arc::new(OneTable(headline, table)), Vec::new()))
    };
    bench.ask(work, Workbench::emit);
}
