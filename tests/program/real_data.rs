//! Other people's timetables, which are not part of the project.

use crate::sandbox::{ROOT, Sandbox, say_skipped};
use serde_json::json;

pub fn sandbox() -> Option<Sandbox> {
    let data = std::path::Path::new(ROOT).join("../shared/data");
    if !data.is_dir() {
        say_skipped("there is no real data in ../shared/data");
        return None;
    }
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(data, sandbox.path("data")).unwrap();
    Some(sandbox)
}

#[test]
fn real_blocking_times_compress_to_their_known_answers() {
    let Some(sandbox) = sandbox() else { return };
    let cases = [
        ("sbb-02", json!([13237, 21, 1, 12538.0])),
        ("displib/nor1_full_2", json!([24555, 13, 1, 23695.0])),
        ("displib/swi_5", json!([62955, 42, 1, 61528.0])),
        ("displib/nor4_large_1", json!([60187, 73, 3, 59221.0])),
    ];
    for (folder, expected) in cases {
        sandbox.json(&format!("import p data/{folder}"));
        let run = sandbox.json("compress p --period 48h");
        assert_eq!(
            json!([run["occupation_s"], run["trains_on_top"], run["order_loops"], run["cycle_s"]]),
            expected,
            "{folder}"
        );
    }
}

#[test]
fn real_feeds_have_their_known_trains_and_compress() {
    let Some(sandbox) = sandbox() else { return };
    let cases = [
        ("gtfs/romania --date 2026-03-11", 1706),
        ("netzgrafik/switzerland.json", 82),
        ("gtfs/wkd.zip --date 2023-05-10", 170),
        ("gtfs/caltrain --date 2017-08-05", 28),
        ("gtfs/caltrain --date 2017-08-02", 92),
    ];
    for (source, trains) in cases {
        let imported = sandbox.json(&format!("import p data/{source}"));
        assert_eq!(
            (imported["trains"].as_i64(), sandbox.json("compress p")["checked"].as_bool()),
            (Some(trains), Some(true)),
            "{source}"
        );
        let size = |table: &str| imported["tables"][table].as_i64().unwrap();
        assert!(!source.contains("caltrain") || size("sections") == size("nodes") - 1);
    }
    sandbox.json("import p data/gtfs/caltrain --date 2017-08-02 --tracks 2 --headway 3");
    sandbox.json("route p F --from \"San Francisco Caltrain\" --to \"Gilroy Caltrain\"");
    let run = sandbox.json("saturate p --keep-timetable --from 07:00 --effort 0.05");
    assert!(run["checked"] == true && run["extra"].as_i64() > Some(10));
}

#[test]
fn few_of_a_real_feeds_trains_are_misfits_and_track_is_not_invented_for_them() {
    let Some(sandbox) = sandbox() else { return };
    let cases = [
        ("romania --date 2026-03-11", 1706, 0.0..0.01),
        ("metro-north.zip --date 2026-08-18", 701, 0.2..0.6),
        ("db-long-distance.zip --date 2025-12-04", 1064, 0.0..0.05),
        ("renfe.zip --date 2022-09-13", 847, 0.0..0.05),
        ("caltrain --date 2017-08-02", 92, 0.0..0.2),
        ("wkd.zip --date 2023-05-10", 170, 0.0..0.01),
    ];
    for ((source, trains, four_tracks), project) in cases.into_iter().zip(0..) {
        let imported = sandbox.json(&format!("import p{project} data/gtfs/{source}"));
        let figure = |key: &str| imported["track"][key].as_f64().unwrap();
        let share = figure("four_track_km") / (figure("single_km") + figure("double_km") + figure("four_track_km"));
        assert!(
            imported["trains"] == trains && figure("misfit_share") <= 0.02 && four_tracks.contains(&share),
            "{source}: {}",
            imported["track"]
        );
    }
}

#[test]
fn the_track_of_brittany_is_inferred_from_the_timetable() {
    let Some(sandbox) = sandbox() else { return };
    let imported = sandbox.json("import p data/gtfs/ter.zip --date 2019-09-18");
    assert!(imported["trains"] == 7505 && imported["track"]["misfit_share"].as_f64() <= Some(0.02));
    let found = sandbox.input("sections", "from_node || ',' || to_node || ',' || min(tracks, 2)");
    for (tracks, least) in [("1", 0.95), ("2", 0.9)] {
        let mut right = 0.0;
        let mut all = 0.0;
        for line in sandbox.read("data/osm/brittany/tracks.csv").lines() {
            let (section, km) = line.rsplit_once(',').unwrap();
            if section.ends_with(tracks) {
                all += km.parse::<f64>().unwrap();
                right += if found.iter().any(|own| own == section) { km.parse().unwrap() } else { 0.0 };
            }
        }
        assert!(right / all >= least, "{right} of {all} km with {tracks} tracks");
    }
}

#[test]
fn a_romanian_mountain_line_takes_a_few_dozen_trains() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.json("import p data/gtfs/romania --date 2026-03-11");
    sandbox.json("route p V --from Suceava --to \"Ilva Mică Hm.\" --return");
    let run = sandbox.json("saturate p --hours 24 --facts 2");
    assert!((24..72).contains(&run["extra"].as_i64().unwrap()) && run["facts_to_check"][0]["change"] != 0.0, "{run}");
    let shown = sandbox.text("show p 1");
    let (on_own_routes, _) = shown.split_once("New paths").unwrap();
    assert!(
        shown.lines().nth(1).unwrap().contains("limit: single track Câmpulung Est")
            && !on_own_routes.contains("Bucureşti"),
        "{shown}"
    );
    // The tables of the hard case still go over the feed.
    sandbox.json("import hard data/gtfs/romania --date 2026-03-11 --tracks 2 --headway 3");
    sandbox.json("import hard data/romania-track");
}

#[test]
fn fixed_trains_that_share_a_track_hold_it_once_and_a_sweep_keeps_the_caveat() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.json("import p data/gtfs/caltrain --date 2017-08-02");
    sandbox.json("route p F --from \"San Francisco Caltrain\" --to \"Gilroy Caltrain\" --return");
    let shown = sandbox.text("sweep p --vary hours=6 -- saturate --from 06:00 --facts 0");
    let share: u32 = shown.split("held ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((80..=100).contains(&share) && shown.contains("by queueing past 12:00"), "{shown}");
}
