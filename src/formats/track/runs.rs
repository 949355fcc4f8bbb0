//! The imported day's trains with their names, and the turnarounds between them.

use super::schedule::Trip;
use super::trains::{Train, TripId};
use crate::formats::draft::{Call, Run, Turnaround, Unique};
use crate::ids::{Name, with_ids};
use crate::railway::ids::NodeId;
use crate::railway::time::Seconds;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// A vehicle needs at most this long to turn, and less where the timetable shows it.
pub const USUAL_TURNAROUND: Seconds = Seconds::minutes(5);

#[derive(Default)]
pub struct Runs {
    pub runs: Vec<Run>,
    pub turnarounds: Vec<Turnaround>,
    /// The trips that have a part in the area.
    pub trips: usize,
}

/// `even` and `fitted` are the same trains before and after their invented times were chosen.
/// A train that leaves the area and comes back becomes two.
pub fn named(trips: &[Trip], whole: &[Train], even: &[Train], fitted: &[Train], inside: &[bool]) -> Runs {
    let is_inside = |a: &Call, b: &Call| inside[a.station] && inside[b.station];
    let mut names = Unique::default();
    let mut runs = Vec::new();
    // By trip: the runs that hold its start and its end.
    let mut ends = vec![[None::<Name>, None]; trips.len()];
    for (even, train) in even.iter().zip(fitted) {
        let trip = &trips[train.trip];
        let mut next = 0;
        for calls in train.calls.chunk_by(is_inside) {
            let part = next..next + calls.len();
            next = part.end;
            if calls.len() < 2 {
                continue;
            }
            let name = names.name(&trip.name);
            if train.starts && part.start == 0 {
                ends[train.trip][0] = Some(name.clone());
            }
            if train.ends && part.end == train.calls.len() {
                ends[train.trip][1] = Some(name.clone());
            }
            runs.push(Run {
                name,
                service: trip.service.clone(),
                calls: calls.to_vec(),
                even: even.calls[part].to_vec(),
            });
        }
    }
    let in_area = |train: &&Train| {
        trips[train.trip].days.has_imported() && train.calls.windows(2).any(|pair| is_inside(&pair[0], &pair[1]))
    };
    let counted: FxHashSet<TripId> = whole.iter().filter(in_area).map(|train| train.trip).collect();
    Runs { runs, turnarounds: turnarounds(trips, &ends), trips: counted.len() }
}

fn turnarounds(trips: &[Trip], ends: &[[Option<Name>; 2]]) -> Vec<Turnaround> {
    let mut vehicles = BTreeMap::<&Name, Vec<(TripId, &Trip)>>::new();
    for (id, trip) in with_ids(trips).filter(|(_, trip)| trip.days.has_imported()) {
        if let Some(vehicle) = &trip.vehicle {
            vehicles.entry(vehicle).or_default().push((id, trip));
        }
    }
    let mut turns = Vec::new();
    let mut shortest = FxHashMap::<NodeId, Seconds>::default();
    for mut own in vehicles.into_values() {
        own.sort_by_key(|(_, trip)| trip.stops[0].departure);
        for pair in own.windows(2) {
            let [(arriving, first), (departing, second)] = [pair[0], pair[1]];
            let end = first.stops[first.stops.len() - 1];
            let layover = second.stops[0].departure - end.arrival;
            // Trips that overlap cannot be one vehicle's, whatever the source says.
            if let (Some(arriving), Some(departing), true) = (&ends[arriving][1], &ends[departing][0], layover.0 >= 0) {
                let least = shortest.entry(end.station).or_insert(USUAL_TURNAROUND);
                *least = layover.min(*least);
                turns.push((arriving.clone(), departing.clone(), end.station));
            }
        }
    }
    turns
        .into_iter()
        .map(|(arriving, departing, at)| Turnaround { arriving, departing, minimum: shortest[&at] })
        .collect()
}
