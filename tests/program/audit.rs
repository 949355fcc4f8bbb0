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
    assert_eq!(sandbox.json("verify p")["ok"], true);
    for run in 1..=6 {
        assert!(sandbox.run(&format!("show p {run}")).status.success());
        sandbox.json(&format!("compare p {run} {run}"));
    }
    sandbox.json("report p 1 2 3 4 5 6 -o all.html");
    assert!(sandbox.read("all.html").matches("<svg").count() >= 12);
}
