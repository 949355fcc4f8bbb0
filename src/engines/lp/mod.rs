//! Linear and integer programs: built here, solved through good_lp, or written to a file.

mod extras;
mod presolve;
mod write;

use super::control::Control;
use crate::error::{Error, Result};
use crate::model::ids::id_type;
use good_lp::{
    Expression, ProblemVariables, ResolutionError, Solution as _, SolutionStatus, SolverModel, WithTimeLimit,
};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

id_type!(Var);

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub gain: f64,
    pub low: f64,
    pub high: f64,
    pub integer: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sense {
    AtMost,
    Exactly,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Vec<(Var, f64)>,
    pub sense: Sense,
    pub limit: f64,
}

/// A program that maximises its columns' gains.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug)]
pub struct Solution {
    pub values: Vec<f64>,
    pub objective: f64,
    /// False if time ran out before the proof.
    pub optimal: bool,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Solved(Solution),
    Infeasible,
    Unbounded,
    OutOfTime,
}

impl Verdict {
    pub fn solution(self) -> Option<Solution> {
        if let Self::Solved(solution) = self { Some(solution) } else { None }
    }
}

impl Program {
    pub fn real(&mut self, gain: f64, low: f64, high: f64) -> Var {
        self.columns.push(Column { gain, low, high, integer: false });
        Var::from(self.columns.len() - 1)
    }

    pub fn integer(&mut self, gain: f64, low: f64, high: f64) -> Var {
        let var = self.real(gain, low, high);
        self.columns[var].integer = true;
        var
    }

    fn add(&mut self, terms: impl IntoIterator<Item = (Var, f64)>, sense: Sense, limit: f64) -> usize {
        let mut all: Vec<(Var, f64)> = terms.into_iter().collect();
        all.sort_by_key(|&(var, _)| var);
        let merged =
            all.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|term| term.1).sum::<f64>()));
        self.rows.push(Row { terms: merged.filter(|term| term.1.abs() > 1e-12).collect(), sense, limit });
        self.rows.len() - 1
    }

    pub fn at_most(&mut self, terms: impl IntoIterator<Item = (Var, f64)>, limit: f64) -> usize {
        self.add(terms, Sense::AtMost, limit)
    }

    pub fn exactly(&mut self, terms: impl IntoIterator<Item = (Var, f64)>, value: f64) -> usize {
        self.add(terms, Sense::Exactly, value)
    }

    pub fn solve(&self) -> Result<Verdict> {
        if self.has_broken_empty_row() {
            return Ok(Verdict::Infeasible);
        }
        let (mut whole, mut unbounded) =
            (Solution { values: vec![0.0; self.columns.len()], objective: 0.0, optimal: true }, false);
        for part in self.parts() {
            match part.program.solve_for(None)? {
                Verdict::Solved(solution) => {
                    part.columns.iter().zip(solution.values).for_each(|(&var, value)| whole.values[var] = value);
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
        let broken = |row: &Row| row.limit < -1e-9 || (row.sense == Sense::Exactly && row.limit > 1e-9);
        self.rows.iter().any(|row| row.terms.is_empty() && broken(row))
    }

    /// Solves a program that may take long. The solver cannot be interrupted, so a cancel leaves its thread behind.
    pub fn solve_under(self, control: &Control) -> Result<Verdict> {
        let (sender, receiver) = channel();
        let time_left = control.time_left();
        std::thread::spawn(move || sender.send(self.solve_for(time_left)));
        let mut patience = 20;
        loop {
            match receiver.recv_timeout(Duration::from_millis(50)) {
                Ok(verdict) => {
                    if matches!(verdict, Ok(Verdict::OutOfTime | Verdict::Solved(Solution { optimal: false, .. }))) {
                        control.with_share_of_time(0.0).should_stop();
                    }
                    return verdict;
                }
                Err(RecvTimeoutError::Disconnected) => return Err(Error::new("the LP solver failed")),
                // At the time limit the solver gets a moment to hand over its best answer.
                Err(_) if control.should_stop() && patience > 0 && !control.is_cancelled() => patience -= 1,
                Err(_) if control.should_stop() => return Ok(Verdict::OutOfTime),
                Err(_) => {}
            }
        }
    }

    fn solve_for(&self, time_limit: Option<Duration>) -> Result<Verdict> {
        if self.has_broken_empty_row() {
            return Ok(Verdict::Infeasible);
        }
        let mut variables = ProblemVariables::new();
        let define = |column: &Column| {
            let variable = good_lp::variable().min(column.low).max(column.high);
            variables.add(if column.integer { variable.integer() } else { variable })
        };
        let vars: Vec<good_lp::Variable> = self.columns.iter().map(define).collect();
        let objective: Expression = self.columns.iter().zip(&vars).map(|(column, &var)| column.gain * var).sum();
        let mut model = variables.maximise(objective).using(good_lp::microlp);
        if let Some(limit) = time_limit {
            model = model.with_time_limit(limit.as_secs_f64());
        }
        for row in self.rows.iter().filter(|row| !row.terms.is_empty()) {
            let sum: Expression = row.terms.iter().map(|&(var, factor)| factor * vars[var]).sum();
            model.add_constraint(if row.sense == Sense::AtMost { sum.leq(row.limit) } else { sum.eq(row.limit) });
        }
        match model.solve() {
            Ok(solution) => {
                let exact = |(column, &var): (&Column, _)| match solution.value(var) {
                    value if column.integer => value.round(),
                    value => value,
                };
                let values: Vec<f64> = self.columns.iter().zip(&vars).map(exact).collect();
                let objective = self.columns.iter().zip(&values).map(|(column, value)| column.gain * value).sum();
                let optimal = matches!(solution.status(), SolutionStatus::Optimal);
                Ok(Verdict::Solved(Solution { values, objective, optimal }))
            }
            Err(ResolutionError::Infeasible) => Ok(Verdict::Infeasible),
            Err(ResolutionError::Unbounded) => Ok(Verdict::Unbounded),
            Err(ResolutionError::Other(_)) if time_limit.is_some() => Ok(Verdict::OutOfTime),
            Err(error) => Err(Error::new(format!("the LP solver failed: {error}"))),
        }
    }
}
