//! A job in a process of its own, which outlives the terminal that started it.

use super::Job;
use crate::error::{Error, Problem, Result};
use crate::model::options::Request;
use crate::model::run::RunId;
use crate::store::Project;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

/// The hidden flag that makes an engine's command the detached process.
pub const WORKER_FLAG: &str = "as-worker";

/// What the worker says on its one line of output: its run, or each error with its help.
type Handshake = std::result::Result<u32, Vec<(String, Option<String>)>>;

/// Starts the process, and waits only until it has a run or has refused the input.
pub fn start(file: &Path, scenario: &str, request: &Request) -> Result<RunId> {
    let failed = |error: std::io::Error| Error::new(format!("cannot start the detached job: {error}"));
    let mut child = Command::new(std::env::current_exe().map_err(failed)?)
        .args([request.engine.command().get_name(), &format!("--{WORKER_FLAG}"), &format!("--scenario={scenario}")])
        .args(request.arguments())
        .arg(std::path::absolute(file).map_err(failed)?)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .map_err(failed)?;
    let mut line = String::new();
    child.stdout.take().map(|output| BufReader::new(output).read_line(&mut line)).transpose().map_err(failed)?;
    std::thread::spawn(move || child.wait());
    let answer: Handshake =
        serde_json::from_str(&line).map_err(|_| Error::new("the detached job ended before it began its run"))?;
    let problem = |(message, help)| Problem { message, help, ..Problem::default() };
    answer.map(RunId).map_err(|problems| Error { problems: problems.into_iter().map(problem).collect() })
}

/// The detached side. `should_cancel` is asked twenty times a second.
pub fn work(file: &Path, job: impl FnOnce(&Project) -> Result<Job>, should_cancel: impl Fn() -> bool) -> Result<RunId> {
    // A session of its own keeps the terminal's hang-up away.
    rustix::process::setsid().ok();
    let mut told = false;
    let mut tell = |answer: Handshake| {
        if !std::mem::replace(&mut told, true) {
            writeln!(std::io::stdout(), "{}", serde_json::json!(answer)).ok();
        }
    };
    let outcome = Project::open(file, crate::store::Access::Write).and_then(|project| {
        let job = job(&project)?;
        job.run(&project, |run| {
            run.into_iter().for_each(|run| tell(Ok(run.0)));
            should_cancel().then(|| job.control.cancel());
        })
    });
    outcome.inspect_err(|error| {
        tell(Err(error.problems.iter().map(|problem| (problem.headline(), problem.help.clone())).collect()))
    })
}
