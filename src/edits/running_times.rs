//! What follows for the routes when a speed or a length changes.

use super::route::{USUAL_SPEED, run_over};
use crate::railway::Railway;
use crate::railway::network::{Network, Route, Stop};
use crate::railway::time::Seconds;
use crate::tables::columns::{ROUTE_STOPS, route_stops};
use crate::tables::table::Tables;
use crate::words::{count, list};

fn speed_of_type(network: &Network, route: &Route) -> Option<f64> {
    network.type_named(route.train_type.as_ref())?.speed
}

/// What `railcap route` would give this stop.
fn by_speed(network: &Network, route: &Route, stop: &Stop) -> Option<Seconds> {
    run_over(network, stop.link?, speed_of_type(network, route).unwrap_or(USUAL_SPEED)).ok()
}

/// A running time that came from the old speed and length follows the new ones. Any other is somebody's own, and stays.
/// Returns what became of them.
pub fn follow(before: &Tables, tables: &mut Tables) -> Vec<String> {
    // An edit that is unsound is refused later, with its cause.
    let (Ok((old, _)), Ok((new, _))) = (Railway::validate(before), Railway::validate(tables)) else {
        return Vec::new();
    };
    let mut stops = tables.copy_of(&ROUTE_STOPS);
    let mut followed = Vec::new();
    let mut kept = Vec::new();
    for (old_route, route) in old.network.routes.iter().zip(&new.network.routes) {
        for (old_stop, stop) in old_route.stops.iter().zip(&route.stops) {
            let Some(run) = stops.row(stop.row).get(route_stops::RUN) else { continue };
            let was = by_speed(&old.network, old_route, old_stop);
            let now = by_speed(&new.network, route, stop);
            if was == now {
                continue;
            }
            // Where the input has no speed at all, a running time matches only by chance.
            let has_speed = speed_of_type(&new.network, route).is_some()
                || stop.link.is_some_and(|link| new.network.links[link].speed.is_some());
            match now.filter(|_| has_speed && was == Some(run)) {
                Some(now) => {
                    let (column, value) = route_stops::RUN.is(now);
                    stops.set(stop.row, column, value);
                    followed.push(&route.name);
                }
                None => kept.push(&route.name),
            }
        }
    }
    followed.dedup();
    kept.dedup();
    let mut consequences = Vec::new();
    if !followed.is_empty() {
        tables.put(stops);
        consequences.push(format!("the running times of {} follow", list(followed)));
    }
    if !kept.is_empty() {
        consequences.push(format!("the running times that route_stops gives {} stay", count(kept.len(), "route")));
    }
    consequences
}
