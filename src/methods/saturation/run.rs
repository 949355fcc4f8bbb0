//! A saturation run: the checker follows the search iteration by iteration.

use super::check::{Replay, fixed_breaches};
use super::options::SaturationOptions;
use super::results::{Breach, Change, NetworkEffect, Offer, Remedy, Summary};
use super::solve::certificate;
use super::solve::prepared::Prepared;
use super::study::Study;
use crate::control::{Control, Status};
use crate::error::{Error, Result};
use crate::ids::Name;
use crate::methods::common::check::faults::passed;
use crate::methods::common::doubts::Doubt;
use crate::methods::common::solver_choice::Solver;
use crate::methods::notes::Note;
use crate::methods::outcome::Outcome;
use crate::methods::task::Task;
use crate::railway::Railway;
use crate::tables::results::Results;
use crate::tables::table::Tables;
use crate::words::count;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

pub fn solve(task: &Task, options: &SaturationOptions) -> Result<Outcome> {
    let Task { tables, railway, control, .. } = *task;
    let study = Study::new(railway, options)?;
    control.go_on()?;
    let prepared = Prepared::new(&study)?;
    if options.method == Solver::Milp {
        prepared.check_size_for_milp()?;
    }
    task.input_is_sound();
    let compares = options.zone.is_some() && !options.no_network_effect;
    let own_share = 1.0 / (1.0 + f64::from(compares) + 2.0 * f64::from(options.what_if));
    let doubts = doubts_to_try(&study);
    // The facts get only the time that the answer leaves.
    let whole = control;
    let answer_share = 1.0 / (1.0 + doubts.len() as f64 / 2.0);
    let control = &whole.part(0.0, answer_share);
    let mut dropped = Vec::new();
    let mut loads = Loads::default();
    let bound = prepared.bound();
    let mut outcome = checked(&study, prepared, &control.phase(0.0, own_share), |change, replay| {
        dropped.extend(change.offers.iter().filter(|offer| !offer.accepted).cloned());
        note_loads(&mut loads, &change);
        let mut summary = Results::default();
        summary.push(replay.so_far(bound));
        task.hand_in(change.records(&study.network), summary);
    })?;
    if outcome.answered {
        task.hand_in(Results::default(), outcome.results.clone());
    }
    if !loads.is_empty() {
        let halfway = if options.what_if { 0.5 } else { 1.0 };
        if compares {
            network_effect(railway, options, &loads, &mut outcome, &control.phase(own_share, halfway));
        }
        if options.what_if {
            what_if(&study, &dropped, &mut outcome, &control.phase(if compares { halfway } else { own_share }, 1.0))?;
        }
        if !doubts.is_empty() && !control.was_cut_short() {
            facts_to_check(tables, options, &doubts, &mut outcome, &whole.part(answer_share, 1.0))?;
        }
        (outcome.status, outcome.reason) = control.ending(&outcome.reason);
    }
    let breaches = fixed_breaches(&study);
    outcome.notes.extend(breaches_note(&study, &breaches));
    outcome.results.extend(breaches);
    Ok(outcome)
}

fn breaches_note(study: &Study, breaches: &[Breach]) -> Option<Note> {
    let network = &study.network;
    let mut places = FxHashSet::default();
    for stop in study.growing().flat_map(|(_, route)| &route.stops) {
        places.insert(format!("station {}", network.nodes[stop.node].id));
        places.insert(format!("conflict at {}", network.nodes[stop.node].id));
        if let Some(link) = stop.link {
            places.extend(["section", "single track"].map(|kind| format!("{kind} {}", network.link_name(link))));
            places.extend(
                network.links[link].stretch.map(|stretch| format!("single track {}", network.stretch_name(stretch))),
            );
        }
    }
    let own: Vec<&Breach> = breaches.iter().filter(|breach| places.contains(&breach.resource)).collect();
    let all = format!("the fixed trains break a rule among themselves {}", count(breaches.len(), "time"));
    match own.first() {
        _ if breaches.is_empty() => None,
        Some(first) if own.len() == breaches.len() => Some(Note::warning(format!("{all}, first {first}"))),
        Some(first) => Some(Note::warning(format!("{all}, {} of them on these routes, first {first}", own.len()))),
        None => Some(Note::remark(format!("{all}, but never on these routes"))),
    }
}

/// Each takes a whole saturation, so a large study tries fewer.
fn doubts_to_try(study: &Study) -> Vec<Doubt> {
    /// Stops of the extra routes times steps of the horizon, over all tries.
    const WORK: i64 = 4_000_000;
    let wanted = if study.options.edition.format_1 || study.options.punctuality_loss.is_some() {
        0
    } else {
        study.options.facts as usize
    };
    if wanted == 0 {
        return Vec::new();
    }
    let stops: usize = study.growing().map(|(_, route)| route.stops.len()).sum();
    let affordable = WORK * study.options.step.0.0 / (stops as i64 * study.horizon().0).max(1);
    let mut doubts = study.doubts();
    doubts.truncate((affordable as usize * wanted / 5).clamp(wanted.div_ceil(2), 2 * wanted));
    doubts
}

fn facts_to_check(
    tables: &Tables,
    options: &SaturationOptions,
    doubts: &[Doubt],
    outcome: &mut Outcome,
    control: &Control,
) -> Result<()> {
    let own = outcome.results.first::<Summary>()?.unwrap_or_default().extra;
    let options = SaturationOptions { prove: false, ..options.clone() };
    let trial = control.on_trial();
    let answer = |railway: &Railway, doubt: &Doubt, control: &Control| {
        let study = Study::new(railway, &options)?;
        let solved = checked(&study, Prepared::new(&study)?.without_proofs(), control, |_, _| {})?;
        let summary: Summary = solved.results.first()?.unwrap_or_default();
        if control.was_cut_short() {
            return Ok(None);
        }
        if summary.bound.is_none() {
            return Ok(Some((-f64::from(own), "not even the scheduled trains were placed".into())));
        }
        // More room never loses a train, nor less room gains one. Where it seems so, the search was lucky.
        let gained = i64::from(summary.extra) - i64::from(own);
        let gained = if doubt.adds_room { gained.max(0) } else { gained.min(0) };
        let effect = match gained {
            0 => "no change by itself".into(),
            1.. => count(gained, "more train"),
            _ => format!("{} fewer", count(-gained, "train")),
        };
        Ok(Some((gained as f64, effect)))
    };
    outcome.results.extend(crate::methods::common::facts::ranked(
        tables,
        doubts,
        options.facts as usize,
        &trial,
        answer,
    ));
    // A cancel stops the run. A time limit that only cuts this short leaves its answer whole.
    if trial.was_cut_short() && !(control.is_cancelled() && control.should_stop()) {
        outcome.notes.push(Note::remark("the time limit came before every fact to check had been tried"));
    }
    Ok(())
}

/// The latest count of trains on each section, by its two ends.
type Loads = BTreeMap<(Name, Name), u32>;

fn note_loads(loads: &mut Loads, change: &Change) {
    loads.extend(change.loads.iter().map(|load| ((load.from_node.clone(), load.to_node.clone()), load.trains)));
}

/// Saturates the whole network too. If that cannot be done, the zone's own answer still stands.
fn network_effect(
    railway: &Railway,
    options: &SaturationOptions,
    in_zone: &Loads,
    outcome: &mut Outcome,
    control: &Control,
) {
    if control.should_stop() {
        return outcome.notes.push(Note::warning("the run was stopped before it had the network effect"));
    }
    let mut whole = Loads::default();
    let solved = Study::new(railway, &SaturationOptions { zone: None, ..options.clone() }).and_then(|study| {
        checked(&study, Prepared::new(&study)?, control, |change, _| note_loads(&mut whole, &change))
    });
    if whole.is_empty() || solved.is_err() {
        let why = solved.map_or_else(|error| error.to_string(), |solved| solved.reason);
        return outcome
            .notes
            .push(Note::warning(format!("there is no network effect to show. In the whole network: {why}")));
    }
    outcome.results.extend(in_zone.iter().filter_map(|(ends, &in_zone)| {
        Some(NetworkEffect {
            from_node: ends.0.clone(),
            to_node: ends.1.clone(),
            in_network: *whole.get(ends)?,
            in_zone,
        })
    }));
}

fn what_if(study: &Study, dropped: &[Offer], outcome: &mut Outcome, control: &Control) -> Result<()> {
    let own = outcome.results.first::<Summary>()?.unwrap_or_default().extra;
    let remedies = Prepared::new(study)?.remedies(dropped);
    let started = AtomicUsize::new(0);
    let tried = remedies.par_iter().map(|relaxed| {
        if control.should_stop() {
            return Err(Error::internal("the run was stopped before its turn"));
        }
        let at = started.fetch_add(1, Ordering::Relaxed);
        control.report(at as f64 / remedies.len() as f64, format!("what if: {}", relaxed.remedy));
        let turn = control.quiet().with_share_of_time(control.threads as f64 / (remedies.len() - at) as f64);
        let solved = checked(&relaxed.study, Prepared::new(&relaxed.study)?.without_proofs(), &turn, |_, _| {})?;
        let summary = solved.results.first::<Summary>()?.filter(|summary| summary.bound.is_some());
        let extra = summary.ok_or_else(|| Error::internal(solved.reason))?.extra;
        let gained = i64::from(extra) - i64::from(own);
        let complete = solved.status == Status::Finished;
        Ok(Remedy { remedy: relaxed.remedy.clone(), resource: relaxed.resource.clone(), extra, gained, complete })
    });
    let mut ranked = Vec::new();
    for (relaxed, tried) in remedies.iter().zip(tried.collect::<Vec<Result<Remedy>>>()) {
        match tried {
            Ok(remedy) => ranked.push(remedy),
            Err(error) => outcome.notes.push(Note::warning(format!("{} has no result: {error}", relaxed.remedy))),
        }
    }
    ranked.sort_by_key(|remedy| -remedy.gained);
    outcome.results.extend(ranked);
    Ok(())
}

/// Solves, and hands on each iteration that the checker has passed.
fn checked(
    study: &Study,
    prepared: Prepared,
    control: &Control,
    mut pass_on: impl FnMut(Change, &Replay) + Send,
) -> Result<Outcome> {
    let is_certified = prepared.reviews_proofs;
    let mut replay = Replay::new(study);
    let mut verdict = Ok(());
    let checker = Mutex::new(|change: Change| {
        if verdict.is_ok() {
            verdict =
                passed(replay.apply(&change)).inspect_err(|_| control.cancel()).map(|()| pass_on(change, &replay));
        }
    });
    let waiting = Mutex::new(VecDeque::new());
    let queue = || waiting.lock().unwrap_or_else(PoisonError::into_inner);
    // Whichever thread is free takes the turn, so the search and the checker share the cores.
    let catch_up =
        || checker.try_lock().map(|mut check| std::iter::from_fn(|| queue().pop_front()).for_each(&mut *check)).ok();
    let outcome = rayon::in_place_scope(|scope| {
        prepared.solve(control, &mut |change| {
            queue().push_back(change);
            if control.threads == 1 { _ = catch_up() } else { scope.spawn(|_| _ = catch_up()) }
        })
    });
    catch_up();
    let (mut outcome, mut prices) = verdict.and(outcome)?;
    let summary: Summary = outcome.results.first()?.unwrap_or_default();
    passed(replay.confirm(&summary, &[]))?;
    if is_certified && summary.bound.is_some() && study.wraps() {
        prices = certificate::ring_prices(study, &replay.rooms(), control)?;
    }
    // The checker does not know every argument that a bound can rest on. Such a bound is stored as not checked.
    if !replay.confirm(&summary, &prices).is_empty() {
        prices.clear();
    }
    outcome.results.extend(prices);
    Ok(outcome)
}
