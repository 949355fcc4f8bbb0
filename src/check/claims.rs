//! The claims on one resource in order of time, and which of them a change can have touched.

use crate::model::ids::Name;
use crate::model::time::Seconds;
use std::borrow::Cow;

#[derive(Clone, Debug)]
pub struct Claim {
    pub start: Seconds,
    pub end: Seconds,
    /// The exact time that the next train must leave after `end`.
    pub clearance: Seconds,
    pub train: Name,
    pub fixed: bool,
}

impl Claim {
    fn order(&self) -> (Seconds, Seconds) {
        (self.start, self.end)
    }
}

#[derive(Default)]
pub struct Claims {
    /// By start, then end.
    settled: Vec<Claim>,
    fresh: Vec<Claim>,
    /// Two claims whose starts lie further apart than this cannot meet, rounding aside.
    longest: Seconds,
    all_in_doubt: bool,
}

impl Claims {
    pub fn is_settled(&self) -> bool {
        self.fresh.is_empty() && !self.all_in_doubt
    }

    pub fn add(&mut self, claim: Claim) {
        self.longest = self.longest.max(Seconds((claim.end - claim.start).0.abs()) + claim.clearance);
        self.fresh.push(claim);
    }

    /// For when the resource's own limit has changed.
    pub fn doubt_all(&mut self) {
        self.all_in_doubt = true;
    }

    /// Takes out a settled claim.
    pub fn remove(&mut self, claim: &Claim) {
        let first = self.settled.partition_point(|other| other.order() < claim.order());
        let mut alike = self.settled[first..].iter().take_while(|other| other.order() == claim.order());
        if let Some(at) = alike.position(|other| !other.fixed && other.train == claim.train) {
            self.settled.remove(first + at);
        }
    }

    /// Files the fresh claims. Returns them in order, with every claim that may meet one of them.
    pub fn settle(&mut self, rounding: Seconds, period: Option<Seconds>) -> Cow<'_, [Claim]> {
        if std::mem::take(&mut self.all_in_doubt) || self.fresh.len() * 8 > self.settled.len() {
            self.settled.append(&mut self.fresh);
            self.fresh.shrink_to_fit();
            self.settled.sort_by_key(Claim::order);
            return Cow::Borrowed(&self.settled);
        }
        let starts: Vec<Seconds> = self.fresh.iter().map(|claim| claim.start).collect();
        for claim in self.fresh.drain(..) {
            self.settled.insert(self.settled.partition_point(|other| other.order() <= claim.order()), claim);
        }
        let reach = self.longest + rounding * 2;
        let laps = period.map_or(vec![Seconds::ZERO], |period| vec![period * -1, Seconds::ZERO, period]);
        let place = |time: Seconds| self.settled.partition_point(|claim| claim.start < time);
        let centres = starts.iter().flat_map(|&start| laps.iter().map(move |&lap| start + lap));
        let mut near: Vec<(usize, usize)> = centres.map(|time| (place(time - reach), place(time + reach))).collect();
        near.sort_unstable();
        let (mut claims, mut taken) = (Vec::new(), 0);
        for (from, to) in near {
            claims.extend_from_slice(&self.settled[from.max(taken)..to.max(taken)]);
            taken = taken.max(to);
        }
        Cow::Owned(claims)
    }
}
