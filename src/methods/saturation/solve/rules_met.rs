//! The detailed rules that a route's trains meet at a place, for a refusal to name and for `--what-if` to relax.

use super::explain::Refusal;
use super::prepared::Prepared;
use super::problem::{Role, Row};
use crate::railway::ids::{NodeId, RouteId};
use crate::railway::network::{Network, Route, Stop};
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::Manner;
use crate::railway::occupation::loop_length::is_too_long;
use crate::railway::occupation::resource::Resource;
use crate::railway::paths::nodes_along;
use crate::railway::time::Seconds;
use std::collections::BTreeSet;

/// A refusal names no more rules than a reader takes in.
const MOST_NAMED: usize = 3;

pub struct RuleMet {
    pub resource: Resource,
    pub words: String,
    /// The longer, the more it is likely to matter.
    time: Seconds,
}

impl Prepared<'_> {
    /// Adds the rules at the place that a refusal names.
    pub(super) fn naming_rules(&self, refusal: &Refusal, routes: &[RouteId]) -> Refusal {
        let mut met = refusal.resource.map(|place| self.rules_met(routes, place)).unwrap_or_default();
        // A count of one resource proves nothing against those round it.
        if refusal.proven && !self.study.options.keep_timetable {
            met.retain(|rule| Some(rule.resource) == refusal.resource);
        }
        let mut named = refusal.clone();
        for rule in met.iter().take(MOST_NAMED) {
            named.reason += &format!("; {}", rule.words);
        }
        named
    }

    /// The place's own rule comes first, then loops that are too short, and then the rest.
    pub(super) fn rules_met(&self, routes: &[RouteId], place: Resource) -> Vec<RuleMet> {
        let network = &self.study.network;
        if network.detailed_rules().is_empty() {
            return Vec::new();
        }
        let occupation = Occupation::new(network, self.study.conventions());
        let nodes = nodes_of(network, place);
        let mut met = Vec::new();
        for row in
            self.problem.rows.iter().filter(|row| row.resource.ends(network).iter().all(|end| nodes.contains(end)))
        {
            let users = row.users.iter().map(|&(route, _)| route).filter(|route| routes.contains(route));
            met.extend(users.flat_map(|route| rules_of_row(&occupation, row, &network.routes[route])));
        }
        // Where there is no other train to keep from, a short loop still takes a place to wait away.
        for route in routes.iter().map(|&route| &network.routes[route]) {
            let train_type = network.type_named(route.train_type.as_ref());
            let would_wait = |stop: &&Stop| stop.min_dwell == Seconds::ZERO && stop.max_dwell != Some(Seconds::ZERO);
            for &Stop { node, .. } in route.stops.iter().filter(would_wait).filter(|stop| nodes.contains(&stop.node)) {
                let resource = Resource::ShortLoop(node);
                let words = occupation.rule_in_words(resource, [Manner::Usual; 2], train_type);
                met.extend(words.filter(|_| is_too_long(network, train_type, node)).map(|words| RuleMet {
                    resource,
                    words,
                    time: Seconds::ZERO,
                }));
            }
        }
        met.sort_by_key(|rule| (rule.resource != place, !matches!(rule.resource, Resource::ShortLoop(_)), -rule.time));
        let mut seen = BTreeSet::new();
        met.retain(|rule| seen.insert(rule.resource));
        met
    }
}

/// A section of a stretch stands for the whole stretch.
fn nodes_of(network: &Network, place: Resource) -> Vec<NodeId> {
    let stretch = match place {
        Resource::Stretch(stretch) => Some(stretch),
        Resource::Following(link) | Resource::OrderAtHalt(link) | Resource::AbsoluteBlock(link) => {
            network.links[link].stretch
        }
        _ => None,
    };
    stretch
        .map_or_else(|| place.ends(network).into(), |stretch| nodes_along(network, &network.stretches[stretch].links))
}

/// One for each order of each two manners that meet in the row.
fn rules_of_row(occupation: &Occupation, row: &Row, route: &Route) -> Vec<RuleMet> {
    let network = occupation.network;
    let type_name = route.train_type.as_ref();
    let pairs: Vec<[Manner; 2]> = match row.role {
        Role::Side(side) => vec![[side.own, side.other]],
        Role::ClearOfFixed(_, own) => row.fixed_manners.iter().map(|&other| [own, other]).collect(),
        _ => vec![[network.headways.type_id(type_name).map_or(Manner::Usual, Manner::OfType); 2]],
    };
    let rule = |[leader, follower]: [Manner; 2]| {
        let words = occupation.rule_in_words(row.resource, [leader, follower], network.type_named(type_name))?;
        let time = occupation.separation(row.resource, leader, follower).unwrap_or_default();
        Some(RuleMet { resource: row.resource, words, time })
    };
    pairs.into_iter().flat_map(|[own, other]| [[other, own], [own, other]]).filter_map(rule).collect()
}
