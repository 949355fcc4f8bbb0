//! Playing many days: in batches, on all threads, and with sums that do not depend on which thread had which.

use super::claims::PlaceId;
use super::events::{Event, EventId};
use super::model::Model;
use super::pass::Pass;
use super::planned::Edges;
use super::rank::{Dispatcher, Ways};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::methods::punctuality::day::RunnerId;
use crate::methods::punctuality::draws::Luck;
use crate::methods::punctuality::options::Dispatch;
use crate::railway::time::Seconds;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

/// The most days of a batch.
pub const LANES: usize = 64;
/// By rank the days are played one by one, so small batches share them out better.
const DAYS_OF_A_RANK_BATCH: usize = 8;
/// In seconds. Below twice this, the lateness of a batch's days adds up within 32 bits.
pub const TOO_LATE: i32 = 365 * Seconds::DAY.0 as i32;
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

/// Sums over the days that take time to keep.
#[derive(Default)]
pub struct Details {
    pub waits: Waits,
    /// By event, in seconds.
    pub late: Vec<i64>,
}

impl Details {
    fn new(model: &Model) -> Self {
        Self { waits: Waits::default(), late: vec![0; model.events.all.len()] }
    }

    fn merged(mut self, other: Self) -> Self {
        for (cause, seconds) in other.waits {
            *self.waits.entry(cause).or_default() += seconds;
        }
        self.late.iter_mut().zip(other.late).for_each(|(own, other)| *own += other);
        self
    }
}

/// Lanes beyond its days have no delay.
pub struct Batch {
    pub first_day: u32,
    pub days: usize,
    pub luck: [Luck; LANES],
    /// By train: its delay at the start, and how late its last arrival is.
    pub at_start: Vec<Lanes>,
    pub at_end: Vec<Lanes>,
}

impl Batch {
    fn new(model: &Model) -> Self {
        let lanes = vec![[0; LANES]; model.day.runners.len()];
        Self { first_day: 0, days: 0, luck: [Luck::of(0, 0); LANES], at_start: lanes.clone(), at_end: lanes }
    }

    fn draw(&mut self, model: &Model, seed: u64, days: Range<u32>) {
        (self.first_day, self.days) = (days.start, days.len());
        self.luck = std::array::from_fn(|lane| Luck::of(seed, days.start + lane as u32));
        for (late, runner) in self.at_start.iter_mut().zip(&model.day.runners) {
            *late = runner.draws.at_starts(&self.luck[..self.days]);
        }
    }

    /// Only delays on the way can build up without end.
    fn refuse_endless_delay(&self, model: &Model) -> Result<()> {
        let builds_up = model.day.options.run_delay.0 > 0;
        match self.at_end.iter().position(|late| builds_up && late.iter().any(|&late| late >= TOO_LATE)) {
            Some(train) => {
                let message = format!("train {} ends over a year late", model.day.runners[train].train.name);
                Err(Error::too_large(message).help("use a shorter --run-delay"))
            }
            None => Ok(()),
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
    pub details: Details,
}

impl<'a> Player<'a> {
    pub fn new(model: &'a Model<'a>, dispatch: Dispatch, seed: u64, control: &Control) -> Result<Self> {
        let order = match dispatch {
            Dispatch::Planned => Order::Planned(Edges::of(model, || control.go_on())?),
            Dispatch::Rank => Order::Rank(Ways::of(model)),
        };
        Ok(Self { model, order, seed, needs_every_day: false })
    }

    /// Hands each batch to `take`. The details are empty unless it is played `with_details`.
    pub fn play<T: Send>(
        &self,
        days: Range<u32>,
        with_details: bool,
        control: &Control,
        new: impl Fn() -> T + Sync,
        take: impl Fn(&mut T, &Batch) + Sync,
    ) -> Result<Played<T>> {
        let model = self.model;
        let at_once = if matches!(self.order, Order::Rank(_)) { DAYS_OF_A_RANK_BATCH } else { LANES };
        let next = AtomicU32::new(days.start);
        let draw_next = |batch: &mut Batch| -> Result<bool> {
            let done = next.load(Ordering::Relaxed);
            if done >= days.end || (done > days.start && !self.needs_every_day && control.should_stop()) {
                return Ok(false);
            }
            if self.needs_every_day {
                control.go_on()?;
            }
            let first = next.fetch_add(at_once as u32, Ordering::Relaxed);
            if first < days.end {
                let share = f64::from(first - days.start) / days.len() as f64;
                control.report(share, format!("day {} of {}", first + 1, days.end));
                batch.draw(model, self.seed, first..days.end.min(first + at_once as u32));
            }
            Ok(first < days.end)
        };
        let pass = OnceLock::new();
        let work = |_| {
            let (mut tally, mut batch) = (new(), Batch::new(model));
            let mut details = with_details.then(|| Details::new(model));
            match &self.order {
                Order::Planned(edges) => {
                    let pass = pass.get_or_init(|| Pass::new(model, edges));
                    let mut workspace = pass.workspace(with_details);
                    while draw_next(&mut batch)? {
                        pass.play(model, &mut batch, &mut workspace);
                        batch.refuse_endless_delay(model)?;
                        take(&mut tally, &batch);
                    }
                    details.iter_mut().for_each(|details| pass.details(model, edges, &workspace, details));
                }
                Order::Rank(ways) => {
                    let mut dispatcher = Dispatcher::new(model, ways);
                    while draw_next(&mut batch)? {
                        dispatcher.play(&mut batch, details.as_mut(), control)?;
                        batch.refuse_endless_delay(model)?;
                        take(&mut tally, &batch);
                    }
                }
            }
            Ok((tally, details))
        };
        let threads = control.threads.min(days.len().div_ceil(at_once));
        let (tallies, details): (Vec<T>, Vec<Option<Details>>) =
            (0..threads).into_par_iter().map(work).collect::<Result<Vec<_>>>()?.into_iter().unzip();
        let details = details.into_iter().flatten().reduce(Details::merged).unwrap_or_default();
        Ok(Played { tallies, days: next.into_inner().min(days.end) - days.start, details })
    }

    /// By train and call: how many seconds late it arrives and departs on one day.
    pub fn one_day(&self, day: u32, control: &Control) -> Result<Vec<Vec<[i32; 2]>>> {
        let late = self.play(day..day + 1, true, &control.quiet(), || (), |_, _| {})?.details.late;
        let of_train =
            |calls: &Vec<[EventId; 2]>| calls.iter().map(|call| call.map(|event| late[event] as i32)).collect();
        Ok(self.model.events.of_runner.iter().map(of_train).collect())
    }
}
