//! The estimate: a fixed point between the flows and the share of trains that are delayed at each node.

use super::rows::{Found, Model, Resource};
use crate::control::Control;
use crate::error::Result;
use crate::ids::with_ids;

use crate::methods::flow::options::FlowOptions;
use crate::methods::flow::results::Iteration;
use crate::railway::ids::LinkId;
use crate::solvers::lp::{Solution, Verdict};

const MOST_ITERATIONS: u32 = 300;

pub struct Estimate<'a> {
    /// Its solution is the last average. `proven` says whether it converged.
    pub found: Found<'a>,
    /// By link.
    pub delayed: Vec<f64>,
    /// Each iteration, with its averaged flows.
    pub history: Vec<(Iteration, Vec<f64>)>,
}

pub fn solve<'a>(upper: &Model<'a>, options: &FlowOptions, control: &Control) -> Result<Estimate<'a>> {
    let case = upper.case;
    let users = &upper.users;
    let nodes = upper.meeting_places();
    let delays = |parts: &[f64]| {
        let mut delayed = vec![0.0; parts.len()];
        for (link, links) in nodes.iter().flat_map(|(_, links)| links.iter().map(move |&link| (link, links))) {
            let others: f64 = links.iter().filter(|&&other| other != link).map(|&other| parts[other]).sum();
            delayed[link] = (parts[link] * others / (1.0 - others).max(1e-12)).clamp(0.0, 1.0);
        }
        delayed
    };
    let terms = |link: LinkId, delayed: f64| {
        users[link].iter().map(move |&(var, arc)| (var, arc.dwell * (1.0 - delayed) + arc.wait * delayed))
    };
    let parts_of = |values: &[f64], delayed: &[f64]| -> Vec<f64> {
        with_ids(delayed)
            .map(|(link, &delayed)| {
                terms(link, delayed).map(|(var, time)| time * values[var]).sum::<f64>() / case.minutes
            })
            .collect()
    };
    // Where the delays swing, a program is most like the last but one.
    let mut series = [upper.solver.clone(), upper.solver.clone()];
    let mut solve_at = |delayed: &[f64]| {
        let mut model = upper.clone();
        for (node, links) in &nodes {
            model.limit(Resource::Node(*node), links.iter().flat_map(|&link| terms(link, delayed[link])));
        }
        series.swap(0, 1);
        series[0].solve(&model.program, control).map(|verdict| match verdict {
            Verdict::OutOfTime => None,
            verdict => Some((model, verdict.solution())),
        })
    };
    let mut fewest = upper.program.clone();
    for column in &mut fewest.columns {
        column.gain = -column.gain;
    }
    let least = upper
        .solver
        .clone()
        .solve(&fewest, control)?
        .solution()
        .map_or(vec![0.0; fewest.columns.len()], |least| least.values);
    let mut parts = vec![options.initial_p; users.len()];
    let mut average = vec![0.0; least.len()];
    let mut history = Vec::new();
    let mut delayed = delays(&parts);
    let streams = case.streams.len();
    let Some((mut model, mut next)) = solve_at(&delayed)? else {
        return Ok(Estimate { found: Found { model: upper.clone(), solution: None, proven: false }, delayed, history });
    };
    for count in 1.. {
        // Early averages overshoot, and their delays may leave no room for the minimums. Then those are all that runs.
        let solved = next.as_ref().map_or(&least, |next| &next.values);
        let averaged =
            average.iter().zip(solved).map(|(old, new)| old + (new - old) / f64::from(count)).collect::<Vec<_>>();
        let new_parts = parts_of(&averaged, &delayed);
        let change =
            relative_change(&average[..streams], &averaged[..streams]).max(relative_change(&parts, &new_parts));
        let solved = solved[..streams].iter().sum();
        let total = averaged[..streams].iter().sum::<f64>();
        let new_delayed = delays(&new_parts);
        let Some(solved_again) = solve_at(&new_delayed)? else { break };
        (model, next) = solved_again;
        average = averaged;
        parts = new_parts;
        delayed = new_delayed;
        // At a true fixed point the parts reproduce themselves, the flows fit the nodes, and no more would.
        let again = parts_of(&average, &delayed);
        let drift = parts.iter().zip(&again).map(|(before, after)| (before - after).abs());
        let overload = nodes.iter().map(|(_, links)| links.iter().map(|&link| again[link]).sum::<f64>() - 1.0);
        let gap = next.as_ref().map(|next| (next.objective - total).abs() / total.max(1e-9));
        let residual = drift.chain(overload).chain(gap).fold(0.0, f64::max);
        history.push((
            Iteration { iteration: count, solved, averaged: total, change, residual },
            average[..streams].to_vec(),
        ));
        control.report(f64::from(count) / f64::from(MOST_ITERATIONS), format!("estimate, iteration {count}"));
        if (change < options.tolerance && count > 1) || count == MOST_ITERATIONS || control.should_stop() {
            break;
        }
    }
    let converged = history.last().is_some_and(|(last, _)| last.change < options.tolerance);
    let solution = next.filter(|_| !history.is_empty()).map(|_| Solution {
        objective: average[..streams].iter().sum(),
        values: average,
        optimal: converged,
    });
    Ok(Estimate { found: Found { model, solution, proven: converged }, delayed, history })
}

fn relative_change(before: &[f64], after: &[f64]) -> f64 {
    let squares = before
        .iter()
        .zip(after)
        .fold((0.0, 0.0), |sums, (old, new)| (sums.0 + (new - old).powi(2), sums.1 + new * new));
    (squares.0 / f64::max(squares.1, 1e-18)).sqrt()
}
