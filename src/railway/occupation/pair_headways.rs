//! A row of `headways` replaces a section's `headway` or `following` for one type of train behind another.

use super::claim::{Claim, Manner, Sharing};
use super::conventions::Conventions;
use super::course::Course;
use super::rule::Rule;
use crate::railway::ids::LinkId;
use crate::railway::network::Network;
use crate::railway::time::Seconds;

pub struct PairHeadways<'a> {
    pub network: &'a Network,
    pub conventions: Conventions,
}

impl Rule for PairHeadways<'_> {
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>) {
        let network = self.network;
        let Some(own) = network.headways.type_id(course.type_name(network)) else { return };
        let manner = Manner::OfType(own);
        for claim in claims {
            let Some(link) = claim.resource.line().filter(|&link| network.headways.any_on(link)) else { continue };
            match claim.sharing {
                // Where each train's own blocking times count, they replace any headway.
                Sharing::InOrder { blocks: Some(_), .. } if self.conventions.signal_times.is_some() => {}
                // A plan does not say who follows whom on four tracks, so like trains are taken to share one.
                Sharing::InOrder { tracks: 2.., .. } if self.conventions.makes_timetables => {
                    claim.clearance = headway(network, self.conventions, link, manner, manner);
                }
                _ => claim.manner = manner,
            }
        }
    }
}

/// This direction counts first, then the other, and then the row for everywhere.
pub fn listed(network: &Network, link: LinkId, leader: Manner, follower: Manner) -> Option<Seconds> {
    let (Manner::OfType(leader), Manner::OfType(follower)) = (leader, follower) else { return None };
    network.headways.on(link).find_map(|rows| rows.get(&(leader, follower)).copied())
}

pub fn headway(network: &Network, conventions: Conventions, link: LinkId, leader: Manner, follower: Manner) -> Seconds {
    conventions.headway_if_listed(&network.links[link], listed(network, link, leader, follower))
}

/// No two trains follow closer than this on a link.
pub fn least_headway(network: &Network, conventions: Conventions, id: LinkId) -> Seconds {
    let link = &network.links[id];
    let listed = network.headways.on(id).flat_map(|rows| rows.values());
    listed.map(|&own| conventions.headway_if_listed(link, Some(own))).fold(conventions.headway(link), Seconds::min)
}
