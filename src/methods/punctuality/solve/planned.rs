//! The planned order. Each event is as late as the latest of what it waits for, so one pass plays a day, and many
//! days go through the same pass side by side.

use super::claims::{Hold, Kind, Place, PlaceId};
use super::events::{Event, EventId};
use super::model::Model;
use super::play::{Batch, Cause, LANES, Lanes};
use super::slots::Slots;
use crate::error::Result;
use crate::ids::with_ids;
use multiversion::multiversion;

/// An event waits for another, unless that is no later than the slack.
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: EventId,
    pub to: EventId,
    /// In seconds.
    pub slack: i32,
    /// None for a turnaround.
    pub place: Option<PlaceId>,
}

#[derive(Clone)]
pub struct Edges {
    /// In the order of the events that wait.
    pub all: Vec<Edge>,
    slots: Slots,
}

/// An earlier hold that a later one may still have to wait for.
struct Leader<'a> {
    hold: &'a Hold,
    /// The latest hold that waits for it.
    waiter: Option<&'a Hold>,
    /// A later hold such that whoever keeps clear of that is clear of this too.
    heir: Option<&'a Hold>,
}

impl Edges {
    pub fn of(model: &Model, go_on: impl Fn() -> Result<()>) -> Result<Self> {
        let turns = model.turns_of.iter().flatten();
        let mut edges: Vec<Edge> =
            turns.map(|turn| Edge { from: turn.arrival, to: turn.departure, slack: turn.slack, place: None }).collect();
        for (id, place) in with_ids::<PlaceId, _>(&model.places) {
            let range = model.ranges[id].clone();
            if !matches!(place.kind, Kind::Tracks(_)) {
                add_pairs(model, place, &model.holds[range], &mut edges, &go_on)?;
                continue;
            }
            for (hold, before) in
                range.filter_map(|at| Some((&model.holds[at], &model.holds[model.on_track_after[at]?])))
            {
                let slack = model.time(hold.start) - model.time(before.end) - before.clearance;
                edges.push(Edge { from: before.end, to: hold.start, slack, place: Some(id) });
            }
        }
        edges.sort_by_key(|edge| (edge.to, std::cmp::Reverse(edge.from)));
        Ok(Self { slots: Slots::new(model, &edges), all: edges })
    }

    pub fn cause(&self, model: &Model, at: usize) -> Cause {
        let Edge { from, to, place, .. } = self.all[at];
        Cause { place, leader: model.events.all[from].runner, follower: model.events.all[to].runner }
    }
}

fn add_pairs(
    model: &Model,
    place: &Place,
    holds: &[Hold],
    edges: &mut Vec<Edge>,
    go_on: impl Fn() -> Result<()>,
) -> Result<()> {
    let mut leaders = Vec::<Leader>::new();
    for follower in holds {
        if leaders.len() > 100 {
            go_on()?;
        }
        let is_long_gone = |heir: &Hold| heir.times[1] + place.longest_gap < follower.times[0];
        leaders.retain(|leader| !leader.heir.is_some_and(is_long_gone));
        let mut add = |from, to, slack| edges.push(Edge { from, to, slack, place: Some(follower.place) });
        let slack_behind = |leader: &Hold| model.slack(place, leader, follower);
        let mut misfit = None;
        for leader in &mut leaders {
            let slack = slack_behind(leader.hold);
            match slack {
                Some(_) if leader.heir.and_then(slack_behind).is_some_and(|own| !own.is_short) => {}
                Some(slack) if place.kind == Kind::OneAtATime => add(leader.hold.end, follower.start, slack.at_start),
                Some(slack) => {
                    add(leader.hold.start, follower.start, slack.at_start);
                    add(leader.hold.end, follower.end, slack.at_end);
                }
                None if leader.hold.runner != follower.runner && place.gap(leader.hold, follower).is_some() => {
                    misfit = Some(leader.hold)
                }
                None => {}
            }
            let is_heir = match place.is_by_pair() {
                true => {
                    leader.hold.manner == follower.manner && slack.or(leader.waiter.and_then(slack_behind)).is_some()
                }
                false => slack.is_some_and(|own| !own.is_short),
            };
            leader.heir = leader.heir.or(is_heir.then_some(follower));
            leader.waiter = slack.map(|_| follower).or(leader.waiter);
        }
        // The plan has the two there together, so they start no closer than it has them.
        if let Some(leader) = misfit {
            add(leader.start, follower.start, 0);
        }
        leaders.push(Leader { hold: follower, waiter: None, heir: None });
    }
    Ok(())
}

#[inline(always)]
fn wait_for(late: &mut Lanes, other: &Lanes, slack: i32) {
    for (late, other) in late.iter_mut().zip(other) {
        *late = (*late).max(other.wrapping_sub(slack));
    }
}

/// The seconds by which waiting for the other event adds to these.
#[inline(always)]
fn added_by(late: &Lanes, other: &Lanes, slack: i32) -> i32 {
    late.iter()
        .zip(other)
        .fold(0, |sum, (late, other)| sum.wrapping_add(other.wrapping_sub(slack).wrapping_sub(*late).max(0)))
}

/// Fills in how late each event is. `waits` has room for each edge's seconds of waiting, or is empty.
/// Where an event waits for several, the one planned last has its whole share, and each other one what it adds to that.
#[multiversion(targets("x86_64+avx2"))]
pub fn play(model: &Model, edges: &Edges, batch: &mut Batch, waits: &mut [i64]) {
    let has_run_delay = model.day.options.run_delay.0 > 0;
    let Slots { of: slot_of, count, is_an_end } = &edges.slots;
    let mut slots = vec![Aligned([0; LANES]); *count];
    let mut next_edge = 0;
    for (at, event) in model.events.all.iter().enumerate() {
        let earlier = |event: EventId| &slots[slot_of[event] as usize].0;
        let mut late = if event.call == 0 { batch.at_start[event.runner] } else { [0; LANES] };
        match event.before {
            Some(before) if has_run_delay && event.is_arrival => {
                late = after_a_delayed_run(model, batch, event, earlier(before))
            }
            Some(before) => wait_for(&mut late, earlier(before), event.spare),
            None => {}
        }
        while let Some(edge) = edges.all.get(next_edge).filter(|edge| usize::from(edge.to) == at) {
            if let Some(total) = waits.get_mut(next_edge) {
                *total += i64::from(added_by(&late, earlier(edge.from), edge.slack));
            }
            wait_for(&mut late, earlier(edge.from), edge.slack);
            next_edge += 1;
        }
        slots[slot_of[at] as usize].0 = late;
        batch.sums[at] = late.iter().map(|&own| i64::from(own)).sum();
        if is_an_end[at] || batch.days == 1 {
            batch.late[at] = late;
        }
    }
}

/// It starts where a line of the cache does.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned(Lanes);

fn after_a_delayed_run(model: &Model, batch: &Batch, arrival: &Event, left_late: &Lanes) -> Lanes {
    let mut late = [0; LANES];
    for lane in 0..batch.days {
        late[lane] = (left_late[lane] + batch.on_the_way(model, arrival, lane) - arrival.spare).max(0);
    }
    late
}
