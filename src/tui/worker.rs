//! The thread that talks to the project file, so that a slow disk never holds up the screen.

use super::app::{App, Message};
use crate::error::Result;
use crate::job::present;
use crate::model::run::{Seal, Status};
use crate::store::Project;
use crate::views::history::Listing;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;

pub type Reply = Box<dyn FnOnce(&mut App) + Send>;
type Task = Box<dyn FnOnce(&Project) -> Reply + Send>;

pub struct Worker {
    tasks: Sender<Task>,
    thread: JoinHandle<()>,
}

/// Reading every run takes long in a large project, so it is done a little at a time, between tasks.
fn examine_some(project: &Project, listing: &Listing) -> Option<Listing> {
    listing.runs.iter().find(|(run, _)| run.seal == Seal::Unexamined && run.status != Status::Running)?;
    let started = std::time::Instant::now();
    let mut examined = listing.clone();
    while present::examine_next(project, &mut examined).unwrap_or(false) && started.elapsed() < super::TICK {}
    (examined != *listing).then_some(examined)
}

impl Worker {
    /// After each task, and whenever another process has written, it sends the project's listing if that changed.
    pub fn start(project: Project, mut listing: Arc<Listing>, messages: Sender<Message>) -> Self {
        let (tasks, inbox) = channel::<Task>();
        let thread = std::thread::spawn(move || {
            let mut revision = None;
            loop {
                let reply = match inbox.recv_timeout(super::TICK) {
                    Ok(task) => Some(task(&project)),
                    Err(RecvTimeoutError::Timeout) => None,
                    Err(RecvTimeoutError::Disconnected) => return,
                };
                // A run may die without a write, so running ones are always looked at again.
                let watching = listing.runs.iter().any(|(run, _)| run.status == Status::Running);
                let latest = project.revision().ok();
                if (std::mem::replace(&mut revision, latest) != latest || watching || reply.is_some())
                    && let Some(fresh) = present::listing(&project, &listing).ok().filter(|fresh| *fresh != *listing)
                {
                    listing = Arc::new(fresh);
                    messages.send(Message::Listing(listing.clone())).ok();
                }
                if let Some(reply) = reply {
                    messages.send(Message::Reply(reply)).ok();
                } else if let Some(examined) = examine_some(&project, &listing) {
                    listing = Arc::new(examined);
                    messages.send(Message::Listing(listing.clone())).ok();
                }
            }
        });
        Self { tasks, thread }
    }

    /// Does `work` on the worker's thread, and then gives its result to `then` on the screen's.
    pub fn ask<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Project) -> Result<T> + Send + 'static,
        then: impl FnOnce(&mut App, Result<T>) + Send + 'static,
    ) {
        let task = move |project: &Project| -> Reply {
            let result = crate::panics::caught(|| work(project)).and_then(|result| result);
            Box::new(move |app| then(app, result))
        };
        self.tasks.send(Box::new(task)).ok();
    }

    /// Waits for the tasks in hand, so that no edit is lost.
    pub fn finish(self) {
        drop(self.tasks);
        self.thread.join().ok();
    }
}
