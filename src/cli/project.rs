//! Commands about a project's input.

use super::Exit;
use super::args::{Globals, ScenarioAction, Set};
use super::output::Output;
use crate::error::{Error, Result};
use crate::formats::export;
use crate::formats::track::trust::Trust;
use crate::job::edit::{self, RowEdit};
use crate::job::{import, present};
use crate::model::diff::differences;
use crate::model::options::import::{ImportOptions, RouteOptions};
use crate::model::results::Results;
use crate::model::run::RunId;
use crate::report::text;
use crate::store::Project;
use crate::tui;
use crate::views::compare::difference_table;
use crate::views::history::{Listing, edit_table, scenario_table};
use crate::words::{count, nearest};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

pub fn workbench(file: Option<PathBuf>, globals: &Globals, output: &Output) -> Result<Exit> {
    let interactive = tui::has_terminal() && !output.json;
    match file {
        Some(file) if !file.exists() => {
            let command = super::args::command();
            let near = nearest(&file.to_string_lossy(), command.get_subcommands().map(clap::Command::get_name));
            let help = near.map_or("`railcap import FILE SOURCE` makes one".into(), |near| {
                format!("did you mean `railcap {near}`?")
            });
            return Err(Error::with_help(format!("{} is no project and no command", file.display()), help));
        }
        Some(file) if interactive => tui::workbench(&file, globals.access(), globals.scenario.as_deref())?,
        Some(file) => {
            let project = globals.open(&file)?;
            output.aside("note", "the workbench needs a terminal, so here are the project's runs");
            super::runs::list(&project, None, output)?;
        }
        None if interactive && !tui::recent::list().is_empty() => {
            tui::recent::choose()?.iter().try_for_each(|file| tui::workbench(file, globals.access(), None))?;
        }
        None => {
            let recent: Vec<String> = tui::recent::list().iter().map(|path| path.display().to_string()).collect();
            let hint = "No recent projects. Try `railcap demo`, or `railcap --help`.";
            output.result(json!({ "recent": recent }), || {
                if recent.is_empty() { vec![hint.into()] } else { recent.clone() }
            });
        }
    }
    Ok(Exit::Done)
}

fn sizes(tables: &[(&str, usize)]) -> (Value, String) {
    let words: Vec<String> = tables.iter().map(|(name, rows)| format!("{name} {rows}")).collect();
    (tables.iter().map(|(name, rows)| (name.to_string(), json!(rows))).collect(), words.join(", "))
}

pub fn import(file: &Path, source: &Path, options: &ImportOptions, globals: &Globals, output: &Output) -> Result<()> {
    if globals.read_only {
        return Err(Error::new("an import cannot be --read-only"));
    }
    let imported = import::import(file, globals.scenario(), source, options)?;
    output.problems("warning", &imported.warnings);
    imported.notes.iter().for_each(|note| output.aside("note", note));
    let ((tables, words), warnings) =
        (sizes(&imported.tables), imported.warnings.iter().map(ToString::to_string).collect::<Vec<_>>());
    let object = json!({"tables": tables, "trains": imported.trains, "warnings": warnings, "notes": imported.notes, "input_hash": imported.input_hash, "track": imported.trust});
    let trains = if imported.trains > 0 { format!(" ({})", count(imported.trains, "train")) } else { String::new() };
    let headline = format!("Imported into scenario {}{trains}: {words}", globals.scenario());
    output.result(object, || [headline].into_iter().chain(imported.trust.iter().flat_map(Trust::lines)).collect());
    Ok(())
}

pub fn export(project: &Project, out: &Path, run: Option<RunId>, globals: &Globals, output: &Output) -> Result<()> {
    let run = run.map(|run| project.run(run)).transpose()?;
    if let Some(fault) = run.as_ref().and_then(|run| run.info.alteration()) {
        output.aside("warning", &format!("this run was altered since it was stored: {fault}"));
    }
    let (tables, results) = match run {
        Some(run) => (present::tables_with_timetable(&run)?.unwrap_or(run.tables), run.results),
        None => (project.tables(&project.scenario(globals.scenario())?)?, Results::default()),
    };
    let (sizes, words) = sizes(&export::write(out, &tables, &results)?);
    output.result(json!({"tables": sizes, "input_hash": tables.hash()}), || {
        vec![format!("Wrote {}: {words}", out.display())]
    });
    Ok(())
}

pub fn route(project: &Project, options: &RouteOptions, globals: &Globals, output: &Output) -> Result<()> {
    let scenario = project.scenario(globals.scenario())?;
    let added = crate::job::route::add(&project.tables(&scenario)?, options)?;
    edit::save(project, &scenario, &added.tables, &added.description)?;
    added.note.iter().for_each(|note| output.aside("note", note));
    let object =
        json!({"route": options.name, "nodes": added.nodes, "km": added.km, "running_time_s": added.running_time.0});
    output.result(object, || vec![added.description.clone()]);
    Ok(())
}

pub fn scenario(project: &Project, action: ScenarioAction, output: &Output) -> Result<()> {
    match action {
        ScenarioAction::List => {}
        ScenarioAction::Copy { from, to } => edit::copy_scenario(project, &from, &to)?,
        ScenarioAction::Rename { from, to } => project.rename_scenario(&from, &to)?,
        ScenarioAction::Note { name, text } => project.annotate_scenario(&name, &text)?,
        ScenarioAction::Delete { name } => project.delete_scenario(&name)?,
        ScenarioAction::Adopt { run, variant, name } => edit::adopt_variant(project, run, &variant, &name)?,
        ScenarioAction::Log => {
            let listing = Listing { edits: project.edits()?, ..Listing::default() };
            output.result(json!({"edits": listing.edits}), || {
                text::table(&edit_table(&listing.clone().into()), usize::MAX)
            });
            return Ok(());
        }
        ScenarioAction::Diff { from, to } => {
            let tables = |name: &str| project.tables(&project.scenario(name)?);
            let found = differences(&tables(&from)?, &tables(&to)?);
            output.result(json!({"differences": found}), || {
                text::table(&difference_table("Differences".into(), &from, &to, &found), usize::MAX)
            });
            return Ok(());
        }
    }
    let listing = present::listing(project, &Listing::default())?;
    output.result(json!({"scenarios": listing.scenarios}), || {
        text::table(&scenario_table(&listing, "", &[]), usize::MAX)
    });
    Ok(())
}

pub fn set(set: &Set, globals: &Globals, output: &Output) -> Result<()> {
    let (project, spec) = (globals.open(&set.file)?, edit::table_named(&set.table)?);
    let scenario = project.scenario(globals.scenario())?;
    let tables = project.tables(&scenario)?;
    // A key may itself hold an equals sign, but then what is before it is no column.
    let is_assignment = |at: usize, word: &String| {
        word.split_once('=')
            .is_some_and(|(name, _)| spec.position(name).is_some() || at + 1 == set.words.len() || at >= spec.key.len())
    };
    let first = set.words.iter().enumerate().position(|(at, word)| !set.remove && is_assignment(at, word));
    let (key, changes) = set.words.split_at(first.unwrap_or(set.words.len()));
    let malformed =
        |word: &String| Error::with_help(format!("\"{word}\" is not COLUMN=VALUE"), "the key values come first");
    let changes = changes.iter().map(|word| {
        word.split_once('=').map(|(name, value)| (name.into(), value.into())).ok_or_else(|| malformed(word))
    });
    let changes: edit::Assignments = changes.collect::<Result<_>>()?;
    let row = || set.row.map_or_else(|| edit::find_row(&tables, spec, key), |row| Ok(row as usize - 1));
    let change = match (set.add, set.remove) {
        (true, _) if key.len() > spec.key.len() => return Err(malformed(&key[spec.key.len()])),
        (true, _) => {
            RowEdit::Add(None, spec.key.iter().map(|name| name.to_string()).zip(key.to_vec()).chain(changes).collect())
        }
        (_, true) => RowEdit::Remove(row()?),
        _ if changes.is_empty() => {
            return Err(Error::with_help("there is nothing to change", "add COLUMN=VALUE, such as tracks=2"));
        }
        _ => RowEdit::Set(row()?, changes),
    };
    let (tables, description) = edit::edited(&tables, spec, &change)?;
    output.problems("warning", &edit::save(&project, &scenario, &tables, &description)?);
    output.result(json!({"change": description, "input_hash": tables.hash()}), || vec![description.clone()]);
    Ok(())
}
