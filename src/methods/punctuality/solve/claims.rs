//! What the trains of a day hold, from the occupation module's claims.

use super::events::{EventId, Events};
use crate::ids::{id_type, with_ids};
use crate::methods::punctuality::day::{Day, RunnerId};
use crate::railway::ids::NodeId;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Claim, Manner, Moment, Sharing};
use crate::railway::occupation::conventions::Conventions;
use crate::railway::occupation::course::Course;
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use crate::railway::timetable::Call;
use rustc_hash::FxHashMap;

id_type!(PlaceId);

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// The next starts a gap after this has ended.
    OneAtATime,
    /// On each of so many tracks trains start a gap apart, and end so.
    Line(usize),
    /// So many at once.
    Tracks(usize),
}

#[derive(Clone, Copy)]
pub struct Hold {
    pub runner: RunnerId,
    pub place: PlaceId,
    pub start: EventId,
    pub end: EventId,
    /// Those of its start and its end, as planned. Like the clearance, in seconds.
    pub times: [i32; 2],
    pub clearance: i32,
    /// Its place among the manners there.
    pub manner: u32,
    /// The neighbour that the train comes from, or the node at which it starts.
    pub from: NodeId,
}

#[derive(Clone)]
pub struct Place {
    pub resource: Resource,
    pub kind: Kind,
    manners: Vec<Manner>,
    /// Where the gap depends on both trains: by the leader's manner and then the follower's. Otherwise empty.
    by_pair: Vec<Option<i32>>,
    pub longest_gap: i32,
}

impl Place {
    /// What the rules ask between two holds, in seconds. None if they are never in each other's way.
    pub fn gap(&self, leader: &Hold, follower: &Hold) -> Option<i32> {
        match self.is_by_pair() {
            true => self.by_pair[leader.manner as usize * self.manners.len() + follower.manner as usize],
            false => Some(leader.clearance),
        }
    }

    pub fn is_by_pair(&self) -> bool {
        !self.by_pair.is_empty()
    }
}

/// A vehicle's last arrival as one train, and an event of the next that has to wait for it.
#[derive(Clone, Copy)]
pub struct Turn {
    pub arrival: EventId,
    pub departure: EventId,
    /// By how many seconds the arrival may be late and pass nothing on.
    pub slack: i32,
}

pub struct Claimed {
    pub places: Vec<Place>,
    pub holds: Vec<Hold>,
    /// By the departing train.
    pub turns_of: Vec<Vec<Turn>>,
}

impl Claimed {
    pub fn new(day: &Day, events: &Events) -> Self {
        let occupation = Occupation::new(day.network, Conventions::punctuality(day.default_headway));
        let mut place_of = FxHashMap::<Resource, PlaceId>::default();
        let mut places = Vec::<Place>::new();
        let mut is_by_pair = Vec::new();
        let mut holds = Vec::new();
        for (id, runner) in with_ids::<RunnerId, _>(&day.runners) {
            let course = Course::of_train(day.network, &runner.train);
            for claim in occupation.claims(&course) {
                let Some((kind, clearance)) = reading(&occupation, &claim, &course, &runner.train.calls) else {
                    continue;
                };
                let place = *place_of.entry(claim.resource).or_insert_with(|| {
                    places.push(Place {
                        resource: claim.resource,
                        kind,
                        manners: Vec::new(),
                        by_pair: Vec::new(),
                        longest_gap: 0,
                    });
                    is_by_pair.push(false);
                    PlaceId::from(places.len() - 1)
                });
                is_by_pair[place] |= claim.sharing == Sharing::ByPair || claim.manner != Manner::Usual;
                let Place { manners, longest_gap, .. } = &mut places[place];
                let manner = manners.iter().position(|&own| own == claim.manner).unwrap_or(manners.len());
                manners.extend((manner == manners.len()).then_some(claim.manner));
                let clearance = clearance.0 as i32;
                *longest_gap = clearance.max(*longest_gap);
                let [start, end] = [claim.from, claim.until].map(|moment| events.at(id, moment));
                let from = course.movement_at(claim.from.stop).from.unwrap_or(runner.train.calls[0].node);
                holds.push(Hold {
                    runner: id,
                    place,
                    start,
                    end,
                    times: [start, end].map(|event| events.all[event].time),
                    clearance,
                    manner: manner as u32,
                    from,
                });
            }
        }
        for (place, _) in places.iter_mut().zip(is_by_pair).filter(|(_, is_by_pair)| *is_by_pair) {
            let pairs =
                place.manners.iter().flat_map(|&leader| place.manners.iter().map(move |&follower| (leader, follower)));
            let gap =
                |(leader, follower)| occupation.separation(place.resource, leader, follower).map(|gap| gap.0 as i32);
            place.by_pair = pairs.map(gap).collect();
            place.longest_gap = place.by_pair.iter().flatten().copied().max().unwrap_or(0);
        }
        Self { places, holds, turns_of: turns(day, events) }
    }

    /// After the events have been put in order.
    pub fn renumber(&mut self, new_ids: &[EventId]) {
        for hold in &mut self.holds {
            (hold.start, hold.end) = (new_ids[hold.start], new_ids[hold.end]);
        }
        for turns in &mut self.turns_of {
            for turn in turns.iter_mut() {
                (turn.arrival, turn.departure) = (new_ids[turn.arrival], new_ids[turn.departure]);
            }
            turns.retain(|turn| turn.arrival < turn.departure);
        }
    }
}

/// How a claim is shared, and its clearance. A train takes a platform, or does not, as its plan has it.
fn reading(occupation: &Occupation, claim: &Claim, course: &Course, calls: &[Call]) -> Option<(Kind, Seconds)> {
    let clearance = claim.clearance_of(calls);
    Some(match claim.sharing {
        _ if claim.is_implied => return None,
        Sharing::UnlessClosed => return None,
        Sharing::OneAtATime | Sharing::ByPair => (Kind::OneAtATime, clearance),
        Sharing::NoOvertaking => (Kind::Line(1), Seconds::ZERO),
        // A follower needs the longest that this train blocks any one signal block.
        Sharing::InOrder { tracks, blocks: Some(_) } => {
            let parts = occupation.stairway(claim, course, calls).into_iter();
            (Kind::Line(tracks as usize), parts.map(|part| part.end - part.start).max()?.min(Seconds::DAY))
        }
        Sharing::InOrder { tracks, .. } => (Kind::Line(tracks as usize), clearance),
        Sharing::AtMost(tracks) if claim.from.time(calls) < claim.until.time(calls) || clearance > Seconds::ZERO => {
            (Kind::Tracks(tracks as usize), clearance)
        }
        Sharing::AtMost(tracks) => {
            (Kind::Tracks(claim.counts_an_instant.then_some(tracks as usize)?), Seconds::INSTANT)
        }
    })
}

fn turns(day: &Day, events: &Events) -> Vec<Vec<Turn>> {
    let mut turns_of = vec![Vec::new(); day.runners.len()];
    for &(arriving, departing, minimum) in &day.turnarounds {
        let arrival = events.last_arrival(arriving);
        let layover = |event: EventId| events.all[event].time - events.all[arrival].time;
        let [appears, departs] = [Moment::arrival(0), Moment::departure(0)].map(|moment| events.at(departing, moment));
        let slack = (layover(departs) - minimum.0 as i32).max(0);
        turns_of[departing].push(Turn { arrival, departure: departs, slack });
        // It takes no platform of its own while its vehicle is still on the way.
        if appears != departs && layover(appears) >= 0 {
            turns_of[departing].push(Turn { arrival, departure: appears, slack });
        }
    }
    turns_of
}
