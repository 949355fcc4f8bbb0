//! Stored runs made ready for showing, exporting and reporting.

use crate::error::{Error, Result};
use crate::model::input::Input;
use crate::model::layouts::Layouts;
use crate::model::options::Engine;
use crate::model::options::saturation::SaturationOptions;
use crate::model::results::saturation::{Change, History};
use crate::model::results::sidings;
use crate::model::run::{Run, RunId, RunInfo, Seal, Status};
use crate::model::spec::SETTINGS;
use crate::model::study::Study;
use crate::model::tables::{Field, Tables};
use crate::model::timetable::Timetable;
use crate::report::{html, svg};
use crate::store::Project;
use crate::views::compare::Comparison;
use crate::views::history::Listing;
use crate::views::page::Panel;
use crate::views::run::{RunView, answer, is_summary};
use crate::views::{Document, Focus};
use std::path::Path;

/// `earlier` saves reading the answers of runs that have not changed. Their seals stay as they were found then.
pub fn listing(project: &Project, earlier: &Listing) -> Result<Listing> {
    let mut runs = Vec::new();
    for (at, mut run) in project.runs()?.into_iter().enumerate() {
        match earlier.runs.get(at).filter(|(old, _)| old.id == run.id && old.status != Status::Running) {
            Some((old, text)) => {
                run.seal = old.seal.clone();
                runs.push((run, text.clone()));
            }
            None => {
                let brief =
                    project.results(run.id, is_summary).and_then(|results| answer(run.request.engine, &results));
                runs.push((run, brief.map_or("unreadable".into(), |answer| answer.text)));
            }
        }
    }
    Ok(Listing { scenarios: project.scenarios()?, runs, edits: project.edits()? })
}

/// Examines the newest ended run that has not been. Returns whether there was one.
pub fn examine_next(project: &Project, listing: &mut Listing) -> Result<bool> {
    let is_due = |run: &RunInfo| run.seal == Seal::Unexamined && run.status != Status::Running;
    let Some((run, _)) = listing.runs.iter_mut().rfind(|(run, _)| is_due(run)) else { return Ok(false) };
    *run = project.examined(run.clone())?;
    Ok(true)
}

pub fn view(project: &Project, run: RunId) -> Result<RunView> {
    RunView::new(project.run(run)?)
}

pub fn comparison(project: &Project, runs: &[RunId]) -> Result<Comparison> {
    Comparison::new(runs.iter().map(|&run| view(project, run)).collect::<Result<_>>()?)
}

/// A run's input, with the timetable that it made in place of any other. None if it made none.
pub fn tables_with_timetable(run: &Run) -> Result<Option<Tables>> {
    match run.info.request.engine {
        Engine::Saturation => {
            let options: SaturationOptions = run.info.request.parse()?;
            let study = Study::new(&Input::new(&run.tables)?, &options)?;
            let changes = Change::all(&run.results, &study.network, !study.options.keep_timetable)?;
            let made = History::new(&changes).after(u32::MAX).map(|(_, train)| train.clone()).collect();
            let period = study.wraps().then(|| study.horizon()).or(study.kept.period);
            let timetable = Timetable { trains: [study.kept.trains, made].concat(), period };
            Ok((!changes.is_empty()).then(|| with_timetable(run.tables.clone(), &timetable, &study.network)))
        }
        Engine::Sidings => run
            .results
            .first::<sidings::Summary>()?
            .and_then(|summary| summary.best)
            .map(|best| variant_tables(run, &best))
            .transpose(),
        _ => Ok(None),
    }
}

/// A sidings run's input with a variant built, and with its timetable if it has one.
pub fn variant_tables(run: &Run, variant: &str) -> Result<Tables> {
    if run.info.request.engine != Engine::Sidings {
        return Err(Error::new(format!("run {} is no sidings run, so it has no variants", run.info.id)));
    }
    let layouts = Layouts::new(&Input::new(&run.tables)?, &run.info.request.parse()?)?;
    let (tables, mut calls) =
        (layouts.built(run.tables.clone(), &layouts.parse(variant)?), run.results.all::<sidings::RouteCall>()?);
    calls.retain(|call| &*call.variant == variant);
    Ok(if calls.is_empty() { tables } else { with_timetable(tables, &layouts.timetable(&calls), &layouts.base) })
}

fn with_timetable(mut tables: Tables, timetable: &Timetable, network: &crate::model::network::Network) -> Tables {
    let mut settings = tables.copy_of(&SETTINGS);
    if let Some(row) = tables.rows(&SETTINGS).position(|row| &*row.name("key") == "timetable_period") {
        settings.remove(row);
    }
    if let Some(period) = timetable.period {
        settings.add(&[("key", "timetable_period".to_string().to_value()), ("value", period.as_input().to_value())]);
    }
    tables.put(settings);
    tables.put(timetable.to_table(network));
    // Turnarounds name trains, and those of a timetable that was replaced are gone.
    let mut turnarounds = crate::model::tables::Table::new(&crate::model::spec::TURNAROUNDS);
    let names: rustc_hash::FxHashSet<_> = timetable.trains.iter().map(|train| &train.name).collect();
    for row in tables
        .rows(turnarounds.spec)
        .filter(|row| names.contains(&row.name("arriving")) && names.contains(&row.name("departing")))
    {
        turnarounds.add(&row.spec.column_names().zip(row.cells.iter().cloned()).collect::<Vec<_>>());
    }
    if !tables.has(&crate::model::spec::BLOCKING) {
        tables.put(turnarounds);
    }
    tables
}

/// Writes one HTML page, or for `.svg` one picture: the first whose title holds `figure`.
pub fn report(project: &Project, runs: &[RunId], figure: Option<&str>, out: &Path) -> Result<()> {
    if out
        .extension()
        .is_some_and(|extension| !["html", "htm", "svg"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
    {
        return Err(Error::with_help(
            format!("{} is not a kind of report", out.display()),
            "write .html, which a browser can print as PDF, or .svg",
        ));
    }
    let views = runs.iter().map(|&run| view(project, run)).collect::<Result<Vec<_>>>()?;
    let name = project.path().file_stem().unwrap_or_default().to_string_lossy();
    let text = if out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
        picture(&views, figure.unwrap_or_default())?
    } else if views.len() > 1 && views.iter().all(|run| run.info.request.engine == views[0].info.request.engine) {
        let comparison = Comparison::new(views)?;
        html::report(&name, &comparison.runs, Some(&comparison))
    } else {
        html::report(&name, &views, None)
    };
    crate::files::replace(out, text.as_bytes())
}

fn picture(views: &[RunView], wanted: &str) -> Result<String> {
    let [run] = views else {
        return Err(Error::with_help("an SVG file holds one picture of one run", "name one run, or write .html"));
    };
    let pages: Vec<_> = (0..run.result_tabs().len()).map(|tab| run.page(&Focus::tab(tab))).collect();
    let plots = || {
        pages
            .iter()
            .flat_map(|page| page.panels())
            .filter_map(|panel| if let Panel::Plot(plot) = panel { Some(plot) } else { None })
    };
    let plot = plots().find(|plot| plot.title.to_lowercase().contains(&wanted.to_lowercase())).ok_or_else(|| {
        let help = format!("it has {}", crate::words::list(plots().map(|plot| &plot.title)));
        Error::with_help(format!("run {} has no such picture", run.info.id), help)
    })?;
    Ok(svg::picture(plot, 0).into_string())
}
