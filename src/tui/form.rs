//! A small form: text, switches and choices, one to a line.

use crate::options::declare::Options;
use crate::options::stored;
use crate::words::{capitalised, folded};
use crate::{Declaration, Error, Result, Takes};
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use std::path::PathBuf;
use std::sync::Arc;
use tui_input::{Input, InputRequest};

pub enum Entry {
    Text(Input),
    Switch(bool),
    Choice(Vec<String>, usize),
}

/// Each station's id and name.
pub type Stations = Arc<Vec<(String, String)>>;

pub struct Field {
    /// Its flag or column.
    pub name: String,
    /// In a planner's words.
    pub label: String,
    pub help: String,
    pub entry: Entry,
    /// It is out of sight until the cursor reaches one like it.
    pub folded: bool,
    /// What it completes to, if it names a station.
    pub stations: Option<Stations>,
}

impl Field {
    fn new(name: &str, help: &str, entry: Entry) -> Self {
        Self { name: name.into(), label: capitalised(name), help: help.into(), entry, folded: false, stations: None }
    }

    pub fn text(name: &str, value: &str, help: &str) -> Self {
        Self::new(name, help, Entry::Text(Input::new(value.into())))
    }

    pub fn choice(name: &str, choices: Vec<String>, value: &str, help: &str) -> Self {
        let at = choices.iter().position(|choice| choice == value).unwrap_or(0);
        Self::new(name, help, Entry::Choice(choices, at))
    }

    pub fn switch(name: &str, on: bool, help: &str) -> Self {
        Self::new(name, help, Entry::Switch(on))
    }

    pub fn called(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    pub fn folded(self) -> Self {
        Self { folded: true, ..self }
    }

    pub fn completing(self, stations: &Stations) -> Self {
        Self { stations: Some(stations.clone()), ..self }
    }

    /// A field for each option, filled from `given` or with its default. One that is not at its default is never folded away.
    pub fn of_options(options: &[Declaration], given: &[(String, String)]) -> Vec<Self> {
        let field = |option: &Declaration| {
            let given = given.iter().find(|(flag, _)| *flag == option.flag).map(|(_, value)| value.as_str());
            let choices: Vec<String> = option.choices.iter().map(|words| words[0].into()).collect();
            let field = match given.or(option.default) {
                _ if option.takes == Takes::Nothing => Self::switch(&option.flag, given.is_some(), &option.help),
                Some(value) if !choices.is_empty() => Self::choice(&option.flag, choices, value, &option.help),
                value => Self::text(&option.flag, value.unwrap_or_default(), &option.help),
            };
            Self {
                folded: !option.is_common && given.is_none_or(|given| Some(given) == option.default),
                ..field.called(option.label)
            }
        };
        options.iter().map(field).collect()
    }

    /// The stations that fit what is typed, whatever its case and accents: the very name first, then those that start so, then the others.
    pub fn completions(&self) -> Vec<&(String, String)> {
        let typed = self.value();
        let bare = folded(&typed);
        let Some(stations) = self.stations.as_ref().filter(|_| !bare.is_empty()) else { return Vec::new() };
        let fit = |(id, name): &(String, String)| {
            let own = folded(name);
            [*id == typed, own == bare || id.eq_ignore_ascii_case(&typed), own.starts_with(&bare), own.contains(&bare)]
                .iter()
                .position(|&fits| fits)
        };
        let mut found: Vec<_> = stations.iter().filter_map(|station| Some((fit(station)?, station))).collect();
        found.sort_by_key(|&(fit, (_, name))| (fit, name.len()));
        found.into_iter().map(|(_, station)| station).collect()
    }

    pub fn value(&self) -> String {
        match &self.entry {
            Entry::Text(input) => input.value().trim().into(),
            Entry::Switch(on) => if *on { "yes" } else { "" }.into(),
            Entry::Choice(choices, at) => choices[*at].clone(),
        }
    }
}

pub struct Form {
    pub title: String,
    pub fields: Vec<Field>,
    pub cursor: usize,
    /// The field's text is still selected, so that typing replaces it.
    pub selected: bool,
    pub error: Option<String>,
    /// The folded fields are in sight.
    pub unfolded: bool,
    /// Which of the field's completions is offered.
    pub offered: usize,
    /// The field whose last copy, once filled in, gets another below it.
    pub grows: Option<&'static str>,
}

impl Form {
    pub fn new(title: impl Into<String>, mut fields: Vec<Field>) -> Self {
        fields.sort_by_key(|field| field.folded);
        Self {
            title: title.into(),
            fields,
            cursor: 0,
            selected: true,
            error: None,
            unfolded: false,
            offered: 0,
            grows: None,
        }
    }

    /// Takes the completion that is offered for what was just typed.
    pub fn complete(&mut self) {
        let field = &mut self.fields[self.cursor];
        if let Some(id) = field.completions().get(self.offered).filter(|_| !self.selected).map(|(id, _)| id.clone()) {
            field.entry = Entry::Text(Input::new(id));
        }
        self.offered = 0;
    }

    /// A field's text, which is empty if there is no such field.
    pub fn text(&self, name: &str) -> String {
        self.fields.iter().find(|field| field.name == name).map(Field::value).unwrap_or_default()
    }

    fn move_by(&mut self, steps: usize) {
        self.complete();
        let field = &self.fields[self.cursor];
        let is_last_copy = self.fields.get(self.cursor + 1).is_none_or(|next| next.name != field.name);
        if steps == 1 && self.grows == Some(&field.name) && is_last_copy && !field.value().is_empty() {
            let copy = Field::text(&field.name, "", &field.help).called(&field.label);
            self.fields.insert(self.cursor + 1, copy);
        }
        self.cursor = (self.cursor + steps) % self.fields.len();
        self.selected = true;
        self.unfolded |= self.fields[self.cursor].folded;
    }

    /// The fields that are filled in.
    pub fn values(&self) -> Vec<(String, String)> {
        self.fields
            .iter()
            .map(|field| (field.name.clone(), field.value()))
            .filter(|(_, value)| !value.is_empty())
            .collect()
    }

    /// The first field's text.
    pub fn first(&self) -> String {
        self.fields[0].value()
    }

    /// The same, where it may not be left blank.
    pub fn required(&self) -> Result<String> {
        Some(self.first())
            .filter(|text| !text.is_empty())
            .ok_or_else(|| Error::usage(format!("fill in the {}", self.fields[0].name)))
    }

    /// The same, as a file's name. No shell is there to expand a tilde.
    pub fn path(&self) -> Result<PathBuf> {
        let text = self.required()?;
        let home = text.strip_prefix("~/").zip(directories::BaseDirs::new());
        Ok(home.map_or(PathBuf::from(&text), |(rest, folders)| folders.home_dir().join(rest)))
    }

    /// The fields that `Field::of_options` made.
    pub fn options<O: Options>(&self) -> Result<O> {
        let declared = O::declarations();
        let mut given = self.values();
        given.retain(|(name, _)| declared.iter().any(|option| option.flag == *name));
        let is_needed = |option: &&Declaration| matches!(option.takes, Takes::Position | Takes::Required);
        match declared.iter().filter(is_needed).find(|option| given.iter().all(|(name, _)| *name != option.flag)) {
            Some(missing) => Err(Error::usage(format!("fill in the field {}", missing.flag))),
            None => stored::read(&given),
        }
    }

    pub fn key(&mut self, key: KeyEvent) {
        let control = key.modifiers.contains(KeyModifiers::CONTROL);
        let offers = if self.selected { 0 } else { self.fields[self.cursor].completions().len() };
        self.error = None;
        match key.code {
            KeyCode::Down if offers > 1 => return self.offered = (self.offered + 1) % offers,
            KeyCode::Up if offers > 1 => return self.offered = (self.offered + offers - 1) % offers,
            KeyCode::Down | KeyCode::Tab => return self.move_by(1),
            KeyCode::Up | KeyCode::BackTab => return self.move_by(self.fields.len() - 1),
            _ => self.offered = 0,
        }
        let selected = std::mem::take(&mut self.selected);
        match (key.code, &mut self.fields[self.cursor].entry) {
            (KeyCode::Char(' ') | KeyCode::Left | KeyCode::Right, Entry::Switch(on)) => *on ^= true,
            (KeyCode::Char(' ') | KeyCode::Right, Entry::Choice(choices, at)) => *at = (*at + 1) % choices.len(),
            (KeyCode::Left, Entry::Choice(choices, at)) => *at = (*at + choices.len() - 1) % choices.len(),
            (code, Entry::Text(input)) => {
                let request = match code {
                    KeyCode::Char('u') if control => InputRequest::DeleteLine,
                    KeyCode::Char('w') if control => InputRequest::DeletePrevWord,
                    KeyCode::Char('h') if control => InputRequest::DeletePrevChar,
                    KeyCode::Char(letter) if !control => InputRequest::InsertChar(letter),
                    KeyCode::Backspace => InputRequest::DeletePrevChar,
                    KeyCode::Delete => InputRequest::DeleteNextChar,
                    KeyCode::Left => InputRequest::GoToPrevChar,
                    KeyCode::Right => InputRequest::GoToNextChar,
                    KeyCode::Home => InputRequest::GoToStart,
                    KeyCode::End => InputRequest::GoToEnd,
                    _ => return,
                };
                if selected && matches!(code, KeyCode::Char(_) | KeyCode::Backspace | KeyCode::Delete) {
                    input.reset();
                }
                input.handle(request);
            }
            _ => {}
        }
    }
}
