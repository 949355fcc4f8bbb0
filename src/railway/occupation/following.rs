//! Block posts on single track. Where every section of a stretch has `following`, trains of one direction may be in it
//! together. They keep their order, and enter and leave each section that far apart.

use super::claim::{Claim, Manner, Sharing};
use super::conventions::Conventions;
use super::course::{Course, Waypoint};
use super::resource::Resource;
use super::rule::Rule;
use crate::railway::ids::{LinkId, StretchId};
use crate::railway::network::Network;
use crate::railway::time::Seconds;

pub struct Following<'a> {
    pub network: &'a Network,
    pub conventions: Conventions,
}

impl Rule for Following<'_> {
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>) {
        let network = self.network;
        let mut added = Vec::new();
        for claim in claims.iter_mut() {
            match claim.resource {
                Resource::Stretch(stretch) if has_block_posts(network, stretch) => {
                    claim.sharing = Sharing::ByPair;
                    claim.manner = self.manner(course, claim);
                    if let Manner::Through(_) = claim.manner {
                        self.follow(course, claim, &mut added);
                    }
                }
                // A train inside the stretch may now have company.
                Resource::Tracks(node) => {
                    claim.is_implied &= !network.nodes[node].inside.is_some_and(|own| has_block_posts(network, own));
                }
                _ => {}
            }
        }
        claims.append(&mut added);
    }
}

impl Following<'_> {
    /// A train that starts, ends or turns back inside the stretch can neither follow nor be followed.
    fn manner(&self, course: &Course, claim: &Claim) -> Manner {
        let stops = &course.stops[claim.from.stop..=claim.until.stop];
        let (first, last) = (stops[0], stops[stops.len() - 1]);
        let is_outside = |stop: Waypoint| self.network.nodes[stop.node].inside.is_none();
        let turns_back = stops[1..].windows(2).any(|pair| pair[0].link.map(LinkId::reversed) == pair[1].link);
        match last.link.filter(|&link| self.network.links[link].has_block_posts) {
            Some(link) if is_outside(first) && is_outside(last) && !turns_back => Manner::Through(link),
            _ => Manner::Alone(last.node),
        }
    }

    fn follow(&self, course: &Course, stretch: &Claim, claims: &mut Vec<Claim>) {
        for stop in stretch.from.stop + 1..=stretch.until.stop {
            let Some(link) = course.stops[stop].link else { continue };
            let claim = Claim::over_link(Resource::Following(link), Sharing::InOrder { tracks: 1, blocks: None }, stop);
            claims.push(Claim { clearance: self.conventions.headway(&self.network.links[link]), ..claim });
            if stop < stretch.until.stop {
                let claim = Claim::standing(Resource::OrderAtHalt(link), Sharing::NoOvertaking, stop);
                claims.push(Claim { counts_an_instant: true, ..claim });
            }
        }
    }
}

/// In at least one direction.
fn has_block_posts(network: &Network, stretch: StretchId) -> bool {
    let link = network.stretches[stretch].links[0];
    network.links[link].has_block_posts || network.links[link.reversed()].has_block_posts
}

/// Any train but a follower waits until the leader has arrived, and then for that node's `crossing`.
pub fn separation(network: &Network, leader: Manner, follower: Manner) -> Option<Seconds> {
    match leader {
        Manner::Through(_) if follower == leader => None,
        Manner::Through(link) => Some(network.nodes[network.links[link].to].crossing),
        Manner::Alone(node) => Some(network.nodes[node].crossing),
        _ => None,
    }
}
