//! The track that a timetable shows, and what an answer says of its assumptions.

use crate::made_up_feed::Feed;
use crate::sandbox::{Sandbox, words};
use serde_json::json;

const STATIONS: [(&str, f64); 5] = [("A", 0.0), ("B", 6.0), ("C", 12.0), ("D", 18.0), ("E", 24.0)];
const NORTH: [(&str, f64, f64); 5] = [("A", 0., 0.), ("B", 6., 6.), ("C", 12., 14.), ("D", 20., 20.), ("E", 26., 26.)];

/// The other way, leaving so many minutes later.
fn south(later: f64) -> Vec<(&'static str, f64, f64)> {
    NORTH.iter().zip(NORTH.iter().rev()).map(|(times, station)| (station.0, times.1 + later, times.2 + later)).collect()
}

/// Single track, on which trains cross at C every hour.
fn branch() -> Feed {
    let mut feed = Feed::line(&STATIONS);
    feed.hourly("daily", 12, &NORTH);
    feed.hourly("daily", 12, &south(0.0));
    feed
}

fn tracks(sandbox: &Sandbox) -> Vec<String> {
    sandbox.input("sections", "tracks")
}

#[test]
fn trains_that_cross_at_a_station_show_a_loop_and_no_second_track() {
    let (sandbox, imported) = branch().import("");
    assert_eq!(tracks(&sandbox), ["1", "1", "1", "1"]);
    assert_eq!(sandbox.input("nodes", "kind, tracks"), ["station 2", "halt 1", "station 2", "halt 1", "station 2"]);
    assert_eq!(sandbox.input("nodes", "remark")[2], "trains cross here 12 times a day");
    assert_eq!(
        sandbox.input("nodes", "coalesce(assumed, '-')"),
        ["tracks", "kind tracks", "-", "kind tracks", "tracks"]
    );
    assert_eq!(json!([imported["track"]["single_km"], imported["track"]["misfits"]]), json!([24.0, 0]));
}

#[test]
fn meetings_show_double_track_and_a_gap_between_them_is_filled() {
    let mut feed = Feed::line(&STATIONS);
    feed.hourly("daily", 6, &NORTH);
    feed.hourly("daily", 6, &south(20.0));
    feed.trip("daily", 900.0, &NORTH);
    for hour in 0..3 {
        feed.trip("daily", f64::from(hour) * 60.0 + 1020.0, &NORTH);
    }
    for hour in 0..3 {
        feed.trip("daily", f64::from(hour) * 60.0 + 1012.0, &south(0.0));
    }
    let (sandbox, imported) = feed.import("");
    assert_eq!(sandbox.input("sections", "tracks, assumed LIKE '%tracks%'"), ["1 1", "2 0", "2 1", "2 0"]);
    assert_eq!(sandbox.input("sections", "remark")[3], "trains meet here 6 times a day");
    assert_eq!(json!([imported["track"]["double_km"], imported["track"]["observed_km"]]), json!([18.0, 12.0]));
}

#[test]
fn other_days_are_evidence_too() {
    let mut feed = Feed::line(&STATIONS);
    feed.hourly("daily", 6, &NORTH);
    feed.hourly("sunday", 6, &south(20.0));
    let (sandbox, imported) = feed.import("--date 2026-01-07");
    assert_eq!((tracks(&sandbox), &imported["trains"]), (["1", "1", "1", "2"].map(String::from).to_vec(), &json!(6)));
}

#[test]
fn one_meeting_on_a_single_line_is_a_loop_at_no_listed_stop() {
    let mut feed = Feed::line(&STATIONS);
    for (hour, minute) in (6..20).zip([0, 7, 13, 22, 4, 17, 9, 25, 2, 19, 11, 27, 15, 5]) {
        feed.trip("daily", f64::from(hour * 60 + minute), &NORTH);
        feed.trip("daily", f64::from(hour * 60 + minute), &south(0.0));
    }
    feed.trip("daily", 1260.0, &NORTH);
    feed.trip("daily", 1260.0, &south(8.0));
    let (sandbox, imported) = feed.import("");
    assert_eq!(tracks(&sandbox), ["1"; 5]);
    assert_eq!(sandbox.input("nodes", "node, kind")[5], "Loop C–D station");
    assert_eq!(imported["track"]["misfits"], 0);
}

#[test]
fn close_following_lowers_the_headway_and_overtaking_shows_four_tracks() {
    let mut feed = Feed::line(&STATIONS[..3]);
    feed.hourly("daily", 6, &[("A", 0., 0.), ("B", 9., 9.), ("C", 20., 20.)]);
    feed.hourly("daily", 6, &[("A", 2., 2.), ("B", 11., 11.), ("C", 16., 16.)]);
    feed.hourly("daily", 6, &[("B", 1., 1.), ("A", 8., 8.)]);
    let (sandbox, imported) = feed.import("");
    assert_eq!(sandbox.input("sections", "tracks, headway_s"), ["2 120", "4 180"]);
    assert_eq!(imported["track"]["misfits"], 0);
    let (sandbox, imported) = feed.import("--tracks 2 --headway 3");
    assert_eq!(sandbox.input("sections", "tracks, headway_s, assumed"), ["2 180 tracks headway"; 2]);
    assert_eq!(sandbox.input("nodes", "kind, tracks IS NULL, assumed IS NULL"), ["station 1 1"; 3]);
    assert_eq!(imported["track"]["misfits"], 12);
}

#[test]
fn a_long_stretch_gets_a_loop_where_expresses_call() {
    let mut feed = Feed::line(&STATIONS.map(|(name, km)| (name, km * 2.0)));
    feed.trip("daily", 400.0, &NORTH);
    feed.trip("daily", 500.0, &[("A", 0., 0.), ("D", 18., 19.), ("E", 25., 25.)]);
    let (sandbox, _) = feed.import("");
    assert_eq!(sandbox.input("nodes", "kind, assumed LIKE 'kind%'")[1..4], ["halt 1", "halt 1", "station 1"]);
}

#[test]
fn a_second_import_keeps_what_the_user_gave() {
    let (sandbox, _) = branch().import("");
    sandbox.json("set p sections A B tracks=2 speed=100");
    sandbox.json("set p nodes D kind=station");
    assert!(sandbox.json("import p feed --date 2026-01-11")["notes"].to_string().contains("kept 3 values"));
    assert_eq!(sandbox.input("sections", "tracks, coalesce(speed, 0), assumed")[0], "2 100 headway km");
    assert_eq!(sandbox.input("nodes", "kind, tracks")[3], "station 2");
}

#[test]
fn the_facts_to_check_are_what_their_commands_give() {
    let (sandbox, _) = branch().import("");
    sandbox.json("route p F --from A --to C --return");
    let run = sandbox.json("saturate p --hours 12 --from 06:00 --threads 1");
    let notes = run["notes"].to_string();
    assert!(
        notes.contains("no loop at 1 node: B")
            && notes.contains("single track on 2 sections")
            && !notes.contains("D–E"),
        "{notes}"
    );
    let first = &run["facts_to_check"][0];
    assert_eq!(
        json!([first["fact"], first["command"]]),
        json!(["a loop at B", "railcap set p nodes B kind=station tracks=2"])
    );
    sandbox.json(&words(first["command"].as_str().unwrap())[1..].join(" "));
    let again = sandbox.json("saturate p --hours 12 --from 06:00 --threads 1 --facts 0");
    let gained = again["extra"].as_f64().unwrap() - run["extra"].as_f64().unwrap();
    assert!(gained > 10.0 && first["change"] == gained, "{gained} against {first}");
    assert_eq!(json!([again["facts_to_check"], sandbox.json("verify p --rerun")["ok"]]), json!([[], true]));
}

#[test]
fn a_command_quotes_names_for_the_shell() {
    let name = "-$(touch x)'s";
    let mut feed = Feed::line(&[("A", 0.0), (name, 6.0), ("C", 12.0)]);
    feed.hourly("daily", 3, &[("A", 0., 0.), (name, 6., 6.), ("C", 12., 12.)]);
    let (sandbox, _) = feed.import("");
    sandbox.json("route p F --from A --to C --return");
    let run = sandbox.json("saturate p");
    assert!(sandbox.shell(run["facts_to_check"][0]["command"].as_str().unwrap()).status.success());
    assert_eq!((sandbox.input("nodes", "kind")[1].as_str(), sandbox.path("x").exists()), ("station", false));
}

#[test]
fn tables_of_the_real_track_may_lack_what_the_import_made_up() {
    let stations: Vec<(String, f64)> = (0..8).map(|at| (format!("S{at}"), f64::from(at) * 5.0)).collect();
    let mut feed = Feed::line(&stations.iter().map(|(name, km)| (&**name, *km)).collect::<Vec<_>>());
    feed.trip("daily", 400.0, &stations.iter().map(|(name, km)| (&**name, *km, *km)).collect::<Vec<_>>());
    let (sandbox, _) = feed.import("");
    sandbox.write(
        "sections.csv",
        format!("from,to,tracks\n{}", (0..6).map(|at| format!("S{at},S{},2\n", at + 1)).collect::<String>()),
    );
    assert!(sandbox.json("import p sections.csv")["warnings"][0].as_str().unwrap().contains("S6–S7"));
    assert_eq!(tracks(&sandbox), ["2", "2", "2", "2", "2", "2", "1"]);
}
