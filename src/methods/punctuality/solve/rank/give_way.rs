//! The dispatcher's choice: whether a train that could go lets another go first.

use super::Dispatcher;
use super::ways::Siding;
use crate::methods::punctuality::day::RunnerId;
use crate::methods::punctuality::solve::claims::{Hold, Kind, PlaceId};
use crate::methods::punctuality::solve::events::EventId;

/// In seconds. After waiting so long at one node, a train goes as soon as it can.
const LONGEST_WAIT: i32 = 3600;
/// It is thought over again no sooner than so many seconds later.
const THINK_AGAIN: i32 = 10;

#[derive(Clone, Copy)]
pub struct GivesWay {
    pub to: RunnerId,
    /// What it was about to enter.
    pub place: PlaceId,
    pub until: i32,
}

impl Dispatcher<'_> {
    pub(super) fn gives_way(&self, event: EventId, is_out_of_turn: bool, now: i32) -> Option<GivesWay> {
        let own = &self.ways.steps[event];
        let late = now - own.time;
        let is_as_planned = late == 0 && !is_out_of_turn;
        if own.is_arrival || is_as_planned || late - self.trains[own.runner].ready >= LONGEST_WAIT {
            return None;
        }
        let first = self.line_holds(event).next()?;
        let siding = self.ways.steps[event].siding;
        let ahead = if siding == Siding::Loop { None } else { self.standing_ahead(first, now) };
        let may_hold_up = siding != Siding::None && self.ways.ranks[own.runner] > self.ways.highest_rank;
        let (to, until) = ahead.or_else(|| may_hold_up.then(|| self.held_up(event, now))?)?;
        Some(GivesWay { to, place: first.place, until: until.clamp(now + THINK_AGAIN, now + LONGEST_WAIT) })
    }

    /// What an event starts, but for station tracks.
    fn line_holds(&self, event: EventId) -> impl Iterator<Item = &Hold> {
        let holds = self.ways.starting(event).map(|hold| &self.holds[hold].hold);
        holds.filter(|hold| !matches!(self.model.places[hold.place].kind, Kind::Tracks(_)))
    }

    /// Where there is no loop: a train that came the same way first and is still there, and when it is ready.
    fn standing_ahead(&self, hold: &Hold, now: i32) -> Option<(RunnerId, i32)> {
        let model = self.model;
        let arrival = |hold: &Hold| model.events.all[hold.start].before.map(|own| model.time(own) + self.late[own]);
        let mut due = self.pending(hold.place, now);
        let is_ahead = |other: &&Hold| {
            let train = &self.trains[other.runner];
            train.next == Some(other.start)
                && !train.is_blocked
                && other.from == hold.from
                && arrival(other) < arrival(hold)
        };
        due.find(is_ahead).map(|other| (other.runner, other.times[0] + self.trains[other.runner].ready + 1))
    }

    /// How late a train will be for one of its coming events, if nothing more holds it up.
    fn expected(&self, runner: RunnerId, event: EventId, now: i32) -> i32 {
        let train = &self.trains[runner];
        let next = train.next.unwrap_or(event);
        let late = train.ready.max(now - self.ways.steps[next].time);
        (late - (self.ways.steps[event].spare_so_far - self.ways.steps[next].spare_so_far)).max(0)
    }

    /// Whether a train is still to come over the section by which another has reached a departure.
    fn is_behind(&self, runner: RunnerId, departure: EventId) -> bool {
        let (model, trains) = (self.model, &self.model.day.runners);
        let own = &model.events.all[departure];
        let Some(next) = self.trains[runner].next.filter(|_| own.call > 0) else { return false };
        let came_by = &trains[own.runner].train.calls[own.call as usize - 1..];
        let to_come = &trains[runner].train.calls[(model.events.all[next].call as usize).saturating_sub(1)..];
        to_come.windows(2).any(|pair| pair[0].node == came_by[0].node && pair[1].node == came_by[1].node)
    }

    /// A higher rank that the train would delay before it can next stand aside, and when that will be there.
    fn held_up(&self, first: EventId, now: i32) -> Option<(RunnerId, i32)> {
        let (model, ways) = (self.model, self.ways);
        let runner = ways.steps[first].runner;
        // Nobody gains if it waits for a train that is waiting too, or that comes up behind where it cannot pass.
        let can_go_first = |other: RunnerId| {
            !self.trains[other].is_waiting
                && (ways.steps[first].siding == Siding::Loop || !self.is_behind(other, first))
        };
        let onward = |event: &EventId| {
            ways.steps[*event]
                .after()
                .filter(|&next| ways.steps[next].is_arrival || ways.steps[next].siding == Siding::None)
        };
        for hold in std::iter::successors(Some(first), onward).flat_map(|event| self.line_holds(event)) {
            let place = &model.places[hold.place];
            let [at_start, at_end] = [hold.start, hold.end].map(|event| self.expected(runner, event, now));
            let clear_at = hold.times[1] + at_end + place.longest_gap;
            let near = self.pending(hold.place, clear_at - 1);
            for other in
                near.filter(|other| ways.ranks[other.runner] < ways.ranks[runner] && can_go_first(other.runner))
            {
                let Some(slack) = model.slack(place, hold, other) else { continue };
                let [other_start, other_end] =
                    [other.start, other.end].map(|event| self.expected(other.runner, event, now));
                let comes_at = other.times[0] + other_start;
                let is_delayed = match place.kind {
                    Kind::OneAtATime => at_end - slack.at_start > other_start,
                    _ => at_start - slack.at_start > other_start || at_end - slack.at_end > other_end,
                };
                if is_delayed && comes_at >= hold.times[0] + at_start {
                    return Some((other.runner, comes_at + 1));
                }
            }
        }
        None
    }
}
