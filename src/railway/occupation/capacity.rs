//! At most `capacity` trains enter a section in any hour. On single track both directions count together.

use super::claim::{Claim, Moment, Sharing};
use super::course::Course;
use super::resource::Resource;
use super::rule::Rule;
use crate::railway::network::Network;
use crate::railway::time::Seconds;

pub struct Capacity<'a> {
    pub network: &'a Network,
    /// By link.
    pub per_hour: Vec<Option<u32>>,
}

pub fn of_table(network: &Network) -> Vec<Option<u32>> {
    (0..network.links.len()).map(|link| network.capacity(link.into())).collect()
}

impl Rule for Capacity<'_> {
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>) {
        for (stop, link) in course.links().filter(|&(_, link)| !self.network.links[link].linking) {
            let counted = self.network.counted_as(link);
            if let Some(trains) = self.per_hour[counted] {
                let entry = Moment::departure(stop - 1);
                claims.push(Claim::at(Resource::Capacity(counted), Sharing::AtMost(trains), entry, Seconds::HOUR));
            }
        }
    }

    fn is_for_planning(&self) -> bool {
        true
    }
}
