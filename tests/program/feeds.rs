//! Small made-up feeds, each irregular in several ways.

use crate::sandbox::Sandbox;
use serde_json::json;

/// A line from A east to D, and a triangle from D by E or straight to F.
fn feed(sandbox: &Sandbox) {
    let files = [
        ("agency", "agency_id,agency_name\n1,Rail\n2,Other"),
        ("routes", "route_id,agency_id,route_short_name,route_type\nr,1,R,106\no,2,O,2\nbus,1,B,3"),
        ("calendar_dates", "service_id,date,exception_type\nday,20260311,1\nother,20260314,1"),
        (
            "stops",
            "stop_id,stop_name,stop_lat,stop_lon,parent_station\nA,Alpha,50,8,\nA1,x,50,8,A\nA2,y,50,8,A\nB1,Beta Platform 1,50,8.1,\n\
             B2,Beta Platform 2,50.0002,8.1,\nC,Gamma,50.002,8.2,\nD,Delta,50,8.3,\nE,Epsilon,50.06,8.35,\nF,Beta,50,8.4,",
        ),
        (
            "trips",
            "route_id,service_id,trip_id\nr,day,local\nr,day,express\nr,day,night\no,day,round\no,day,chord\nr,day,lone\nbus,day,bus\nr,other,weekend",
        ),
        ("frequencies", "trip_id,start_time,end_time,headway_secs\nchord,10:00:00,11:00:00,1200"),
        (
            "stop_times",
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence\nlocal,8:18:00,8:18:00,D,40\nlocal,8:00:00,8:00:00,A1,1\nlocal,,,B1,2\n\
             local,8:12:00,8:12:00,C,10\nexpress,9:00:00,9:00:00,D,1\nexpress,9:12:00,9:12:00,A2,2\nnight,47:50:00,47:50:00,A1,1\nnight,47:50:00,47:55:00,B2,2\n\
             night,48:01:00,,A2,3\nround,8:00:00,8:00:00,D,1\nround,8:06:00,8:06:00,E,2\nround,8:12:00,8:12:00,F,3\nchord,0:00:00,0:00:00,D,1\n\
             chord,0:06:00,0:06:00,F,2\nlone,8:00:00,8:00:00,C,1\nbus,8:00:00,8:00:00,A,1\nbus,8:30:00,8:30:00,F,2",
        ),
    ];
    files.iter().for_each(|(name, text)| sandbox.write(&format!("feed/nested/{name}.txt"), format!("{text}\n")));
}

#[test]
fn a_feed_becomes_one_line_and_a_triangle() {
    let sandbox = Sandbox::new();
    feed(&sandbox);
    let imported = sandbox.json("import p feed");
    assert_eq!(
        (&imported["trains"], &imported["tables"]["nodes"], &imported["tables"]["sections"]),
        (&json!(7), &json!(6), &json!(6))
    );
    assert!(
        imported["warnings"][0].as_str().unwrap().contains("lone")
            && imported["notes"][0].as_str().unwrap().contains("2026-03-11")
    );
    assert_eq!(
        sandbox.count(
            "timetable WHERE node = 'Beta' AND (train, arrival_s) IN (VALUES ('local', 29160), ('express', 32880))"
        ),
        2
    );
    assert!(sandbox.error("saturate p").contains("--keep-timetable"));
    assert!(sandbox.error("route p F --from Alpha --to Gama").contains("did you mean Gamma"));
    assert_eq!(sandbox.json("compress p")["checked"], true);
}

#[test]
fn a_feed_is_cut_down_and_a_broken_one_is_refused() {
    let sandbox = Sandbox::new();
    feed(&sandbox);
    let trains = |options: &str| sandbox.json(&format!("import p feed {options}"))["trains"].as_i64().unwrap();
    assert_eq!(
        ["--agency Other", "--area Beta,Delta", "--area 49,8.25,51,9", "--route-types 3"].map(trains),
        [4, 2, 4, 1]
    );
    assert!(sandbox.error("import p feed --date 2026-03-12").contains("from 2026-03-11 to 2026-03-14"));
    let stops = sandbox.read("feed/nested/stops.txt").replace("Alpha", "Älphäö");
    let (before, after) = stops.split_once("amma").unwrap();
    sandbox.write("feed/nested/stops.txt", [before.as_bytes(), b"\xe4mma", after.as_bytes()].concat());
    assert!(sandbox.json("import p feed")["warnings"].to_string().contains("could not be decoded, in G"));
    let whole = sandbox.read("feed/nested/stop_times.txt");
    sandbox.write("feed/nested/stop_times.txt", &whole[..whole.len() - 10]);
    assert!(sandbox.error("import p feed").contains("ends in the middle of a row"));
}

#[test]
fn a_netzgrafik_gives_routes_and_two_hours_of_trains() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.json("import p fixtures/netzgrafik.json")["trains"], 2 + 4);
    // The two-hourly line has an offset of an hour, passes B, and comes back.
    assert_eq!(
        sandbox.count(
            "timetable WHERE node = 'B' AND train LIKE 'IC%' AND arrival_s = departure_s AND arrival_s IN (4500, 6300)"
        ),
        2
    );
    assert_eq!(sandbox.count("routes WHERE (per_hour, return IS NULL) IN (VALUES (0.5, 0), (2, 1))"), 3);
    assert_eq!(sandbox.count("sections WHERE headway_s = 180"), 1);
}
