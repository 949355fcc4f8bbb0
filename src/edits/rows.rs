//! Changes to a scenario's rows, validated as an import is.

use crate::error::{Error, Problem, Result};
use crate::formats::cells;
use crate::railway::{Railway, paths};
use crate::tables::columns::{self, NODES, SECTIONS};
use crate::tables::provenance::{Source, mark};
use crate::tables::spec::{AnyColumn, TableSpec};
use crate::tables::table::{Row, Table, Tables};
use crate::tables::value::Value;
use crate::words::{list, suggestion};

/// The log names so many of the changes that follow from an edit. Comparing the inputs shows all.
const MOST_CONSEQUENCES: usize = 8;

/// Column names with the text typed for each.
pub type Assignments = Vec<(String, String)>;

/// One row of a table, or several.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum RowChoice {
    /// By its key, or by enough of the key's first values. A section may be named from either end.
    Key(Vec<String>),
    /// By its place, from zero.
    At(usize),
    /// By their places.
    Several(Vec<usize>),
    /// The rows with these values in these columns, or with none all rows.
    Where(Vec<(String, String)>),
    /// The sections or nodes on the shortest path through these stations, each named by its id or its name.
    Along(Vec<String>),
}

/// A change to rows of an input table. A cell is typed as in a CSV file, and an empty text clears it.
#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    table: String,
    change: Change,
}

#[derive(Clone, Debug, PartialEq)]
enum Change {
    Set(RowChoice, Assignments),
    Add(Option<usize>, Assignments),
    Remove(RowChoice),
}

impl RowChoice {
    /// Such as `RowChoice::key(&["4", "5"])` for a section.
    pub fn key(values: &[impl AsRef<str>]) -> Self {
        Self::Key(values.iter().map(|value| value.as_ref().into()).collect())
    }

    /// At least one, in the table's order.
    pub(crate) fn find(&self, tables: &Tables, spec: &'static TableSpec) -> Result<Vec<usize>> {
        let mut rows = match self {
            Self::Key(key) => vec![find_row(tables, spec, key)?],
            Self::At(row) => vec![*row],
            Self::Several(rows) => rows.clone(),
            Self::Where(cells) => {
                let wanted = values(spec, cells)?;
                let fits = |row: &Row| wanted.iter().all(|(column, value)| row.value(*column) == value);
                tables.rows(spec).filter(fits).map(|row| row.index).collect()
            }
            Self::Along(stations) => rows_along(tables, spec, stations)?,
        };
        rows.sort_unstable();
        rows.dedup();
        match rows.last() {
            None => Err(Error::not_found(format!("no row of {} is chosen by that", spec.name))),
            Some(&last) if last >= tables.get(spec).len() => {
                Err(Error::not_found(format!("the {} table has no row {}", spec.name, last.saturating_add(1))))
            }
            Some(_) => Ok(rows),
        }
    }
}

fn assignments(cells: &[(impl AsRef<str>, impl AsRef<str>)]) -> Assignments {
    cells.iter().map(|(column, text)| (column.as_ref().into(), text.as_ref().into())).collect()
}

impl Edit {
    /// Gives some columns of the chosen rows new values.
    pub fn set(table: &str, row: RowChoice, cells: &[(impl AsRef<str>, impl AsRef<str>)]) -> Self {
        Self { table: table.into(), change: Change::Set(row, assignments(cells)) }
    }

    /// Adds a row at a place, counted from zero, or else at the end.
    pub fn add(table: &str, at: Option<usize>, cells: &[(impl AsRef<str>, impl AsRef<str>)]) -> Self {
        Self { table: table.into(), change: Change::Add(at, assignments(cells)) }
    }

    /// Removes the chosen rows.
    pub fn remove(table: &str, row: RowChoice) -> Self {
        Self { table: table.into(), change: Change::Remove(row) }
    }

    fn changes_running_times(&self) -> bool {
        let Change::Set(_, cells) = &self.change else { return false };
        cells.iter().any(|(column, _)| {
            ["speed", "km", "acceleration", "deceleration", "supplement"].contains(&column.to_lowercase().as_str())
        })
    }

    /// The changed tables, which are not validated yet, and what to write in the log.
    pub(crate) fn apply(&self, tables: &Tables) -> Result<(Tables, String)> {
        let spec = table_named(&self.table)?;
        let mut table = tables.copy_of(spec);
        let mut set_rows = Vec::new();
        let mut description = match &self.change {
            Change::Set(rows, cells) => {
                set_rows = rows.find(tables, spec)?;
                set_cells(&mut table, &set_rows, cells)?
            }
            Change::Add(at, cells) => {
                let last = table.len();
                table.add(values(spec, cells)?);
                let description = format!("{}: added {}", spec.name, in_words(table.row(last)));
                table.move_last_to(at.unwrap_or(last).min(last));
                description
            }
            Change::Remove(rows) => {
                let rows = rows.find(tables, spec)?;
                let description =
                    format!("{}: removed {}", spec.name, list(rows.iter().map(|&row| in_words(table.row(row)))));
                table.remove(&rows);
                description
            }
        };
        let mut edited = tables.clone();
        edited.put(table);
        let mut consequences = Vec::new();
        for &row in set_rows.iter().filter(|_| spec.name == NODES.name) {
            consequences.extend(super::loops::follow(tables.get(spec).row(row), &mut edited));
        }
        if [NODES.name, SECTIONS.name].contains(&spec.name) {
            consequences.extend(super::km_posts::follow(tables, &mut edited));
        }
        if self.changes_running_times() {
            consequences.extend(super::running_times::follow(tables, &mut edited));
        }
        for consequence in consequences.into_iter().take(MOST_CONSEQUENCES) {
            description += &format!("; {consequence}");
        }
        Ok((edited, description))
    }
}

impl Tables {
    /// A copy with one change, if the result is sound.
    pub fn edited(&self, edit: &Edit) -> Result<Self> {
        let (tables, _) = edit.apply(self)?;
        Railway::validate(&tables)?;
        Ok(tables)
    }
}

/// The input table of a name, in any case.
pub fn table_named(name: &str) -> Result<&'static TableSpec> {
    columns::named(&name.to_lowercase()).ok_or_else(|| {
        Error::not_found(format!("there is no table {name}"))
            .help(suggestion(name, columns::ALL.iter().map(|spec| spec.name)))
    })
}

fn values(spec: &'static TableSpec, assignments: &Assignments) -> Result<Vec<(AnyColumn, Value)>> {
    let value = |(name, text): &(String, String)| {
        let unknown = || {
            Problem::new(format!("the {} table has no column {name}", spec.name))
                .help(suggestion(name, spec.column_names()))
        };
        let column = spec.column(&name.trim().to_lowercase()).ok_or_else(unknown)?;
        let value = cells::typed(&spec.columns[column.at], text)
            .map_err(|problem| problem.origin(spec.name).column(column.name))?;
        Ok((column, value))
    };
    assignments.iter().map(value).collect()
}

/// The one row that starts with these key values. A section may be named from either end.
fn find_row(tables: &Tables, spec: &'static TableSpec, key: &[String]) -> Result<usize> {
    let usage = || format!("a row of {} is named by its {}", spec.name, list(spec.key));
    if key.is_empty() || key.len() > spec.key.len() {
        return Err(Error::usage(format!("{} values do not name a row", key.len())).help(usage()));
    }
    let matching = |key: Vec<String>| -> Result<Vec<usize>> {
        let wanted = values(spec, &spec.key.iter().map(|name| name.to_string()).zip(key).collect())?;
        let fits = |row: &Row| wanted.iter().all(|(column, value)| row.value(*column) == value);
        let exact = |row: &Row| spec.key_columns().skip(wanted.len()).all(|column| row.is_blank(column));
        let rows: Vec<Row> = tables.rows(spec).filter(fits).collect();
        Ok(rows.iter().filter(|row| !rows.iter().any(exact) || exact(row)).map(|row| row.index).collect())
    };
    let mut rows = matching(key.to_vec())?;
    if rows.is_empty() && spec.name == SECTIONS.name && key.len() == 2 {
        rows = matching(key.iter().rev().cloned().collect())?;
    }
    match rows[..] {
        [row] => Ok(row),
        [] => Err(Error::not_found(format!("the {} table has no row {}", spec.name, key.join(" ")))
            .help(format!("{}; --add makes one", usage()))),
        _ => Err(Error::usage(format!("{} rows of {} match {}", rows.len(), spec.name, key.join(" ")))
            .help(format!("{}; --row N picks one", usage()))),
    }
}

fn rows_along(tables: &Tables, spec: &TableSpec, stations: &[String]) -> Result<Vec<usize>> {
    let network = &Railway::new(tables)?.network;
    let path = paths::through_named(network, stations)?;
    match spec.name {
        name if name == SECTIONS.name => {
            Ok(path.iter().flat_map(|&link| [link, link.reversed()]).map(|link| network.links[link].row).collect())
        }
        name if name == NODES.name => Ok(paths::nodes_along(network, &path).into_iter().map(usize::from).collect()),
        name => {
            Err(Error::usage(format!("the rows of {name} do not lie along a route")).help("only sections and nodes do"))
        }
    }
}

/// Returns what changed.
fn set_cells(table: &mut Table, rows: &[usize], cells: &Assignments) -> Result<String> {
    let spec = table.spec;
    let keys = list(rows.iter().map(|&row| table.row(row).key().join(" ").trim().to_string()));
    let mut changes = Vec::new();
    for (column, value) in values(spec, cells)? {
        let shown = |value: &Value| {
            if *value == Value::Null { "blank".into() } else { value.written(spec.columns[column.at].kind) }
        };
        let before = table.row(rows[0]).value(column);
        let before = if rows.iter().all(|&row| table.row(row).value(column) == before) {
            format!("{} ", shown(before))
        } else {
            String::new()
        };
        changes.push(format!("{} {before}→ {}", column.name, shown(&value)));
        for &row in rows {
            table.set(row, column, value.clone());
            mark(table, row, column, Source::Given);
        }
    }
    Ok(match rows.len() {
        1 => format!("{} {keys}: {}", spec.name, changes.join(", ")),
        rows => format!("{}, {rows} rows: {} ({keys})", spec.name, changes.join(", ")),
    })
}

fn in_words(row: Row) -> String {
    let filled = row.spec.all_columns().filter(|&column| !row.is_blank(column));
    filled.map(|column| format!("{}={}", column.name, row.written(column.at))).collect::<Vec<_>>().join(" ")
}
