//! On a repeating horizon, a timetable for one hour is also one for every multiple of it.
//! So the hard packing is done on short rings, where one move stands for many, and then repeated.

use super::compile::shortened;
use super::counting::Counting;
use super::problem::{Problem, shifted};
use super::snapshot::Snapshot;
use super::team::Team;
use super::{Setting, most};
use crate::engines::control::Control;
use crate::error::Result;
use crate::model::ids::RouteId;
use std::sync::Arc;

/// What to fill the short rings with.
pub enum Aim<'a> {
    /// So many extra trains on each route in the whole horizon, shared evenly on the way.
    Counts(&'a [u32]),
    Most,
}

/// A timetable on one of the short rings.
pub struct Ring {
    problem: Arc<Problem>,
    timetable: Snapshot,
}

impl Ring {
    /// The timetable repeated to fill a longer horizon.
    pub fn repeated(&self, longer: &Problem) -> Snapshot {
        let shifts = || (0..longer.hours / self.problem.hours).map(|lap| lap as i32 * self.problem.end());
        let repeat = |plans: &[super::problem::Plan]| {
            shifts().flat_map(|shift| plans.iter().map(move |plan| shifted(plan, shift))).collect::<Vec<_>>()
        };
        let mut done = 0;
        let routes = self.problem.scheduled.chunk_by(|a, b| a.route == b.route).flat_map(|demands| {
            done += demands.len();
            repeat(&self.timetable.scheduled[done - demands.len()..done])
        });
        Snapshot {
            scheduled: routes.collect(),
            extra: self.timetable.extra.iter().map(|plans| repeat(plans)).collect(),
        }
    }
}

/// The lengths of the short rings, each a multiple of the one before. None where the rules do not repeat.
pub fn ring_hours(setting: &Setting, target: &[u32]) -> Vec<u32> {
    let (study, all) = (setting.study, setting.study.options.hours);
    if !study.wraps() || study.options.keep_mix || study.options.update_mix {
        return Vec::new();
    }
    let suits = |hours: u32| {
        all % hours == 0 && study.scheduled().all(|(_, _, frequency)| hours.is_multiple_of(frequency.hours))
    };
    // Of the smallest next steps, take the one on which most of the target comes out whole.
    let reached = |hours: u32| target.iter().map(|trains| trains * hours / all * (all / hours)).sum::<u32>();
    let next = |&hours: &u32| {
        let prime = |factor: &u32| (2..*factor).all(|divisor| !factor.is_multiple_of(divisor));
        let longer = (2..=all / hours).rev().filter(prime).map(|factor| hours * factor);
        longer.filter(|&longer| longer < all && suits(longer)).max_by_key(|&longer| reached(longer))
    };
    std::iter::successors((1..all).find(|&hours| suits(hours)), next).collect()
}

/// Timetables the scheduled trains on the shortest ring that will take them.
pub fn schedule(setting: &Setting, rings: &[u32], control: &Control) -> Option<Ring> {
    for &hours in rings.iter().take(2) {
        let problem = Arc::new(shortened(setting.study, &setting.problem, hours));
        if Counting::new(&problem, &setting.bundles).overloaded().is_none() {
            let mut team = Team::new(problem.clone(), &Snapshot::default(), setting.study.options.effort, control);
            if team.schedule(1.0, &control.with_share_of_time(0.4)).is_ok() {
                return Some(Ring { problem, timetable: team.snapshot() });
            }
        }
    }
    None
}

/// Adds extra trains ring by ring.
pub fn fill(setting: &Setting, start: &Ring, rings: &[u32], aim: &Aim, control: &Control) -> Result<Ring> {
    let mut ring = Ring { problem: start.problem.clone(), timetable: start.timetable.clone() };
    let rings: Vec<u32> = rings.iter().copied().filter(|&hours| hours >= start.problem.hours).collect();
    for (at, &hours) in rings.iter().enumerate() {
        let control = control.phase(at as f64 / rings.len() as f64, (at + 1) as f64 / rings.len() as f64);
        let share = |target: &[u32]| {
            target.iter().map(|trains| trains * hours / setting.study.options.hours).collect::<Vec<u32>>()
        };
        let holds = |share: Vec<u32>| {
            ring.timetable.counts().iter().zip(share).all(|(have, want)| have * (hours / ring.problem.hours) >= want)
        };
        if matches!(aim, Aim::Counts(target) if holds(share(target))) {
            continue;
        }
        let problem = Arc::new(shortened(setting.study, &setting.problem, hours));
        let counting = Counting::new(&problem, &setting.bundles);
        let mut team = Team::new(problem.clone(), &ring.repeated(&problem), setting.study.options.effort, &control);
        match aim {
            Aim::Counts(target) => _ = fill_evenly(&mut team, &counting, &share(target), &control),
            Aim::Most => team = most::rebalance(setting, team, &counting, &control)?,
        }
        ring = Ring { problem, timetable: team.snapshot() };
    }
    // Waiting is cheapest to take out before it is repeated.
    let mut team = Team::new(ring.problem.clone(), &ring.timetable, setting.study.options.effort, control);
    team.squeeze(|| !control.is_cancelled());
    Ok(Ring { timetable: team.snapshot(), ..ring })
}

/// Gives each route one train in turn until it has its target or a train does not fit. Returns the routes that failed.
pub fn fill_evenly(team: &mut Team, counting: &Counting, target: &[u32], control: &Control) -> Vec<RouteId> {
    let (mut counts, mut failed) = (team.counts(), Vec::new());
    let mut live: Vec<RouteId> =
        (0..target.len()).map(RouteId::from).filter(|&route| counts[route] < target[route]).collect();
    let (routes, hours) = (live.len(), team.problem().hours);
    while let Some(at) = (0..live.len()).min_by_key(|&at| counts[live[at]]).filter(|_| !control.should_stop()) {
        let route = live[at];
        control.report(1.0 - live.len() as f64 / routes as f64, format!("packing a {hours}-hour pattern"));
        let share = super::share_of_time(live.len());
        if counting.refusal(&counts, &[route]).is_none() && team.add(&[route], share, control).is_ok() {
            counts[route] += 1;
        } else {
            failed.push(route);
        }
        if counts[route] == target[route] || failed.last() == Some(&route) {
            live.remove(at);
        }
    }
    failed
}
