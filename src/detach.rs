//! A run in a process of its own, which outlives the terminal that started it. Both front ends can start one.

use crate::methods::request::as_flags;
use crate::signals::Interrupt;
use crate::{Access, Error, Problem, Progress, Project, Request, Result, RunId};
use std::io::{BufRead, BufReader, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::process::{Command, Stdio};

/// The hidden flag that makes a method's command the detached process.
pub const WORKER_FLAG: &str = "as-worker";

/// What the worker says on its one line of output: its run, or each error with its help.
type Handshake = std::result::Result<u32, Vec<(String, Option<String>)>>;

/// Starts the process, and waits only until it has a run or has refused the input.
pub fn start(file: &Path, scenario: &str, request: &Request) -> Result<RunId> {
    let failed = |error: std::io::Error| Error::system(format!("cannot start the detached job: {error}"));
    let mut child = Command::new(std::env::current_exe().map_err(failed)?)
        .args([request.kind().about().command, &format!("--{WORKER_FLAG}"), &format!("--scenario={scenario}")])
        .args(as_flags(request.kind(), request.written(), true))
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
        serde_json::from_str(&line).map_err(|_| Error::system("the detached job ended before it began its run"))?;
    let problem = |(message, help)| Problem { message, help, ..Problem::default() };
    answer.map(RunId).map_err(|problems| Error::Input(problems.into_iter().map(problem).collect()))
}

/// The detached side.
pub fn work(file: &Path, scenario: &str, request: &Request) -> Result<()> {
    // A session of its own keeps the terminal's hang-up away.
    rustix::process::setsid().ok();
    let interrupt = Interrupt::watch();
    let mut told = false;
    let mut tell = |answer: Handshake| {
        if !std::mem::replace(&mut told, true) {
            writeln!(std::io::stdout(), "{}", serde_json::json!(answer)).ok();
        }
    };
    let watch = |progress: &Progress| {
        if let Some(run) = progress.run {
            tell(Ok(run.0));
        }
        if interrupt.is_raised() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let ended = Project::open(file, Access::Write).and_then(|project| project.run_with(scenario, request, watch));
    tell(match &ended {
        Ok(ended) => Ok(ended.run.0),
        Err(error) => Err(error.problems().iter().map(|problem| (problem.headline(), problem.help.clone())).collect()),
    });
    ended.map(drop)
}
