//! After the iterations: raises the count and lowers the bound as far as the options ask, and ends the run.

use super::change_routes::RouteChangers;
use super::effort_levels::best_iterations;
use super::explain::{self, Refusal};
use super::iterate::{Reached, record};
use super::iteration_log::IterationLog;
use super::parallel_search::ParallelSearch;
use super::prepared::{Prepared, Solved};
use super::snapshot::Snapshot;
use super::{logic_search, price_bound};
use crate::control::Control;
use crate::error::Result;
use crate::methods::saturation::results::Change;
use crate::railway::time::Seconds;

pub fn saturate(
    prepared: &mut Prepared,
    log: &mut IterationLog,
    control: &Control,
    emit: &mut dyn FnMut(Change),
) -> Result<Result<Solved, Refusal>> {
    let options = &prepared.study.options;
    let changes_routes = options.most && !options.edition.format_1;
    // On a uniform horizon, fractions of trains spread out evenly, and then only counting limits them.
    let has_prices = options.prove && !prepared.problem.is_uniform();
    let is_exact = logic_search::suits(prepared);
    let share = if changes_routes || has_prices || (options.prove && is_exact) { 0.5 } else { 1.0 };
    let Reached { mut search, mut pending } = match best_iterations(prepared, log, &control.phase(0.0, share), emit)? {
        Ok(reached) => reached,
        Err(refusal) => return Ok(Err(refusal)),
    };

    let prepared = &*prepared;
    let has_gap = |search: &ParallelSearch, bound: u32| search.counts().iter().sum::<u32>() < bound;
    let adopt = |search: &mut ParallelSearch, other: &Snapshot| {
        let is_better = has_gap(search, other.total_extra());
        if is_better {
            *search = ParallelSearch::new(prepared.problem.clone(), other, prepared.effort, control);
        }
        is_better
    };
    let mut changers = (changes_routes && has_gap(&search, prepared.bound))
        .then(|| RouteChangers::new(prepared, &prepared.counting, &prepared.problem, search.snapshot(), control));
    if let Some(changers) = &mut changers {
        changers.search(options.effort.min(1.0), prepared.bound, &control.with_share_of_time(0.3).part(0.5, 0.6));
        adopt(&mut search, &changers.best);
    }
    let mut bound = None;
    if is_exact && has_gap(&search, prepared.bound) {
        let turn = control.with_share_of_time(if has_prices || !options.prove { 0.5 } else { 0.95 }).part(0.6, 0.7);
        let exact = logic_search::settle(prepared, search.counts().iter().sum(), &turn);
        bound = exact.most.map(|most| (most, "an exact search"));
        if let Some(better) = exact.better.filter(|_| options.most) {
            adopt(&mut search, &better);
        }
    }
    let mut squeezed = squeeze(prepared, log, &mut search, control);
    let mut parts = Vec::new();
    if has_prices && bound.is_none() && has_gap(&search, prepared.bound) {
        let turn = control.with_share_of_time(if changers.is_some() { 0.5 } else { 0.9 }).part(0.7, 0.85);
        parts = price_bound::parts(prepared, &search.snapshot(), &turn)?;
        bound = Some((parts.iter().map(|part| part.most).sum(), "the relaxed exact model"));
    }
    let least_bound = bound.map_or(prepared.bound, |(bound, _)| bound.min(prepared.bound));
    if let Some(mut changers) = changers.filter(|_| has_gap(&search, least_bound)) {
        // A run that is only a trial for another leaves the time to that.
        let uses_all_time = control.time_left().is_some() && prepared.reviews_proofs;
        let effort = if uses_all_time { f64::INFINITY } else { options.effort };
        changers.search(effort, least_bound, &control.with_share_of_time(0.9).part(0.85, 1.0));
        if adopt(&mut search, &changers.best) {
            squeezed = squeeze(prepared, log, &mut search, control);
        }
    }

    let timetable = search.snapshot();
    if timetable.total_extra() == least_bound {
        pending.iter_mut().flat_map(|(_, offers)| offers).for_each(explain::settle_by_bound);
    }
    record(prepared, log, pending, || search.take_changed(), emit);
    Ok(Ok(Solved { timetable, squeezed, bound, parts }))
}

/// Returns the waiting that it has taken out.
fn squeeze(prepared: &Prepared, log: &IterationLog, search: &mut ParallelSearch, control: &Control) -> Seconds {
    control.report(0.5, "squeezing out waiting");
    let before = log.waiting(&prepared.problem, &search.snapshot());
    search.squeeze(|| !control.should_stop());
    before - log.waiting(&prepared.problem, &search.snapshot())
}
