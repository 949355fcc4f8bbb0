//! Pages and tables as HTML. The template escapes every name.

use super::{svg, text};
use crate::page::panels::{Page, Panel};
use crate::page::table::{Cell, Row, Table};
use crate::words::printable;
use maud::{Markup, html};

pub const STYLE: &str = include_str!("style.css");
/// A reader takes in no more, and `export --run` has the rest.
const MOST_ROWS: usize = 60;

pub fn page(page: &Page, pictures: &mut usize) -> Markup {
    let mut next_id = || {
        *pictures += 1;
        *pictures
    };
    html! {
        @for (at, band) in page.bands.iter().enumerate() {
            div.band {
                @for panel in band {
                    @match panel {
                        Panel::Aside(_) => {},
                        Panel::Table(own) => (table(own)),
                        Panel::Plot(plot) => figure { (svg::picture(plot, next_id())) },
                        Panel::Text(title, paragraphs) => div { h3 { (printable(title)) } @for text in paragraphs { p { (printable(text)) } } },
                    }
                }
            }
            @if let Some(caption) = page.caption.as_ref().filter(|_| at == 0) { p.quiet { (printable(caption)) } }
        }
    }
}

pub fn table(table: &Table) -> Markup {
    let rows: Vec<Row> = table.rows().take(MOST_ROWS).collect();
    let columns = text::columns(table, &rows);
    html! {
        div {
            h3 { (printable(&table.title)) }
            @if rows.is_empty() { p.quiet { "None." } } @else {
                table {
                    thead { tr { @for (heading, column) in table.columns.iter().zip(&columns) { th.number[column.numeric] { (printable(heading)) } } } }
                    tbody {
                        @for row in &rows {
                            tr.strong[row.strong] {
                                @for (cell, column) in row.cells.iter().zip(&columns) {
                                    td.number[column.numeric] {
                                        @if let Cell::Bar(_, share) = cell { span.bar { span style={"width:" ((share.clamp(0.0, 1.0) * 100.0).round()) "%"} {} } }
                                        (printable(cell.text()))
                                    }
                                }
                            }
                        }
                    }
                }
            }
            @if table.len > MOST_ROWS { p.quiet { "The first " (MOST_ROWS) " of " (table.len) " rows." } }
        }
    }
}
