//! A day as events in order and holds on places, with the plan's own misfits allowed for.

use super::claims::{Claimed, Hold, Kind, Place, PlaceId, Turn};
use super::events::{EventId, Events};
use crate::methods::punctuality::day::Day;
use std::ops::Range;

pub struct Model<'a> {
    pub day: &'a Day<'a>,
    pub events: Events,
    /// A line of several tracks is a place for each.
    pub places: Vec<Place>,
    /// Place by place, in the order of their starts.
    pub holds: Vec<Hold>,
    /// By place.
    pub ranges: Vec<Range<usize>>,
    /// By hold on station tracks: the one before it on its planned track.
    pub on_track_after: Vec<Option<usize>>,
    pub turns_of: Vec<Vec<Turn>>,
}

/// By how many seconds a leader may be late and pass nothing on: to its follower's start, and on a line to its end.
#[derive(Clone, Copy)]
pub struct Slack {
    pub at_start: i32,
    pub at_end: i32,
    /// The plan has the two closer than the rules allow, so its own gap is the least.
    pub is_short: bool,
}

impl<'a> Model<'a> {
    pub fn new(day: &'a Day<'a>) -> Self {
        let mut events = Events::listed(day);
        let mut claimed = Claimed::new(day, &events);
        claimed.renumber(&events.put_in_order(&claimed));
        let Claimed { places, mut holds, turns_of } = claimed;
        holds.sort_unstable_by_key(|hold| (hold.place, hold.start, hold.end, hold.manner));
        let mut model = Self {
            day,
            events,
            places: Vec::new(),
            holds: Vec::new(),
            ranges: Vec::new(),
            on_track_after: Vec::new(),
            turns_of,
        };
        for own in holds.chunk_by(|a, b| a.place == b.place) {
            let place = &places[own[0].place];
            match place.kind {
                Kind::Tracks(tracks) if tracks >= own.len() || tracks == 0 => {}
                Kind::Tracks(tracks) => model.add_tracks(place, tracks, own),
                Kind::Line(tracks @ 2..) => model.add_lines(place, tracks, own),
                _ => model.add(place, own.iter().map(|&hold| (hold, None))),
            }
        }
        model
    }

    #[inline]
    pub fn time(&self, event: EventId) -> i32 {
        self.events.all[event].time
    }

    /// None if the two never wait for each other: the rules let them share the place, or the plan does.
    #[inline]
    pub fn slack(&self, place: &Place, leader: &Hold, follower: &Hold) -> Option<Slack> {
        let gap = place.gap(leader, follower)?;
        let is_line = place.kind != Kind::OneAtATime;
        let is_ahead = |a: &Hold, b: &Hold| if is_line { a.start < b.start && a.end < b.end } else { a.end < b.start };
        let at_start = follower.times[0] - leader.times[usize::from(!is_line)] - gap;
        let at_end = if is_line { follower.times[1] - leader.times[1] - gap } else { at_start };
        let is_short = at_start.min(at_end) < 0;
        if is_ahead(leader, follower) {
            // A train that turns back at once has never let go.
            (leader.runner != follower.runner || !is_short).then_some(Slack {
                at_start: at_start.max(0),
                at_end: at_end.max(0),
                is_short,
            })
        } else {
            (is_ahead(follower, leader) && leader.runner != follower.runner).then_some(Slack {
                at_start,
                at_end,
                is_short: false,
            })
        }
    }

    /// Each hold comes with the one before it on its track, by its place among them.
    fn add(&mut self, place: &Place, holds: impl Iterator<Item = (Hold, Option<usize>)>) {
        let (id, first) = (PlaceId::from(self.places.len()), self.holds.len());
        for (hold, after) in holds {
            self.holds.push(Hold { place: id, ..hold });
            self.on_track_after.push(after.map(|at| first + at));
        }
        self.places.push(place.clone());
        self.ranges.push(first..self.holds.len());
    }

    /// A plan does not say which track a train takes. It gets the one on which it has the most room.
    fn add_lines(&mut self, place: &Place, tracks: usize, holds: &[Hold]) {
        let mut on_track = vec![Vec::<Hold>::new(); tracks];
        for hold in holds {
            let room = |track: &&mut Vec<Hold>| match track.last().map(|last| self.slack(place, last, hold)) {
                None => i32::MAX,
                Some(None) => i32::MIN,
                Some(Some(slack)) => slack.at_start.min(slack.at_end) - i32::from(slack.is_short),
            };
            on_track.iter_mut().max_by_key(room).into_iter().for_each(|track| track.push(*hold));
        }
        for track in on_track.into_iter().filter(|track| !track.is_empty()) {
            self.add(place, track.into_iter().map(|hold| (hold, None)));
        }
    }

    /// Trains keep to the tracks of their own direction where they can. One for which the plan has no track takes none.
    fn add_tracks(&mut self, place: &Place, tracks: usize, holds: &[Hold]) {
        let mut kept = Vec::<(Hold, Option<usize>)>::new();
        let mut last_on = vec![None::<usize>; tracks];
        for hold in holds {
            let choice = |last: &Option<usize>| {
                let Some(last) = last.map(|at| &kept[at].0) else { return Some((true, true, i32::MAX)) };
                let slack = self.time(hold.start) - self.time(last.end) - last.clearance;
                (last.end < hold.start).then_some((slack >= 0, slack >= 0 && last.from == hold.from, slack))
            };
            let Some((track, (.., slack))) =
                last_on.iter().enumerate().filter_map(|(at, last)| Some((at, choice(last)?))).max_by_key(|own| own.1)
            else {
                continue;
            };
            let before = last_on[track].replace(kept.len());
            if let Some(before) = before {
                kept[before].0.clearance += slack.min(0);
            }
            kept.push((*hold, before));
        }
        self.add(place, kept.into_iter());
    }
}
