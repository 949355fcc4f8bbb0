//! The one table widget. It makes only the rows that it shows.

use crate::page::render::text::{self, Column};
use crate::page::table::{Cell, Row, Table};
use crate::tui::pane::Pane;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

/// Widths come from the first rows too, so that they hardly change on scrolling.
const SAMPLE: usize = 60;
const WIDEST_INNER_COLUMN: usize = 32;
const NARROWEST_TEXT: usize = 20;
const GAP: usize = 2;

pub fn natural_width(table: &Table) -> u16 {
    let columns = text::columns(table, &table.rows().take(SAMPLE).collect::<Vec<_>>());
    columns
        .iter()
        .map(|column| column.width.min(WIDEST_INNER_COLUMN + 8) + GAP)
        .sum::<usize>()
        .max(table.title.width() + 4)
        .min(400) as u16
        + 2
}

/// Returns the note for the bottom border.
pub fn draw(buffer: &mut Buffer, area: Rect, table: &Table, pane: &mut Pane, active: bool) -> String {
    let len = pane.len(table);
    let room = usize::from(area.width).saturating_sub(1);
    if area.height < 2 || room == 0 || table.columns.is_empty() {
        return String::new();
    }
    let height = usize::from(area.height) - 1;
    pane.top = pane.top.min(pane.row).max((pane.row + 1).saturating_sub(height)).min(len.saturating_sub(height));
    let shown: Vec<Row> = (pane.top..len.min(pane.top + height)).map(|row| table.row(pane.index(row))).collect();
    let mut columns = text::columns(table, &[table.rows().take(SAMPLE).collect(), shown.clone()].concat());
    let mut headings = table.columns.clone();
    if let Some((sorted, downwards)) = pane.sort.filter(|(column, _)| *column < columns.len()) {
        headings[sorted].push(if downwards { '↓' } else { '↑' });
        columns[sorted].width = columns[sorted].width.max(headings[sorted].width());
    }
    let visible = fit_columns(&mut columns, pane, room);
    let mut line = |y: u16, cells: &[Cell], style: Style, at_cursor: Style| {
        let mut x = area.x + 1;
        buffer.set_style(Rect { y, height: 1, ..area }, style);
        for &at in &visible {
            let text = cells.get(at).map(|cell| columns[at].show(cell)).unwrap_or_default();
            // Reverse video would turn a bar inside out.
            let style = if matches!(cells.get(at), Some(Cell::Bar(..))) {
                style.not_reversed()
            } else if at == pane.column {
                at_cursor
            } else {
                style
            };
            buffer.set_stringn(x, y, text, usize::from(area.right().saturating_sub(x)), style);
            x = x.saturating_add((columns[at].width + GAP) as u16).min(area.right());
        }
    };
    let heading = Style::new().bold();
    line(
        area.y,
        &headings.iter().map(Cell::from).collect::<Vec<_>>(),
        heading,
        if active { heading.underlined() } else { heading },
    );
    for ((row, at), y) in shown.iter().zip(pane.top..).zip(area.y + 1..) {
        let style = if row.strong { Style::new().bold() } else { Style::new() };
        let current = active && at == pane.row;
        line(
            y,
            &row.cells,
            if current { style.reversed() } else { style },
            if current { style.reversed().bold().underlined() } else { style },
        );
    }
    for (row, y) in (pane.top..pane.top + shown.len()).zip(area.y + 1..) {
        if pane.marked.contains(&pane.index(row)) {
            buffer[(area.x, y)].set_char('*');
        }
    }
    match len {
        0 => {
            _ = buffer.set_stringn(
                area.x + 1,
                area.y + 1,
                if pane.filter.is_empty() { "none" } else { "no row matches" },
                room,
                Style::new(),
            )
        }
        _ if active || shown[pane.row - pane.top].key.is_some() => {
            _ = buffer[(area.x, area.y + 1 + (pane.row - pane.top) as u16)].set_char('>')
        }
        _ => {}
    }
    let cut = visible.iter().map(|&at| columns[at].width + GAP).sum::<usize>() > room + GAP
        || visible.last() != Some(&(columns.len() - 1));
    let notes = [
        (!pane.filter.is_empty()).then(|| format!("/{}", text::fit(&pane.filter, 20))),
        (len > height || !pane.filter.is_empty()).then(|| format!("{}/{len}", (pane.row + 1).min(len))),
        (!pane.marked.is_empty()).then(|| format!("{} marked", pane.marked.len())),
        (pane.left > 1).then(|| "<".into()),
        cut.then(|| "more >".into()),
    ];
    notes.into_iter().flatten().map(|note| format!(" {note} ")).collect()
}

/// Narrows the widest columns, if that brings the last one into sight.
fn make_room_for_all(columns: &mut [Column], room: usize) {
    let total = |most: usize| columns.iter().map(|column| column.width.min(most) + GAP).sum::<usize>();
    let has_bar = columns.iter().any(|column| column.beside_bar.is_some());
    if let Some(most) = (NARROWEST_TEXT..=room).rev().find(|&most| !has_bar && total(most) <= room + GAP) {
        for column in columns {
            column.width = column.width.min(most);
        }
    }
}

/// Sets the widths, and returns the columns on screen. The first stays while the others scroll.
fn fit_columns(columns: &mut [Column], pane: &mut Pane, room: usize) -> Vec<usize> {
    let total = |columns: &[Column]| columns.iter().map(|column| column.width + GAP).sum::<usize>().saturating_sub(GAP);
    let last = columns.len() - 1;
    if total(columns) > room {
        let widest =
            |at: usize| if at == pane.column && at > 0 { room * 2 / 3 } else { WIDEST_INNER_COLUMN.min(room / 2) };
        for (at, column) in columns[..last].iter_mut().enumerate() {
            column.width = column.width.min(widest(at));
        }
    }
    if pane.column == 0 && columns[last].width <= NARROWEST_TEXT / 2 {
        make_room_for_all(columns, room);
    }
    // Bars take up or give up what room there is.
    if let Some((bar, beside)) = columns.iter().enumerate().find_map(|(at, column)| Some((at, column.beside_bar?))) {
        let others = total(columns) - columns[bar].width;
        columns[bar].width = room.saturating_sub(others).clamp(beside + 5, beside + 41);
    }
    let end_of = |left: usize, column: usize| {
        columns[0].width + columns[left..=column].iter().map(|own| own.width + GAP).sum::<usize>()
    };
    pane.left = pane.left.min(pane.column).max(1);
    while pane.left < pane.column && end_of(pane.left, pane.column) > room {
        pane.left += 1;
    }
    let mut visible = Vec::new();
    let mut used = 0;
    for at in [0].into_iter().chain(pane.left..=last) {
        // Half a number would be read as a whole one.
        if used >= room || (columns[at].numeric && used + columns[at].width > room) {
            break;
        }
        columns[at].width = columns[at].width.min(room - used);
        used += columns[at].width + GAP;
        visible.push(at);
    }
    visible
}
