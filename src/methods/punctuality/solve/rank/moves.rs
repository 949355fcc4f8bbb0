//! Whether a train can move now, and how far it must be able to go so that it can never be in the way of the plan.

use super::Dispatcher;
use crate::methods::punctuality::day::RunnerId;
use crate::methods::punctuality::solve::claims::{Hold, Kind, PlaceId};
use crate::methods::punctuality::solve::events::EventId;

#[derive(Clone, Copy)]
pub struct Move {
    /// So many of its events happen together.
    pub events: usize,
    /// It takes something before a train that was planned to.
    pub is_out_of_turn: bool,
}

/// Where, and by whom. A turnaround has no place.
type HeldBy = (Option<PlaceId>, RunnerId);

impl Dispatcher<'_> {
    /// The fewest events after which the train holds only what nobody needs before it is planned to leave.
    /// If it cannot get so far, `obstacles` has the places that would have to change.
    pub(super) fn least_move(&mut self, first: EventId) -> Result<Move, HeldBy> {
        let ways = self.ways;
        self.obstacles.clear();
        self.kept.clear();
        let mut found = Move { events: 0, is_out_of_turn: false };
        let mut next = Some(first);
        while let Some(event) = next {
            found.events += 1;
            if let Some(vehicle) = self.awaited_vehicle(event) {
                return Err((None, vehicle));
            }
            let (starting, ending) = (ways.starting(event), ways.ending(event));
            let cannot_start =
                starting.clone().find_map(|hold| Some((hold, self.in_the_way_of_start(&self.holds[hold].hold)?)));
            let cannot_end = || ending.clone().find_map(|hold| Some((hold, self.in_the_way_of_end(hold)?)));
            if let Some((hold, other)) = cannot_start.or_else(cannot_end) {
                self.obstacles.push(self.holds[hold].hold.place);
                return Err((Some(self.holds[hold].hold.place), other));
            }
            // A hold that is in its turn was allowed for all along.
            for hold in
                starting.filter(|&hold| self.uses[self.holds[hold].hold.place].first_pending.hold as usize != hold)
            {
                found.is_out_of_turn = true;
                self.kept.push(hold);
            }
            self.kept.retain(|&hold| self.holds[hold].hold.end > event);
            match self.kept.iter().map(|&hold| &self.holds[hold].hold).find(|hold| !self.may_keep(hold)) {
                Some(hold) => self.obstacles.push(hold.place),
                None => break,
            }
            next = ways.steps[event].after();
        }
        Ok(found)
    }

    pub(super) fn awaited_vehicle(&self, event: EventId) -> Option<RunnerId> {
        if !self.ways.steps[event].is_at_an_end {
            return None;
        }
        let events = &self.model.events.all;
        let turns = self.model.turns_of[events[event].runner].iter().filter(|turn| turn.departure == event);
        let is_on_its_way =
            |arrival: &EventId| self.trains[events[*arrival].runner].next.is_some_and(|next| next <= *arrival);
        turns.map(|turn| turn.arrival).find(is_on_its_way).map(|arrival| events[arrival].runner)
    }

    fn open(&self, place: PlaceId) -> impl Iterator<Item = &Hold> + Clone {
        self.uses[place].open.iter().map(|&hold| &self.holds[hold as usize].hold)
    }

    fn are_rivals(&self, a: &Hold, b: &Hold) -> bool {
        a.runner != b.runner && self.model.slack(&self.model.places[a.place], a, b).is_some()
    }

    fn in_the_way_of_start(&self, hold: &Hold) -> Option<RunnerId> {
        let mut open = self.open(hold.place);
        let other = match self.model.places[hold.place].kind {
            Kind::OneAtATime => open.find(|other| self.are_rivals(other, hold)),
            Kind::Tracks(_) => open.next().filter(|_| self.uses[hold.place].free_tracks.is_empty()),
            Kind::Line(_) => None,
        };
        other.map(|other| other.runner)
    }

    pub(super) fn in_the_way_of_end(&self, at: usize) -> Option<RunnerId> {
        let hold = &self.holds[at].hold;
        let Kind::Line(_) = self.model.places[hold.place].kind else { return None };
        let ahead = self.uses[hold.place].open.iter().take_while(|&&other| other as usize != at);
        ahead
            .map(|&other| &self.holds[other as usize].hold)
            .find(|other| self.are_rivals(other, hold))
            .map(|other| other.runner)
    }

    /// Whether the trains that were planned first still have room, if this hold starts now and lasts as planned.
    fn may_keep(&self, hold: &Hold) -> bool {
        let mut earlier = self.pending(hold.place, hold.times[0]).take_while(|other| other.start < hold.start);
        let Kind::Tracks(tracks) = self.model.places[hold.place].kind else {
            return !earlier.any(|other| self.are_rivals(other, hold));
        };
        let all = self.open(hold.place).chain(earlier.clone());
        earlier.all(|comer| {
            let has_come = |other: &&Hold| {
                other.start <= comer.start || self.open(hold.place).any(|own| std::ptr::eq(own, *other))
            };
            all.clone().filter(has_come).filter(|other| other.end >= comer.start).count() < tracks
        })
    }
}
