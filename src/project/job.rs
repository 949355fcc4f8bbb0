//! Running a method on a scenario, and storing its run as it goes.

use super::handle::Project;
use super::run::Run;
use super::store::file::Store;
use super::store::runs::{Ending, Maker, NewRun};
use super::store::scenarios::Scenario;
use crate::control::{Control, Progress};
use crate::error::{Error, Result};
use crate::ids::RunId;
use crate::methods::request::Request;
use crate::methods::run::{Listener, Solved, supervise};
use crate::tables::results::Results;
use crate::tables::table::Tables;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

const HEARTBEAT: Duration = Duration::from_millis(500);
/// With a thread to spare, so many cells of results are stored at once, beside the method.
const BATCH_CELLS: usize = 100_000;

/// A run that has been stored.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Ended {
    /// Its number.
    pub run: RunId,
    /// Its watcher or another process asked it to stop.
    pub cancelled: bool,
}

impl Project {
    /// Runs a method on a scenario as it is now, and stores what the checker passes.
    ///
    /// An error in the input leaves no run. A later failure is stored, and returned as a run with [`Status::Failed`].
    pub fn run(&self, scenario: &str, request: &Request) -> Result<Run> {
        self.load_run(self.run_with(scenario, request, |_| ControlFlow::Continue(()))?.run)
    }

    /// The same, but it reads nothing back. It calls `watch` once it has the scenario's tables, and then at least twenty times a second.
    /// `Break` stops the method, which keeps its best result.
    pub fn run_with(
        &self,
        scenario: &str,
        request: &Request,
        mut watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Ended> {
        self.store.require_writable()?;
        let started = Instant::now();
        let control = request.run.control();
        let (scenario, tables) = self.input_for(scenario, request)?;
        let request = &self.completed(request)?;
        let new_run = NewRun {
            scenario: &scenario,
            request,
            tables: &tables,
            seed: request.run.seed,
            threads: control.threads as u32,
            maker: Maker::here_and_now(),
            point: None,
        };
        let mut job = Job {
            store: &self.store,
            new_run,
            control: &control,
            watch: &mut watch,
            started,
            last_beat: started,
            run: None,
            unstored: Results::default(),
            failure: None,
        };
        let solved = supervise(&tables, request, &control, &mut job);
        let run = job.finish(solved)?;
        Ok(Ended { run, cancelled: control.is_cancelled() })
    }

    /// With the options that it takes from the run whose timetable it works on.
    pub(super) fn completed(&self, request: &Request) -> Result<Request> {
        let wanted = request.method.taken_from_source();
        let Some(source) = request.method.source_run().filter(|_| !wanted.is_empty()) else {
            return Ok(request.clone());
        };
        let taken = self.run_info(source)?.options.into_iter().filter(|(flag, _)| wanted.contains(&flag.as_str()));
        Request::from_text(request.kind(), &request.written().iter().cloned().chain(taken).collect::<Vec<_>>())
    }

    pub(super) fn input_for(&self, scenario: &str, request: &Request) -> Result<(Scenario, Tables)> {
        let Some(source) = request.method.source_run() else {
            let scenario = self.scenario(scenario)?;
            let tables = self.tables(&scenario)?;
            return Ok((scenario, tables));
        };
        let source = self.load_run(source)?;
        let none = || {
            Error::usage(format!("run {} made no timetable", source.info.id))
                .help("name a saturation or sidings run that has a result")
        };
        Ok((self.store.scenario_of(&source.info)?, source.tables_with_timetable()?.ok_or_else(none)?))
    }

    /// Asks a run to stop, whichever process has it. It does so within two seconds, and keeps its best result.
    pub fn cancel(&self, run: RunId) -> Result<()> {
        self.store.ask_to_cancel(run)
    }
}

struct Job<'a> {
    store: &'a Store,
    new_run: NewRun<'a>,
    control: &'a Control,
    watch: &'a mut dyn FnMut(&Progress) -> ControlFlow<()>,
    started: Instant,
    last_beat: Instant,
    run: Option<RunId>,
    unstored: Results,
    /// An error of the file's, as against one of the method's.
    failure: Option<Error>,
}

impl Listener for Job<'_> {
    fn input_is_sound(&mut self) -> Result<()> {
        if self.run.is_none() {
            self.run = Some(self.store.begin_run(&self.new_run)?);
        }
        Ok(())
    }

    fn take_rows(&mut self, rows: Results) {
        self.unstored.append(rows);
    }

    fn tick(&mut self) -> Result<()> {
        let progress = Progress { run: self.run, ..self.control.progress() };
        if (self.watch)(&progress).is_break() {
            self.control.cancel();
        }
        let Some(run) = self.run else { return Ok(()) };
        self.keep_in_touch(run, &progress).inspect_err(|error| self.failure = Some(error.clone()))
    }
}

impl Job<'_> {
    fn keep_in_touch(&mut self, run: RunId, progress: &Progress) -> Result<()> {
        let worth_storing = self.control.threads > 1 && self.unstored.cells() >= BATCH_CELLS;
        if worth_storing || self.last_beat.elapsed() >= HEARTBEAT {
            let rows = std::mem::take(&mut self.unstored);
            self.store.heartbeat(run, &rows, progress, self.started.elapsed().as_secs_f64())?;
            self.last_beat = Instant::now();
        }
        if self.store.is_asked_to_cancel(run)? {
            self.control.cancel();
        }
        Ok(())
    }

    fn finish(mut self, solved: Result<Solved>) -> Result<RunId> {
        let run = match (self.run, &solved) {
            (Some(run), _) => run,
            (None, Ok(_)) => self.store.begin_run(&self.new_run)?,
            (None, Err(error)) => return Err(error.clone()),
        };
        let elapsed_s = self.started.elapsed().as_secs_f64();
        let (ending, results) = Ending::of(solved, elapsed_s);
        self.unstored.append(results);
        if let Err(error) = self.store.end_run(run, &self.unstored, &ending) {
            // If the results do not fit on the disk, the few bytes that say so may.
            let (failed, no_rows) = Ending::of(Err(error.clone()), elapsed_s);
            self.store.end_run(run, &no_rows, &failed).ok();
            return Err(error);
        }
        self.failure.map_or(Ok(run), Err)
    }
}
