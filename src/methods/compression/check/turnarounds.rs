//! What the `turnarounds` table asks of the shifts of the trains that are compressed.

use crate::ids::{Name, Names, with_ids};
use crate::methods::compression::options::CompressionOptions;
use crate::railway::Railway;
use crate::railway::ids::TrainId;
use crate::railway::time::Seconds;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The departing train's shift exceeds the arriving one's by at least `gap`, less so many cycles.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Turn {
    pub arriving: TrainId,
    pub departing: TrainId,
    pub gap: Seconds,
    pub periods: i64,
}

#[derive(Clone, Copy)]
struct Ends {
    departure: Seconds,
    arrival: Seconds,
    /// The start of its last block. A vehicle's next train leaves in the same period if it leaves after this.
    platform: Seconds,
}

fn ends<'a>(railway: &'a Railway, options: &CompressionOptions) -> FxHashMap<&'a Name, Ends> {
    let mut all = FxHashMap::<&Name, Ends>::default();
    if options.uses_timetable(railway) {
        for train in &railway.timetable.trains {
            let arrival = train.calls[train.calls.len() - 1].arrival;
            all.insert(&train.name, Ends { departure: train.calls[0].departure, arrival, platform: arrival });
        }
        return all;
    }
    for block in &railway.blocking.blocks {
        let alone = Ends { departure: block.start, arrival: block.end, platform: block.start };
        let own = all.entry(&railway.blocking.trains.list[block.train]).or_insert(alone);
        own.departure = own.departure.min(block.start);
        if block.end >= own.arrival {
            own.arrival = block.end;
            own.platform = block.start;
        }
    }
    all
}

/// A vehicle may work trains that are left out between two that are kept, and then all its turnarounds add up.
pub fn between_kept(railway: &Railway, options: &CompressionOptions, kept: &Names) -> Vec<Turn> {
    if railway.turnarounds.is_empty() {
        return Vec::new();
    }
    let ends = ends(railway, options);
    let mut next_trains = FxHashMap::<&Name, Vec<(&Name, Seconds, i64)>>::default();
    for row in &railway.turnarounds {
        let Some((first, second)) = ends.get(&row.arriving).zip(ends.get(&row.departing)) else { continue };
        let too_early = (first.platform - second.departure).0.max(0) as u64;
        let periods = options.period.map_or(0, |period| too_early.div_ceil(period.0 as u64) as i64);
        let gap = first.arrival + row.minimum - second.departure;
        next_trains.entry(&row.arriving).or_default().push((&row.departing, gap, periods));
    }
    let mut turns = Vec::new();
    for (arriving, name) in with_ids::<TrainId, _>(&kept.list).filter(|(_, name)| next_trains.contains_key(name)) {
        let mut longest = FxHashMap::<(&Name, i64), Seconds>::default();
        let mut chains = VecDeque::from([(vec![name], Seconds::ZERO, 0)]);
        while let Some((chain, so_far, laps)) = chains.pop_front() {
            for &(next, gap, periods) in next_trains.get(chain[chain.len() - 1]).into_iter().flatten() {
                let gap = so_far + gap;
                let periods = laps + periods;
                if chain[1..].contains(&next) || longest.get(&(next, periods)) >= Some(&gap) {
                    continue;
                }
                longest.insert((next, periods), gap);
                match kept.find(next) {
                    Some(departing) => turns.push(Turn { arriving, departing, gap, periods }),
                    None => chains.push_back(([&chain[..], &[next]].concat(), gap, periods)),
                }
            }
        }
    }
    turns
}
