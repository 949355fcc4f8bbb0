//! The rules about one train alone: its route, running times and dwells.

use super::detailed_rules::is_too_long;
use super::faults::Faults;
use crate::railway::network::{Network, Route};
use crate::railway::time::{Seconds, Step};
use crate::railway::timetable::Train;

/// Checks a train against its route, and returns its waiting beyond the minimum dwells.
pub fn check(network: &Network, step: Step, route: &Route, train: &Train, faults: &mut Faults) -> Seconds {
    let name = &train.name;
    if !train.calls.iter().map(|call| call.node).eq(route.stops.iter().map(|stop| stop.node)) {
        faults.0.push(format!("train {name} leaves its route"));
        return Seconds::ZERO;
    }
    let known = network.type_named(route.train_type.as_ref());
    let (brake, accelerate) = known.map(|known| (known.brake, known.accelerate)).unwrap_or_default();
    let unrequired_stop =
        |at: usize| route.stops[at].min_dwell == Seconds::ZERO && train.calls[at].dwell() > Seconds::ZERO;
    let mut waiting = Seconds::ZERO;
    for (at, (stop, call)) in route.stops.iter().zip(&train.calls).enumerate() {
        let node = &network.nodes[stop.node].id;
        let longest = stop.max_dwell.map(|max| step.round_maximum(max, stop.min_dwell));
        let allowed = call.dwell() >= step.round(stop.min_dwell) && longest.is_none_or(|max| call.dwell() <= max);
        faults.require(allowed, || format!("train {name} has a dwell of {} at {node}", call.dwell()));
        let must_pass = stop.min_dwell == Seconds::ZERO && is_too_long(network, route.train_type.as_ref(), stop.node);
        faults.require(!must_pass || call.dwell() == Seconds::ZERO, || {
            format!("train {name} stops at {node}, and is too long for its loop")
        });
        waiting += call.dwell() - step.round(stop.min_dwell);
        let Some(link) = stop.link else { continue };
        let mut due = step.round(stop.run);
        if !network.links[link].linking {
            due += step.round(accelerate) * unrequired_stop(at - 1).into()
                + step.round(brake) * unrequired_stop(at).into();
        }
        let run = call.arrival - train.calls[at - 1].departure;
        faults.require(run == due, || format!("train {name} has a running time of {run} to {node}, not {due}"));
    }
    waiting
}
