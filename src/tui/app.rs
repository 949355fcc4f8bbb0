//! The frame round the screens: which one is in view, and where each key and event goes.

use super::dialog::Dialog;
use super::keys::{self, Key};
use super::moves::{self, Move};
use super::screens::method::MethodScreen;
use super::screens::network::NetworkScreen;
use super::screens::overlay::Overlay;
use super::screens::runs::RunsScreen;
use super::screens::scenarios::ScenariosScreen;
use super::screens::screen::{Screen, hints_of};
use super::tour::Tour;
use super::workbench::{Event, Message, ScreenId, Workbench};
use super::{import, start_run};
use crate::page::table::Detail;
use crate::words::count;
use crate::{METHODS, MethodKind, RunId};
use crossterm::event::{self, KeyCode, KeyEvent};
use std::collections::VecDeque;
use std::sync::Arc;

const KEYS: &[Key] = &[
    Key::new("x", "cancel the running job and keep its best result"),
    Key::new("i", "import a file into this scenario").writing(),
    Key::new("", "go to a screen").shown_as("digits"),
    Key::new("/", "show only the rows that hold a text").hinted("find"),
    Key::new("y", "copy the row to your clipboard"),
    Key::new("?", "this help"),
    Key::new("q", "quit"),
];

pub struct Place {
    id: ScreenId,
    pub digit: char,
    pub title: &'static str,
    screen: Box<dyn Screen>,
}

pub struct App {
    pub bench: Workbench,
    /// In the order of their digits.
    pub places: Vec<Place>,
    pub current: usize,
    /// The last is in view, and Esc takes it off.
    pub overlays: Vec<Overlay>,
    pub tour: Tour,
    /// The filter is being typed.
    pub finding: bool,
    pub clipboard: Option<String>,
    held_keys: VecDeque<KeyEvent>,
}

fn places() -> Vec<Place> {
    let mut places = vec![
        Place { id: ScreenId::Network, digit: '1', title: "Network", screen: Box::new(NetworkScreen::new()) },
        Place { id: ScreenId::Runs, digit: '7', title: "Runs", screen: Box::new(RunsScreen::new()) },
        Place { id: ScreenId::Scenarios, digit: '8', title: "Scenarios", screen: Box::new(ScenariosScreen::new()) },
    ];
    for &method in METHODS {
        if let Some((digit, title)) = method.about().screen {
            places.push(Place {
                id: ScreenId::Method(method),
                digit,
                title,
                screen: Box::new(MethodScreen::new(method)),
            });
        }
    }
    places.sort_by_key(|place| place.digit);
    places
}

impl App {
    /// It opens on the scenario's latest run.
    pub fn new(bench: Workbench) -> Self {
        let latest = bench.listing.infos().rfind(|run| run.scenario == bench.scenario).map(|run| run.method);
        let mut app = Self {
            bench,
            places: places(),
            current: 0,
            overlays: Vec::new(),
            tour: Tour::default(),
            finding: false,
            clipboard: None,
            held_keys: VecDeque::new(),
        };
        if let Some(method) = latest {
            app.go_to(ScreenId::Method(method));
        }
        app.settle();
        app
    }

    pub fn screen(&mut self) -> &mut dyn Screen {
        self.screen_and_bench().0
    }

    fn screen_and_bench(&mut self) -> (&mut dyn Screen, &mut Workbench) {
        match self.overlays.last_mut() {
            Some(overlay) => (overlay, &mut self.bench),
            None => (&mut *self.places[self.current].screen, &mut self.bench),
        }
    }

    /// Returns whether there is such a screen.
    fn go_to(&mut self, id: ScreenId) -> bool {
        let Some(at) = self.places.iter().position(|place| place.id == id) else { return false };
        self.current = at;
        self.overlays.clear();
        true
    }

    /// Returns whether the screen must be drawn again.
    pub fn handle(&mut self, message: Message) -> bool {
        match message {
            Message::Input(event::Event::Key(key)) => self.held_keys.push_back(key),
            Message::Input(event) => return matches!(event, event::Event::Resize(..)),
            Message::Listing(listing) => self.bench.listing = listing,
            Message::Answer(answer) => {
                self.bench.pending -= 1;
                answer(&mut self.bench);
            }
            Message::FromWorker(apply) => apply(&mut self.bench),
        }
        self.settle();
        while let Some(&key) = self.held_keys.front() {
            let quits = self.bench.dialog.is_none() && !self.finding && keys::plain(key) == KeyCode::Char('q');
            if self.bench.pending > 0 && !quits {
                break;
            }
            self.held_keys.pop_front();
            self.on_key(key);
            self.settle();
        }
        true
    }

    /// Hands out the events, and brings the screen in view up to date.
    fn settle(&mut self) {
        self.hand_out_events();
        if self.bench.pending == 0 {
            self.bench.follow_scenario();
            self.hand_out_events();
        }
        if self.bench.pending == 0 {
            self.places[self.current].screen.follow(&mut self.bench);
        }
    }

    fn hand_out_events(&mut self) {
        while let Some(event) = self.bench.events.pop_front() {
            for place in &mut self.places {
                place.screen.on_event(&event, &mut self.bench);
            }
            match event {
                Event::GoTo(id) => _ = self.go_to(id),
                Event::ShowOver(document, runs) => self.overlays.push(Overlay::new(document, runs)),
                Event::ShowSweep(document, id) => {
                    self.overlays.retain(|overlay| overlay.sweep != Some(id));
                    self.overlays.push(Overlay::of_sweep(document, id));
                }
                Event::OpenRun(run, method) => self.open(run, method),
                Event::RunEnded(run) if run.method.about().screen.is_none() => self.open(run.id, run.method),
                _ => {}
            }
        }
    }

    /// A method with no screen shows its run over the one in view.
    fn open(&mut self, run: RunId, method: MethodKind) {
        if !self.go_to(ScreenId::Method(method)) {
            self.show_over(run);
        }
    }

    fn on_key(&mut self, key: KeyEvent) {
        self.bench.status.clear();
        if let Some(dialog) = self.bench.dialog.take() {
            // One that ends may have opened another.
            if let Some(still_open) = dialog.on_key(key, &mut self.bench) {
                self.bench.dialog = Some(still_open);
            }
            return;
        }
        if self.finding {
            return self.on_filter_key(key);
        }
        let key = keys::plain(key);
        self.tour.on_key(key);
        let writes = |own: &Key| own.writes && key.as_char().is_some_and(|letter| own.letters.contains(letter));
        if self.bench.read_only && self.screen().keys().iter().chain(KEYS).any(writes) {
            self.bench.status = "This project is open for viewing only".into();
            return;
        }
        let (screen, bench) = self.screen_and_bench();
        if !screen.on_key(key, bench) {
            self.on_common_key(key);
        }
    }

    fn on_common_key(&mut self, key: KeyCode) {
        if let Some(place) = self.places.iter().find(|place| key == KeyCode::Char(place.digit)) {
            self.go_to(place.id);
            return;
        }
        match key {
            KeyCode::Char('x') => {
                let method =
                    if let ScreenId::Method(method) = self.places[self.current].id { Some(method) } else { None };
                let run = self.screen().run_in_view();
                start_run::cancel(&mut self.bench, run, method);
            }
            KeyCode::Char('i') => import::open_form(&mut self.bench),
            KeyCode::Char('/') => self.finding = self.screen().browser().table().is_some(),
            KeyCode::Char('y') => self.copy(),
            KeyCode::Char('?') => {
                let all = [&self.screen().keys(), moves::KEYS, KEYS].concat();
                let lines = all.iter().map(|key| format!("{:<10} {}", key.label, key.help)).collect();
                self.bench.dialog = Some(Dialog::notice("Keys", lines));
            }
            KeyCode::Char('q') if self.bench.jobs.0.is_empty() => self.bench.quit = true,
            KeyCode::Char('q') => {
                let jobs = count(self.bench.jobs.0.len(), "running job");
                self.bench.confirm(format!("Stop {jobs} and quit? The best results so far are kept."), |bench| {
                    bench.quit = true
                });
            }
            KeyCode::Esc => {
                if !self.screen().browser().back() {
                    self.overlays.pop();
                }
            }
            KeyCode::Enter => self.follow_link(),
            _ => {
                if let Some(movement) = Move::of(key) {
                    self.screen().browser().navigate(movement);
                }
            }
        }
    }

    /// The browser opens what lies in its own document, and the project is asked for the rest.
    fn follow_link(&mut self) {
        let run = self.screen().run_in_view().and_then(|run| self.bench.listing.run(run)).cloned();
        match self.screen().browser().selected().and_then(|(_, row)| row.link) {
            Some(Detail::InputRows(rows)) => self.bench.show_history(rows, run.as_ref()),
            Some(Detail::Run(run)) => self.show_over(run),
            Some(Detail::Sweep(id)) => super::sweeps::open(&mut self.bench, id),
            _ => self.screen().browser().navigate(Move::Open),
        }
    }

    fn show_over(&mut self, run: RunId) {
        self.bench.ask(move |project| Ok(Event::ShowOver(Arc::new(project.view(run)?), vec![run])), Workbench::emit);
    }

    fn on_filter_key(&mut self, key: KeyEvent) {
        let mut filter = self.screen().browser().filter().to_string();
        match key.code {
            KeyCode::Enter | KeyCode::Up | KeyCode::Down => return self.finding = false,
            code if code == KeyCode::Esc || keys::is_interrupt(key) => {
                self.finding = false;
                filter.clear();
            }
            KeyCode::Char(letter) => filter.push(letter),
            _ => _ = filter.pop(),
        }
        self.screen().browser().set_filter(filter);
    }

    fn copy(&mut self) {
        let browser = self.screen().browser();
        let (what, text) = match browser.selected() {
            Some((_, row)) => ("row", row.cells.iter().map(|cell| cell.text()).collect::<Vec<_>>().join("\t")),
            None => ("headline", browser.document.headline()),
        };
        self.bench.status = format!("Copied the {what}");
        self.clipboard = Some(text);
    }

    /// What the hint bar says of the keys that act just now.
    pub fn hints(&mut self) -> Vec<String> {
        let mut hints = self.screen().hints();
        if self.screen().browser().table().is_some() {
            hints.extend(hints_of(KEYS));
        }
        hints
    }
}
