//! Excel and OpenDocument workbooks, with a sheet for each table.

use super::Loaded;
use super::cells::Raw;
use super::sheet::Sheet;
use super::source::{Entry, open_zip};
use crate::error::Result;
use crate::model::limits;
use calamine::{Data, Reader, Sheets};
use std::collections::BTreeMap;
use std::io::Cursor;

type Book<'a> = Sheets<Cursor<&'a [u8]>>;

pub fn read(entry: &Entry, loaded: &mut Loaded) -> Result<()> {
    let bytes = entry.bytes()?;
    if bytes.starts_with(b"PK") {
        open_zip(&entry.name, Cursor::new(&bytes[..]), 4 * limits::DOCUMENT_BYTES)?;
    }
    // The parser is known to panic on some damaged files.
    crate::panics::caught(|| {
        let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..]))
            .map_err(|_| entry.unreadable("it is damaged, or no workbook"))?;
        let names = book.sheet_names();
        for name in &names {
            // A lone sheet is known by its file's name too.
            let called = if names.len() == 1 && super::header::table_named(name).is_none() {
                entry.stem()
            } else {
                name.clone()
            };
            let mut sheet = Sheet::new(format!("{}, sheet {name}", entry.name), &called, None);
            for (row, cells) in filled_rows(&mut book, name).map_err(|error| entry.unreadable(error))? {
                if !sheet.row(row + 1, cells.iter().map(raw))? {
                    break;
                }
            }
            sheet.finish(loaded);
        }
        Ok(())
    })
    .unwrap_or_else(|_| Err(entry.unreadable("the workbook is damaged")))
}

/// Only rows with values, so that a stray cell far down a sheet costs nothing.
fn filled_rows(book: &mut Book, name: &str) -> Result<BTreeMap<u32, Vec<Data>>, calamine::Error> {
    const WIDEST: u32 = 256;
    let mut rows = BTreeMap::<u32, Vec<Data>>::new();
    let mut put = |(row, column): (u32, u32), value: Data| {
        if value != Data::Empty && column < WIDEST {
            let cells = rows.entry(row.min(u32::MAX - 1)).or_default();
            cells.resize(cells.len().max(column as usize + 1), Data::Empty);
            cells[column as usize] = value;
        }
    };
    if let Sheets::Xlsx(book) = book {
        match book.worksheet_cells_reader(name) {
            Ok(mut cells) => {
                while let Some(cell) = cells.next_cell()? {
                    put(cell.get_position(), cell.get_value().clone().into());
                }
            }
            Err(calamine::XlsxError::NotAWorksheet(_)) => {}
            Err(error) => return Err(error.into()),
        }
    } else {
        let range = book.worksheet_range(name)?;
        let (top, left) = range.start().unwrap_or_default();
        range
            .used_cells()
            .for_each(|(row, column, value)| put((top + row as u32, left + column as u32), value.clone()));
    }
    let width = rows.values().map(Vec::len).max().unwrap_or(0);
    rows.values_mut().take(super::header::SEARCHED_ROWS).for_each(|cells| cells.resize(width, Data::Empty));
    Ok(rows)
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
            crate::model::time::duration_in_seconds(&units).map_or(Raw::Broken, |seconds| Raw::Days(seconds / 86_400.0))
        }
        Data::Error(_) => Raw::Broken,
    }
}
