//! Forms, questions and notices: opening them, and what submitting them does.

use super::app::App;
use super::form::{Field, Form};
use crate::error::{Error, Result};
use crate::job::edit::{self, RowEdit};
use crate::job::{import, present};
use crate::model::options::import::{ImportOptions, RouteOptions};
use crate::model::options::{Engine, Request, usage_error};
use crate::model::run::RunId;
use crate::model::spec::{Column, Kind, TableSpec};
use crate::model::tables::Tables;
use crate::store::{Project, Scenario};
use crate::words::list;
use clap::{Args, FromArgMatches};
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use std::path::PathBuf;

pub enum Dialog {
    Form(Form, Purpose),
    Confirm(String, Purpose),
    Notice {
        title: String,
        lines: Vec<String>,
        top: usize,
    },
    /// The filter is being typed.
    Find,
}

#[derive(Clone)]
pub enum Purpose {
    Run(Engine),
    ChooseEngine,
    ChooseTable,
    Import,
    AddRoute,
    Edit { seen: Scenario, tables: Tables, spec: &'static TableSpec, row: usize, add: bool },
    CopyScenario(String),
    Rename(String),
    Annotate(String),
    Delete(String),
    Report(Vec<RunId>),
    Cancel(RunId),
    Quit,
}

impl Dialog {
    pub fn notice(title: &str, lines: Vec<String>) -> Self {
        Self::Notice { title: title.into(), lines, top: 0 }
    }
}

pub fn cell_field(column: &Column, value: &str) -> Field {
    let help = match column.kind {
        Kind::Text => "Text".into(),
        Kind::Whole(low, high) => format!("A whole number from {low} to {high}"),
        Kind::Number(..) => "A number".into(),
        Kind::Fraction => "A fraction of 1, or a percentage".into(),
        Kind::Frequency => "Trains an hour: a whole number, or 1/k".into(),
        Kind::Duration => "Minutes (2.5), or with units (90s)".into(),
        Kind::Clock => "HH:MM or HH:MM:SS".into(),
        Kind::Flag => "yes or no".into(),
        Kind::Keyword(words) => format!("One of {}", words.join(", ")),
    };
    Field::text(column.name, value, &help)
}

/// Reads a form that was made from a command's arguments.
fn parsed<T: Args + FromArgMatches>(values: &[(String, String)]) -> Result<T> {
    let command = T::augment_args(clap::Command::new("form")).no_binary_name(true);
    let word = |(name, value): &(String, String)| {
        let arg = command.get_arguments().find(|arg| arg.get_long().unwrap_or(arg.get_id().as_str()) == name)?;
        Some(if arg.is_positional() {
            value.clone()
        } else if arg.get_action().takes_values() {
            format!("--{name}={value}")
        } else {
            format!("--{name}")
        })
    };
    let words: Vec<String> = values.iter().filter_map(word).collect();
    command
        .clone()
        .try_get_matches_from(words)
        .and_then(|matches| T::from_arg_matches(&matches))
        .map_err(|error| usage_error(&error))
}

fn fields_of<T: Args>() -> Vec<Field> {
    Field::of_command(&T::augment_args(clap::Command::new("form")), &[])
}

/// No shell is there to expand a tilde.
fn path(text: &str) -> PathBuf {
    let home = text.strip_prefix("~/").zip(directories::BaseDirs::new());
    home.map_or(text.into(), |(rest, folders)| folders.home_dir().join(rest))
}

impl App {
    pub fn run_form(&mut self, engine: Engine, detached: bool) {
        let shown =
            self.shown[self.screen].as_ref().filter(|run| run.request.engine == engine).map(|run| &run.request.options);
        let mut given = self.last_options.get(&engine).or(shown).cloned().unwrap_or_default();
        given.retain(|(name, _)| name != "note" && name != "run");
        let mut fields = Field::of_command(&engine.command(), &given);
        fields.push(Field::switch("detach", detached, "Run in a process of its own, which outlives this terminal"));
        let targets =
            if self.marked_scenarios.is_empty() { self.scenario.clone() } else { list(&self.marked_scenarios) };
        self.form(format!("Run {} on {targets}", engine.word()), fields, Purpose::Run(engine));
    }

    pub fn row_form(&mut self, spec: &'static TableSpec, row: usize) {
        let Some((seen, view)) = self.network.clone() else { return };
        let fields = spec.columns.iter().map(|column| cell_field(column, "")).collect();
        self.form(
            format!("Add a row to {}", spec.name),
            fields,
            Purpose::Edit { seen, tables: view.tables.clone(), spec, row, add: true },
        );
    }

    pub fn route_form(&mut self) {
        self.form("Add an extra route on the shortest path", fields_of::<RouteOptions>(), Purpose::AddRoute);
    }

    pub fn import_form(&mut self) {
        let source = Field::text("source", "", "A folder, zip, CSV file, workbook, GTFS feed or Netzgrafik file");
        self.form(
            format!("Import into {}", self.scenario),
            [source].into_iter().chain(fields_of::<ImportOptions>()).collect(),
            Purpose::Import,
        );
    }

    /// The dialog has been taken out, and is put back unless the key ends it.
    pub fn dialog_key(&mut self, mut dialog: Dialog, key: KeyEvent) {
        let code = if key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL) {
            KeyCode::Esc
        } else {
            key.code
        };
        match (&mut dialog, code) {
            (Dialog::Find, KeyCode::Esc) => return self.browser().set_filter(String::new()),
            (Dialog::Find, KeyCode::Enter | KeyCode::Up | KeyCode::Down) | (_, KeyCode::Esc) => return,
            (Dialog::Find, code) => {
                let mut filter = self.browser().filter().to_string();
                if let KeyCode::Char(letter) = code {
                    filter.push(letter)
                } else {
                    _ = filter.pop()
                }
                self.browser().set_filter(filter);
            }
            (Dialog::Form(form, purpose), KeyCode::Enter) => match self.submit(purpose.clone(), form) {
                Ok(()) => return,
                Err(error) => form.error = Some(error.to_string()),
            },
            (Dialog::Form(form, _), _) => form.key(key),
            (Dialog::Confirm(_, purpose), KeyCode::Char('y' | 'Y')) => {
                return self
                    .submit(purpose.clone(), &Form::new("", Vec::new()))
                    .unwrap_or_else(|error| self.complain(&error));
            }
            (Dialog::Confirm(..), KeyCode::Char('n' | 'N'))
            | (Dialog::Notice { .. }, KeyCode::Enter | KeyCode::Char('q' | '?')) => return,
            (Dialog::Notice { top, .. }, KeyCode::Down | KeyCode::Char('j')) => *top += 1,
            (Dialog::Notice { top, .. }, KeyCode::Up | KeyCode::Char('k')) => *top = top.saturating_sub(1),
            (Dialog::Notice { top, .. }, KeyCode::PageDown | KeyCode::Char(' ')) => *top += 15,
            (Dialog::Notice { top, .. }, KeyCode::PageUp) => *top = top.saturating_sub(15),
            _ => {}
        }
        self.dialog = Some(dialog);
    }

    /// An error here keeps the form open.
    fn submit(&mut self, purpose: Purpose, form: &Form) -> Result<()> {
        let (values, first) = (form.values(), form.fields.first().map(Field::value).unwrap_or_default());
        match purpose {
            Purpose::Quit => self.quit = true,
            Purpose::Cancel(run) => self.cancel_run(run),
            Purpose::ChooseEngine => Engine::ALL
                .into_iter()
                .filter(|engine| engine.word() == first)
                .for_each(|engine| self.run_form(engine, false)),
            Purpose::ChooseTable => self.row_form(edit::table_named(&first)?, usize::MAX),
            Purpose::Run(engine) => {
                let options: Vec<(&str, &str)> = values
                    .iter()
                    .filter(|(name, _)| name != "detach")
                    .map(|(name, value)| (&**name, &**value))
                    .collect();
                let request = Request::new(engine, &options)?;
                self.last_options.insert(engine, request.options.clone());
                let scenarios = if self.marked_scenarios.is_empty() {
                    vec![self.scenario.clone()]
                } else {
                    self.marked_scenarios.clone()
                };
                scenarios
                    .into_iter()
                    .for_each(|scenario| self.start(request.clone(), scenario, options.len() < values.len()));
            }
            Purpose::Edit { seen, tables, spec, row, add } => {
                let cells = form.fields.iter().map(|field| (field.name.clone(), field.value())).collect();
                let change = if add { RowEdit::Add(Some(row), cells) } else { RowEdit::Set(row, cells) };
                // A fault shows in the form, so that nothing typed is lost. Large inputs leave that to the worker.
                if tables.iter().map(|table| table.len()).sum::<usize>() < 20_000 {
                    crate::model::input::Input::new(&edit::edited(&tables, spec, &change)?.0)?;
                }
                self.edit_row(seen, tables, spec, change);
            }
            Purpose::Annotate(name) => self.ask(move |project| project.annotate_scenario(&name, &first), |_, ()| {}),
            Purpose::Delete(name) => self.ask(move |project| project.delete_scenario(&name), |_, ()| {}),
            _ if first.is_empty() => return Err(Error::new(format!("fill in the {}", form.fields[0].name))),
            Purpose::CopyScenario(from) => {
                self.ask(move |project| edit::copy_scenario(project, &from, &first).map(|()| first), Self::switch_to)
            }
            Purpose::Rename(from) => {
                let current = from == self.scenario;
                self.ask(
                    move |project| project.rename_scenario(&from, &first).map(|()| first),
                    move |app, name| _ = current.then(|| app.scenario = name),
                );
            }
            Purpose::Report(runs) => {
                self.ask(
                    move |project| present::report(project, &runs, None, &path(&first)).map(|()| first),
                    |app, name| app.status = format!("Wrote {name}"),
                );
            }
            Purpose::AddRoute => {
                let Some((seen, view)) = self.network.clone() else { return Ok(()) };
                let added = crate::job::route::add(&view.tables, &parsed(&values)?)?;
                self.change_tables(seen, view.tables.clone(), move |_| Ok((added.tables, added.description)));
            }
            Purpose::Import => self.import(path(&first), parsed(&values)?),
        }
        Ok(())
    }

    fn import(&mut self, source: PathBuf, options: ImportOptions) {
        let (file, scenario) = (self.file.clone(), self.scenario.clone());
        let work = move |project: &Project| {
            Ok((project.tables(&project.scenario(&scenario)?)?, import::import(&file, &scenario, &source, &options)?))
        };
        self.ask(work, |app, (before, imported)| {
            let tables = imported.tables.iter().map(|(name, rows)| format!("{name} ({rows})"));
            app.edited((before, imported.input_hash, format!("imported {}", list(tables))));
            app.screen = 0;
            let remarks: Vec<String> = imported
                .trust
                .iter()
                .flat_map(|trust| trust.lines())
                .chain(imported.notes)
                .chain(imported.warnings.iter().take(200).map(|warning| format!("warning: {warning}")))
                .collect();
            app.dialog = (!remarks.is_empty()).then(|| Dialog::notice("Imported", remarks));
        });
    }
}
