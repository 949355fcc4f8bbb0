//! The thread that talks to the project file, so that a slow disk never holds up the screen.

use crate::project::views::history::Listing;
use crate::{Project, Result};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// How often the file is looked at, progress is shown, and a lost terminal noticed.
pub const TICK: Duration = Duration::from_millis(200);

/// It returns the sending of its answer, which waits until the listing has been sent.
type Task = Box<dyn FnOnce(&Project) -> Box<dyn FnOnce()> + Send>;

pub struct Worker {
    tasks: Sender<Task>,
    thread: JoinHandle<()>,
}

/// Reading every run takes long in a large project, so it is done a little at a time, between tasks.
fn examine_some(project: &Project, listing: &Listing) -> Option<Listing> {
    listing.next_to_examine()?;
    let started = Instant::now();
    let mut examined = listing.clone();
    while project.examine_next(&mut examined).unwrap_or(false) && started.elapsed() < TICK {}
    (examined != *listing).then_some(examined)
}

impl Worker {
    /// After each task, and whenever another process has written, it gives `changed` the project's listing if that is new.
    pub fn start(project: Project, mut listing: Arc<Listing>, changed: impl Fn(Arc<Listing>) + Send + 'static) -> Self {
        let (tasks, inbox) = channel::<Task>();
        let thread = std::thread::spawn(move || {
            let mut revision = None;
            loop {
                let answer = match inbox.recv_timeout(TICK) {
                    Ok(task) => Some(task(&project)),
                    Err(RecvTimeoutError::Timeout) => None,
                    Err(RecvTimeoutError::Disconnected) => return,
                };
                let latest = project.revision().ok();
                let was_written = std::mem::replace(&mut revision, latest) != latest || answer.is_some();
                // A run may die without a write, so running ones are always looked at again.
                if (was_written || listing.running().next().is_some())
                    && let Some(fresh) = project.listing(&listing).ok().filter(|fresh| *fresh != *listing)
                {
                    listing = Arc::new(fresh);
                    changed(listing.clone());
                }
                if let Some(send) = answer {
                    send();
                } else if let Some(examined) = examine_some(&project, &listing) {
                    listing = Arc::new(examined);
                    changed(listing.clone());
                }
            }
        });
        Self { tasks, thread }
    }

    /// Both run on the worker's thread.
    pub fn ask<T: 'static>(
        &self,
        work: impl FnOnce(&Project) -> Result<T> + Send + 'static,
        send: impl FnOnce(Result<T>) + Send + 'static,
    ) {
        let task = move |project: &Project| -> Box<dyn FnOnce()> {
            let result = crate::panics::caught(|| work(project)).and_then(|result| result);
            Box::new(move || send(result))
        };
        self.tasks.send(Box::new(task)).ok();
    }

    /// Waits for the tasks in hand, so that no edit is lost.
    pub fn finish(self) {
        drop(self.tasks);
        self.thread.join().ok();
    }
}
