//! For each resource that stopped a route, the study with that one relaxed.

use super::Setting;
use super::explain::describe;
use super::obstacles::both_ways;
use super::problem::Resource;
use crate::model::ids::LinkId;
use crate::model::results::saturation::Offer;
use crate::model::study::Study;
use crate::model::time::Seconds;

pub struct Relaxed {
    pub resource: String,
    pub remedy: String,
    pub study: Study,
}

impl Setting<'_> {
    pub fn remedies(&self, dropped: &[Offer]) -> Vec<Relaxed> {
        let mut remedies: Vec<Relaxed> = Vec::new();
        let named: rustc_hash::FxHashMap<_, _> =
            self.problem.rows.iter().map(|row| (describe(self.study, row.resource), row.resource)).collect();
        for offer in dropped {
            let stopper = named.iter().find(|((kind, name), _)| {
                Some(*kind) == offer.resource_kind.as_deref() && Some(name) == offer.resource.as_ref()
            });
            let Some(((_, name), &resource)) = stopper else { continue };
            let mut study = self.study.clone();
            if let Some(remedy) =
                relax(&mut study, resource).filter(|remedy| remedies.iter().all(|other| other.remedy != *remedy))
            {
                remedies.push(Relaxed { resource: name.clone(), remedy, study });
            }
        }
        remedies
    }
}

/// Both directions of a section get the remedy. Returns what it is.
fn relax(study: &mut Study, resource: Resource) -> Option<String> {
    let name = describe(study, resource).1;
    let section = |study: &Study, link: LinkId| study.network.arc_name(link.section()).replace('→', "–");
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
            format!("a minute less headway on {}", section(study, link))
        }
        Resource::Capacity(link) => {
            study.raised = Some(link.section());
            format!("one more train an hour on {}", section(study, link))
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
