//! Forms, questions and notices, over the page.

use super::text::{brief, indented, lines, wrapped};
use crate::page::render::text::fit;
use crate::tui::dialog::Dialog;
use crate::tui::form::{Entry, Form};
use crate::words::printable;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};
use ratatui::text::Line;
use ratatui::widgets::{Block, Clear, Paragraph, Widget};
use unicode_width::UnicodeWidthStr;

const WIDTH: u16 = 76;

/// Draws the frame, and returns the room inside it.
fn window(frame: &mut Frame, over: Rect, rows: usize, title: &str, keys: &str) -> Rect {
    let width = WIDTH.min(over.width);
    let height = (rows + 2).min(over.height.into()) as u16;
    let area = Rect::new(over.x + (over.width - width) / 2, over.y + (over.height - height) / 3, width, height);
    let title = Line::from(format!(" {} ", fit(title, usize::from(width) - 4))).bold();
    let block = Block::bordered().title(title).title_bottom(Line::from(format!(" {keys} ")).right_aligned());
    let inner = indented(block.inner(area));
    frame.render_widget(Clear, area);
    frame.render_widget(block, area);
    inner
}

pub fn draw<C>(frame: &mut Frame, over: Rect, dialog: &mut Dialog<C>) {
    let width = WIDTH.min(over.width) - 4;
    match dialog {
        Dialog::Form(own, _) => form(frame, over, own, width),
        Dialog::Confirm(question, _) => {
            let text = wrapped(question, width);
            let inner = window(frame, over, text.len(), "Are you sure?", "y yes  n no");
            lines(frame.buffer_mut(), inner, &text, Style::new());
        }
        Dialog::Notice { title, lines: paragraphs, top } => {
            let text: Vec<String> = paragraphs.iter().flat_map(|text| wrapped(text, width)).collect();
            let keys = if text.len() + 2 > over.height.into() { "↑↓ more  Esc close" } else { "Esc close" };
            let inner = window(frame, over, text.len(), title, keys);
            *top = (*top).min(text.len().saturating_sub(inner.height.into()));
            lines(frame.buffer_mut(), inner, &text[*top..], Style::new());
        }
    }
}

fn form(frame: &mut Frame, over: Rect, form: &Form, width: u16) {
    const MOST_FIELDS: usize = 12;
    let mut below = brief(
        &form.error.as_ref().map_or(form.fields[form.cursor].help.clone(), |error| format!("Error: {error}")),
        width,
        3,
    );
    below.resize(below.len().max(2), String::new());
    let keys = match form.fields.len() {
        1 => "Enter go  Esc back".into(),
        fields => format!("↑↓ field {}/{fields}  Space switch  Enter go  Esc back", form.cursor + 1),
    };
    let most = MOST_FIELDS.max(usize::from(over.height).saturating_sub(12));
    let inner = window(frame, over, form.fields.len().min(most) + 1 + below.len(), &form.title, &keys);
    let rows = usize::from(inner.height).saturating_sub(1 + below.len()).max(1);
    let label_width = form.fields.iter().map(|field| field.name.width()).max().unwrap_or(0) + 4;
    for ((at, field), row) in
        form.fields.iter().enumerate().skip((form.cursor + 1).saturating_sub(rows)).take(rows).zip(inner.rows())
    {
        let current = at == form.cursor;
        let label = format!("{} {}", if current { '>' } else { ' ' }, field.name);
        lines(frame.buffer_mut(), row, &[label], if current { Style::new().bold() } else { Style::new() });
        let indent = (label_width as u16).min(row.width - 1);
        let area = Rect { x: row.x + indent, width: row.width - indent, ..row };
        let (text, scroll) = match &field.entry {
            Entry::Switch(on) => (if *on { "[x]" } else { "[ ]" }.into(), 0),
            Entry::Choice(choices, at) => (format!("◀ {} ▶", choices[*at]), 0),
            Entry::Text(input) => {
                let scroll = input.visual_scroll(usize::from(area.width) - 1);
                if current {
                    frame.set_cursor_position((area.x + input.visual_cursor().saturating_sub(scroll) as u16, area.y));
                }
                (printable(input.value()), scroll)
            }
        };
        let line = if current && form.selected { Line::from(text.reversed()) } else { Line::from(text) };
        Paragraph::new(line).scroll((0, scroll as u16)).render(area, frame.buffer_mut());
    }
    let used = (rows as u16 + 1).min(inner.height);
    let style = if form.error.is_some() { Style::new().bold() } else { Style::new() };
    lines(frame.buffer_mut(), Rect { y: inner.y + used, height: inner.height - used, ..inner }, &below, style);
}
