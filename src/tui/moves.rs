//! The keys that move about in any document.

use super::keys::Key;
use KeyCode::Char;
use crossterm::event::KeyCode;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    First,
    Last,
    NextPane,
    PreviousPane,
    NextTab,
    PreviousTab,
    NextColumn,
    PreviousColumn,
    Open,
    Back,
    Sort,
    Enlarge,
    Alternative,
    ZoomIn,
    ZoomOut,
    Whole,
    Pan(i8, i8),
}

pub const KEYS: &[Key] = &[
    Key::new("[ ]", "previous and next view"),
    Key::new("Tab", "next pane"),
    Key::new("↑ ↓ k j", "move by a row; PgUp and PgDn by a page"),
    Key::new("g G", "first and last row"),
    Key::new("← → h l", "step through iterations, or else columns"),
    Key::new("< >", "previous and next column"),
    Key::new("Enter Esc", "go deeper, and back"),
    Key::new("s", "sort by the underlined column: up, down, not at all"),
    Key::new("z", "give the pane the whole screen, and back"),
    Key::new("+ - 0", "zoom the picture in, out, and to the whole"),
    Key::new("H J K L", "pan the picture"),
];

impl Move {
    pub fn of(key: KeyCode) -> Option<Self> {
        Some(match key {
            KeyCode::Up | Char('k') => Self::Up,
            KeyCode::Down | Char('j') => Self::Down,
            KeyCode::Left | Char('h') => Self::Left,
            KeyCode::Right | Char('l') => Self::Right,
            KeyCode::PageUp => Self::PageUp,
            KeyCode::PageDown => Self::PageDown,
            KeyCode::Home | Char('g') => Self::First,
            KeyCode::End | Char('G') => Self::Last,
            KeyCode::Tab => Self::NextPane,
            KeyCode::BackTab => Self::PreviousPane,
            KeyCode::Enter => Self::Open,
            KeyCode::Esc => Self::Back,
            Char(']') => Self::NextTab,
            Char('[') => Self::PreviousTab,
            Char('>' | '.') => Self::NextColumn,
            Char('<' | ',') => Self::PreviousColumn,
            Char('s') => Self::Sort,
            Char('z') => Self::Enlarge,
            Char('+') => Self::ZoomIn,
            Char('-') => Self::ZoomOut,
            Char('0') => Self::Whole,
            Char('H') => Self::Pan(-1, 0),
            Char('L') => Self::Pan(1, 0),
            Char('K') => Self::Pan(0, -1),
            Char('J') => Self::Pan(0, 1),
            _ => return None,
        })
    }
}
