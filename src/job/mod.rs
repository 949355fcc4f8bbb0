//! Work on a project: running an engine, importing, editing and verifying. Both front ends call this.

pub mod demo;
pub mod detach;
pub mod edit;
mod facts;
pub mod import;
mod km_posts;
mod loops;
mod overlay;
pub mod present;
pub mod route;
mod saturation;
pub mod solve;
mod spellings;
#[cfg(test)]
mod tests;
pub mod verify;

use self::solve::{Event, Solved};
use crate::engines::Outcome;
use crate::engines::control::Control;
use crate::error::{Error, Result};
use crate::model::options::{Common, Request};
use crate::model::results::Results;
use crate::model::run::{Note, RunId, Status};
use crate::model::tables::Tables;
use crate::store::{Ending, NewRun, Project, Scenario};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(50);
const HEARTBEAT: Duration = Duration::from_millis(500);
/// With a thread to spare, so many cells of results are stored at once, beside the engine.
const BATCH_CELLS: usize = 100_000;

pub struct Job {
    pub scenario: Scenario,
    request: Request,
    tables: Tables,
    pub control: Control,
    started: Instant,
}

/// What an engine has sent so far.
#[derive(Default)]
struct Received {
    run: Option<RunId>,
    unstored: Results,
    summary: Results,
}

pub fn control_for(common: &Common) -> Control {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    Control::new(common.seed.into(), common.threads.map_or(cores, |threads| threads as usize), common.time_limit)
}

impl Job {
    pub fn new(project: &Project, scenario: &str, request: Request) -> Result<Self> {
        project.require_writable()?;
        let started = Instant::now();
        let control = control_for(&request.parse()?);
        if let Some(source) = request.get("run").and_then(|id| id.parse().ok()) {
            let source = project.run(RunId(source))?;
            let none = || {
                Error::with_help(
                    format!("run {} made no timetable", source.info.id),
                    "name a saturation or sidings run that has a result",
                )
            };
            let tables = present::tables_with_timetable(&source)?.ok_or_else(none)?;
            return Ok(Self { scenario: project.scenario_of(&source.info)?, tables, request, control, started });
        }
        let scenario = project.scenario(scenario)?;
        Ok(Self { tables: project.tables(&scenario)?, scenario, request, control, started })
    }

    /// Runs the engine on its own threads, and stores what the checker passes.
    /// `tick` is called twenty times a second, with the run's id once it has one.
    /// An error in the input leaves no run; any later failure is stored as a failed run.
    pub fn run(&self, project: &Project, mut tick: impl FnMut(Option<RunId>)) -> Result<RunId> {
        let (sender, events) = channel();
        let (tables, request, control) = (self.tables.clone(), self.request.clone(), self.control.clone());
        let worker = std::thread::Builder::new().spawn(move || solve::solve(&tables, &request, &control, &sender));
        let worker = worker.map_err(|error| Error::new(format!("cannot start the engine: {error}")))?;
        let mut received = Received::default();
        let ended = self.relay(project, &events, &mut received, &mut tick).inspect_err(|_| self.control.cancel());
        let solved = match &ended {
            Ok(true) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            // The engine is left to end by itself, as it will at its next look at the control.
            Ok(false) => Ok(Solved { outcome: self.cut_off(received.summary), engine_s: 0.0 }),
            Err(error) => Err(error.clone()),
        };
        let run = match (received.run, &solved) {
            (Some(run), _) => run,
            (None, Ok(_)) => project.begin_run(&self.new_run())?,
            (None, Err(error)) => return Err(error.clone()),
        };
        self.store(project, run, received.unstored, solved).and(ended).map(|_| run)
    }

    /// Stores what the engine sends. Returns whether it ended before it was overdue.
    fn relay(
        &self,
        project: &Project,
        events: &Receiver<Event>,
        received: &mut Received,
        tick: &mut impl FnMut(Option<RunId>),
    ) -> Result<bool> {
        let mut last_beat = Instant::now();
        loop {
            match events.recv_timeout(TICK) {
                Ok(Event::Ready) if received.run.is_some() => {}
                Ok(Event::Ready) => received.run = Some(project.begin_run(&self.new_run())?),
                Ok(Event::Checked { rows, summary }) => {
                    received.unstored.append(rows);
                    received.summary = summary;
                }
                Err(RecvTimeoutError::Timeout) if self.control.is_overdue() => return Ok(false),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(true),
            }
            tick(received.run);
            let worth_storing = self.control.threads > 1 && received.unstored.cells() >= BATCH_CELLS;
            if let Some(run) = received.run.filter(|_| worth_storing || last_beat.elapsed() >= HEARTBEAT) {
                let rows = std::mem::take(&mut received.unstored);
                project.heartbeat(run, &rows, &self.control.progress(), self.started.elapsed().as_secs_f64())?;
                last_beat = Instant::now();
            }
            if received.run.map(|run| project.is_asked_to_cancel(run)).transpose()? == Some(true) {
                self.control.cancel();
            }
        }
    }

    /// The outcome of an engine that was not waited for.
    fn cut_off(&self, summary: Results) -> Outcome {
        if summary.is_empty() {
            return Outcome::stopped_too_early(&self.control);
        }
        self.control.should_stop();
        let note = Note::warning("the run was stopped before it could add its assumptions and its later findings");
        Outcome::answer(self.control.ending(""), summary, vec![note])
    }

    fn new_run(&self) -> NewRun<'_> {
        let (seed, threads) = (self.control.seed as u32, self.control.threads as u32);
        NewRun { scenario: &self.scenario, request: &self.request, tables: &self.tables, seed, threads }
    }

    fn store(&self, project: &Project, run: RunId, mut results: Results, solved: Result<Solved>) -> Result<()> {
        let elapsed_s = self.started.elapsed().as_secs_f64();
        let failed = |reason: String| Ending {
            status: Status::Failed,
            reason,
            checked: false,
            notes: Vec::new(),
            elapsed_s,
            engine_s: 0.0,
        };
        let ending = match solved {
            Ok(Solved { outcome, engine_s }) => {
                results.append(outcome.results);
                Ending {
                    status: outcome.status,
                    reason: outcome.reason,
                    checked: outcome.answered,
                    notes: outcome.notes,
                    elapsed_s,
                    engine_s,
                }
            }
            Err(error) => failed(error.to_string()),
        };
        // If the results do not fit on the disk, the few bytes that say so may.
        project
            .end_run(run, &results, &ending)
            .inspect_err(|error| _ = project.end_run(run, &Results::default(), &failed(error.to_string())))
    }
}
