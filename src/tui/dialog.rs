//! Forms, questions and notices. `C` is what their answers act on.

use super::form::Form;
use super::keys::is_interrupt;
use crate::Result;
use crossterm::event::{KeyCode, KeyEvent};

/// An error keeps the form open.
pub type Submit<C> = Box<dyn FnMut(&Form, &mut C) -> Result<()>>;

pub enum Dialog<C> {
    Form(Form, Submit<C>),
    Confirm(String, Box<dyn FnOnce(&mut C)>),
    Notice { title: String, lines: Vec<String>, top: usize },
}

impl<C> Dialog<C> {
    pub fn notice(title: &str, lines: Vec<String>) -> Self {
        Self::Notice { title: title.into(), lines, top: 0 }
    }

    /// Returns itself, unless the key ends it.
    pub fn on_key(mut self, key: KeyEvent, context: &mut C) -> Option<Self> {
        use KeyCode::Char;
        if key.code == KeyCode::Esc || is_interrupt(key) {
            return None;
        }
        match self {
            Self::Form(ref mut form, ref mut submit) if key.code == KeyCode::Enter => {
                form.complete();
                form.error = Some(submit(form, context).err()?.to_string())
            }
            Self::Form(ref mut form, _) => form.key(key),
            Self::Confirm(_, agreed) if matches!(key.code, Char('y' | 'Y')) => {
                agreed(context);
                return None;
            }
            Self::Confirm(..) if matches!(key.code, Char('n' | 'N')) => return None,
            Self::Confirm(..) => {}
            Self::Notice { ref mut top, .. } => match key.code {
                KeyCode::Enter | Char('q' | '?') => return None,
                KeyCode::Down | Char('j') => *top += 1,
                KeyCode::Up | Char('k') => *top = top.saturating_sub(1),
                KeyCode::PageDown | Char(' ') => *top += 15,
                KeyCode::PageUp => *top = top.saturating_sub(15),
                _ => {}
            },
        }
        Some(self)
    }
}
