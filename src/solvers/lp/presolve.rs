//! Makes a program smaller before it is solved. The solver's time grows much faster than a program's size.

use super::{Program, Row, Sense, Var};
use crate::ids::with_ids;
use petgraph::unionfind::UnionFind;
use std::collections::BTreeMap;

/// Columns that share no row with any others, as a program of their own.
#[derive(Default)]
pub struct Part {
    pub program: Program,
    /// Where each of its columns is in the whole.
    pub columns: Vec<Var>,
}

impl Program {
    /// The program in independent parts, without the rows that others imply. Empty rows are left out too.
    pub fn parts(&self) -> Vec<Part> {
        let rows = self.needed_rows();
        let mut joined = UnionFind::<u32>::new(self.columns.len());
        for row in &rows {
            for pair in row.terms.windows(2) {
                joined.union(pair[0].0.0, pair[1].0.0);
            }
        }
        let mut parts = BTreeMap::<u32, Part>::new();
        let mut places = Vec::new();
        for (var, &column) in with_ids::<Var, _>(&self.columns) {
            let part = parts.entry(joined.find_mut(var.0)).or_default();
            places.push(Var::from(part.columns.len()));
            part.columns.push(var);
            part.program.columns.push(column);
        }
        for row in rows {
            let terms = row.terms.iter().map(|&(var, factor)| (places[var], factor)).collect();
            parts.entry(joined.find_mut(row.terms[0].0.0)).or_default().program.rows.push(Row { terms, ..*row });
        }
        parts.into_values().collect()
    }

    fn needed_rows(&self) -> Vec<&Row> {
        let shares_out = |row: &Row| {
            let takes = |&(var, factor): &(Var, f64)| factor > 0.0 && self.columns[var].low >= 0.0;
            row.sense == Sense::AtMost && row.limit > 0.0 && row.terms.iter().all(takes)
        };
        let sharing = || self.rows.iter().enumerate().filter(|(_, row)| shares_out(row));
        let mut rows_of = vec![Vec::new(); self.columns.len()];
        for (at, row) in sharing() {
            for &(var, _) in &row.terms {
                rows_of[var].push(at);
            }
        }
        let mut needed: Vec<bool> = self.rows.iter().map(|row| !row.terms.is_empty()).collect();
        for (at, row) in sharing() {
            let rivals = row.terms.iter().map(|&(var, _)| &rows_of[var]).min_by_key(|rows| rows.len());
            let implies = |&other: &usize| other != at && needed[other] && self.rows[other].is_tighter_than(row);
            needed[at] &= !rivals.is_some_and(|rivals| rivals.iter().any(implies));
        }
        self.rows.iter().zip(needed).filter(|(_, needed)| *needed).map(|(row, _)| row).collect()
    }
}

impl Row {
    /// Whether each column takes at least as large a share of this row's limit as of the other's.
    fn is_tighter_than(&self, other: &Self) -> bool {
        let mut own = self.terms.iter();
        other.terms.iter().all(|&(var, factor)| {
            let same = own.find(|term| term.0 >= var).filter(|term| term.0 == var);
            same.is_some_and(|term| term.1 * other.limit >= factor * self.limit)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solving_in_parts_gives_the_optimum_of_the_whole() {
        let mut split = 0;
        let mut shortened = 0;
        for seed in 0..300 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut program = Program::default();
            let vars: Vec<Var> =
                (0..6).map(|_| program.real(rng.i32(-1..4).into(), rng.i32(-1..9).min(0).into(), 9.0)).collect();
            for _ in 0..6 {
                let first = rng.usize(..5);
                let terms: Vec<_> =
                    vars[first..=first + rng.usize(..2)].iter().map(|&var| (var, rng.i32(-1..6).into())).collect();
                program.at_most(terms, rng.i32(-2..20).into());
            }
            let [whole, in_parts] =
                [program.solve_whole(None, || false), program.solve()].map(|verdict| verdict.unwrap().solution());
            let optimum =
                |best: Option<super::super::Solution>| best.map(|best| (best.objective * 1e5 + 0.123).round());
            assert_eq!(optimum(in_parts), optimum(whole), "seed {seed}");
            split += u32::from(program.parts().len() > 1);
            shortened += u32::from(program.needed_rows().len() < 5);
        }
        assert!(split > 100 && shortened > 30, "{split} split, {shortened} shortened");
    }
}
