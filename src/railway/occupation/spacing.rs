//! A route's scheduled trains reach its first node at least `spacing` apart.

use super::claim::{Claim, Moment, Sharing};
use super::course::Course;
use super::resource::Resource;
use super::rule::Rule;
use crate::railway::network::Network;

pub struct Spacing<'a> {
    pub network: &'a Network,
}

impl Rule for Spacing<'_> {
    fn claim(&self, course: &Course, claims: &mut Vec<Claim>) {
        let Some(route) = course.route else { return };
        let spacing = self.network.routes[route].spacing;
        let claim = Claim::at(Resource::Spacing(route), Sharing::OneAtATime, Moment::arrival(0), spacing);
        claims.push(Claim { scheduled_only: true, ..claim });
    }

    fn is_for_planning(&self) -> bool {
        true
    }
}
