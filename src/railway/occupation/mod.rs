//! What a train holds, where, and for how long. `docs/rules.md` gives the rules.
//!
//! Each rule is a file here that turns a train's course into claims. The methods know claims, and no rule by name.

mod absolute_block;
mod arrival_gap;
mod capacity;
pub mod claim;
mod closures;
pub mod conventions;
pub mod course;
mod flat_junction;
mod following;
mod headway;
mod junction_margins;
pub mod loop_length;
pub mod pair_headways;
mod reoccupation;
pub mod resource;
mod route_conflicts;
pub mod rule;
pub mod signal_blocks;
mod single_track;
mod spacing;
mod station_tracks;
#[cfg(test)]
mod tests;
mod wording;

use self::claim::{Claim, Manner, Sharing, Stairway};
use self::conventions::Conventions;
use self::course::Course;
use self::resource::Resource;
use self::rule::Rule;
use super::closures::Closure;
use super::detailed_rules::DetailedRule;
use super::network::Network;
use super::time::Seconds;
use super::timetable::Call;

/// The rules of one network, as one method reads them.
pub struct Occupation<'a> {
    pub network: &'a Network,
    pub conventions: Conventions,
    pub has_detailed_rules: bool,
    rules: Vec<Box<dyn Rule + 'a>>,
}

impl<'a> Occupation<'a> {
    /// With no closures, and the capacities of the `sections` table.
    pub fn new(network: &'a Network, conventions: Conventions) -> Self {
        Self::with_limits(network, conventions, &[], capacity::of_table(network))
    }

    /// `capacities` holds each link's entries an hour.
    pub fn with_limits(
        network: &'a Network,
        conventions: Conventions,
        closures: &[Closure],
        capacities: Vec<Option<u32>>,
    ) -> Self {
        // A seeded search breaks its ties in this order, so a new rule goes last.
        let mut rules: Vec<Box<dyn Rule + 'a>> = vec![
            Box::new(spacing::Spacing { network }),
            Box::new(route_conflicts::RouteConflicts::new(network)),
            Box::new(closures::ClosedSections::new(closures)),
            Box::new(capacity::Capacity { network, per_hour: capacities }),
            Box::new(single_track::SingleTrack { network, conventions }),
            Box::new(headway::Headway { network, conventions }),
            Box::new(station_tracks::StationTracks { network, conventions }),
            Box::new(closures::ClosedNodes::new(closures)),
        ];
        let detailed_rules = network.detailed_rules();
        let has_detailed_rules = !detailed_rules.is_empty();
        rules.extend(detailed_rules.into_iter().map(|rule| -> Box<dyn Rule + 'a> {
            match rule {
                DetailedRule::Following => Box::new(following::Following { network, conventions }),
                DetailedRule::AbsoluteBlock => Box::new(absolute_block::AbsoluteBlock { network }),
                DetailedRule::PairHeadways => Box::new(pair_headways::PairHeadways { network, conventions }),
                DetailedRule::LoopLength => Box::new(loop_length::LoopLength { network }),
                DetailedRule::ArrivalGap => Box::new(arrival_gap::ArrivalGap { network }),
                DetailedRule::Reoccupation => Box::new(reoccupation::Reoccupation { network }),
                DetailedRule::JunctionMargins => Box::new(junction_margins::JunctionMargins { network }),
                DetailedRule::FlatJunctions => Box::new(flat_junction::FlatJunction { network }),
            }
        }));
        rules.retain(|rule| conventions.makes_timetables || !rule.is_for_planning());
        Self { network, conventions, has_detailed_rules, rules }
    }

    /// Rule by rule, and within a rule in running order.
    pub fn claims(&self, course: &Course) -> Vec<Claim> {
        let mut claims = Vec::with_capacity(2 * course.stops.len());
        for rule in &self.rules {
            rule.claim(course, &mut claims);
        }
        claims
    }

    /// For a resource that is shared by pair: the time from the end of the leader's claim to the start of the follower's.
    /// For a line: their headway. None if the two are never in each other's way there.
    pub fn separation(&self, resource: Resource, leader: Manner, follower: Manner) -> Option<Seconds> {
        let network = self.network;
        match resource {
            Resource::Stretch(_) => following::separation(network, leader, follower),
            Resource::Line(link) | Resource::Following(link) => {
                Some(pair_headways::headway(network, self.conventions, link, leader, follower))
            }
            Resource::ShortLoop(_) => Some(Seconds::INSTANT),
            Resource::Entry(node) => arrival_gap::separation(network, node, leader, follower),
            Resource::Junction(node) => junction_margins::separation(network, node, leader, follower),
            _ => None,
        }
    }

    /// When a train with these calls blocks each part of what it claims. A line has several parts, and all else one.
    pub fn stairway(&self, claim: &Claim, course: &Course, calls: &[Call]) -> Stairway {
        let start = claim.from.time(calls);
        let end = claim.until.time(calls);
        match (claim.sharing, self.conventions.signal_times) {
            (Sharing::InOrder { blocks: Some(_), .. }, Some(times)) => {
                signal_blocks::stairway(self.network, times, course, calls, claim.until.stop)
            }
            (Sharing::InOrder { .. }, _) => vec![start..start + claim.clearance, end..end + claim.clearance],
            _ => Vec::from([start..end + claim.clearance_of(calls)]),
        }
    }

    /// Every clearance that some train's claim on the same resource may have.
    pub fn clearances_like(&self, claim: &Claim) -> Vec<Seconds> {
        match claim.resource {
            Resource::Stretch(stretch) => single_track::crossing_times(self.network, stretch),
            _ => vec![claim.clearance],
        }
    }
}
