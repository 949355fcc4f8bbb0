//! What one train needs beside the fixed trains, at whichever step it runs. A certificate's prices are put on this.

use super::{Among, Occupancy, Resource};
use crate::methods::common::check::detailed_rules::{How, Spot, Use, UseAt};
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use std::ops::Range;

/// A resource whose room is counted in steps.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Counted {
    resource: Resource,
    /// It is the headway at a line's end.
    at_exit: bool,
}

/// A train has a counted resource from one of its times to another, and for a clearance after that.
pub struct Hold {
    pub on: Counted,
    pub times: Range<Seconds>,
    pub clearance: Seconds,
    /// For a station track: whether a train needs it even if it does not stop.
    pub if_passing: Option<bool>,
}

/// A train's run between two of its times, and when it may not start because of some fixed train.
pub struct Obstacles {
    pub times: Range<Seconds>,
    /// Each lies between two times, and includes neither.
    pub starts: Vec<[Seconds; 2]>,
}

impl Occupancy<'_> {
    pub fn holds(&self, train: &Train) -> Vec<Hold> {
        let uses = self.detailed_uses(train);
        let claims = self.claims_of(train, &uses, false);
        let mut holds: Vec<Hold> =
            uses.iter().filter_map(|(calls, own)| self.with_block_posts(train, *calls.start(), own, &uses)).collect();
        for (at, &(resource, claim)) in claims.iter().enumerate().filter(|(_, own)| self.at_once(own.0).is_some()) {
            // A train need not keep clear of itself when it comes back.
            let comes_back =
                matches!(resource, Resource::Stretch(_)) && claims[at + 1..].iter().any(|own| own.0 == resource);
            let clearance = if comes_back { Seconds::ZERO } else { self.rules.step.round(claim.clearance) };
            let if_passing = match resource {
                Resource::Station(node) => Some(!self.rules.published && self.rules.network.passing_needs_track(node)),
                _ => None,
            };
            for on in self.counted_as(resource) {
                holds.push(Hold { on, times: on.times(claim.start..claim.end), clearance, if_passing });
            }
        }
        holds
    }

    /// What a train has to itself of a stretch with block posts, whichever way the others run.
    fn with_block_posts(&self, train: &Train, first: usize, own: &Use, uses: &[UseAt]) -> Option<Hold> {
        let (network, rules) = (self.rules.network, &self.detailed.as_ref()?.rules);
        let link = network.link_between(train.calls[first].node, train.calls.get(first + 1)?.node)?;
        let following = || (!network.headways.any_on(link)).then(|| self.rules.step.round(rules.headway(link, None)));
        let comes_once = || uses.iter().filter(|(_, other)| other.spot == own.spot).count() == 1;
        let (resource, times, clearance) = match (own.spot, own.how) {
            (Spot::Line(_), _) if network.links[link].is_single() => {
                (Resource::Line(link), own.start..own.start, following()?)
            }
            (Spot::Stretch(stretch), How::Leaving(last, follows)) if rules.has_block_posts(stretch) && comes_once() => {
                let crossing = self.rules.step.round(network.nodes[network.links[last].to].crossing);
                let runs = train.calls[first..].windows(2).take_while(|pair| pair[0].departure < own.end);
                let through: Seconds = runs.map(|pair| pair[1].arrival - pair[0].departure).sum();
                match follows {
                    true => (Resource::Stretch(stretch), own.start..own.start, following()?.min(through)),
                    false => (Resource::Stretch(stretch), own.start..own.end, crossing),
                }
            }
            _ => return None,
        };
        Some(Hold { on: Counted { resource, at_exit: false }, times, clearance, if_passing: None })
    }

    fn counted_as(&self, resource: Resource) -> impl Iterator<Item = Counted> + use<> {
        let has_exit =
            matches!(resource, Resource::Line(_)) && self.at_once(resource) > Some(1) && !self.rules.published;
        [false].into_iter().chain(has_exit.then_some(true)).map(move |at_exit| Counted { resource, at_exit })
    }

    pub fn name_of(&self, counted: Counted) -> String {
        format!("{}{}", if counted.at_exit { "exit " } else { "" }, self.priced_name(counted.resource))
    }

    /// How many placed trains each step has room for. A fixed train takes every step that it touches.
    pub fn room(&self, counted: Counted, from: Seconds, steps: usize) -> Vec<u32> {
        let at_once = self.at_once(counted.resource).unwrap_or(u32::MAX);
        let mut room = vec![at_once; steps];
        let fixed = self.claims.get(&counted.resource).filter(|_| !self.is_kept_by_pair(counted.resource));
        let mut changes = Vec::new();
        for claim in fixed.into_iter().flat_map(|claims| claims.fixed()) {
            let (start, end) = self.with_clearance(counted.times(claim.start..claim.end), claim, Among::PlacedTrains);
            changes.extend([(start, 1), (end, -1)]);
        }
        changes.sort_unstable();
        let step_of = |time: Seconds| (time - from).0.div_euclid(self.rules.step.0.0);
        let mut present = 0i64;
        for pair in changes.windows(2) {
            present += pair[0].1;
            if present > 0 && pair[0].0 < pair[1].0 {
                for step in step_of(pair[0].0).max(0)..=step_of(pair[1].0 - Seconds::INSTANT).min(steps as i64 - 1) {
                    room[step as usize] = room[step as usize].min(at_once.saturating_sub(present as u32));
                }
            }
        }
        room
    }

    /// There a placed train keeps its exact distance from each fixed one, and is not counted in steps beside them.
    fn is_kept_by_pair(&self, resource: Resource) -> bool {
        matches!(resource, Resource::Line(_) | Resource::Conflict(_)) && self.at_once(resource) == Some(1)
    }

    pub fn obstacles(&self, train: &Train) -> Vec<Obstacles> {
        let uses = self.detailed_uses(train);
        let mut all = Vec::new();
        for (resource, own) in self.claims_of(train, &uses, false) {
            let Some(claims) = self.claims.get(&resource).filter(|_| self.is_kept_by_pair(resource)) else { continue };
            let fixed =
                claims.fixed().filter(|fixed| fixed.clearance.min(own.clearance) > Seconds::ZERO).map(|fixed| {
                    let level_at_exit =
                        if self.rules.published { fixed.start } else { fixed.end - (own.end - own.start) };
                    [fixed.start.min(level_at_exit) - own.clearance, fixed.start.max(level_at_exit) + fixed.clearance]
                });
            all.push(Obstacles { times: own.start..own.end, starts: fixed.collect() });
        }
        for (detailed, (_, own)) in
            self.detailed.iter().flat_map(|detailed| uses.iter().map(move |own| (detailed, own)))
        {
            let at_zero = own.shifted(-own.start);
            let fixed = detailed.fixed_in_the_way_of(own).into_iter();
            let starts = fixed
                .map(|(fixed, ahead, behind)| [-at_zero.shortfall(&fixed, ahead), fixed.shortfall(&at_zero, behind)]);
            all.push(Obstacles { times: own.start..own.end, starts: starts.collect() });
        }
        all
    }
}

impl Counted {
    /// A headway counts from one end of a run.
    fn times(self, run: Range<Seconds>) -> Range<Seconds> {
        match self.resource {
            Resource::Line(_) if self.at_exit => run.end..run.end,
            Resource::Line(_) => run.start..run.start,
            _ => run,
        }
    }
}
