//! For each resource that stopped a route, each detailed rule there, and each closure: the study with that one relaxed.

use super::explain::describe;
use super::prepared::Prepared;
use crate::methods::saturation::results::Offer;
use crate::methods::saturation::study::Study;
use crate::railway::ids::{LinkId, RouteId, StretchId};
use crate::railway::network::Network;
use crate::railway::occupation::conventions::Conventions;
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use crate::words::decimal;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub struct Relaxed {
    pub resource: String,
    pub remedy: String,
    pub study: Study,
}

/// Changes a study, and says how. None if it does not suit the resource.
type Remedy = fn(&mut Study, Resource) -> Option<String>;

const REMEDIES: [Remedy; 3] = [relax, add_block_posts, reoccupy_sooner];

impl Prepared<'_> {
    pub fn remedies(&self, dropped: &[Offer]) -> Vec<Relaxed> {
        let resources = || self.problem.rows.iter().map(|row| row.resource);
        let named: FxHashMap<_, _> = resources().map(|own| (describe(self.study, own), own)).collect();
        let mut to_relax = Vec::new();
        for offer in dropped {
            let key = offer.resource_kind.as_deref().zip(offer.resource.clone());
            let Some(&place) = key.and_then(|key| named.get(&key)) else { continue };
            let route = self.study.network.route_ids.find::<RouteId>(&offer.route);
            to_relax.push(place);
            to_relax.extend(self.rules_met(route.as_slice(), place).iter().map(|rule| rule.resource));
        }
        // A closure costs trains long before the last one is refused, so it is seldom named as the cause.
        to_relax.extend(resources().filter(|own| matches!(own, Resource::Closure(_))));

        let mut remedies: Vec<Relaxed> = Vec::new();
        for resource in to_relax {
            for change in REMEDIES {
                let mut study = self.study.clone();
                let is_new = |remedy: &String| remedies.iter().all(|other| other.remedy != *remedy);
                if let Some(remedy) = change(&mut study, resource).filter(is_new) {
                    study.plan_with_signal_blocks();
                    remedies.push(Relaxed { resource: describe(self.study, resource).1, remedy, study });
                }
            }
        }
        remedies
    }
}

/// Both directions of a section get the remedy.
fn relax(study: &mut Study, resource: Resource) -> Option<String> {
    let name = describe(study, resource).1;
    let longest_train = study.longest_train();
    let conventions = study.conventions();
    let network = &mut study.network;
    Some(match resource {
        Resource::Tracks(node) => {
            *network.nodes[node].tracks.as_mut()? += 1;
            network.derive();
            format!("another track at {name}")
        }
        Resource::Stretch(stretch) => second_track(network, stretch),
        Resource::Following(link) | Resource::OrderAtHalt(link) => second_track(network, network.links[link].stretch?),
        Resource::SingleSection(link) => {
            network.double(link);
            format!("a second track on {}", name.trim_start_matches("single track "))
        }
        Resource::Line(link) => {
            follow_a_minute_closer(network, conventions, link)?;
            format!("a minute less headway on {}", network.section_name(link))
        }
        Resource::Capacity(link) => {
            study.raised = Some(link.section());
            format!("one more train an hour on {}", network.section_name(link))
        }
        Resource::Conflict(at) => {
            network.conflicts.remove(at);
            format!("removing {name}")
        }
        Resource::Closure(place) => {
            study.closures.retain(|closure| closure.place.both_ways() != place);
            format!("lifting {name}")
        }
        Resource::AbsoluteBlock(link) => {
            for link in [link, link.reversed()] {
                network.links[link].block_margin = None;
            }
            format!("block posts on {}, in place of absolute block", network.section_name(link))
        }
        Resource::ShortLoop(node) => {
            network.nodes[node].length = longest_train;
            format!("a longer loop at {}, of {} m", network.nodes[node].id, decimal(longest_train?, 1))
        }
        Resource::Entry(node) => {
            network.nodes[node].arrival_gap = Seconds::ZERO;
            format!("simultaneous entry at {}", network.nodes[node].id)
        }
        Resource::Junction(node) => {
            network.nodes[node].flat_margin = None;
            network.junctions.margins.remove(&node);
            format!("a flyover at {}", network.nodes[node].id)
        }
        Resource::Spacing(_) => return None,
    })
}

fn second_track(network: &mut Network, stretch: StretchId) -> String {
    let remedy = format!("a second track on {}", network.stretch_name(stretch));
    for link in network.stretches[stretch].links.clone() {
        network.double(link);
    }
    remedy
}

/// Every pair of trains, in both directions. None if that would leave no headway.
fn follow_a_minute_closer(network: &mut Network, conventions: Conventions, link: LinkId) -> Option<()> {
    let less = |headway: Seconds| Some(headway - Seconds::MINUTE).filter(|&less| less > Seconds::ZERO);
    let listed = [link, link.reversed()].map(|id| {
        // The rows that count first come last, and so stay.
        let rows: Vec<_> = network.headways.on(id).collect();
        let in_force = rows.into_iter().rev().flatten();
        (id, in_force.map(|(&pair, &headway)| (pair, less(headway).unwrap_or(headway))).collect::<BTreeMap<_, _>>())
    });
    for (id, rows) in listed {
        network.headways.listed.extend((!rows.is_empty()).then_some((Some(id), rows)));
        let link = &mut network.links[id];
        let headway = less(conventions.headway(link) - link.buffer)?;
        *(if link.has_block_posts { &mut link.following } else { &mut link.headway }) = Some(headway);
        // Less headway takes other signals.
        link.blocks = None;
        link.signal_headway = None;
    }
    Some(())
}

/// A stretch with none gets them, and one that has some gets more.
fn add_block_posts(study: &mut Study, resource: Resource) -> Option<String> {
    let conventions = study.conventions();
    let stretch = match resource {
        _ if study.published() || study.options.edition.format_1 => return None,
        Resource::Stretch(stretch) => stretch,
        Resource::Following(link) => study.network.links[link].stretch?,
        _ => return None,
    };
    let following = study.following_with_a_block_post(stretch);
    let network = &mut study.network;
    let name = network.stretch_name(stretch);
    let links = network.stretches[stretch].links.clone();
    let both_ways = || links.iter().flat_map(|&link| [link, link.reversed()]);
    if both_ways().all(|link| network.links[link].has_block_posts) {
        links.iter().try_for_each(|&link| follow_a_minute_closer(network, conventions, link))?;
        return Some(format!("more block posts on {name}, for trains a minute closer"));
    }
    let following = following?;
    for link in both_ways() {
        network.links[link].following.get_or_insert(following);
    }
    network.derive();
    Some(format!("block posts on {name}, for trains {following} apart"))
}

fn reoccupy_sooner(study: &mut Study, resource: Resource) -> Option<String> {
    let Resource::Tracks(node) = resource else { return None };
    let node = &mut study.network.nodes[node];
    node.reoccupation = Some(node.reoccupation - Seconds::MINUTE).filter(|&less| less >= Seconds::ZERO)?;
    Some(format!("a minute less reoccupation at {}", node.id))
}
