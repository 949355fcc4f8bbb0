//! On two tracks or more, trains of one direction enter and leave a section a headway apart.

use super::claim::{Claim, Sharing};
use super::conventions::Conventions;
use super::course::Course;
use super::resource::Resource;
use super::rule::Rule;
use crate::railway::network::Network;

pub struct Headway<'a> {
    pub network: &'a Network,
    pub conventions: Conventions,
}

impl Rule for Headway<'_> {
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>) {
        for (stop, id) in course.links() {
            let link = &self.network.links[id];
            if link.linking || link.is_single() {
                continue;
            }
            let sharing = Sharing::InOrder { tracks: link.tracks_each_way(), blocks: link.blocks };
            let claim = Claim::over_link(Resource::Line(id), sharing, stop);
            claims.push(Claim { clearance: self.conventions.headway(link), ..claim });
        }
    }
}
