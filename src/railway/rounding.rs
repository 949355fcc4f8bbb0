//! The same railway with no time rounded up to a step. What does not fit even there is not refused by rounding alone.

use super::detailed_rules::DetailedRule;
use super::network::Network;
use super::occupation::conventions::Conventions;
use super::time::{Seconds, Step};
use std::collections::BTreeMap;

/// Takes times down to a step, and remembers whether any had to move.
pub struct Floor {
    step: Step,
    pub moved: bool,
}

impl Floor {
    pub fn new(step: Step) -> Self {
        Self { step, moved: false }
    }

    /// For a duration that must be kept at least. Returns whether rounding would have lengthened it.
    pub fn minimum(&mut self, duration: &mut Seconds) -> bool {
        let lengthened = self.step.round(*duration) > *duration;
        *duration = self.step.round(*duration) - if lengthened { self.step.0 } else { Seconds::ZERO };
        self.moved |= lengthened;
        lengthened
    }

    /// For a duration that may not be passed.
    pub fn maximum(&mut self, duration: &mut Seconds) {
        let short = (-*duration).modulo(self.step.0);
        *duration += short;
        self.moved |= short > Seconds::ZERO;
    }

    pub fn clock(&mut self, time: &mut Seconds, zero: Seconds) {
        let over = (*time - zero).modulo(self.step.0);
        *time = *time - over;
        self.moved |= over > Seconds::ZERO;
    }

    /// `headway` is that of double track with none.
    pub fn network(&mut self, network: &mut Network, headway: Seconds) {
        let has_pair_headways = network.has_rule(DetailedRule::PairHeadways);
        for link in network.links.iter_mut().filter(|link| !link.linking && (link.tracks > 1 || link.has_block_posts)) {
            let mut gap = Conventions::timetabling(headway, false).headway(link);
            self.minimum(&mut gap);
            // A pair's headway is rounded apart from the buffer, which takes no more off their sum than is safe.
            if !has_pair_headways {
                link.buffer = Seconds::ZERO;
            }
            self.minimum(&mut link.buffer);
            let own = if link.has_block_posts { &mut link.following } else { &mut link.headway };
            *own = Some(gap - link.buffer);
            link.signal_headway = None;
            if let Some(margin) = &mut link.block_margin {
                self.minimum(margin);
            }
        }
        for node in &mut network.nodes {
            for time in [&mut node.crossing, &mut node.arrival_gap, &mut node.reoccupation]
                .into_iter()
                .chain(&mut node.flat_margin)
            {
                self.minimum(time);
            }
        }
        let pair_headways = network.headways.listed.values_mut().flat_map(BTreeMap::values_mut);
        for time in pair_headways.chain(network.junctions.margins.values_mut().flat_map(BTreeMap::values_mut)) {
            self.minimum(time);
        }
        for conflict in &mut network.conflicts {
            self.minimum(&mut conflict.separation);
        }
        for known in &mut network.types {
            self.minimum(&mut known.brake);
            self.minimum(&mut known.accelerate);
        }
        for route in network.routes.iter_mut().filter(|route| route.is_in_use()) {
            self.minimum(&mut route.spacing);
            for stop in &mut route.stops {
                let shortened = self.minimum(&mut stop.run);
                self.minimum(&mut stop.min_dwell);
                if let Some(longest) = &mut stop.max_dwell {
                    self.maximum(longest);
                    // The train may make up here for what its run has lost.
                    *longest += if shortened { self.step.0 } else { Seconds::ZERO };
                }
            }
        }
    }
}
