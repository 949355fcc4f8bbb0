//! Writing a project's tables, reports and models to files.

use super::handle::Project;
use super::run::Run;
use super::views::compare::Comparison;
use super::views::report;
use crate::error::{Error, Result};
use crate::ids::{RunId, SweepId};
use crate::methods::method::ExactModel;
use crate::methods::request::Request;
use crate::railway::Railway;
use crate::tables::columns::{NODES, SECTIONS, TIMETABLE};
use crate::tables::results::Results;
use crate::tables::table::Tables;
use std::collections::BTreeSet;
use std::path::Path;

/// What an export wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    /// The name and the rows of each table.
    pub tables: Vec<(&'static str, usize)>,
    /// The hash of the input tables among them.
    pub input_hash: String,
}

/// An exact model that was saved for another solver.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WrittenModel {
    /// Its variables.
    pub columns: usize,
    /// Its constraints.
    pub rows: usize,
    /// What its optimum is, in words.
    pub objective: &'static str,
    /// Why the request cannot be run here, if it cannot.
    pub too_large: Option<Error>,
}

fn write(out: &Path, tables: &Tables, results: &Results) -> Result<Exported> {
    let written = if has_extension(out, "railml") && !out.is_dir() {
        crate::formats::railml::write::write(out, &Railway::new(tables)?, tables.map_credit())?;
        [&NODES, &SECTIONS, &TIMETABLE].map(|spec| (spec.name, tables.get(spec).len())).into()
    } else {
        crate::formats::export::write(out, tables, results)?
    };
    Ok(Exported { tables: written, input_hash: tables.hash() })
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

fn require_report_name(out: &Path) -> Result<()> {
    if out.extension().is_some() && !["html", "htm", "svg"].iter().any(|known| has_extension(out, known)) {
        let help = "write .html, which a browser can print as PDF, or .svg";
        return Err(Error::usage(format!("{} is not a kind of report", out.display())).help(help));
    }
    Ok(())
}

impl Tables {
    /// Writes a folder of CSV files, for a name that ends in `.xlsx` a workbook, or for `.railml` the timetable.
    pub fn export(&self, out: impl AsRef<Path>) -> Result<Exported> {
        write(out.as_ref(), self, &Results::default())
    }
}

impl Run {
    /// Writes its input, its timetable and its result tables, as [`Tables::export`] does.
    pub fn export(&self, out: impl AsRef<Path>) -> Result<Exported> {
        write(out.as_ref(), self.tables_with_timetable()?.as_ref().unwrap_or(&self.tables), &self.results)
    }
}

impl Project {
    /// Writes one HTML page, in which runs of one method are also compared.
    /// For `.svg` it writes one picture: the first whose title holds `figure`.
    pub fn report(&self, runs: &[RunId], figure: Option<&str>, out: impl AsRef<Path>) -> Result<()> {
        let out = out.as_ref();
        require_report_name(out)?;
        let sweeps: BTreeSet<_> = runs.iter().map(|&run| Ok(self.store.run_info(run)?.sweep)).collect::<Result<_>>()?;
        // A report on all the runs of a sweep is one on that sweep.
        if let [Some(sweep)] = sweeps.into_iter().collect::<Vec<_>>()[..]
            && runs.len() > 2
            && runs.len() == self.store.sweep(sweep)?.done
        {
            return self.report_sweep(sweep, out);
        }
        let views = runs.iter().map(|&run| self.view(run)).collect::<Result<Vec<_>>>()?;
        let name = self.path().file_stem().unwrap_or_default().to_string_lossy();
        let text = if has_extension(out, "svg") {
            let [view] = &views[..] else {
                return Err(
                    Error::usage("an SVG file holds one picture of one run").help("name one run, or write .html")
                );
            };
            report::picture(view, figure.unwrap_or_default(), view.tables.map_credit())?
        } else if views.len() > 1 && views.iter().all(|run| run.info.method == views[0].info.method) {
            let comparison = Comparison::new(views)?;
            report::of_runs(&name, &comparison.runs, Some(&comparison))
        } else {
            report::of_runs(&name, &views, None)
        };
        crate::files::replace(out, text.as_bytes())
    }

    /// Writes a sweep's table and chart as one HTML page, or its chart as `.svg`.
    pub fn report_sweep(&self, sweep: SweepId, out: impl AsRef<Path>) -> Result<()> {
        let out = out.as_ref();
        require_report_name(out)?;
        let view = self.sweep_view(sweep)?;
        let credit = self.store.tables_of_sweep(&self.store.sweep(sweep)?)?.map_credit();
        let name = self.path().file_stem().unwrap_or_default().to_string_lossy();
        let text = if has_extension(out, "svg") {
            report::picture(&view, "", credit)?
        } else {
            report::of_document(&name, &view, credit)
        };
        crate::files::replace(out, text.as_bytes())
    }

    /// Saves a request's exact model as `.lp` or `.mps`. Only saturation has one.
    pub fn write_model(&self, scenario: &str, request: &Request, out: impl AsRef<Path>) -> Result<WrittenModel> {
        let out = out.as_ref();
        let (_, tables) = self.input_for(scenario, request)?;
        let none = || Error::usage(format!("{} has no exact model to write", request.kind().name()));
        let ExactModel { program, objective, too_large } =
            request.method.exact_model(&Railway::new(&tables)?)?.ok_or_else(none)?;
        let text = if has_extension(out, "lp") {
            program.lp_text()
        } else if has_extension(out, "mps") {
            program.mps_text()
        } else {
            return Err(
                Error::usage(format!("{} is no model file", out.display())).help("end its name with .lp or .mps")
            );
        };
        crate::files::replace(out, text.as_bytes())?;
        Ok(WrittenModel { columns: program.columns.len(), rows: program.rows.len(), objective, too_large })
    }
}
