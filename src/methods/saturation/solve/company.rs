//! Who else uses each resource. A rule between two trains needs rows only for the pairs that can occur.

use super::problem::Steps;
use super::route_steps::RouteSteps;
use crate::ids::with_ids;
use crate::methods::saturation::study::Study;
use crate::railway::ids::{LinkId, RouteId};
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Claim, Manner, Sharing};
use crate::railway::occupation::course::Course;
use crate::railway::occupation::pair_headways::least_headway;
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Company {
    /// Those of the routes' trains.
    manners: FxHashMap<Resource, BTreeSet<Manner>>,
    /// The shortest and the longest run over each link.
    runs: FxHashMap<LinkId, (Steps, Steps)>,
    /// The shortest and the longest dwell where trains must keep their order, fixed trains included.
    dwells: FxHashMap<Resource, (Seconds, Seconds)>,
}

impl Company {
    pub fn new(study: &Study, occupation: &Occupation) -> Self {
        let network = &study.network;
        let mut company = Self::default();

        for (id, route) in with_ids::<RouteId, _>(&network.routes).filter(|(_, route)| route.is_in_use()) {
            let steps = RouteSteps::new(study, route);
            for (at, link) in route.links().enumerate() {
                let (fastest, slowest) = company.runs.entry(link).or_insert((Steps::MAX, 0));
                *fastest = steps.fastest_run(at).min(*fastest);
                *slowest = steps.slowest_run(at).max(*slowest);
            }
            if !occupation.has_detailed_rules {
                continue;
            }
            for claim in occupation.claims(&Course::of_route(network, id)) {
                company.manners.entry(claim.resource).or_default().insert(claim.manner);
                let dwells = [steps.min_dwell(claim.from.stop), steps.max_dwell(claim.from.stop)];
                company.note_dwells(&claim, dwells.map(|dwell| study.options.step.0 * dwell.into()));
            }
        }
        for train in study.fixed.iter().filter(|_| !company.dwells.is_empty()).collect::<Vec<_>>() {
            for claim in occupation.claims(&Course::of_train(network, train)) {
                company.note_dwells(&claim, [train.calls[claim.from.stop].dwell(); 2]);
            }
        }
        company
    }

    fn note_dwells(&mut self, claim: &Claim, [shortest, longest]: [Seconds; 2]) {
        if claim.sharing == Sharing::NoOvertaking {
            let known = self.dwells.entry(claim.resource).or_insert((shortest, longest));
            *known = (known.0.min(shortest), known.1.max(longest));
        }
    }

    /// The manners in which trains make claims on the same resource.
    pub fn manners_beside(&self, claim: &Claim) -> impl Iterator<Item = Manner> + Clone {
        let known = self.manners.get(&claim.resource);
        known.into_iter().flatten().copied().chain(known.is_none().then_some(claim.manner))
    }

    pub fn runs(&self, link: LinkId) -> (Steps, Steps) {
        self.runs[&link]
    }

    /// To overtake a train that stands, another must gain a headway on its way in and one on its way out.
    pub fn may_overtake(&self, study: &Study, course: &Course, claim: &Claim) -> bool {
        let (shortest, longest) = self.dwells[&claim.resource];
        let links = course.stops[claim.from.stop..].iter().take(2).filter_map(|stop| stop.link);
        let headways = links.map(|link| least_headway(&study.network, study.conventions(), link));
        longest - shortest >= headways.map(|headway| headway.min(study.options.step.round(headway))).sum()
    }
}
