//! Where a train runs, whatever its times.

use crate::ids::Name;
use crate::railway::detailed_rules::Movement;
use crate::railway::ids::{LinkId, NodeId, RouteId};
use crate::railway::network::{Network, TrainType};
use crate::railway::timetable::Train;

#[derive(Clone, Copy)]
pub struct Waypoint {
    pub node: NodeId,
    /// The link from the stop before.
    pub link: Option<LinkId>,
}

pub struct Course {
    pub route: Option<RouteId>,
    /// Every node that the train touches, whether it stands there or not.
    pub stops: Vec<Waypoint>,
}

impl Course {
    pub fn of_route(network: &Network, route: RouteId) -> Self {
        let stops = network.routes[route].stops.iter().map(|stop| Waypoint { node: stop.node, link: stop.link });
        Self { route: Some(route), stops: stops.collect() }
    }

    pub fn of_train(network: &Network, train: &Train) -> Self {
        let mut stops: Vec<Waypoint> = Vec::with_capacity(train.calls.len());
        for call in &train.calls {
            let link = stops.last().and_then(|before| network.link_between(before.node, call.node));
            stops.push(Waypoint { node: call.node, link });
        }
        Self { route: train.route.as_ref().and_then(|name| network.route_ids.find(name)), stops }
    }

    /// Each link, with the number of the stop that it leads to.
    pub fn links(&self) -> impl Iterator<Item = (usize, LinkId)> {
        self.stops.iter().enumerate().filter_map(|(stop, waypoint)| Some((stop, waypoint.link?)))
    }

    pub fn movement_at(&self, stop: usize) -> Movement {
        let node = |stop: Option<usize>| Some(self.stops.get(stop?)?.node);
        Movement { from: node(stop.checked_sub(1)), to: node(Some(stop + 1)) }
    }

    pub fn type_name<'a>(&self, network: &'a Network) -> Option<&'a Name> {
        network.routes[self.route?].train_type.as_ref()
    }

    pub fn train_type<'a>(&self, network: &'a Network) -> Option<&'a TrainType> {
        network.type_named(self.type_name(network))
    }
}
