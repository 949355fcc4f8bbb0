//! What the solver does not offer: shadow prices, the rows to blame, and a search that ends by count and not by clock.

use super::{Program, Sense, Series, Solution, Var, Verdict};
use crate::control::Control;
use crate::error::Result;

impl Program {
    /// [`Series::prices`], for a solver that gives none.
    pub(super) fn prices_from_the_dual(&self, control: &Control) -> Result<Option<Vec<f64>>> {
        let mut dual = Self::default();
        let mut terms = vec![Vec::new(); self.columns.len()];
        for row in &self.rows {
            let price =
                dual.real(-row.limit, if row.sense == Sense::AtMost { 0.0 } else { f64::NEG_INFINITY }, f64::INFINITY);
            for &(var, factor) in &row.terms {
                terms[var].push((price, factor));
            }
        }
        for (column, mut terms) in self.columns.iter().zip(terms) {
            if column.high.is_finite() {
                terms.push((dual.real(-column.high, 0.0, f64::INFINITY), 1.0));
            }
            terms.push((dual.real(column.low, 0.0, f64::INFINITY), -1.0));
            dual.exactly(terms, column.gain);
        }
        let mut prices = match dual.solve_within(control)? {
            Verdict::OutOfTime => return Ok(None),
            verdict => verdict.solution().map(|best| best.values).unwrap_or_default(),
        };
        prices.resize(self.rows.len(), 0.0);
        Ok(Some(prices))
    }

    /// The least excess over some rows' limits that makes the program feasible, the largest first.
    pub fn excesses(&self, rows: impl Iterator<Item = usize>, control: &Control) -> Result<Vec<(usize, f64)>> {
        let mut elastic = self.clone();
        for column in &mut elastic.columns {
            column.gain = 0.0;
            column.integer = false;
        }
        let mut stretch = |row: usize| {
            let excess = elastic.real(-1.0, 0.0, f64::INFINITY);
            elastic.rows[row].terms.push((excess, -1.0));
            (row, excess)
        };
        let rows: Vec<(usize, Var)> = rows.map(&mut stretch).collect();
        let best = elastic.solve_within(control)?.solution();
        let mut excesses: Vec<_> = best
            .iter()
            .flat_map(|best| rows.iter().map(|&(row, var)| (row, best.values[var])))
            .filter(|own| own.1 > 1e-6)
            .collect();
        excesses.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(excesses)
    }

    /// The program with its integer columns fixed at these values.
    pub fn fixed_at(&self, value: impl Fn(Var) -> f64) -> Self {
        let mut fixed = self.clone();
        for (at, column) in fixed.columns.iter_mut().enumerate().filter(|(_, column)| column.integer) {
            let value = value(at.into()).clamp(column.low, column.high);
            column.low = value;
            column.high = value;
            column.integer = false;
        }
        fixed
    }

    /// Branch and bound over binary columns. `round` guesses a binary from a relaxed solution.
    /// Returns the best solution, and whether the search was complete.
    pub fn branch(
        &self,
        mut relaxations: Series,
        round: impl Fn(&[f64], Var) -> f64,
        control: &Control,
    ) -> Result<(Option<Solution>, bool)> {
        const WORK: usize = 3_000_000;
        let size = self.rows.iter().map(|row| row.terms.len() + 10).sum::<usize>();
        let mut best = None::<Solution>;
        let mut guesses = relaxations.clone();
        let mut open = vec![(f64::INFINITY, Vec::<(Var, f64)>::new())];
        let mut nodes = (WORK / size.max(1)).max(4);

        while let Some((bound, choices)) = open.pop() {
            let beaten = |best: &Option<Solution>, bound: f64| {
                best.as_ref().is_some_and(|best| bound <= best.objective + 1e-7 * (1.0 + best.objective))
            };
            if beaten(&best, bound) {
                continue;
            }
            if nodes == 0 || (best.is_some() && control.should_stop()) {
                return Ok((best, false));
            }
            nodes -= 1;
            let mut node = self.clone();
            for &(var, value) in &choices {
                node.columns[var].low = value;
                node.columns[var].high = value;
            }
            let mut relaxed = node.clone();
            for column in &mut relaxed.columns {
                column.integer = false;
            }
            let relaxed = match relaxations.solve(&relaxed, control)? {
                Verdict::OutOfTime => return Ok((best, false)),
                Verdict::Solved(relaxed) if !beaten(&best, relaxed.objective) => relaxed,
                _ => continue,
            };
            let guess = match guesses.solve(&node.fixed_at(|var| round(&relaxed.values, var)), control)? {
                Verdict::OutOfTime => return Ok((best, false)),
                verdict => verdict.solution(),
            };
            best = guess.filter(|guess| !beaten(&best, guess.objective)).or(best);
            let doubt = |&var: &Var| (relaxed.values[var] - round(&relaxed.values, var)).abs();
            let free = (0..node.columns.len())
                .map(Var::from)
                .filter(|&var| node.columns[var].integer && node.columns[var].low < node.columns[var].high);
            if let Some(var) = free.max_by(|a, b| doubt(a).total_cmp(&doubt(b))) {
                let first = round(&relaxed.values, var);
                open.extend(
                    [1.0 - first, first].map(|value| (relaxed.objective, [&choices[..], &[(var, value)]].concat())),
                );
            }
        }
        Ok((best, true))
    }
}
