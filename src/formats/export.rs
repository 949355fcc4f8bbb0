//! Tables out: a folder of CSV files, or one workbook.

use super::delimited::guarded;
use crate::error::{Error, Result};
use crate::model::results::{self, Results};
use crate::model::spec::{self, Kind};
use crate::model::tables::{Tables, Value};
use std::io::Write;
use std::path::Path;

struct Export<'a> {
    name: &'static str,
    columns: Vec<(&'static str, Kind)>,
    cells: &'a [Value],
}

impl Export<'_> {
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
        Some(extension) if extension == "xlsx" => {
            replace_file(path, &workbook(&exports).map_err(|error| Error::file(path, error))?)?
        }
        Some(extension) if ["ods", "xls", "csv", "zip"].iter().any(|other| extension == *other) && !path.is_dir() => {
            return Err(Error::with_help(
                format!("{} is not a kind of export", path.display()),
                "give a folder, or a name that ends in .xlsx",
            ));
        }
        _ => folder(path, &exports)?,
    }
    Ok(exports.iter().map(|export| (export.name, export.cells.len() / export.columns.len())).collect())
}

/// Writes beside the file and then renames, so that a full disk leaves the old file whole.
pub fn replace_file(path: &Path, bytes: &[u8]) -> Result<()> {
    use std::os::unix::fs::PermissionsExt;
    if path.exists() && !path.is_file() {
        return std::fs::write(path, bytes)
            .map_err(|error| Error::file(path, format!("cannot be written: {}", crate::error::cause(&error))));
    }
    let write = || -> std::io::Result<()> {
        let folder = std::path::absolute(path)?.with_file_name("");
        let mut draft = tempfile::Builder::new().permissions(PermissionsExt::from_mode(0o666)).tempfile_in(folder)?;
        draft.write_all(bytes)?;
        Ok(draft.persist(path).map(drop)?)
    };
    write().map_err(|error| Error::file(path, format!("cannot be written: {}", crate::error::cause(&error))))
}

fn folder(path: &Path, exports: &[Export]) -> Result<()> {
    let names = spec::ALL.iter().map(|spec| spec.name).chain(results::layouts().map(|layout| layout.table));
    let file = |name: &str| path.join(format!("{name}.csv"));
    let mut stale = names.filter(|name| exports.iter().all(|export| export.name != *name) && file(name).exists());
    if let Some(name) = stale.find(|name| spec::TableSpec::named(name).is_some()) {
        let message =
            format!("{} is not part of this export, and an import would read it with the rest", file(name).display());
        return Err(Error::with_help(message, "remove it, or export to another folder"));
    }
    std::fs::create_dir_all(path)
        .map_err(|error| Error::file(path, format!("cannot be made a folder: {}", crate::error::cause(&error))))?;
    for export in exports {
        let bytes = csv_text(export).map_err(|error| Error::file(&file(export.name), error))?;
        replace_file(&file(export.name), &bytes)?;
    }
    Ok(())
}

fn csv_text(export: &Export) -> csv::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut writer = csv::Writer::from_writer(&mut bytes);
    writer.write_record(export.columns.iter().map(|(name, _)| name))?;
    for row in export.rows() {
        writer.write_record(
            row.map(|(value, kind)| if let Value::Text(text) = value { guarded(text) } else { value.written(kind) }),
        )?;
    }
    writer.flush()?;
    drop(writer);
    Ok(bytes)
}

fn workbook(exports: &[Export]) -> Result<Vec<u8>, rust_xlsxwriter::XlsxError> {
    let (mut book, bold) = (rust_xlsxwriter::Workbook::new(), rust_xlsxwriter::Format::new().set_bold());
    for export in exports {
        let sheet = book.add_worksheet().set_name(export.name)?.set_freeze_panes(1, 0)?;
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
    book.save_to_buffer()
}
