//! Where the planned order keeps each event's lateness. An event needs a slot only until the last that waits for it,
//! so few slots are in use at once, and they stay in the processor's cache.

use super::model::Model;
use super::planned::Edge;

#[derive(Clone)]
pub struct Slots {
    /// By event.
    pub of: Vec<u32>,
    pub count: usize,
    /// By event: whether it is a train's last arrival.
    pub is_an_end: Vec<bool>,
}

impl Slots {
    /// `edges` are in the order of the events that wait.
    pub fn new(model: &Model, edges: &[Edge]) -> Self {
        let events = &model.events.all;
        let mut slots = Self { of: vec![UNUSED; events.len()], count: 0, is_an_end: vec![false; events.len()] };
        for runner in 0..model.day.runners.len() {
            slots.is_an_end[model.events.last_arrival(runner.into())] = true;
        }
        // Backwards, an event gets a slot when it is first waited for, and gives it up when it is reached.
        let mut free = Vec::new();
        let mut edges = edges.iter().rev().peekable();
        for (at, event) in events.iter().enumerate().rev() {
            slots.give_one_to(at, &mut free);
            free.push(slots.of[at]);
            while let Some(edge) = edges.next_if(|edge| usize::from(edge.to) == at) {
                slots.give_one_to(edge.from.into(), &mut free);
            }
            if let Some(before) = event.before {
                slots.give_one_to(before.into(), &mut free);
            }
        }
        slots
    }

    fn give_one_to(&mut self, event: usize, free: &mut Vec<u32>) {
        if self.of[event] == UNUSED {
            self.of[event] = free.pop().unwrap_or(self.count as u32);
            self.count = self.count.max(self.of[event] as usize + 1);
        }
    }
}

const UNUSED: u32 = u32::MAX;
