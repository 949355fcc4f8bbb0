//! Feeds call some trains buses, and some buses trains. This looks for both.

use super::stations::{Stations, StopId};
use super::trips::Trip;
use crate::railway::ids::NodeId;
use crate::words::{count, list};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// What to say of the imported day's trips that are not rail.
pub fn left_out(trips: &[Trip], stations: &mut Stations) -> Option<String> {
    let railway: FxHashSet<NodeId> = trips
        .iter()
        .filter(|trip| trip.is_imported())
        .flat_map(|trip| &trip.stops)
        .map(|row| stations.of(row.stop))
        .collect();
    let mut by_mode = BTreeMap::<u32, usize>::new();
    let mut at_stations = 0;
    for trip in trips.iter().filter(|trip| trip.service.is_none() && trip.days.has_imported()) {
        *by_mode.entry(trip.mode.0).or_default() += 1;
        let mut calls = trip.stops.iter();
        at_stations += usize::from(trip.stops.len() > 1 && calls.all(|row| railway.contains(&stations.of(row.stop))));
    }
    let all: usize = by_mode.values().sum();
    let doubt = match at_stations {
        0 => String::new(),
        some if some == all => ", though they call only at these stations".into(),
        some => format!(", though {some} of them call only at these stations"),
    };
    let trips = count(all, "trip");
    let types = list(by_mode.keys());
    (all > 0).then(|| format!("left out {trips} of route type {types}{doubt}; if they are trains, see --route-types"))
}

/// By trip: whether it is listed as rail, but is signed as a bus, or uses the stations' bus stops and not their platforms.
///
/// Trips join stops into groups. Where a feed gives buses stops of their own, those form a group
/// that is used mostly by buses, at stations whose platforms are in another.
pub fn by_road(trips: &[Trip], stations: &mut Stations) -> Vec<bool> {
    let mut groups = UnionFind::<u32>::new(stations.stop_count());
    for pair in trips.iter().flat_map(|trip| trip.stops.windows(2)) {
        groups.union(pair[0].stop.0, pair[1].stop.0);
    }
    let group = |stop: StopId| groups.find(stop.0);
    let mut buses_over_trains = FxHashMap::<u32, i64>::default();
    for (trip, first) in trips.iter().filter_map(|trip| Some((trip, trip.stops.first()?))) {
        *buses_over_trains.entry(group(first.stop)).or_default() += match trip.service {
            Some(_) => -1,
            None => trip.mode.is_road().into(),
        };
    }
    let rail_stops: BTreeSet<StopId> =
        trips.iter().filter(|trip| trip.service.is_some()).flat_map(|trip| &trip.stops).map(|row| row.stop).collect();
    let (bus_stops, platforms): (Vec<StopId>, Vec<StopId>) =
        rail_stops.into_iter().partition(|&stop| buses_over_trains[&group(stop)] > 0);
    let with_platforms: FxHashSet<NodeId> = platforms.into_iter().map(|stop| stations.of(stop)).collect();
    let beside_platforms = bus_stops.into_iter().filter(|&stop| with_platforms.contains(&stations.of(stop)));
    let by_road: FxHashSet<u32> = beside_platforms.map(group).collect();
    let is_bus = |trip: &Trip| trip.stops.first().is_some_and(|first| by_road.contains(&group(first.stop)));
    trips.iter().map(|trip| trip.service.is_some() && (trip.is_signed_as_bus || is_bus(trip))).collect()
}
