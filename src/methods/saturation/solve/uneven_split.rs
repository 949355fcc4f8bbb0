//! Looks for the most extra trains in any split between routes.
//!
//! The counting limits propose a split. Routes above it give trains up and the others try to reach it.
//! A route that falls short is capped at what it reached, and the next proposal goes round it.

use super::change_routes::RouteChangers;
use super::counting::Counting;
use super::fill_evenly::fill_evenly;
use super::parallel_search::ParallelSearch;
use super::prepared::Prepared;
use crate::control::Control;
use crate::error::Result;
use crate::railway::ids::RouteId;

const ROUNDS: usize = 6;
/// Under the detailed rules the proposals are only a first guess, and get this share of the effort.
const FIRST_GUESS_EFFORT: f64 = 0.05;

/// Returns a search with at least as many extra trains.
pub fn rebalance(
    prepared: &Prepared,
    mut search: ParallelSearch,
    counting: &Counting,
    control: &Control,
) -> Result<ParallelSearch> {
    let mut best = search.snapshot();
    let mut caps: Vec<f64> = prepared.caps.clone();
    let has_detailed_rules = !prepared.study.network.detailed_rules().is_empty();
    if has_detailed_rules {
        let effort = prepared.effort * FIRST_GUESS_EFFORT;
        search = ParallelSearch::new(search.problem().clone(), &best, effort, control);
    }
    for round in 0..ROUNDS {
        let target = proposal(prepared, counting, &search.counts(), &caps)?;
        if target.iter().sum::<u32>() <= best.total_extra() || control.should_stop() {
            break;
        }
        for (route, (have, want)) in search.counts().into_iter().zip(&target).enumerate() {
            for _ in *want..have {
                search.remove(RouteId::from(route));
            }
        }
        let done = |rounds: usize| 1.0 - 0.5f64.powi(rounds as i32);
        let failed = fill_evenly(&mut search, counting, &target, &control.phase(done(round), done(round + 1)));
        let counts = search.counts();
        for (cap, set) in caps.iter_mut().zip(&prepared.train_sets).filter(|(_, set)| failed.contains(&set[0])) {
            *cap = f64::from(counts[set[0]]);
        }
        if counts.iter().sum::<u32>() > best.total_extra() {
            best = search.snapshot();
        }
    }
    // On the whole horizon, routes are changed afterwards in any case.
    if has_detailed_rules && search.problem().hours < prepared.problem.hours {
        let mut changers = RouteChangers::new(prepared, counting, search.problem(), best, control);
        changers.search(
            prepared.effort,
            counting.bound(&prepared.train_sets, &prepared.caps)?,
            &control.phase(0.5, 1.0),
        );
        best = changers.best;
    }
    Ok(ParallelSearch::new(search.problem().clone(), &best, prepared.effort, control))
}

/// The split with the most trains that the limits allow, as close to the present one as may be.
/// A train mix stays as the iterations left it.
fn proposal(prepared: &Prepared, counting: &Counting, counts: &[u32], caps: &[f64]) -> Result<Vec<u32>> {
    let mut program = counting.program(&prepared.train_sets, caps);
    let nudge = 0.01 / (1.0 + f64::from(counts.iter().sum::<u32>()));
    for (at, set) in prepared.train_sets.iter().enumerate() {
        let have = f64::from(counts[set[0]]) / set.iter().filter(|&&route| route == set[0]).count() as f64;
        if set.len() > 1 {
            program.columns[at].low = have;
            program.columns[at].high = have;
        } else {
            let kept = program.real(nudge, 0.0, have);
            program.at_most([(kept, 1.0), (at.into(), -1.0)], 0.0);
        }
    }
    let Some(best) = program.solve()?.solution() else { return Ok(counts.to_vec()) };
    let mut target = vec![0; counts.len()];
    for (set, value) in prepared.train_sets.iter().zip(&best.values) {
        for &route in set {
            target[route] += (value + 1e-6).floor() as u32;
        }
    }
    // Rounding down may leave room, which goes first to the routes that lost most by it.
    let mut order: Vec<usize> =
        (0..prepared.train_sets.len()).filter(|&at| prepared.train_sets[at].len() == 1).collect();
    order.sort_by(|&a, &b| (best.values[b] + 1e-6).fract().total_cmp(&(best.values[a] + 1e-6).fract()));
    for at in order {
        let route = prepared.train_sets[at][0];
        while f64::from(target[route] + 1) <= caps[at] && counting.refusal(&target, &[route]).is_none() {
            target[route] += 1;
        }
    }
    Ok(target)
}
