//! Shortest ways along the track, which never reverse through a switch.

use super::course::Course;
use super::tracks::{Heading, PieceId, Spot, Tracks};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A metre of siding or crossover counts as so many, so that a way keeps to the line where it can.
const OFF_THE_LINE: f64 = 1.5;

/// Gives each piece that can be reached, in each direction, with the metres to its start. The nearest comes first.
pub struct Search<'a, F> {
    tracks: &'a Tracks,
    may_leave: F,
    /// In millimetres, so that ties are exact.
    frontier: BinaryHeap<Reverse<(i64, Heading, Option<Heading>)>>,
    came_from: FxHashMap<Heading, Option<Heading>>,
}

impl<'a, F: Fn(Heading) -> bool> Search<'a, F> {
    /// It goes on only from the pieces that it `may_leave`.
    pub fn new(tracks: &'a Tracks, may_leave: F) -> Self {
        Self { tracks, may_leave, frontier: BinaryHeap::new(), came_from: FxHashMap::default() }
    }

    /// From a spot, which counts as so many metres on the way already.
    pub fn start(&mut self, spot: Spot, forward: bool, metres: f64) {
        let heading = Heading { piece: spot.piece, forward };
        let to_its_start = metres - self.tracks.metres_into(heading, spot.at);
        self.frontier.push(Reverse(((to_its_start * 1000.0) as i64, heading, None)));
    }

    /// From a start to a piece that it has reached.
    pub fn way_to(&self, last: Heading) -> Vec<Heading> {
        let mut way: Vec<Heading> = std::iter::successors(Some(last), |heading| self.came_from[heading]).collect();
        way.reverse();
        way
    }
}

impl<F: Fn(Heading) -> bool> Iterator for Search<'_, F> {
    type Item = (Heading, f64);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let Reverse((millimetres, heading, before)) = self.frontier.pop()?;
            if self.came_from.contains_key(&heading) {
                continue;
            }
            self.came_from.insert(heading, before);
            if (self.may_leave)(heading) {
                let weight = if self.tracks.is_line(heading.piece) { 1.0 } else { OFF_THE_LINE };
                let end = millimetres + (self.tracks.pieces[heading.piece].metres * weight * 1000.0) as i64;
                self.frontier.extend(self.tracks.onward(heading).map(|next| Reverse((end, next, Some(heading)))));
            }
            return Some((heading, millimetres as f64 / 1000.0));
        }
    }
}

/// The spots at which a way may start or end, each with the metres that choosing it counts as.
pub type Ends = FxHashMap<PieceId, (Spot, f64)>;

/// The shortest, if it counts as no more than `limit` metres.
pub fn course_between(tracks: &Tracks, starts: &Ends, ends: &Ends, limit: f64) -> Option<Course> {
    let mut search = Search::new(tracks, |_| true);
    for &(spot, metres) in starts.values() {
        search.start(spot, true, metres);
        search.start(spot, false, metres);
    }
    let mut best = (limit, None);
    while let Some((heading, metres)) = search.next().filter(|&(_, metres)| metres < best.0) {
        let Some(&(end, extra)) = ends.get(&heading.piece) else { continue };
        let into = tracks.metres_into(heading, end.at);
        let start = starts.get(&heading.piece).filter(|_| search.came_from[&heading].is_none());
        let lies_ahead = start.is_none_or(|(start, _)| tracks.metres_into(heading, start.at) <= into);
        if lies_ahead && metres + into + extra < best.0 {
            best = (metres + into + extra, Some(heading));
        }
    }
    let last = best.1?;
    let way = search.way_to(last);
    Some(Course::along(tracks, &way, starts[&way[0].piece].0.at, ends[&last.piece].0.at))
}
