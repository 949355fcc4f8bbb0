//! The jobs that run inside this workbench.

use super::app::Message;
use crate::engines::control::Control;
use crate::error::Result;
use crate::job::Job;
use crate::model::options::Engine;
use crate::model::run::{Progress, RunId};
use crate::store::{Access, Project};
use std::path::Path;
use std::sync::mpsc::Sender;
use std::thread::JoinHandle;

pub struct Running {
    pub engine: Engine,
    pub progress: Progress,
    control: Control,
    thread: JoinHandle<()>,
}

#[derive(Default)]
pub struct Jobs(pub Vec<Running>);

impl Jobs {
    pub fn start(&mut self, file: &Path, engine: Engine, job: Job, messages: Sender<Message>) {
        let (file, control, scenario) =
            (file.to_owned(), job.control.clone(), format!("scenario {}", job.scenario.name));
        let thread = std::thread::spawn(move || {
            let run = || -> Result<RunId> { job.run(&Project::open(&file, Access::Write)?, |_| {}) };
            let ended = crate::panics::caught(run).and_then(|run| run).map_err(|mut error| {
                error
                    .problems
                    .iter_mut()
                    .for_each(|problem| problem.message = format!("{} ({scenario})", problem.message));
                error
            });
            messages.send(Message::Ended(ended)).ok();
        });
        self.0.push(Running { engine, progress: Progress::default(), control, thread });
    }

    /// Returns whether there is anything new to show.
    pub fn poll(&mut self) -> bool {
        let before = self.0.len();
        self.0.retain(|job| !job.thread.is_finished());
        let news = |job: &mut Running| std::mem::replace(&mut job.progress, job.control.progress()) != job.progress;
        let ended = before != self.0.len();
        self.0.iter_mut().map(news).filter(|&new| new).count() > 0 || ended
    }

    /// Cancels the jobs of one engine, or all of them if it has none.
    pub fn cancel(&self, engine: Option<Engine>) {
        let own = engine.filter(|&engine| self.0.iter().any(|job| job.engine == engine));
        self.0.iter().filter(|job| own.is_none_or(|engine| job.engine == engine)).for_each(|job| job.control.cancel());
    }

    /// Stops every job, and waits until its best result is stored.
    pub fn finish(self) {
        self.cancel(None);
        self.0.into_iter().for_each(|job| _ = job.thread.join());
    }
}
