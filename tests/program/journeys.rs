//! What a planner comes for, each in under twenty keys, names aside.

use crate::pty::Terminal;
use crate::real_data;
use crate::sandbox::Sandbox;

fn finish(terminal: Terminal) {
    assert!(terminal.keys < 20, "it took {} keys", terminal.keys);
    terminal.quit("q");
}

#[test]
fn build_a_line_and_learn_how_many_trains_fit() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::open(&sandbox, "", &[]);
    terminal.press("\r", "study.railcap");
    terminal.press("\r", "Add a line");
    for station in ["Ash 0 loop", "Birch 6", "Cedar 11 loop"] {
        terminal.name(station);
        terminal.press("\t", station);
    }
    terminal.name("Dale 20 loop");
    // Ash to Cedar takes 9 min at 80 km/h, in whole minutes, and holds one train at a time.
    terminal.press("\r", "20 freight trains fit in every 3 h (6.7 an hour) between Ash and Dale, 10 each way");
    terminal.press("", "Limit: single track Ash↔Cedar");
    finish(terminal);
}

#[test]
fn find_what_limits_a_romanian_freight_route_and_try_a_loop_there() {
    let Some(sandbox) = real_data::sandbox() else { return };
    sandbox.json("import p data/gtfs/romania --date 2026-03-11");
    let mut terminal = Terminal::open(&sandbox, "p", &[]);
    terminal.press("", "timetabled trains");
    terminal.press("n", "Add a route");
    for name in ["F", "suceava"] {
        terminal.name(name);
        terminal.press("\t", "");
    }
    terminal.name("ilva mica");
    terminal.press("\r", "added route F");
    terminal.press("2r\r", "limit: single track Câmpulung Est Hm.↔Frasin Hm.");
    // Three hours are too short for a steady rate on this line.
    terminal.press("", "only fit by queueing past 03:00");
    assert!(!terminal.text().contains("an hour)"));
    terminal.press("t", "◀ a loop at");
    terminal.press("\r", "The limit moves from single track Câmpulung Est Hm.↔Frasin Hm.");
    assert!(sandbox.json("show p 2")["extra"].as_i64() > sandbox.json("show p 1")["extra"].as_i64());
    assert!(!terminal.text().contains("Hm.."));
    finish(terminal);
}

#[test]
fn learn_why_a_route_was_dropped_and_who_last_changed_that_section() {
    let sandbox = Sandbox::with("examples/nrw");
    for (user, edit) in [("planning", "9 10 capacity=9"), ("survey", "1 2 km=7")] {
        let mut command = sandbox.command(&format!("set p sections {edit}"));
        assert!(command.env("USER", user).output().unwrap().status.success());
    }
    sandbox.json("saturate p");
    let mut terminal = Terminal::open(&sandbox, "p", &[]);
    terminal.press("2", "Run 1 ·");
    terminal.press("]jjjj", "F3E dropped in iteration 4, proven: section 9→10 already takes its 9 trains");
    terminal.press("\r", "Section 9→10 was last changed by planning");
    terminal.press("", "capacity 10 → 9");
    finish(terminal);
}
