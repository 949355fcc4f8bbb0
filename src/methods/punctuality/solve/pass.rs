//! Playing the planned order. Each event is as late as the latest of what it waits for, so one pass plays a day, and
//! many days go through the same pass side by side.
//!
//! Every step of the pass has one form, so the processor never has to guess what comes next. An event's lateness needs
//! a slot only until the last step that reads it, so few slots are in use at once, and they stay in the cache.

use super::events::EventId;
use super::model::Model;
use super::planned::Edges;
use super::play::{Batch, Details, LANES, Lanes, TOO_LATE};
use multiversion::multiversion;

/// A slot, and the seconds of its lateness that are not passed on.
#[derive(Clone, Copy)]
struct Source {
    slot: u32,
    slack: i32,
}

/// A slot that is never late.
const NOTHING: Source = Source { slot: 0, slack: 0 };

/// An event has one step for each edge, and at least one.
struct Step {
    event: EventId,
    /// The same train: its event before, or this one so far.
    own: Source,
    other: Source,
    into: u32,
    /// The train has just run to here, and may have been delayed on the way.
    ends_a_run: bool,
    has_edge: bool,
}

pub struct Pass {
    steps: Vec<Step>,
    slots: usize,
}

/// It starts where a line of the cache does.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Slot(Lanes);

/// What one thread needs to play batches.
pub struct Workspace {
    slots: Vec<Slot>,
    /// By step: the seconds of lateness over all days, before it waits for the other event and after. It may be empty.
    sums: Vec<[i64; 2]>,
}

/// Each train has a slot for its delay at the start, and one for its last arrival.
fn slots_of_train(train: usize) -> [u32; 2] {
    [1, 2].map(|own| 2 * train as u32 + own)
}

/// Going backwards, an event gets a slot when it is first waited for, and gives it up when it is reached.
struct Slots {
    of_event: Vec<Option<u32>>,
    free: Vec<u32>,
    count: u32,
}

impl Slots {
    fn of(&mut self, event: EventId) -> u32 {
        let slot = *self.of_event[event].get_or_insert_with(|| self.free.pop().unwrap_or(self.count));
        self.count = self.count.max(slot + 1);
        slot
    }
}

impl Pass {
    pub fn new(model: &Model, edges: &Edges) -> Self {
        let (events, trains) = (&model.events.all, model.day.runners.len());
        let of_trains = 1 + 2 * trains as u32;
        let mut slots = Slots { of_event: vec![None; events.len()], free: Vec::new(), count: of_trains };
        for train in 0..trains {
            slots.of_event[model.events.last_arrival(train.into())] = Some(slots_of_train(train)[1]);
        }
        let mut steps = Vec::with_capacity(events.len() + edges.all.len());
        let mut edges = edges.all.iter().rev().peekable();
        for (at, planned) in events.iter().enumerate().rev() {
            let event = EventId::from(at);
            let into = slots.of(event);
            let listed = steps.len();
            let step = |other, has_edge| Step {
                event,
                own: Source { slot: into, slack: 0 },
                other,
                into,
                ends_a_run: false,
                has_edge,
            };
            while let Some(edge) = edges.next_if(|edge| edge.to == event) {
                steps.push(step(Source { slot: slots.of(edge.from), slack: edge.slack }, true));
            }
            if planned.call == 0 {
                steps.push(step(Source { slot: slots_of_train(planned.runner.into())[0], slack: 0 }, false));
            } else if steps.len() == listed {
                steps.push(step(NOTHING, false));
            }
            slots.free.extend((into >= of_trains).then_some(into));
            let Some(first) = steps.last_mut() else { continue };
            first.own =
                planned.before.map_or(NOTHING, |before| Source { slot: slots.of(before), slack: planned.spare });
            first.ends_a_run = planned.is_arrival && planned.before.is_some();
        }
        steps.reverse();
        Self { steps, slots: slots.count as usize }
    }

    pub fn workspace(&self, with_details: bool) -> Workspace {
        let sums = vec![[0; 2]; if with_details { self.steps.len() } else { 0 }];
        Workspace { slots: vec![Slot([0; LANES]); self.slots], sums }
    }

    /// Fills in how late each train ends.
    pub fn play(&self, model: &Model, batch: &mut Batch, workspace: &mut Workspace) {
        for (train, &late) in batch.at_start.iter().enumerate() {
            workspace.slots[slots_of_train(train)[0] as usize].0 = late;
        }
        take_steps(&self.steps, model, batch, workspace);
        for (train, late) in batch.at_end.iter_mut().enumerate() {
            *late = workspace.slots[slots_of_train(train)[1] as usize].0;
        }
    }

    /// Where an event waits for several, the one planned last has its whole share, and each other one what it adds.
    pub fn details(&self, model: &Model, edges: &Edges, workspace: &Workspace, details: &mut Details) {
        let mut edge = 0;
        for (step, &[before, after]) in self.steps.iter().zip(&workspace.sums) {
            details.late[step.event] = after;
            if step.has_edge && after > before {
                *details.waits.entry(edges.cause(model, edge)).or_default() += after - before;
            }
            edge += usize::from(step.has_edge);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn take_steps(steps: &[Step], model: &Model, batch: &Batch, workspace: &mut Workspace) {
    let has_run_delay = model.day.options.run_delay.0 > 0;
    let Workspace { slots, sums } = workspace;
    for (at, step) in steps.iter().enumerate() {
        let delayed;
        let mut own = &slots[step.own.slot as usize].0;
        if has_run_delay && step.ends_a_run {
            delayed = after_a_delayed_run(model, batch, step.event, own);
            own = &delayed;
        }
        let other = &slots[step.other.slot as usize].0;
        let mut late = [0; LANES];
        let (mut before, mut after) = (0u32, 0u32);
        for lane in 0..LANES {
            let ready = own[lane].wrapping_sub(step.own.slack).max(0);
            late[lane] = ready.max(other[lane].wrapping_sub(step.other.slack));
            before = before.wrapping_add(ready as u32);
            after = after.wrapping_add(late[lane] as u32);
        }
        slots[step.into as usize].0 = late;
        if let Some(sum) = sums.get_mut(at) {
            *sum = [sum[0] + i64::from(before), sum[1] + i64::from(after)];
        }
    }
}

#[inline(never)]
fn after_a_delayed_run(model: &Model, batch: &Batch, arrival: EventId, left_late: &Lanes) -> Lanes {
    let mut late = [0; LANES];
    for lane in 0..batch.days {
        late[lane] = (left_late[lane] + batch.on_the_way(model, &model.events.all[arrival], lane)).min(2 * TOO_LATE);
    }
    late
}
