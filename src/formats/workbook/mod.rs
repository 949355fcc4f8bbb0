//! Excel and OpenDocument workbooks, with a sheet for each table.

mod merged;
mod xml;

use self::merged::Rows;
use super::cells::raw::{Kept, Raw};
use super::loaded::Loaded;
use super::sheet::{Sheet, header};
use super::source::{Entry, open_zip, too_big};
use crate::error::{Error, Result};
use crate::limits;
use calamine::{Data, DataRef, Dimensions, Reader, Sheets, Xlsx, XlsxError};
use std::io::Cursor;

type Bytes<'a> = Cursor<&'a [u8]>;

/// What is known of a workbook before its cells are read.
#[derive(Default)]
struct Outline {
    awaits_calculation: bool,
    open_sheets: Vec<xml::OpenSheet>,
}

pub fn read(entry: &Entry, loaded: &mut Loaded) -> Result<()> {
    let bytes = entry.bytes()?;
    let mut outline = if bytes.starts_with(b"PK") { outline(entry, &bytes)? } else { Outline::default() };
    // The parser is known to panic on some damaged files.
    crate::panics::caught(|| {
        let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..]))
            .map_err(|_| entry.unreadable("it is damaged, or no workbook"))?;
        let names = book.sheet_names();
        for (at, name) in names.iter().enumerate() {
            // A lone sheet is known by its file's name too.
            let called =
                if names.len() == 1 && header::table_named(name).is_none() { entry.stem() } else { name.clone() };
            let mut sheet = Sheet::new(format!("{}, sheet {name}", entry.name), &called, None);
            let source = Source { entry, name, awaits_calculation: outline.awaits_calculation };
            match &mut book {
                Sheets::Xlsx(book) => source.stream(book, &mut sheet)?,
                book => {
                    let merged = match book {
                        Sheets::Xls(book) => book.merge_cells_by_sheet_name(name).unwrap_or_default(),
                        _ => outline.open_sheets.get_mut(at).map(std::mem::take).unwrap_or_default().merged,
                    };
                    source.read_whole(book, merged, &mut sheet)?;
                }
            }
            sheet.finish(loaded).unwrap_or_else(|error| loaded.fail(error.into_problems()));
        }
        Ok(())
    })
    .unwrap_or_else(|_| Err(entry.unreadable("the workbook is damaged")))
}

/// Also refuses what would not fit in memory.
fn outline(entry: &Entry, bytes: &[u8]) -> Result<Outline> {
    let mut archive = open_zip(&entry.name, Cursor::new(bytes), limits::UNPACKED_BYTES)?;
    for part in ["xl/sharedStrings.xml", "xl/styles.xml"] {
        let size = archive.by_name(part).map_or(0, |part| part.size());
        too_big(&entry.name, "its list of texts or of styles", size, limits::DOCUMENT_BYTES)?;
    }
    let size = archive.by_name("content.xml").map_or(0, |part| part.size());
    too_big(&entry.name, "its unpacked content", size, 4 * limits::DOCUMENT_BYTES)?;
    let damaged = |error| entry.unreadable(format!("it is damaged: {error}"));
    let open_sheets = xml::open_sheets(&mut archive).map_err(damaged)?;
    let cells = open_sheets.iter().fold(0u64, |cells, sheet| cells.saturating_add(sheet.size.0 * sheet.size.1));
    if cells > limits::OPEN_DOCUMENT_CELLS {
        let message = format!("its sheets span {cells} cells; the limit is {}", limits::OPEN_DOCUMENT_CELLS);
        return Err(entry.problem(message).help("save it as .xlsx or CSV").into());
    }
    Ok(Outline { awaits_calculation: xml::awaits_calculation(&mut archive).map_err(damaged)?, open_sheets })
}

/// One sheet in its file.
struct Source<'a> {
    entry: &'a Entry,
    name: &'a str,
    awaits_calculation: bool,
}

impl Source<'_> {
    fn unreadable(&self, cause: impl std::fmt::Display) -> Error {
        self.entry.unreadable(format!("sheet {}: {cause}", self.name))
    }

    fn put(&self, rows: &mut Rows, position: (u32, u32), cell: Kept) -> Result<bool> {
        if !rows.can_take(position) {
            return Err(self.unreadable("its rows are out of order, or a cell lies outside the sheet"));
        }
        rows.put(position, cell)
    }

    fn stream(&self, book: &mut Xlsx<Bytes>, sheet: &mut Sheet) -> Result<()> {
        if matches!(book.worksheet_cells_reader(self.name), Err(XlsxError::NotAWorksheet(_))) {
            return Ok(());
        }
        let merged = book.merge_cells_by_sheet_name(self.name).map_err(|error| self.unreadable(error))?;
        let mut rows = Rows::new(sheet, merged);
        let mut cells = book.worksheet_cells_reader(self.name).map_err(|error| self.unreadable(error))?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(|error| self.unreadable(error))? {
            let is_placeholder = self.awaits_calculation && matches!(cell.value, DataRef::Float(0.0) | DataRef::Int(0));
            let value = match cell.value {
                DataRef::Empty if cell.formula.is_none() => continue,
                DataRef::Empty => Kept::Other(Raw::Uncalculated),
                _ if is_placeholder && cell.formula.is_some() => Kept::Other(Raw::Uncalculated),
                value => raw(&value.into()).keep(),
            };
            if !self.put(&mut rows, cell.pos, value)? {
                break;
            }
        }
        rows.end_row()
    }

    fn read_whole(&self, book: &mut Sheets<Bytes>, merged: Vec<Dimensions>, sheet: &mut Sheet) -> Result<()> {
        let values = book.worksheet_range(self.name).map_err(|error| self.unreadable(error))?;
        let formulas = book.worksheet_formula(self.name).unwrap_or_default();
        let position = |start: Option<(u32, u32)>, row: usize, column: usize| {
            let (top, left) = start.unwrap_or_default();
            (top + row as u32, left + column as u32)
        };
        let mut cells: Vec<_> = values
            .used_cells()
            .map(|(row, column, value)| (position(values.start(), row, column), raw(value)))
            .collect();
        let uncalculated = formulas.used_cells().map(|(row, column, _)| position(formulas.start(), row, column));
        let uncalculated = uncalculated.filter(|&at| values.get_value(at).is_none_or(|value| *value == Data::Empty));
        cells.extend(uncalculated.map(|at| (at, Raw::Uncalculated)));
        cells.sort_by_key(|&(at, _)| at);
        let mut rows = Rows::new(sheet, merged);
        for (at, cell) in cells {
            if !self.put(&mut rows, at, cell.keep())? {
                break;
            }
        }
        rows.end_row()
    }
}

fn raw(cell: &Data) -> Raw<'_> {
    match cell {
        Data::Empty => Raw::Text(""),
        Data::String(text) | Data::DateTimeIso(text) => Raw::Text(text.trim()),
        Data::Bool(flag) => Raw::Text(if *flag { "TRUE" } else { "FALSE" }),
        Data::Int(number) => Raw::Number(*number as f64),
        Data::Float(number) => Raw::Number(*number),
        Data::DateTime(time) => Raw::Days(time.as_f64()),
        Data::DurationIso(text) => {
            let units = text.replace(['P', 'T'], "");
            crate::railway::time::duration_in_seconds(&units)
                .map_or(Raw::Broken, |seconds| Raw::Days(seconds / 86_400.0))
        }
        Data::Error(_) => Raw::Broken,
    }
}
