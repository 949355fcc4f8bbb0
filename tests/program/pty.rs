//! The program in a pseudo-terminal of 80×24.

use crate::sandbox::{PROGRAM, Sandbox, wait_until, words};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::io::{Read, Write};

pub struct Terminal {
    pub master: Box<dyn MasterPty + Send>,
    pub reader: Box<dyn Read + Send>,
    pub writer: Box<dyn Write + Send>,
    pub child: Box<dyn Child + Send + Sync>,
    parser: vt100::Parser,
    pub bytes: Vec<u8>,
    /// The keys pressed so far, names aside.
    pub keys: usize,
}

impl Terminal {
    pub fn open(sandbox: &Sandbox, line: &str, environment: &[(&str, &str)]) -> Self {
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
        let mut terminal = Self {
            master: pair.master,
            reader,
            writer,
            child,
            parser: vt100::Parser::default(),
            bytes: Vec::new(),
            keys: 0,
        };
        terminal.press("", "q quit");
        terminal
    }

    /// Takes in what the program writes within so many milliseconds of quiet.
    pub fn listen(&mut self, quiet: i64) {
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

    /// Types a name, which does not count as keys.
    pub fn name(&mut self, name: &str) {
        self.writer.write_all(name.as_bytes()).unwrap();
    }

    /// What is on the screen, with a sentence that runs over several lines in one piece.
    pub fn text(&self) -> String {
        self.parser.screen().contents().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    pub fn press(&mut self, keys: &str, expected: &str) {
        self.writer.write_all(keys.as_bytes()).unwrap();
        // An arrow is three bytes.
        self.keys += keys.len() - 2 * keys.matches("\x1b[").count();
        let started = std::time::Instant::now();
        while !self.text().contains(expected) {
            assert!(started.elapsed().as_secs() < 60, "no \"{expected}\" in\n{}", self.parser.screen().contents());
            self.listen(5);
        }
    }

    pub fn quit(mut self, keys: &str) {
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
