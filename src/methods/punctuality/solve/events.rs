//! Every arrival and departure of a day, in an order in which the plan can be carried out one event at a time.

use super::claims::{Claimed, Kind};
use crate::ids::{id_type, with_ids};
use crate::methods::punctuality::day::{Day, RunnerId};
use crate::railway::network::Event as Side;
use crate::railway::occupation::claim::Moment;
use crate::railway::occupation::loop_length::is_too_long;
use crate::railway::time::Seconds;

id_type!(EventId);

#[derive(Clone, Copy)]
pub struct Event {
    pub runner: RunnerId,
    pub call: u32,
    pub is_arrival: bool,
    /// As planned, in seconds.
    pub time: i32,
    /// The same train's event before this, and the seconds that it can make up between the two.
    pub before: Option<EventId>,
    pub spare: i32,
}

pub struct Events {
    /// An id is a place in the order.
    pub all: Vec<Event>,
    /// By train and call: its arrival and its departure. They are one event where the train may not stop.
    pub of_runner: Vec<Vec<[EventId; 2]>>,
}

impl Events {
    pub fn at(&self, runner: RunnerId, moment: Moment) -> EventId {
        self.of_runner[runner][moment.stop][usize::from(moment.event == Side::Departure)]
    }

    pub fn last_arrival(&self, runner: RunnerId) -> EventId {
        let calls = &self.of_runner[runner];
        calls[calls.len() - 1][0]
    }

    /// Train by train, and so not in order yet.
    pub fn listed(day: &Day) -> Self {
        let mut all = Vec::<Event>::new();
        let mut of_runner = Vec::new();
        for (id, runner) in with_ids::<RunnerId, _>(&day.runners) {
            let train_type = day.network.type_named(runner.train_type.as_ref());
            let mut before = None;
            let mut calls = Vec::with_capacity(runner.train.calls.len());
            for ((call, spare), number) in runner.train.calls.iter().zip(&runner.spare).zip(0..) {
                let mut add = |is_arrival, time: Seconds, spare| {
                    all.push(Event { runner: id, call: number, is_arrival, time: time.0 as i32, before, spare });
                    *before.insert(EventId::from(all.len() - 1))
                };
                let arrival = add(true, call.arrival, spare.run);
                let must_pass = call.dwell() == Seconds::ZERO && is_too_long(day.network, train_type, call.node);
                calls.push([arrival, if must_pass { arrival } else { add(false, call.departure, spare.dwell) }]);
            }
            of_runner.push(calls);
        }
        Self { all, of_runner }
    }

    /// Puts them in order, and returns each one's new id.
    pub fn put_in_order(&mut self, claimed: &Claimed) -> Vec<EventId> {
        let mut by_time: Vec<EventId> = (0..self.all.len()).map(EventId::from).collect();
        by_time.sort_unstable_by_key(|&id| (self.all[id].time, !self.all[id].is_arrival, id));
        let mut ordering = Ordering::new(self, claimed);
        for together in by_time.chunk_by(|&a, &b| self.all[a].time == self.all[b].time) {
            ordering.take(together.to_vec());
        }
        let order = ordering.order;
        let mut new_ids = vec![EventId(0); order.len()];
        for (new, &old) in with_ids::<EventId, _>(&order) {
            new_ids[old] = new;
        }
        self.all = order
            .iter()
            .map(|&old| Event { before: self.all[old].before.map(|own| new_ids[own]), ..self.all[old] })
            .collect();
        self.of_runner.iter_mut().flatten().flatten().for_each(|id| *id = new_ids[*id]);
        new_ids
    }
}

/// Of the events of one instant, those that free something come before those that need it.
struct Ordering<'a> {
    events: &'a Events,
    claimed: &'a Claimed,
    starting: ByEvent,
    ending: ByEvent,
    /// By place: the holds in force.
    open: Vec<Vec<u32>>,
    is_done: Vec<bool>,
    order: Vec<EventId>,
}

impl<'a> Ordering<'a> {
    fn new(events: &'a Events, claimed: &'a Claimed) -> Self {
        let count = events.all.len();
        Self {
            events,
            claimed,
            starting: ByEvent::new(count, claimed.holds.iter().map(|hold| hold.start)),
            ending: ByEvent::new(count, claimed.holds.iter().map(|hold| hold.end)),
            open: vec![Vec::new(); claimed.places.len()],
            is_done: vec![false; count],
            order: Vec::with_capacity(count),
        }
    }

    fn is_next_of_its_train(&self, id: EventId) -> bool {
        self.events.all[id].before.is_none_or(|before| self.is_done[before])
    }

    /// Whether something that it needs is about to be freed.
    fn has_to_wait(&self, id: EventId, for_a_track: bool) -> bool {
        let event = &self.events.all[id];
        let is_due = |other: EventId| !self.is_done[other] && self.events.all[other].time == event.time;
        let needs_room = |&hold: &u32| {
            let hold = &self.claimed.holds[hold as usize];
            let place = &self.claimed.places[hold.place];
            let open = self.open[hold.place].iter().map(|&other| &self.claimed.holds[other as usize]);
            let mut ending = open.filter(|other| other.runner != hold.runner && is_due(other.end));
            match place.kind {
                Kind::OneAtATime => ending.any(|other| place.gap(other, hold).is_some()),
                Kind::Tracks(tracks) => for_a_track && self.open[hold.place].len() >= tracks && ending.next().is_some(),
                Kind::Line(_) => false,
            }
        };
        let mut vehicles = self.claimed.turns_of[event.runner].iter().filter(|turn| turn.departure == id);
        self.starting.of(id).iter().any(needs_room) || vehicles.any(|turn| is_due(turn.arrival))
    }

    fn take(&mut self, mut waiting: Vec<EventId>) {
        while !waiting.is_empty() {
            let before = waiting.len();
            waiting.retain(|&id| !self.is_next_of_its_train(id) || self.has_to_wait(id, true) || !self.add(id));
            // Where two trains need each other's place, the plan is short of a track. Arrivals are listed first.
            if waiting.len() == before {
                let lacks_only_a_track =
                    waiting.iter().position(|&id| self.is_next_of_its_train(id) && !self.has_to_wait(id, false));
                let forced =
                    lacks_only_a_track.or(waiting.iter().position(|&id| self.is_next_of_its_train(id))).unwrap_or(0);
                self.add(waiting.remove(forced));
            }
        }
    }

    fn add(&mut self, id: EventId) -> bool {
        for &hold in self.starting.of(id) {
            self.open[self.claimed.holds[hold as usize].place].push(hold);
        }
        for &hold in self.ending.of(id) {
            self.open[self.claimed.holds[hold as usize].place].retain(|&other| other != hold);
        }
        self.is_done[id] = true;
        self.order.push(id);
        true
    }
}

/// The places in a list of the items that belong to each event.
struct ByEvent {
    first: Vec<u32>,
    items: Vec<u32>,
}

impl ByEvent {
    /// `owners` has each item's event.
    fn new(events: usize, owners: impl Iterator<Item = EventId> + Clone) -> Self {
        let mut first = vec![0u32; events + 1];
        owners.clone().for_each(|owner| first[usize::from(owner) + 1] += 1);
        (0..events).for_each(|event| first[event + 1] += first[event]);
        let mut next = first.clone();
        let mut items = vec![0; first[events] as usize];
        for (owner, item) in owners.zip(0..) {
            items[next[owner] as usize] = item;
            next[owner] += 1;
        }
        Self { first, items }
    }

    fn of(&self, event: EventId) -> &[u32] {
        let at = usize::from(event);
        &self.items[self.first[at] as usize..self.first[at + 1] as usize]
    }
}
