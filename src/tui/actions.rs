//! What each action does.

use super::app::{App, SCREENS, Screen};
use super::dialogs::{Dialog, Purpose};
use super::form::{Field, Form};
use super::keys::{self, Action, Context};
use crate::error::{Error, Result};
use crate::job::edit::{self, RowEdit};
use crate::job::{Job, present, verify};
use crate::model::diff::differences;
use crate::model::options::{Engine, Request};
use crate::model::run::{RunId, Status};
use crate::model::spec::TableSpec;
use crate::model::tables::Tables;
use crate::views::compare::difference_table;
use crate::views::history::OneTable;
use crate::words::count;

fn toggle<T: PartialEq>(marked: &mut Vec<T>, item: T) {
    match marked.iter().position(|other| *other == item) {
        Some(at) => drop(marked.remove(at)),
        None => marked.push(item),
    }
}

impl App {
    pub fn act(&mut self, action: Action) {
        use Action::*;
        let writes = matches!(
            action,
            Run | Detach
                | Import
                | Edit
                | AddRow
                | AddToTable
                | RemoveRow
                | Undo
                | Redo
                | AddRoute
                | CopyScenario
                | Rename
                | Annotate
                | Delete
                | Compress
                | Adopt
        );
        match (action, self.context()) {
            _ if writes && self.read_only => self.status = "This project is open for viewing only".into(),
            (Screen(screen), _) => (self.screen, self.overlay) = (screen.min(SCREENS.len() - 1), None),
            (Back, _) => self.back(),
            (Quit, _) if self.jobs.0.is_empty() => self.quit = true,
            (Quit, _) => {
                let question = format!(
                    "Stop {} and quit? The best results so far are kept.",
                    count(self.jobs.0.len(), "running job")
                );
                self.dialog = Some(Dialog::Confirm(question, Purpose::Quit));
            }
            (Help, context) => {
                let lines = keys::bindings(context).map(|binding| format!("{:<10} {}", binding.label, binding.help));
                self.dialog = Some(Dialog::notice("Keys", lines.collect()));
            }
            (Find, _) if self.browser().table().is_some() => self.dialog = Some(Dialog::Find),
            (Copy, _) => {
                let row = self
                    .browser()
                    .selected()
                    .map(|(_, row)| row.cells.iter().map(|cell| cell.text()).collect::<Vec<_>>().join("\t"));
                self.status = if row.is_some() { "Copied the row" } else { "Copied the headline" }.into();
                self.clipboard = Some(row.unwrap_or_else(|| self.browser().document.headline()));
            }
            (Cancel, _) => self.cancel(),
            (Import, _) => self.import_form(),
            (Run, Context::Scenarios) => {
                let engines = Engine::ALL.iter().map(|engine| engine.word().into()).collect();
                self.form(
                    "Run which engine?",
                    vec![Field::choice("engine", engines, "", "Left and right choose")],
                    Purpose::ChooseEngine,
                );
            }
            (Run | Detach, _) => self.run_form(self.engine_in_view(), action == Detach),
            (_, Context::Network) => self.on_network(action),
            (_, Context::Scenarios) => self.on_scenarios(action),
            (_, Context::Runs | Context::Engine) => self.on_runs(action),
        }
    }

    pub fn form(&mut self, title: impl Into<String>, fields: Vec<Field>, purpose: Purpose) {
        self.dialog = Some(Dialog::Form(Form::new(title, fields), purpose));
    }

    fn engine_in_view(&self) -> Engine {
        if let Screen::Engine(engine) = SCREENS[self.screen].0 { engine } else { Engine::LineCapacity }
    }

    /// Out of a filter or detail, then out of a comparison, then from an opened run to the list.
    fn back(&mut self) {
        if !self.browser().back()
            && self.overlay.take().is_none()
            && self.context() == Context::Engine
            && self.opened.remove(&self.engine_in_view()).is_some()
        {
            self.screen = Screen::Runs.index().unwrap_or(0);
        }
    }

    fn selected_key(&mut self) -> Option<String> {
        self.browser().selected()?.1.key
    }

    fn run_in_view(&mut self) -> Option<RunId> {
        match (&self.overlay, self.context()) {
            (Some((_, runs)), _) => runs.last().copied(),
            (None, Context::Runs) => self.selected_key()?.parse().ok().map(RunId),
            _ => self.shown[self.screen].as_ref().map(|run| run.id),
        }
    }

    /// The run in view if it is running, else this workbench's jobs, else the one job of somebody else's.
    fn cancel(&mut self) {
        let running: Vec<RunId> =
            self.listing.runs.iter().filter(|(run, _)| run.status == Status::Running).map(|(run, _)| run.id).collect();
        match (self.run_in_view().filter(|run| running.contains(run)), &running[..]) {
            (Some(run), _) => self.cancel_run(run),
            _ if !self.jobs.0.is_empty() => {
                self.jobs.cancel(Some(self.engine_in_view()));
                self.status = "Cancelling; the best result so far is kept".into();
            }
            (None, &[run]) => {
                let user = self.run_info(run).map(|run| run.user.clone()).unwrap_or_default();
                self.dialog =
                    Some(Dialog::Confirm(format!("Cancel run {run}, which {user} started?"), Purpose::Cancel(run)));
            }
            (None, []) => self.status = "No job is running".into(),
            (None, _) => self.status = "Several jobs are running: choose one on the Runs screen".into(),
        }
    }

    pub fn cancel_run(&mut self, run: RunId) {
        self.ask(
            move |project| project.ask_to_cancel(run),
            move |app, ()| app.status = format!("Asked run {run} to stop"),
        );
    }

    pub fn start(&mut self, request: Request, scenario: String, detached: bool) {
        let (file, engine) = (self.file.clone(), request.engine);
        if detached {
            let started = |app: &mut Self, run| app.status = format!("Run {run} is under way in a process of its own");
            return self.ask(move |_| crate::job::detach::start(&file, &scenario, &request), started);
        }
        self.ask(
            move |project| Job::new(project, &scenario, request),
            move |app, job| app.jobs.start(&file, engine, job, app.messages.clone()),
        );
    }

    fn on_runs(&mut self, action: Action) {
        let (run, on_list) = (self.run_in_view(), self.context() == Context::Runs);
        let mut chosen = match &self.overlay {
            Some((_, runs)) => runs.clone(),
            None if on_list && !self.marked_runs.is_empty() => self.marked_runs.clone(),
            None => run.into_iter().collect(),
        };
        match (action, run) {
            (Action::Open, Some(run)) if on_list => self.open_run(run),
            (Action::Mark, Some(run)) => {
                toggle(&mut self.marked_runs, run);
                self.browser().navigate(Action::Down);
            }
            (Action::Compare, Some(run)) => {
                if chosen.len() < 2 {
                    chosen.extend(if chosen.contains(&run) { self.counterpart(run) } else { Some(run) });
                }
                chosen.sort();
                match chosen.len() {
                    0 | 1 => self.status = "There is no other run of this engine to compare with".into(),
                    _ => self.ask(
                        move |project| Ok((present::comparison(project, &chosen)?, chosen)),
                        |app, (view, runs)| app.show_over(view, runs),
                    ),
                }
            }
            (Action::Verify | Action::Rerun, Some(run)) => self.verify(run, action == Action::Rerun),
            (Action::Compress, Some(run)) => self.compress(run),
            (Action::Adopt, Some(run)) => self.adopt(run),
            (Action::Report, Some(_)) => {
                chosen.sort();
                let name = format!("run-{}.html", chosen.iter().map(RunId::to_string).collect::<Vec<_>>().join("-"));
                self.form(
                    "Write a report",
                    vec![Field::text("file", &name, "An .html page, or one .svg picture")],
                    Purpose::Report(chosen),
                );
            }
            _ => self.browser().navigate(action),
        }
    }

    /// Solving again can take long, so this has a thread and a connection of its own, and keys go on working.
    fn verify(&mut self, run: RunId, rerun: bool) {
        let (file, messages) = (self.file.clone(), self.messages.clone());
        self.status = format!("Verifying run {run}…");
        std::thread::spawn(move || {
            let work = || {
                verify::verify(&crate::store::Project::open(&file, crate::store::Access::ReadOnly)?, Some(run), rerun)
            };
            messages
                .send(super::app::Message::Verified(run, crate::panics::caught(work).and_then(|verdict| verdict)))
                .ok();
        });
    }

    /// The scenario is named after the variant, so that this takes one key.
    fn adopt(&mut self, run: RunId) {
        let chosen = self.browser().focus.chosen.clone();
        let work = move |project: &crate::store::Project| {
            let best = project
                .results(run, crate::views::run::is_summary)?
                .first::<crate::model::results::sidings::Ranked>()?;
            let variant = best
                .map(|best| chosen.unwrap_or(best.variant.to_string()))
                .ok_or_else(|| Error::new("only a sidings run has variants"))?;
            let (taken, stem) = (project.scenarios()?, crate::words::excerpt_of(&variant, 80));
            let mut names = (1..).map(|nth| if nth == 1 { stem.clone() } else { format!("{stem} ({nth})") });
            let name = names.find(|name| taken.iter().all(|scenario| scenario.name != *name)).unwrap_or_default();
            edit::adopt_variant(project, run, &variant, &name).map(|()| name)
        };
        self.ask(work, |app, name| {
            app.switch_to(name);
            app.screen = 0;
        });
    }

    /// A timetable that repeats is compressed with its period.
    fn compress(&mut self, run: RunId) {
        let request = move |project: &crate::store::Project| {
            let tables = present::tables_with_timetable(&project.run(run)?)?.unwrap_or_default();
            let period = crate::model::input::Input::new(&tables)?
                .timetable
                .period
                .filter(|&period| period != crate::model::time::Seconds::DAY);
            let (id, period) = (run.to_string(), period.map(|period| period.as_input()));
            Request::new(
                Engine::Compression,
                &[("run", &*id)]
                    .into_iter()
                    .chain(period.as_deref().map(|period| ("period", period)))
                    .collect::<Vec<_>>(),
            )
        };
        self.ask(request, |app, request| {
            (app.screen, app.overlay) = (Screen::Engine(Engine::Compression).index().unwrap_or(0), None);
            app.start(request, app.scenario.clone(), false);
        });
    }

    /// The run that one is most likely to be compared with: the first scenario's latest, else the one before.
    fn counterpart(&self, id: RunId) -> Option<RunId> {
        let run = self.run_info(id)?;
        let others =
            || {
                self.listing.runs.iter().map(|(other, _)| other).filter(|other| {
                    other.request.engine == run.request.engine && other.id != id && other.passed_checker
                })
            };
        let base = self.listing.scenarios.first().filter(|base| base.name != run.scenario);
        let in_base = others().rfind(|other| base.is_some_and(|base| base.name == other.scenario));
        in_base.or(others().rfind(|other| other.id < id)).or(others().next()).map(|other| other.id)
    }

    fn on_scenarios(&mut self, action: Action) {
        let Some(scenario) = self
            .selected_key()
            .and_then(|name| self.listing.scenarios.iter().find(|scenario| scenario.name == name).cloned())
        else {
            return self.browser().navigate(action);
        };
        let name = scenario.name.clone();
        match action {
            Action::Open => self.switch_to(name),
            Action::Mark => {
                toggle(&mut self.marked_scenarios, name);
                self.browser().navigate(Action::Down);
            }
            Action::CopyScenario => self.form(
                format!("Copy {name}"),
                vec![Field::text("name", "", "The copy's name")],
                Purpose::CopyScenario(name),
            ),
            Action::Rename => self.form(
                format!("Rename {name}"),
                vec![Field::text("name", &name, "Its runs follow it")],
                Purpose::Rename(name),
            ),
            Action::Annotate => self.form(
                format!("Note on {name}"),
                vec![Field::text("note", &scenario.note, "Reports show it")],
                Purpose::Annotate(name),
            ),
            Action::Delete => {
                self.dialog =
                    Some(Dialog::Confirm(format!("Delete scenario {name}? Its runs stay."), Purpose::Delete(name)))
            }
            Action::Diff => {
                let current = self.scenario.clone();
                let work = move |project: &crate::store::Project| {
                    let found =
                        differences(&project.tables(&project.scenario(&current)?)?, &project.tables(&scenario)?);
                    let headline = format!("{} between {current} and {name}", count(found.len(), "difference"));
                    Ok(OneTable(headline, difference_table("Differences".into(), &current, &name, &found)))
                };
                self.ask(work, |app, view| app.show_over(view, Vec::new()));
            }
            _ => self.browser().navigate(action),
        }
    }

    fn on_network(&mut self, action: Action) {
        let browser = &self.browsers[0];
        let Some((seen, view)) = self.network.clone() else { return };
        let (spec, row) = (view.table_at(browser.focus.tab), browser.selected().map(|(row, _)| row));
        let column = browser.panes.first().map_or(0, |pane| pane.column);
        match (action, spec, row) {
            (Action::Edit | Action::Open, Some(spec), Some(row)) if !self.read_only => {
                let table = view.tables.get(spec);
                let title = format!("{} {}", spec.name, table.row(row).key().join(" "));
                let field = super::dialogs::cell_field(&spec.columns[column], &table.row(row).written(column));
                self.form(
                    title,
                    vec![field],
                    Purpose::Edit { seen, tables: view.tables.clone(), spec, row, add: false },
                );
            }
            (Action::AddRow, Some(spec), _) => self.row_form(spec, row.map_or(0, |row| row + 1)),
            (Action::AddToTable, ..) => {
                let tables = crate::model::spec::ALL.iter().map(|spec| spec.name.into()).collect();
                self.form(
                    "Add a row to which table?",
                    vec![Field::choice("table", tables, "", "Left and right choose")],
                    Purpose::ChooseTable,
                );
            }
            (Action::RemoveRow, Some(spec), Some(row)) => {
                self.edit_row(seen, view.tables.clone(), spec, RowEdit::Remove(row))
            }
            (Action::AddRoute, ..) => self.route_form(),
            (Action::Undo | Action::Redo, ..) => self.step_back(action == Action::Undo, seen, view.tables.clone()),
            _ => self.browser().navigate(action),
        }
    }

    pub fn edit_row(
        &mut self,
        seen: crate::store::Scenario,
        before: Tables,
        spec: &'static TableSpec,
        change: RowEdit,
    ) {
        self.change_tables(seen, before, move |tables| edit::edited(tables, spec, &change));
    }

    pub fn change_tables(
        &mut self,
        seen: crate::store::Scenario,
        before: Tables,
        change: impl FnOnce(&Tables) -> Result<(Tables, String)> + Send + 'static,
    ) {
        let work = move |project: &crate::store::Project| {
            let (after, description) = change(&before)?;
            edit::save(project, &seen, &after, &description)?;
            Ok((before, after.hash(), description))
        };
        self.ask(work, Self::edited);
    }

    pub fn edited(&mut self, step: super::app::Step) {
        self.status = format!("{} · u undoes", step.2);
        self.undo.push(step);
        self.redo.clear();
    }

    fn step_back(&mut self, undo: bool, seen: crate::store::Scenario, now: Tables) {
        let word = if undo { "undo" } else { "redo" };
        let Some((tables, expected, description)) = (if undo { self.undo.last() } else { self.redo.last() }).cloned()
        else {
            return self.status = format!("There is nothing to {word}");
        };
        if expected != seen.input_hash {
            return self.complain(&Error::new(format!(
                "somebody else has changed scenario {} since, and {word} would overwrite that",
                seen.name
            )));
        }
        let work = move |project: &crate::store::Project| {
            project.replace_tables(&seen, &tables, &format!("{word}: {description}"))?;
            Ok((now, tables.hash(), description))
        };
        self.ask(work, move |app, step| {
            app.status = format!("{word}: {}", step.2);
            let (from, to) = if undo { (&mut app.undo, &mut app.redo) } else { (&mut app.redo, &mut app.undo) };
            from.pop();
            to.push(step);
        });
    }
}
