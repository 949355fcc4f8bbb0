//! Pages and tables as HTML. The template escapes every name.

use super::{svg, text};
use crate::page::panels::{Page, Panel};
use crate::page::table::{Cell, Row, Table};
use crate::page::terms::Terms;
use crate::words::{capitalised, printable};
use maud::{Markup, html};

pub const STYLE: &str = include_str!("style.css");

/// A reader takes in no more, and `export --run` has the rest.
const MOST_ROWS: usize = 60;
/// More columns than this do not fit on A4, and go to another table.
const MOST_COLUMNS: usize = 9;
const LONGEST_WORD: usize = 24;

/// Writes the parts of one document, in their order.
#[derive(Default)]
pub struct Writer {
    pictures: usize,
    terms: Terms,
    /// Every row is printed.
    pub whole_tables: bool,
}

impl Writer {
    /// Explains the terms that a text is the first to use.
    pub fn explain(&mut self, text: &str) -> Markup {
        let terms = self.terms.new_in(text);
        let name =
            |term: &str| if ["uic 406", "strele"].contains(&term) { term.to_uppercase() } else { capitalised(term) };
        html! {
            @if !terms.is_empty() {
                p.terms { @for (term, meaning) in terms { dfn { (name(term)) } ": " (meaning) ". " } }
            }
        }
    }

    pub fn page(&mut self, page: &Page) -> Markup {
        html! {
            @for (at, band) in page.bands.iter().enumerate() {
                @for panel in band { (self.panel(panel)) }
                @if let Some(caption) = page.caption.as_ref().filter(|_| at == 0) {
                    p.quiet { (printable(caption)) }
                    (self.explain(caption))
                }
            }
        }
    }

    fn panel(&mut self, panel: &Panel) -> Markup {
        self.pictures += usize::from(matches!(panel, Panel::Plot(_)));
        html! {
            @match panel {
                Panel::Aside(_) => {},
                Panel::Table(own) => (self.table(own)),
                Panel::Plot(plot) => {
                    figure { (svg::picture(plot, self.pictures, None)) }
                    (self.explain(&format!("{} {}", plot.title, plot.key)))
                },
                Panel::Text(title, paragraphs) => {
                    h3 { (printable(title)) }
                    @for text in paragraphs {
                        // What is indented is a command to type.
                        @if text.starts_with(' ') { p.command { code { (printable(text.trim())) } } }
                        @else { p { (printable(text)) } }
                    }
                    (self.explain(&paragraphs.join(" ")))
                },
            }
        }
    }

    pub fn table(&mut self, table: &Table) -> Markup {
        let rows: Vec<Row> = table.rows().take(if self.whole_tables { usize::MAX } else { MOST_ROWS }).collect();
        let columns = text::columns(table, &rows);
        let others: Vec<usize> = (1..columns.len()).collect();
        let mut parts: Vec<Vec<usize>> = others.chunks(MOST_COLUMNS - 1).map(|part| [&[0], part].concat()).collect();
        if parts.is_empty() {
            parts.push(vec![0]);
        }
        let words =
            rows.iter().flat_map(|row| &row.cells).map(Cell::text).chain(table.columns.iter().map(String::as_str));
        let words: Vec<&str> = words.chain([table.title.as_str()]).collect();
        html! {
            h3 { (printable(&table.title)) }
            @if rows.is_empty() { p.quiet { "None." } }
            @for part in parts.iter().filter(|_| !rows.is_empty()) {
                table.wide[part.len() > 7] {
                    @if table.columns.iter().any(|heading| !heading.is_empty()) {
                        thead { tr { @for &at in part { th.number[columns[at].numeric] { (printable(&table.columns[at])) } } } }
                    }
                    tbody {
                        @for row in &rows {
                            tr.strong[row.strong] { @for &at in part { (cell(row.cells.get(at), columns[at].numeric)) } }
                        }
                    }
                }
            }
            @if table.len > rows.len() { p.quiet { "The first " (rows.len()) " of " (table.len) " rows." } }
            (self.explain(&words.join(" ")))
        }
    }
}

fn cell(cell: Option<&Cell>, numeric: bool) -> Markup {
    let text = printable(cell.map_or("", Cell::text));
    html! {
        td.number[numeric].long[text.split(' ').any(|word| word.len() > LONGEST_WORD)] {
            @if let Some(Cell::Bar(_, share)) = cell {
                span.bar { span style={"width:" ((share.clamp(0.0, 1.0) * 100.0).round()) "%"} {} }
            }
            (text)
        }
    }
}
