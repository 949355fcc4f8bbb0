//! Text in a rectangle.

use crate::page::render::text::fit;
use crate::words::printable;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

pub fn wrapped(text: &str, width: u16) -> Vec<String> {
    textwrap::wrap(&printable(text), usize::from(width).max(1)).into_iter().map(String::from).collect()
}

/// Wrapped text cut to a number of lines.
pub fn brief(text: &str, width: u16, most: usize) -> Vec<String> {
    let mut lines = wrapped(text, width);
    if lines.len() > most {
        let rest = lines.split_off(most - 1).join(" ");
        lines.push(fit(&rest, width.into()));
    }
    lines
}

pub fn lines(buffer: &mut Buffer, area: Rect, lines: &[String], style: Style) {
    for (line, row) in lines.iter().zip(area.rows()) {
        buffer.set_stringn(row.x, row.y, line, row.width.into(), style);
    }
}

pub fn indented(area: Rect) -> Rect {
    area.inner(ratatui::layout::Margin::new(1, 0))
}
