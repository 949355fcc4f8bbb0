//! The iterations, solved by search.

use super::explain::{self, Refusal};
use super::ledger::Ledger;
use super::lifting::{Aim, Ring, Rings};
use super::snapshot::News;
use super::team::{Failure, Team};
use super::{Setting, Solved, most, prove, share_of_time};
use crate::engines::control::Control;
use crate::error::Result;
use crate::model::ids::RouteId;
use crate::model::results::saturation::{Change, Offer};

/// Iteration 0 gets this many usual budgets, as nothing can be said without it.
const PATIENCE_FOR_SCHEDULED: f64 = 8.0;

pub fn saturate(
    setting: &mut Setting,
    ledger: &mut Ledger,
    control: &Control,
    emit: &mut dyn FnMut(Change),
) -> Result<Result<Solved, Refusal>> {
    let (options, whole) = (&setting.study.options, control);
    // On a uniform horizon, fractions of trains spread out evenly, and then only counting limits them.
    let proves = options.prove && !setting.problem.is_uniform();
    let control = &whole.phase(0.0, if proves { 0.5 } else { 1.0 });
    let rings = Rings::new(setting);
    control.report(0.0, "timetabling the scheduled trains");
    let first_ring = rings.schedule(setting, control);
    let split = if options.most { 0.35 } else { 0.95 };
    let (evenly, mut live) = (control.phase(0.0, split), (0..setting.bundles.len()).collect::<Vec<_>>());
    let packing = if first_ring.is_some() && !live.is_empty() { 0.55 } else { 0.0 };
    // An iteration is recorded when the next begins, because the last one takes the squeezed timetable.
    let mut pending = Some(("scheduled", Vec::new()));
    // A pattern that nothing disturbs is iteration 0 as it stands, so that can be checked during the packing.
    if let Some(ring) = first_ring.as_ref().filter(|_| !live.is_empty() && setting.problem.is_uniform()) {
        let news = || ring.repeated(&setting.problem).news(&setting.problem);
        record(setting, ledger, pending.take(), news, emit);
    }
    let pack = |ring| rings.fill(setting, ring, Aim::Even, &evenly.phase(0.0, packing));
    let packed = first_ring.as_ref().map(pack).transpose()?;
    let lifted = packed.and_then(|ring| starting_from(setting, Some(&ring), &control.with_share_of_time(0.3)).ok());
    let mut team = match lifted.map_or_else(|| starting_from(setting, None, control), Ok) {
        Ok(team) => team,
        Err(failure) => return Ok(Err(explain::not_found(setting.study, &setting.problem, failure))),
    };
    let rounds = evenly.phase(packing, 1.0);
    while !live.is_empty() {
        record(setting, ledger, pending, || team.take_news(), emit);
        pending = Some(("offer", iteration(setting, &mut team, ledger, &mut live, &rounds)?));
        if options.update_mix {
            team = setting.update_mix(team, control)?;
        }
    }
    if options.update_mix {
        setting.even_share = setting.counting.even_share(&setting.bundles, &setting.caps)?;
    }
    if options.most && team.counts().iter().sum::<u32>() < setting.bound {
        record(setting, ledger, pending, || team.take_news(), emit);
        team = unevenly(setting, team, first_ring.as_ref(), &rings, &control.phase(split, 0.95))?;
        pending = Some(("most", Vec::new()));
    }
    control.report(0.95, "squeezing out waiting");
    let before = ledger.waiting(&setting.problem, &team.snapshot());
    team.squeeze(|| !control.should_stop());
    let timetable = team.snapshot();
    let proof =
        || prove::bound(setting, &timetable, &whole.phase(0.5, 1.0)).map(|bound| (bound, "the relaxed exact model"));
    let bound = (proves && timetable.total_extra() < setting.bound).then(proof).flatten();
    if timetable.total_extra() == bound.map_or(setting.bound, |better| better.0) {
        pending.iter_mut().flat_map(|(_, offers)| offers).for_each(explain::settle_by_bound);
    }
    record(setting, ledger, pending, || team.take_news(), emit);
    Ok(Ok(Solved { squeezed: before - ledger.waiting(&setting.problem, &timetable), timetable, bound }))
}

fn record(
    setting: &Setting,
    ledger: &mut Ledger,
    pending: Option<(&str, Vec<Offer>)>,
    news: impl FnOnce() -> News,
    emit: &mut dyn FnMut(Change),
) {
    if let Some((kind, offers)) = pending {
        emit(ledger.record(kind, news(), offers, &setting.capacities));
    }
}

/// A team with every scheduled train timetabled, and with a pattern's extra trains in reserve.
fn starting_from(setting: &Setting, pattern: Option<&Ring>, control: &Control) -> Result<Team, Failure> {
    let start = pattern.map(|ring| ring.repeated(&setting.problem)).unwrap_or_default();
    let mut team = Team::new(setting.problem.clone(), &start, setting.study.options.effort, control);
    team.hold_in_reserve();
    if !setting.problem.is_uniform() {
        team.clear_misfits();
    }
    team.schedule(PATIENCE_FOR_SCHEDULED, control).map(|()| team)
}

/// Offers a train on every live route, and drops the routes whose train does not fit.
fn iteration(
    setting: &Setting,
    team: &mut Team,
    ledger: &Ledger,
    live: &mut Vec<usize>,
    control: &Control,
) -> Result<Vec<Offer>> {
    let (study, problem) = (setting.study, &setting.problem);
    let mut counts = team.counts();
    let possible: Vec<usize> = live.iter().copied().filter(|&at| setting.caps[at] > 0.0).collect();
    let admitted =
        setting.counting.admit(&counts, &possible.iter().map(|&at| &setting.bundles[at]).collect::<Vec<_>>())?;
    // Those that counting left out come last: they may fit after all if another fails.
    let mut order = live.clone();
    order.sort_by_key(|at| !possible.binary_search(at).is_ok_and(|position| admitted[position]));
    let mut offers: Vec<(usize, Vec<Offer>)> = Vec::new();
    for at in order {
        let bundle = &setting.bundles[at];
        let dropped = 1.0 - live.len() as f64 / setting.bundles.len() as f64;
        let extra: u32 = counts.iter().sum();
        let fraction = (f64::from(extra) / f64::from(setting.bound.max(1)) + dropped) / 2.0;
        control.report(fraction, format!("iteration {}: {extra} extra trains", ledger.iterations));
        let counted = || {
            setting
                .counting
                .refusal(&counts, bundle)
                .map(|limit| explain::counted_out(study, problem, limit, &counts, bundle))
        };
        let pathless = setting.blocked[at].clone().filter(|refusal| refusal.proven);
        let refusal = pathless.clone().or_else(counted).or_else(|| {
            let outcome = team.add(bundle, share_of_time(live.len()), control);
            outcome.err().map(|failure| explain::not_found(study, problem, failure))
        });
        let refusal = refusal.map(|refusal| match study.options.keep_timetable && pathless.is_none() {
            true => with_holders(setting, team, ledger, bundle[0], refusal),
            false => refusal,
        });
        if refusal.is_some() {
            live.retain(|&other| other != at);
            team.drop_reserves(bundle[0]);
        } else {
            bundle.iter().for_each(|&route| counts[route] += 1);
        }
        offers.push((at, setting.offers(bundle, refusal.as_ref())));
    }
    offers.sort_by_key(|(at, _)| *at);
    Ok(offers.into_iter().flat_map(|(_, offers)| offers).collect())
}

fn with_holders(setting: &Setting, team: &mut Team, ledger: &Ledger, route: RouteId, refusal: Refusal) -> Refusal {
    match explain::first_meeting(setting.study, team, route, |seat| ledger.name(seat)) {
        Some(meeting) => Refusal { reason: format!("{}; {meeting}", refusal.reason), ..refusal },
        None => refusal,
    }
}

/// Goes on from the iterations' result, or from a pattern packed for the most trains if that has more.
fn unevenly(setting: &Setting, mut team: Team, first: Option<&Ring>, rings: &Rings, control: &Control) -> Result<Team> {
    let mut packing = 0.0;
    if let Some(ring) = first {
        packing = 0.75;
        let packed = rings.fill(setting, ring, Aim::Most, &control.phase(0.0, packing))?;
        if let Ok(mut other) = starting_from(setting, Some(&packed), &control.with_share_of_time(0.3)) {
            other.accept_reserves();
            if other.counts().iter().sum::<u32>() > team.counts().iter().sum() {
                team = other;
            }
        }
    }
    most::rebalance(setting, team, &setting.counting, &control.phase(packing, 1.0))
}
