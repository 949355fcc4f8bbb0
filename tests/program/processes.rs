//! Signals, crashes, full disks and other people.

use crate::sandbox::{ENDLESS, PROGRAM, Sandbox, wait_until};
use rustix::process::{Pid, Signal, kill_process};
use std::process::{Child, Command, Stdio};

fn start(sandbox: &Sandbox, line: &str) -> Child {
    sandbox.command(line).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

#[test]
fn an_interrupt_keeps_the_best_result_and_a_kill_the_finished_iterations() {
    for (signal, exit, status) in [(Signal::INT, Some(130), "stopped"), (Signal::KILL, None, "interrupted")] {
        let sandbox = Sandbox::endless();
        let mut child = start(&sandbox, ENDLESS);
        wait_until("iterations are stored", || sandbox.count("saturation_iterations") == 3);
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().code(), exit);
        assert_eq!(sandbox.json("show p 1")["status"], status);
        assert_eq!((sandbox.count("saturation_timetable"), sandbox.json("verify p")["ok"].as_bool()), (6, Some(true)));
    }
}

#[test]
fn a_detached_job_outlives_its_command_and_can_be_cancelled() {
    let sandbox = Sandbox::endless();
    assert!(sandbox.error("saturate p --detach --zone north").contains("no zone north"));
    assert_eq!(sandbox.json(&format!("{ENDLESS} --detach"))["status"], "running");
    wait_until("iterations are stored", || sandbox.count("saturation_iterations") == 3);
    sandbox.json("cancel p 1");
    wait_until("it stops", || sandbox.json("show p 1")["status"] == "stopped");
    assert_eq!(sandbox.json("show p 1")["extra"], 2);
}

#[test]
fn of_two_writers_none_overwrites_the_other_silently() {
    let sandbox = Sandbox::with("examples/nrw");
    let writers: Vec<Child> =
        (1..=10).map(|node| start(&sandbox, &format!("set p nodes {node} name=edited"))).collect();
    let saved = writers.into_iter().map(|mut writer| writer.wait().unwrap().success()).filter(|&saved| saved).count();
    sandbox.json("export p out");
    assert!(saved > 0 && sandbox.read("out/nodes.csv").matches("edited").count() == saved);
}

#[test]
fn killed_at_random_moments_the_file_opens_and_loses_nothing() {
    let sandbox = Sandbox::with("examples/nrw");
    let mut rng = fastrand::Rng::with_seed(1);
    let mut reported = Vec::new();
    let lines = |round: usize| {
        [format!("import p fixtures/mesh-200 --scenario s{round}"), "saturate p --rules published --json".into()]
    };
    let durations = lines(200).map(|line| {
        let started = std::time::Instant::now();
        assert!(sandbox.run(&line).status.success());
        started.elapsed()
    });
    for round in 0..200 {
        let mut child = start(&sandbox, &lines(round)[round % 2]);
        std::thread::sleep(durations[round % 2].mul_f64(rng.f64() * 1.2));
        child.kill().unwrap();
        let said = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        if said.contains("Imported") {
            reported.push(format!("scenarios WHERE name = 's{round}'"));
        }
        reported.extend(
            serde_json::from_str::<serde_json::Value>(&said)
                .map(|run| format!("runs WHERE id = {} AND status = 'finished'", run["run"])),
        );
        sandbox.json("scenario p log");
    }
    assert!(reported.iter().all(|rows| sandbox.count(rows) == 1));
    assert_eq!(
        (sandbox.json("verify p")["ok"].as_bool(), sandbox.count("runs WHERE status = 'running'")),
        (Some(true), 0)
    );
}

#[test]
fn a_full_disk_is_an_error_and_loses_nothing() {
    let sandbox = Sandbox::with("examples/nrw");
    sandbox.json("saturate p");
    let blocks = sandbox.path("p").metadata().unwrap().len() / 512;
    for line in ["import p fixtures/mesh-200 --scenario big", "saturate p --hours 48"] {
        let script = format!("ulimit -f {blocks}; exec \"$0\" {line}");
        let output = Command::new("sh").args(["-c", &script, PROGRAM]).current_dir(sandbox.path("")).output().unwrap();
        assert!(
            output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("disk"),
            "{output:?}"
        );
        assert_eq!(
            (sandbox.json("verify p")["ok"].as_bool(), sandbox.json("show p 1")["extra"].as_i64()),
            (Some(true), Some(30))
        );
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Sandbox::new().command("man").stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn a_run_that_ran_out_of_time_is_stopped_and_has_no_tick() {
    let sandbox = Sandbox::with("examples/line-356");
    let run = sandbox.json_with_status("sidings p --method milp --variant base --time-limit 0s", 1);
    assert_eq!((&run["status"], &run["checked"]), (&"stopped".into(), &false.into()));
    assert!(sandbox.text("show p 1").contains("the time limit came before there was a result"));
    assert_eq!(sandbox.json("verify p")["ok"], true);
}
