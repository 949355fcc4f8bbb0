//! Changes to a scenario's rows, validated as an import is.

use crate::error::{Error, Problem, Result};
use crate::formats::cells;
use crate::model::input::Input;
use crate::model::provenance::mark_as_given;
use crate::model::run::RunId;
use crate::model::spec::{self, TableSpec};
use crate::model::tables::{Row, Tables, Value};
use crate::store::{Project, Scenario};
use crate::words::{list, suggestion};

/// Column names with the text typed for each.
pub type Assignments = Vec<(String, String)>;

pub enum RowEdit {
    Set(usize, Assignments),
    /// At a position, or at the end.
    Add(Option<usize>, Assignments),
    Remove(usize),
}

pub fn table_named(name: &str) -> Result<&'static TableSpec> {
    TableSpec::named(&name.to_lowercase()).ok_or_else(|| {
        Error::with_help(format!("there is no table {name}"), suggestion(name, spec::ALL.iter().map(|spec| spec.name)))
    })
}

fn values(spec: &'static TableSpec, assignments: &Assignments) -> Result<Vec<(&'static str, Value)>> {
    let value = |(name, text): &(String, String)| {
        let unknown = || {
            Problem::new(format!("the {} table has no column {name}", spec.name))
                .help(suggestion(name, spec.column_names()))
        };
        let column = &spec.columns[spec.position(&name.trim().to_lowercase()).ok_or_else(unknown)?];
        let value = cells::typed(column, text).map_err(|problem| problem.origin(spec.name).column(column.name))?;
        Ok((column.name, value))
    };
    assignments.iter().map(value).collect()
}

/// The one row that starts with these key values. A section may be named from either end.
pub fn find_row(tables: &Tables, spec: &'static TableSpec, key: &[String]) -> Result<usize> {
    let usage = || format!("a row of {} is named by its {}", spec.name, list(spec.key));
    if key.is_empty() || key.len() > spec.key.len() {
        return Err(Error::with_help(format!("{} values do not name a row", key.len()), usage()));
    }
    let matching = |key: Vec<String>| -> Result<Vec<usize>> {
        let wanted = values(spec, &spec.key.iter().map(|name| name.to_string()).zip(key).collect())?;
        let fits = |row: &Row| wanted.iter().all(|(column, value)| row.value(column) == value);
        let exact = |row: &Row| spec.key[wanted.len()..].iter().all(|column| *row.value(column) == Value::Null);
        let rows: Vec<Row> = tables.rows(spec).filter(fits).collect();
        Ok(rows.iter().filter(|row| !rows.iter().any(exact) || exact(row)).map(|row| row.index).collect())
    };
    let mut rows = matching(key.to_vec())?;
    if rows.is_empty() && spec.name == "sections" && key.len() == 2 {
        rows = matching(key.iter().rev().cloned().collect())?;
    }
    match rows[..] {
        [row] => Ok(row),
        [] => Err(Error::with_help(
            format!("the {} table has no row {}", spec.name, key.join(" ")),
            format!("{}; --add makes one", usage()),
        )),
        _ => Err(Error::with_help(
            format!("{} rows of {} match {}", rows.len(), spec.name, key.join(" ")),
            format!("{}; --row N picks one", usage()),
        )),
    }
}

/// The edited tables, and what to write in the log.
pub fn edited(tables: &Tables, spec: &'static TableSpec, edit: &RowEdit) -> Result<(Tables, String)> {
    let mut table = tables.copy_of(spec);
    if let RowEdit::Set(row, _) | RowEdit::Remove(row) = *edit
        && row >= table.len()
    {
        return Err(Error::new(format!("the {} table has no row {}", spec.name, row + 1)));
    }
    let whole = |row: Row| {
        let filled = spec.column_names().enumerate().filter(|&(at, _)| row.cells[at] != Value::Null);
        filled.map(|(at, name)| format!("{name}={}", row.written(at))).collect::<Vec<_>>().join(" ")
    };
    let mut description = match edit {
        RowEdit::Set(row, assignments) => {
            let (key, mut changes) = (table.row(*row).key().join(" "), Vec::new());
            for (column, value) in values(spec, assignments)? {
                let kind = spec.position(column).map_or(spec::Kind::Text, |at| spec.columns[at].kind);
                let shown = |value: &Value| if *value == Value::Null { "blank".into() } else { value.written(kind) };
                changes.push(format!("{column} {} → {}", shown(table.row(*row).value(column)), shown(&value)));
                table.set(*row, column, value);
                mark_as_given(&mut table, *row, column);
            }
            format!("{} {}: {}", spec.name, key.trim(), changes.join(", "))
        }
        RowEdit::Add(position, assignments) => {
            table.add(&values(spec, assignments)?);
            let description = format!("{}: added {}", spec.name, whole(table.row(table.len() - 1)));
            table.move_last_to(position.unwrap_or(usize::MAX).min(table.len() - 1));
            description
        }
        RowEdit::Remove(row) => {
            let description = format!("{}: removed {}", spec.name, whole(table.row(*row)));
            table.remove(*row);
            description
        }
    };
    let mut edited = tables.clone();
    edited.put(table);
    if let RowEdit::Set(row, _) = *edit
        && spec.name == spec::NODES.name
    {
        for consequence in super::loops::follow(tables.get(spec).row(row), &mut edited) {
            description += &format!("; {consequence}");
        }
    }
    if [spec::NODES.name, spec::SECTIONS.name].contains(&spec.name) {
        super::km_posts::follow(tables, &mut edited).into_iter().for_each(|done| description += &format!("; {done}"));
    }
    Ok((edited, description))
}

/// Validates tables and stores them, unless the scenario is no longer as it was seen. Returns the warnings.
pub fn save(project: &Project, seen: &Scenario, tables: &Tables, description: &str) -> Result<Vec<Problem>> {
    let (_, warnings) = Input::validate(tables).map_err(|mut error| {
        let refused = Problem::new(format!("this change was not made: {description}"))
            .help("it would cause the faults below; if other rows use this one, change them first");
        error.problems.insert(0, refused);
        error
    })?;
    project.replace_tables(seen, tables, description)?;
    Ok(warnings)
}

pub fn copy_scenario(project: &Project, from: &str, to: &str) -> Result<()> {
    let scenario = project.scenario(from)?;
    project.add_scenario(to, &scenario.note, &project.tables(&scenario)?, &format!("copied from {from}"))
}

/// Makes a scenario of one variant of a sidings run.
pub fn adopt_variant(project: &Project, run: RunId, variant: &str, name: &str) -> Result<()> {
    let (tables, note) =
        (super::present::variant_tables(&project.run(run)?, variant)?, format!("{variant} of run {run}"));
    project.add_scenario(name, &note, &tables, &format!("made from {note}"))
}
