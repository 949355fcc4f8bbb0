//! Solves programs that differ little from one to the next.

use super::simplex::{self, Corner, Ending};
use super::{Program, Solution, Verdict};
use crate::control::Control;
use crate::error::Result;

/// With more columns than this, microlp's sparse method on the program's parts is the better one.
const MOST_COLUMNS: usize = 1500;

/// Remembers where the last program ended, and starts the next from there. Columns and rows must keep their order.
#[derive(Clone, Default)]
pub struct Series {
    is_afresh: bool,
    corner: Corner,
    /// Of the last program, if they came with its solution.
    prices: Option<Vec<f64>>,
}

impl Series {
    /// One that leaves every program to microlp, which may end at another of several equal optima.
    pub fn afresh() -> Self {
        Self { is_afresh: true, ..Self::default() }
    }

    /// As [`Program::solve_within`].
    pub fn solve(&mut self, program: &Program, control: &Control) -> Result<Verdict> {
        self.prices = None;
        let is_plain = program.columns.iter().all(|own| !own.integer && own.low.is_finite() && own.low <= own.high);
        if self.is_afresh || !is_plain || !(1..=MOST_COLUMNS).contains(&program.columns.len()) || control.must_stop() {
            return program.solve_within(control);
        }
        match simplex::solve(program, &self.corner, || control.must_stop()) {
            Ending::Optimum { values, prices, corner } => {
                self.corner = *corner;
                self.prices = Some(prices);
                let objective = program.columns.iter().zip(&values).map(|(column, value)| column.gain * value).sum();
                Ok(Verdict::Solved(Solution { values, objective, optimal: true }))
            }
            Ending::Infeasible => Ok(Verdict::Infeasible),
            Ending::Undecided => {
                self.corner.forget_its_moves();
                program.solve_within(control)
            }
        }
    }

    /// What one more unit of each row's limit is worth. Every column must be real. None if the job had to stop first.
    pub fn prices(mut self, program: &Program, control: &Control) -> Result<Option<Vec<f64>>> {
        self.solve(program, control)?;
        match self.prices {
            Some(prices) => Ok(Some(prices)),
            None => program.prices_from_the_dual(control),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Var;
    use super::*;

    fn drawn(shape: u64, numbers: u64) -> Program {
        let [mut shape, mut numbers] = [shape, numbers].map(fastrand::Rng::with_seed);
        let mut program = Program::default();
        let mut column = |_| {
            let high = if shape.bool() { f64::INFINITY } else { numbers.i32(1..9).into() };
            program.real(numbers.i32(-1..4).into(), numbers.i32(-2..2).into(), high)
        };
        let vars: Vec<Var> = (0..8).map(&mut column).collect();
        program.at_most(vars.iter().map(|&var| (var, 1.0)), 50.0);
        for row in 0..10 {
            let terms: Vec<_> = (0..3).map(|_| (vars[shape.usize(..8)], numbers.i32(-2..6).into())).collect();
            let limit = numbers.i32(-1..25).into();
            _ = if row == 0 { program.exactly(terms, limit) } else { program.at_most(terms, limit) };
        }
        program
    }

    #[test]
    fn from_any_corner_it_agrees_with_microlp_and_needs_no_help() {
        let [mut solved, mut infeasible] = [0, 0];
        for shape in 0..100 {
            let mut start = Corner::default();
            for numbers in 0..6 {
                // Every second one differs from the last only in a bound.
                let mut program = drawn(shape, shape * 6 + numbers / 2);
                if numbers % 2 == 1 {
                    program.columns[numbers as usize].high = 1.0;
                }
                match (simplex::solve(&program, &start, || false), program.solve().unwrap()) {
                    (Ending::Optimum { values, corner, .. }, Verdict::Solved(best)) => {
                        let own: f64 = program.columns.iter().zip(&values).map(|(own, value)| own.gain * value).sum();
                        assert!((own - best.objective).abs() < 1e-6, "{shape} {numbers}: {own}, {best:?}");
                        start = *corner;
                        solved += 1;
                    }
                    (Ending::Infeasible, Verdict::Infeasible) => infeasible += 1,
                    (_, verdict) => panic!("{shape} {numbers}: microlp gives {verdict:?}"),
                }
            }
        }
        assert!(solved > 200 && infeasible > 30, "{solved} solved, {infeasible} infeasible");
    }
}
