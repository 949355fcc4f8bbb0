//! One train on one line section, and how closely another can follow it there.

use super::section_use::LineSection;
use crate::railway::network::Network;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Claim, Manner, Sharing};
use crate::railway::occupation::course::Course;
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use crate::railway::timetable::Call;

/// How one claim keeps another train's away.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Keeping {
    /// By their pair's headway, at both ends.
    Headway,
    ByPair,
    Clearance(Seconds),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Timed {
    resource: Resource,
    manner: Manner,
    keeping: Keeping,
    start: Seconds,
    end: Seconds,
}

/// Its times count from the train's entry.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Passage {
    /// The start and end of each part.
    pub stairway: Vec<(Seconds, Seconds)>,
    /// Between two such trains, the detailed rules replace the stairways.
    is_by_pair: bool,
    /// Under the detailed rules: what the trains take in their order on the section.
    on_section: Vec<Timed>,
    /// And what they take at its ends, in either order.
    at_ends: Vec<Timed>,
}

impl Passage {
    /// A train's passages, each with its claim on the section.
    pub fn all(occupation: &Occupation, course: &Course, calls: &[Call]) -> Vec<(Claim, Self)> {
        let claims = occupation.claims(course);
        let mut by_stop = vec![Vec::new(); if occupation.has_detailed_rules { calls.len() } else { 0 }];
        for claim in claims.iter().filter(|_| occupation.has_detailed_rules) {
            by_stop[claim.from.stop].push(claim);
        }
        let passage = |claim: &Claim| {
            let entry = claim.from.time(calls);
            let parts = occupation.stairway(claim, course, calls).into_iter();
            let stairway = parts.map(|part| (part.start - entry, part.end - entry)).collect();
            let is_by_pair = claim.manner != Manner::Usual;
            let mut passage = Self { stairway, is_by_pair, on_section: Vec::new(), at_ends: Vec::new() };
            if occupation.has_detailed_rules {
                passage.add_detailed_rules(occupation.network, claim, &by_stop, calls);
            }
            (*claim, passage)
        };
        claims.iter().filter(|claim| LineSection::holding(claim.resource).is_some()).map(passage).collect()
    }

    /// `by_stop` has the train's claims by the stop at which they start.
    fn add_detailed_rules(&mut self, network: &Network, section: &Claim, by_stop: &[Vec<&Claim>], calls: &[Call]) {
        let stops = section.from.stop..=section.until.stop;
        // Two trains that are too long for the loop at an end cannot pass there, so the stretch beyond counts too.
        let is_passed = |stop: usize| {
            let is_too_long = by_stop[stop].iter().any(|claim| matches!(claim.resource, Resource::ShortLoop(_)));
            is_too_long || network.nodes[calls[stop].node].inside.is_some()
        };
        let first = (0..=*stops.start()).rfind(|&stop| !is_passed(stop)).unwrap_or(0);
        let last = (*stops.end()..calls.len()).find(|&stop| !is_passed(stop)).unwrap_or(calls.len() - 1);
        let entry = section.from.time(calls);
        for &claim in by_stop[first..=last].iter().flatten().filter(|claim| claim.until.stop <= last) {
            let keeping = match claim.sharing {
                Sharing::InOrder { .. } => Keeping::Headway,
                Sharing::ByPair => Keeping::ByPair,
                _ => Keeping::Clearance(claim.clearance_of(calls)),
            };
            let [start, end] = [claim.from, claim.until].map(|moment| moment.time(calls) - entry);
            let timed = Timed { resource: claim.resource, manner: claim.manner, keeping, start, end };
            let is_on_section = stops.contains(&claim.from.stop) && stops.contains(&claim.until.stop);
            match claim.resource {
                _ if claim == section => self.on_section.extend(self.is_by_pair.then_some(timed)),
                Resource::Following(_) | Resource::AbsoluteBlock(_) if is_on_section => self.on_section.push(timed),
                Resource::Stretch(_) | Resource::ShortLoop(_) | Resource::Entry(_) | Resource::Junction(_) => {
                    self.at_ends.push(timed)
                }
                // With more tracks, the next train takes another.
                Resource::Tracks(_) if claim.clears_only_after_standing && claim.sharing == Sharing::AtMost(1) => {
                    self.at_ends.extend((start < end || claim.counts_an_instant).then_some(timed));
                }
                _ => {}
            }
        }
    }

    pub fn has_detailed_rules(&self) -> bool {
        !self.on_section.is_empty() || !self.at_ends.is_empty()
    }

    /// The first and the last moment that it holds anything.
    pub fn extent(&self) -> (Seconds, Seconds) {
        let timed = self.on_section.iter().chain(&self.at_ends).map(|own| (own.start, own.end));
        timed
            .chain(self.stairway.iter().copied())
            .fold(Default::default(), |all, own| (all.0.min(own.0), all.1.max(own.1)))
    }

    /// The least time from this train's entry to the next one's.
    pub fn headway_to(&self, next: &Self, occupation: &Occupation) -> Seconds {
        let parts = self.stairway.iter().zip(&next.stairway).filter(|_| !(self.is_by_pair && next.is_by_pair));
        let by_stairways = parts.map(|(ahead, behind)| ahead.1 - behind.0);
        let by_rules = same_resource(&self.on_section, &next.on_section)
            .filter_map(|(ahead, behind)| lead(occupation, ahead, behind));
        let mut headway = by_stairways.chain(by_rules).max().unwrap_or_default();
        // At the ends either train may be first, so each rule only bars a range of headways.
        let barred = |(own, other)| Some((-lead(occupation, other, own)?, lead(occupation, own, other)?));
        let mut ranges: Vec<(Seconds, Seconds)> =
            same_resource(&self.at_ends, &next.at_ends).filter_map(barred).collect();
        ranges.sort_unstable();
        for (after, free_from) in ranges {
            if after < headway {
                headway = headway.max(free_from);
            }
        }
        headway
    }
}

fn same_resource<'a>(own: &'a [Timed], others: &'a [Timed]) -> impl Iterator<Item = (&'a Timed, &'a Timed)> {
    own.iter().flat_map(move |own| {
        others.iter().filter(|other| other.resource == own.resource).map(move |other| (own, other))
    })
}

/// By how much the leader must enter first, for the follower to keep behind it on this resource.
fn lead(occupation: &Occupation, leader: &Timed, follower: &Timed) -> Option<Seconds> {
    let separation = || occupation.separation(leader.resource, leader.manner, follower.manner);
    Some(match leader.keeping {
        Keeping::Headway => (leader.start - follower.start).max(leader.end - follower.end) + separation()?,
        Keeping::ByPair => leader.end + separation()? - follower.start,
        Keeping::Clearance(clearance) => leader.end + clearance - follower.start,
    })
}
