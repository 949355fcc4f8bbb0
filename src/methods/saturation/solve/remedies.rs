//! For each resource that stopped a route, and each closure, the study with that one relaxed.

use super::explain::describe;
use super::prepared::Prepared;
use crate::methods::saturation::results::Offer;
use crate::methods::saturation::study::Study;
use crate::railway::occupation::resource::Resource;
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
                study.plan_with_signal_blocks();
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
            for link in study.network.stretches[stretch].links.clone() {
                study.network.double(link);
            }
            format!("a second track on {}", name.trim_start_matches("single track "))
        }
        Resource::SingleSection(link) => {
            study.network.double(link);
            format!("a second track on {}", name.trim_start_matches("single track "))
        }
        Resource::Line(link) => {
            for link in [link, link.reversed()] {
                let conventions = study.conventions();
                let link = &mut study.network.links[link];
                let less = conventions.headway(link) - link.buffer - Seconds::MINUTE;
                link.headway = Some(Some(less).filter(|&less| less > Seconds::ZERO)?);
                // Less headway takes other signals.
                link.blocks = None;
                link.signal_headway = None;
            }
            format!("a minute less headway on {}", study.network.section_name(link))
        }
        Resource::Capacity(link) => {
            study.raised = Some(link.section());
            format!("one more train an hour on {}", study.network.section_name(link))
        }
        Resource::Conflict(at) => {
            study.network.conflicts.remove(at);
            format!("removing {name}")
        }
        Resource::Closure(place) => {
            study.closures.retain(|closure| closure.place.both_ways() != place);
            format!("lifting {name}")
        }
        Resource::Spacing(_) => return None,
    })
}
