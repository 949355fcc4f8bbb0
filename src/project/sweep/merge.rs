//! Bringing the runs in tasks' files into their project.

use super::plan::Plan;
use super::tasks::task_file;
use crate::error::{Error, Result, cause};
use crate::ids::SweepId;
use crate::project::handle::Project;
use crate::project::run::{Run, RunInfo};
use crate::project::store::file::Access;
use crate::project::store::runs::{Ending, Maker, NewRun};
use crate::project::verify::VerifyOptions;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// What a merge did.
#[derive(Debug, Default)]
pub struct Merged {
    pub runs: usize,
    /// Runs whose point had one already.
    pub known: usize,
    /// Each file that was left out, and why.
    pub refused: Vec<String>,
    /// The sweeps that it looked at, each with the tasks that are still missing.
    pub missing: BTreeMap<SweepId, Vec<u32>>,
}

/// The finished tasks in a folder, in their order.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder).map_err(|error| Error::file(folder, cause(&error)))?;
    let task = |name: &str| name.strip_prefix("task-")?.strip_suffix(".railcap")?.parse::<u32>().ok();
    let tasks: BTreeSet<u32> = entries.flatten().filter_map(|entry| task(entry.file_name().to_str()?)).collect();
    Ok(tasks.into_iter().map(|task| task_file(folder, task)).collect())
}

impl Project {
    /// `sources` are tasks' files or their folders. With none, it looks in the folders of all the project's sweeps.
    pub(crate) fn merge(&self, sources: &[PathBuf]) -> Result<Merged> {
        self.store.require_writable()?;
        let mut merged = Merged::default();
        let mut files = Vec::new();
        for source in sources {
            match source.is_dir() {
                true => files.extend(files_in(source)?),
                false if source.exists() => files.push(source.clone()),
                false => return Err(Error::not_found(format!("there is no file or folder {}", source.display()))),
            }
        }
        for sweep in self.store.sweeps()? {
            let folder = self.tasks(sweep.id)?.folder;
            let is_named = |source: &PathBuf| {
                source.canonicalize().is_ok_and(|source| folder.canonicalize().is_ok_and(|own| own == source))
            };
            if sources.is_empty() && folder.is_dir() {
                files.extend(files_in(&folder)?);
            } else if !sources.iter().any(is_named) {
                continue;
            }
            merged.missing.insert(sweep.id, Vec::new());
        }
        if sources.is_empty() && merged.missing.is_empty() {
            return Err(Error::not_found("no sweep of this project has a folder of tasks")
                .help("name the files, or start one with `railcap sweep --slurm`"));
        }
        for file in files {
            if let Err(error) = self.merge_file(&file, &mut merged) {
                merged.refused.push(format!("{}: {error}", file.display()));
            }
        }
        for (&sweep, missing) in &mut merged.missing {
            *missing = self.tasks(sweep)?.missing;
        }
        Ok(merged)
    }

    /// All of a file's runs, or none. Its seals and its chain are checked first, and its results pass the checker again.
    fn merge_file(&self, file: &Path, merged: &mut Merged) -> Result<()> {
        let task = Self::open(file, Access::ReadOnly)?;
        let [theirs] = &task.store.sweeps()?[..] else {
            return Err(Error::input("it is not the file of a sweep's task"));
        };
        let sweep = self.store.sweeps()?.into_iter().find(|own| own.key == theirs.key);
        let sweep = sweep.ok_or_else(|| Error::input("it is of a sweep that this project does not have"))?;
        merged.missing.entry(sweep.id).or_default();
        let known = self.store.runs_of_sweep(sweep.id)?;
        let mut runs = task.store.runs_of_sweep(theirs.id)?;
        let all = runs.len();
        runs.retain(|point, _| !known.contains_key(point));
        if !runs.is_empty()
            && let Some(problem) = task.verify(&VerifyOptions::default())?.problems.first()
        {
            return Err(Error::input(format!("it does not verify: {problem}")));
        }
        let plan = Plan::of(&sweep)?;
        let added = self.store.write(|| {
            let mut added = 0;
            for (point, id) in runs {
                let Run { info, tables, results, notes, .. } = task.load_run(id)?;
                let wrong = || Error::input(format!("its run {id} is not what the sweep asks for at point {point}"));
                if !(1..=plan.points()).contains(&point) {
                    return Err(wrong());
                }
                let (due, request) = plan.point(&self.store.tables_of_sweep(&sweep)?, point)?;
                if due.hash() != tables.hash() || request.written() != info.options || info.method != sweep.method {
                    return Err(wrong());
                }
                let RunInfo {
                    user,
                    host,
                    started,
                    version,
                    status,
                    reason,
                    elapsed_s,
                    engine_s,
                    seed,
                    threads,
                    passed_checker,
                    ..
                } = info;
                let maker = Maker { user, host, started, version, origin: task.store.link_of(id)? };
                let run = NewRun {
                    scenario: &sweep.scenario,
                    request: &request,
                    tables: &tables,
                    seed,
                    threads,
                    maker,
                    point: Some((sweep.id, point)),
                };
                let ending = Ending { status, reason, checked: passed_checker, notes, elapsed_s, engine_s };
                added += usize::from(self.store.put_point(&run, &results, &ending)?);
            }
            Ok(added)
        })?;
        merged.runs += added;
        merged.known += all - added;
        Ok(())
    }
}
