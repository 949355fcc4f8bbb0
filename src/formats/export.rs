//! Tables out: a folder of CSV files, or one workbook.

use super::delimited::guarded;
use crate::error::{Error, Result};
use crate::files::{self, Replacement};
use crate::tables::columns;
use crate::tables::results::Results;
use crate::tables::table::Tables;
use crate::tables::value::{Kind, Value};
use rust_xlsxwriter::{Format, Workbook, XlsxError};
use std::io::{self, Write};
use std::path::Path;

/// Below its header.
const ROWS_OF_A_SHEET: usize = 1_048_575;

struct Export<'a> {
    name: &'static str,
    columns: Vec<(&'static str, Kind)>,
    cells: &'a [Value],
}

impl Export<'_> {
    fn len(&self) -> usize {
        self.cells.len() / self.columns.len()
    }

    fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = (&Value, Kind)>> {
        self.cells.chunks(self.columns.len()).map(|cells| cells.iter().zip(self.columns.iter().map(|&(_, kind)| kind)))
    }
}

/// Writes a workbook if the path ends in `.xlsx`, and otherwise a folder. Returns each table's name and rows.
pub fn write(path: &Path, tables: &Tables, results: &Results) -> Result<Vec<(&'static str, usize)>> {
    let inputs = tables.iter().map(|table| Export {
        name: table.spec.name,
        columns: table.spec.columns.iter().map(|column| (column.name, column.kind)).collect(),
        cells: table.cells(),
    });
    let outputs = results.tables().map(|table| Export {
        name: table.layout.table,
        columns: table.layout.columns.iter().map(|&name| (name, Kind::Text)).collect(),
        cells: &table.cells,
    });
    let exports: Vec<Export> = inputs.chain(outputs).collect();
    match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "xlsx" => workbook(path, &exports)?,
        Some(extension) if ["ods", "xls", "csv", "zip"].iter().any(|other| extension == *other) && !path.is_dir() => {
            return Err(Error::usage(format!("{} is not a kind of export", path.display()))
                .help("give a folder, or a name that ends in .xlsx or .railml"));
        }
        _ => folder(path, &exports)?,
    }
    Ok(exports.iter().map(|export| (export.name, export.len())).collect())
}

/// No file is replaced until all are written, and two exports take turns. So the folder never holds a mixture.
fn folder(path: &Path, exports: &[Export]) -> Result<()> {
    files::behind_links(path)
        .and_then(std::fs::create_dir_all)
        .map_err(|error| Error::file(path, format!("cannot be made a folder: {}", crate::error::cause(&error))))?;
    let _turn = files::lock_folder(path);
    let file = |name: &str| path.join(format!("{name}.csv"));
    let is_stale = |name: &&str| exports.iter().all(|export| export.name != *name) && file(name).exists();
    if let Some(name) = columns::ALL.iter().map(|spec| spec.name).find(is_stale) {
        let message =
            format!("{} is not part of this export, and an import would read it with the rest", file(name).display());
        return Err(Error::conflict(message).help("remove it, or export to another folder"));
    }
    let written = |export: &Export| Replacement::write(&file(export.name), |out| write_csv(export, out));
    exports.iter().map(written).collect::<Result<Vec<_>>>()?.into_iter().try_for_each(Replacement::put_in_place)
}

fn write_csv(export: &Export, out: impl Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(export.columns.iter().map(|(name, _)| name))?;
    for row in export.rows() {
        writer.write_record(
            row.map(|(value, kind)| if let Value::Text(text) = value { guarded(text) } else { value.written(kind) }),
        )?;
    }
    writer.flush()
}

fn workbook(path: &Path, exports: &[Export]) -> Result<()> {
    if let Some(long) = exports.iter().find(|export| export.len() > ROWS_OF_A_SHEET) {
        let message = format!("the {} table has {} rows, and a sheet holds {ROWS_OF_A_SHEET}", long.name, long.len());
        return Err(Error::too_large(message).help("export to a folder instead"));
    }
    let scratch = files::behind_links(path).map_err(|error| Error::file(path, error))?.with_file_name("");
    let save = |out: &mut (dyn Write + Send)| match write_sheets(exports, &scratch, out) {
        Err(XlsxError::IoError(error)) => Err(error),
        other => other.map_err(io::Error::other),
    };
    Replacement::write(path, save)?.put_in_place()
}

/// Each row goes to a scratch file as soon as it is written, so memory does not grow with the workbook.
fn write_sheets(exports: &[Export], scratch: &Path, out: impl Write + Send) -> Result<(), XlsxError> {
    let mut book = Workbook::new();
    book.set_tempdir(scratch)?;
    let bold = Format::new().set_bold();
    for export in exports {
        let sheet = book.add_worksheet_with_constant_memory()?.set_name(export.name)?.set_freeze_panes(1, 0)?;
        sheet.write_row_with_format(0, 0, export.columns.iter().map(|&(name, _)| name), &bold)?;
        for (cells, row) in export.rows().zip(1..) {
            for ((value, kind), column) in cells.zip(0..) {
                match (value, kind) {
                    (Value::Null, _) => continue,
                    (Value::Real(number), _) => sheet.write_number(row, column, *number)?,
                    (Value::Int(number), Kind::Whole(..) | Kind::Text) => {
                        sheet.write_number(row, column, *number as f64)?
                    }
                    (Value::Int(seconds), Kind::Duration) if seconds % 60 == 0 => {
                        sheet.write_number(row, column, (seconds / 60) as f64)?
                    }
                    _ => sheet.write_string(row, column, value.written(kind))?,
                };
            }
        }
    }
    book.save_to_writer(out)
}
