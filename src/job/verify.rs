//! Checks stored runs again, from their stored input.

use super::{control_for, solve};
use crate::check;
use crate::error::Result;
use crate::model::input::Input;
use crate::model::options::Common;
use crate::model::results::facts::FactToCheck;
use crate::model::results::{Layout, Record};
use crate::model::run::{Run, RunId, Status};
use crate::store::{Chain, Project};
use crate::words::count;

#[derive(Default)]
pub struct Verdict {
    pub runs: usize,
    pub problems: Vec<String>,
    /// What could not be checked, and why.
    pub notes: Vec<String>,
    pub chain: Chain,
}

impl Verdict {
    pub fn about_the_chain(&self) -> Vec<String> {
        let Some(head) = &self.chain.head else {
            return vec!["This file has no chain yet. It gets one when it is first opened for writing.".into()];
        };
        let migrated = self.chain.sealed_from.iter().map(|time| {
            format!("The seal holds from {time}, when the file was migrated. Edits before then are sealed as they were found.")
        });
        migrated.chain([format!("Chain head, after {}: {head}", count(self.chain.links, "link"))]).collect()
    }

    /// Whoever can write the file can also rebuild its chain, but not so that it still holds a head from before.
    pub fn check_head(&mut self, project: &Project, head: &str) -> Result<()> {
        match project.find_link(head)? {
            Some((link, time)) => self.notes.push(format!("that head is link {link}, of {time}")),
            None => self
                .problems
                .push(format!("the chain does not hold the head {head}, so its history was rewritten or cut short")),
        }
        Ok(())
    }

    pub fn headline(&self) -> String {
        match self.problems.len() {
            0 => format!("Verified {}: no problems", count(self.runs, "run")),
            problems => format!("Verified {}: {}", count(self.runs, "run"), count(problems, "problem")),
        }
    }
}

/// Verifies one run, or with none the whole project. `rerun` also solves again and compares.
pub fn verify(project: &Project, only: Option<RunId>, rerun: bool) -> Result<Verdict> {
    let mut verdict = Verdict { chain: project.chain()?, ..Verdict::default() };
    let runs = match only {
        Some(run) => vec![project.run_info(run)?],
        None => {
            verdict.problems = project.audit_history()?;
            project.runs()?
        }
    };
    for info in runs {
        let mut faults = project.audit_run(info.id)?;
        let run = match project.run(info.id) {
            Ok(run) => run,
            Err(error) => {
                verdict.problems.push(format!("run {}: {error}", info.id));
                continue;
            }
        };
        let checked = crate::panics::caught(|| check::results(&Input::new(&run.tables)?, &info.request, &run.results));
        faults.extend(checked.and_then(|checked| checked).unwrap_or_else(|error| vec![error.to_string()]));
        match (rerun, info.status) {
            (false, _) => {}
            (true, Status::Finished | Status::Infeasible) => {
                faults.extend(solve_again(&run).unwrap_or_else(|error| vec![error.to_string()]))
            }
            (true, status) => verdict.notes.push(format!(
                "run {} is {}, so solving again could not give the same result",
                info.id,
                status.word()
            )),
        }
        verdict.problems.extend(faults.into_iter().map(|fault| format!("run {}: {fault}", info.id)));
        verdict.runs += 1;
    }
    Ok(verdict)
}

fn solve_again(run: &Run) -> Result<Vec<String>> {
    let info = &run.info;
    let time_limit = info.request.parse::<Common>()?.time_limit.filter(|_| info.status == Status::Infeasible);
    let control = control_for(&Common { time_limit, threads: Some(info.threads), seed: info.seed, note: None });
    let again = solve::in_memory(&run.tables, &info.request, &control)?;
    let version = if info.version == env!("CARGO_PKG_VERSION") {
        String::new()
    } else {
        format!(" (it ran on version {})", info.version)
    };
    let mut faults = Vec::new();
    // A time limit may have ended the search for facts to check, and left the run itself whole.
    let is_settled =
        |layout: &&Layout| layout.table != FactToCheck::LAYOUT.table || info.request.get("time-limit").is_none();
    for layout in crate::model::results::layouts().filter(is_settled) {
        let rows = |results: &crate::model::results::Results| {
            results
                .tables()
                .find(|table| table.layout.table == layout.table)
                .map(|table| table.cells.clone())
                .unwrap_or_default()
        };
        let (stored, fresh) = (rows(&run.results), rows(&again.results));
        if stored != fresh {
            let same = stored.iter().zip(&fresh).take_while(|(a, b)| a == b).count();
            faults.push(format!(
                "solving again gives another {} from row {}{version}",
                layout.table,
                same / layout.columns.len() + 1
            ));
        }
    }
    Ok(faults)
}
