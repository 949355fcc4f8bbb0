//! The claims on one resource in order of time, and which of them a change can have touched.

use crate::railway::ids::TrainId;
use crate::railway::time::Seconds;
use std::borrow::Cow;

#[derive(Clone, Copy, Debug)]
pub struct Claim<Detail = ()> {
    pub start: Seconds,
    pub end: Seconds,
    /// The exact time that the next train must leave after `end`.
    pub clearance: Seconds,
    pub train: TrainId,
    pub fixed: bool,
    pub detail: Detail,
}

impl<Detail> Claim<Detail> {
    fn order(&self) -> (Seconds, Seconds) {
        (self.start, self.end)
    }
}

pub struct Claims<Detail = ()> {
    /// By start, then end.
    settled: Vec<Claim<Detail>>,
    fresh: Vec<Claim<Detail>>,
    /// Two claims whose starts lie further apart than this cannot meet, rounding aside.
    longest: Seconds,
    all_in_doubt: bool,
}

impl<Detail> Default for Claims<Detail> {
    fn default() -> Self {
        Self { settled: Vec::new(), fresh: Vec::new(), longest: Seconds::ZERO, all_in_doubt: false }
    }
}

impl<Detail: Copy + PartialEq> Claims<Detail> {
    pub fn is_settled(&self) -> bool {
        self.fresh.is_empty() && !self.all_in_doubt
    }

    pub fn add(&mut self, claim: Claim<Detail>) {
        self.longest = self.longest.max(Seconds((claim.end - claim.start).0.abs()) + claim.clearance);
        self.fresh.push(claim);
    }

    pub fn fixed(&self) -> impl Iterator<Item = &Claim<Detail>> {
        self.settled.iter().chain(&self.fresh).filter(|claim| claim.fixed)
    }

    /// For when the resource's own limit has changed.
    pub fn doubt_all(&mut self) {
        self.all_in_doubt = true;
    }

    /// Takes out a settled claim.
    pub fn remove(&mut self, claim: &Claim<Detail>, is_owner: impl Fn(TrainId) -> bool) {
        let first = self.settled.partition_point(|other| other.order() < claim.order());
        let mut alike = self.settled[first..].iter().take_while(|other| other.order() == claim.order());
        if let Some(at) = alike.position(|other| !other.fixed && other.detail == claim.detail && is_owner(other.train))
        {
            self.settled.remove(first + at);
        }
    }

    /// Files the fresh claims. Returns them in order, with every claim that may meet one of them.
    pub fn settle(&mut self, rounding: Seconds, period: Option<Seconds>) -> Cow<'_, [Claim<Detail>]> {
        if std::mem::take(&mut self.all_in_doubt) || self.fresh.len() * 8 > self.settled.len() {
            self.settled.append(&mut self.fresh);
            self.fresh.shrink_to_fit();
            self.settled.sort_by_key(Claim::order);
            return Cow::Borrowed(&self.settled);
        }
        for &claim in &self.fresh {
            self.settled.insert(self.settled.partition_point(|other| other.order() <= claim.order()), claim);
        }
        let reach = self.longest + rounding * 2;
        let lap = period.unwrap_or_default();
        let place = |time: Seconds| self.settled.partition_point(|claim| claim.start < time);
        let around = |time: Seconds| (place(time - reach), place(time + reach));
        let mut near = Vec::new();
        for Claim { start, .. } in self.fresh.drain(..) {
            near.push(around(start));
            if period.is_some_and(|period| start < reach || start + reach > period) {
                near.extend([around(start - lap), around(start + lap)]);
            }
        }
        if let [(from, to)] = near[..] {
            return Cow::Borrowed(&self.settled[from..to]);
        }
        near.sort_unstable();
        let mut claims = Vec::new();
        let mut taken = 0;
        for (from, to) in near {
            claims.extend_from_slice(&self.settled[from.max(taken)..to.max(taken)]);
            taken = taken.max(to);
        }
        Cow::Owned(claims)
    }
}

#[cfg(test)]
mod tests {
    use crate::methods::common::check::between_trains::{Among, Occupancy, Rules};
    use crate::railway::Railway;
    use crate::railway::ids::NodeId;
    use crate::railway::time::{Seconds, Step};
    use crate::railway::timetable::{Call, Train};
    use crate::testing::tables;

    #[test]
    fn looking_only_near_a_change_finds_what_looking_everywhere_does() {
        let sections = "from,to,tracks,headway,capacity\nA,B,2,3,\nB,C,1,,7\nC,D,4,9,";
        let railway =
            Railway::new(&tables(&[("nodes", "node,tracks\nA,1\nB,2\nC,1\nD,2"), ("sections", sections)])).unwrap();
        let rng = &mut fastrand::Rng::with_seed(1);
        let mut refused = 0;
        for period in [None, Some(Seconds::HOUR * 12)] {
            let network = &railway.network;
            let step = Step(Seconds(60));
            let empty = || {
                Occupancy::new(Rules {
                    network,
                    step,
                    published: false,
                    default_headway: step.0,
                    signal_blocks: true,
                    period,
                })
            };
            let mut growing = empty();
            let mut kept = Vec::<Train>::new();
            for number in 0..500 {
                let mut time = step.0 * rng.i64(0..720);
                let first = rng.u32(0..3);
                let call = |node| {
                    let arrival = time + step.0 * rng.i64(2..7);
                    time = arrival + step.0 * rng.i64(0..4).pow(3);
                    Call { node: NodeId(node), arrival, departure: time }
                };
                let calls = (first..first + 2).map(call).collect();
                kept.push(Train { name: number.to_string().into(), route: None, extra: true, repeats: true, calls });
                let mut whole = empty();
                let train = &kept[kept.len() - 1];
                for train in &kept {
                    whole.add(train, false);
                }
                growing.add(train, false);
                let breaches = growing.breaches(Among::PlacedTrains);
                assert_eq!(breaches.len(), whole.breaches(Among::PlacedTrains).len(), "train {number}");
                if !breaches.is_empty() {
                    growing.remove(train);
                    kept.pop();
                    refused += 1;
                }
            }
        }
        assert!((200..800).contains(&refused), "{refused}");
    }
}
