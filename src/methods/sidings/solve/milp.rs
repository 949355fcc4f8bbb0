//! The reference: the same problem as a mixed-integer program.

use super::branch::{Found, cost};
use super::conflicts;
use super::periodic::{Before, Periodic, WEIGHT_PARTS};
use crate::control::Control;
use crate::error::Result;
use crate::solvers::lp::{Program, Var, Verdict};

/// Each exclusion has a whole number of periods. Other rules get their rows once a solution breaks them.
pub fn solve(problem: &Periodic, control: &Control) -> Result<Found> {
    let mut program = Program::default();
    let mut latest = vec![0; problem.variables];
    for (_, before) in problem.always.iter().filter(|(rule, before)| rule.is_none() && before.0.0 > before.1.0) {
        latest[before.0.0] = latest[before.1.0] + before.1.1;
    }
    for &latest in &latest {
        program.real(0.0, 0.0, latest as f64);
    }
    for &(before, after, weight) in &problem.waits {
        program.columns[before].gain += weight as f64 / WEIGHT_PARTS;
        program.columns[after].gain -= weight as f64 / WEIGHT_PARTS;
    }
    let require = |program: &mut Program, Before(first, second): Before, more: Option<(Var, i64)>, spare: i64| {
        let terms = [(first.0.into(), 1.0), (second.0.into(), -1.0)]
            .into_iter()
            .chain(more.map(|(var, factor)| (var, factor as f64)));
        program.at_most(terms, (second.1 - first.1 + spare) as f64);
    };
    let worst = |Before(first, second): Before| latest[first.0] + first.1 - second.1;
    for &(_, before) in &problem.always {
        require(&mut program, before, None, 0);
    }
    for own in problem.exclusions.iter().filter(|own| !own.is_one_train) {
        let after = Before(own.first[1], own.second[0]);
        let before = Before(own.second[1], own.first[0].plus(own.modulus));
        let least = -worst(Before(after.1, after.0)).div_euclid(own.modulus) - 1;
        let most = worst(after).div_euclid(own.modulus) + 1;
        let periods = program.integer(0.0, least as f64, most as f64);
        require(&mut program, after, Some((periods, -own.modulus)), 0);
        require(&mut program, before, Some((periods, own.modulus)), 0);
    }
    loop {
        let solution = match program.clone().search(control)? {
            Verdict::Solved(solution) => solution,
            Verdict::Infeasible => return Ok(Found { best: None, open_bound: None }),
            _ => return Ok(Found { best: None, open_bound: Some(0) }),
        };
        // Rounding all times the same way keeps every whole difference constraint.
        let times: Vec<i64> =
            solution.values[..problem.variables].iter().map(|time| (time + 1e-4).floor() as i64).collect();
        let Some(choices) = conflicts::next(problem, &times, conflicts::Turn::Worst, &|_| true) else {
            return Ok(Found {
                best: Some((cost(problem, &times), times)),
                open_bound: (!solution.optimal).then_some(0),
            });
        };
        let chosen: Vec<Var> = choices.iter().map(|_| program.integer(0.0, 0.0, 1.0)).collect();
        for (choice, &var) in choices.into_iter().zip(&chosen) {
            require(&mut program, choice, Some((var, worst(choice))), worst(choice));
        }
        program.at_most(chosen.into_iter().map(|var| (var, -1.0)), -1.0);
    }
}
