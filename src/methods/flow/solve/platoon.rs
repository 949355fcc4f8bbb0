//! The platoon model: on each path the types leave one after the other, the fastest first.

use super::rows::{Found, Model};
use crate::control::Control;
use crate::error::Result;
use crate::methods::flow::case::Stream;
use crate::solvers::lp::Var;
use rustc_hash::FxHashMap;

/// Also returns each stream's start, in minutes.
pub fn solve<'a>(mut model: Model<'a>, control: &Control) -> Result<(Found<'a>, Vec<f64>)> {
    let case = model.case;
    let program = &mut model.program;
    let whole = |stream: &Stream| stream.arcs.iter().map(|arc| arc.run).sum::<f64>();
    let longest = |stream: &Stream| stream.arcs.iter().map(|arc| arc.run).fold(0.0, f64::max);
    let mut starts = Vec::new();
    let mut runs = Vec::new();
    for (at, stream) in case.streams.iter().enumerate() {
        let most = ((case.minutes - whole(stream)) / longest(stream).max(1e-3)).max(0.0);
        let forced = case.corridors[case.paths[stream.path].corridor].min_trains > 0.0 && program.columns[at].low > 0.0;
        let start = program.real(0.0, 0.0, case.minutes);
        let used = program.integer(0.0, forced.into(), 1.0);
        program.at_most([(used, 1.0), (at.into(), -1.0)], 0.0);
        program.at_most([(at.into(), 1.0), (used, -most)], 0.0);
        starts.push(start);
        runs.push(used);
    }
    let last_arrival = |at: usize| {
        [(starts[at], 1.0), (runs[at], whole(&case.streams[at])), (Var::from(at), longest(&case.streams[at]))]
    };
    for (number, path) in case.paths.iter().enumerate() {
        let mut order: Vec<usize> = path.streams.clone().collect();
        order.sort_by(|&a, &b| whole(&case.streams[a]).total_cmp(&whole(&case.streams[b])));
        for &at in &order {
            program.at_most(last_arrival(at), case.minutes);
        }
        for (&before, &at) in order.iter().zip(&order[1..]) {
            let first = case.streams[at].arcs.first().map_or(0.0, |arc| arc.run);
            program.at_most(
                [
                    (starts[before], 1.0),
                    (before.into(), longest(&case.streams[before])),
                    (runs[at], first),
                    (starts[at], -1.0),
                ],
                0.0,
            );
        }
        if let Some(earlier) = path
            .reverse
            .filter(|&other| other < number && path.links.iter().any(|&link| case.network.links[link].is_single()))
        {
            for at in case.paths[earlier].streams.clone() {
                program.at_most(last_arrival(at).into_iter().chain([(starts[order[0]], -1.0)]), 0.0);
            }
        }
    }
    let stream_of: FxHashMap<Var, usize> = runs.iter().copied().zip(0..).collect();
    let (solution, proven) =
        model.program.branch(model.solver.clone(), |values, var| f64::from(values[stream_of[&var]] > 1e-6), control)?;
    let starts = solution.iter().flat_map(|solution| starts.iter().map(|&start| solution.values[start])).collect();
    Ok((Found { model, solution, proven }, starts))
}
