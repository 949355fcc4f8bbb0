//! Linear and integer programs: built here, solved, or written to a file.

mod extras;
mod presolve;
mod series;
mod simplex;
mod solver;
mod write;

pub use self::series::Series;
use crate::ids::id_type;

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
}
