//! A cell that looks filled to its author is never taken as blank.

use super::planner_forms::{filled, import, line};
use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};
use std::io::Write;

fn read(name: &str, table: &str, bytes: &[u8]) -> String {
    match import(&line(), &[(name, bytes)]) {
        Ok((tables, said)) => format!("{} {:?}", filled(&tables, table), said.warnings),
        Err(error) => error.to_string(),
    }
}

/// Sections A–B and B–C, whose third column is to be filled.
fn sections(heading: &str, fill: impl Fn(&mut Worksheet) -> Result<&mut Worksheet, XlsxError>) -> String {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.merge_range(0, 0, 0, 2, "from", &Format::new()).unwrap();
    sheet.write_row_matrix(1, 0, [["from", "to", heading], ["A", "B", ""], ["B", "C", ""]]).unwrap();
    fill(sheet).unwrap();
    read("sections.xlsx", "sections", &book.save_to_buffer().unwrap())
}

fn open_document(rows: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet><table:table table:name=\"Sections\">{rows}</table:table></office:spreadsheet></office:body></office:document-content>"
    );
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let kind = "application/vnd.oasis.opendocument.spreadsheet";
    for (name, text) in
        [("mimetype", kind), ("META-INF/manifest.xml", "<manifest:manifest/>"), ("content.xml", &content)]
    {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_merged_cell_fills_every_row_that_it_covers() {
    assert_eq!(sections("tracks", |sheet| sheet.merge_range(2, 2, 3, 2, "1", &Format::new())), "A B 1, B C 1 []");
    let cell = |more: &str, text: &str| {
        format!("<table:table-cell {more} office:value-type=\"string\"><text:p>{text}</text:p></table:table-cell>")
    };
    let row = |more: &str, from: &str, to: &str, last: String| {
        format!("<table:table-row {more}>{}{}{last}</table:table-row>", cell("", from), cell("", to))
    };
    let start =
        row("", "from", "to", cell("", "tracks")) + &row("", "A", "B", cell("table:number-rows-spanned=\"2\"", "1"));
    let covered = || "<table:covered-table-cell/>".to_string();
    assert_eq!(
        read("b.ods", "sections", &open_document(&(start.clone() + &row("", "B", "C", covered())))),
        "A B 1, B C 1 []"
    );
    let endless = start + &row("table:number-rows-repeated=\"30000000\"", "B", "C", covered());
    assert!(read("b.ods", "sections", &open_document(&endless)).contains("the limit is 5000000"));
}

#[test]
fn a_formula_with_no_result_is_neither_blank_nor_zero() {
    assert!(
        sections("capacity", |sheet| sheet.write_formula(2, 2, "=4+4"))
            .contains("row 3, column capacity: the cell holds a formula")
    );
    assert_eq!(
        sections("capacity", |sheet| Ok(sheet.write_formula(2, 2, "=4+4")?.set_formula_result(2, 2, "8"))),
        "A B 8, B C []"
    );
}

#[test]
fn a_time_cell_that_may_be_minutes_and_seconds_is_refused() {
    let headway = |heading: &str, days: f64| {
        sections(heading, |sheet| sheet.write_with_format(2, 2, days, &Format::new().set_num_format("h:mm")))
    };
    assert!(headway("headway", 2.5 / 24.0).contains("a typed 02:30, but 2.5 min may be meant"));
    assert!(headway("headway", 3.0).contains("a typed 3, but 3 min may be meant"));
    assert_eq!(headway("headway", 2.5 / 1440.0), "A B 150s, B C []");
    assert_eq!(headway("headway (m:ss)", 2.5 / 24.0), "A B 150s, B C []");
}

#[test]
fn a_wide_matrix_keeps_all_its_trains() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_column(0, 0, ["Station", "A", "B", "B"]).unwrap();
    for train in 1..=300 {
        sheet.write_column(0, train, [&format!("T{train}"), "8:00"]).unwrap();
        sheet.merge_range(2, train, 3, train, "8:06", &Format::new()).unwrap();
    }
    assert!(
        read("winter.xlsx", "timetable", &book.save_to_buffer().unwrap())
            .ends_with("T300 A 08 08, T300 B 08:06 08:06 []")
    );
}
