//! Starting from nothing, and changing many rows at once.

use crate::sandbox::Sandbox;

const LINE: &str = r#"line p "Ash 0 loop" "Birch 6" "Cedar 11 loop" "Dale 20 loop" --tracks 1 --speed 80"#;

#[test]
fn a_line_makes_its_project_and_another_joins_it() {
    let sandbox = Sandbox::new();
    sandbox.json(LINE);
    sandbox.json(r#"line p "cedar 30" "Élm Halt 27.5" --tracks 2"#);
    assert_eq!(
        sandbox.input("nodes", "node, kind"),
        ["Ash station", "Birch halt", "Cedar station", "Dale station", "Élm Halt station"]
    );
    assert_eq!(
        sandbox.input("sections", "from_node, to_node, km, tracks"),
        ["Ash Birch 6 1", "Birch Cedar 5 1", "Cedar Dale 9 1", "Cedar Élm Halt 2.5 2"]
    );
    sandbox.json(r#"route p F --from ASH --to "elm halt""#);
    assert_eq!(sandbox.input("route_stops", "node"), ["Ash", "Birch", "Cedar", "Élm Halt"]);
}

#[test]
fn a_faulty_line_names_its_station_and_makes_no_file() {
    let sandbox = Sandbox::new();
    let cases = [
        (r#""Birch six""#, "\"Birch six\" has no km post"),
        (r#""Birch 6" "Cedar 3""#, "Cedar at km 3 does not lie beyond Birch"),
        (r#""ash 6""#, "ash is on the line twice"),
    ];
    for (stations, cause) in cases {
        assert!(sandbox.error(&format!("line p \"Ash 0\" {stations}")).contains(cause) && !sandbox.path("p").exists());
    }
}

#[test]
fn one_edit_goes_along_a_route_or_to_every_row_that_matches() {
    let sandbox = Sandbox::new();
    sandbox.json(LINE);
    sandbox.json("set p sections --along Dale Birch tracks=2");
    sandbox.json("set p sections --where tracks=2 speed=120");
    assert_eq!(sandbox.input("sections", "tracks, speed"), ["1 80", "2 120", "2 120"]);
    assert_eq!(sandbox.count("edits WHERE description LIKE 'sections, 2 rows%'"), 2);
}

#[test]
fn running_times_that_came_from_a_speed_follow_it_and_given_ones_stay() {
    let sandbox = Sandbox::new();
    sandbox.json(LINE);
    sandbox.json("route p F --from Ash --to Dale");
    sandbox.json("set p route_stops F 4 run=20");
    let change = sandbox.json("set p sections --all speed=60")["change"].to_string();
    assert!(change.contains("of F follow") && change.contains("gives 1 route stay"), "{change}");
    assert_eq!(sandbox.input("route_stops", "run_s"), ["null", "360", "300", "1200"]);
}
