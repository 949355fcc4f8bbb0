//! The exact model's rows for rules with two sides: no cell has one train on one side and another on the other.

use super::milp::Cells;
use super::problem::{Problem, RouteModel, RowId, Span, Steps};
use crate::solvers::lp::{Program, Var};
use std::collections::BTreeSet;

/// Each such cell gets a column that says which side has it.
pub fn keep_apart(program: &mut Program, problem: &Problem, cells: &Cells, own_meetings: &Cells) {
    for (&(row, time), first) in cells {
        let opposite = problem.rows[row].opposite.filter(|&opposite| row < opposite);
        let Some(second) = opposite.and_then(|opposite| cells.get(&(opposite, time))) else { continue };
        let first_has_it = program.integer(0.0, 0.0, 1.0);
        match own_meetings.get(&(row, time)) {
            None => {
                for &(var, _) in first {
                    program.at_most([(var, 1.0), (first_has_it, -program.columns[var].high)], 0.0);
                }
                for &(var, _) in second {
                    let most = program.columns[var].high;
                    program.at_most([(var, 1.0), (first_has_it, most)], most);
                }
            }
            // A train that takes both sides is taken off both, and leaves the cell to neither.
            Some(both) => {
                let most = first.iter().chain(second).map(|&(var, _)| program.columns[var].high).sum::<f64>();
                let with = |side: &[(Var, f64)], each_of_both: f64, choice: f64| {
                    let both = both.iter().map(|&(var, _)| (var, each_of_both));
                    side.iter().copied().chain(both).chain([(first_has_it, choice)]).collect::<Vec<_>>()
                };
                program.at_most(with(first, -1.0, -most), 0.0);
                program.at_most(with(second, most - 1.0, most), most);
            }
        }
    }
}

/// The cells that a train with this dwell takes on both sides at one stage, counted from its arrival.
pub fn own_meetings(problem: &Problem, route_model: &RouteModel, at: usize, dwell: Steps) -> Vec<(RowId, Steps)> {
    let stage = &route_model.stages[at];
    if stage.on_both_sides.is_empty() {
        return Vec::new();
    }
    let way_in = at.checked_sub(1).map(|before| route_model.stages[before].leg(0, 0));
    let arriving = way_in.into_iter().flat_map(|leg| leg.spans.iter().map(|span| span.from(-leg.run)));
    let leaving = stage.leg(0, 0).spans.iter().map(|span| span.from(dwell));
    let spans = arriving.chain(stage.dwell_spans(0, dwell)).chain(leaving);
    let cells = |span: Span| (span.start..span.start + span.len).map(move |time| (span.row, time));
    let taken: BTreeSet<_> = spans.filter(|span| stage.on_both_sides.contains(&span.row)).flat_map(cells).collect();
    let on_both =
        |&(row, time): &(RowId, Steps)| problem.rows[row].opposite.is_some_and(|other| taken.contains(&(other, time)));
    taken.iter().copied().filter(on_both).collect()
}
