//! A sweep as tasks for other computers. Each task reads one shared file and writes one of its own, so none touches the project.

use super::plan::Plan;
use crate::control::Progress;
use crate::error::{Error, Result, cause};
use crate::files;
use crate::ids::SweepId;
use crate::methods::request::Request;
use crate::project::handle::Project;
use crate::project::store::file::{Access, Store};
use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

/// Slurm's usual limit on a job array. A larger sweep gives each task several points.
const MOST_TASKS: u32 = 1000;
const INPUT: &str = "input.railcap";

pub fn task_of(point: u32) -> u32 {
    (point - 1) % MOST_TASKS + 1
}

pub fn task_file(folder: &Path, task: u32) -> PathBuf {
    folder.join(format!("task-{task}.railcap"))
}

/// What is still to be done of a sweep.
pub struct Tasks {
    pub folder: PathBuf,
    /// Those that have a point with no run in the project.
    pub missing: Vec<u32>,
    /// For each point.
    pub threads: u32,
}

impl Project {
    /// Beside the project. Its name ends with the start of the sweep's key, so that no other sweep ever finds it.
    pub(crate) fn tasks(&self, id: SweepId) -> Result<Tasks> {
        let sweep = self.store.sweep(id)?;
        let done = self.store.runs_of_sweep(id)?;
        let missing: BTreeSet<u32> =
            (1..=Plan::of(&sweep)?.points()).filter(|point| !done.contains_key(point)).map(task_of).collect();
        let mut folder =
            std::path::absolute(self.path()).map_err(|error| Error::file(self.path(), error))?.into_os_string();
        folder.push(format!(".{id}-{}", sweep.key.chars().filter(char::is_ascii_hexdigit).take(8).collect::<String>()));
        let threads = Request::from_text(sweep.method, &sweep.options)?.run.threads.unwrap_or(1);
        Ok(Tasks { folder: folder.into(), missing: missing.into_iter().collect(), threads })
    }

    /// Makes the tasks' folder, with the input that they share.
    pub(crate) fn prepare_tasks(&self, id: SweepId) -> Result<Tasks> {
        let tasks = self.tasks(id)?;
        let sweep = self.store.sweep(id)?;
        let tables = self.store.tables_of_sweep(&sweep)?;
        std::fs::create_dir_all(&tasks.folder).map_err(|error| Error::file(&tasks.folder, cause(&error)))?;
        let input = tasks.folder.join(INPUT);
        if Store::is_vacant(&input) {
            Store::create(&input, |store| {
                let name = &sweep.scenario.name;
                store.add_scenario(name, "", &tables, &format!("the input of sweep {id}"))?;
                store
                    .put_sweep(
                        &store.scenario(name)?,
                        &tables,
                        &Request::from_text(sweep.method, &sweep.options)?,
                        &sweep.varied,
                    )
                    .map(drop)
            })?;
        }
        Ok(tasks)
    }

    /// Its file gets its name only when all its points are in it. Until then, another try goes on where this one stopped.
    pub(crate) fn run_task(folder: &Path, task: u32, watch: impl FnMut(&Progress) -> ControlFlow<()>) -> Result<bool> {
        let finished = task_file(folder, task);
        if finished.exists() {
            return Ok(true);
        }
        let unfinished = finished.with_extension("part");
        let failed = |error: std::io::Error| Error::file(&unfinished, cause(&error));
        if Store::is_vacant(&unfinished) {
            let draft = files::draft_beside(&unfinished, &unfinished).map_err(failed)?;
            std::fs::copy(Self::open(folder.join(INPUT), Access::ReadOnly)?.path(), draft.path()).map_err(failed)?;
            draft.persist(&unfinished).map_err(|refused| failed(refused.error))?;
        }
        let is_whole =
            Self::open(&unfinished, Access::Write)?.run_points(SweepId(1), 1, |point| task_of(point) == task, watch)?;
        if is_whole {
            std::fs::rename(&unfinished, &finished).map_err(failed)?;
        }
        Ok(is_whole)
    }
}
