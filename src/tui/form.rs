//! A small form: text, switches and choices, one to a line.

use crate::options::declare::Options;
use crate::options::stored;
use crate::{Declaration, Error, Result, Takes};
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use std::path::PathBuf;
use tui_input::{Input, InputRequest};

pub enum Entry {
    Text(Input),
    Switch(bool),
    Choice(Vec<String>, usize),
}

pub struct Field {
    pub name: String,
    pub help: String,
    pub entry: Entry,
}

impl Field {
    pub fn text(name: &str, value: &str, help: &str) -> Self {
        Self { name: name.into(), help: help.into(), entry: Entry::Text(Input::new(value.into())) }
    }

    pub fn choice(name: &str, choices: Vec<String>, value: &str, help: &str) -> Self {
        let at = choices.iter().position(|choice| choice == value).unwrap_or(0);
        Self { name: name.into(), help: help.into(), entry: Entry::Choice(choices, at) }
    }

    pub fn switch(name: &str, on: bool, help: &str) -> Self {
        Self { name: name.into(), help: help.into(), entry: Entry::Switch(on) }
    }

    /// A field for each option, filled from `given` or with its default.
    pub fn of_options(options: &[Declaration], given: &[(String, String)]) -> Vec<Self> {
        let field = |option: &Declaration| {
            let given = given.iter().find(|(flag, _)| *flag == option.flag).map(|(_, value)| value.as_str());
            let choices: Vec<String> = option.choices.iter().map(|words| words[0].into()).collect();
            match given.or(option.default) {
                _ if option.takes == Takes::Nothing => Self::switch(&option.flag, given.is_some(), &option.help),
                Some(value) if !choices.is_empty() => Self::choice(&option.flag, choices, value, &option.help),
                value => Self::text(&option.flag, value.unwrap_or_default(), &option.help),
            }
        };
        options.iter().map(field).collect()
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
}

impl Form {
    pub fn new(title: impl Into<String>, fields: Vec<Field>) -> Self {
        Self { title: title.into(), fields, cursor: 0, selected: true, error: None }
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
        let count = self.fields.len();
        let selected = std::mem::take(&mut self.selected);
        let control = key.modifiers.contains(KeyModifiers::CONTROL);
        self.error = None;
        match (key.code, &mut self.fields[self.cursor].entry) {
            (KeyCode::Down | KeyCode::Tab, _) => (self.cursor, self.selected) = ((self.cursor + 1) % count, true),
            (KeyCode::Up | KeyCode::BackTab, _) => {
                (self.cursor, self.selected) = ((self.cursor + count - 1) % count, true)
            }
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
