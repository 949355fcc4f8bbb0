//! Colours and characters that the terminal can show.

use crate::page::plot::Tone;
use crate::page::render::{ascii, locale_is_utf8};
use ratatui::buffer::Buffer;
use ratatui::style::{Color, Style};

#[derive(Clone, Copy)]
pub struct Theme {
    pub colour: bool,
    pub ascii: bool,
}

impl Theme {
    pub fn from_environment() -> Self {
        Self { colour: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()), ascii: !locale_is_utf8() }
    }

    /// Only the terminal's own text colour and colours that read on light and dark alike.
    pub fn tone(self, tone: Tone) -> Style {
        match tone {
            Tone::Faint => Style::new().dim(),
            Tone::Plain => Style::new(),
            Tone::Low => Style::new().fg(Color::Green),
            Tone::Accent => Style::new().fg(Color::Cyan),
            Tone::Medium => Style::new().fg(Color::Yellow),
            Tone::High => Style::new().fg(Color::Red).bold(),
            Tone::Strong => Style::new().fg(Color::Magenta).bold(),
        }
    }

    /// The last pass over a frame takes out what the terminal cannot show.
    pub fn finish(self, buffer: &mut Buffer) {
        for cell in &mut buffer.content {
            if !self.colour {
                cell.set_fg(Color::Reset);
            }
            if let Some(symbol) = cell.symbol().chars().next().filter(|_| self.ascii && !cell.symbol().is_ascii()) {
                cell.set_char(ascii(symbol));
            }
        }
    }
}
