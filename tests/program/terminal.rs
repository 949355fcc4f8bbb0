//! The workbench in a pseudo-terminal.

use crate::pty::Terminal;
use crate::sandbox::{ENDLESS, Sandbox, wait_until};
use portable_pty::PtySize;

#[test]
fn a_planner_copies_doubles_saturates_and_compares() {
    let sandbox = Sandbox::with("examples/nrw");
    sandbox.json("saturate p");
    let mut terminal = Terminal::open(&sandbox, "p", &[]);
    terminal.press("2", "Run 1 ·");
    terminal.press("\x1b[D", "Iteration 6 of 7 added");
    terminal.press("8cdoubled\r1]jlle2\r2r\r", "Run 2 ·");
    terminal.press("c", "Inputs that differ");
    terminal.press("", "sections 2 3 tracks");
    terminal.press("1u", "undo: sections 2 3");
    terminal.press("2", "out of date");
    terminal.quit("q");
}

#[test]
fn an_analyst_filters_opens_steps_and_verifies_without_writing() {
    let sandbox = Sandbox::with("examples/nrw");
    sandbox.json("saturate p --note first");
    sandbox.json("saturate p --rules published");
    sandbox.database().execute_batch("UPDATE saturation_offers SET reason = 'x' WHERE run = 1 AND row = 4").unwrap();
    let before = std::fs::read(sandbox.path("p")).unwrap();
    let mut terminal = Terminal::open(&sandbox, "p --read-only", &[]);
    terminal.press("7/first\r\r", "Run 1 ·");
    terminal.press("hh]]]]]", "What iteration 5 of 7 changed");
    terminal.press("r", "viewing only");
    terminal.press("v", "row 4 was altered");
    terminal.quit("\rq");
    assert_eq!(std::fs::read(sandbox.path("p")).unwrap(), before);
}

#[test]
fn a_plain_terminal_gets_only_ascii_and_nothing_while_idle() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::open(&sandbox, "demo p", &[("LANG", "C"), ("NO_COLOR", "1")]);
    terminal.press("", "Train graph");
    terminal.listen(300);
    let sent = terminal.bytes.len();
    terminal.listen(700);
    assert!(
        terminal.bytes.len() == sent
            && terminal.bytes.is_ascii()
            && !String::from_utf8_lossy(&terminal.bytes).contains("[38;")
    );
    terminal.master.resize(PtySize { rows: 5, cols: 28, ..PtySize::default() }).unwrap();
    terminal.press("", "too small");
    terminal.quit("q");
}

#[test]
fn quitting_asks_first_and_a_hang_up_keeps_the_best_result() {
    let sandbox = Sandbox::endless();
    sandbox.json(&format!("{ENDLESS} --time-limit 0"));
    let mut terminal = Terminal::open(&sandbox, "p", &[]);
    // The form has the last run's options. Its eighth field is the time limit.
    terminal.press("r\t\t\t\t\t\t\t\x7f\r", "x cancel");
    wait_until("iterations are stored", || sandbox.count("saturation_iterations WHERE run = 2") == 3);
    terminal.press("q", "Stop 1 running job");
    let Terminal { mut child, master, reader, writer, .. } = terminal;
    drop((master, reader, writer));
    wait_until("it exits", || child.try_wait().unwrap().is_some());
    let run = sandbox.json("show p 2");
    assert_eq!((run["status"].as_str(), run["extra"].as_i64()), (Some("stopped"), Some(2)));
}

#[test]
fn a_workbench_sees_others_runs_and_never_overwrites_their_edits() {
    let sandbox = Sandbox::endless();
    let mut terminal = Terminal::open(&sandbox, "p", &[]);
    terminal.press("le", "nodes A");
    sandbox.json("set p nodes A name=theirs");
    terminal.press("mine\r", "changed meanwhile");
    terminal.press("\r", "theirs");
    sandbox.json(&format!("{ENDLESS} --detach"));
    terminal.press("7", "running");
    terminal.press("x", "stopped");
    terminal.quit("q");
}

#[test]
fn the_demo_has_a_result_on_every_screen_and_suggests_the_next_key() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::open(&sandbox, "demo p", &[]);
    terminal.press("", "fit in every 3 h (0.7 an hour) between Poznań Wschód and Wągrowiec");
    terminal.press("", "Next: the down arrow");
    for (screen, answer) in [("3", "The fullest section"), ("4", "About"), ("5", "The lines carry"), ("6", "Build")] {
        terminal.press(screen, answer);
        terminal.press("", "checked ✓");
    }
    terminal.press("", "Next: 2");
    terminal.quit("q");
}
