//! What the dispatcher needs to know of each event, and is the same on every day.
//! It is one record for each, because reading them from many lists took most of a day's time.

use crate::methods::punctuality::day::RunnerId;
use crate::methods::punctuality::solve::claims::Kind;
use crate::methods::punctuality::solve::events::{Event, EventId};
use crate::methods::punctuality::solve::model::Model;
use crate::railway::network::NodeKind;
use crate::railway::occupation::loop_length::is_too_long;
use smallvec::SmallVec;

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
#[repr(align(64))]
pub struct Step {
    pub runner: RunnerId,
    pub time: i32,
    /// The same train's next event, and the seconds that it can make up on the way there.
    pub after: Option<EventId>,
    pub spare_after: i32,
    /// Since its first event.
    pub spare_so_far: i32,
    pub is_arrival: bool,
    pub siding: Siding,
    /// It is at the train's first node, or its last arrival.
    pub is_at_an_end: bool,
    /// It takes nothing, or only a track on arrival.
    pub needs_no_decision: bool,
    /// Those that start, and then those that end, by their places in the model's list.
    holds: SmallVec<[u32; 4]>,
    starts: u32,
}

impl Step {
    pub fn starting(&self) -> impl Iterator<Item = usize> + Clone {
        self.holds[..self.starts as usize].iter().map(|&hold| hold as usize)
    }

    pub fn ending(&self) -> impl Iterator<Item = usize> + Clone {
        self.holds[self.starts as usize..].iter().map(|&hold| hold as usize)
    }

    pub fn has_holds(&self) -> bool {
        !self.holds.is_empty()
    }
}

pub struct Ways {
    /// By event.
    pub steps: Vec<Step>,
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
        let mut steps = Vec::<Step>::with_capacity(model.events.all.len());
        for (at, event) in model.events.all.iter().enumerate() {
            let mut spare_so_far = 0;
            if let Some(before) = event.before.map(|before| &mut steps[before]) {
                (before.after, before.spare_after) = (Some(at.into()), event.spare);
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
                needs_no_decision: true,
                holds: SmallVec::new(),
                starts: 0,
            });
        }
        for (hold, at) in model.holds.iter().zip(0..) {
            let step = &mut steps[hold.start];
            step.holds.push(at);
            step.starts += 1;
            step.needs_no_decision &= step.is_arrival && matches!(model.places[hold.place].kind, Kind::Tracks(_));
        }
        for (hold, at) in model.holds.iter().zip(0..) {
            steps[hold.end].holds.push(at);
        }
        let mut turns_into = vec![Vec::new(); model.day.runners.len()];
        for &(arriving, departing, _) in &model.day.turnarounds {
            turns_into[arriving].push(departing);
        }
        let ranks: Vec<u32> = model.day.runners.iter().map(|runner| runner.delays.rank).collect();
        Self { steps, highest_rank: ranks.iter().copied().min().unwrap_or(0), ranks, turns_into }
    }
}
