//! One self-contained page for runs or a comparison, or one picture of a run.

use super::compare::Comparison;
use super::run::RunView;
use crate::error::{Error, Result};
use crate::page::document::{Document, Focus};
use crate::page::panels::Panel;
use crate::page::render::html::{STYLE, page, table};
use crate::page::render::svg;
use crate::words::{list, printable};
use maud::{DOCTYPE, Markup, PreEscaped, html};

pub fn report(project: &str, runs: &[RunView], comparison: Option<&Comparison>) -> String {
    let mut pictures = 0;
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "Capacity study: " (printable(project)) }
                style { (PreEscaped(STYLE)) }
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
            h2 { (run.info.method.question()) " Scenario " (printable(&run.info.scenario)) }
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

pub fn picture(views: &[RunView], wanted: &str) -> Result<String> {
    let [run] = views else {
        return Err(Error::usage("an SVG file holds one picture of one run").help("name one run, or write .html"));
    };
    let pages: Vec<_> = (0..run.result_tabs().len()).map(|tab| run.page(&Focus::tab(tab))).collect();
    let plots = || {
        pages
            .iter()
            .flat_map(|page| page.panels())
            .filter_map(|panel| if let Panel::Plot(plot) = panel { Some(plot) } else { None })
    };
    let plot = plots().find(|plot| plot.title.to_lowercase().contains(&wanted.to_lowercase())).ok_or_else(|| {
        let help = format!("it has {}", list(plots().map(|plot| &plot.title)));
        Error::not_found(format!("run {} has no such picture", run.info.id)).help(help)
    })?;
    Ok(svg::picture(plot, 0).into_string())
}
