//! The tables and columns of the detailed rules, as a planner enters them.

use crate::made_up_feed::Feed;
use crate::sandbox::Sandbox;
use serde_json::json;

const MOST: &str = "saturate p --hours 1 --most --effort 0.2";

#[test]
fn bad_input_gets_its_place_and_cause_and_changes_nothing() {
    let sandbox = Sandbox::with("rules/junction");
    let before = std::fs::read(sandbox.path("p")).unwrap();
    let junction = |row| format!("node,from_a,to_a,from_b,to_b,margin\n{row}");
    let bad = [
        (
            "headways",
            "leader,follower,headway\nfreigth,regional,4".into(),
            "line 2, column leader: unknown train type freigth",
        ),
        ("headways", "leader,follower,headway\nfreight,regional,0".into(), "line 2, column headway: a headway of 0"),
        (
            "headways",
            "from,leader,follower,headway\nW,freight,regional,4".into(),
            "line 2, column to: the row names only one end",
        ),
        ("junctions", junction("W,J,N,E,J,2"), "line 2, column to_a: N is no neighbour of W"),
        ("junctions", junction("J,,,E,W,2"), "line 2, column from_a: from_a and to_a are both blank"),
        (
            "nodes",
            "node,flat_margin\nW,\nE,\nN,\nJ,3".into(),
            "line 5, column flat_margin: the flat junction at J needs the coordinates",
        ),
    ];
    for (table, text, expected) in bad {
        sandbox.write(&format!("{table}.csv"), text);
        let error = sandbox.error(&format!("import p {table}.csv"));
        assert!(error.contains(expected), "{error}");
    }
    assert_eq!(std::fs::read(sandbox.path("p")).unwrap(), before);
}

#[test]
fn following_on_part_of_a_stretch_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("in/nodes.csv", "node,kind\nA,\nH,halt\nB,\n");
    sandbox.write("in/sections.csv", "from,to,tracks,following\nA,H,1,4\nH,B,1,\n");
    let warnings = sandbox.json("import p in")["warnings"].to_string();
    assert!(warnings.contains("only part of the stretch") && warnings.contains("H→B"), "{warnings}");
}

#[test]
fn the_new_tables_come_back_from_an_export_as_they_were() {
    for case in ["fork-detailed", "junction", "pair-headways", "flat-junction-left"] {
        let sandbox = Sandbox::new();
        let hash = sandbox.json(&format!("import p fixtures/rules/{case}"))["input_hash"].clone();
        for target in ["out", "out.xlsx"] {
            sandbox.json(&format!("export p {target}"));
            assert_eq!(sandbox.json(&format!("import from-{target}.railcap {target}"))["input_hash"], hash, "{case}");
        }
    }
}

#[test]
fn a_row_with_blanks_in_its_key_is_edited_compared_and_swept() {
    let sandbox = Sandbox::with("rules/pair-headways");
    assert_eq!(sandbox.json(MOST)["extra"], 7);
    let sweep = sandbox
        .json(r#"sweep p --vary "headways '' '' freight freight headway=6,12" -- saturate --hours 1 --effort 0.2"#);
    assert_eq!(json!([sweep["runs"][0]["extra"], sweep["runs"][1]["extra"]]), json!([7, 4]));
    sandbox.json(r#"set p headways "" "" freight regional headway=6"#);
    let second = sandbox.json(MOST);
    assert_eq!(second["extra"], 8);
    let changes = sandbox.json(&format!("compare p 1 {}", second["run"]))["inputs"].to_string();
    assert!(changes.contains("headways") && changes.contains("11"), "{changes}");
}

#[test]
fn a_route_takes_a_length_and_leaves_other_trains_theirs() {
    let sandbox = Sandbox::with("rules/short-loop");
    sandbox.json("route p short --from A --to B --length 500");
    assert_eq!(sandbox.input("train_types", "type, length"), ["freight 740", "freight (500 m) 500"]);
    assert_eq!(sandbox.input("routes", "type")[2], "freight (500 m)");
}

#[test]
fn a_method_names_the_rules_that_it_ignores() {
    let sandbox = Sandbox::with("rules/fork-detailed");
    for (route, back) in [("Pa", "Pb"), ("Qa", "Qb")] {
        sandbox.json(&format!("set p routes {route} return={back}"));
    }
    let ignored = |command: &str| {
        let notes = sandbox.json(command)["notes"].as_array().unwrap().clone();
        notes.iter().map(ToString::to_string).find(|note| note.contains("ignores these rules")).unwrap()
    };
    assert!(ignored("saturate p --hours 2 --rules published --effort 0.01").contains("absolute block"));
    let of_diagram = ignored("mfd p --max-scenarios 5");
    assert!(of_diagram.contains("following") && !of_diagram.contains("absolute block"), "{of_diagram}");
}

#[test]
fn a_feed_gets_block_posts_where_its_trains_follow_one_another() {
    let mut feed = Feed::line(&[("A", 0.0), ("B", 12.0), ("C", 24.0)]);
    feed.hourly("daily", 8, &[("A", 0.0, 0.0), ("B", 12.0, 12.0)]);
    feed.hourly("daily", 8, &[("A", 5.0, 5.0), ("B", 17.0, 18.0), ("C", 30.0, 30.0)]);
    feed.hourly("daily", 8, &[("C", 33.0, 33.0), ("B", 45.0, 46.0), ("A", 58.0, 58.0)]);
    let (sandbox, imported) = feed.import("--date 2026-01-07");
    assert_eq!(sandbox.input("sections", "from_node, tracks, following_s"), ["A 1 300", "B 1 null"]);
    assert_eq!(imported["track"]["misfits"], 0);
}
