//! Commands about a project's input.

use super::args::{Globals, ScenarioAction, Set};
use super::output::{Exit, Output};
use crate::page::render::text;
use crate::project::views::compare::difference_table;
use crate::project::views::history::{Listing, edit_table, scenario_table};
use crate::words::{count, nearest, shell_word};
use crate::{
    Edit, Error, ImportOptions, LineOptions, Project, Result, RouteOptions, RowChoice, RunId, table_named, tui,
};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

pub fn workbench(file: Option<PathBuf>, globals: &Globals, output: &Output) -> Result<Exit> {
    let interactive = tui::has_terminal() && !output.json;
    match file {
        Some(file) if !file.exists() => {
            let command = crate::cli::args::command();
            let near = nearest(&file.to_string_lossy(), command.get_subcommands().map(clap::Command::get_name));
            let help = near.map_or("`railcap line FILE …` or `railcap import FILE SOURCE` makes one".into(), |near| {
                format!("did you mean `railcap {near}`?")
            });
            return Err(Error::not_found(format!("{} is no project and no command", file.display())).help(help));
        }
        Some(file) if interactive => tui::workbench(&file, globals.access(), globals.scenario.as_deref())?,
        Some(file) => {
            let project = globals.open(&file)?;
            output.aside("note", "the workbench needs a terminal, so here are the project's runs");
            crate::cli::runs::list(&project, None, output)?;
        }
        None if interactive => tui::welcome(globals.access())?,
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

pub fn import(
    file: &Path,
    source: &Path,
    options: &ImportOptions,
    dry_run: bool,
    globals: &Globals,
    output: &Output,
) -> Result<()> {
    if globals.read_only && !dry_run {
        return Err(Error::read_only("an import cannot be --read-only"));
    }
    let (project, imported) = match dry_run {
        true => (None, Project::try_import_into(file, globals.scenario(), source, options)?),
        false => {
            Project::import_into(file, globals.scenario(), source, options).map(|(own, found)| (Some(own), found))?
        }
    };
    output.problems("warning", &imported.warnings);
    let migration = project.as_ref().and_then(Project::migration);
    let notes: Vec<&str> = imported.notes.iter().map(String::as_str).chain(migration).collect();
    for note in &notes {
        output.aside("note", note);
    }
    let (tables, words) = sizes(&imported.tables);
    let warnings = imported.warnings.iter().map(ToString::to_string).collect::<Vec<_>>();
    let object = json!({"tables": tables, "trains": imported.trains, "warnings": warnings, "notes": notes, "input_hash": imported.input_hash, "track": imported.trust,
        "map": imported.map, "dry_run": dry_run});
    let trains = if imported.trains > 0 { format!(" ({})", count(imported.trains, "train")) } else { String::new() };
    let verb = if dry_run { "Nothing was changed. This would be imported" } else { "Imported" };
    let headline = format!("{verb} into scenario {}{trains}: {words}", globals.scenario());
    output.result(object, || [headline].into_iter().chain(imported.lines()).collect());
    Ok(())
}

pub fn export(project: &Project, out: &Path, run: Option<RunId>, globals: &Globals, output: &Output) -> Result<()> {
    let run = run.map(|run| project.load_run(run)).transpose()?;
    if let Some(fault) = run.as_ref().and_then(|run| run.info.alteration()) {
        output.aside("warning", &format!("this run was altered since it was stored: {fault}"));
    }
    let exported = match run {
        Some(run) => run.export(out)?,
        None => project.tables(&project.scenario(globals.scenario())?)?.export(out)?,
    };
    let (sizes, words) = sizes(&exported.tables);
    output.result(json!({"tables": sizes, "input_hash": exported.input_hash}), || {
        vec![format!("Wrote {}: {words}", out.display())]
    });
    Ok(())
}

pub fn line(file: &Path, options: &LineOptions, globals: &Globals, output: &Output) -> Result<()> {
    if globals.read_only {
        return Err(Error::read_only("a line cannot be added --read-only"));
    }
    let (project, description, line) = Project::add_line_into(file, globals.scenario(), options)?;
    output.migration(&project);
    let input_hash = project.scenario(globals.scenario())?.input_hash;
    let file = shell_word(&file.to_string_lossy());
    let [from, to] = [&line.nodes[0], &line.nodes[line.nodes.len() - 1]].map(|node| shell_word(node));
    let scenario =
        globals.scenario.as_ref().map(|name| format!(" --scenario {}", shell_word(name))).unwrap_or_default();
    output.result(json!({"nodes": line.nodes, "km": line.km, "change": description, "input_hash": input_hash}), || {
        vec![
            description.clone(),
            "To learn how many trains fit:".into(),
            format!("  railcap route {file} freight --from {from} --to {to} --return{scenario}"),
            format!("  railcap saturate {file}{scenario}"),
        ]
    });
    Ok(())
}

pub fn route(project: &Project, options: &RouteOptions, globals: &Globals, output: &Output) -> Result<()> {
    let (edited, added) = project.add_route(&project.scenario(globals.scenario())?, options)?;
    if let Some(note) = &added.note {
        output.aside("note", note);
    }
    let object = json!({"route": options.name, "nodes": added.nodes, "km": added.km, "running_time_s": added.running_time.0, "alternatives": added.alternatives});
    output.result(object, || vec![edited.description]);
    Ok(())
}

pub fn scenario(project: &Project, action: ScenarioAction, output: &Output) -> Result<()> {
    match action {
        ScenarioAction::List => {}
        ScenarioAction::New { name } => project.add_scenario(&name)?,
        ScenarioAction::Copy { from, to } => project.copy_scenario(&from, &to)?,
        ScenarioAction::Rename { from, to } => project.rename_scenario(&from, &to)?,
        ScenarioAction::Note { name, text } => project.annotate_scenario(&name, &text)?,
        ScenarioAction::Delete { name } => project.delete_scenario(&name)?,
        ScenarioAction::Adopt { run, variant, name } => _ = project.adopt_variant(run, Some(&variant), Some(&name))?,
        ScenarioAction::Log => {
            let listing = Listing { edits: project.log()?, ..Listing::default() };
            output.result(json!({"edits": listing.edits}), || {
                text::table(&edit_table(&listing.clone().into()), usize::MAX)
            });
            return Ok(());
        }
        ScenarioAction::Diff { from, to } => {
            let found = project.differences(&from, &to)?;
            output.result(json!({"differences": found}), || {
                text::table(&difference_table("Differences".into(), &from, &to, &found), usize::MAX)
            });
            return Ok(());
        }
    }
    let listing = project.listing(&Listing::default())?;
    output.result(json!({"scenarios": listing.scenarios}), || {
        text::table(&scenario_table(&listing, "", &[]), usize::MAX)
    });
    Ok(())
}

pub fn set(set: &Set, globals: &Globals, output: &Output) -> Result<()> {
    let project = globals.open(&set.file)?;
    let edited = project.edit(&project.scenario(globals.scenario())?, &edit_from_words(set)?)?;
    output.problems("warning", &edited.warnings);
    output.result(json!({"change": edited.description, "input_hash": edited.input_hash}), || {
        vec![edited.description.clone()]
    });
    Ok(())
}

fn edit_from_words(set: &Set) -> Result<Edit> {
    let spec = table_named(&set.table)?;
    // A key may itself hold an equals sign, but then what is before it is no column.
    let is_assignment = |at: usize, word: &String| {
        let Some((name, _)) = word.split_once('=') else { return false };
        spec.columns.iter().any(|column| column.name == name) || at + 1 == set.words.len() || at >= spec.key.len()
    };
    let first = set.words.iter().enumerate().position(|(at, word)| !set.remove && is_assignment(at, word));
    let (key, changes) = set.words.split_at(first.unwrap_or(set.words.len()));
    let malformed =
        |word: &String| Error::usage(format!("\"{word}\" is not COLUMN=VALUE")).help("the key values come first");
    let cells: Vec<(&str, &str)> =
        changes.iter().map(|word| word.split_once('=').ok_or_else(|| malformed(word))).collect::<Result<_>>()?;
    let conditions = set.filter.iter().map(|word| {
        word.split_once('=').map(|(column, value)| (column.into(), value.into())).ok_or_else(|| malformed(word))
    });
    let row = match (set.row, key.first()) {
        (Some(row), _) => RowChoice::At(row as usize - 1),
        _ if !set.all && set.filter.is_empty() && set.along.is_empty() => RowChoice::key(key),
        (None, Some(word)) => return Err(malformed(word).help("with --along, --where or --all, give no key")),
        _ if set.along.is_empty() => RowChoice::Where(conditions.collect::<Result<_>>()?),
        _ => RowChoice::Along(set.along.clone()),
    };
    if set.remove {
        return Ok(Edit::remove(spec.name, row));
    }
    if set.add {
        if let Some(word) = key.get(spec.key.len()) {
            return Err(malformed(word));
        }
        let key_cells = spec.key.iter().copied().zip(key.iter().map(String::as_str));
        return Ok(Edit::add(spec.name, None, &key_cells.chain(cells).collect::<Vec<_>>()));
    }
    if cells.is_empty() {
        return Err(Error::usage("there is nothing to change").help("add COLUMN=VALUE, such as tracks=2"));
    }
    Ok(Edit::set(spec.name, row, &cells))
}
