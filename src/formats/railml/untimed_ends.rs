//! A simulation needs only departures, so its export may leave a train's last point with no time.

use crate::formats::draft::ends;
use crate::formats::track::schedule::Stop;
use crate::railway::ids::NodeId;
use crate::railway::time::Seconds;
use rustc_hash::FxHashMap;

/// The end with no time, and the nearest stop that has one.
fn untimed_ends(stops: &[Stop]) -> impl Iterator<Item = (usize, usize)> + use<> {
    let first = stops.iter().position(|stop| stop.published).map(|timed| (0, timed));
    let last = stops.iter().rposition(|stop| stop.published).map(|timed| (stops.len() - 1, timed));
    first.into_iter().chain(last).filter(|(end, timed)| end != timed)
}

/// Gives each such end the least time that other trains take between the same two points, in either direction.
/// Returns the runs that got one.
pub fn fill(runs: &mut [Vec<Stop>]) -> Vec<usize> {
    let mut least = FxHashMap::<(NodeId, NodeId), Option<Seconds>>::default();
    for stops in runs.iter() {
        least.extend(untimed_ends(stops).map(|(end, timed)| (ends(stops[end].station, stops[timed].station), None)));
    }
    for stops in runs.iter().filter(|_| !least.is_empty()).collect::<Vec<_>>() {
        // Beyond a few timed stops, another train's stops on the way make its time no guide.
        const MOST_BETWEEN: usize = 5;
        let timed: Vec<&Stop> = stops.iter().filter(|stop| stop.published).collect();
        for (at, from) in timed.iter().enumerate() {
            for to in timed[at + 1..].iter().take(MOST_BETWEEN).filter(|to| to.arrival > from.departure) {
                if let Some(known) = least.get_mut(&ends(from.station, to.station)) {
                    *known = known.iter().copied().chain([to.arrival - from.departure]).min();
                }
            }
        }
    }
    let mut filled = Vec::new();
    for (at, stops) in runs.iter_mut().enumerate() {
        for (end, timed) in untimed_ends(stops) {
            let Some(run) = least[&ends(stops[end].station, stops[timed].station)] else { continue };
            let time = if end > timed { stops[timed].departure + run } else { stops[timed].arrival - run };
            stops[end] = Stop { arrival: time, departure: time, published: true, ..stops[end] };
            filled.push(at);
        }
    }
    filled.dedup();
    filled
}
