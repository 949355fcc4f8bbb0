//! One self-contained page for runs or a comparison. The template escapes every name.

use super::{svg, text};
use crate::views::compare::Comparison;
use crate::views::page::{Cell, Page, Panel, Row, Table};
use crate::views::run::RunView;
use crate::views::{Document, Focus};
use crate::words::printable;
use maud::{DOCTYPE, Markup, PreEscaped, html};

/// A reader takes in no more, and `export --run` has the rest.
const MOST_ROWS: usize = 60;

pub fn report(project: &str, runs: &[RunView], comparison: Option<&Comparison>) -> String {
    let mut pictures = 0;
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "Capacity study: " (printable(project)) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { "Capacity study: " (printable(project)) }
                p.quiet { "Made with railcap " (env!("CARGO_PKG_VERSION")) }
                @if let Some(comparison) = comparison {
                    section.run {
                        h2 { "Comparison" }
                        div.answer { @for run in runs { div { b { (printable(&run.info.scenario)) } ": " (printable(&run.headline())) } } }
                        @for tab in 0..comparison.tabs().len() { (page(&comparison.page(&Focus::tab(tab)), &mut pictures)) }
                    }
                }
                @for run in runs { (run_section(run, &mut pictures)) }
            }
        }
    };
    page.into_string()
}

fn run_section(run: &RunView, pictures: &mut usize) -> Markup {
    html! {
        section.run {
            h2 { (run.info.request.engine.question()) " Scenario " (printable(&run.info.scenario)) }
            p.answer { (printable(&run.headline())) }
            @if !run.info.note.is_empty() { p { (printable(&run.info.note)) } }
            h3 { "Assumptions and warnings" }
            ul {
                @if !run.scenario_note.is_empty() { li { b { "scenario: " } (printable(&run.scenario_note)) } }
                li { b { (run.info.status.word()) ": " } (printable(&run.info.reason)) }
                @for note in &run.notes { li { b { (note.kind.word()) ": " } (printable(&note.text)) } }
            }
            @for (tab, _) in run.result_tabs().iter().enumerate().filter(|(_, name)| *name != "Changes") {
                (page(&run.page(&Focus::tab(tab)), pictures))
            }
            div.band { (table(&run.record())) (table(&run.options())) }
        }
    }
}

fn page(page: &Page, pictures: &mut usize) -> Markup {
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

fn table(table: &Table) -> Markup {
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
