//! A method's line to whoever started it: progress out, cancel and time limit in.
//!
//! A job ends in three steps. At a cancel or at its time limit it *should* stop: searches end with their best.
//! A little later it *must* stop: work that the result needs is dropped too. Last, it is no longer waited for.

use crate::error::{Error, Result};
use crate::ids::RunId;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

const UNTIL_IT_MUST_STOP: Duration = Duration::from_millis(700);
const UNTIL_IT_IS_LEFT: Duration = Duration::from_millis(1500);

/// What all the handles of one job share.
struct End {
    deadline: Option<Instant>,
    cancelled: OnceLock<Instant>,
    gave_up: AtomicBool,
}

#[derive(Clone)]
pub struct Control {
    pub seed: u64,
    pub threads: usize,
    /// Of this handle's phase.
    deadline: Option<Instant>,
    end: Arc<End>,
    cut_short: Arc<AtomicBool>,
    /// One slot that each report overwrites, so a fast method cannot flood a screen.
    progress: Arc<Mutex<Progress>>,
    /// The part of the whole job's progress that this handle reports on.
    part: (f64, f64),
}

impl Control {
    pub fn new(seed: u64, threads: usize, time_limit: Option<Duration>) -> Self {
        Self::until(seed, threads, time_limit.map(|limit| Instant::now() + limit))
    }

    pub fn until(seed: u64, threads: usize, deadline: Option<Instant>) -> Self {
        Self {
            seed,
            threads,
            deadline,
            end: Arc::new(End { deadline, cancelled: OnceLock::new(), gave_up: AtomicBool::new(false) }),
            cut_short: Arc::default(),
            progress: Arc::default(),
            part: (0.0, 1.0),
        }
    }

    /// A handle for a phase that goes from one fraction of this handle's work to another.
    /// It gets that share of the time that is left.
    pub fn phase(&self, from: f64, to: f64) -> Self {
        self.with_share_of_time((to - from) / (1.0 - from).max(1e-9)).part(from, to)
    }

    /// The same, but with all the time that is left.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let at = |fraction: f64| self.part.0 + fraction * (self.part.1 - self.part.0);
        Self { part: (at(from), at(to)), ..self.clone() }
    }

    pub fn with_share_of_time(&self, share: f64) -> Self {
        let deadline = self.time_left().map(|left| Instant::now() + left.mul_f64(share.clamp(0.0, 1.0)));
        Self { deadline, ..self.clone() }
    }

    /// A handle for a first try, whose running out of time does not yet mark the run as stopped.
    pub fn on_trial(&self) -> Self {
        Self { cut_short: Arc::default(), ..self.clone() }
    }

    /// A handle for one of several jobs side by side. Its progress goes nowhere.
    pub fn quiet(&self) -> Self {
        Self { threads: 1, progress: Arc::default(), ..self.clone() }
    }

    /// A handle with all the threads, whose progress goes nowhere.
    pub fn unheard(&self) -> Self {
        Self { progress: Arc::default(), ..self.clone() }
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn cancel(&self) {
        self.end.cancelled.get_or_init(Instant::now);
    }

    pub fn is_cancelled(&self) -> bool {
        self.end.cancelled.get().is_some()
    }

    /// Ask only while work remains: a yes marks the run as stopped early.
    pub fn should_stop(&self) -> bool {
        let stop = self.is_cancelled() || self.time_left() == Some(Duration::ZERO);
        if stop {
            self.cut_short.store(true, Ordering::Relaxed);
        }
        stop
    }

    /// When the whole job is or was to stop.
    fn due(&self) -> Option<Instant> {
        self.end.cancelled.get().copied().into_iter().chain(self.end.deadline).min()
    }

    pub fn time_until_it_must_stop(&self) -> Option<Duration> {
        self.due().map(|due| (due + UNTIL_IT_MUST_STOP).saturating_duration_since(Instant::now()))
    }

    /// A yes marks the run as stopped early.
    pub fn must_stop(&self) -> bool {
        self.time_until_it_must_stop() == Some(Duration::ZERO) && self.should_stop()
    }

    /// For work that has no best result to keep. The error ends the run as stopped, not as failed.
    pub fn go_on(&self) -> Result<()> {
        if self.must_stop() {
            self.end.gave_up.store(true, Ordering::Relaxed);
            return Err(Error::internal(self.without_result()));
        }
        Ok(())
    }

    pub fn gave_up(&self) -> bool {
        self.end.gave_up.load(Ordering::Relaxed)
    }

    pub fn is_overdue(&self) -> bool {
        self.due().is_some_and(|due| due.elapsed() > UNTIL_IT_IS_LEFT)
    }

    /// The reason of a run that was stopped too early.
    pub fn without_result(&self) -> String {
        let why = if self.is_cancelled() { "it was cancelled" } else { "the time limit came" };
        format!("{why} before there was a result")
    }

    pub fn was_cut_short(&self) -> bool {
        self.cut_short.load(Ordering::Relaxed)
    }

    /// The status and reason of a run that has a result.
    pub fn ending(&self, finished: &str) -> (Status, String) {
        match (self.was_cut_short(), self.is_cancelled()) {
            (false, _) => (Status::Finished, finished.into()),
            (true, true) => (Status::Stopped, "cancelled; the best result so far is kept".into()),
            (true, false) => (Status::Stopped, "the time limit cut the search short; the best result is kept".into()),
        }
    }

    pub fn report(&self, fraction: f64, message: impl Into<String>) {
        let fraction = self.part.0 + fraction.clamp(0.0, 1.0) * (self.part.1 - self.part.0);
        let mut slot = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        *slot = Progress { fraction: fraction.max(slot.fraction), message: message.into(), run: None };
    }

    pub fn progress(&self) -> Progress {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// Where a run stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Its process is still at work.
    Running,
    /// It ended by itself, with an answer.
    Finished,
    /// No timetable was found for the trains that must run. Its reason says whether that is proven.
    Infeasible,
    /// By a time limit or a cancel, with the best result kept.
    Stopped,
    /// An error ended it.
    Failed,
    /// Its process died.
    Interrupted,
}

impl Status {
    pub(crate) const ALL: [Self; 6] =
        [Self::Running, Self::Finished, Self::Infeasible, Self::Stopped, Self::Failed, Self::Interrupted];

    /// As in JSON, such as `finished`.
    pub fn word(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Finished => "finished",
            Self::Infeasible => "infeasible",
            Self::Stopped => "stopped",
            Self::Failed => "failed",
            Self::Interrupted => "interrupted",
        }
    }
}

/// How far a method has come.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// From 0 to 1. It never falls.
    pub fraction: f64,
    /// What it is doing.
    pub message: String,
    /// In a project: its run, once the input is known to be sound.
    pub run: Option<RunId>,
}
