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
        assert_has_no_tick(&sandbox, change);
    }
}

#[track_caller]
fn assert_has_no_tick(sandbox: &Sandbox, change: &str) {
    assert_eq!(sandbox.json("show p 1")["checked"], false, "{change}");
    assert_eq!(sandbox.json("runs p")["runs"][0]["checked"], false, "{change}");
    sandbox.json("report p 1 -o r.html");
    for text in [sandbox.text("show p 1"), sandbox.text("runs p"), sandbox.read("r.html")] {
        assert!(text.contains("ALTERED") && !text.contains("checked ✓"), "{change}");
    }
}

/// Five edits, two scenarios and two runs.
fn with_history() -> Sandbox {
    let sandbox = Sandbox::with("examples/nrw");
    let lines = [
        "set p nodes 1 name=one",
        "saturate p",
        "set p nodes 1 name=two",
        "scenario p copy base other",
        "scenario p note other new",
        "saturate p",
    ];
    for line in &lines {
        sandbox.json(line);
    }
    sandbox
}

#[test]
fn the_chain_shows_what_was_removed_or_reordered() {
    let sandbox = with_history();
    let sound = std::fs::read(sandbox.path("p")).unwrap();
    let cases = [
        ("DELETE FROM edits WHERE id = 2", "edits, id 2, was deleted"),
        ("DELETE FROM edits WHERE id = 5; DELETE FROM chain WHERE subject = 'edit' AND id = 5", "was removed"),
        ("UPDATE edits SET user = 'nobody' WHERE id = 3", "edits, id 3, was altered"),
        (
            "UPDATE edits SET id = -id WHERE id IN (2, 3); UPDATE edits SET id = 5 + id WHERE id < 0",
            "edits, id 2, was altered or moved",
        ),
        (
            "INSERT INTO edits (time, user, host, scenario, description) VALUES ('', '', '', 'base', '')",
            "edits, id 6, is not in the chain",
        ),
        ("UPDATE scenarios SET input = 1 WHERE name = 'other'", "scenario other: its input, name or note"),
        ("DELETE FROM scenarios WHERE name = 'other'", "deleted with no edit"),
        (
            "UPDATE nodes SET tracks = 9 WHERE version = 1 AND row = 2",
            "the input that edit 1 made: nodes, version 1, row 2",
        ),
        (
            "DELETE FROM runs WHERE id = 2; UPDATE sqlite_sequence SET seq = 1 WHERE name = 'runs'",
            "cut off from the input: id 2",
        ),
        (
            "UPDATE chain SET seq = -seq WHERE seq IN (3, 4); UPDATE chain SET seq = 7 + seq WHERE seq < 0",
            "chain, link 3, was altered or moved",
        ),
        ("DELETE FROM chain WHERE subject = 'run' AND id = 2", "run 2: it is not in the chain"),
        ("UPDATE runs SET status = 'running', checked = 0 WHERE id = 1", "run 1: it is not what the chain recorded"),
    ];
    for (change, fault) in cases {
        sandbox.write("p", &sound);
        sandbox.database().execute_batch(&format!("PRAGMA foreign_keys = OFF; {change}")).unwrap();
        let problems = sandbox.json_with_status("verify p", 1)["problems"].to_string();
        assert!(problems.contains(fault), "{change}: {problems}");
        // Going on with the work covers nothing up.
        sandbox.run("scenario p note other newer");
        sandbox.json_with_status("verify p", 1);
    }
}

#[test]
fn a_noted_head_shows_that_a_file_was_put_back() {
    let sandbox = with_history();
    let earlier = std::fs::read(sandbox.path("p")).unwrap();
    sandbox.json("set p nodes 2 name=later");
    let head = sandbox.json("verify p")["head"].as_str().unwrap().to_string();
    assert!(sandbox.text("verify p").contains(&head));
    sandbox.json("saturate p");
    assert_eq!(sandbox.json(&format!("verify p --head {}", &head[..16]))["ok"], true);
    sandbox.write("p", earlier);
    assert_eq!(sandbox.json("verify p")["ok"], true);
    assert!(
        sandbox.json_with_status(&format!("verify p --head {head}"), 1)["problems"].to_string().contains("rewritten")
    );
}

#[test]
fn a_migration_seals_the_old_log_and_says_from_when() {
    let sandbox = Sandbox::new();
    std::fs::copy(sandbox.path("fixtures/format-1.railcap"), sandbox.path("p")).unwrap();
    assert_eq!(sandbox.json("show p 1 --read-only")["checked"], true);
    assert!(String::from_utf8_lossy(&sandbox.run("runs p").stderr).contains("the seal holds from then"));
    let time = sandbox.json("verify p")["sealed_from"].as_str().unwrap().to_string();
    assert!(sandbox.text("verify p").contains(&format!("The seal holds from {time}")));
    sandbox.database().execute_batch("UPDATE edits SET description = 'nothing' WHERE id = 1").unwrap();
    assert_eq!(sandbox.json_with_status("verify p", 1)["problems"][0], "edits, id 1, was altered or moved");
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
    assert_eq!(sandbox.read("all.html").split("<section").filter(|run| run.contains("<svg")).count(), 6);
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
    let old = Sandbox::new();
    let new = Sandbox::with("ring");
    std::fs::copy(old.path("fixtures/format-1.railcap"), old.path("p")).unwrap();
    old.json("runs p");
    let columns = "t.name, t.type, c.name, c.type, c.\"notnull\", c.dflt_value, c.pk
                   FROM sqlite_schema t LEFT JOIN pragma_table_info(t.name) c ORDER BY t.name, c.cid";
    assert_eq!(old.rows(columns), new.rows(columns));
    assert!(old.path("p.format-1.1.bak").exists());
}
