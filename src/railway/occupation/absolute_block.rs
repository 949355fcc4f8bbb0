//! Absolute block. A follower enters a section no sooner than `block_margin` after the leader has left it.

use super::claim::{Claim, Sharing};
use super::course::Course;
use super::resource::Resource;
use super::rule::Rule;
use crate::railway::network::Network;

pub struct AbsoluteBlock<'a> {
    pub network: &'a Network,
}

impl Rule for AbsoluteBlock<'_> {
    fn claim(&self, _: &Course, claims: &mut Vec<Claim>) {
        // It holds wherever trains follow one another.
        let block = |line: &Claim| {
            let id = line.resource.line()?;
            let link = &self.network.links[id];
            let sharing = match link.tracks_each_way() {
                1 => Sharing::OneAtATime,
                tracks => Sharing::AtMost(tracks),
            };
            let claim = Claim::over_link(Resource::AbsoluteBlock(id), sharing, line.until.stop);
            Some(Claim { clearance: link.block_margin?, ..claim })
        };
        let blocks: Vec<Claim> = claims.iter().filter_map(block).collect();
        claims.extend(blocks);
    }
}
