//! Hands a program to microlp, and stops waiting for it when the job has to end.

use super::{Column, Program, Sense, Solution, Verdict};
use crate::control::Control;
use crate::error::{Error, Result};
use microlp::{ComparisonOp, OptimizationDirection, ResumeOptions, SolveOptions, SolveOutcome, Variable};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// A linear program with no more coefficients than this is solved in a moment.
const SMALL: usize = 5000;
/// An integer search looks for a cancel after so many nodes. A count, unlike a time, keeps its result the same.
const NODES_AT_ONCE: u64 = 32;
/// How long an integer search gets to hand over its best answer.
const HANDOVER: Duration = Duration::from_millis(500);

impl Program {
    /// For a program that is known to be small.
    pub fn solve(&self) -> Result<Verdict> {
        self.solve_in_parts(|part| part.solve_whole(None, || false))
    }

    /// For a program that the result needs. It is given up only when the job must stop.
    pub fn solve_within(&self, control: &Control) -> Result<Verdict> {
        self.solve_in_parts(|part| {
            let size: usize = part.rows.iter().map(|row| row.terms.len()).sum();
            let time_left = control.time_until_it_must_stop();
            match size {
                _ if control.must_stop() => Ok(Verdict::OutOfTime),
                ..=SMALL => part.solve_whole(None, || false),
                _ => on_another_thread(move || part.solve_whole(time_left, || false), || control.must_stop()),
            }
        })
    }

    /// For an integer program that may take long. It ends with its best answer when the job should stop.
    pub fn search(self, control: &Control) -> Result<Verdict> {
        if control.should_stop() {
            return Ok(Verdict::OutOfTime);
        }
        let own = control.clone();
        let mut asked_to_stop = None;
        let gives_up = || control.should_stop() && asked_to_stop.get_or_insert_with(Instant::now).elapsed() > HANDOVER;
        on_another_thread(move || self.solve_whole(own.time_left(), || own.should_stop()), gives_up)
    }

    fn solve_in_parts(&self, solve: impl Fn(Self) -> Result<Verdict>) -> Result<Verdict> {
        if self.has_broken_empty_row() {
            return Ok(Verdict::Infeasible);
        }
        let mut whole = Solution { values: vec![0.0; self.columns.len()], objective: 0.0, optimal: true };
        let mut unbounded = false;
        for part in self.parts() {
            match solve(part.program)? {
                Verdict::Solved(solution) => {
                    for (&var, value) in part.columns.iter().zip(solution.values) {
                        whole.values[var] = value;
                    }
                    whole.objective += solution.objective;
                    whole.optimal &= solution.optimal;
                }
                Verdict::Unbounded => unbounded = true,
                none => return Ok(none),
            }
        }
        Ok(if unbounded { Verdict::Unbounded } else { Verdict::Solved(whole) })
    }

    fn has_broken_empty_row(&self) -> bool {
        let mut empty = self.rows.iter().filter(|row| row.terms.is_empty());
        empty.any(|row| row.limit < -1e-9 || (row.sense == Sense::Exactly && row.limit > 1e-9))
    }

    pub(super) fn solve_whole(&self, time_limit: Option<Duration>, should_stop: impl Fn() -> bool) -> Result<Verdict> {
        let has_no_value = |column: &Column| column.integer && column.low.ceil() > column.high.floor();
        if self.has_broken_empty_row() || self.columns.iter().any(has_no_value) {
            return Ok(Verdict::Infeasible);
        }
        let (problem, variables) = self.for_microlp();
        match run(&problem, time_limit, should_stop) {
            Ok(outcome) => Ok(self.verdict(&outcome, &variables)),
            Err(microlp::Error::Infeasible) => Ok(Verdict::Infeasible),
            Err(microlp::Error::Unbounded) => Ok(Verdict::Unbounded),
            Err(error) => Err(Error::internal(format!("the LP solver failed: {error}"))),
        }
    }

    fn for_microlp(&self) -> (microlp::Problem, Vec<Variable>) {
        let mut problem = microlp::Problem::new(OptimizationDirection::Maximize);
        let mut variables = Vec::new();
        for column in &self.columns {
            variables.push(match column.integer {
                true => problem.add_integer_var(column.gain, (column.low.ceil() as i32, column.high.floor() as i32)),
                false => problem.add_var(column.gain, (column.low, column.high)),
            });
        }
        for row in self.rows.iter().filter(|row| !row.terms.is_empty()) {
            let sense = if row.sense == Sense::AtMost { ComparisonOp::Le } else { ComparisonOp::Eq };
            problem.add_constraint(row.terms.iter().map(|&(var, factor)| (variables[var], factor)), sense, row.limit);
        }
        (problem, variables)
    }

    fn verdict(&self, outcome: &SolveOutcome, variables: &[Variable]) -> Verdict {
        let Some(solution) = outcome.solution() else { return Verdict::OutOfTime };
        let mut values = Vec::new();
        for (column, &variable) in self.columns.iter().zip(variables) {
            let value = solution.var_value_raw(variable);
            values.push(if column.integer { value.round() } else { value });
        }
        let objective = self.columns.iter().zip(&values).map(|(column, value)| column.gain * value).sum();
        Verdict::Solved(Solution { values, objective, optimal: outcome.is_optimal() })
    }
}

fn run(
    problem: &microlp::Problem,
    time_limit: Option<Duration>,
    should_stop: impl Fn() -> bool,
) -> Result<SolveOutcome, microlp::Error> {
    let started = Instant::now();
    let time_left = || time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
    let mut options = SolveOptions::default();
    options.time_limit = time_limit;
    options.node_limit = Some(NODES_AT_ONCE);
    let mut outcome = problem.solve_with(options)?;
    while !outcome.is_optimal() && !should_stop() && time_left() != Some(Duration::ZERO) {
        let mut options = ResumeOptions::default();
        options.time_limit = time_left();
        options.node_limit = Some(NODES_AT_ONCE);
        outcome = outcome.resume_with(options)?;
    }
    Ok(outcome)
}

/// The simplex method cannot be interrupted, so giving up leaves its thread to finish unheard.
fn on_another_thread(
    solve: impl FnOnce() -> Result<Verdict> + Send + 'static,
    mut gives_up: impl FnMut() -> bool,
) -> Result<Verdict> {
    let (sender, receiver) = channel();
    std::thread::Builder::new()
        .spawn(move || sender.send(solve()))
        .map_err(|error| Error::system(format!("cannot start the LP solver: {error}")))?;
    loop {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Ok(verdict) => return verdict,
            Err(RecvTimeoutError::Disconnected) => return Err(Error::internal("the LP solver failed")),
            Err(RecvTimeoutError::Timeout) if gives_up() => return Ok(Verdict::OutOfTime),
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
}
