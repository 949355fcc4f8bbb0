//! A small form: text, switches and choices, one to a line.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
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

    /// A field for each of a command's arguments, filled from `given` or with its default.
    pub fn of_command(command: &clap::Command, given: &[(String, String)]) -> Vec<Self> {
        let field = |arg: &clap::Arg| {
            let (name, help) = (
                arg.get_long().unwrap_or(arg.get_id().as_str()),
                arg.get_help().map(ToString::to_string).unwrap_or_default(),
            );
            let given = given.iter().find(|(flag, _)| flag == name).map(|(_, value)| value.clone());
            let default = || arg.get_default_values().first().map(|value| value.to_string_lossy().into_owned());
            let choices: Vec<String> = arg.get_possible_values().iter().map(|value| value.get_name().into()).collect();
            match (arg.get_action().takes_values(), given.clone().or_else(default)) {
                (false, _) => Self::switch(name, given.is_some(), &help),
                (_, Some(value)) if !choices.is_empty() => Self::choice(name, choices, &value, &help),
                (_, value) => Self::text(name, &value.unwrap_or_default(), &help),
            }
        };
        command.get_arguments().filter(|arg| !arg.is_hide_set()).map(field).collect()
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

    pub fn key(&mut self, key: KeyEvent) {
        let (count, selected) = (self.fields.len(), std::mem::take(&mut self.selected));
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
