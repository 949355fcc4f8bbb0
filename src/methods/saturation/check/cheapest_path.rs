//! The least that one train of a route pays, at given prices for each step of each resource.

use super::bound::WHOLE;
use super::way::{Hop, Wait, Way};
use crate::methods::common::check::between_trains::beside_fixed::Counted;
use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

/// The price of what a train may not do at all.
pub const BARRED: i64 = 1000 * WHOLE;

impl Way {
    /// `sums` gives a resource's running sums of its steps' prices.
    pub fn at_prices<'a>(&self, sums: impl Fn(Counted) -> &'a [i64]) -> PricedWay<'_> {
        // What some steps of a resource cost at each lateness, on top of what is there.
        let add = |costs: &mut [i64], on: Counted, steps: Range<usize>| {
            let sums = sums(on);
            let at = |step: usize| sums[step.min(sums.len() - 1)];
            for (late, cost) in costs.iter_mut().enumerate().filter(|_| !steps.is_empty()) {
                *cost = (*cost + at(steps.end + late) - at(steps.start + late)).min(BARRED);
            }
        };
        let costs = |width: usize, barred: &[Range<i64>], holds: &mut dyn Iterator<Item = (Counted, Range<usize>)>| {
            let mut costs = vec![0; width];
            for range in barred {
                let [start, end] = [range.start, range.end].map(|late| late.clamp(0, width as i64) as usize);
                costs[start..end.max(start)].fill(BARRED);
            }
            holds.for_each(|(on, steps)| add(&mut costs, on, steps));
            costs
        };
        let hop_costs = |ways: &[[Hop; 2]; 2]| {
            let plain = &ways[0][0];
            let own = |hop: &Hop| costs(self.width, &hop.barred, &mut hop.holds.iter().cloned());
            let is_plain = |hop: &Hop| (&hop.holds, &hop.barred) == (&plain.holds, &plain.barred);
            let shared: Rc<[i64]> = own(plain).into();
            ways.each_ref()
                .map(|pair| pair.each_ref().map(|hop| if is_plain(hop) { shared.clone() } else { own(hop).into() }))
        };
        let wait_costs = |wait: &Wait| {
            let on_arrival = |on: &Counted| (*on, wait.arrival..wait.arrival + 1);
            let each = costs(self.width + wait.min_dwell, &wait.closed, &mut wait.holds.iter().map(on_arrival));
            (running_sums(each), costs(self.width, &[], &mut wait.if_passing.iter().map(on_arrival)))
        };
        PricedWay {
            way: self,
            hops: self.hops.iter().map(hop_costs).collect(),
            waits: self.waits.iter().map(wait_costs).collect(),
        }
    }
}

pub fn running_sums(prices: impl IntoIterator<Item = i64>) -> Vec<i64> {
    let mut sums = vec![0];
    for price in prices {
        sums.push(sums[sums.len() - 1] + price);
    }
    sums
}

pub struct PricedWay<'a> {
    way: &'a Way,
    /// Like the way's hops, and then by lateness.
    hops: Vec<[[Rc<[i64]>; 2]; 2]>,
    /// The running sums of what standing costs, and what passing does.
    waits: Vec<(Vec<i64>, Vec<i64>)>,
}

impl PricedWay<'_> {
    /// Whether every train that starts at one of these steps pays so much.
    /// Starts are taken together, which lets the early ones wait too long, and apart only where that matters.
    pub fn costs_at_least(&self, least: i64, starts: Range<usize>) -> bool {
        let middle = starts.start + starts.len() / 2;
        let is_limited = starts.start + self.way.slack + 1 < self.way.width;
        self.cheapest(starts.clone()) >= least
            || (starts.len() > 1
                && is_limited
                && self.costs_at_least(least, starts.start..middle)
                && self.costs_at_least(least, middle..starts.end))
    }

    pub fn cheapest(&self, starts: Range<usize>) -> i64 {
        let window = starts.start..(starts.end + self.way.slack).min(self.way.width);
        let barred = || vec![BARRED; window.len()];
        // By whether it has stood: the least cost of leaving at each lateness in the window.
        let mut leaving = [window.clone().map(|late| if late < starts.end { 0 } else { BARRED }).collect(), barred()];
        for (at, (ways, costs)) in self.way.hops.iter().zip(&self.hops).enumerate() {
            let mut arriving = [barred(), barred()];
            for (has_stood, stands) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let totals = leaving[has_stood].iter().zip(costs[has_stood][stands].iter().skip(window.start));
                for (least, (so_far, cost)) in
                    arriving[stands].iter_mut().skip(ways[has_stood][stands].lost).zip(totals)
                {
                    *least = (*least).min(so_far + cost);
                }
            }
            let [to_pass, to_stand] = arriving;
            let Some(wait) = self.way.waits.get(at) else { return to_pass.into_iter().min().unwrap_or(BARRED) };
            let (standing, passing) = &self.waits[at];
            let passed = to_pass.iter().zip(passing.iter().skip(window.start)).map(|(so_far, cost)| so_far + cost);
            let standing = standing.get(window.start..).unwrap_or_default();
            leaving = [if wait.is_optional { passed.collect() } else { barred() }, wait.stood(&to_stand, standing)];
        }
        BARRED
    }
}

impl Wait {
    /// The least cost of leaving at each lateness after standing.
    fn stood(&self, arriving: &[i64], standing: &[i64]) -> Vec<i64> {
        // The arrivals that may yet be the cheapest, with the cheapest first.
        let mut arrivals = VecDeque::<(usize, i64)>::new();
        let leave = |late: usize| {
            if let Some(arrival) = late.checked_sub(self.is_optional.into()) {
                let cost = arriving[arrival] - standing[arrival];
                while arrivals.back().is_some_and(|&(_, other)| other >= cost) {
                    arrivals.pop_back();
                }
                arrivals.push_back((arrival, cost));
            }
            if arrivals.front().is_some_and(|&(arrival, _)| late - arrival > self.longest) {
                arrivals.pop_front();
            }
            arrivals.front().map_or(BARRED, |(_, cost)| (cost + standing[late + self.min_dwell]).min(BARRED))
        };
        (0..arriving.len()).map(leave).collect()
    }
}
