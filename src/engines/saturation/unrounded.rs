//! A proof holds for times on the grid of steps. It is called one only if it also holds with no time rounded up.

use super::Setting;
use super::explain::Refusal;
use crate::model::ids::RouteId;
use crate::model::results::saturation::{BY_ROUNDING, Change};
use crate::model::study::Study;
use std::cell::OnceCell;

pub struct Unrounded<'a> {
    study: &'a Study,
    /// Made when first needed. None if nothing limits the trains there.
    setting: OnceCell<Option<Setting<'a>>>,
    /// The extra trains so far, by route.
    counts: Vec<u32>,
}

impl<'a> Unrounded<'a> {
    /// `study` has its times rounded down.
    pub fn new(study: &'a Study) -> Self {
        Self { study, setting: OnceCell::new(), counts: vec![0; study.network.routes.len()] }
    }

    fn setting(&self) -> Option<&Setting<'a>> {
        self.setting.get_or_init(|| Setting::new(self.study).ok()).as_ref()
    }

    pub fn bound(&self) -> Option<u32> {
        self.setting().map(|setting| setting.bound)
    }

    fn doubt(&self, reason: &mut String) {
        let step = self.study.options.step.0;
        *reason += &format!("; that holds for times rounded to {step}, {BY_ROUNDING}");
    }

    pub fn review_scheduled(&self, refusal: &mut Refusal) {
        if refusal.proven && !self.setting().and_then(Setting::scheduled_refusal).is_some_and(|again| again.proven) {
            refusal.proven = false;
            self.doubt(&mut refusal.reason);
        }
    }

    /// Takes the iterations in order.
    pub fn review(&mut self, change: &mut Change) {
        let route_of = |name: &str| self.study.network.route_ids.find::<RouteId>(name);
        let added = change.trains.iter().take(change.iteration.added as usize).filter(|train| train.extra);
        added.filter_map(|train| route_of(train.route.as_ref()?)).for_each(|route| self.counts[route] += 1);
        for offer in change.offers.iter_mut().filter(|offer| offer.proven == Some(true)) {
            // A capacity that has changed with the mix counts trains, and no rounding touches it.
            let by_capacity = self.study.options.update_mix && offer.resource_kind.as_deref() == Some("capacity");
            if !by_capacity && !route_of(&offer.route).is_some_and(|route| self.refuses(route)) {
                offer.proven = Some(false);
                offer.reason.iter_mut().for_each(|reason| self.doubt(reason));
            }
        }
    }

    fn refuses(&self, route: RouteId) -> bool {
        let Some(setting) = self.setting() else { return false };
        let mut own = setting.bundles.iter().zip(&setting.caps).filter(|(bundle, _)| bundle.contains(&route));
        self.counts.iter().sum::<u32>() >= setting.bound
            || own.any(|(bundle, &cap)| cap == 0.0 || setting.counting.refusal(&self.counts, bundle).is_some())
    }
}
