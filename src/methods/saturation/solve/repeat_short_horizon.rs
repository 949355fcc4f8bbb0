//! A timetable that repeats every hour is also one for any number of hours.
//! So the hard packing is done on short rings, where one move stands for many, and then repeated.

use super::compile::shortened;
use super::counting::Counting;
use super::fill_evenly::fill_evenly;
use super::parallel_search::ParallelSearch;
use super::prepared::Prepared;
use super::problem::{Plan, Problem, shifted};
use super::snapshot::Snapshot;
use super::uneven_split;
use crate::control::Control;
use crate::error::Result;
use std::cmp::Reverse;
use std::sync::Arc;

/// What to fill the short rings with.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    Even,
    Most,
}

/// A timetable on one of the short rings.
#[derive(Clone)]
pub struct Ring {
    problem: Arc<Problem>,
    timetable: Snapshot,
}

impl Ring {
    /// The timetable repeated to fill a longer horizon.
    pub fn repeated(&self, longer: &Problem) -> Snapshot {
        let shifts = || (0..longer.hours / self.problem.hours).map(|lap| lap as i32 * self.problem.end());
        let repeat = |plans: &[Plan]| {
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

/// The short rings of a study: those that divide its horizon and hold whole periods of every scheduled route.
pub struct Rings {
    /// In rising order. Empty where the rules do not repeat.
    lengths: Vec<u32>,
    all: u32,
    /// The extra trains to aim at on each route, in the whole horizon.
    target: Vec<u32>,
}

impl Rings {
    pub fn new(prepared: &Prepared) -> Self {
        let study = prepared.study;
        let all = prepared.study.options.hours;
        let repeats = !study.options.keep_timetable && !study.options.keep_mix && !study.options.update_mix;
        let suits = |&hours: &u32| {
            all.is_multiple_of(hours)
                && study.scheduled().all(|(_, _, frequency)| hours.is_multiple_of(frequency.whole_hours()))
        };
        let lengths = (1..all).filter(|hours| repeats && suits(hours)).collect();
        let mut target = prepared.even_share.clone();
        // The trains that would run past a horizon's end belong to the pattern too.
        for (trains, route_model) in target.iter_mut().zip(prepared.problem.routes.iter()).filter(|_| !study.wraps()) {
            let inside = 1.0 - f64::from(route_model.journey) / f64::from(prepared.problem.end());
            *trains = (f64::from(*trains) / inside.max(0.5)).ceil() as u32;
        }
        Self { lengths, all, target }
    }

    /// The next ring, which is one prime factor longer. While the search keeps up with the target, it is the one on which
    /// most of the target comes out whole. Otherwise it is the shortest, where the search is strongest.
    fn after(&self, hours: u32, keeps_up: bool) -> Option<u32> {
        let multiples =
            || self.lengths.iter().copied().filter(|&longer| longer > hours && longer.is_multiple_of(hours));
        let next = multiples().filter(|&longer| multiples().find(|&own| longer.is_multiple_of(own)) == Some(longer));
        next.min_by_key(|&longer| keeps_up.then(|| Reverse(self.share(longer).sum::<u32>() * (self.all / longer))))
    }

    fn share(&self, hours: u32) -> impl Iterator<Item = u32> {
        self.target.iter().map(move |trains| trains * hours / self.all)
    }

    /// Whether a ring, repeated to so many hours, has their share of the target.
    fn is_met(&self, ring: &Ring, hours: u32) -> bool {
        let laps = hours / ring.problem.hours;
        ring.timetable.counts().iter().zip(self.share(hours)).all(|(have, want)| have * laps >= want)
    }

    /// Timetables the scheduled trains on the shortest ring that will take them.
    pub fn schedule(&self, prepared: &Prepared, control: &Control) -> Option<Ring> {
        let shortest = *self.lengths.first()?;
        for hours in [shortest].into_iter().chain(self.after(shortest, true)) {
            let problem = Arc::new(shortened(prepared.study, &prepared.problem, hours));
            if Counting::new(&problem, &prepared.train_sets).overloaded().is_none() {
                let mut search = ParallelSearch::new(problem.clone(), &Snapshot::default(), prepared.effort, control);
                if search.schedule(1.0, &control.with_share_of_time(0.4)).is_ok() {
                    return Some(Ring { problem, timetable: search.snapshot() });
                }
            }
        }
        None
    }

    /// Adds extra trains ring by ring.
    pub fn fill(&self, prepared: &Prepared, start: &Ring, aim: Aim, control: &Control) -> Result<Ring> {
        let mut ring = start.clone();
        let mut hours = start.problem.hours;
        let steps = std::iter::successors(Some(hours), |&hours| self.after(hours, true)).count() as f64;
        for step in (0..).map(f64::from) {
            if aim == Aim::Most || !self.is_met(&ring, hours) {
                ring = self.pack(prepared, &ring, hours, aim, &control.phase(step / steps, (step + 1.0) / steps))?;
            }
            let Some(longer) = self.after(hours, aim == Aim::Most || self.is_met(&ring, hours)) else { break };
            hours = longer;
        }
        // Waiting is cheapest to take out before it is repeated.
        let mut search = ParallelSearch::new(ring.problem.clone(), &ring.timetable, prepared.effort, control);
        search.squeeze(|| !control.is_cancelled());
        Ok(Ring { timetable: search.snapshot(), ..ring })
    }

    fn pack(&self, prepared: &Prepared, from: &Ring, hours: u32, aim: Aim, control: &Control) -> Result<Ring> {
        let problem = Arc::new(shortened(prepared.study, &prepared.problem, hours));
        let counting = Counting::new(&problem, &prepared.train_sets);
        let mut search = ParallelSearch::new(problem.clone(), &from.repeated(&problem), prepared.effort, control);
        match aim {
            Aim::Even => _ = fill_evenly(&mut search, &counting, &self.share(hours).collect::<Vec<_>>(), control),
            Aim::Most => search = uneven_split::rebalance(prepared, search, &counting, control)?,
        }
        Ok(Ring { problem, timetable: search.snapshot() })
    }
}

#[test]
fn a_search_that_falls_behind_takes_the_shortest_next_ring() {
    // A third of a train an hour comes out whole on three hours, and not on two.
    let rings = Rings { lengths: vec![1, 2, 3, 4, 6, 8, 12], all: 24, target: vec![8] };
    assert_eq!([rings.after(1, true), rings.after(1, false), rings.after(8, true)], [Some(3), Some(2), None]);
}
