//! Platform reoccupation. A track on which a train has stood stays taken for `reoccupation` after it leaves.

use super::claim::Claim;
use super::course::Course;
use super::resource::Resource;
use super::rule::Rule;
use crate::railway::network::Network;
use crate::railway::time::Seconds;

pub struct Reoccupation<'a> {
    pub network: &'a Network,
}

impl Rule for Reoccupation<'_> {
    fn claim(&self, _: &Course, claims: &mut Vec<Claim>) {
        for claim in claims {
            if let Resource::Tracks(node) = claim.resource
                && self.network.nodes[node].reoccupation > Seconds::ZERO
            {
                claim.clearance = self.network.nodes[node].reoccupation;
                claim.clears_only_after_standing = true;
                claim.is_implied = false;
            }
        }
    }
}
