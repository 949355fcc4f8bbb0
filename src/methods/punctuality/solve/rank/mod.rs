//! Dispatching by rank: first come, first served, but a train waits where it would hold up a higher rank.
//!
//! It cannot deadlock. The events that have not happened yet can always be carried out in their planned order, because
//! a train goes ahead of its turn only if that stays true: see `moves.rs`. So the first of them is always free to happen.

mod give_way;
mod moves;
mod times;
mod ways;

pub use self::ways::Ways;

use super::claims::{Hold, Kind, Place, PlaceId};
use super::events::EventId;
use super::model::Model;
use super::play::{Batch, Cause, Details, LANES, Waits};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::methods::punctuality::day::RunnerId;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A time and an event in one number, which sorts faster than the pair.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Due(i64);

impl Due {
    fn new(time: i32, event: EventId) -> Self {
        Self(i64::from(time) << 32 | i64::from(event.0))
    }

    fn time(self) -> i32 {
        (self.0 >> 32) as i32
    }

    fn event(self) -> EventId {
        EventId(self.0 as u32)
    }
}

#[derive(Clone, Default)]
#[repr(align(64))]
struct Train {
    /// None once it has ended.
    next: Option<EventId>,
    /// How late it is ready for that, in seconds.
    ready: i32,
    /// The rules stop it until some place changes.
    is_blocked: bool,
    /// It is listed among the waiters of some place.
    is_waiting: bool,
    /// Of its entries in the queue, only this counts.
    due: Option<Due>,
    held_by: Option<(Option<PlaceId>, RunnerId)>,
}

/// It lies beyond every list, and takes less room than an `Option`.
const NO_HOLD: u32 = u32::MAX;

/// In seconds.
const READ_AHEAD: i32 = 2400;

/// A hold that is still to start, with its planned time. Most are far off, and so need not be fetched from memory.
#[derive(Clone, Copy)]
struct Coming {
    hold: u32,
    time: i32,
}

/// A hold as the day goes on.
#[derive(Clone)]
#[repr(align(64))]
struct Live {
    hold: Hold,
    /// The next that is planned on its place.
    next_there: Coming,
    /// It has started, and one that was planned before it there has not.
    is_early: bool,
    /// How late its start and its end were.
    late: [i32; 2],
    /// Once it has ended: the one that ended before it there, and the latest time at which any has so far.
    ended_after: u32,
    latest_end: i32,
}

/// A place as the day goes on.
#[derive(Clone)]
#[repr(align(64))]
struct Use {
    /// The first hold that has not started.
    first_pending: Coming,
    last_ended: u32,
    /// In the order in which they started.
    open: SmallVec<[u32; 4]>,
    /// Of station tracks that nobody holds: from when each is free, and who left it.
    free_tracks: SmallVec<[(i32, RunnerId); 2]>,
    /// How many of its holds are early.
    early: u32,
}

pub struct Dispatcher<'a> {
    model: &'a Model<'a>,
    ways: &'a Ways,
    /// By event, in seconds.
    late: Vec<i32>,
    holds: Vec<Live>,
    /// By place: now, and as each day finds it.
    uses: Vec<Use>,
    unused: Vec<Use>,
    /// By place: the trains that wait for it to change, and whether there are any.
    waiters: Vec<Vec<RunnerId>>,
    has_waiters: Vec<bool>,
    trains: Vec<Train>,
    /// When each train next wants to move.
    queue: BinaryHeap<Reverse<Due>>,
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
        let unused = |place: &Place| {
            let tracks = if let Kind::Tracks(tracks) = place.kind { tracks } else { 0 };
            let free_tracks = SmallVec::from_elem((i32::MIN / 2, RunnerId(0)), tracks);
            let first_pending = Coming { hold: NO_HOLD, time: i32::MAX };
            Use { first_pending, early: 0, last_ended: NO_HOLD, open: SmallVec::new(), free_tracks }
        };
        let mut unused: Vec<Use> = model.places.iter().map(unused).collect();
        let mut holds = Vec::with_capacity(ways.holds.len());
        for (at, &hold) in ways.holds.iter().enumerate().rev() {
            let next_there = std::mem::replace(
                &mut unused[hold.place].first_pending,
                Coming { hold: at as u32, time: hold.times[0] },
            );
            holds.push(Live { hold, next_there, is_early: false, late: [0; 2], ended_after: NO_HOLD, latest_end: 0 });
        }
        holds.reverse();
        Self {
            model,
            ways,
            late: vec![0; model.events.all.len()],
            holds,
            uses: unused.clone(),
            unused,
            waiters: vec![Vec::new(); model.places.len()],
            has_waiters: vec![false; model.places.len()],
            trains: vec![Train::default(); model.day.runners.len()],
            queue: BinaryHeap::new(),
            obstacles: Vec::new(),
            kept: Vec::new(),
        }
    }

    pub fn play(&mut self, batch: &mut Batch, mut details: Option<&mut Details>, control: &Control) -> Result<()> {
        batch.at_end.fill([0; LANES]);
        for lane in 0..batch.days {
            control.go_on()?;
            let waits = details.as_mut().map(|details| &mut details.waits);
            self.play_day(&mut Today { batch, lane, now: i32::MIN, waits })?;
            if let Some(details) = &mut details {
                details.late.iter_mut().zip(&self.late).for_each(|(sum, &late)| *sum += i64::from(late));
            }
            for (train, at_end) in batch.at_end.iter_mut().enumerate() {
                at_end[lane] = self.late[self.model.events.last_arrival(train.into())];
            }
        }
        Ok(())
    }

    /// Reads the events and holds that are soon due, from one event on, and returns the first that it has not read.
    /// Memory delivers many at once much faster than each when it is needed.
    fn read_ahead(&self, first: usize, now: i32) -> usize {
        let steps = &self.ways.steps[first..];
        if steps.first().is_none_or(|step| step.time > now.saturating_add(READ_AHEAD)) {
            return first;
        }
        let soon = &steps[..steps.len().min(256)];
        std::hint::black_box(soon.iter().fold(0, |all, step| all ^ step.time));
        let holds = self.ways.starting(first.into()).start..self.ways.starting((first + soon.len() - 1).into()).end;
        std::hint::black_box(self.holds[holds].iter().fold(0, |all, live| all ^ live.latest_end));
        first + soon.len()
    }

    fn play_day(&mut self, today: &mut Today) -> Result<()> {
        let model = self.model;
        self.uses.clone_from(&self.unused);
        self.waiters.iter_mut().for_each(Vec::clear);
        // Trains join the queue only when they are due, which keeps it short.
        let mut to_start = Vec::with_capacity(self.trains.len());
        for ((train, calls), at_start) in self.trains.iter_mut().zip(&model.events.of_runner).zip(&today.batch.at_start)
        {
            let (first, ready) = (calls[0][0], at_start[today.lane]);
            let due = Due::new(model.time(first) + ready, first);
            *train = Train { next: Some(first), ready, due: Some(due), ..Train::default() };
            to_start.push(Reverse(due));
        }
        to_start.sort_unstable();
        let mut unread = 0;
        loop {
            let next = if to_start.last() > self.queue.peek() { to_start.pop() } else { self.queue.pop() };
            let Some(Reverse(due)) = next else { break };
            let runner = self.ways.steps[due.event()].runner;
            if self.trains[runner].due.take_if(|own| *own == due).is_some() {
                today.now = due.time();
                unread = self.read_ahead(unread, today.now);
                self.try_to_move(runner, due.event(), today);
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
        train.due = train.next.map(|event| Due::new(time, event));
        if let Some(due) = train.due {
            self.queue.push(Reverse(due));
        }
    }

    fn wait_for(&mut self, place: PlaceId, runner: RunnerId) {
        self.has_waiters[place] = true;
        self.waiters[place].push(runner);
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
                self.wait_for(way.place, runner);
                self.enqueue(runner, way.until);
            }
            (Err(held_by), _) => {
                train.held_by = Some(held_by);
                while let Some(place) = self.obstacles.pop() {
                    self.wait_for(place, runner);
                }
            }
        }
    }

    /// Events that take nothing from anybody need no decision, so they are settled ahead of their time.
    fn run_on(&mut self, runner: RunnerId, today: &mut Today) {
        let ways = self.ways;
        while let Some(event) = self.trains[runner].next {
            let step = &ways.steps[event];
            let ready = step.time + self.trains[runner].ready;
            let is_free = |at: usize| {
                let own = &self.uses[self.holds[at].hold.place];
                own.first_pending.hold as usize == at && own.free_tracks.iter().any(|&(since, _)| since <= ready)
            };
            let is_settled = step.needs_no_decision
                && ways.starting(event).all(is_free)
                && ways.ending(event).all(|at| self.in_the_way_of_end(at).is_none())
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
        let (late, cause) = self.lateness(event, decided);
        self.late[event] = late;
        if let (Some(waits), Some((place, leader)), true) = (&mut today.waits, cause.or(held_by), late > ready) {
            *waits.entry(Cause { place, leader, follower: runner }).or_default() += i64::from(late - ready);
        }
        ways.starting(event).for_each(|hold| self.start(hold, late, today.now));
        ways.ending(event).for_each(|hold| self.end(hold, late, today.now));

        let mut ready = (late - step.spare_after).max(0);
        let has_run_delay = model.day.options.run_delay.0 > 0;
        if let Some(next) = step.after().filter(|_| has_run_delay || (step.is_at_an_end && step.is_arrival)) {
            let next = &model.events.all[next];
            ready = match (next.call, next.is_arrival) {
                (0, _) => ready.max(today.batch.at_start[runner][today.lane]),
                (_, true) => (late + today.batch.on_the_way(model, next, today.lane) - step.spare_after).max(0),
                _ => ready,
            };
        }
        self.trains[runner] = Train { next: step.after(), ready, ..Train::default() };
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
        if !std::mem::take(&mut self.has_waiters[place]) {
            return;
        }
        while let Some(runner) = self.waiters[place].pop() {
            self.wake(runner, now);
        }
    }

    /// The holds on a place that are planned to start by some time and have not, in their planned order.
    fn pending(&self, place: PlaceId, by: i32) -> impl Iterator<Item = &Hold> + Clone {
        let in_time = move |coming: Coming| self.holds.get(coming.hold as usize).filter(|_| coming.time <= by);
        let onward =
            std::iter::successors(in_time(self.uses[place].first_pending), move |live| in_time(live.next_there));
        onward.filter(|live| !live.is_early).map(|live| &live.hold)
    }
}
