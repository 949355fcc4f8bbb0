//! A proof holds for times on the grid of steps. It is called one only if it also holds with no time rounded up.

use super::explain::Refusal;
use super::prepared::Prepared;
use crate::methods::saturation::results::{BY_ROUNDING, Change};
use crate::methods::saturation::study::Study;
use crate::railway::ids::RouteId;
use crate::railway::network::Network;
use crate::railway::rounding::Floor;
use std::cell::OnceCell;

pub struct Unrounded<'a> {
    study: &'a Study,
    /// Made when first needed. None if nothing limits the trains there.
    prepared: OnceCell<Option<Prepared<'a>>>,
    /// The extra trains so far, by route.
    counts: Vec<u32>,
}

impl<'a> Unrounded<'a> {
    /// `study` has its times rounded down.
    pub fn new(study: &'a Study) -> Self {
        Self { study, prepared: OnceCell::new(), counts: vec![0; study.network.routes.len()] }
    }

    fn prepared(&self) -> Option<&Prepared<'a>> {
        self.prepared.get_or_init(|| Prepared::new(self.study).ok()).as_ref()
    }

    pub fn bound(&self) -> Option<u32> {
        self.prepared().map(|prepared| prepared.bound)
    }

    fn doubt(&self, reason: &mut String) {
        let step = self.study.options.step.0;
        *reason += &format!("; that holds for times rounded to {step}, {BY_ROUNDING}");
    }

    pub fn review_scheduled(&self, refusal: &mut Refusal) {
        if refusal.proven && !self.prepared().and_then(Prepared::scheduled_refusal).is_some_and(|again| again.proven) {
            refusal.proven = false;
            self.doubt(&mut refusal.reason);
        }
    }

    /// Takes the iterations in order.
    pub fn review(&mut self, change: &mut Change) {
        let route_of = |name: &str| self.study.network.route_ids.find::<RouteId>(name);
        let added = change.trains.iter().take(change.iteration.added as usize).filter(|train| train.extra);
        for route in added.filter_map(|train| route_of(train.route.as_ref()?)) {
            self.counts[route] += 1;
        }
        for offer in change.offers.iter_mut().filter(|offer| offer.proven == Some(true)) {
            // A capacity that has changed with the mix counts trains, and no rounding touches it.
            let by_capacity = self.study.options.update_mix && offer.resource_kind.as_deref() == Some("capacity");
            if !by_capacity && !route_of(&offer.route).is_some_and(|route| self.refuses(route)) {
                offer.proven = Some(false);
                if let Some(reason) = &mut offer.reason {
                    self.doubt(reason);
                }
            }
        }
    }

    fn refuses(&self, route: RouteId) -> bool {
        let Some(prepared) = self.prepared() else { return false };
        let mut own = prepared.train_sets.iter().zip(&prepared.caps).filter(|(set, _)| set.contains(&route));
        self.counts.iter().sum::<u32>() >= prepared.bound
            || own.any(|(set, &cap)| cap == 0.0 || prepared.counting.refusal(&self.counts, set).is_some())
    }
}

impl Study {
    /// None if all its times lie on steps.
    pub fn unrounded(&self) -> Option<Self> {
        let mut floor = Floor::new(self.options.step);
        let mut network = self.network.clone();
        floor.network(&mut network, self.options.headway);
        let mut fixed = self.fixed.clone();
        for call in fixed.iter_mut().flat_map(|train| &mut train.calls) {
            floor.clock(&mut call.arrival, self.options.from);
            floor.clock(&mut call.departure, self.options.from);
        }
        let mut closures = self.closures.clone();
        for closure in &mut closures {
            floor.clock(&mut closure.start, self.options.from);
            floor.clock(&mut closure.end, self.options.from);
        }
        let mut options = self.options.clone();
        if let Some(longest) = &mut options.max_wait {
            floor.maximum(longest);
        }
        if !floor.moved {
            return None;
        }
        let times = |network: &Network| {
            let runs = network.routes.iter().flat_map(|route| &route.stops).map(|stop| stop.run);
            runs.chain(network.types.iter().flat_map(|own| [own.brake, own.accelerate])).collect::<Vec<_>>()
        };
        let has_shortened_runs = times(&network) != times(&self.network);
        let mut study = Self { network, options, closures, fixed, has_shortened_runs, ..self.clone() };
        let lost = |(id, route)| self.shortest_journey(route) - study.shortest_journey(&study.network.routes[id]);
        let patience = |(id, route): (RouteId, _)| Some(self.wait_limit(route)? + lost((id, route)));
        study.options.max_wait = self.growing().filter_map(patience).max().max(study.options.max_wait);
        Some(study)
    }
}
