//! The thread that talks to the project file, so that a slow disk never holds up the screen.

use super::app::{App, Message};
use crate::error::Result;
use crate::job::present;
use crate::model::run::Status;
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
                reply.map(|reply| messages.send(Message::Reply(reply)));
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
