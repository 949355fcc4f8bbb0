//! Cutting a network down to one zone.

use super::ids::{NodeId, RouteId};
use super::network::{Network, NodeKind, Route, Stop};
use super::time::{Seconds, Step};
use crate::error::{Error, Result};
use crate::ids::{Name, with_ids};

impl Network {
    /// Makes every node outside the zone a boundary, and ends each route at the zone's edge.
    /// A route that leaves and comes back keeps its times in between. Ids stay as they are.
    pub fn cut_to(&self, zone: &Zone) -> Result<Self> {
        let mut inside = vec![false; self.nodes.len()];
        for node in zone.members.iter().filter_map(|member| self.node_ids.find::<NodeId>(member)) {
            inside[node] = true;
        }
        let mut cut = self.clone();
        for (node, _) in with_ids::<NodeId, _>(&self.nodes).filter(|&(node, _)| !inside[node]) {
            cut.nodes[node].kind = NodeKind::Boundary;
            cut.nodes[node].tracks = None;
            cut.drop_detailed_rules_at(node);
        }
        cut.conflicts.retain(|conflict| inside[conflict.node]);
        for route in &mut cut.routes {
            let stops = &mut route.stops;
            let within = |stop: &Stop| inside[stop.node];
            let Some((first, last)) = stops.iter().position(within).zip(stops.iter().rposition(within)) else {
                route.frequency = None;
                route.extra = false;
                stops.clear();
                continue;
            };
            stops.truncate(last + 2);
            if let Some(exit) = stops.get_mut(last + 1) {
                exit.run = Seconds::ZERO;
                exit.min_dwell = Seconds::ZERO;
                exit.max_dwell = Some(Seconds::ZERO);
            }
            if first > 0 {
                stops.drain(..first - 1);
                stops[0].link = None;
                stops[0].run = Seconds::ZERO;
                stops[1].run = Seconds::ZERO;
                stops[0].min_dwell = Seconds::ZERO;
                stops[0].max_dwell = Some(Seconds::ZERO);
            }
        }
        if cut.routes.iter().all(|route| route.stops.is_empty()) {
            let help = "list nodes that a route visits in the zones table";
            return Err(Error::input(format!("no route touches zone {}", zone.name)).help(help));
        }
        cut.derive();
        Ok(cut)
    }

    /// The extra routes of a cut network that use none of its sections, tracks or conflicts.
    pub fn grazing(&self, step: Step) -> Vec<RouteId> {
        let stands = |stop: &Stop| self.nodes[stop.node].tracks.is_some() && step.round(stop.min_dwell) > Seconds::ZERO;
        let is_limited = |id: RouteId, route: &Route| {
            route.links().any(|link| !self.links[link].linking)
                || route.stops.iter().any(stands)
                || self.conflicts.iter().any(|conflict| conflict.moves.iter().any(|own| own.0 == id))
        };
        with_ids(&self.routes).filter(|&(id, route)| route.extra && !is_limited(id, route)).map(|(id, _)| id).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Zone {
    pub name: Name,
    /// Nodes or resources.
    pub members: Vec<Name>,
}
