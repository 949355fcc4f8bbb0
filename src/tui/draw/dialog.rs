//! Forms, questions and notices, over the page.

use super::text::{brief, indented, lines, wrapped};
use crate::page::render::text::fit;
use crate::tui::dialog::Dialog;
use crate::tui::form::{Entry, Form};
use crate::words::{count, printable};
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

/// What stands below the fields: an error, the stations that fit what is typed, or else the field's help.
fn below(form: &Form, width: u16) -> Vec<String> {
    let field = &form.fields[form.cursor];
    let completions = if form.selected { Vec::new() } else { field.completions() };
    let text = match &form.error {
        Some(error) => format!("Error: {error}"),
        None if completions.is_empty() => field.help.clone(),
        None => {
            let mut names = completions.iter().skip(form.offered).take(8).map(|(_, name)| name.as_str());
            format!("Tab takes [{}]  {}", names.next().unwrap_or_default(), names.collect::<Vec<_>>().join(" · "))
        }
    };
    let mut lines = brief(&text, width, 3);
    lines.resize(lines.len().max(2), String::new());
    lines
}

fn form(frame: &mut Frame, over: Rect, form: &Form, width: u16) {
    const MOST_FIELDS: usize = 14;
    let below = below(form, width);
    let shown = form.fields.iter().filter(|field| form.unfolded || !field.folded).count();
    let hidden = form.fields.len() - shown;
    let keys = match (form.fields.len(), &form.fields[form.cursor].entry) {
        (1, Entry::Text(_)) => "Enter go  Esc back",
        (_, Entry::Text(_)) => "Tab ↑↓ field  Enter go  Esc back",
        (_, Entry::Switch(_)) => "Space switch  ↑↓ field  Enter go  Esc back",
        (_, Entry::Choice(..)) => "←→ choose  Enter go  Esc back",
    };
    let wanted = (shown + usize::from(hidden > 0)).min(MOST_FIELDS.max(usize::from(over.height).saturating_sub(12)));
    let inner = window(frame, over, wanted + 1 + below.len(), &form.title, keys);
    let rows = usize::from(inner.height).saturating_sub(1 + below.len()).max(1);
    let label_width = form.fields[..shown].iter().map(|field| field.label.width()).max().unwrap_or(0) + 4;
    let mut areas = inner.rows().take(rows);
    for (at, row) in (0..shown).skip((form.cursor + 1).saturating_sub(rows)).zip(&mut areas) {
        field(frame, row, form, at, label_width as u16);
    }
    if let Some(row) = areas.next().filter(|_| hidden > 0) {
        lines(frame.buffer_mut(), row, &[format!("  ▸ {} below", count(hidden, "more option"))], Style::new().dim());
    }
    let used = (rows as u16 + 1).min(inner.height);
    let style = if form.error.is_some() { Style::new().bold() } else { Style::new() };
    lines(frame.buffer_mut(), Rect { y: inner.y + used, height: inner.height - used, ..inner }, &below, style);
}

/// Its words, its value, and at the right its flag or column.
fn field(frame: &mut Frame, row: Rect, form: &Form, at: usize, label_width: u16) {
    let field = &form.fields[at];
    let current = at == form.cursor;
    let label = format!("{} {}", if current { '>' } else { ' ' }, field.label);
    lines(frame.buffer_mut(), row, &[label], if current { Style::new().bold() } else { Style::new() });
    let indent = label_width.min(row.width - 1);
    let mut area = Rect { x: row.x + indent, width: row.width - indent, ..row };
    let name_width = field.name.width() as u16 + 1;
    if !field.label.eq_ignore_ascii_case(&field.name)
        && area.width > name_width + 12
        && field.value().width() as u16 + name_width < area.width
    {
        Line::from(field.name.as_str()).dim().right_aligned().render(area, frame.buffer_mut());
        area.width -= name_width;
    }
    let (text, scroll) = match &field.entry {
        Entry::Switch(on) => (if *on { "[x]" } else { "[ ]" }.into(), 0),
        Entry::Choice(choices, at) => (format!("◀ {} ▶", printable(&choices[*at])), 0),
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
