//! How closely trains can follow one another on a line section, and the time that they need there in their order.

use super::detailed_rules::{DetailedRules, Spot, Use, UseAt};
use super::line_holds::{self, During, LineHold, Reading};
use crate::ids::Name;
use crate::railway::network::Network;
use crate::railway::time::Seconds;
use crate::railway::timetable::Call;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// What a train holds on a section and round it, counted from its entry.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Profile {
    parts: Vec<During>,
    on_section: Vec<Use>,
    at_ends: Vec<Use>,
}

/// A train on a section.
#[derive(Clone)]
pub struct Placed {
    /// Its place in the order.
    pub entry: Seconds,
    pub profile: Profile,
}

pub struct SectionRules<'a> {
    network: &'a Network,
    reading: Reading,
    detailed: Option<DetailedRules<'a>>,
}

impl<'a> SectionRules<'a> {
    pub fn new(network: &'a Network, reading: Reading) -> Self {
        Self { network, reading, detailed: DetailedRules::of(network, reading.default_headway, false) }
    }

    pub fn profiles(&self, calls: &[Call], train_type: Option<&Name>) -> Vec<(LineHold, Profile)> {
        let uses = self.detailed.map(|rules| rules.uses(calls, train_type)).unwrap_or_default();
        let holds = line_holds::of_calls(self.network, calls, train_type, self.reading);
        let profile = |hold: LineHold| {
            let parts = hold.parts.iter().map(|&(start, end)| (start - hold.entry, end - hold.entry)).collect();
            let mut profile = Profile { parts, on_section: Vec::new(), at_ends: Vec::new() };
            let reached = self.reached(&hold, &uses, calls);
            for (at, own) in uses.iter().filter(|(at, _)| reached.contains(at.start()) && reached.contains(at.end())) {
                let is_on_section = hold.first <= *at.start() && *at.end() <= hold.last;
                let own = own.shifted(-hold.entry);
                match own.spot {
                    Spot::Stretch(_) | Spot::Line(_) | Spot::AbsoluteBlock(_) if is_on_section => {
                        profile.on_section.push(own)
                    }
                    Spot::Line(_) | Spot::AbsoluteBlock(_) | Spot::Halt(_) => {}
                    _ => profile.at_ends.push(own),
                }
            }
            (hold, profile)
        };
        holds.into_iter().map(profile).collect()
    }

    /// The calls of a hold, and on from each end to the first place where the train can be passed.
    fn reached(&self, hold: &LineHold, uses: &[UseAt], calls: &[Call]) -> RangeInclusive<usize> {
        let cannot_wait = |call: usize| {
            let is_too_long =
                uses.iter().any(|(at, own)| *at.start() == call && matches!(own.spot, Spot::ShortLoop(_)));
            is_too_long || self.network.nodes[calls[call].node].inside.is_some()
        };
        let (mut first, mut last) = (hold.first, hold.last);
        while first > 0 && cannot_wait(first) {
            first -= 1;
        }
        while last + 1 < calls.len() && cannot_wait(last) {
            last += 1;
        }
        first..=last
    }

    /// How much later than the leader's the follower's entry must be, for one rule.
    fn lead(&self, leader: &Use, follower: &Use) -> Option<Seconds> {
        let gap = self.detailed.filter(|_| leader.spot == follower.spot)?.gap(leader.spot, leader.how, follower.how)?;
        Some(leader.shortfall(follower, gap))
    }

    /// From one train's entry to the next one's.
    pub fn least_gap(&self, leader: &Profile, follower: &Profile) -> Seconds {
        let mut gaps = Vec::new();
        if !leader.on_section.iter().any(|own| matches!(own.spot, Spot::Stretch(_) | Spot::Line(_))) {
            gaps.extend(leader.parts.iter().zip(&follower.parts).map(|(&(_, end), &(start, _))| end - start));
        }
        for ahead in &leader.on_section {
            gaps.extend(follower.on_section.iter().filter_map(|behind| self.lead(ahead, behind)));
        }
        let mut gap = gaps.into_iter().max().unwrap_or_default();
        // Put the follower back for as long as it clashes with the leader at an end.
        let pairs = || leader.at_ends.iter().flat_map(|own| follower.at_ends.iter().map(move |other| (own, other)));
        let both_leads = |(own, other)| self.lead(own, other).zip(self.lead(other, own));
        while let Some((needed, _)) =
            pairs().filter_map(both_leads).find(|&(ahead, behind)| ahead > gap && behind + gap > Seconds::ZERO)
        {
            gap = needed;
        }
        gap
    }

    /// Whether that is the time that a section's trains need one after the other, with the first after the last.
    pub fn need(&self, trains: &mut [Placed], tracks: u32, stored: Seconds) -> bool {
        trains.sort_by(|a, b| (a.entry, &a.profile.parts).cmp(&(b.entry, &b.profile.parts)));
        if tracks == 1 {
            return stored == self.in_order(trains);
        }
        // However the trains share the tracks, each blocks the first part of one for its own time.
        let least_listed = self.network.headways.listed.values().flat_map(BTreeMap::values).min().copied();
        let first_parts =
            trains.iter().filter_map(|train| train.profile.parts.first()).map(|&(start, end)| end - start);
        let least: Seconds = first_parts.map(|own| own.min(least_listed.unwrap_or(own))).sum();
        (stored + Seconds::INSTANT) * tracks.into() >= least
    }

    fn in_order(&self, trains: &[Placed]) -> Seconds {
        let uses = trains.iter().flat_map(|train| train.profile.on_section.iter().chain(&train.profile.at_ends));
        let parts = trains.iter().flat_map(|train| train.profile.parts.iter().copied());
        let furthest = uses.map(|own| (own.start, own.end)).chain(parts).map(|(start, end)| end.max(-start)).max();
        // Without detailed rules, whoever keeps behind the last train keeps behind them all.
        let reach = self.detailed.zip(furthest).map(|(rules, furthest)| furthest * 2 + rules.longest_gap);
        let mut entries = vec![Seconds::ZERO];
        for (at, follower) in trains.iter().cycle().enumerate().skip(1).take(trains.len()) {
            let first = reach.map_or(at - 1, |reach| entries.partition_point(|&entry| entry + reach < entries[at - 1]));
            let behind = |leader: usize| entries[leader] + self.least_gap(&trains[leader].profile, &follower.profile);
            entries.push((first..at).map(behind).max().unwrap_or_default());
        }
        entries[entries.len() - 1]
    }
}
