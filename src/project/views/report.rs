//! One self-contained page for somebody who has never seen railcap, or one picture.

use super::compare::Comparison;
use super::run::RunView;
use crate::error::{Error, Result};
use crate::methods::notes::NoteKind;
use crate::page::document::{Document, Focus};
use crate::page::panels::{Page, Panel};
use crate::page::render::html::{STYLE, Writer};
use crate::page::render::svg;
use crate::words::{capitalised, list, printable};
use maud::{DOCTYPE, Markup, PreEscaped, html};

fn whole_page(project: &str, body: Markup) -> String {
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
                (body)
                p.quiet { "Capacity study " (printable(project)) ", made with railcap " (env!("CARGO_PKG_VERSION")) "." }
            }
        }
    };
    page.into_string()
}

pub fn of_runs(project: &str, runs: &[RunView], comparison: Option<&Comparison>) -> String {
    let mut writer = Writer::default();
    let body = html! {
        @if let Some(comparison) = comparison {
            section.run {
                (opening(comparison, &mut writer))
                h2 { "The runs" }
                ul {
                    @for run in runs {
                        li { b { (printable(&run.info.scenario)) ", run " (run.info.id) ": " } (printable(run.brief().map_or("", |brief| &brief.answer))) }
                    }
                }
                (evidence(comparison, &mut writer))
            }
        }
        @for run in runs { (run_section(run, &mut writer)) }
    };
    whole_page(project, body)
}

/// Of a document that has no run's record, such as a sweep.
pub fn of_document(project: &str, document: &dyn Document, credit: Option<&str>) -> String {
    let mut writer = Writer::default();
    writer.whole_tables = true;
    whole_page(
        project,
        html! { (opening(document, &mut writer)) p.quiet { (printable(&document.headline())) } h2 { "The evidence" } (writer.page(&pictures_first(document.page(&Focus::default()))))
        @if let Some(credit) = credit { p.quiet { (credit) } } },
    )
}

fn pictures_first(mut page: Page) -> Page {
    page.bands.sort_by_key(|band| !band.iter().any(|panel| matches!(panel, Panel::Plot(_))));
    page
}

/// The question, the answer, what limits it and what would help.
fn opening(document: &dyn Document, writer: &mut Writer) -> Markup {
    let Some(brief) = document.brief() else { return html! {} };
    let sentences = brief.sentences();
    html! {
        h1 { (printable(&brief.question)) }
        div.answer { @for sentence in &sentences { p { (printable(sentence)) } } }
        (writer.explain(&format!("{} {}", brief.question, sentences.join(" "))))
    }
}

fn evidence(document: &dyn Document, writer: &mut Writer) -> Markup {
    html! {
        h2 { "The evidence" }
        @for tab in document.report_tabs() { (writer.page(&document.page(&Focus::tab(tab)))) }
    }
}

fn run_section(run: &RunView, writer: &mut Writer) -> Markup {
    let info = &run.info;
    let opening = opening(run, writer);
    let mut notes = |title: &str, kinds: &[NoteKind], first: &str| {
        let own = run.notes.iter().filter(|note| kinds.contains(&note.kind)).map(|note| note.text.as_str());
        let texts: Vec<&str> = Some(first).filter(|text| !text.is_empty()).into_iter().chain(own).collect();
        html! {
            @if !texts.is_empty() {
                h2 { (title) }
                ul { @for text in &texts { li { (printable(&capitalised(text))) } } }
                (writer.explain(&texts.join(" ")))
            }
        }
    };
    let assumed = notes("What it assumes", &[NoteKind::Assumed], &run.scenario_note);
    let warnings = notes("What to be careful of", &[NoteKind::Warning, NoteKind::Remark], "");
    html! {
        section.run {
            (opening)
            p.quiet.alarm[info.alteration().is_some()] { "Scenario " (printable(&info.scenario)) " · " (printable(&run.headline())) }
            @if !info.note.is_empty() { p { (printable(&info.note)) } }
            (assumed)
            @if let Some(facts) = run.facts() { (writer.page(&facts)) }
            (warnings)
            @if !run.report_tabs().is_empty() { (evidence(run, writer)) }
            h2 { "How it was made" }
            (writer.table(&run.record()))
            (writer.table(&run.options()))
            @if let Some(credit) = run.tables.map_credit() { p.quiet { (credit) } }
        }
    }
}

pub fn picture(document: &dyn Document, wanted: &str, credit: Option<&str>) -> Result<String> {
    let pages: Vec<_> = (0..document.tabs().len()).map(|tab| document.page(&Focus::tab(tab))).collect();
    let plots = || {
        pages
            .iter()
            .flat_map(|page| page.panels())
            .filter_map(|panel| if let Panel::Plot(plot) = panel { Some(plot) } else { None })
    };
    // A picture is also known by the name of its view.
    let in_tab = document
        .tabs()
        .iter()
        .position(|tab| tab.eq_ignore_ascii_case(wanted))
        .into_iter()
        .flat_map(|tab| pages[tab].panels());
    let mut in_tab = in_tab.filter_map(|panel| if let Panel::Plot(plot) = panel { Some(plot) } else { None });
    let titled = plots().find(|plot| plot.title.to_lowercase().contains(&wanted.to_lowercase()));
    let plot = titled.or_else(|| in_tab.next()).ok_or_else(|| {
        Error::not_found("there is no such picture")
            .help(format!("there are {}", list(plots().map(|plot| &plot.title))))
    })?;
    Ok(svg::picture(plot, 0, credit).into_string())
}
