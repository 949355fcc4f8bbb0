//! The shortest way between two stops may lead back over the section that the train came by. Trains seldom do that:
//! far more often the lines part where no station is. So the train gets another way, unless the source says that it turns.

use super::layout::{Layout, Skip};
use crate::railway::ids::NodeId;

/// A way round that is already there is taken if it is at most so many times as long.
const LONGEST_DETOUR: f64 = 1.15;

/// `ways` holds a trip's way from each stop to the next. This adds the sections that the new ways need.
pub fn avoid(layout: &mut Layout, ways: &mut [Skip]) {
    // A new way into one stop may turn at the stop before, so every stop is looked at twice.
    for stop in (1..ways.len()).chain(1..ways.len()) {
        let (before, after) = ways.split_at_mut(stop);
        let way_in = &mut before[stop - 1];
        let way_out = &mut after[0];
        if turns_unbidden(way_in, way_out) {
            way_in.way.reverse();
            part(layout, way_in, way_out);
            way_in.way.reverse();
        }
    }
}

pub fn turns_unbidden(way_in: &Skip, way_out: &Skip) -> bool {
    let turns = way_in.way[way_in.way.len() - 2] == way_out.way[1];
    let returns_to_last_stop = way_in.way.first() == way_out.way.last();
    turns && !returns_to_last_stop && !(way_in.confirmed && way_out.confirmed)
}

/// Both ways start at the stop. One of them gives up the stations that they share.
fn part(layout: &mut Layout, first: &mut Skip, second: &mut Skip) {
    let shared = first.way.iter().zip(&second.way).take_while(|(a, b)| a == b).count();
    let taken = layout.between(first.way[0], first.way[1]);
    let length = |way: &[NodeId]| layout.sections_along(way).map(|id| layout.sections[id].hop.length()).sum::<f64>();
    let mut open: Vec<&mut Skip> = [first, second].into_iter().filter(|skip| !skip.confirmed).collect();
    for skip in &mut open {
        let limit = LONGEST_DETOUR * length(&skip.way);
        if let Some(other) = layout.shortest(skip.way[0], skip.way[skip.way.len() - 1], limit, |id| Some(id) != taken) {
            skip.way = other;
            return;
        }
    }
    // The new section is as short as can be, and the two directions of a service choose the same one.
    let rejoins = |skip: &Skip| shared.min(skip.way.len() - 1);
    let shortest_chord = open.into_iter().min_by_key(|skip| {
        let metres = length(&skip.way[..=rejoins(skip)]) * 1000.0;
        (skip.way.len() <= shared, metres as u64, skip.way[rejoins(skip)])
    });
    if let Some(skip) = shortest_chord {
        let end = rejoins(skip);
        layout.join(skip.way[0], skip.way[end]);
        skip.way.drain(1..end);
    }
}
