//! An engine's line to whoever started it: progress out, cancel and time limit in.

use crate::model::run::{Progress, Status};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

#[derive(Clone)]
pub struct Control {
    pub seed: u64,
    pub threads: usize,
    deadline: Option<Instant>,
    cancelled: Arc<AtomicBool>,
    cut_short: Arc<AtomicBool>,
    /// One slot that each report overwrites, so a fast engine cannot flood a screen.
    progress: Arc<Mutex<Progress>>,
    /// The part of the whole job's progress that this handle reports on.
    part: (f64, f64),
}

impl Control {
    pub fn new(seed: u64, threads: usize, time_limit: Option<Duration>) -> Self {
        Self {
            seed,
            threads,
            deadline: time_limit.map(|limit| Instant::now() + limit),
            cancelled: Arc::default(),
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
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Ask only while work remains: a yes marks the run as stopped early.
    pub fn should_stop(&self) -> bool {
        let stop = self.is_cancelled() || self.time_left() == Some(Duration::ZERO);
        if stop {
            self.cut_short.store(true, Ordering::Relaxed);
        }
        stop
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
        *slot = Progress { fraction: fraction.max(slot.fraction), message: message.into() };
    }

    pub fn progress(&self) -> Progress {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
