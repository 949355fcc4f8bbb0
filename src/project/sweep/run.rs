//! Planning a sweep, and running its points side by side.

use super::plan::Plan;
use crate::control::Progress;
use crate::error::{Error, Result};
use crate::ids::{RunId, SweepId};
use crate::methods::method::MethodKind;
use crate::methods::request::{Request, RunOptions};
use crate::methods::run::in_memory;
use crate::project::handle::Project;
use crate::project::store::runs::{Ending, Maker, NewRun};
use crate::project::store::sweeps::StoredSweep;
use crate::tables::results::Results;
use crate::tables::table::Tables;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(50);

/// One method on every combination of some values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// Its number.
    pub id: SweepId,
    /// The method that it runs.
    pub method: MethodKind,
    /// The scenario that it starts from.
    pub scenario: String,
    /// What it varies, such as `sections 9 10 capacity`.
    pub varied: Vec<String>,
    /// In order: the last thing varied changes fastest.
    pub points: Vec<SweepPoint>,
}

/// One combination of a sweep's values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepPoint {
    /// One for each thing varied.
    pub values: Vec<String>,
    /// None until it has been run.
    pub run: Option<RunId>,
}

/// A point that has been solved, and is not stored yet.
struct Solved {
    point: u32,
    tables: Tables,
    request: Request,
    maker: Maker,
    results: Results,
    ending: Ending,
}

impl Project {
    /// Checks every point, and stores what is to be run. Each of `varied` is written as for `--vary`.
    /// The same sweep on the same input is found again, with the runs that it has. A point has one thread unless the request says otherwise.
    pub fn plan_sweep(&self, scenario: &str, request: &Request, varied: &[impl AsRef<str>]) -> Result<SweepId> {
        self.store.require_writable()?;
        let varied: Vec<String> = varied.iter().map(|text| text.as_ref().trim().into()).collect();
        let run = RunOptions { threads: request.run.threads.or(Some(1)), ..request.run.clone() };
        let request = request.clone().with(run)?;
        let (scenario, tables) = self.input_for(scenario, &request)?;
        let request = self.completed(&request)?;
        if let Some(lacking) = request.kind().lacking(&tables) {
            return Err(Error::input(format!("scenario {} lacks {lacking}", scenario.name)));
        }
        Plan::new(request.kind(), request.written(), &varied)?.validate(&tables)?;
        self.store.put_sweep(&scenario, &tables, &request, &varied)
    }

    /// A sweep's points, with the runs that it has so far.
    pub fn sweep(&self, id: SweepId) -> Result<Sweep> {
        let stored = self.store.sweep(id)?;
        let plan = Plan::of(&stored)?;
        let runs = self.store.runs_of_sweep(id)?;
        let point = |point: u32| SweepPoint {
            values: plan.values(point).into_iter().map(String::from).collect(),
            run: runs.get(&point).copied(),
        };
        Ok(Sweep {
            id,
            method: stored.method,
            scenario: stored.scenario.name,
            varied: plan.varied.iter().map(|vary| vary.name.clone()).collect(),
            points: (1..=plan.points()).map(point).collect(),
        })
    }

    /// Runs the points that have no run yet, on all cores. It calls `watch` at least twenty times a second.
    /// `Break` keeps the points that have ended, and leaves the others for another call.
    pub fn run_sweep(&self, id: SweepId, watch: impl FnMut(&Progress) -> ControlFlow<()>) -> Result<Sweep> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        self.run_points(id, cores, |_| true, watch)?;
        self.sweep(id)
    }

    /// Returns whether every wanted point has its run.
    pub(super) fn run_points(
        &self,
        id: SweepId,
        cores: usize,
        wanted: impl Fn(u32) -> bool,
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<bool> {
        self.store.require_writable()?;
        let sweep = self.store.sweep(id)?;
        let plan = Plan::of(&sweep)?;
        let base = self.store.tables_of_sweep(&sweep)?;
        let done = self.store.runs_of_sweep(id)?;
        let open: Vec<u32> = (1..=plan.points()).filter(|point| wanted(*point) && !done.contains_key(point)).collect();
        let threads = plan.point(&base, 1)?.1.run.threads.unwrap_or(1) as usize;
        let next = AtomicUsize::new(0);
        let stop = AtomicBool::new(false);
        let work = &|sender: SyncSender<Result<Solved>>| {
            while let Some(&point) = open.get(next.fetch_add(1, Ordering::Relaxed)) {
                let solved = solve(&plan, &base, point, &stop);
                // A point that was cut short would pass for a worse answer.
                if stop.load(Ordering::Relaxed) || sender.send(solved).is_err() {
                    return;
                }
            }
        };
        let stored = std::thread::scope(|scope| {
            let (sender, solved) = sync_channel(4 * cores);
            for _ in 0..(cores / threads).max(1) {
                let sender = sender.clone();
                scope.spawn(move || work(sender));
            }
            drop(sender);
            let stored = self.store_as_they_come(&sweep, plan.points(), solved, &stop, watch);
            stop.store(true, Ordering::Relaxed);
            stored
        })?;
        Ok(stored == open.len())
    }

    fn store_as_they_come(
        &self,
        sweep: &StoredSweep,
        points: u32,
        solved: Receiver<Result<Solved>>,
        stop: &AtomicBool,
        mut watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<usize> {
        let mut stored = 0;
        loop {
            let done = sweep.done + stored;
            let progress = Progress {
                fraction: done as f64 / f64::from(points),
                message: format!("{done} of {points} points"),
                run: None,
            };
            if watch(&progress).is_break() {
                stop.store(true, Ordering::Relaxed);
            }
            let first = match solved.recv_timeout(TICK) {
                Ok(first) => first,
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => return Ok(stored),
            };
            // Each transaction waits for the disk, so one takes all that are ready.
            let ready: Vec<Solved> = [first].into_iter().chain(solved.try_iter().take(64)).collect::<Result<_>>()?;
            self.store.write(|| {
                for Solved { point, tables, request, maker, results, ending } in &ready {
                    let run = NewRun {
                        scenario: &sweep.scenario,
                        request,
                        tables,
                        seed: request.run.seed,
                        threads: request.run.threads.unwrap_or(1),
                        maker: maker.clone(),
                        point: Some((sweep.id, *point)),
                    };
                    self.store.put_point(&run, results, ending)?;
                }
                Ok(())
            })?;
            stored += ready.len();
        }
    }
}

/// What the method refuses is a failed run, so that the sweep's table shows it.
fn solve(plan: &Plan, base: &Tables, point: u32, stop: &AtomicBool) -> Result<Solved> {
    let maker = Maker::here_and_now();
    let started = Instant::now();
    let (tables, request) = plan.point(base, point)?;
    let watch =
        |_: &Progress| if stop.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    let solved = in_memory(&tables, &request, watch);
    let (ending, results) = Ending::of(solved, started.elapsed().as_secs_f64());
    Ok(Solved { point, tables, request, maker, results, ending })
}
