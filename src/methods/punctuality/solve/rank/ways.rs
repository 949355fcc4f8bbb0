//! What the dispatcher needs to know of each event, and is the same on every day.
//! Events and holds are small records in the order of time, because waiting for memory is most of a day's cost.

use crate::methods::punctuality::day::RunnerId;
use crate::methods::punctuality::solve::claims::{Hold, Kind};
use crate::methods::punctuality::solve::events::{Event, EventId};
use crate::methods::punctuality::solve::model::Model;
use crate::railway::network::NodeKind;
use crate::railway::occupation::loop_length::is_too_long;
use std::num::NonZeroU32;
use std::ops::Range;

/// What a train standing at a node means for the others.
#[derive(Clone, Copy, PartialEq)]
pub enum Siding {
    /// It blocks those behind it.
    None,
    /// It blocks them, but leaves the other lines free.
    BeforeJunction,
    /// Others can pass it.
    Loop,
}

#[derive(Clone)]
#[repr(align(32))]
pub struct Step {
    pub runner: RunnerId,
    pub time: i32,
    /// The same train's next event, and the seconds that it can make up on the way there.
    after: Option<NonZeroU32>,
    pub spare_after: i32,
    /// Since its first event.
    pub spare_so_far: i32,
    pub is_arrival: bool,
    pub siding: Siding,
    /// It is at the train's first node, or its last arrival.
    pub is_at_an_end: bool,
    /// It takes nothing, or only a track on arrival.
    pub needs_no_decision: bool,
    /// Where its own begin in the list of holds, and in that of endings. They end where the next event's begin.
    first_starting: u32,
    first_ending: u32,
}

impl Step {
    pub fn after(&self) -> Option<EventId> {
        self.after.map(|event| EventId(event.get()))
    }
}

pub struct Ways {
    /// By event.
    pub steps: Vec<Step>,
    /// In the order of their starts. The dispatcher names a hold by its place here.
    pub holds: Vec<Hold>,
    /// The same in the order of their ends.
    endings: Vec<u32>,
    /// By train.
    pub ranks: Vec<u32>,
    pub highest_rank: u32,
    /// By train: those that wait for its vehicle.
    pub turns_into: Vec<Vec<RunnerId>>,
}

fn siding(model: &Model, event: &Event) -> Siding {
    let network = model.day.network;
    let runner = &model.day.runners[event.runner];
    let id = runner.train.calls[event.call as usize].node;
    let node = &network.nodes[id];
    let has_loop = network.has_loop(id) || (node.kind == NodeKind::Station && node.tracks.is_none());
    let fits = node.length.is_none() || !is_too_long(network, network.type_named(runner.train_type.as_ref()), id);
    let has_other_lines = node.links.len() > 2 || node.links.iter().any(|&link| network.links[link].is_single());
    match event.call == 0 || (has_loop && fits) {
        true => Siding::Loop,
        false if node.inside.is_none() && has_other_lines => Siding::BeforeJunction,
        false => Siding::None,
    }
}

impl Ways {
    pub fn of(model: &Model) -> Self {
        let mut holds = model.holds.clone();
        holds.sort_by_key(|hold| hold.start);
        let mut endings: Vec<u32> = (0..holds.len() as u32).collect();
        endings.sort_by_key(|&at| (holds[at as usize].end, holds[at as usize].place));
        let (mut first_starting, mut first_ending) = (0, 0);
        let mut steps = Vec::<Step>::with_capacity(model.events.all.len());
        for (at, event) in model.events.all.iter().enumerate() {
            let starting = holds[first_starting..].iter().take_while(|hold| hold.start == at.into());
            let ending = endings[first_ending..].iter().take_while(|&&hold| holds[hold as usize].end == at.into());
            let is_a_track = |hold: &Hold| event.is_arrival && matches!(model.places[hold.place].kind, Kind::Tracks(_));
            let mut spare_so_far = 0;
            if let Some(before) = event.before.map(|before| &mut steps[before]) {
                (before.after, before.spare_after) = (NonZeroU32::new(at as u32), event.spare);
                spare_so_far = before.spare_so_far + event.spare;
            }
            steps.push(Step {
                runner: event.runner,
                time: event.time,
                after: None,
                spare_after: 0,
                spare_so_far,
                is_arrival: event.is_arrival,
                siding: siding(model, event),
                is_at_an_end: event.call == 0 || model.events.last_arrival(event.runner) == at.into(),
                needs_no_decision: starting.clone().all(is_a_track),
                first_starting: first_starting as u32,
                first_ending: first_ending as u32,
            });
            first_starting += starting.count();
            first_ending += ending.count();
        }
        let mut turns_into = vec![Vec::new(); model.day.runners.len()];
        for &(arriving, departing, _) in &model.day.turnarounds {
            turns_into[arriving].push(departing);
        }
        let ranks: Vec<u32> = model.day.runners.iter().map(|runner| runner.delays.rank).collect();
        Self { steps, holds, endings, highest_rank: ranks.iter().copied().min().unwrap_or(0), ranks, turns_into }
    }

    /// The holds that an event starts.
    pub fn starting(&self, event: EventId) -> Range<usize> {
        let next = self.steps.get(usize::from(event) + 1);
        self.steps[event].first_starting as usize..next.map_or(self.holds.len(), |next| next.first_starting as usize)
    }

    pub fn ending(&self, event: EventId) -> impl Iterator<Item = usize> + Clone {
        let next = self.steps.get(usize::from(event) + 1);
        let end = next.map_or(self.holds.len(), |next| next.first_ending as usize);
        self.endings[self.steps[event].first_ending as usize..end].iter().map(|&hold| hold as usize)
    }
}
