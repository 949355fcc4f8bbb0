//! Tables and pages as lines of text.

use crate::page::brief::Brief;
use crate::page::document::Document;
use crate::page::panels::{Page, Panel};
use crate::page::table::{Cell, Row, Table};
use crate::words::printable;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub const BAR: usize = 10;

/// Makes text safe for a terminal and cuts it to a width in display cells.
pub fn fit(text: &str, width: usize) -> String {
    let text = printable(text);
    if text.width() <= width {
        return text;
    }
    let mut used = 0;
    let fits = |letter: &char| {
        used += letter.width().unwrap_or(0);
        used < width
    };
    text.chars().take_while(fits).chain((width > 0).then_some('…')).collect()
}

pub fn natural_width(cell: &Cell) -> usize {
    printable(cell.text()).width() + if matches!(cell, Cell::Bar(..)) { BAR + 1 } else { 0 }
}

pub struct Column {
    pub width: usize,
    pub numeric: bool,
    /// The widest text beside a bar, in a column of bars.
    pub beside_bar: Option<usize>,
}

pub fn columns(table: &Table, rows: &[Row]) -> Vec<Column> {
    let column = |(at, heading): (usize, &String)| {
        let cells = || rows.iter().filter_map(|row| row.cells.get(at));
        Column {
            width: cells().map(natural_width).max().unwrap_or(0).max(printable(heading).width()),
            numeric: cells().any(|cell| matches!(cell, Cell::Number(..))),
            beside_bar: cells().filter(|cell| matches!(cell, Cell::Bar(..))).map(|cell| cell.text().width()).max(),
        }
    };
    table.columns.iter().enumerate().map(column).collect()
}

impl Column {
    /// A cell at exactly this column's width.
    pub fn show(&self, cell: &Cell) -> String {
        let text = match (cell, self.beside_bar) {
            (Cell::Bar(text, share), Some(beside)) if self.width > beside + 2 => {
                let length = self.width - beside - 1;
                let filled =
                    ((share.clamp(0.0, 1.0) * length as f64) + 1e-9).floor().max(f64::from(*share > 0.0)) as usize;
                format!("{}{} {text}", "█".repeat(filled), "░".repeat(length - filled))
            }
            _ => cell.text().into(),
        };
        let text = fit(&text, self.width);
        let padding = " ".repeat(self.width.saturating_sub(text.width()));
        if self.numeric { padding + &text } else { text + &padding }
    }
}

/// At most `most` rows, and a line that says how many more there are.
pub fn table(table: &Table, most: usize) -> Vec<String> {
    let rows: Vec<Row> = table.rows().take(most).collect();
    let columns = columns(table, &rows);
    let line = |cells: &[Cell]| {
        let shown: Vec<String> = columns.iter().zip(cells).map(|(column, cell)| column.show(cell)).collect();
        format!("  {}", shown.join("  ")).trim_end().to_string()
    };
    let headings: Vec<Cell> = table.columns.iter().map(Cell::from).collect();
    let heading = Some(line(&headings)).filter(|heading| !heading.is_empty() && !rows.is_empty());
    let rest = match table.len - rows.len() {
        0 if rows.is_empty() => Some("  none".into()),
        0 => None,
        more => Some(format!("  … and {more} more")),
    };
    [printable(&table.title)]
        .into_iter()
        .chain(heading)
        .chain(rows.iter().map(|row| line(&row.cells)))
        .chain(rest)
        .collect()
}

/// A page's tables and paragraphs. Pictures are for the workbench and the report.
pub fn page(page: &Page, most_rows: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for (at, band) in page.bands.iter().enumerate() {
        for panel in band {
            let own = match panel {
                Panel::Table(own) => table(own, most_rows),
                Panel::Text(title, paragraphs) => {
                    [title.clone()].into_iter().chain(paragraphs.iter().map(|text| format!("  {text}"))).collect()
                }
                Panel::Plot(_) | Panel::Aside(_) => continue,
            };
            lines.extend([String::new()].into_iter().chain(own));
        }
        lines.extend(page.caption.clone().filter(|_| at == 0));
    }
    lines
}

/// The answer in words, and then its figures.
pub fn opening(document: &dyn Document) -> Vec<String> {
    let mut lines = document.brief().map(Brief::sentences).unwrap_or_default();
    lines.push(document.headline());
    lines
}
