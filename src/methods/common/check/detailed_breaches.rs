//! Finds the pairs of trains that break a detailed rule. Only the surroundings of what changed are looked at again.

use super::between_trains::{Among, MOST_PER_CLAIM};
use super::detailed_rules::{DetailedRules, How, Spot, Use};
use super::timeline::{Claim, Claims};
use crate::ids::Name;
use crate::methods::saturation::results::Breach;
use crate::railway::ids::{NodeId, TrainId};
use crate::railway::time::{Seconds, Step};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq)]
struct Detail {
    how: How,
    /// The whole periods that were taken off its times.
    moved_back: Seconds,
}

pub struct DetailedOccupancy<'a> {
    pub rules: DetailedRules<'a>,
    step: Step,
    period: Option<Seconds>,
    claims: FxHashMap<Spot, Claims<Detail>>,
    changed: Vec<Spot>,
}

impl<'a> DetailedOccupancy<'a> {
    pub fn new(rules: DetailedRules<'a>, step: Step, period: Option<Seconds>) -> Self {
        Self { rules, step, period, claims: FxHashMap::default(), changed: Vec::new() }
    }

    /// What takes several trains at a time, and a stretch that takes only one, are checked with the basic rules.
    pub fn checks(&self, spot: Spot) -> bool {
        match spot {
            Spot::Stretch(stretch) => self.rules.has_block_posts(stretch),
            Spot::Line(link) => self.rules.network.links[link].tracks_each_way() == 1,
            Spot::AbsoluteBlock(_) | Spot::Platform(_) => false,
            Spot::Halt(_) | Spot::ShortLoop(_) | Spot::Entry(_) | Spot::Junction(_) => true,
        }
    }

    fn claim(&self, own: &Use, train: TrainId, fixed: bool) -> Claim<Detail> {
        let moved_back = self.period.map_or(Seconds::ZERO, |period| own.start - own.start.modulo(period));
        let Use { start, end, how, .. } = own.shifted(-moved_back);
        Claim { start, end, clearance: self.rules.longest_gap, train, fixed, detail: Detail { how, moved_back } }
    }

    pub fn add(&mut self, own: &Use, train: TrainId, fixed: bool) {
        if self.checks(own.spot) {
            let claim = self.claim(own, train, fixed);
            let claims = self.claims.entry(own.spot).or_default();
            self.changed.extend(claims.is_settled().then_some(own.spot));
            claims.add(claim);
        }
    }

    pub fn remove(&mut self, own: &Use, is_owner: impl Fn(TrainId) -> bool) {
        let claim = self.claim(own, TrainId(0), false);
        if let Some(claims) = self.claims.get_mut(&own.spot) {
            claims.remove(&claim, is_owner);
        }
    }

    pub fn breaches(&mut self, among: Among, names: &[Name]) -> Vec<Breach> {
        self.changed.sort_unstable();
        let take = |spot| (spot, std::mem::take(self.claims.entry(spot).or_default()));
        let mut changed: Vec<(Spot, Claims<Detail>)> = self.changed.drain(..).map(take).collect();
        let found = changed.par_iter_mut().with_min_len(64).flat_map_iter(|(spot, claims)| {
            self.breaches_at(*spot, &claims.settle(self.step.0, self.period), among, names)
        });
        let found = found.collect();
        self.claims.extend(changed);
        found
    }

    fn breaches_at(&self, spot: Spot, claims: &[Claim<Detail>], among: Among, names: &[Name]) -> Vec<Breach> {
        let (period, laps) = self.period.map_or((Seconds::ZERO, 1), |period| (period, 3));
        let mut found = Vec::new();
        for (at, first) in claims.iter().enumerate() {
            let reach = first.end + self.rules.longest_gap + self.step.0;
            let later = (at + 1..laps * claims.len())
                .map(|nth| (&claims[nth % claims.len()], period * (nth / claims.len()) as i64));
            let near = later.take_while(|(second, shift)| second.start + *shift < reach);
            let wanted = near.filter(|(second, _)| (first.fixed && second.fixed) == (among == Among::FixedTrains));
            for (second, shift) in
                wanted.filter(|(second, shift)| self.clash(spot, first, second, *shift)).take(MOST_PER_CLAIM)
            {
                let (resource, fault) = self.in_words(spot);
                let description = format!("{} and {} {fault}", names[first.train], names[second.train]);
                found.push(Breach { resource, time_s: second.start + shift, description });
            }
        }
        found
    }

    /// The fixed trains' uses of a spot that a placed train must keep clear of: each with the gap if that goes first, and if second.
    pub fn fixed_in_the_way_of(&self, own: &Use) -> Vec<(Use, Seconds, Seconds)> {
        let spot = own.spot;
        let with_gaps = |claim: &Claim<Detail>| {
            let fixed = Use { spot, how: claim.detail.how, start: claim.start, end: claim.end };
            let (ahead, behind) =
                self.rules.gap(spot, own.how, fixed.how).zip(self.rules.gap(spot, fixed.how, own.how))?;
            let has_no_headway = matches!(spot, Spot::Line(_)) && ahead.max(behind) == Seconds::ZERO;
            (!has_no_headway).then_some((fixed, ahead, behind))
        };
        self.claims.get(&spot).into_iter().flat_map(Claims::fixed).filter_map(with_gaps).collect()
    }

    /// Whether neither can be said to follow the other.
    fn clash(&self, spot: Spot, first: &Claim<Detail>, second: &Claim<Detail>, shift: Seconds) -> bool {
        if first.train == second.train && first.detail.moved_back == second.detail.moved_back - shift {
            return false;
        }
        // Rounding holds between placed trains. Against a fixed train the exact time does, and between fixed trains whichever is less.
        let gap = |leader: &Use, follower: &Use| {
            let exact = self.rules.gap(spot, leader.how, follower.how)?;
            Some(match (first.fixed, second.fixed) {
                (false, false) => self.step.round_separation(exact),
                (true, true) => self.step.round_separation(exact).min(exact),
                _ => exact,
            })
        };
        let use_of = |claim: &Claim<Detail>| Use { spot, how: claim.detail.how, start: claim.start, end: claim.end };
        let (one, other) = (use_of(first), use_of(second).shifted(shift));
        let Some((ahead, behind)) = gap(&one, &other).zip(gap(&other, &one)) else { return false };
        let has_no_headway = matches!(spot, Spot::Line(_)) && ahead.max(behind) == Seconds::ZERO;
        !has_no_headway && one.shortfall(&other, ahead) > Seconds::ZERO && other.shortfall(&one, behind) > Seconds::ZERO
    }

    /// The place, and what two trains do wrong there.
    fn in_words(&self, spot: Spot) -> (String, &'static str) {
        let network = self.rules.network;
        let section = |link| format!("section {}", network.link_name(link));
        let station = |node: NodeId| format!("station {}", network.nodes[node].id);
        match spot {
            Spot::Stretch(stretch) => (format!("single track {}", network.stretch_name(stretch)), "are on it together"),
            Spot::Line(link) | Spot::AbsoluteBlock(link) => (section(link), "follow too closely, or out of order"),
            Spot::Halt(link) => (station(network.links[link].to), "overtake inside the stretch"),
            Spot::ShortLoop(node) => (station(node), "are there together, and both too long for its loop"),
            Spot::Platform(node) | Spot::Entry(node) => (station(node), "enter too close together"),
            Spot::Junction(node) => (station(node), "cross within the junction margin"),
        }
    }
}
