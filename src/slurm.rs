//! Submitting a sweep to Slurm as a job array. Slurm does all the scheduling.

use crate::error::cause;
use crate::project::sweep::tasks::{Tasks, task_file};
use crate::words::shell_word;
use crate::{Error, Project, Result, SweepId, files};
use std::path::PathBuf;
use std::process::Command;

/// The hidden command that is one task.
pub const TASK_COMMAND: &str = "sweep-task";

pub struct Submitted {
    /// None if no task was left to run.
    pub job: Option<String>,
    pub tasks: Vec<u32>,
    pub folder: PathBuf,
}

/// As Slurm writes them: `1-3,7`.
pub fn ranges(numbers: &[u32]) -> String {
    let range = |run: &[u32]| if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

/// Submits the tasks that have neither their runs in the project nor a file. `options` go to `sbatch` as they are.
pub fn submit(project: &Project, sweep: SweepId, options: &[String]) -> Result<Submitted> {
    let Tasks { folder, missing: mut tasks, threads } = project.prepare_tasks(sweep)?;
    tasks.retain(|&task| !task_file(&folder, task).exists());
    if tasks.is_empty() {
        return Ok(Submitted { job: None, tasks, folder });
    }
    let program = std::env::current_exe()
        .map_err(|error| Error::system(format!("cannot find railcap's own file: {}", cause(&error))))?;
    let program = program.to_str().ok_or_else(|| Error::file(&program, "this name cannot be written in a script"))?;
    let script = format!("#!/bin/sh\nexec {} {TASK_COMMAND} . \"$SLURM_ARRAY_TASK_ID\"\n", shell_word(program));
    files::replace(&folder.join("job.sh"), script.as_bytes())?;
    // Slurm reads a per cent sign anywhere in a log's path as a pattern, unless it is doubled.
    let logs = format!("--output={}/task-%a.log", folder.to_string_lossy().replace('%', "%%"));
    // A task starts in the folder that it was submitted from, so the script has no path of the user's.
    let output = Command::new("sbatch")
        .current_dir(&folder)
        .args(["--parsable", &logs, &format!("--job-name=railcap-{sweep}"), &format!("--cpus-per-task={threads}")])
        .args(options)
        .args([&format!("--array={}", ranges(&tasks)), "job.sh"])
        .output();
    let help = "without --slurm, the same sweep runs on this computer";
    let output =
        output.map_err(|error| Error::system(format!("cannot start Slurm's sbatch: {}", cause(&error))).help(help))?;
    if !output.status.success() {
        return Err(Error::system(format!(
            "Slurm refused the job: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        ))
        .help(help));
    }
    let job = String::from_utf8_lossy(&output.stdout).trim().split(';').next().map(String::from);
    Ok(Submitted { job, tasks, folder })
}
