//! A saturation run: the checker follows the engine iteration by iteration.

use super::solve::{Event, passed};
use crate::check::saturation::{Replay, fixed_breaches};
use crate::engines::Outcome;
use crate::engines::control::Control;
use crate::engines::saturation::Setting;
use crate::error::{Error, Result};
use crate::model::ids::Name;
use crate::model::input::Input;
use crate::model::options::saturation::{Method, SaturationOptions};
use crate::model::results::saturation::{Change, NetworkEffect, Offer, Remedy, Summary};
use crate::model::run::{Note, Status};
use crate::model::study::Study;
use crate::words::count;
use rayon::prelude::*;
use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Mutex, PoisonError};

pub fn solve(input: &Input, options: &SaturationOptions, control: &Control, events: &Sender<Event>) -> Result<Outcome> {
    let study = Study::new(input, options)?;
    let setting = Setting::new(&study)?;
    if options.method == Method::Milp {
        setting.check_size_for_milp()?;
    }
    events.send(Event::Ready).ok();
    let compares = options.zone.is_some() && !options.no_network_effect;
    let own_share = 1.0 / (1.0 + f64::from(compares) + 2.0 * f64::from(options.what_if));
    let (mut dropped, mut loads) = (Vec::new(), Loads::default());
    let mut outcome = checked(&study, setting, &control.phase(0.0, own_share), |change| {
        dropped.extend(change.offers.iter().filter(|offer| !offer.accepted).cloned());
        note_loads(&mut loads, &change);
        events.send(Event::Checked(change.records(&study.network))).ok();
    })?;
    if !loads.is_empty() {
        let halfway = if options.what_if { 0.5 } else { 1.0 };
        if compares {
            network_effect(input, options, &loads, &mut outcome, &control.phase(own_share, halfway));
        }
        if options.what_if {
            what_if(&study, &dropped, &mut outcome, &control.phase(if compares { halfway } else { own_share }, 1.0))?;
        }
        (outcome.status, outcome.reason) = control.ending(&outcome.reason);
    }
    let breaches = fixed_breaches(&study);
    if let Some(first) = breaches.first() {
        let text =
            format!("the fixed trains break a rule among themselves {}, first {first}", count(breaches.len(), "time"));
        outcome.notes.push(Note::warning(text));
    }
    outcome.results.extend(breaches);
    Ok(outcome)
}

/// The latest count of trains on each section, by its two ends.
type Loads = BTreeMap<(Name, Name), u32>;

fn note_loads(loads: &mut Loads, change: &Change) {
    loads.extend(change.loads.iter().map(|load| ((load.from_node.clone(), load.to_node.clone()), load.trains)));
}

/// Saturates the whole network too. If that cannot be done, the zone's own answer still stands.
fn network_effect(
    input: &Input,
    options: &SaturationOptions,
    in_zone: &Loads,
    outcome: &mut Outcome,
    control: &Control,
) {
    let mut whole = Loads::default();
    let solved = Study::new(input, &SaturationOptions { zone: None, ..options.clone() })
        .and_then(|study| checked(&study, Setting::new(&study)?, control, |change| note_loads(&mut whole, &change)));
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
    let (remedies, started) = (Setting::new(study)?.remedies(dropped), AtomicUsize::new(0));
    let tried = remedies.par_iter().map(|relaxed| {
        let at = started.fetch_add(1, Ordering::Relaxed);
        control.report(at as f64 / remedies.len() as f64, format!("what if: {}", relaxed.remedy));
        let turn = control.quiet().with_share_of_time(control.threads as f64 / (remedies.len() - at) as f64);
        let solved = checked(&relaxed.study, Setting::new(&relaxed.study)?, &turn, drop)?;
        let summary = solved.results.first::<Summary>()?.filter(|summary| summary.bound.is_some());
        let extra = summary.ok_or_else(|| Error::new(solved.reason))?.extra;
        let (gained, complete) = (i64::from(extra) - i64::from(own), solved.status == Status::Finished);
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
    setting: Setting,
    control: &Control,
    mut pass_on: impl FnMut(Change) + Send,
) -> Result<Outcome> {
    let (mut replay, mut verdict) = (Replay::new(study), Ok(()));
    let checker = Mutex::new(|change: Change| {
        if verdict.is_ok() {
            verdict = passed(replay.apply(&change)).inspect_err(|_| control.cancel()).map(|()| pass_on(change));
        }
    });
    let waiting = Mutex::new(VecDeque::new());
    let queue = || waiting.lock().unwrap_or_else(PoisonError::into_inner);
    // Whichever thread is free takes the turn, so the engine and the checker share the cores.
    let catch_up =
        || checker.try_lock().map(|mut check| std::iter::from_fn(|| queue().pop_front()).for_each(&mut *check)).ok();
    let outcome = rayon::in_place_scope(|scope| {
        setting.solve(control, &mut |change| {
            queue().push_back(change);
            if control.threads == 1 { _ = catch_up() } else { scope.spawn(|_| _ = catch_up()) }
        })
    });
    catch_up();
    let outcome = verdict.and(outcome)?;
    passed(replay.confirm(&outcome.results.first()?.unwrap_or_default()))?;
    Ok(outcome)
}
