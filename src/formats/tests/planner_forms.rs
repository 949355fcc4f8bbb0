//! What planners keep is read rightly or refused, and never misread.

use super::load;
use crate::edits::merge::{Imported, merge};
use crate::error::Result;
use crate::tables::columns;
use crate::tables::table::{Row, Tables};
use crate::tables::value::Value;

const LINE: [(&str, &str); 2] =
    [("nodes.csv", "node,name\nA,Ashby\nB,Bühl\nC,Corfin\n"), ("sections.csv", "from,to,km\nA,B,6\nB,C,9\n")];

pub fn import(before: &Tables, files: &[(&str, &[u8])]) -> Result<(Tables, Imported)> {
    merge(before.clone(), load(files)?)
}

pub fn line() -> Tables {
    import(&Tables::default(), &LINE.map(|(name, text)| (name, text.as_bytes()))).unwrap().0
}

/// A table's filled cells, with commas between its rows.
pub fn filled(tables: &Tables, name: &str) -> String {
    let row = |row: Row| {
        let cells = (0..row.cells.len()).filter(|&at| row.cells[at] != Value::Null);
        cells.map(|at| row.written(at).replace(":00", "")).collect::<Vec<_>>().join(" ")
    };
    tables.rows(columns::named(name).unwrap()).map(row).collect::<Vec<_>>().join(", ")
}

/// The table as it was read over a small line, and all that the import said.
fn read(table: &str, text: &str) -> (String, String) {
    match import(&line(), &[(&format!("{table}.csv"), format!("{text}\n").as_bytes())]) {
        Ok((tables, said)) => (filled(&tables, table), format!("{:?} {:?}", said.notes, said.warnings)),
        Err(error) => ("refused".into(), error.to_string()),
    }
}

#[track_caller]
fn expect(table: &str, text: &str, rows: &str, said: &str) {
    let found = read(table, text);
    assert!(found.0 == rows && found.1.contains(said), "{text}\n{found:?}");
}

#[test]
fn clock_times_are_read_by_what_their_whole_table_shows() {
    let cases = [
        ("08:15½", "08:21", "08:15:30 08:21", "half a minute"),
        ("0815H", "1021", "08:15:30 10:21", "half a minute"),
        ("815", "821", "08:15 08:21", "815 is 08:15"),
        ("8.15", "8.3", "08:15 08:30", "8.15 is 08:15"),
        ("0.15", "0.21", "00:15 00:21", "0.15 is 00:15"),
        ("0.25", "0.2569444", "06 06:10", "fractions of a day"),
        ("8h15", "08 21", "08:15 08:21", ""),
        ("3/4/2026 23:55", "3/5/2026 0:05", "23:55 24:05", "month before the day"),
        ("3/4/2026 23:55", "4/4/2026 0:05", "23:55 24:05", "day before the month"),
        ("2026-03-29T01:55:00+01:00", "2026-03-29T03:05:00+02:00", "01:55 02:05", "UTC+01:00"),
    ];
    for (first, second, times, said) in cases {
        let (from, to) = times.split_once(' ').unwrap();
        expect(
            "timetable",
            &format!("train,node,arrival,departure\nT,A,,{first}\nT,B,{second},"),
            &format!("T A {from}, T B {to}"),
            said,
        );
    }
    for (first, second) in
        [("8.25", "8.5"), ("0.15", "00:21"), ("495", "501"), ("8", "9"), ("8.15", "821"), ("8.15", "8.75")]
    {
        expect(
            "timetable",
            &format!("train,node,arrival,departure\nT,A,,{first}\nT,B,{second},"),
            "refused",
            "ambiguous",
        );
    }
}

#[test]
fn a_matrix_is_a_timetable() {
    let clean = "1 A 08:01 08:01, 1 B 08:06 08:07, 1 C 08:15 08:15, 2 C 09:01 09:01, 2 A 09:12 09:12";
    let forms = [
        "Station,1,2\nA,08:01,09:12\nB arr,08:06,|\nB dep,08:07,|\nC,08:15,09:01",
        "Winter;;;;\nkm;;;1;2\n0;Ashby;ab;8.01;9.12\n6;Buhl;an;8.06;↑\n;;ab;8.07;↑\n15;CORFIN;an;8.15;9.01",
        "Train\t1\t2\nDays\tSX\tSO\nA\t0801\t0912\nB\t0806\t...\nB\t0807\t-\nC\t0815\t0901",
    ];
    for form in forms {
        expect("timetable", form, clean, "1 column from the bottom up");
    }
    expect(
        "timetable",
        "Station,RE,RE\nA,8:01,9:01\nB,(8:06),09/06",
        "RE A 08:01 08:01, RE B 08:06 08:06, RE (2) A 09:01 09:01, RE (2) B 09:06 09:06",
        "RE (2)",
    );
    expect(
        "timetable",
        "Station,1\nA,8:01\nB,soon",
        "refused",
        "line 3, column arrival: \"soon\" is not a clock time (train 1)",
    );
    expect("timetable", "Station,1,\nA,8:01,9:01\nB,8:06,9:06", "refused", "column 3 has a value, but no train");
    expect("timetable", "trian,node,arrival,departure\nT,A,8:00,8:00", "refused", "the column train is missing");
}

#[test]
fn units_are_converted() {
    let cases = [
        ("miles,mph", "4,75", "6.437376 120.7008", "from miles"),
        ("Length (km),Speed (km/h),Headway (min)", "4,75,6", "4 75 6", "\\\"Length (km)\\\" as km"),
        ("Distance [m],headway_s", "4500,90", "4.5 90s", "from seconds"),
        ("Miles,Chains", "4,40", "7.242048", "from chains"),
        ("Distance (m.ch)", "4.4", "7.242048", "miles and chains"),
        ("km,speed", "4m 40ch,75 mph", "7.242048 120.7008", ""),
        ("from km,to km", "12+300,6.1", "6.2", "km posts"),
        ("Headway (mm:ss)", "2:30", "150s", ""),
        ("headway", "2½", "150s", ""),
        ("length", "4", "", "add its unit"),
        ("Capacity (trains/day)", "40", "", "is ignored"),
    ];
    for (headings, cells, row, said) in cases {
        expect("sections", &format!("from,to,{headings}\nA,B,{cells}"), format!("A B {row}").trim(), said);
    }
    let (tables, said) = import(&line(), &[("nodes.csv", b"node,km\nA,0\nB,6.5\nC,15\n")]).unwrap();
    assert_eq!(filled(&tables, "sections"), "A B 6.5, B C 8.5");
    assert!(said.notes[0].contains("A–B (6 → 6.5)"), "{:?}", said.notes);
}

#[test]
fn what_would_be_misread_is_refused() {
    expect("train_types", "type;speed;length\nfreight;100;1.200", "refused", "ambiguous");
    expect("train_types", "type;speed;length\nfreight;99.5;120.000", "freight 99.5 120", "");
    expect("train_types", "type,length\nfreight,\"1,200 m\"", "refused", "ambiguous");
    expect("sections", "from,to,headway\nA,B,0.002083", "refused", "would become zero");
    expect("sections", "from,to,km\nA,B,1e-999", "refused", "would become zero");
}

#[test]
fn a_value_that_no_railway_has_gets_a_warning() {
    expect("train_types", "type,length\nfreight,1.2", "freight 1.2", "no railway has a length of 1.2 m");
    expect("sections", "from,to,headway\nA,B,72h\nB,C,0", "A B 4320, B C 0", "a headway of 72 h (1 row more like it)");
    assert_eq!(read("sections", "from,to,tracks,headway\nA,B,1,0").1, "[] []");
    assert!(read("nodes", "node\nA\nB\nC\nTotal").1.contains("no section leads to Total"));
    let blocks = "train,resource,start,end\nT,W,23:55,23:58\nU,W,";
    assert!(read("blocking", &format!("{blocks}00:03,00:07")).1.contains("nothing runs for 23 h 48 min"));
    assert_eq!(read("blocking", &format!("{blocks}24:03,24:07")).1, "[] []");
}

#[test]
fn a_name_that_is_spelt_otherwise_gets_no_defaults_in_silence() {
    let types = ("train_types.csv", &b"type,speed\nG\xc3\xbcter zug,60\n"[..]);
    let routes = ("routes.csv", &b"route,type\nR,GUTERZUG\n"[..]);
    let (tables, said) = import(&line(), &[types, routes]).unwrap();
    assert_eq!(filled(&tables, "routes"), "R Güter zug");
    assert!(said.notes[0].contains("read GUTERZUG as Güter zug"));
    let (_, said) = import(&import(&line(), &[routes]).unwrap().0, &[types]).unwrap();
    assert!(said.warnings[0].message.contains("GUTERZUG in routes is not the train type Güter zug"));
    let numbered = [("nodes.csv", &b"node\n1\n2\n15\n"[..]), ("sections.csv", b"from,to\n1.0,2.0\n")];
    assert_eq!(filled(&import(&Tables::default(), &numbered).unwrap().0, "sections"), "1 2");
    assert!(import(&Tables::default(), &[numbered[0], ("sections.csv", b"from,to\n1,1.5\n")]).is_err());
}

/// Seconds as one of the ways to write a clock time.
fn clock(style: usize, time: u32) -> String {
    let day = time / 86_400;
    let hour = time / 3600;
    let minute = time / 60 % 60;
    match style {
        0 => format!("{hour}:{minute:02}"),
        1 => format!("{hour:02}{minute:02}"),
        2 => format!("{}", hour * 100 + minute),
        3 => format!("{hour}.{minute:02}"),
        4 => format!("{}", f64::from(hour * 100 + minute) / 100.0),
        5 => format!("{:.9}", f64::from(time) / 86_400.0),
        6 => format!(
            "3/{}/2026 {}:{minute:02} {}",
            4 + day,
            (hour + 11) % 12 + 1,
            if hour % 24 < 12 { "AM" } else { "PM" }
        ),
        7 => format!("0{}.03.2026 {:02}:{minute:02}:00", 4 + day, hour % 24),
        _ => format!("2026-03-0{}T{:02}:{minute:02}:00-05:00", 4 + day, hour % 24),
    }
}

#[test]
fn a_table_in_any_spelling_reads_as_the_clean_one() {
    for seed in 0..600 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let lengths: Vec<(f64, u32)> =
            (0..2).map(|_| (f64::from(rng.u32(1..400)) / 4.0, rng.u32(2..20) * 30)).collect();
        // The first time has minutes that no decimal hour or day has.
        let starts = [rng.u32(1..24) * 3600 + 17 * 60, rng.u32(60..1440) * 60];
        let trains = starts.map(|start| [0, 360, 420, 1020].map(|later| start + later));
        let saved = |rng: &mut fastrand::Rng, choose: &dyn Fn(&mut fastrand::Rng, usize) -> usize| {
            let separator = [",", ";", "\t", "|"][choose(rng, 4)];
            let decimal = |text: String| if separator == ";" { text.replace('.', ",") } else { text };
            let (km_heading, per_km) =
                [("km", 1.0), ("Length (m)", 1000.0), ("Miles", 1.0 / 1.609344), ("distance_ch", 1000.0 / 20.1168)]
                    [choose(rng, 4)];
            let (headway_heading, per_minute) =
                [("headway", 1.0), ("HEADWAY [s]", 60.0), ("Headway in minutes", 1.0)][choose(rng, 3)];
            let zero = ["", ".0"][choose(rng, 2)];
            let mut sections = vec![format!("From|to|{km_heading}|{headway_heading}")];
            for (at, (km, headway)) in lengths.iter().enumerate() {
                let [km, headway] = [km * per_km, f64::from(*headway) / 60.0 * per_minute]
                    .map(|number| decimal(format!("{number:.12}")));
                sections.push(format!("{}{zero}|{}{zero}|{km}|{headway}", at + 1, at + 2));
            }
            let style = choose(rng, 9);
            let [a, b] = trains.map(|times| {
                times.map(|time| if style < 6 { decimal(clock(style, time)) } else { clock(style, time) })
            });
            let calls = |name: &str, times: &[String; 4]| {
                format!("{name}|1|{0}|{0}\n{name}|2|{1}|{2}\n{name}|3|{3}|{3}", times[0], times[1], times[2], times[3])
            };
            let timetable = match choose(rng, 3) {
                0 => format!("train|node|arrival|departure\n{}\n{}", calls("S", &a), calls("T", &b)),
                1 => format!("Train|Station|Arr (hh:mm)|Dep\n{}\n{}", calls("S", &a), calls("T", &b)),
                _ => format!(
                    "Station||S|T\n1|dep|{}|{}\n2|arr|{}|{}\n|dep|{}|{}\n3|arr|{}|{}",
                    a[0], b[0], a[1], b[1], a[2], b[2], a[3], b[3]
                ),
            };
            let line_end = ["\n", "\r\n"][choose(rng, 2)];
            let [sections, timetable] = [sections.join("\n"), timetable]
                .map(|text| (text + "\n").replace('|', separator).replace('\n', line_end));
            let files = [
                ("nodes.csv", &b"node\n1\n2\n3\n"[..]),
                ("sections.csv", sections.as_bytes()),
                ("timetable.csv", timetable.as_bytes()),
            ];
            let tables =
                import(&Tables::default(), &files).unwrap_or_else(|error| panic!("{error}\n{sections}{timetable}")).0;
            (filled(&tables, "sections"), filled(&tables, "timetable"))
        };
        assert_eq!(saved(&mut rng, &|rng, choices| rng.usize(..choices)), saved(&mut rng, &|_, _| 0), "seed {seed}");
    }
}

#[test]
fn the_fuzz_targets_pass_on_seeded_scraps() {
    const SCRAPS: [&str; 24] = [
        "0", "8", "15", "815", ".", ",", ":", "½", "H", " ", "\n", "m", "ch", "e-9", "/", "-", "+", "T", "PM",
        "Station", "arr", "2026", "(", "|",
    ];
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let text: String = (0..rng.usize(..9)).map(|_| SCRAPS[rng.usize(..SCRAPS.len())]).collect();
        let chosen = [&[rng.u8(..)], text.as_bytes()].concat();
        crate::fuzz::cells(&chosen);
        crate::fuzz::headers(&chosen);
        crate::fuzz::clocks(text.as_bytes());
        crate::fuzz::durations(text.as_bytes());
    }
}
