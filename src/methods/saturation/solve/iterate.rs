//! The iterations, solved by search.

use super::effort_levels::{Fork, may_double};
use super::explain::{self, Refusal};
use super::iteration_log::IterationLog;
use super::parallel_search::{Failure, ParallelSearch};
use super::prepared::{Prepared, share_of_time};
use super::repeat_short_horizon::{Aim, Ring, Rings};
use super::snapshot::ChangedTrains;
use super::uneven_split;
use crate::control::Control;
use crate::error::Result;
use crate::methods::saturation::results::{Change, Offer};
use crate::railway::ids::RouteId;
use std::collections::VecDeque;

/// Iteration 0 gets this many usual budgets, as nothing can be said without it.
const PATIENCE_FOR_SCHEDULED: f64 = 8.0;

/// An iteration's kind and offers. It is recorded when the next begins, because the last takes the squeezed timetable.
type Pending = Option<(&'static str, Vec<Offer>)>;

/// Where the iterations have ended.
pub struct Reached {
    pub search: ParallelSearch,
    pub pending: Pending,
}

/// At the effort that `prepared` has in hand.
pub fn iterations(
    prepared: &mut Prepared,
    log: &mut IterationLog,
    control: &Control,
    emit: &mut dyn FnMut(Change),
) -> Result<Result<Reached, Refusal>> {
    let options = &prepared.study.options;
    let rings = Rings::new(prepared);
    control.report(0.0, "timetabling the scheduled trains");
    let first_ring = rings.schedule(prepared, control);
    let split = if options.most { 0.35 } else { 0.95 };
    let evenly = control.phase(0.0, split);
    let mut live = prepared.diversions.first.clone();
    let packing = if first_ring.is_some() && !live.is_empty() { 0.55 } else { 0.0 };
    let mut pending = Some(("scheduled", Vec::new()));
    // A pattern that nothing disturbs is iteration 0 as it stands, so that can be checked during the packing.
    if let Some(ring) = first_ring.as_ref().filter(|_| !live.is_empty() && prepared.problem.is_uniform()) {
        let changed_trains = || ring.repeated(&prepared.problem).changed_trains(&prepared.problem);
        record(prepared, log, pending.take(), changed_trains, emit);
    }
    let pack = |ring| rings.fill(prepared, ring, Aim::Even, &evenly.phase(0.0, packing));
    let packed = first_ring.as_ref().map(pack).transpose()?;
    let repeated = packed.and_then(|ring| starting_from(prepared, Some(&ring), &control.with_share_of_time(0.3)).ok());
    let mut search = match repeated.map_or_else(|| starting_from(prepared, None, control), Ok) {
        Ok(search) => search,
        Err(failure) => return Ok(Err(explain::not_found(prepared.study, &prepared.problem, failure))),
    };
    let rounds = evenly.phase(packing, 1.0);
    while !live.is_empty() {
        record(prepared, log, pending, || search.take_changed(), emit);
        // With `--most` the rest of the effort goes into changing routes.
        let fork = (may_double(prepared) && !options.most).then(|| Fork {
            counts: search.counts(),
            live: live.clone(),
            rings: &rings,
            first_ring: first_ring.as_ref(),
        });
        let offers = iteration(prepared, &mut search, log, &mut live, &rounds)?;
        let fork = fork.filter(|_| offers.iter().any(|offer| offer.proven == Some(false)));
        pending = Some(("offer", offers));
        if let Some(fork) = fork {
            return fork.best_ending(prepared, log, (Reached { search, pending }, live), &rounds, emit).map(Ok);
        }
        if options.update_mix {
            search = prepared.update_mix(search, control)?;
        }
    }
    if options.update_mix {
        prepared.even_share =
            prepared.counting.even_share(&prepared.train_sets, &prepared.caps, &prepared.diversions)?;
    }
    if options.most && search.counts().iter().sum::<u32>() < prepared.bound {
        record(prepared, log, pending, || search.take_changed(), emit);
        search = unevenly(prepared, search, first_ring.as_ref(), &rings, &control.phase(split, 0.95))?;
        pending = Some(("most", Vec::new()));
    }
    Ok(Ok(Reached { search, pending }))
}

pub fn record(
    prepared: &Prepared,
    log: &mut IterationLog,
    pending: Pending,
    changed_trains: impl FnOnce() -> ChangedTrains,
    emit: &mut dyn FnMut(Change),
) {
    if let Some((kind, offers)) = pending {
        emit(log.record(kind, changed_trains(), offers, &prepared.capacities));
    }
}

/// A team with every scheduled train timetabled, and with a pattern's extra trains in reserve.
pub(super) fn starting_from(
    prepared: &Prepared,
    pattern: Option<&Ring>,
    control: &Control,
) -> Result<ParallelSearch, Failure> {
    let start = pattern.map(|ring| ring.repeated(&prepared.problem)).unwrap_or_default();
    let mut search = ParallelSearch::new(prepared.problem.clone(), &start, prepared.effort, control);
    search.hold_in_reserve();
    if !prepared.problem.is_uniform() {
        search.clear_misfits();
    }
    search.schedule(PATIENCE_FOR_SCHEDULED, control).map(|()| search)
}

/// Offers a train on every live route, and drops the routes whose train does not fit. An alternative is then offered it.
pub fn iteration(
    prepared: &Prepared,
    search: &mut ParallelSearch,
    log: &IterationLog,
    live: &mut Vec<usize>,
    control: &Control,
) -> Result<Vec<Offer>> {
    let study = prepared.study;
    let problem = &prepared.problem;
    let mut counts = search.counts();
    let possible: Vec<usize> = live.iter().copied().filter(|&at| prepared.caps[at] > 0.0).collect();
    let admitted =
        prepared.counting.admit(&counts, &possible.iter().map(|&at| &prepared.train_sets[at]).collect::<Vec<_>>())?;
    // Those that counting left out come last: they may fit after all if another fails.
    let mut order = live.clone();
    order.sort_by_key(|at| !possible.binary_search(at).is_ok_and(|position| admitted[position]));
    let mut offers: Vec<(usize, Vec<Offer>)> = Vec::new();
    let mut order = VecDeque::from(order);
    while let Some(at) = order.pop_front() {
        let set = &prepared.train_sets[at];
        let dropped = 1.0 - live.len() as f64 / prepared.train_sets.len() as f64;
        let extra: u32 = counts.iter().sum();
        let fraction = (f64::from(extra) / f64::from(prepared.bound.max(1)) + dropped) / 2.0;
        control.report(fraction, format!("iteration {}: {extra} extra trains", log.iterations));
        let counted = || {
            prepared
                .counting
                .refusal(&counts, set)
                .map(|limit| explain::counted_out(study, problem, limit, &counts, set))
        };
        let pathless = prepared.blocked[at].clone().filter(|refusal| refusal.proven);
        let refusal = pathless.clone().or_else(counted).or_else(|| {
            let outcome = search.add(set, share_of_time(live.len()), control);
            outcome.err().map(|failure| explain::not_found(study, problem, failure))
        });
        let refusal = refusal.map(|refusal| match study.options.keep_timetable && pathless.is_none() {
            true => with_holders(prepared, search, log, set[0], refusal),
            false => refusal,
        });
        if refusal.is_some() {
            order.extend(prepared.diversions.divert(at, live));
            search.drop_reserves(set[0]);
        } else {
            for &route in set {
                counts[route] += 1;
            }
        }
        offers.push((at, prepared.offers(at, refusal.as_ref())));
    }
    offers.sort_by_key(|(at, _)| *at);
    Ok(offers.into_iter().flat_map(|(_, offers)| offers).collect())
}

fn with_holders(
    prepared: &Prepared,
    search: &mut ParallelSearch,
    log: &IterationLog,
    route: RouteId,
    refusal: Refusal,
) -> Refusal {
    match explain::first_meeting(prepared.study, search, route, |number| log.name(number)) {
        Some(meeting) => Refusal { reason: format!("{}; {meeting}", refusal.reason), ..refusal },
        None => refusal,
    }
}

/// Goes on from the iterations' result, or from a pattern packed for the most trains if that has more.
fn unevenly(
    prepared: &Prepared,
    mut search: ParallelSearch,
    first: Option<&Ring>,
    rings: &Rings,
    control: &Control,
) -> Result<ParallelSearch> {
    let mut packing = 0.0;
    if let Some(ring) = first {
        packing = 0.75;
        let packed = rings.fill(prepared, ring, Aim::Most, &control.phase(0.0, packing))?;
        if let Ok(mut other) = starting_from(prepared, Some(&packed), &control.with_share_of_time(0.3)) {
            other.accept_reserves();
            if other.counts().iter().sum::<u32>() > search.counts().iter().sum() {
                search = other;
            }
        }
    }
    uneven_split::rebalance(prepared, search, &prepared.counting, &control.phase(packing, 1.0))
}
