//! What calamine does not tell of a workbook, read from its XML.

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};
use std::io::{self, BufReader, Cursor};
use zip::ZipArchive;

pub type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    element.attributes().flatten().find(|own| own.key.local_name().as_ref() == name).map(|own| own.value.into_owned())
}

/// Calls `visit` at the start of each element of one part. A part that is not there has none.
fn elements(archive: &mut Archive, part: &str, mut visit: impl FnMut(&str, &BytesStart)) -> io::Result<()> {
    let Ok(part) = archive.by_name(part) else { return Ok(()) };
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(part));
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer).map_err(io::Error::other)? {
            Event::Start(element) | Event::Empty(element) => visit(element.local_name().as_ref(), &element),
            Event::Eof => return Ok(()),
            _ => {}
        }
        buffer.clear();
    }
}

/// Programs that write formulas but cannot work them out save a zero for each, and ask the spreadsheet to do it.
pub fn awaits_calculation(archive: &mut Archive) -> io::Result<bool> {
    let mut awaits = false;
    elements(archive, "xl/workbook.xml", |name, element| {
        awaits |= name == "calcPr" && matches!(attribute(element, "fullCalcOnLoad").as_deref(), Some("1" | "true"));
    })?;
    Ok(awaits)
}

/// One sheet of an OpenDocument file.
#[derive(Default)]
pub struct OpenSheet {
    pub merged: Vec<Dimensions>,
    /// The rows and columns that hold all its values. A few bytes can repeat a row a million times.
    pub size: (u64, u64),
}

pub fn open_sheets(archive: &mut Archive) -> io::Result<Vec<OpenSheet>> {
    let mut sheets = Vec::<OpenSheet>::new();
    let mut rows = 0..0u32;
    let mut column = 0u32;
    elements(archive, "content.xml", |name, element| {
        let times = |name: &str| attribute(element, name).and_then(|text| text.parse::<u32>().ok()).unwrap_or(1).max(1);
        match (name, sheets.last_mut()) {
            ("table", _) => {
                sheets.push(OpenSheet::default());
                rows = 0..0;
            }
            ("table-row", _) => {
                rows = rows.end..rows.end.saturating_add(times("number-rows-repeated"));
                column = 0;
            }
            ("table-cell" | "covered-table-cell", Some(sheet)) => {
                let start = (rows.start, column);
                let spans = ["number-rows-spanned", "number-columns-spanned"].map(|name| times(name) - 1);
                if spans != [0, 0] {
                    let end = (start.0.saturating_add(spans[0]), start.1.saturating_add(spans[1]));
                    sheet.merged.push(Dimensions { start, end });
                }
                column = column.saturating_add(times("number-columns-repeated"));
                if attribute(element, "value-type").or_else(|| attribute(element, "formula")).is_some() {
                    sheet.size = (rows.end.into(), sheet.size.1.max(column.into()));
                }
            }
            _ => {}
        }
    })?;
    Ok(sheets)
}
