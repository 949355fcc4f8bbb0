//! A scratch folder that is also the program's home.

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, Instant};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_railcap");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// A search that is still going when the test interferes.
pub const ENDLESS: &str = "saturate p --effort 10000 --threads 1 --hours 1";

pub struct Sandbox(tempfile::TempDir);

/// Splits at spaces, but not inside double quotes.
pub fn words(line: &str) -> Vec<&str> {
    line.split('"')
        .enumerate()
        .flat_map(|(at, part)| if at % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .collect()
}

/// The limit only ends a test that would hang.
#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(120), "never happened: {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        std::os::unix::fs::symlink(Path::new(ROOT).join("fixtures"), sandbox.path("fixtures")).unwrap();
        sandbox
    }

    /// With the project `p`, made from a folder under `fixtures`.
    pub fn with(case: &str) -> Self {
        let sandbox = Self::new();
        sandbox.json(&format!("import p fixtures/{case}"));
        sandbox
    }

    /// With a project whose one route takes two trains at once, and then searches in vain for a third that counting allows.
    pub fn endless() -> Self {
        let sandbox = Self::new();
        sandbox.write("in/nodes.csv", "node\nA\nB\nC\n");
        sandbox.write("in/sections.csv", "from,to,headway\nA,B,10\nB,C,0\n");
        sandbox.write("in/routes.csv", "route,extra\nX,yes\n");
        sandbox.write("in/route_stops.csv", "route,seq,node,run,max_dwell\nX,1,A,,0\nX,2,B,5,0\nX,3,C,5,0\n");
        sandbox.write("in/closures.csv", "from,to,start,end\nB,C,0:24,1:00\n");
        sandbox.json("import p in");
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(words(line)).current_dir(self.path("")).env("HOME", self.path("")).env_remove("XDG_DATA_HOME");
        command
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    #[track_caller]
    pub fn json_with_status(&self, line: &str, status: i32) -> Value {
        let output = self.run(&format!("{line} --json"));
        assert_eq!(output.status.code(), Some(status), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        self.json_with_status(line, 0)
    }

    /// What a refused command says.
    #[track_caller]
    pub fn error(&self, line: &str) -> String {
        let output = self.run(line);
        let text = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(
            output.status.code() == Some(2) && !text.contains("internal error"),
            "{line}: {:?} {text}",
            output.status
        );
        text
    }

    pub fn database(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.path("p")).unwrap()
    }

    pub fn count(&self, rows: &str) -> i64 {
        self.database().query_row(&format!("SELECT count(*) FROM {rows}"), [], |row| row.get(0)).unwrap()
    }
}
