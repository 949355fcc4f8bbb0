//! What all screens share: the project, the scenario in hand, the jobs, and the line for messages.

use super::dialog::Dialog;
use super::form::{Field, Form};
use super::jobs::Jobs;
use super::worker::Worker;
use crate::ids::SweepId;
use crate::page::document::Document;
use crate::page::table::InputRows;
use crate::project::views::history::Listing;
use crate::project::views::network::NetworkView;
use crate::{Error, MethodKind, Project, Result, RunId, RunInfo, Scenario, Undo};
use crossterm::event;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;

pub enum Message {
    Input(event::Event),
    Listing(Arc<Listing>),
    /// The worker's answer to a task.
    Answer(Box<dyn FnOnce(&mut Workbench) + Send>),
    /// From a thread that nobody waits for.
    FromWorker(Box<dyn FnOnce(&mut Workbench) + Send>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ScreenId {
    Network,
    Method(MethodKind),
    Runs,
    Scenarios,
}

/// What has happened, or is wanted. Every screen hears each of these, so no screen has to know another.
pub enum Event {
    GoTo(ScreenId),
    /// A comparison or the like, over the screen until Esc, with the runs that it is about.
    ShowOver(Arc<dyn Document>, Vec<RunId>),
    ShowSweep(Arc<dyn Document>, SweepId),
    OpenRun(RunId, MethodKind),
    RunRead(MethodKind, Arc<dyn Document>),
    RunEnded(Box<RunInfo>),
    ScenarioChosen,
    InputRead(Arc<NetworkView>),
    Edited(Undo),
    RowAdded(usize),
    AddALine,
    /// Each with the way back from it.
    Undone(Undo),
    Redone(Undo),
}

pub struct Workbench {
    pub file: PathBuf,
    pub read_only: bool,
    pub listing: Arc<Listing>,
    pub scenario: String,
    /// The scenario as it was when its tables were read, with those tables.
    pub input: Option<(Scenario, Arc<NetworkView>)>,
    /// The scenario whose tables were last asked for.
    reading: Option<Scenario>,
    /// A run goes to all of these.
    pub marked_scenarios: Vec<String>,
    /// By method: what its form was last sent with.
    pub last_options: FxHashMap<&'static str, Vec<(String, String)>>,
    pub dialog: Option<Dialog<Self>>,
    pub status: String,
    pub jobs: Jobs,
    pub events: VecDeque<Event>,
    /// Tasks that the worker has in hand. Keys wait for them, so that typing ahead acts on what is to come.
    pub pending: usize,
    pub quit: bool,
    worker: Worker,
    messages: Sender<Message>,
}

impl Workbench {
    pub fn new(project: Project, scenario: Option<&str>, messages: Sender<Message>) -> Result<Self> {
        let listing = Arc::new(project.listing(&Listing::default())?);
        let scenario = scenario.map(|name| project.scenario(name)).transpose()?.or(listing.scenarios.first().cloned());
        let to_screen = messages.clone();
        Ok(Self {
            file: project.path().into(),
            read_only: project.is_read_only(),
            scenario: scenario.ok_or_else(|| Error::project_file("the project has no scenario"))?.name,
            worker: Worker::start(project, listing.clone(), move |listing| {
                drop(to_screen.send(Message::Listing(listing)))
            }),
            listing,
            input: None,
            reading: None,
            marked_scenarios: Vec::new(),
            last_options: FxHashMap::default(),
            dialog: None,
            status: String::new(),
            jobs: Jobs::default(),
            events: VecDeque::new(),
            pending: 0,
            quit: false,
            messages,
        })
    }

    pub fn shut_down(self) {
        self.jobs.finish();
        self.worker.finish();
    }

    pub fn emit(&mut self, event: Event) {
        self.events.push_back(event);
    }

    /// Has the worker do something, and shows its error if it fails.
    pub fn ask<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Project) -> Result<T> + Send + 'static,
        then: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        self.pending += 1;
        let messages = self.messages.clone();
        self.worker.ask(work, move |result| {
            messages.send(Message::Answer(Box::new(|bench| bench.take(result, then)))).ok();
        });
    }

    /// A way for a thread of its own to hand in a result, while keys go on working.
    pub fn later<T: Send + 'static, F: FnOnce(&mut Self, T) + Send + 'static>(
        &self,
        then: F,
    ) -> impl FnOnce(Result<T>) + Send + use<T, F> {
        let messages = self.messages.clone();
        move |result| drop(messages.send(Message::FromWorker(Box::new(|bench| bench.take(result, then)))))
    }

    fn take<T>(&mut self, result: Result<T>, then: impl FnOnce(&mut Self, T)) {
        match result {
            Ok(value) => then(self, value),
            Err(error) => self.complain(&error),
        }
    }

    fn complain(&mut self, error: &Error) {
        let mut lines = Vec::new();
        for problem in error.problems().iter().take(200) {
            lines.push(problem.headline());
            lines.extend(problem.help.iter().map(|help| format!("help: {help}")));
        }
        self.dialog = Some(Dialog::notice("Error", lines));
    }

    pub fn form(
        &mut self,
        title: impl Into<String>,
        fields: Vec<Field>,
        submit: impl FnMut(&Form, &mut Self) -> Result<()> + 'static,
    ) {
        self.dialog = Some(Dialog::Form(Form::new(title, fields), Box::new(submit)));
    }

    /// Typing then adds to the open form's first field, and does not replace it.
    pub fn keep_typed_text(&mut self) {
        if let Some(Dialog::Form(form, _)) = &mut self.dialog {
            form.selected = false;
        }
    }

    pub fn confirm(&mut self, question: String, agreed: impl FnOnce(&mut Self) + 'static) {
        self.dialog = Some(Dialog::Confirm(question, Box::new(agreed)));
    }

    /// `run` is the one that the reader comes from.
    pub fn show_history(&mut self, rows: InputRows, run: Option<&RunInfo>) {
        let scenario = run.map_or(&self.scenario, |run| &run.scenario).clone();
        let since = run.map(|run| run.started.clone());
        let read = move |project: &Project| {
            Ok(Event::ShowOver(Arc::new(project.row_history(&scenario, &rows, since.as_deref())?), Vec::new()))
        };
        self.ask(read, Self::emit);
    }

    pub fn switch_to(&mut self, scenario: String) {
        self.status = format!("Working in scenario {scenario}");
        self.scenario = scenario;
        self.emit(Event::ScenarioChosen);
    }

    /// Keeps to a scenario that still exists, and reads its tables if they have changed.
    pub fn follow_scenario(&mut self) {
        let listing = self.listing.clone();
        let Some(scenario) = listing.scenario(&self.scenario).or(listing.scenarios.first()) else { return };
        if scenario.name != self.scenario {
            self.switch_to(scenario.name.clone());
        }
        self.marked_scenarios.retain(|name| listing.scenario(name).is_some());
        if self.reading.replace(scenario.clone()).as_ref() == Some(scenario) {
            return;
        }
        let seen = scenario.clone();
        let read = move |project: &Project| Ok((Arc::new(project.network_view(&seen)?), seen));
        self.ask(read, |bench, (view, seen)| {
            bench.input = Some((seen, view.clone()));
            bench.emit(Event::InputRead(view));
        });
    }
}
