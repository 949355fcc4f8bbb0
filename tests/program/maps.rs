//! Track from OpenStreetMap.

use crate::made_up_map::{Map, position, valley};
use crate::real_data;
use crate::sandbox::Sandbox;
use std::collections::HashMap;

/// With the project `p`: nodes at some places, each joined to the next.
fn line_at(nodes: &[(&str, i32, i32)], more_columns: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let row = |&(name, east, north): &(&str, i32, i32)| {
        let (lat, lon) = position((east.into(), north.into()));
        format!("{name},{lat},{lon}\n")
    };
    let sections: String =
        nodes.windows(2).map(|pair| format!("{},{}{more_columns}\n", pair[0].0, pair[1].0)).collect();
    sandbox.write("in/nodes.csv", format!("node,lat,lon\n{}", nodes.iter().map(row).collect::<String>()));
    sandbox.write(
        "in/sections.csv",
        format!("from,to{}\n{sections}", if more_columns.is_empty() { "" } else { ",tracks" }),
    );
    sandbox.json("import p in");
    sandbox
}

const STATIONS: [(&str, i32, i32); 4] =
    [("Ash", 0, 20), ("Birch", 5000, 20), ("Cedar", 10_000, 20), ("Dale", 18_000, 20)];

#[test]
fn a_map_fills_in_bare_tables_alike_in_each_format() {
    let mut hashes = Vec::new();
    for text in [valley().xml(), valley().overpass(), valley().geojson()] {
        let sandbox = line_at(&STATIONS, "");
        sandbox.write("map", text);
        hashes.push(sandbox.json("import p map")["input_hash"].clone());
        assert_eq!(sandbox.input("sections", "tracks, round(km, 1), speed"), ["2 5 120", "1 5 82", "1 8 80"]);
        assert_eq!(sandbox.input("sections", "mapped")[0], "tracks km speed remark");
        assert_eq!(sandbox.input("nodes", "kind, tracks, length")[1..3], ["halt 2 null", "station 2 700"]);
    }
    assert!(hashes.iter().all(|hash| *hash == hashes[0]), "{hashes:?}");
}

#[test]
fn a_map_alone_gives_a_network_to_plan_on() {
    let sandbox = Sandbox::new();
    sandbox.write("map.osm", valley().xml());
    sandbox.json("import p map.osm");
    let mut sections = sandbox.input("sections", "min(from_node, to_node), max(from_node, to_node), tracks");
    sections.sort();
    let junction = "Junction near Cedar";
    assert_eq!(
        sections,
        [
            "Ash Birch 2",
            "Birch Cedar 1",
            &format!("Cedar {junction} 1"),
            &format!("Dale {junction} 1"),
            &format!("Elm {junction} 1")
        ]
    );
    let km = sandbox.json("route p F --from ash --to Elm --return")["km"].as_f64().unwrap();
    assert!((km - 17.48).abs() < 0.1, "{km}");
    assert!(sandbox.json("saturate p --hours 1 --facts 0 --effort 0.01")["extra"].as_i64().unwrap() > 0);
    assert_eq!(sandbox.json("flow p")["checked"], true);
    for report in ["r.html", "r.svg"] {
        sandbox.json(&format!("report p 1 -o {report}"));
        assert!(sandbox.read(report).contains("© OpenStreetMap contributors, under the ODbL"), "{report}");
    }
    sandbox.json("import p map.osm --scenario trams --railways light_rail");
    assert_eq!(sandbox.rows("count(*) FROM sections WHERE from_node || to_node LIKE '%Birch%' AND tracks = 1"), ["1"]);
}

#[test]
fn a_section_is_not_followed_through_a_reversal() {
    let sandbox =
        line_at(&[("Dale", 18_000, 0), ("Elm", 17_000, 2000), ("Cedar", 10_000, 0), ("Fir", 12_000, 1500)], "");
    sandbox.write("map.osm", valley().xml());
    let map = &sandbox.json("import p map.osm")["map"];
    assert_eq!(
        (&map["unmatched_sections"][0]["place"], &map["unplaced_nodes"][0]["place"]),
        (&"Dale–Elm".into(), &"Fir".into())
    );
    assert_eq!(sandbox.input("sections", "tracks"), ["null", "1", "null"]);
}

#[test]
fn tracks_are_counted_from_the_ways() {
    let first = Map::default().way("", &[(0, 0), (1500, 0), (2000, 0), (2200, 0), (3500, 0), (5000, 0)]);
    let cases = [
        (Map::default().way("tracks=2", &[(0, 0), (5000, 0)]), "2"),
        (first.clone().way("", &[(0, 0), (1500, 0), (2000, 0)]), "1"),
        // The second track has a tunnel of its own.
        (first.clone().way("", &[(0, 5), (1000, 5), (1500, 120), (3500, 120), (4000, 5), (5000, 5)]), "2"),
        // A bridge is drawn as one way.
        (first.clone().way("", &[(0, 5), (1950, 5), (2000, 0)]).way("", &[(2200, 0), (2250, 5), (5000, 5)]), "2"),
        (first.clone().way("", &[(0, 5), (1450, 5), (1500, 0)]).way("", &[(3500, 0), (3550, 5), (5000, 5)]), "1"),
        (first.way("service=yard", &[(0, 5), (5000, 5)]), "1"),
    ];
    for (number, (map, tracks)) in cases.into_iter().enumerate() {
        let sandbox = line_at(&STATIONS[..2], "");
        sandbox.write("map.osm", map.xml());
        sandbox.json("import p map.osm");
        assert_eq!(sandbox.input("sections", "tracks"), [tracks], "case {number}");
        assert_eq!(sandbox.input("nodes", "kind"), ["null", "null"], "no sidings say nothing of loops");
        assert_eq!(sandbox.input("sections", "remark")[0].contains("of which 3 km"), number == 4, "case {number}");
    }
}

#[test]
fn what_the_user_gave_stays_and_a_dry_run_changes_nothing() {
    let sandbox = line_at(&STATIONS, ",2");
    sandbox.write("map.osm", valley().xml());
    let before = std::fs::read(sandbox.path("p")).unwrap();
    let tried = sandbox.json("import p map.osm --dry-run");
    assert_eq!(std::fs::read(sandbox.path("p")).unwrap(), before);
    assert_eq!(tried["map"]["kept"][0]["place"], "Birch–Cedar");
    assert_eq!(sandbox.json("import p map.osm")["input_hash"], tried["input_hash"]);
    assert_eq!(sandbox.input("sections", "tracks"), ["2", "2", "2"]);
    sandbox.json("import none map.osm --dry-run");
    assert!(!sandbox.path("none").exists());
}

#[test]
fn a_node_is_placed_by_its_name_and_meetings_on_single_track_are_named() {
    let sandbox = Sandbox::new();
    sandbox.write("in/nodes.csv", "node,name\nB,Birch Station\nC,CEDAR\n");
    sandbox.write("in/sections.csv", "from,to\nB,C\n");
    sandbox.write("in/timetable.csv", "train,node,arrival,departure\n1,B,,8:00\n1,C,8:05,\n2,C,,8:01\n2,B,8:06,\n");
    sandbox.json("import p in");
    sandbox.write("map.osm", valley().xml());
    let found = sandbox.json("import p map.osm");
    assert_eq!(found["map"]["disagreements"][0]["place"], "Birch Station↔CEDAR");
    assert!(found["warnings"].to_string().contains("2 trains meet on single track"), "{found}");
}

#[test]
fn a_bad_map_is_refused_with_its_cause() {
    let sandbox = line_at(&STATIONS, "");
    let before = std::fs::read(sandbox.path("p")).unwrap();
    let (xml, geojson) = (valley().xml(), valley().geojson());
    let cases = [
        (xml[..xml.len() / 2].to_string(), "damaged or cut short"),
        (geojson[..geojson.len() / 2].to_string(), "damaged or cut short"),
        (xml.replace("\"rail\"", "\"tram\""), "no railway line"),
        (xml.replace("lon=\"8.", "lon=\"9."), "another region"),
        (xml.replace("<node id=\"2\"", "<node id=\"200\""), "nodes are missing from 3 railway ways, such as way 1"),
        (xml.replace("lat=\"50.0000000\"", "lat=\"north\""), "line 3: lat=\"north\" is not a number"),
        (xml.replace("<osm", "<!DOCTYPE osm [<!ENTITY a SYSTEM \"in/nodes.csv\">]><osm"), "does not expand"),
        (valley().overpass().replace("\"version\"", "\"remark\":\"runtime error\",\"version\""), "did not finish"),
    ];
    for (text, cause) in cases {
        sandbox.write("map", text);
        let error = sandbox.error("import p map");
        assert!(error.contains(cause), "{cause}: {error}");
    }
    assert_eq!(std::fs::read(sandbox.path("p")).unwrap(), before);
}

#[test]
fn schleswig_holstein_agrees_with_the_register() {
    let Some(sandbox) = real_data::sandbox() else { return };
    sandbox.json("import p data/osm/schleswig-holstein/tables");
    sandbox.json("import p data/osm/schleswig-holstein/railway.geojson");
    let rows = sandbox.input("sections", "from_node || ',' || to_node, tracks, km");
    let found: HashMap<&str, &str> = rows.iter().filter_map(|row| row.split_once(' ')).collect();
    let (mut tracks, mut lengths) = (0, 0);
    for line in sandbox.read("data/osm/schleswig-holstein/register.csv").lines().skip(1) {
        let known: Vec<&str> = line.rsplitn(3, ',').collect();
        let (own_tracks, own_km) = found[known[2]].split_once(' ').unwrap();
        let [km, own_km] = [known[0], own_km].map(|text| text.parse::<f64>().unwrap());
        tracks += usize::from(own_tracks == known[1]);
        lengths += usize::from((own_km - km).abs() <= (0.05 * km).max(0.2));
    }
    assert!(tracks >= 147 && lengths >= 143, "of 150: {tracks} tracks, {lengths} lengths");
}

#[test]
fn cologne_is_one_network_with_loops_and_no_light_rail() {
    let Some(sandbox) = real_data::sandbox() else { return };
    let found = sandbox.json("import p data/osm/cologne.osm.pbf");
    assert!(found["map"]["loops"].as_i64().unwrap() > 10 && !found["notes"].to_string().contains("parts"), "{found}");
    assert_eq!(sandbox.count("nodes WHERE node IN ('Köln Hauptbahnhof', 'Neumarkt', 'Tanzbrunnen')"), 1);
    sandbox.json("route p F --from \"Bonn Hauptbahnhof\" --to Grevenbroich");
    let whole = std::fs::read(sandbox.path("data/osm/cologne.osm.pbf")).unwrap();
    sandbox.write("cut.pbf", &whole[..whole.len() - 100]);
    assert!(sandbox.error("import p cut.pbf").contains("damaged or cut short"));
}

#[test]
fn moroccos_map_names_the_stops_that_it_cannot_place() {
    let Some(sandbox) = real_data::sandbox() else { return };
    sandbox.json("import p data/osm/morocco/feed.zip");
    let map = &sandbox.json("import p data/osm/morocco/overpass.json")["map"];
    assert_eq!((map["nodes"].as_i64(), map["unplaced_nodes"].as_array().map(Vec::len)), (Some(2), Some(15)));
}
