//! When an event can happen behind the trains that really went first, and what it then takes and frees.

use super::Dispatcher;
use crate::methods::punctuality::day::RunnerId;
use crate::methods::punctuality::solve::claims::{Kind, PlaceId};
use crate::methods::punctuality::solve::events::EventId;

/// How late, and where and by whom it was made so.
type Lateness = (i32, Option<(Option<PlaceId>, RunnerId)>);

impl Dispatcher<'_> {
    /// At least `least`.
    pub(super) fn lateness(&self, event: EventId, least: i32) -> Lateness {
        let step = &self.ways.steps[event];
        let mut found = (least, None);
        if step.is_at_an_end {
            for turn in self.model.turns_of[step.runner].iter().filter(|turn| turn.departure == event) {
                raise(&mut found, self.late[turn.arrival] - turn.slack, None, self.ways.steps[turn.arrival].runner);
            }
        }
        self.ways.starting(event).for_each(|hold| self.keep_behind(hold, 0, &mut found));
        self.ways.ending(event).for_each(|hold| self.keep_behind(hold, 1, &mut found));
        found
    }

    /// `end` is 0 for a hold's start and 1 for its end.
    fn keep_behind(&self, at: usize, end: usize, found: &mut Lateness) {
        let hold = &self.holds[at].hold;
        let (place, own) = (&self.model.places[hold.place], &self.uses[hold.place]);
        let is_line = match (place.kind, end) {
            (Kind::Line(_), _) => true,
            (Kind::OneAtATime, 0) => false,
            (Kind::Tracks(_), 0) => {
                if let Some(&(since, leader)) = own.free_tracks.iter().min() {
                    raise(found, since - hold.times[0], Some(hold.place), leader);
                }
                return;
            }
            _ => return,
        };
        let long_ago = hold.times[end] + found.0 - place.longest_gap;
        let hold_at = |at: u32| self.holds.get(at as usize);
        let ended = std::iter::successors(hold_at(own.last_ended), |leader| hold_at(leader.ended_after));
        let recent = ended.take_while(|leader| leader.latest_end > long_ago);
        let ahead = if is_line && end == 0 { &own.open[..] } else { &[] };
        let ahead = ahead.iter().map(|&at| &self.holds[at as usize]);
        for leader in recent.chain(ahead).filter(|leader| leader.hold.runner != hold.runner) {
            if let Some(slack) = self.model.slack(place, &leader.hold, hold) {
                let late = leader.late[if is_line { end } else { 1 }] - [slack.at_start, slack.at_end][end];
                raise(found, late, Some(hold.place), leader.hold.runner);
            }
        }
    }

    pub(super) fn start(&mut self, at: usize, late: i32, now: i32) {
        let live = &mut self.holds[at];
        let (place, time) = (live.hold.place, live.hold.times[0] + late);
        let own = &mut self.uses[place];
        (live.is_early, live.late[0]) = (own.first_pending.hold as usize != at, late);
        own.open.push(at as u32);
        if live.is_early {
            own.early += 1;
        } else {
            own.first_pending = live.next_there;
            while own.early > 0 && std::mem::take(&mut self.holds[own.first_pending.hold as usize].is_early) {
                own.first_pending = self.holds[own.first_pending.hold as usize].next_there;
                own.early -= 1;
            }
        }
        // The track that was freed last leaves the others for trains that come sooner.
        let free = own.free_tracks.iter().enumerate().filter(|(_, (since, _))| *since <= time);
        if let Some((track, _)) = free.max_by_key(|(_, (since, _))| *since) {
            own.free_tracks.swap_remove(track);
        }
        self.wake_waiters(place, now);
    }

    pub(super) fn end(&mut self, at: usize, late: i32, now: i32) {
        let hold = self.holds[at].hold;
        let time = hold.times[1] + late;
        let own = &mut self.uses[hold.place];
        own.open.retain(|other| *other as usize != at);
        if let Kind::Tracks(_) = self.model.places[hold.place].kind {
            own.free_tracks.push((time + hold.clearance, hold.runner));
        } else {
            let ended_after = std::mem::replace(&mut own.last_ended, at as u32);
            let latest_end = self.holds.get(ended_after as usize).map_or(time, |before| before.latest_end.max(time));
            let live = &mut self.holds[at];
            (live.late[1], live.ended_after, live.latest_end) = (late, ended_after, latest_end);
        }
        self.wake_waiters(hold.place, now);
    }
}

fn raise(found: &mut Lateness, late: i32, place: Option<PlaceId>, leader: RunnerId) {
    if late > found.0 {
        *found = (late, Some((place, leader)));
    }
}
