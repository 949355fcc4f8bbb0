//! Sweeps, on this computer and as tasks.

use crate::sandbox::{Sandbox, say_skipped, wait_until};
use serde_json::{Value, json};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};

const CAPACITIES: &str = r#"sweep p --vary "sections 9 10 capacity=8,9,10""#;

fn each(sweep: &Value, key: &str) -> Value {
    sweep["runs"].as_array().unwrap().iter().map(|run| run[key].clone()).collect()
}

#[test]
fn points_come_in_order_equal_single_runs_and_stay_out_of_the_lists() {
    let sandbox = Sandbox::with("examples/nrw");
    let sweep = sandbox.json(&format!("{CAPACITIES} --vary hours=1,3 -- saturate"));
    assert_eq!(each(&sweep, "extra"), json!([6, 18, 8, 24, 10, 30]));
    assert_eq!(sweep["runs"][1]["values"], json!({"sections 9 10 capacity": "8", "hours": "3"}));
    assert_eq!((sandbox.json("runs p")["runs"].clone(), sandbox.count("scenarios")), (json!([]), 1));
    assert_eq!(sandbox.json("verify p --rerun")["problems"], json!([]));

    sandbox.json("set p sections 9 10 capacity=8");
    let alone = sandbox.json("saturate p");
    assert_eq!((&alone["input_hash"], &alone["extra"]), (&sweep["runs"][1]["input_hash"], &json!(18)));
    sandbox.json("report p s1 -o page.html");
    assert!(sandbox.read("page.html").contains("Extra trains by sections 9 10 capacity"));
}

#[test]
fn every_method_can_be_swept() {
    let sandbox = Sandbox::with("examples/line-356");
    sandbox.json("route p F --from PW --to WA");
    let timetable = sandbox.json("saturate p --hours 1")["run"].clone();
    for method in railcap::METHODS {
        let line = match method.name() {
            "saturation" => "saturate --hours 1".into(),
            "compression" => format!("compress --run {timetable}"),
            "punctuality" => format!("punctuality --run {timetable} --days 20"),
            "mfd" => "mfd --max-scenarios 10".into(),
            name => name.to_string(),
        };
        let sweep = sandbox.json(&format!("sweep p --vary \"nodes * crossing=0,0.5\" -- {line}"));
        assert_eq!(each(&sweep, "checked"), json!([true, true]), "{line}");
    }
}

#[test]
fn a_bad_vary_is_refused_before_anything_runs() {
    let sandbox = Sandbox::with("examples/nrw");
    let cases = [
        (r#""sections 9 99 capacity=8""#, "no row 9 99"),
        (r#""sections 9 10 capcity=8""#, "did you mean capacity?"),
        (r#""sections 9 10 capacity=8,x""#, "capacity=x"),
        (r#""sections 9 10 capacity=8,9" --vary "sections 10 9 capacity=7,8""#, "varied twice"),
        (r#""sections 9 10 capacity=8,9" --vary "sections * capacity=7,8""#, "varied twice"),
        ("hours=1,0", "from 1 to 168"),
        ("hours=1,,2", "empty value"),
        ("hours=3..1", "range"),
        ("hours", "no values"),
        ("hours=1..101 --vary seed=1..100", "the limit is 10000"),
    ];
    for (vary, cause) in cases {
        let error = sandbox.error(&format!("sweep p --vary {vary} -- saturate"));
        assert!(error.contains(cause), "{vary}: {error}");
    }
    assert_eq!((sandbox.count("runs"), sandbox.count("sweeps")), (0, 0));
}

#[test]
fn an_interrupted_sweep_keeps_its_finished_points_and_resumes() {
    let sandbox = Sandbox::endless();
    // The first point ends at once. The second would search on, but for the time limit.
    let line = "sweep p --vary effort=0.01,10000 -- saturate --hours 1 --time-limit 4s";
    let mut child = sandbox.command(line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait_until("the first point is stored", || sandbox.count("runs") > 0);
    assert!(sandbox.shell(&format!("kill -INT {}", child.id())).status.success());
    assert_eq!((child.wait().unwrap().code(), sandbox.count("runs")), (Some(130), 1));
    assert!(sandbox.text("show p s1").contains("1 of 2 points have not been run yet"));
    assert_eq!(each(&sandbox.json(line), "run"), json!([1, 2]));
    assert_eq!((sandbox.count("runs"), sandbox.count("sweeps")), (2, 1));
}

/// Submits to an `sbatch` that only notes its arguments, and returns those and the tasks' folder.
fn submit_to_nobody(sandbox: &Sandbox, line: &str) -> (String, String) {
    sandbox.write("bin/sbatch", "#!/bin/sh\necho \"$@\" > \"$HOME/arguments\"\necho 7\n");
    std::fs::set_permissions(sandbox.path("bin/sbatch"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let output = sandbox.command(&format!("--json {line}")).env("PATH", sandbox.path("bin")).output().unwrap();
    let submitted: Value = serde_json::from_slice(&output.stdout).unwrap();
    (sandbox.read("arguments"), submitted["folder"].as_str().unwrap().into())
}

#[test]
fn a_merge_takes_each_sound_task_once_and_names_those_that_are_missing() {
    let sandbox = Sandbox::with("examples/nrw");
    let (arguments, folder) = submit_to_nobody(&sandbox, &format!("{CAPACITIES} --slurm -- saturate"));
    assert!(arguments.contains("--array=1-3"));
    for task in [1, 3] {
        let mut command = sandbox.command(&format!("sweep-task \"{folder}\" {task}"));
        assert!(command.env("USER", "batch").status().unwrap().success());
    }
    let altered = format!("{folder}/task-3.railcap");
    let database = rusqlite::Connection::open(&altered).unwrap();
    database.execute_batch("UPDATE saturation_offers SET reason = 'x'").unwrap();
    let merged = sandbox.json_with_status("merge p", 1);
    assert_eq!((&merged["merged"], &merged["missing"]), (&json!(1), &json!([2, 3])));
    assert!(merged["refused"][0].as_str().unwrap().contains("task-3.railcap: it does not verify"));

    std::fs::remove_file(altered).unwrap();
    assert_eq!(sandbox.json("merge p")["merged"], 0);
    assert!(submit_to_nobody(&sandbox, "sweep p --resume s1 --slurm").0.contains("--array=2-3"));
    assert_eq!(sandbox.rows("user, point FROM runs"), ["batch 1"]);
    assert_eq!(sandbox.json("verify p")["ok"], true);

    sandbox.json("import other fixtures/ring");
    let foreign = sandbox.json_with_status(&format!("merge other \"{folder}\""), 1);
    assert!(foreign["refused"][0].as_str().unwrap().contains("a sweep that this project does not have"));
}

/// A larger cluster is somebody's real one, and its nodes would not see the sandbox.
fn has_one_node_slurm() -> bool {
    let is_set_up = std::env::var_os("SLURM_CONF").is_some() || Path::new("/etc/slurm/slurm.conf").exists();
    let nodes = || Command::new("sinfo").args(["--noheader", "--Node"]).output();
    is_set_up && nodes().is_ok_and(|nodes| String::from_utf8_lossy(&nodes.stdout).lines().count() == 1)
}

#[test]
fn a_sweep_goes_through_a_real_slurm() {
    if !has_one_node_slurm() {
        return say_skipped("there is no one-node Slurm; .ci/with-slurm starts one");
    }
    let sandbox = Sandbox::new();
    let file = "\"it's a $study; %j/p\"";
    sandbox.write("it's a $study; %j/other", "");
    sandbox.json(&format!("import {file} fixtures/examples/nrw"));
    let job = sandbox.json(&format!("sweep {file} --vary hours=1..3 --slurm -- saturate"));
    assert_eq!(job["tasks"], json!([1, 2, 3]));
    wait_until("every task is merged", || sandbox.json(&format!("merge {file}"))["missing"] == json!([]));
    assert_eq!(each(&sandbox.json(&format!("show {file} s1")), "extra"), json!([10, 20, 30]));
    assert_eq!(sandbox.json(&format!("verify {file} --rerun"))["problems"], json!([]));
    let refused = sandbox.run(&format!("sweep {file} --vary hours=4 --slurm --sbatch=--partition=none -- saturate"));
    assert!(!refused.status.success() && String::from_utf8_lossy(&refused.stderr).contains("Slurm refused the job"));
}
