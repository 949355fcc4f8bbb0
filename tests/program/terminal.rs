//! The workbench in a pseudo-terminal.

use crate::sandbox::{ENDLESS, PROGRAM, Sandbox, wait_until, words};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::io::{Read, Write};

struct Terminal {
    master: Box<dyn MasterPty + Send>,
    reader: Box<dyn Read + Send>,
    writer: Box<dyn Write + Send>,
    child: Box<dyn Child + Send + Sync>,
    parser: vt100::Parser,
    bytes: Vec<u8>,
}

impl Terminal {
    fn open(sandbox: &Sandbox, line: &str, environment: &[(&str, &str)]) -> Self {
        let pair = native_pty_system().openpty(PtySize { rows: 24, cols: 80, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new(PROGRAM);
        command.args(words(line));
        command.cwd(sandbox.path(""));
        command.env_clear();
        command.env("HOME", sandbox.path(""));
        for (name, value) in [("TERM", "xterm"), ("LANG", "C.UTF-8")].iter().chain(environment) {
            command.env(name, value);
        }
        let child = pair.slave.spawn_command(command).unwrap();
        let reader = pair.master.try_clone_reader().unwrap();
        let writer = pair.master.take_writer().unwrap();
        let mut terminal =
            Self { master: pair.master, reader, writer, child, parser: vt100::Parser::default(), bytes: Vec::new() };
        terminal.press("", "? help");
        terminal
    }

    /// Takes in what the program writes within so many milliseconds of quiet.
    fn listen(&mut self, quiet: i64) {
        // SAFETY: the master stays open for as long as `self` lives.
        let master = unsafe { std::os::fd::BorrowedFd::borrow_raw(self.master.as_raw_fd().unwrap()) };
        let mut buffer = [0; 1 << 16];
        let wait = Timespec { tv_sec: 0, tv_nsec: quiet * 1_000_000 };
        while poll(&mut [PollFd::new(&master, PollFlags::IN)], Some(&wait)).is_ok_and(|ready| ready > 0) {
            let Ok(read @ 1..) = self.reader.read(&mut buffer) else { return };
            self.parser.process(&buffer[..read]);
            self.bytes.extend(&buffer[..read]);
        }
    }

    #[track_caller]
    fn press(&mut self, keys: &str, expected: &str) {
        self.writer.write_all(keys.as_bytes()).unwrap();
        let started = std::time::Instant::now();
        while !self.parser.screen().contents().contains(expected) {
            assert!(started.elapsed().as_secs() < 60, "no \"{expected}\" in\n{}", self.parser.screen().contents());
            self.listen(5);
        }
    }

    fn quit(mut self, keys: &str) {
        self.writer.write_all(keys.as_bytes()).unwrap();
        wait_until("it quits", || {
            self.listen(5);
            self.child.try_wait().unwrap().is_some()
        });
        self.listen(5);
        assert!(
            self.child.wait().unwrap().success()
                && !self.parser.screen().alternate_screen()
                && !self.parser.screen().hide_cursor()
        );
    }
}

#[test]
fn a_planner_copies_doubles_saturates_and_compares() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::open(&sandbox, "demo p", &[]);
    terminal.press("\x1b[D", "Iteration 6 of 7");
    terminal.press("8cdoubled\r1]jlle2\r2r\r", "Run 2 ·");
    terminal.press("c", "1 input value");
    assert!(
        terminal
            .parser
            .screen()
            .contents()
            .lines()
            .any(|line| line.contains("sections") && line.contains("2 3") && line.contains("tracks"))
    );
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
    terminal.press("hh]]]", "What iteration 5 of 7 changed");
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
    // The form has the last run's options. Up from the top leads to the time limit.
    terminal.press("r\x1b[A\x1b[A\x1b[A\x1b[A\x1b[A\x7f\r", "x cancel");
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
