//! A scratch folder that is also the program's home.

use serde_json::Value;
use std::io::Write;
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

/// Written directly, because the test harness would swallow a print.
pub fn say_skipped(why: &str) {
    std::io::stderr().write_all(format!("skipped: {why}\n").as_bytes()).unwrap();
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

    /// With a feed under `fixtures/feeds`, on the double track and the headway that its figures assume.
    pub fn on_double_track(feed: &str) -> Self {
        Self::with(&format!("feeds/{feed} --tracks 2 --headway 3"))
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

    /// Runs a line in the shell, with `railcap` on its path.
    pub fn shell(&self, line: &str) -> Output {
        let path = format!("{}:{}", Path::new(PROGRAM).with_file_name("").display(), std::env::var("PATH").unwrap());
        Command::new("sh").args(["-c", line]).current_dir(self.path("")).env("PATH", path).output().unwrap()
    }

    /// What a command prints.
    pub fn text(&self, line: &str) -> String {
        String::from_utf8(self.run(line).stdout).unwrap()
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

    /// The rows of a query that starts after its SELECT, each with spaces between its values.
    pub fn rows(&self, query: &str) -> Vec<String> {
        let database = self.database();
        let mut statement = database.prepare(&format!("SELECT {query}")).unwrap();
        let width = statement.column_count();
        let text = |value| match value {
            rusqlite::types::Value::Text(text) => text,
            rusqlite::types::Value::Integer(number) => number.to_string(),
            rusqlite::types::Value::Real(number) => number.to_string(),
            _ => "null".into(),
        };
        let row =
            |row: &rusqlite::Row| Ok((0..width).map(|at| text(row.get(at).unwrap())).collect::<Vec<_>>().join(" "));
        statement.query_map([], row).unwrap().map(Result::unwrap).collect()
    }

    /// Some columns of one of the base scenario's tables.
    pub fn input(&self, table: &str, columns: &str) -> Vec<String> {
        let versions = "SELECT version FROM input_tables JOIN scenarios USING (input) WHERE name = 'base'";
        self.rows(&format!("{columns} FROM {table} WHERE version IN ({versions}) ORDER BY row"))
    }

    pub fn count(&self, rows: &str) -> i64 {
        self.database().query_row(&format!("SELECT count(*) FROM {rows}"), [], |row| row.get(0)).unwrap()
    }
}
