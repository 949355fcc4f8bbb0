//! The workbench's state, and how it follows the project file.

use super::browser::Browser;
use super::dialogs::Dialog;
use super::draw::Theme;
use super::jobs::Jobs;
use super::keys::{self, Context};
use super::worker::{Reply, Worker};
use crate::error::{Error, Result};
use crate::job::present;
use crate::model::options::Engine;
use crate::model::run::{RunId, RunInfo};
use crate::model::tables::Tables;
use crate::store::{Project, Scenario};
use crate::views::history::{Listing, RunList, ScenarioList};
use crate::views::network::NetworkView;
use crate::views::{self, Document};
use crossterm::event::{Event, KeyEvent};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;

pub enum Message {
    Input(Event),
    Listing(Arc<Listing>),
    Reply(Reply),
    Ended(Result<RunId>),
    Verified(RunId, Result<crate::job::verify::Verdict>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Screen {
    Network,
    Engine(Engine),
    Runs,
    Scenarios,
}

pub const SCREENS: [(Screen, &str); 8] = [
    (Screen::Network, "Network"),
    (Screen::Engine(Engine::Saturation), "Saturation"),
    (Screen::Engine(Engine::Compression), "Compression"),
    (Screen::Engine(Engine::Flow), "Flow"),
    (Screen::Engine(Engine::Mfd), "MFD"),
    (Screen::Engine(Engine::Sidings), "Sidings"),
    (Screen::Runs, "Runs"),
    (Screen::Scenarios, "Scenarios"),
];

impl Screen {
    pub fn index(self) -> Option<usize> {
        SCREENS.iter().position(|(screen, _)| *screen == self)
    }
}

/// An edit that can be taken back: the tables before it, the hash after it, and its description.
pub type Step = (Tables, String, String);

pub struct App {
    pub file: PathBuf,
    pub read_only: bool,
    pub theme: Theme,
    pub listing: Arc<Listing>,
    pub scenario: String,
    /// The scenario as it was when its tables were read.
    pub network: Option<(Scenario, Arc<NetworkView>)>,
    pub screen: usize,
    pub browsers: Vec<Browser>,
    /// The run that each screen shows or is reading.
    pub shown: Vec<Option<RunInfo>>,
    /// A run that was opened on purpose, in place of the scenario's latest.
    pub opened: FxHashMap<Engine, RunId>,
    /// A comparison or the like, over the screen until Esc.
    pub overlay: Option<(Browser, Vec<RunId>)>,
    pub dialog: Option<Dialog>,
    pub status: String,
    pub marked_runs: Vec<RunId>,
    pub marked_scenarios: Vec<String>,
    pub undo: Vec<Step>,
    pub redo: Vec<Step>,
    pub last_options: FxHashMap<Engine, Vec<(String, String)>>,
    pub jobs: Jobs,
    pub worker: Worker,
    pub messages: Sender<Message>,
    /// Tasks that the worker has in hand. Keys wait for them, so that typing ahead acts on what is to come.
    pub pending: usize,
    held_keys: VecDeque<KeyEvent>,
    reading: Option<Scenario>,
    pub clipboard: Option<String>,
    pub quit: bool,
}

fn waiting() -> Browser {
    Browser::new(Arc::new(views::Message { headline: "Reading…".into(), lines: Vec::new() }))
}

impl App {
    pub fn new(project: Project, scenario: Option<&str>, theme: Theme, messages: Sender<Message>) -> Result<Self> {
        let listing = Arc::new(present::listing(&project, &Listing::default())?);
        let scenario = scenario.map(|name| project.scenario(name)).transpose()?.or(listing.scenarios.first().cloned());
        let scenario = scenario.ok_or_else(|| Error::new("the project has no scenario"))?.name;
        let latest = listing.runs.iter().rfind(|(run, _)| run.scenario == scenario);
        let mut app = Self {
            file: project.path().into(),
            read_only: project.is_read_only(),
            theme,
            screen: latest.and_then(|(run, _)| Screen::Engine(run.request.engine).index()).unwrap_or(0),
            worker: Worker::start(project, listing.clone(), messages.clone()),
            listing,
            scenario,
            network: None,
            browsers: SCREENS.iter().map(|_| waiting()).collect(),
            shown: vec![None; SCREENS.len()],
            opened: FxHashMap::default(),
            overlay: None,
            dialog: None,
            status: String::new(),
            marked_runs: Vec::new(),
            marked_scenarios: Vec::new(),
            undo: Vec::new(),
            redo: Vec::new(),
            last_options: FxHashMap::default(),
            jobs: Jobs::default(),
            messages,
            pending: 0,
            held_keys: VecDeque::new(),
            reading: None,
            clipboard: None,
            quit: false,
        };
        app.follow_project();
        Ok(app)
    }

    pub fn shut_down(self) {
        self.jobs.finish();
        self.worker.finish();
    }

    pub fn context(&self) -> Context {
        match SCREENS[self.screen].0 {
            _ if self.overlay.is_some() => Context::Engine,
            Screen::Network => Context::Network,
            Screen::Engine(_) => Context::Engine,
            Screen::Runs => Context::Runs,
            Screen::Scenarios => Context::Scenarios,
        }
    }

    pub fn browser(&mut self) -> &mut Browser {
        self.overlay.as_mut().map_or(&mut self.browsers[self.screen], |(browser, _)| browser)
    }

    pub fn run_info(&self, id: RunId) -> Option<&RunInfo> {
        self.listing.runs.iter().map(|(run, _)| run).find(|run| run.id == id)
    }

    /// Returns whether the screen must be drawn again.
    pub fn handle(&mut self, message: Message) -> bool {
        match message {
            Message::Input(Event::Key(key)) => self.held_keys.push_back(key),
            Message::Input(event) => return matches!(event, Event::Resize(..)),
            Message::Listing(listing) => self.listing = listing,
            Message::Reply(reply) => {
                self.pending -= 1;
                reply(self);
            }
            Message::Ended(Ok(run)) => self.ask(move |project| project.run_info(run), Self::announce),
            Message::Verified(run, Ok(verdict)) if verdict.problems.is_empty() => {
                self.status =
                    [format!("Run {run} verified")].into_iter().chain(verdict.notes).collect::<Vec<_>>().join("; ");
            }
            Message::Verified(_, Ok(verdict)) => {
                self.dialog = Some(Dialog::notice(&verdict.headline(), verdict.problems))
            }
            Message::Ended(Err(error)) | Message::Verified(_, Err(error)) => self.complain(&error),
        }
        if self.pending == 0 {
            self.follow_project();
        }
        while let Some(key) = self.held_keys.pop_front() {
            if self.pending > 0
                && (self.dialog.is_some() || keys::action(key, self.context()) != Some(keys::Action::Quit))
            {
                self.held_keys.push_front(key);
                break;
            }
            self.status.clear();
            match self.dialog.take() {
                Some(dialog) => self.dialog_key(dialog, key),
                None => keys::action(key, self.context()).into_iter().for_each(|action| self.act(action)),
            }
            if self.pending == 0 {
                self.follow_project();
            }
        }
        true
    }

    fn announce(&mut self, run: RunInfo) {
        let answer = self.listing.runs.iter().find(|(other, _)| other.id == run.id).map(|(_, answer)| answer.clone());
        self.status = format!(
            "Run {} on {} {}: {}",
            run.id,
            run.scenario,
            run.status.word(),
            answer.filter(|text| !text.is_empty()).unwrap_or(run.reason)
        );
        if Screen::Engine(run.request.engine).index().is_none() {
            self.open_run(run.id);
        } else if run.scenario == self.scenario {
            self.opened.remove(&run.request.engine);
        } else if self.marked_scenarios.is_empty() {
            self.opened.insert(run.request.engine, run.id);
        }
    }

    /// Has the worker do something, and shows its error if it fails.
    pub fn ask<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Project) -> Result<T> + Send + 'static,
        then: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        self.pending += 1;
        self.worker.ask(work, |app, result| match result {
            Ok(value) => then(app, value),
            Err(error) => app.complain(&error),
        });
    }

    pub fn complain(&mut self, error: &Error) {
        let lines =
            error.problems.iter().take(200).flat_map(|problem| {
                [Some(problem.headline()), problem.help.as_ref().map(|help| format!("help: {help}"))]
            });
        self.dialog = Some(Dialog::notice("Error", lines.flatten().collect()));
    }

    pub fn switch_to(&mut self, scenario: String) {
        self.status = format!("Working in scenario {scenario}");
        Screen::Scenarios.index().into_iter().for_each(|at| self.browsers[at].focus.chosen = Some(scenario.clone()));
        self.scenario = scenario;
        self.opened.clear();
        self.undo.clear();
        self.redo.clear();
    }

    pub fn open_run(&mut self, run: RunId) {
        let Some(engine) = self.run_info(run).map(|run| run.request.engine) else { return };
        match Screen::Engine(engine).index() {
            Some(screen) => (self.screen, _) = (screen, self.opened.insert(engine, run)),
            None => {
                self.ask(move |project| present::view(project, run), move |app, view| app.show_over(view, vec![run]))
            }
        }
    }

    pub fn show_over(&mut self, document: impl Document + 'static, runs: Vec<RunId>) {
        self.overlay = Some((Browser::new(Arc::new(document)), runs));
    }

    /// Brings the screen in view up to date with the listing, reading what it lacks.
    fn follow_project(&mut self) {
        let listing = self.listing.clone();
        let Some(scenario) =
            listing.scenarios.iter().find(|scenario| scenario.name == self.scenario).or(listing.scenarios.first())
        else {
            return;
        };
        if scenario.name != self.scenario {
            self.switch_to(scenario.name.clone());
        }
        self.marked_scenarios.retain(|name| listing.scenarios.iter().any(|scenario| scenario.name == *name));
        if self.reading.as_ref() != Some(scenario) {
            self.reading = Some(scenario.clone());
            let (seen, read) = (scenario.clone(), scenario.clone());
            return self.ask(
                move |project| NetworkView::new(project.tables(&read)?).map(Arc::new),
                |app, view| {
                    app.browsers[0].update(view.clone());
                    app.network = Some((seen, view));
                },
            );
        }
        let at = self.screen;
        match SCREENS[at].0 {
            Screen::Network => {}
            Screen::Runs => self.browsers[at].update(Arc::new(RunList { listing, marked: self.marked_runs.clone() })),
            Screen::Scenarios => self.browsers[at].update(Arc::new(ScenarioList {
                listing,
                current: self.scenario.clone(),
                marked: self.marked_scenarios.clone(),
            })),
            Screen::Engine(engine) => self.follow_run(at, engine),
        }
    }

    fn follow_run(&mut self, at: usize, engine: Engine) {
        let own = || {
            self.listing
                .runs
                .iter()
                .map(|(run, _)| run)
                .filter(|run| run.request.engine == engine && run.scenario == self.scenario)
        };
        let latest = own().rfind(|run| run.progress.is_none());
        let wanted = self.opened.get(&engine).and_then(|&run| self.run_info(run)).or(latest).cloned();
        let state = |run: &RunInfo| (run.id, run.status, run.out_of_date, run.scenario.clone());
        let Some(run) = wanted else {
            let tables = self.network.as_ref().map(|(_, view)| view.tables.clone()).unwrap_or_default();
            let mut message = views::run::nothing_yet(engine, &self.scenario, &tables);
            if own().next().is_some() || self.jobs.0.iter().any(|job| job.engine == engine) {
                message.lines = vec!["A run is under way. Its result will appear here, and x cancels it.".into()];
            }
            (self.browsers[at], self.shown[at]) = (Browser::new(Arc::new(message)), None);
            return;
        };
        if self.shown[at].as_ref().map(state) != Some(state(&run)) {
            let (id, same_run) = (run.id, self.shown[at].as_ref().is_some_and(|shown| shown.id == run.id));
            self.shown[at] = Some(run);
            if !same_run {
                self.browsers[at] = waiting();
            }
            self.ask(
                move |project| present::view(project, id),
                move |app, view| app.browsers[at].update(Arc::new(view)),
            );
        }
    }
}
