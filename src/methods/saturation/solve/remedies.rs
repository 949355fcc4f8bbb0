//! For each resource that stopped a route, and each closure, the study with that one relaxed.

use super::Prepared;
use super::explain::describe;
use super::obstacles::both_ways;
use super::problem::Resource;
use crate::methods::saturation::results::Offer;
use crate::methods::saturation::study::Study;
use crate::railway::time::Seconds;

pub struct Relaxed {
    pub resource: String,
    pub remedy: String,
    pub study: Study,
}

impl Prepared<'_> {
    pub fn remedies(&self, dropped: &[Offer]) -> Vec<Relaxed> {
        let mut remedies: Vec<Relaxed> = Vec::new();
        let named: rustc_hash::FxHashMap<_, _> =
            self.problem.rows.iter().map(|row| (describe(self.study, row.resource), row.resource)).collect();
        let stopper = |offer: &Offer| named.get(&(offer.resource_kind.as_deref()?, offer.resource.clone()?)).copied();
        // A closure costs trains long before the last one is refused, so it is seldom named as the cause.
        let closures =
            self.problem.rows.iter().map(|row| row.resource).filter(|own| matches!(own, Resource::Closure(_)));
        for resource in dropped.iter().filter_map(stopper).chain(closures) {
            let mut study = self.study.clone();
            if let Some(remedy) =
                relax(&mut study, resource).filter(|remedy| remedies.iter().all(|other| other.remedy != *remedy))
            {
                remedies.push(Relaxed { resource: describe(self.study, resource).1, remedy, study });
            }
        }
        remedies
    }
}

/// Both directions of a section get the remedy. Returns what it is.
fn relax(study: &mut Study, resource: Resource) -> Option<String> {
    let name = describe(study, resource).1;
    Some(match resource {
        Resource::Tracks(node) => {
            *study.network.nodes[node].tracks.as_mut()? += 1;
            study.network.derive();
            format!("another track at {name}")
        }
        Resource::Stretch(stretch) => {
            study.network.stretches[stretch].links.clone().into_iter().for_each(|link| study.network.double(link));
            format!("a second track on {}", name.trim_start_matches("single track "))
        }
        Resource::Single(link) => {
            study.network.double(link);
            format!("a second track on {}", name.trim_start_matches("single track "))
        }
        Resource::Headway(link, _) | Resource::FixedOnLine(link, _) => {
            for link in [link, link.reversed()] {
                let headway = study.network.links[link].headway.unwrap_or(study.options.headway);
                study.network.links[link].headway =
                    Some(Some(headway - Seconds::MINUTE).filter(|&less| less > Seconds::ZERO)?);
            }
            format!("a minute less headway on {}", study.network.section_name(link))
        }
        Resource::Capacity(link) => {
            study.raised = Some(link.section());
            format!("one more train an hour on {}", study.network.section_name(link))
        }
        Resource::Conflict(at) | Resource::FixedConflict(at) => {
            study.network.conflicts.remove(at);
            format!("removing {name}")
        }
        Resource::Closure(place) => {
            study.closures.retain(|closure| both_ways(closure.place) != place);
            format!("lifting {name}")
        }
        Resource::Spacing(_) => return None,
    })
}
