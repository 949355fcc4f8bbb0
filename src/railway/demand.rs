//! What is wanted of the railway beside its routes: intervals between events, corridors and their mix.

use super::ids::{NodeId, RouteId};
use super::network::Event;
use super::time::Seconds;
use crate::ids::Name;

/// An event at a route's first visit to a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RouteEvent {
    pub route: RouteId,
    pub stop: usize,
    pub event: Event,
}

#[derive(Clone, Debug)]
pub struct Interval {
    pub row: usize,
    pub from: Option<RouteEvent>,
    pub to: RouteEvent,
    pub min: Seconds,
    pub max: Seconds,
    pub modulus: Option<Seconds>,
}

#[derive(Clone, Debug)]
pub struct Corridor {
    pub row: usize,
    pub from: NodeId,
    pub to: NodeId,
    pub via: Vec<NodeId>,
    pub min_trains: f64,
    pub max_trains: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Mix {
    pub row: usize,
    pub from: NodeId,
    pub to: NodeId,
    pub train_type: Name,
    pub share: f64,
    pub forward: f64,
}
