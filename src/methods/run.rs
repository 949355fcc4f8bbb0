//! Runs any method on threads of its own, and then its checker. No result gets past here unchecked.

use super::common::check::faults::passed;
use super::notes::Note;
use super::outcome::Outcome;
use super::request::Request;
use super::task::{Interim, Task};
use crate::control::{Control, Progress};
use crate::error::{Error, Result};
use crate::railway::Railway;
use crate::tables::results::Results;
use crate::tables::table::Tables;
use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(50);

pub struct Solved {
    pub outcome: Outcome,
    /// Without checking and storing.
    pub engine_s: f64,
}

/// Whoever waits for a method. An error from it stops the method.
pub trait Listener {
    fn input_is_sound(&mut self) -> Result<()>;

    /// Rows that are checked and final. The outcome will not hold them again.
    fn take_rows(&mut self, rows: Results);

    /// Called before the method starts, and then at least twenty times a second.
    fn tick(&mut self) -> Result<()>;
}

/// Answers a request with no project file. Nothing is stored.
pub fn solve(tables: &Tables, request: &Request) -> Result<Outcome> {
    solve_with(tables, request, |_| ControlFlow::Continue(()))
}

/// The same, but it calls `watch` at least twenty times a second. `Break` stops the method, which keeps its best result.
pub fn solve_with(
    tables: &Tables,
    request: &Request,
    watch: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Outcome> {
    Ok(in_memory(tables, request, watch)?.outcome)
}

pub fn in_memory(
    tables: &Tables,
    request: &Request,
    watch: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Solved> {
    let control = request.run.control();
    let mut listener = InMemory { control: &control, watch, rows: Results::default() };
    let mut solved = supervise(tables, request, &control, &mut listener)?;
    listener.rows.append(solved.outcome.results);
    solved.outcome.results = listener.rows;
    Ok(solved)
}

struct InMemory<'a, W> {
    control: &'a Control,
    watch: W,
    rows: Results,
}

impl<W: FnMut(&Progress) -> ControlFlow<()>> Listener for InMemory<'_, W> {
    fn input_is_sound(&mut self) -> Result<()> {
        Ok(())
    }

    fn take_rows(&mut self, rows: Results) {
        self.rows.append(rows);
    }

    fn tick(&mut self) -> Result<()> {
        if (self.watch)(&self.control.progress()).is_break() {
            self.control.cancel();
        }
        Ok(())
    }
}

/// Waits for the method, but not past the time by which it must have stopped.
pub fn supervise(tables: &Tables, request: &Request, control: &Control, listener: &mut dyn Listener) -> Result<Solved> {
    listener.tick()?;
    let (sender, interims) = channel();
    let own = (tables.clone(), request.clone(), control.clone());
    let work = move || solve_and_check(&own.0, &own.1, &own.2, &|interim| drop(sender.send(interim)));
    let worker = std::thread::Builder::new().spawn(work);
    let worker = worker.map_err(|error| Error::system(format!("cannot start the method: {error}")))?;
    match relay(&interims, control, listener).inspect_err(|_| control.cancel())? {
        Waited::UntilItEnded => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        // The thread is left to end by itself, as it will at its next look at the control.
        Waited::TooLong { summary } => Ok(Solved { outcome: cut_off(summary, control), engine_s: 0.0 }),
    }
}

enum Waited {
    UntilItEnded,
    TooLong { summary: Results },
}

fn relay(interims: &Receiver<Interim>, control: &Control, listener: &mut dyn Listener) -> Result<Waited> {
    let mut latest_summary = Results::default();
    loop {
        match interims.recv_timeout(TICK) {
            Ok(Interim::InputIsSound) => listener.input_is_sound()?,
            Ok(Interim::Done { rows, summary }) => {
                listener.take_rows(rows);
                latest_summary = summary;
            }
            Err(RecvTimeoutError::Timeout) if control.is_overdue() => {
                return Ok(Waited::TooLong { summary: latest_summary });
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(Waited::UntilItEnded),
        }
        listener.tick()?;
    }
}

/// The outcome of a method that was not waited for.
fn cut_off(summary: Results, control: &Control) -> Outcome {
    if summary.is_empty() {
        return Outcome::stopped_too_early(control);
    }
    control.should_stop();
    let note = Note::warning("the run was stopped before it could add its assumptions and its later findings");
    Outcome::answer(control.ending(""), summary, vec![note])
}

/// It returns only when the method does.
pub fn solve_and_check(
    tables: &Tables,
    request: &Request,
    control: &Control,
    report: &(dyn Fn(Interim) + Sync),
) -> Result<Solved> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(control.threads).stack_size(16 << 20).build();
    let pool =
        pool.map_err(|error| Error::system(format!("cannot start the threads: {error}")).help("use fewer --threads"))?;
    let work = || {
        let railway = Railway::new(tables)?;
        let task = Task { tables, railway: &railway, control, report };
        let started = Instant::now();
        let outcome = request.method.solve(&task)?;
        let engine_s = started.elapsed().as_secs_f64();
        let has_result = outcome.answered || !outcome.results.is_empty();
        if has_result && !request.kind().about().checks_each_step {
            task.input_is_sound();
            passed(request.method.check(&railway, &outcome.results)?)?;
        }
        Ok(Solved { outcome, engine_s })
    };
    match pool.install(|| crate::panics::caught(work)?) {
        Err(_) if control.gave_up() => Ok(Solved { outcome: Outcome::stopped_too_early(control), engine_s: 0.0 }),
        solved => solved,
    }
}
