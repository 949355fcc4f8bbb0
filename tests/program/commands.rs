use crate::sandbox::Sandbox;
use serde_json::json;

#[test]
fn the_demo_prints_its_result_with_no_terminal() {
    let run = Sandbox::new().json("demo");
    assert_eq!(
        [&run["scheduled"], &run["extra"], &run["optimal"], &run["checked"]],
        [&json!(114), &json!(30), &json!(true), &json!(true)]
    );
}

#[test]
fn an_import_lists_every_error_and_changes_nothing() {
    let sandbox = Sandbox::with("examples/nrw");
    let stops = sandbox.read("fixtures/examples/nrw/route_stops.csv");
    sandbox.write(
        "route_stops.csv",
        format!("{stops}F1N,8,99,1,0,0\r\n\nP1E,9,6,1,0,0\nP1W,9,9,-2,3,1\nP1W,9,10,4:06,0,0\n"),
    );
    let before = std::fs::read(sandbox.path("p")).unwrap();
    let errors = sandbox.error("import p route_stops.csv");
    let expected = [
        "line 154, column node: unknown node 99",
        "line 156, column node: route P1E goes from",
        "line 157, column run: the time -2 is negative",
        "line 157, column min_dwell: min_dwell 3 is above max_dwell 1",
        "line 158, column route: duplicate key",
        "write 4m06s for minutes and seconds",
    ];
    assert!(expected.iter().all(|part| errors.contains(part)), "{errors}");
    assert_eq!(std::fs::read(sandbox.path("p")).unwrap(), before);
    sandbox.write("sections.csv", "from,too\n1,2\n");
    assert!(sandbox.error("import new sections.csv").contains("line 1: the column to is missing"));
    assert!(!sandbox.path("new").exists());
}

#[test]
fn foreign_and_newer_files_are_refused_untouched() {
    let sandbox = Sandbox::with("ring");
    sandbox.database().pragma_update(None, "user_version", 99).unwrap();
    sandbox.write("notes", "not a database, and long enough to be taken for one at first sight");
    for (file, cause) in [("p", "newer version"), ("notes", "not a railcap project")] {
        let before = std::fs::read(sandbox.path(file)).unwrap();
        assert!(sandbox.error(&format!("import {file} fixtures/ring")).contains(cause));
        assert_eq!(std::fs::read(sandbox.path(file)).unwrap(), before);
    }
    assert!(sandbox.error("runs mistyped").contains("no such project") && !sandbox.path("mistyped").exists());
}

#[test]
fn exports_read_back_to_the_same_hash_and_names_stay_text() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "in/nodes.csv",
        "node,name,lat,lon\n007,=1+1,52.4064,-16.9252\n@B,'-x,0.1,0.2\n<b>,\"a,\"\"b\"\"\u{1b}[2J\",,\n",
    );
    sandbox.write("in/sections.csv", "from,to,km,headway\n007,@B,2.479,150s\n@B,<b>,1.5,3\n");
    sandbox.write("in/routes.csv", "route,per_hour\nthird,1/3\n");
    sandbox.write("in/timetable.csv", "train,node,arrival,departure\n+1,007,,25:10:05\n+1,<b>,25:20,\n");
    let hash = sandbox.json("import p in")["input_hash"].clone();
    for out in ["out", "out.xlsx"] {
        sandbox.json(&format!("export p {out}"));
        assert_eq!(sandbox.json(&format!("import {out}.again {out}"))["input_hash"], hash);
    }
    assert!(sandbox.read("out/nodes.csv").contains("007,'=1+1"));
    sandbox.json("route p <i> --from 007 --to <b>");
    sandbox.json("saturate p --keep-timetable --hours 1");
    sandbox.json("report p 1 -o page.html");
    let page = sandbox.read("page.html");
    let shown = sandbox.run("show p 1").stdout;
    assert!(page.contains("&lt;i&gt;") && !page.contains("<i>") && !page.contains('\u{1b}') && !shown.contains(&0x1b));
}

#[test]
fn a_saturated_timetable_imported_as_fixed_has_no_breach_and_compresses() {
    for rules in ["standard", "published"] {
        let sandbox = Sandbox::with("examples/nrw");
        sandbox.json(&format!("saturate p --rules {rules}"));
        sandbox.json("export p out --run 1");
        assert_eq!(sandbox.json("import p out")["trains"], 144);
        assert_eq!(
            sandbox.json(&format!("saturate p --keep-timetable --rules {rules} --effort 0.01"))["status"],
            "finished"
        );
        assert_eq!(sandbox.count("saturation_breaches"), 0);
        let compressed = sandbox.json("compress p --run 1 --period 3h");
        assert!(compressed["cycle_s"].as_f64().unwrap() <= 10_800.0 && compressed["out_of_date"] == true);
    }
}

#[test]
fn scenarios_are_copied_edited_and_compared() {
    let sandbox = Sandbox::with("examples/nrw");
    sandbox.json("saturate p");
    sandbox.json("scenario p copy base more");
    assert!(sandbox.error("set p --scenario more sections 9 10 capacty=9").contains("did you mean capacity"));
    assert!(sandbox.error("set p --scenario more nodes 9 --remove").contains("unknown node 9"));
    sandbox.json("set p --scenario more sections 10 9 capacity=9");
    sandbox.json("saturate p --scenario more --seed 2");
    let comparison = sandbox.json("compare p 1 2");
    assert_eq!(
        comparison["inputs"],
        json!([{"table": "sections", "key": "9 10", "column": "capacity", "before": "10", "after": "9", "run": 2}])
    );
    assert_eq!(comparison["options"]["rows"], json!([["seed", "1", "2"]]));
    assert_eq!(comparison["results"][0]["rows"][1], json!(["extra trains", 30.0, 24.0, -6.0]));
    sandbox.json("scenario p delete more");
    assert_eq!(sandbox.json("runs p")["runs"][1]["out_of_date"], true);
    assert!(sandbox.error("set p --read-only sections 9 10 capacity=9").contains("viewing only"));
}

#[test]
fn a_sidings_variant_becomes_a_scenario_with_its_timetable() {
    let sandbox = Sandbox::with("examples/line-356");
    sandbox.json("sidings p --variant siding:OW");
    sandbox.json("scenario p adopt 1 siding:OW loop");
    assert_eq!(sandbox.json("sidings p --scenario loop --variant base")["variants"]["base"], 6.0);
    assert_eq!(sandbox.json("compress p --scenario loop --strict")["trains"], 4);
}

#[test]
fn absurd_values_and_impossible_requests_are_refused() {
    let sandbox = Sandbox::with("examples/nrw");
    let cases = [
        ("saturate p --hours 1000000", "from 1 to 168"),
        ("saturate p --step 1s", "at least 6s"),
        ("saturate p --effort NaN", "give a number"),
        ("saturate p --keep-timetable", "has none"),
        ("saturate p --zone north", "no zone north"),
        ("saturate p --method milp", "--write-model"),
        ("saturate p --step 6s --hours 168 --write-model m.lp", "size limit"),
        ("set p route_stops P1E 3 run=1e300", "too long"),
        ("route p F --from 1 --to 100", "did you mean 10"),
        ("compress p", "no blocking table"),
    ];
    for (line, cause) in cases {
        assert!(sandbox.error(line).contains(cause), "{line}: {}", sandbox.error(line));
    }
    assert_eq!(sandbox.count("runs"), 0);
    sandbox.json("set p sections 9 10 capacity=1");
    assert_eq!(sandbox.json_with_status("saturate p", 1)["status"], "infeasible");
}
