//! Graphics of the Netzgrafik-Editor.

use crate::sandbox::Sandbox;
use serde_json::json;

#[test]
fn a_netzgrafik_gives_routes_and_two_hours_of_trains() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.json("import p fixtures/netzgrafik.json")["trains"], 2 + 4);
    // The two-hourly line has an offset of an hour, passes B, and comes back.
    assert_eq!(
        sandbox.rows("arrival_s FROM timetable WHERE node = 'B' AND train LIKE 'IC%' AND arrival_s = departure_s"),
        ["4500", "2700"]
    );
    assert_eq!(sandbox.count("routes WHERE (per_hour, return IS NULL) IN (VALUES (0.5, 0), (2, 1))"), 3);
    assert_eq!(sandbox.count("sections WHERE headway_s = 180"), 1);
}

#[test]
fn a_line_in_the_odd_hour_gets_its_offset_once() {
    let sandbox = Sandbox::with("netzgrafik/odd-hour.json");
    assert_eq!(sandbox.rows("DISTINCT train FROM timetable"), ["IR1 to B 01:05", "IR1 to A 00:45"]);
}

#[test]
fn the_minutes_hold_where_the_travel_time_differs() {
    let sandbox = Sandbox::new();
    assert!(sandbox.json("import p fixtures/netzgrafik/drift.json")["warnings"][0].as_str().unwrap().contains("IR1"));
    assert_eq!(
        sandbox.rows("arrival_s / 60, departure_s / 60 FROM timetable WHERE row <= 3"),
        ["55 55", "60 64", "86 86"]
    );
}

#[test]
fn a_peak_line_runs_only_in_its_hours() {
    let sandbox = Sandbox::with("netzgrafik/peak-only.json");
    let per_hour = |from| {
        sandbox.json(&format!("line-capacity p --keep-timetable --from {from} --hours 2"))["sections"][0]["trains_per_hour"].clone()
    };
    assert_eq!([per_hour("10:00"), per_hour("16:00")], [1.0, 2.0]);
}

#[test]
fn a_spacing_between_two_steps_does_not_make_a_line_infeasible() {
    let sandbox = Sandbox::with("netzgrafik/every-7min30.json");
    sandbox.json("route p fr --from Ashby --to Birlow");
    for step in ["1min", "30s"] {
        let run = sandbox.json(&format!("saturate p --step {step}"));
        assert_eq!(json!([run["scheduled"], run["extra"]]), json!([24, 66]), "{step}");
        assert_eq!(run["notes"].to_string().contains("shorter --step"), step == "1min");
    }
}

#[test]
fn a_line_every_40_minutes_counts_in_every_method() {
    let sandbox = Sandbox::new();
    let mut graphic: serde_json::Value = serde_json::from_str(&sandbox.read("fixtures/netzgrafik/drift.json")).unwrap();
    graphic["metadata"]["trainrunFrequencies"][0]["frequency"] = json!(40);
    sandbox.write("g.json", graphic.to_string());
    assert_eq!(sandbox.json("import p g.json")["trains"], 6);
    assert_eq!(sandbox.json("line-capacity p")["sections"][0]["trains_per_hour"], 1.5);
    assert_eq!(
        [2, 3, 4].map(|hours| sandbox.json(&format!("saturate p --hours {hours}"))["scheduled"].clone()),
        [6, 10, 12]
    );
    assert_eq!(sandbox.json("flow p --hours 2 --no-sweep")["checked"], true);
    assert_eq!(sandbox.rows("minimum FROM flow_summary"), ["6"]);
    assert!(sandbox.json("mfd p")["capacity"].as_f64() > Some(0.0));
    assert!(sandbox.error("sidings p").contains("--cycle 120"));
    assert_eq!(sandbox.json("sidings p --cycle 120")["variants"]["base"], 0.0);
}

#[test]
fn each_category_keeps_its_own_headway_behind_it() {
    let sandbox = Sandbox::with("netzgrafik.json");
    assert_eq!(
        sandbox.input("headways", "leader, follower, headway_s"),
        [
            "long-distance long-distance 120",
            "long-distance suburban 120",
            "suburban long-distance 180",
            "suburban suburban 180"
        ]
    );
}
