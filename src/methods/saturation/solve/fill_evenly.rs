//! Adds trains route by route in turn, up to a target.

use super::counting::Counting;
use super::parallel_search::ParallelSearch;
use super::prepared::share_of_time;
use crate::control::Control;
use crate::railway::ids::RouteId;

/// Gives each route one train in turn until it has its target or a train does not fit. Returns the routes that failed.
pub fn fill_evenly(
    search: &mut ParallelSearch,
    counting: &Counting,
    target: &[u32],
    control: &Control,
) -> Vec<RouteId> {
    let mut counts = search.counts();
    let mut failed = Vec::new();
    let mut live: Vec<RouteId> =
        (0..target.len()).map(RouteId::from).filter(|&route| counts[route] < target[route]).collect();
    let routes = live.len();
    let hours = search.problem().hours;
    while let Some(at) = (0..live.len()).min_by_key(|&at| counts[live[at]]).filter(|_| !control.should_stop()) {
        let route = live[at];
        control.report(1.0 - live.len() as f64 / routes as f64, format!("packing a {hours}-hour pattern"));
        let share = share_of_time(live.len());
        if counting.refusal(&counts, &[route]).is_none() && search.add(&[route], share, control).is_ok() {
            counts[route] += 1;
        } else {
            failed.push(route);
        }
        if counts[route] == target[route] || failed.last() == Some(&route) {
            live.remove(at);
        }
    }
    failed
}
