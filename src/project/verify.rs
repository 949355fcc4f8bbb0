//! Checks stored runs again, from their stored input.

use super::handle::Project;
use super::run::Run;
use super::store::audit::Chain;
use crate::control::Status;
use crate::error::{Error, Result};
use crate::ids::RunId;
use crate::methods::common::fact_to_check::FactToCheck;
use crate::methods::request::RunOptions;
use crate::methods::result_tables;
use crate::railway::Railway;
use crate::tables::results::Record;
use crate::words::{count, excerpt};

/// What to verify.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// One run, in place of the whole project.
    pub run: Option<RunId>,
    /// Also solve again, and compare.
    pub rerun: bool,
    /// A head from an earlier verdict, or its start, which the chain must still hold.
    pub head: Option<String>,
}

/// What verifying found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verdict {
    /// How many runs were checked.
    pub runs: usize,
    /// Everything that is wrong. If there is none, all is as it was stored, and keeps the rules.
    pub problems: Vec<String>,
    /// What could not be checked, and why.
    pub notes: Vec<String>,
    /// The project's history, as far as it is sealed.
    pub chain: Chain,
}

impl Verdict {
    /// The verdict in a line.
    pub fn headline(&self) -> String {
        match self.problems.len() {
            0 => format!("Verified {}: no problems", count(self.runs, "run")),
            problems => format!("Verified {}: {}", count(self.runs, "run"), count(problems, "problem")),
        }
    }
}

impl Project {
    /// Checks stored inputs, edits and results again, and names any row that was altered.
    pub fn verify(&self, options: &VerifyOptions) -> Result<Verdict> {
        let mut verdict = Verdict { chain: self.store.chain()?, ..Verdict::default() };
        let runs = match options.run {
            Some(run) => vec![self.store.run_info(run)?],
            None => {
                verdict.problems = self.store.audit_history()?;
                self.store.runs()?
            }
        };
        for info in runs {
            self.verify_run(info.id, options.rerun, &mut verdict)?;
        }
        if let Some(head) = &options.head {
            self.find_head(head, &mut verdict)?;
        }
        Ok(verdict)
    }

    fn verify_run(&self, id: RunId, rerun: bool, verdict: &mut Verdict) -> Result<()> {
        let mut faults = self.store.audit_run(id)?;
        let run = match self.load_run(id) {
            Ok(run) => run,
            Err(error) => {
                verdict.problems.push(format!("run {id}: {error}"));
                return Ok(());
            }
        };
        let as_fault = |error: Error| vec![error.to_string()];
        let check = || run.info.as_it_ran()?.method.check(&Railway::new(&run.tables)?, &run.results);
        faults.extend(crate::panics::caught(check).and_then(|checked| checked).unwrap_or_else(as_fault));
        match run.info.status {
            _ if !rerun => {}
            Status::Finished | Status::Infeasible => faults.extend(solve_again(&run).unwrap_or_else(as_fault)),
            status => verdict
                .notes
                .push(format!("run {id} is {}, so solving again could not give the same result", status.word())),
        }
        verdict.problems.extend(faults.into_iter().map(|fault| format!("run {id}: {fault}")));
        verdict.runs += 1;
        Ok(())
    }

    /// Whoever can write the file can also rebuild its chain, but not so that it still holds a head from before.
    fn find_head(&self, head: &str, verdict: &mut Verdict) -> Result<()> {
        // A short start would match some link by chance.
        if !(16..=64).contains(&head.len()) || !head.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return Err(Error::usage(format!("{} is no head", excerpt(head)))
                .help("give the head, or at least its first 16 characters"));
        }
        match self.store.find_link(&head.to_lowercase())? {
            Some((link, time)) => verdict.notes.push(format!("that head is link {link}, of {time}")),
            None => verdict
                .problems
                .push(format!("the chain does not hold the head {head}, so its history was rewritten or cut short")),
        }
        Ok(())
    }
}

fn solve_again(run: &Run) -> Result<Vec<String>> {
    let info = &run.info;
    let request = info.as_it_ran()?;
    let had_limit = request.run.time_limit.is_some();
    let time_limit = request.run.time_limit.filter(|_| info.status == Status::Infeasible);
    let options = RunOptions { time_limit, threads: Some(info.threads), seed: info.seed, note: None };
    let again = crate::methods::run::solve(&run.tables, &request.with(options)?)?;
    let version = if info.version == env!("CARGO_PKG_VERSION") {
        String::new()
    } else {
        format!(" (it ran on version {})", info.version)
    };
    let mut faults = Vec::new();
    // A time limit may have ended the search for facts to check, and left the run itself whole.
    for layout in result_tables().filter(|layout| layout.table != FactToCheck::LAYOUT.table || !had_limit) {
        let stored = run.results.cells_in(layout);
        let fresh = again.results.cells_in(layout);
        if stored != fresh {
            let same = stored.iter().zip(fresh).take_while(|(a, b)| a == b).count();
            let row = same / layout.columns.len() + 1;
            faults.push(format!("solving again gives another {} from row {row}{version}", layout.table));
        }
    }
    Ok(faults)
}
