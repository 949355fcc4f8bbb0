use crate::sandbox::Sandbox;

#[test]
fn verify_names_what_was_altered() {
    let sandbox = Sandbox::with("examples/nrw");
    sandbox.json("saturate p --rules published");
    assert_eq!(sandbox.json("verify p --rerun")["ok"], true);
    let sound = std::fs::read(sandbox.path("p")).unwrap();
    let cases = [
        (
            "UPDATE saturation_calls SET departure_s = departure_s + 600 WHERE row = 2",
            "saturation_calls, run 1, row 2 was altered",
        ),
        ("UPDATE saturation_calls SET departure_s = departure_s + 600, seal = NULL WHERE row = 2", "has a dwell of"),
        ("UPDATE saturation_summary SET extra = 31", "extra is stored as 31, but is 30"),
        ("DELETE FROM saturation_offers WHERE row = 3", "saturation_offers, run 1, row 3 was deleted"),
        ("UPDATE sections SET capacity = 99 WHERE row = 9", "row 9 was altered: it now reads from_node=9 to_node=10"),
        ("UPDATE runs SET user = 'nobody'", "runs, id 1"),
    ];
    for (change, fault) in cases {
        sandbox.write("p", &sound);
        sandbox.database().execute_batch(change).unwrap();
        let problems = sandbox.json_with_status("verify p", 1)["problems"].to_string();
        assert!(problems.contains(fault), "{change}: {problems}");
    }
}

#[test]
fn a_project_of_format_1_opens_whole() {
    let sandbox = Sandbox::new();
    std::fs::copy(sandbox.path("fixtures/format-1.railcap"), sandbox.path("p")).unwrap();
    let runs = sandbox.json("runs p")["runs"].as_array().unwrap().clone();
    let engines: Vec<&str> = runs.iter().map(|run| run["engine"].as_str().unwrap()).collect();
    assert_eq!(engines, ["saturation", "compression", "line-capacity", "flow", "mfd", "sidings"]);
    assert_eq!((runs[0]["extra"].as_i64(), runs[5]["variants"]["siding:OW"].as_f64()), (Some(30), Some(6.0)));
    assert_eq!(sandbox.json("verify p --rerun")["ok"], true);
    for run in 1..=6 {
        assert!(sandbox.run(&format!("show p {run}")).status.success());
        sandbox.json(&format!("export p out{run} --run {run}"));
        sandbox.json(&format!("compare p {run} {run}"));
    }
    sandbox.json("report p 1 2 3 4 5 6 -o all.html");
    assert!(sandbox.read("all.html").matches("<svg").count() >= 12);
}

#[test]
fn runs_on_a_feed_keep_the_rules_of_format_1() {
    let sandbox = Sandbox::new();
    std::fs::copy(sandbox.path("fixtures/format-1-feed.railcap"), sandbox.path("p")).unwrap();
    assert_eq!(sandbox.json("verify p --rerun")["problems"], serde_json::json!([]));
    assert!(sandbox.text("show p 1").contains("52.5 %"));
    assert_eq!(sandbox.json("compress p --from 07:00 --to 08:00")["fullest_section_rate"], 1.0);
}

#[test]
fn a_migrated_project_has_the_schema_of_a_new_one() {
    let (old, new) = (Sandbox::new(), Sandbox::with("ring"));
    std::fs::copy(old.path("fixtures/format-1.railcap"), old.path("p")).unwrap();
    old.json("runs p");
    let columns = "t.name, t.type, c.name, c.type, c.\"notnull\", c.dflt_value, c.pk
                   FROM sqlite_schema t LEFT JOIN pragma_table_info(t.name) c ORDER BY t.name, c.cid";
    assert_eq!(old.rows(columns), new.rows(columns));
    assert!(old.path("p.format-1.1.bak").exists());
}
