//! The runs that this workbench has under way, each on a thread and a connection of its own.

use crate::{Access, Error, MethodKind, Progress, Project, Result};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

/// What a job's thread and the screen both see.
#[derive(Default)]
struct Shared {
    progress: Mutex<Progress>,
    cancelled: AtomicBool,
}

pub struct Job {
    pub method: MethodKind,
    /// As last shown.
    pub progress: Progress,
    shared: Arc<Shared>,
    thread: JoinHandle<()>,
}

impl Job {
    /// Returns once the work has first reported. It has then read its scenario, so that the next edit cannot come before it.
    pub fn start<T>(
        file: PathBuf,
        method: MethodKind,
        scenario: String,
        work: impl FnOnce(&Project, &mut dyn FnMut(&Progress) -> ControlFlow<()>) -> Result<T> + Send + 'static,
        ended: impl FnOnce(Result<T>) + Send + 'static,
    ) -> Self {
        let shared = Arc::new(Shared::default());
        let own = shared.clone();
        let (reading, has_read) = channel::<()>();
        let thread = std::thread::spawn(move || {
            let mut reading = Some(reading);
            let mut watch = move |progress: &Progress| {
                reading.take();
                own.progress.lock().unwrap_or_else(PoisonError::into_inner).clone_from(progress);
                if own.cancelled.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let run = move || work(&Project::open(&file, Access::Write)?, &mut watch);
            let mut result = crate::panics::caught(run).and_then(|run| run);
            for problem in result.as_mut().err().into_iter().flat_map(Error::problems_mut) {
                problem.message += &format!(" (scenario {scenario})");
            }
            ended(result);
        });
        has_read.recv().ok();
        Self { method, progress: Progress::default(), shared, thread }
    }
}

#[derive(Default)]
pub struct Jobs(pub Vec<Job>);

impl Jobs {
    /// Returns whether there is anything new to show.
    pub fn poll(&mut self) -> bool {
        let before = self.0.len();
        self.0.retain(|job| !job.thread.is_finished());
        let mut changed = before != self.0.len();
        for job in &mut self.0 {
            let latest = job.shared.progress.lock().unwrap_or_else(PoisonError::into_inner).clone();
            changed |= latest != job.progress;
            job.progress = latest;
        }
        changed
    }

    pub fn has(&self, method: MethodKind) -> bool {
        self.0.iter().any(|job| job.method == method)
    }

    /// Cancels the jobs of one method, or all of them if it has none.
    pub fn cancel(&self, method: Option<MethodKind>) {
        let only = method.filter(|&method| self.has(method));
        for job in self.0.iter().filter(|job| only.is_none_or(|method| job.method == method)) {
            job.shared.cancelled.store(true, Ordering::Relaxed);
        }
    }

    /// Stops every job, and waits until its best result is stored.
    pub fn finish(self) {
        self.cancel(None);
        for job in self.0 {
            job.thread.join().ok();
        }
    }
}
