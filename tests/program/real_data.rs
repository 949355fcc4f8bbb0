//! Other people's timetables, which are not part of the project.

use crate::sandbox::{ROOT, Sandbox};
use serde_json::json;
use std::io::Write;

fn sandbox() -> Option<Sandbox> {
    let data = std::path::Path::new(ROOT).join("../shared/data");
    if !data.is_dir() {
        // Written directly, because the test harness would swallow a print.
        std::io::stderr().write_all(b"skipped: there is no real data in ../shared/data\n").unwrap();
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
    sandbox.json("route p F --from \"San Francisco Caltrain\" --to \"Gilroy Caltrain\"");
    let run = sandbox.json("saturate p --keep-timetable --from 07:00 --effort 0.05");
    assert!(run["checked"] == true && run["extra"].as_i64() > Some(10));
}
