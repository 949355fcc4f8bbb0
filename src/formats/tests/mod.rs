mod planner_forms;
mod workbooks;

use super::loaded::Loaded;
use super::source::Entry;
use super::{cells, read_entries};
use crate::edits::merge::merge;
use crate::error::Result;
use crate::tables::spec::{ColumnSpec, Need};
use crate::tables::table::Tables;
use crate::tables::value::Kind;
use std::io::Write;

const CLEAN: &str = "node,name,kind,dwell,lat\n007,Poznań Wschód,station,2.5,52.419\nŁO,Łopuchowo Osiedle,halt,1,52.6\nWA,Wągrowiec,halt,1,52.8\n";

fn load(files: &[(&str, &[u8])]) -> Result<Loaded> {
    read_entries(
        &files.iter().map(|&(name, bytes)| Entry::in_memory(name.into(), bytes.into())).collect::<Vec<_>>(),
        &Default::default(),
        &Tables::default(),
    )
}

fn hash(name: &str, bytes: &[u8]) -> Result<String> {
    merge(Tables::default(), load(&[(name, bytes)])?).map(|(tables, _)| tables.hash())
}

#[test]
fn text_as_people_save_it_gives_the_clean_table() {
    let european = CLEAN.replace(',', ";").replace('.', ",");
    let forms: Vec<Vec<u8>> = vec![
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into(),
        CLEAN.replace('\n', "\r").trim_end().into(),
        format!("sep=;\n{european}").into(),
        format!("Stations, 2026;;;;\n\n;;;;\n{european};;;;\n").into(),
        CLEAN.replace(',', "\t").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1250.encode(&european).0.into(),
        CLEAN
            .replace("node,name,kind", " Node , NAME,Kind")
            .replace("halt", " Halt")
            .replace("007", "\"=\"\"007\"\"\"")
            .replace('\n', ",,\n")
            .into(),
        CLEAN.replace('ń', "n\u{301}").replace(' ', "\u{a0}").into(),
        CLEAN.replace("2.5", "0:02:30").replace(",1,", ",12:01:00 AM,").into(),
    ];
    for (at, form) in forms.iter().enumerate() {
        assert_eq!(hash("any name.csv", form).unwrap(), hash("nodes.csv", CLEAN.as_bytes()).unwrap(), "form {at}");
    }
}

#[test]
fn cells_take_the_forms_that_spreadsheets_write() {
    let same: [(Kind, &[&str]); 5] = [
        (
            Kind::Clock,
            &[
                "20:05",
                "8:05 PM",
                "8:05:00 p.m.",
                "0.836805556",
                "0,836805556",
                "1899-12-30 20:05:00",
                "2026-03-11T20:05:00",
            ],
        ),
        (Kind::Clock, &["25:10", "01.01.1900 01:10:00", "1.048611111"]),
        (Kind::Fraction, &["0.07", "7%", "7,0 %"]),
        (Kind::Flag, &["yes", "TRUE", "1", "X"]),
        (Kind::Number(0.0, 1e9), &["1234567.5", "1,234,567.5", "1.234.567,5", "1 234 567,5"]),
    ];
    for (kind, forms) in same {
        let column = &ColumnSpec { name: "any", kind, need: Need::Optional };
        assert!(
            forms.iter().all(|form| cells::typed(column, form) == Ok(cells::typed(column, forms[0]).unwrap())),
            "{forms:?}"
        );
    }
}

#[test]
fn what_is_ambiguous_or_cut_short_names_its_cause() {
    let cases = [
        ("node,siding_cost\nA,\"1,234\"\n", "ambiguous"),
        ("node;dwell;siding_cost\nA;0,5;1.234\n", "ambiguous"),
        ("node,dwell\nA,2,5\n", "more cells than the header"),
        ("node,name\nA,\"open\nB,b\n", "line 2: a quotation mark is never closed"),
        ("node,name,kind\nA,a,halt\nB,b", "ends in the middle of a row"),
    ];
    for (text, cause) in cases {
        assert!(hash("nodes.csv", text.as_bytes()).unwrap_err().to_string().contains(cause), "{text}");
    }
    assert!(
        hash("nodes.csv", &[CLEAN.as_bytes(), b"X,\xeb\n"].concat())
            .unwrap_err()
            .to_string()
            .contains("could not be decoded")
    );
    assert!(
        load(&[("nodes.csv", b"node,trakcs\nA,2\n")]).unwrap().warnings[0].to_string().contains("did you mean tracks")
    );
}

#[test]
fn workbooks_with_time_cells_give_the_clean_table() {
    let clean = hash("blocking.csv", b"train,resource,start,end\n7,R,8:05,25:10:30\n").unwrap();
    let mut book = rust_xlsxwriter::Workbook::new();
    let time = rust_xlsxwriter::Format::new().set_num_format("[h]:mm:ss");
    let sheet = book
        .add_worksheet()
        .write(0, 0, "A title")
        .unwrap()
        .write_row(2, 1, ["Train", "Resource", "Start", "End"])
        .unwrap();
    sheet
        .write(3, 1, 7)
        .unwrap()
        .write(3, 2, "R")
        .unwrap()
        .write_row_with_format(3, 3, [485.0 / 1440.0, 1510.5 / 1440.0], &time)
        .unwrap();
    assert_eq!(hash("book.xlsx", &book.save_to_buffer().unwrap()).unwrap(), clean);

    let text = |text: &str| {
        format!("<table:table-cell office:value-type=\"string\"><text:p>{text}</text:p></table:table-cell>")
    };
    let time = |time: &str| format!("<table:table-cell office:value-type=\"time\" office:time-value=\"{time}\"/>");
    let rows = [
        ["train", "resource", "start", "end"].map(text),
        [text("7"), text("R"), time("PT08H05M00S"), time("PT25H10M30S")],
    ];
    let rows: String =
        rows.iter().map(|cells| format!("<table:table-row>{}</table:table-row>", cells.concat())).collect();
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet><table:table table:name=\"Blocking\">{rows}</table:table></office:spreadsheet></office:body></office:document-content>"
    );
    let mut ods = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ] {
        ods.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        ods.write_all(text.as_bytes()).unwrap();
    }
    assert_eq!(hash("book.ods", &ods.finish().unwrap().into_inner()).unwrap(), clean);
}

fn mutated(bytes: &[u8], rng: &mut fastrand::Rng) -> Vec<u8> {
    const PIECES: [&str; 16] = [
        ",",
        "\n",
        "\"",
        ";",
        ":",
        "-",
        "1e300",
        "NaN",
        "99999999999999999999",
        "0",
        "",
        "é",
        "\u{feff}",
        ".",
        "99:59:59",
        "-9223372036854775808",
    ];
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=bytes.len());
        let end = (start + rng.usize(..4)).min(bytes.len());
        let from = rng.usize(..=bytes.len());
        let piece = match rng.u8(..5) {
            0 => vec![rng.u8(..)],
            1 => bytes[from..(from + 30).min(bytes.len())].to_vec(),
            _ => PIECES[rng.usize(..PIECES.len())].into(),
        };
        bytes.splice(start..end, piece);
    }
    bytes
}

#[test]
fn mutated_files_are_read_or_refused_but_never_panic() {
    let tables: &[(&str, &str)] = &[
        ("nodes.csv", CLEAN),
        ("sections.csv", "from,to,tracks,km,speed\n007,ŁO,1,2.5,80\nŁO,WA,1,3,80\n"),
        ("routes.csv", "route,per_hour\nR,1/2\n"),
        ("route_stops.csv", "route,seq,node,run,max_dwell\nR,1,007,,1h30m\nR,2,ŁO,0:04:06,90s\n"),
        ("timetable.csv", "train,route,node,arrival,departure\nT,R,007,11:58 PM,0.999\nT,R,WA,2026-03-11 00:10,\n"),
    ];
    let feed: &[(&str, &str)] = &[
        (
            "stops.txt",
            "stop_id,stop_name,stop_lat,stop_lon,parent_station\nA,A Gleis 1,50,8,\nB,B,50,8.1,A\nC,C,50,8.2,\nD,D,50,8.3,\n",
        ),
        ("routes.txt", "route_id,route_type\nr,2\n"),
        ("trips.txt", "route_id,service_id,trip_id,shape_id\nr,s,t,h\nr,s,u,\n"),
        (
            "calendar.txt",
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\ns,1,1,1,1,1,0,0,20260101,20260110\n",
        ),
        (
            "stop_times.txt",
            "trip_id,stop_id,stop_sequence,arrival_time,departure_time,shape_dist_traveled\nt,A,1,8:00:00,8:00:00,\nt,C,2,,,\nt,D,3,8:20:00,8:20:00,\nu,D,1,9:00:00,,0\nu,B,2,9:15:00,,21\n",
        ),
        ("frequencies.txt", "trip_id,start_time,end_time,headway_secs\nu,6:00:00,7:00:00,1800\n"),
        ("shapes.txt", "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\nh,50,8,1\nh,50,8.3,2\n"),
    ];
    for source in [tables, feed, &[("graph.json", include_str!("../../../fixtures/netzgrafik.json"))]] {
        let mut accepted = 0;
        for seed in 0..3000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut files = source.iter().map(|&(name, text)| (name, text.as_bytes())).collect::<Vec<_>>();
            let at = rng.usize(..files.len());
            let bytes = mutated(files[at].1, &mut rng);
            files[at].1 = &bytes;
            accepted += u32::from(load(&files).and_then(|loaded| merge(Tables::default(), loaded)).is_ok());
        }
        assert!((30..2900).contains(&accepted), "{}: {accepted} accepted", source[0].0);
    }
}
