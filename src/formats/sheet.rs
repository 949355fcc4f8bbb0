//! The one reader behind every table: rows of raw cells in, a typed table out.

use super::cells::{Raw, Reader};
use super::{Loaded, Read, header};
use crate::error::{Problem, Result};
use crate::model::limits;
use crate::model::spec::{Kind, TableSpec};
use crate::model::tables::{Table, Value};
use crate::words::{excerpt, list, suggestion};

/// Past this many errors in one table, more would only cost memory.
const MOST_ERRORS: usize = 1000;

pub struct Sheet {
    file: String,
    unit: &'static str,
    named: Option<&'static TableSpec>,
    skipped: bool,
    /// Rows seen while looking for the header.
    above: Vec<(u32, Vec<String>)>,
    body: Option<Body>,
    reader: Reader,
    errors: Vec<Problem>,
    warnings: Vec<Problem>,
}

struct Body {
    spec: &'static TableSpec,
    headings: Vec<String>,
    /// The table's column for each of the file's.
    columns: Vec<Option<usize>>,
    cells: Vec<Value>,
    lines: Vec<u32>,
}

impl Sheet {
    /// `delimiter` is none for a workbook.
    pub fn new(file: String, name: &str, delimiter: Option<u8>) -> Self {
        Self {
            file,
            unit: if delimiter.is_some() { "line" } else { "row" },
            named: header::table_named(name),
            skipped: header::is_result_table(name),
            above: Vec::new(),
            body: None,
            reader: Reader::new(delimiter == Some(b';')),
            errors: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn place(&self, line: u32) -> String {
        format!("{}, {} {line}", self.file, self.unit)
    }

    /// Takes the next row. Returns whether more are wanted.
    pub fn row<'a>(&mut self, line: u32, cells: impl Iterator<Item = Raw<'a>> + Clone) -> Result<bool> {
        if self.skipped || cells.clone().all(|cell| cell.is_blank()) {
            return Ok(!self.skipped);
        }
        let Some(mut body) = self.body.take() else {
            self.try_header(line, cells.map(|cell| cell.text()).collect())?;
            return Ok(self.above.len() < header::SEARCHED_ROWS);
        };
        // Files that were joined end to end repeat their header.
        if !cells.clone().zip(&body.headings).all(|(cell, heading)| matches!(cell, Raw::Text(text) if text == heading))
        {
            self.data_row(&mut body, line, cells);
        }
        if body.lines.len() > limits::TABLE_ROWS {
            return Err(Problem::new(format!("a table may have at most {} rows", limits::TABLE_ROWS))
                .origin(self.place(line))
                .into());
        }
        self.body = Some(body);
        Ok(self.errors.len() < MOST_ERRORS)
    }

    fn try_header(&mut self, line: u32, headings: Vec<String>) -> Result<()> {
        let spec = match (self.named, &header::tables_fitting(&headings)[..]) {
            (Some(spec), _) if header::missing_columns(spec, &headings).is_empty() => spec,
            (None, &[spec]) if header::matching_columns(spec, &headings) > 1 => spec,
            (None, several @ [_, _, ..]) => {
                let message = format!("its columns fit the tables {}", list(several.iter().map(|spec| spec.name)));
                return Err(Problem::new(message).origin(self.place(line)).help("name it after its table").into());
            }
            _ => {
                self.above.push((line, headings));
                return Ok(());
            }
        };
        let columns: Vec<Option<usize>> = headings.iter().map(|heading| header::column_of(spec, heading)).collect();
        for (at, (heading, column)) in headings.iter().zip(&columns).enumerate() {
            if column.is_some() && columns[..at].contains(column) {
                return Err(Problem::new(format!("the column {heading} is there twice"))
                    .origin(self.place(line))
                    .help("remove one")
                    .into());
            }
            if column.is_none() && !heading.is_empty() {
                let problem = Problem::new(format!("the unknown column \"{}\" is ignored", excerpt(heading)));
                self.warnings.push(problem.origin(self.place(line)).help(suggestion(heading, spec.column_names())));
            }
        }
        self.above.clear();
        self.body = Some(Body { spec, headings, columns, cells: Vec::new(), lines: Vec::new() });
        Ok(())
    }

    fn data_row<'a>(&mut self, body: &mut Body, line: u32, cells: impl Iterator<Item = Raw<'a>> + Clone) {
        let (spec, first) = (body.spec, body.cells.len());
        body.cells.resize(first + spec.columns.len(), Value::Null);
        if let Some(Raw::Text(first)) = cells.clone().next()
            && ["total", "sum", "```"].iter().any(|word| first.eq_ignore_ascii_case(word))
        {
            self.warnings.push(
                Problem::new(format!("\"{first}\" looks like a footer, but is read as a row")).origin(self.place(line)),
            );
        }
        let (mut filled, row) = (false, body.lines.len());
        for (at, cell) in cells.enumerate().filter(|(_, cell)| !cell.is_blank()) {
            match (body.columns.get(at), body.headings.get_mut(at)) {
                (Some(&Some(column)), _) => {
                    filled = true;
                    match self.reader.cell(spec.columns[column].kind, cell, first + column) {
                        Ok(value) => body.cells[first + column] = value,
                        Err(problem) => self.errors.push(problem.at(spec.name, row).column(spec.columns[column].name)),
                    }
                }
                (_, Some(heading)) if heading.is_empty() => {
                    *heading = format!("column {}", at + 1);
                    self.warnings.push(
                        Problem::new(format!("{heading} has values but no heading, and is ignored"))
                            .origin(self.place(line)),
                    );
                }
                (_, Some(_)) => {}
                (_, None) => {
                    let problem =
                        Problem::new(format!("the row has more cells than the header's {}", body.columns.len()));
                    self.errors.push(
                        problem
                            .origin(self.place(line))
                            .help("put quotes round a name or decimal that holds the separator"),
                    );
                    break;
                }
            }
        }
        if filled { body.lines.push(line) } else { body.cells.truncate(first) }
    }

    pub fn finish(mut self, loaded: &mut Loaded) {
        let Some(mut body) = self.body.take() else { return self.without_header(loaded) };
        let (spec, width) = (body.spec, body.spec.columns.len());
        let kind_of = |cell: usize| -> Kind { spec.columns[cell % width].kind };
        for (cell, problem) in self.reader.settle(&mut body.cells, kind_of) {
            self.errors.push(problem.at(spec.name, cell / width).column(spec.columns[cell % width].name));
        }
        loaded.incomplete |= self.errors.len() >= MOST_ERRORS;
        loaded.errors.append(&mut self.errors);
        loaded.warnings.append(&mut self.warnings);
        loaded.add(Read {
            table: Table::from_cells(spec, body.cells),
            file: self.file,
            lines: body.lines,
            unit: self.unit,
        });
    }

    fn without_header(self, loaded: &mut Loaded) {
        let Some(spec) = self.named else {
            if !self.skipped && !self.above.is_empty() {
                let names = crate::model::spec::ALL.iter().map(|spec| spec.name);
                let stem =
                    self.file.rsplit(['/', ' ']).next().and_then(|name| name.split('.').next()).unwrap_or_default();
                let near = crate::words::nearest(stem, names);
                let help =
                    near.map_or("a table is known by its name or its columns".into(), |near| format!("is it {near}?"));
                loaded.warnings.push(
                    Problem::new("it is no table that railcap knows, and is ignored").origin(&self.file).help(help),
                );
            }
            return;
        };
        let likeliest = self.above.iter().rev().max_by_key(|(_, headings)| header::matching_columns(spec, headings));
        let Some((line, headings)) = likeliest else {
            let help = format!("start it with a header row: {}", spec.column_names().collect::<Vec<_>>().join(","));
            return loaded.fail([Problem::new("it is empty").origin(&self.file).help(help)]);
        };
        loaded.fail(header::missing_columns(spec, headings).into_iter().map(|column| {
            let unknown =
                headings.iter().map(String::as_str).filter(|heading| header::column_of(spec, heading).is_none());
            let help = match crate::words::nearest(column, unknown) {
                Some(near) => format!("if \"{}\" is meant, rename it", excerpt(near)),
                None => format!("the {} table needs {}", spec.name, list(header::missing_columns(spec, &[]))),
            };
            Problem::new(format!("the column {column} is missing")).origin(self.place(*line)).help(help)
        }));
    }
}
