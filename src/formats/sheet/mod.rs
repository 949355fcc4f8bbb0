//! The one reader behind every table: rows of raw cells in, a typed table out.

mod body;
pub mod header;
mod matrix;
pub mod place;

use self::body::Body;
use self::matrix::Matrix;
use self::place::{Place, Row};
use super::cells::raw::{Kept, Raw};
use super::loaded::Loaded;
use crate::error::{Problem, Result};
use crate::tables::columns::{self, TIMETABLE};
use crate::tables::spec::TableSpec;
use crate::words::{excerpt, list, nearest};

enum State {
    /// With the rows seen so far.
    LookingForHeader(Vec<Row>),
    Table(Box<Body>),
    Matrix(Box<Matrix>),
    Skipped,
}

pub struct Sheet {
    place: Place,
    named: Option<&'static TableSpec>,
    state: State,
    /// How many filled rows it has, if they were counted first.
    pub counted_rows: Option<usize>,
    header_line: Option<u32>,
}

fn texts(cells: &[Kept]) -> Vec<String> {
    cells.iter().map(|cell| cell.raw().text()).collect()
}

impl Sheet {
    /// `delimiter` is none for a workbook.
    pub fn new(file: String, name: &str, delimiter: Option<u8>) -> Self {
        Self {
            place: Place { file, delimiter },
            named: header::table_named(name),
            state: if header::is_result_table(name) { State::Skipped } else { State::LookingForHeader(Vec::new()) },
            counted_rows: None,
            header_line: None,
        }
    }

    /// Whether a line holds a table's rows, and not its title or its header. In a matrix, any line may.
    pub fn is_below_header(&self, line: u32) -> bool {
        self.header_line.is_some_and(|header| line > header)
    }

    /// Takes the next row. Returns whether more are wanted.
    pub fn row<'a>(&mut self, line: u32, cells: impl Iterator<Item = Raw<'a>> + Clone) -> Result<bool> {
        match &mut self.state {
            State::Skipped => Ok(false),
            _ if cells.clone().all(|cell| cell.is_blank()) => Ok(true),
            State::Table(body) => body.row(line, cells),
            State::Matrix(matrix) => matrix.row(line, &cells.map(Raw::keep).collect::<Vec<_>>()).map(|()| true),
            State::LookingForHeader(above) => {
                let cells: Vec<Kept> = cells.map(Raw::keep).collect();
                let headings = texts(&cells);
                above.push((line, cells));
                let seen = above.len();
                if let Some(spec) = self.table_with(line, &headings)? {
                    let mut body = Body::new(self.place.clone(), spec, line, headings)?;
                    body.expect(self.counted_rows.unwrap_or(0).saturating_sub(seen), line)?;
                    self.state = State::Table(Box::new(body));
                    self.header_line = Some(line);
                    return Ok(true);
                }
                Ok(seen < header::SEARCHED_ROWS || self.try_matrix()?)
            }
        }
    }

    /// The table of which these are the headings.
    fn table_with(&self, line: u32, headings: &[String]) -> Result<Option<&'static TableSpec>> {
        if let Some(spec) = self.named {
            return Ok(header::missing_columns(spec, &header::columns_in(spec, headings)).is_empty().then_some(spec));
        }
        match &header::tables_fitting(headings)[..] {
            [] => Ok(None),
            &[(spec, known)] => Ok((known > 1).then_some(spec)),
            several => {
                let message = format!("its columns fit the tables {}", list(several.iter().map(|(spec, _)| spec.name)));
                Err(self.place.problem(line, message).help("name it after its table").into())
            }
        }
    }

    fn try_matrix(&mut self) -> Result<bool> {
        if let State::LookingForHeader(rows) = &self.state
            && self.named.is_none_or(|spec| spec.name == TIMETABLE.name)
            && let Some(matrix) = Matrix::find(&self.place, rows, self.named.is_some())?
        {
            self.state = State::Matrix(Box::new(matrix));
        }
        Ok(matches!(self.state, State::Matrix(_)))
    }

    pub fn finish(mut self, loaded: &mut Loaded) -> Result<()> {
        self.try_matrix()?;
        let (read, said) = match std::mem::replace(&mut self.state, State::Skipped) {
            State::Table(body) => body.finish(),
            State::Matrix(matrix) => matrix.finish()?,
            State::LookingForHeader(rows) => return self.without_header(&rows, loaded),
            State::Skipped => return Ok(()),
        };
        loaded.incomplete |= said.incomplete;
        loaded.errors.extend(said.errors);
        loaded.warnings.extend(said.warnings);
        loaded.notes.extend(said.notes);
        loaded.add(read);
        Ok(())
    }

    fn without_header(&self, rows: &[Row], loaded: &mut Loaded) -> Result<()> {
        let file = &self.place.file;
        let Some(spec) = self.named else {
            let stem = file.rsplit(['/', ' ']).next().and_then(|name| name.split('.').next()).unwrap_or_default();
            let near = nearest(stem, columns::ALL.iter().map(|spec| spec.name));
            let help =
                near.map_or("a table is known by its name or its columns".into(), |near| format!("is it {near}?"));
            let unknown = Problem::new("it is no table that railcap knows, and is ignored").origin(file).help(help);
            if !rows.is_empty() {
                loaded.warnings.push(unknown);
            }
            return Ok(());
        };
        let rows = rows.iter().rev().map(|(line, cells)| (*line, texts(cells)));
        let Some((line, mut headings)) = rows.max_by_key(|(_, headings)| header::columns_in(spec, headings).len())
        else {
            let help = format!("start it with a header row: {}", spec.column_names().collect::<Vec<_>>().join(","));
            return Err(Problem::new("it is empty").origin(file).help(help).into());
        };
        let missing = header::missing_columns(spec, &header::columns_in(spec, &headings));
        headings.retain(|heading| header::meaning(spec, heading).is_none());
        loaded.fail(missing.into_iter().map(|column| {
            let help = match nearest(column, headings.iter().map(String::as_str)) {
                Some(near) => format!("if \"{}\" is meant, rename it", excerpt(near)),
                None => format!("the {} table needs {}", spec.name, list(header::missing_columns(spec, &[]))),
            };
            self.place.problem(line, format!("the column {column} is missing")).help(help)
        }));
        Ok(())
    }
}
