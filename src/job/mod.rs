//! Work on a project: running an engine, importing, editing and verifying. Both front ends call this.

pub mod demo;
pub mod detach;
pub mod edit;
mod facts;
pub mod import;
mod loops;
mod overlay;
pub mod present;
pub mod route;
mod saturation;
pub mod solve;
pub mod verify;

use self::solve::{Event, Solved};
use crate::engines::control::Control;
use crate::error::{Error, Result};
use crate::model::options::{Common, Request};
use crate::model::results::Results;
use crate::model::run::{RunId, Status};
use crate::model::tables::Tables;
use crate::store::{Ending, NewRun, Project, Scenario};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(100);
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

pub fn control_for(common: &Common) -> Control {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    Control::new(common.seed.into(), common.threads.map_or(cores, |threads| threads as usize), common.time_limit)
}

impl Job {
    pub fn new(project: &Project, scenario: &str, request: Request) -> Result<Self> {
        project.require_writable()?;
        let (started, control) = (Instant::now(), control_for(&request.parse()?));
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
    /// `tick` is called ten times a second, with the run's id once it has one.
    /// An error in the input leaves no run; any later failure is stored as a failed run.
    pub fn run(&self, project: &Project, mut tick: impl FnMut(Option<RunId>)) -> Result<RunId> {
        let (sender, events) = channel();
        std::thread::scope(|scope| {
            let worker = scope.spawn(move || solve::solve(&self.tables, &self.request, &self.control, &sender));
            let (mut run, mut pending, mut last_beat) = (None, Results::default(), Instant::now());
            let mut relay = || -> Result<()> {
                loop {
                    match events.recv_timeout(TICK) {
                        Ok(Event::Ready) if run.is_some() => {}
                        Ok(Event::Ready) => run = Some(project.begin_run(&self.new_run())?),
                        Ok(Event::Checked(results)) => pending.append(results),
                        Err(RecvTimeoutError::Timeout) => {}
                        Err(RecvTimeoutError::Disconnected) => return Ok(()),
                    }
                    tick(run);
                    let worth_storing = self.control.threads > 1 && pending.cells() >= BATCH_CELLS;
                    if let Some(run) = run.filter(|_| worth_storing || last_beat.elapsed() >= HEARTBEAT) {
                        let elapsed = self.started.elapsed().as_secs_f64();
                        if project.heartbeat(run, &std::mem::take(&mut pending), &self.control.progress(), elapsed)? {
                            self.control.cancel();
                        }
                        last_beat = Instant::now();
                    }
                }
            };
            let relayed = relay().inspect_err(|_| self.control.cancel());
            let solved = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            match run {
                Some(run) => self.store(project, run, pending, relayed.clone().and(solved)).and(relayed).map(|()| run),
                None => Err(relayed.and(solved).err().expect("an engine that succeeds says that it is ready")),
            }
        })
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
                let checked = outcome.status != Status::Infeasible;
                Ending {
                    status: outcome.status,
                    reason: outcome.reason,
                    checked,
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
