//! Dispatching by rank: first come, first served, but a train waits where it would hold up a higher rank.
//!
//! It cannot deadlock. The events that have not happened yet can always be carried out in their planned order, because
//! a train goes ahead of its turn only if that stays true: see `moves.rs`. So the first of them is always free to happen.

mod give_way;
mod moves;
mod times;
mod ways;

pub use self::ways::Ways;

use super::claims::{Hold, Kind, PlaceId};
use super::events::EventId;
use super::model::Model;
use super::play::{Batch, Cause, Waits};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::methods::punctuality::day::RunnerId;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Clone, Default)]
struct Train {
    /// None once it has ended.
    next: Option<EventId>,
    /// How late it is ready for that, in seconds.
    ready: i32,
    /// The rules stop it until some place changes.
    is_blocked: bool,
    /// It is listed among the waiters of some place.
    is_waiting: bool,
    /// Only its latest entry in the queue counts.
    ticket: u32,
    held_by: Option<(Option<PlaceId>, RunnerId)>,
}

/// In seconds.
const READ_AHEAD: i32 = 1200;

/// A hold as the day goes on.
#[derive(Clone)]
#[repr(align(64))]
struct Live {
    hold: Hold,
    has_started: bool,
    /// How late its start and its end were.
    late: [i32; 2],
    /// Once it has ended: the one that ended before it there, and the latest time at which any has so far.
    ended_after: Option<u32>,
    latest_end: i32,
}

/// A place as the day goes on. Holds are named by their places in the model's list.
#[derive(Clone, Default)]
struct Use {
    /// The holds that have not started are among these.
    pending: std::ops::Range<usize>,
    /// In the order in which they started.
    open: SmallVec<[u32; 4]>,
    last_ended: Option<u32>,
    /// Of station tracks that nobody holds: from when each is free, and who left it.
    free_tracks: SmallVec<[(i32, RunnerId); 4]>,
    waiters: Vec<RunnerId>,
}

pub struct Dispatcher<'a> {
    model: &'a Model<'a>,
    ways: &'a Ways,
    /// By event, in seconds.
    late: Vec<i32>,
    holds: Vec<Live>,
    uses: Vec<Use>,
    trains: Vec<Train>,
    /// When each train next wants to move.
    queue: BinaryHeap<Reverse<(i32, EventId, u32)>>,
    /// The places whose change may free the train in hand.
    obstacles: Vec<PlaceId>,
    kept: Vec<usize>,
}

/// One day of a batch.
struct Today<'a> {
    batch: &'a Batch,
    lane: usize,
    now: i32,
    waits: Option<&'a mut Waits>,
}

impl<'a> Dispatcher<'a> {
    pub fn new(model: &'a Model<'a>, ways: &'a Ways) -> Self {
        Self {
            model,
            ways,
            late: vec![0; model.events.all.len()],
            holds: model
                .holds
                .iter()
                .map(|&hold| Live { hold, has_started: false, late: [0; 2], ended_after: None, latest_end: 0 })
                .collect(),
            uses: vec![Use::default(); model.places.len()],
            trains: vec![Train::default(); model.day.runners.len()],
            queue: BinaryHeap::new(),
            obstacles: Vec::new(),
            kept: Vec::new(),
        }
    }

    pub fn play(&mut self, batch: &mut Batch, mut waits: Option<&mut Waits>, control: &Control) -> Result<()> {
        batch.sums.fill(0);
        let ends: Vec<EventId> =
            (0..self.trains.len()).map(|runner| self.model.events.last_arrival(runner.into())).collect();
        for &end in &ends {
            batch.late[end] = Default::default();
        }
        for lane in 0..batch.days {
            control.go_on()?;
            self.play_day(&mut Today { batch, lane, now: i32::MIN, waits: waits.as_deref_mut() })?;
            batch.sums.iter_mut().zip(&self.late).for_each(|(sum, &late)| *sum += i64::from(late));
            for &end in &ends {
                batch.late[end][lane] = self.late[end];
            }
        }
        if batch.days == 1 {
            batch.late.iter_mut().zip(&self.late).for_each(|(lanes, &late)| lanes[0] = late);
        }
        Ok(())
    }

    /// Reads the events that are soon due, from one on, and returns the first that it has not read.
    /// Memory delivers many at once much faster than each when it is needed.
    fn read_ahead(&self, first: usize, now: i32) -> usize {
        let steps = &self.ways.steps[first..];
        if steps.first().is_none_or(|step| step.time > now.saturating_add(READ_AHEAD)) {
            return first;
        }
        let soon = &steps[..steps.len().min(128)];
        std::hint::black_box(soon.iter().fold(0, |all, step| all ^ step.time));
        std::hint::black_box(
            soon.iter().flat_map(|step| step.starting()).fold(0, |all, hold| all ^ self.holds[hold].latest_end),
        );
        first + soon.len()
    }

    fn play_day(&mut self, today: &mut Today) -> Result<()> {
        let model = self.model;
        self.holds.iter_mut().for_each(|live| live.has_started = false);
        for ((own, place), range) in self.uses.iter_mut().zip(&model.places).zip(&model.ranges) {
            let tracks = if let Kind::Tracks(tracks) = place.kind { tracks } else { 0 };
            *own = Use {
                pending: range.clone(),
                free_tracks: SmallVec::from_elem((i32::MIN / 2, RunnerId(0)), tracks),
                ..Use::default()
            };
        }
        // Trains join the queue only when they are due, which keeps it short.
        let mut due = Vec::with_capacity(self.trains.len());
        for ((train, calls), at_start) in self.trains.iter_mut().zip(&model.events.of_runner).zip(&today.batch.at_start)
        {
            *train = Train { next: Some(calls[0][0]), ready: at_start[today.lane], ..Train::default() };
            due.push(Reverse((model.time(calls[0][0]) + train.ready, calls[0][0], 0)));
        }
        due.sort_unstable();
        let mut unread = 0;
        loop {
            let next = if due.last() > self.queue.peek() { due.pop() } else { self.queue.pop() };
            let Some(Reverse((time, event, ticket))) = next else { break };
            let runner = self.ways.steps[event].runner;
            if self.trains[runner].ticket == ticket {
                today.now = time;
                unread = self.read_ahead(unread, time);
                self.try_to_move(runner, event, today);
            }
        }
        match self.trains.iter().position(|train| train.next.is_some()) {
            Some(stuck) => {
                Err(Error::internal(format!("train {} never reached its end", model.day.runners[stuck].train.name)))
            }
            None => Ok(()),
        }
    }

    fn enqueue(&mut self, runner: RunnerId, time: i32) {
        let train = &mut self.trains[runner];
        train.ticket += 1;
        if let Some(event) = train.next {
            self.queue.push(Reverse((time, event, train.ticket)));
        }
    }

    fn try_to_move(&mut self, runner: RunnerId, event: EventId, today: &mut Today) {
        let found = self.least_move(event);
        let gives_way = found.ok().and_then(|own| self.gives_way(event, own.is_out_of_turn, today.now));
        let train = &mut self.trains[runner];
        (train.is_blocked, train.is_waiting) = (found.is_err(), found.is_err() || gives_way.is_some());
        match (found, gives_way) {
            (Ok(own), None) => {
                for _ in 0..own.events {
                    self.advance(runner, today.now, today);
                }
                self.run_on(runner, today);
            }
            (Ok(_), Some(way)) => {
                train.held_by = Some((Some(way.place), way.to));
                self.uses[way.place].waiters.push(runner);
                self.enqueue(runner, way.until);
            }
            (Err(held_by), _) => {
                train.held_by = Some(held_by);
                for &place in &self.obstacles {
                    self.uses[place].waiters.push(runner);
                }
            }
        }
    }

    /// Events that take nothing from anybody need no decision, so they are settled ahead of their time.
    fn run_on(&mut self, runner: RunnerId, today: &mut Today) {
        while let Some(event) = self.trains[runner].next {
            let step = &self.ways.steps[event];
            let ready = step.time + self.trains[runner].ready;
            let is_free = |at: usize| {
                let own = &self.uses[self.holds[at].hold.place];
                own.pending.start == at && own.free_tracks.iter().any(|&(since, _)| since <= ready)
            };
            let is_settled = step.needs_no_decision
                && step.starting().all(is_free)
                && step.ending().all(|at| self.in_the_way_of_end(at).is_none())
                && self.awaited_vehicle(event).is_none();
            if !is_settled {
                return self.enqueue(runner, today.now.max(ready));
            }
            self.advance(runner, i32::MIN / 2, today);
        }
    }

    /// Lets a train's next event happen, no sooner than a time.
    fn advance(&mut self, runner: RunnerId, earliest: i32, today: &mut Today) {
        let (model, ways) = (self.model, self.ways);
        let Train { next: Some(event), ready, held_by, .. } = self.trains[runner] else { return };
        let step = &ways.steps[event];
        let decided = (earliest - step.time).max(ready);
        let (late, cause) =
            if step.has_holds() || step.is_at_an_end { self.lateness(event, decided) } else { (decided, None) };
        self.late[event] = late;
        if let (Some(waits), Some((place, leader)), true) = (&mut today.waits, cause.or(held_by), late > ready) {
            *waits.entry(Cause { place, leader, follower: runner }).or_default() += i64::from(late - ready);
        }
        step.starting().for_each(|hold| self.start(hold, late, today.now));
        step.ending().for_each(|hold| self.end(hold, late, today.now));

        let mut ready = (late - step.spare_after).max(0);
        if let Some(next) = step.after.filter(|_| step.is_at_an_end || model.day.options.run_delay.0 > 0) {
            let next = &model.events.all[next];
            ready = match (next.call, next.is_arrival) {
                (0, _) => ready.max(today.batch.at_start[runner][today.lane]),
                (_, true) => (late + today.batch.on_the_way(model, next, today.lane) - step.spare_after).max(0),
                _ => ready,
            };
        }
        self.trains[runner] =
            Train { next: step.after, ready, ticket: self.trains[runner].ticket + 1, ..Train::default() };
        if step.is_at_an_end {
            ways.turns_into[runner].iter().for_each(|&departing| self.wake(departing, today.now));
        }
    }

    fn wake(&mut self, runner: RunnerId, now: i32) {
        let train = &mut self.trains[runner];
        if std::mem::take(&mut train.is_waiting) {
            train.is_blocked = false;
            self.enqueue(runner, now);
        }
    }

    fn wake_waiters(&mut self, place: PlaceId, now: i32) {
        while let Some(runner) = self.uses[place].waiters.pop() {
            self.wake(runner, now);
        }
    }

    /// The holds on a place that are still to start, in their planned order.
    fn pending(&self, place: PlaceId) -> impl Iterator<Item = &Hold> + Clone {
        self.holds[self.uses[place].pending.clone()].iter().filter(|live| !live.has_started).map(|live| &live.hold)
    }
}
