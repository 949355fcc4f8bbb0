//! Keys. Each component lists its own, and that list gives the hint bar and the help too.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy)]
pub struct Key {
    /// The letters that it stands for.
    pub letters: &'static str,
    pub label: &'static str,
    /// Its word in the hint bar, if it has a place there.
    pub hint: &'static str,
    pub help: &'static str,
    /// It is refused in a project that is open for viewing.
    pub writes: bool,
}

impl Key {
    pub const fn new(letters: &'static str, help: &'static str) -> Self {
        Self { letters, label: letters, hint: "", help, writes: false }
    }

    pub const fn shown_as(self, label: &'static str) -> Self {
        Self { label, ..self }
    }

    pub const fn hinted(self, hint: &'static str) -> Self {
        Self { hint, ..self }
    }

    pub const fn writing(self) -> Self {
        Self { writes: true, ..self }
    }
}

pub const MARK: Key = Key::new(" ", "mark or unmark the row").shown_as("Space").hinted("mark");

pub fn is_interrupt(key: KeyEvent) -> bool {
    key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL)
}

/// What a key means outside a dialog: Ctrl-C is q, and no other letter with Ctrl is anything.
pub fn plain(key: KeyEvent) -> KeyCode {
    match key.code {
        _ if is_interrupt(key) => KeyCode::Char('q'),
        KeyCode::Char(_) if key.modifiers.contains(KeyModifiers::CONTROL) => KeyCode::Null,
        code => code,
    }
}

pub fn toggle<T: PartialEq>(marked: &mut Vec<T>, item: T) {
    match marked.iter().position(|other| *other == item) {
        Some(at) => drop(marked.remove(at)),
        None => marked.push(item),
    }
}
