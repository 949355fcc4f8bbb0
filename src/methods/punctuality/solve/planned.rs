//! The planned order: what each event waits for, if every train keeps its turn.

use super::claims::{Hold, Kind, Place, PlaceId};
use super::events::EventId;
use super::model::Model;
use super::play::Cause;
use crate::error::Result;
use crate::ids::with_ids;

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
        Ok(Self { all: edges })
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
