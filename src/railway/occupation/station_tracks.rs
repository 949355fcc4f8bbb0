//! At most `tracks` trains stand at a node at once. Where only single track leads in, a passing train needs a track too.

use super::claim::{Claim, Sharing};
use super::conventions::Conventions;
use super::course::Course;
use super::resource::Resource;
use super::rule::Rule;
use crate::railway::network::{Network, NodeKind};

pub struct StationTracks<'a> {
    pub network: &'a Network,
    pub conventions: Conventions,
}

impl Rule for StationTracks<'_> {
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>) {
        let published = self.conventions.published;
        for (stop, waypoint) in course.stops.iter().enumerate() {
            let node = &self.network.nodes[waypoint.node];
            let Some(tracks) = node.tracks.filter(|_| node.kind != NodeKind::Boundary) else { continue };
            claims.push(Claim {
                counts_an_instant: !published && self.network.passing_needs_track(waypoint.node),
                // Inside a stretch a train is alone.
                is_implied: !published && node.inside.is_some() && tracks > 0,
                ..Claim::standing(Resource::Tracks(waypoint.node), Sharing::AtMost(tracks), stop)
            });
        }
    }
}
