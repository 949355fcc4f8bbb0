//! What follows for the routes when a speed, a length or a train's performance changes.

use super::route::USUAL_SPEED;
use crate::railway::Railway;
use crate::railway::network::{Network, Route};
use crate::railway::running::Running;
use crate::railway::time::Seconds;
use crate::tables::columns::{ROUTE_STOPS, route_stops};
use crate::tables::table::Tables;
use crate::words::{count, list};
use rustc_hash::FxHashSet;

/// What `railcap route` would give its stops.
fn by_speed(network: &Network, route: &Route) -> Vec<Option<Seconds>> {
    let running = Running::of_route(network, route);
    Running { top_speed: running.top_speed.or(Some(USUAL_SPEED)), ..running }.times(network, &route.stops)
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
    let timetabled: FxHashSet<_> = new.timetable.trains.iter().filter_map(|train| train.route.as_ref()).collect();
    for (old_route, route) in old.network.routes.iter().zip(&new.network.routes) {
        let times = by_speed(&old.network, old_route).into_iter().zip(by_speed(&new.network, route));
        // The times of a feed's route are those of its trains, and match only by chance.
        let is_published = !route.is_in_use() && timetabled.contains(&route.name);
        let type_has_speed = Running::of_route(&new.network, route).top_speed.is_some();
        for (stop, (was, now)) in route.stops.iter().zip(times) {
            let Some(run) = stops.row(stop.row).get(route_stops::RUN) else { continue };
            if was == now {
                continue;
            }
            // Where the input has no speed at all, a running time matches only by chance.
            let has_speed = type_has_speed || stop.link.is_some_and(|link| new.network.links[link].speed.is_some());
            match now.filter(|_| has_speed && !is_published && was == Some(run)) {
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
