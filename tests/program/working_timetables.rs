//! CIF and railML.

use crate::real_data;
use crate::sandbox::Sandbox;

fn schedule(head: &str, term: char, first_time: &str) -> String {
    let calls = format!("LOASH     {first_time}\nLIBIRCHJN           2358H\nLICEDAR   0004 0005H\nLTDALE    0012\n");
    format!("{head:79}{term}\n{}", if term == 'C' || head.starts_with("BSD") { "" } else { &calls })
}

/// In March 2026, whose 11th is a Wednesday.
fn cif() -> String {
    let schedules = [
        schedule("BSNA000012603012603311111100 POO2A01", 'P', "2350"),
        schedule("BSNA000012603112603110010000 POO2A01", 'O', "2351H"),
        schedule("BSNA000012603122603120001000", 'C', ""),
        schedule("BSNB000012603012603311111100 BBR0B00", 'P', "2340"),
        schedule("BSNF000012603012603311111111 FB46M01", 'P', "2330"),
        schedule("BSNG000012603012603311111111 FB46M02", 'P', "2320"),
        schedule("BSDG00001260301", 'P', ""),
    ];
    format!("HDTPS.UMADEUP.PD2603010103261200\nTIBIRCHJN00000000 BIRCH JUNCTION\n{}ZZ\n", schedules.concat())
}

fn calls(sandbox: &Sandbox, train: &str) -> Vec<String> {
    let all = sandbox.input("timetable", "train, node, arrival_s, departure_s");
    all.iter().filter_map(|call| Some(call.strip_prefix(train)?.trim().to_string())).collect()
}

#[test]
fn a_cif_gives_the_schedules_that_hold_on_the_day() {
    let sandbox = Sandbox::new();
    sandbox.write("in/timetable", cif().replace('\n', "\r\n"));
    let euston = format!("A    {:30}3ASH    EUS   EUS15295 6182715", "ASH CENTRAL");
    sandbox.write("in/stations", format!("A{:29}FILE-SPEC=05 1.00\n{euston}\n", ""));
    for (date, trains) in [("2026-03-12", 1), ("2026-03-14", 1), ("2026-03-10", 2), ("2026-03-11", 2)] {
        assert_eq!(sandbox.json(&format!("import p in --date {date} --tracks 2"))["trains"], trains, "{date}");
    }
    assert_eq!(
        calls(&sandbox, "2A01 A00001"),
        ["ASH 85890 85890", "BIRCHJN 86310 86310", "CEDAR 86640 86730", "DALE 87120 87120"]
    );
    assert_eq!(sandbox.input("routes", "type"), ["regional", "freight"]);
    // That grid reference is Euston's.
    assert_eq!(
        sandbox.input("nodes", "name, round(lat, 2), round(lon, 2)")[..2],
        ["BIRCH JUNCTION null null", "ASH CENTRAL 51.53 -0.13"]
    );
}

const RAILML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<railml version="2.4" xmlns="https://www.railml.org/schemas/2018">
<infrastructure id="i">
<tracks><track id="t" mainDir="none"><trackTopology>
<trackBegin id="b" pos="0"><macroscopicNode ocpRef="a"/></trackBegin><trackEnd id="e" pos="12000"><macroscopicNode ocpRef="c"/></trackEnd>
<crossSections><crossSection id="x" pos="4000" ocpRef="b"/></crossSections></trackTopology></track></tracks>
<operationControlPoints><ocp id="a" code="A" name="Ash &amp; Oak"/><ocp id="b" code="B" name="Birch"/><ocp id="c" code="C" name="Cédar"/></operationControlPoints>
</infrastructure>
<timetable id="tt">
<timetablePeriods><timetablePeriod id="p" startDate="2026-03-09" endDate="2026-03-15"><holidays><holiday holidayDate="2026-03-13"/></holidays></timetablePeriod></timetablePeriods>
<operatingPeriods>
<operatingPeriod id="weekdays" timetablePeriodRef="p"><operatingDay operatingCode="1111100"><operatingDayDeviance operatingCode="0000000" holidayOffset="0"/></operatingDay><specialService type="exclude" singleDate="2026-03-10"/></operatingPeriod>
<operatingPeriod id="wednesday" timetablePeriodRef="p" bitMask="0010000"/>
</operatingPeriods>
<trainParts>
<trainPart id="first"><operatingPeriodRef ref="weekdays"/><ocpsTT>
<ocpTT ocpRef="a" ocpType="begin"><times scope="published" departure="23:49:00"/><times scope="scheduled" departure="23:50:30"/></ocpTT>
<ocpTT ocpRef="b" ocpType="end"><times scope="scheduled" arrival="23:58:00"/></ocpTT></ocpsTT></trainPart>
<trainPart id="second"><operatingPeriodRef ref="wednesday"/><ocpsTT>
<ocpTT ocpRef="b"><times scope="scheduled" departure="00:01:00" departureDay="1"/></ocpTT>
<ocpTT ocpRef="c"><times scope="scheduled" arrival="00:09:00" arrivalDay="1"/></ocpTT></ocpsTT></trainPart>
<trainPart id="back" trainNumber="8"><ocpsTT>
<ocpTT ocpRef="c"><times scope="scheduled" departure="08:00:00"/></ocpTT><ocpTT ocpRef="b" ocpType="pass"/>
<ocpTT ocpRef="a"><times scope="scheduled" arrival="08:12:00"/></ocpTT></ocpsTT></trainPart>
</trainParts>
<trains>
<train id="o" type="operational" trainNumber="7"><trainPartSequence sequence="2"><trainPartRef ref="second"/></trainPartSequence><trainPartSequence sequence="1"><trainPartRef ref="first"/></trainPartSequence></train>
<train id="s" type="commercial" name="Sleeper"><trainPartSequence sequence="1"><trainPartRef ref="first"/></trainPartSequence></train>
</trains>
</timetable>
</railml>
"#;

#[test]
fn railml_parts_make_trains_on_their_days() {
    let sandbox = Sandbox::new();
    sandbox.write("in.xml", RAILML);
    for (day, trains, calls_of_7) in [("10", 1, 0), ("13", 1, 0), ("14", 1, 0), ("12", 2, 2), ("11", 2, 3)] {
        assert_eq!(sandbox.json(&format!("import p in.xml --date 2026-03-{day}"))["trains"], trains, "{day}");
        assert_eq!(calls(&sandbox, "7 ").len(), calls_of_7, "{day}");
    }
    assert_eq!(calls(&sandbox, "7 "), ["A 85830 85830", "B 86280 86460", "C 86940 86940"]);
    assert_eq!(sandbox.input("sections", "tracks, km"), ["1 4", "1 8"]);
    assert_eq!(sandbox.input("nodes", "name"), ["Ash & Oak", "Birch", "Cédar"]);
    assert_eq!(calls(&sandbox, "8 ")[1], "B 29280 29280", "a blank time is by distance");

    let clean = sandbox.json("import clean in.xml --date 2026-03-11")["input_hash"].clone();
    let latin = RAILML.replace("UTF-8", "ISO-8859-1");
    let wide: Vec<u8> = format!("\u{feff}{RAILML}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (at, bytes) in
        [latin.chars().map(|letter| letter as u8).collect(), latin.into_bytes(), wide].into_iter().enumerate()
    {
        sandbox.write("other", bytes);
        assert_eq!(sandbox.json(&format!("import p{at} other --date 2026-03-11"))["input_hash"], clean, "form {at}");
    }
}

#[test]
fn a_saturated_timetable_comes_back_from_railml_as_the_same_trains() {
    let sandbox = Sandbox::with("examples/nrw");
    sandbox.json("set p nodes 1 \"name=<A> & 'B'\"");
    sandbox.json("saturate p");
    sandbox.json("export p out.railml --run 1");
    sandbox.json("export p there --run 1");
    assert_eq!(sandbox.json("import q out.railml")["trains"], 144);
    sandbox.json("export q back");
    let times = |folder: &str| {
        let text = sandbox.read(&format!("{folder}/timetable.csv"));
        let call = |line: &str| {
            let cells: Vec<&str> = line.split(',').collect();
            format!("{} {} {}", cells[0], cells[2] == "yes", cells[3..6].join(" "))
        };
        text.lines().map(call).collect::<Vec<_>>()
    };
    assert_eq!(times("back"), times("there"));
    assert_eq!(sandbox.read("back/settings.csv"), sandbox.read("there/settings.csv"));
    assert!(sandbox.read("back/nodes.csv").contains("<A> & 'B'"));
    assert!(sandbox.error("export p none.railml").contains("no timetable"));
}

#[test]
fn a_bad_working_timetable_is_refused_with_its_place_and_cause() {
    let sandbox = Sandbox::new();
    let cases = [
        (cif().replace("ZZ\n", ""), "", "cut short"),
        (cif().replace("2358H", "2378H"), "", "line 5: columns 21 to 25 hold \"2378H\""),
        (cif().replacen("LTDALE    0012\n", "", 1), "", "no LT record"),
        (cif(), "--date 2026-04-01", "it has some from 2026-03-01 to 2026-03-31"),
        (RAILML[..RAILML.len() - 40].into(), "", "cut short"),
        (
            RAILML.replace("ocpRef=\"c\"><times", "ocpRef=\"z\"><times"),
            "",
            "line 21: the file has no operational point with the id \"z\"",
        ),
        (RAILML.replace("08:12:00", "8 o'clock"), "", "is not a time"),
        (RAILML.replace("Birch", "&secret;"), "", "damaged"),
        (RAILML.replace("version=\"2.4\"", "version=\"3.2\""), "", "this is railML 3.2"),
        (RAILML.into(), "--date 2026-04-01", "it has some from 2026-03-09 to 2026-03-15"),
    ];
    for (text, words, cause) in cases {
        sandbox.write("in", text);
        let error = sandbox.error(&format!("import p in {words}"));
        assert!(error.contains(cause), "{cause}: {error}");
    }
    assert!(!sandbox.path("p").exists());
}

#[test]
fn real_working_timetables_have_their_known_trains() {
    let Some(sandbox) = real_data::sandbox() else { return };
    let cases = [
        ("cif/ni-railways.zip --date 2021-07-07", 361),
        ("cif/ni-railways.zip --date 2021-07-11", 160),
        ("cif/freight-update.cif --date 2020-07-07", 19),
        ("railml/zurich-2.2.railml", 50),
    ];
    for (at, (source, trains)) in cases.into_iter().enumerate() {
        assert_eq!(sandbox.json(&format!("import p{at} data/{source}"))["trains"], trains, "{source}");
        assert_eq!(sandbox.json(&format!("compress p{at}"))["checked"], true, "{source}");
    }
}
