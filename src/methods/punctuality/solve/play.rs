//! Playing many days: in batches, on all threads, and with sums that do not depend on which thread had which.

use super::claims::PlaceId;
use super::events::Event;
use super::model::Model;
use super::planned::{self, Edges};
use super::rank::{Dispatcher, Ways};
use crate::control::Control;
use crate::error::Result;
use crate::methods::punctuality::day::RunnerId;
use crate::methods::punctuality::draws::Luck;
use crate::methods::punctuality::options::Dispatch;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};

/// The days of a batch.
pub const LANES: usize = 32;
/// A number of seconds for each.
pub type Lanes = [i32; LANES];

/// Who waited for whom, and where. A turnaround has no place.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cause {
    pub place: Option<PlaceId>,
    pub leader: RunnerId,
    pub follower: RunnerId,
}

/// In seconds, over all days.
pub type Waits = FxHashMap<Cause, i64>;

/// Lanes beyond its days have no delay.
pub struct Batch {
    pub first_day: u32,
    pub days: usize,
    pub luck: [Luck; LANES],
    /// By train.
    pub at_start: Vec<Lanes>,
    /// By event. With several days, only each train's last arrival is sure to be filled in.
    pub late: Vec<Lanes>,
    /// By event: its seconds of lateness over all the days.
    pub sums: Vec<i64>,
}

impl Batch {
    fn new(model: &Model) -> Self {
        let lanes = |count: usize| vec![[0; LANES]; count];
        Self {
            first_day: 0,
            days: 0,
            luck: [Luck::of(0, 0); LANES],
            at_start: lanes(model.day.runners.len()),
            late: lanes(model.events.all.len()),
            sums: vec![0; model.events.all.len()],
        }
    }

    fn draw(&mut self, model: &Model, seed: u64, days: Range<u32>) {
        (self.first_day, self.days) = (days.start, days.len());
        self.luck = std::array::from_fn(|lane| Luck::of(seed, days.start + lane as u32));
        for (late, runner) in self.at_start.iter_mut().zip(&model.day.runners) {
            *late =
                std::array::from_fn(|lane| if lane < self.days { runner.draws.at_start(self.luck[lane]) } else { 0 });
        }
    }

    /// The delay on the run that ends with an arrival.
    pub fn on_the_way(&self, model: &Model, arrival: &Event, lane: usize) -> i32 {
        let (runner, call) = (&model.day.runners[arrival.runner], arrival.call as usize);
        runner.draws.on_the_way(self.luck[lane], call, model.day.mean_on_the_way(runner, call))
    }
}

/// What decides the order of trains.
pub enum Order {
    Planned(Edges),
    Rank(Ways),
}

pub struct Player<'a> {
    pub model: &'a Model<'a>,
    pub order: Order,
    pub seed: u64,
    /// Otherwise it ends with the days so far when it should stop.
    pub needs_every_day: bool,
}

pub struct Played<T> {
    /// One for each thread.
    pub tallies: Vec<T>,
    /// Fewer than were asked for if it was stopped.
    pub days: u32,
    pub waits: Waits,
}

impl<'a> Player<'a> {
    pub fn new(model: &'a Model<'a>, dispatch: Dispatch, seed: u64, control: &Control) -> Result<Self> {
        let order = match dispatch {
            Dispatch::Planned => Order::Planned(Edges::of(model, || control.go_on())?),
            Dispatch::Rank => Order::Rank(Ways::of(model)),
        };
        Ok(Self { model, order, seed, needs_every_day: false })
    }

    /// Hands each batch to `take`. Waits are found only `with_waits`.
    pub fn play<T: Send>(
        &self,
        days: Range<u32>,
        with_waits: bool,
        control: &Control,
        new: impl Fn() -> T + Sync,
        take: impl Fn(&mut T, &Batch) + Sync,
    ) -> Result<Played<T>> {
        let next = AtomicU32::new(days.start);
        let work = |_| {
            let mut tally = new();
            let mut batch = Batch::new(self.model);
            let mut waits = Waits::default();
            let mut by_edge = match &self.order {
                Order::Planned(edges) if with_waits => vec![0; edges.all.len()],
                _ => Vec::new(),
            };
            let mut dispatcher = None;
            loop {
                let done = next.load(Ordering::Relaxed);
                if done >= days.end || (done > days.start && !self.needs_every_day && control.should_stop()) {
                    break;
                }
                if self.needs_every_day {
                    control.go_on()?;
                }
                let first = next.fetch_add(LANES as u32, Ordering::Relaxed);
                if first >= days.end {
                    break;
                }
                control.report(
                    f64::from(first - days.start) / days.len() as f64,
                    format!("day {} of {}", first + 1, days.end),
                );
                batch.draw(self.model, self.seed, first..days.end.min(first + LANES as u32));
                match &self.order {
                    Order::Planned(edges) => planned::play(self.model, edges, &mut batch, &mut by_edge),
                    Order::Rank(ways) => {
                        let dispatcher = dispatcher.get_or_insert_with(|| Dispatcher::new(self.model, ways));
                        dispatcher.play(&mut batch, with_waits.then_some(&mut waits), control)?;
                    }
                }
                take(&mut tally, &batch);
            }
            if let Order::Planned(edges) = &self.order {
                for (at, seconds) in by_edge.into_iter().enumerate().filter(|&(_, seconds)| seconds > 0) {
                    *waits.entry(edges.cause(self.model, at)).or_default() += seconds;
                }
            }
            Ok((tally, waits))
        };
        let threads = control.threads.min(days.len().div_ceil(LANES));
        let (tallies, each): (Vec<T>, Vec<Waits>) =
            (0..threads).into_par_iter().map(work).collect::<Result<Vec<_>>>()?.into_iter().unzip();
        let mut waits = Waits::default();
        for (cause, seconds) in each.into_iter().flatten() {
            *waits.entry(cause).or_default() += seconds;
        }
        Ok(Played { tallies, days: next.into_inner().min(days.end) - days.start, waits })
    }

    /// By train and call: how many seconds late it arrives and departs on one day.
    pub fn one_day(&self, day: u32, control: &Control) -> Result<Vec<Vec<[i32; 2]>>> {
        let take = |late: &mut Vec<_>, batch: &Batch| {
            let of_train = |calls: &Vec<[_; 2]>| {
                calls.iter().map(|call: &[super::events::EventId; 2]| call.map(|event| batch.late[event][0])).collect()
            };
            *late = self.model.events.of_runner.iter().map(of_train).collect();
        };
        Ok(self.play(day..day + 1, false, &control.quiet(), Vec::new, take)?.tallies.concat())
    }
}
