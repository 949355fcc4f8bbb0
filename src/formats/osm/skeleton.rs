//! The map's lines with the tracks that run side by side taken as one.
//! The longest runs of track are drawn first, and each later one adds only where it goes its own way.

use super::course::{Course, STEP};
use super::tracks::{Heading, PieceId, PointId, Spot, Tracks, metre_at, metres_between};
use crate::ids::id_type;
use geo::Coord;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

id_type!(DotId);

/// A track is part of a line within so many metres of one of its dots.
const SAME_LINE: f64 = 45.0;
/// A track may stray so many metres from its line, for so many steps, as it does at a flyover.
const STRAY: f64 = 250.0;
const STRAY_STEPS: usize = 48;
/// The last so many steps of a track are not drawn yet, so that it does not take itself for its neighbour.
const STEPS_BEHIND: usize = 8;

/// A spot on a line.
pub struct Dot {
    pub spot: Spot,
    /// With the metres to each.
    pub next: Vec<(DotId, f64)>,
    /// A track ends here at a switch, so one at any angle may join it.
    is_at_switch: bool,
}

#[derive(Default)]
pub struct Skeleton {
    pub dots: Vec<Dot>,
    index: RTree<GeomWithData<[f64; 2], DotId>>,
}

/// A step of the run that is being drawn.
#[derive(Clone, Copy)]
struct Step {
    metres: f64,
    spot: Spot,
    is_at_switch: bool,
}

/// The last dot that a run touched, and how far along the run that was.
#[derive(Clone, Copy)]
struct Anchor {
    dot: DotId,
    metres: f64,
    is_own: bool,
}

impl Skeleton {
    pub fn of(tracks: &Tracks) -> Self {
        let course = |way: Vec<Heading>| {
            let ends = [tracks.end_of(way[0].reversed()), tracks.end_of(way[way.len() - 1])];
            (
                Course::along(tracks, &way, tracks.points[ends[0]], tracks.points[ends[1]]),
                ends.map(|end| tracks.exits(end).len() > 1),
            )
        };
        let mut runs: Vec<(Course, [bool; 2])> = runs_of_track(tracks).into_iter().map(course).collect();
        runs.sort_by(|a, b| b.0.metres().total_cmp(&a.0.metres()));
        let mut skeleton = Self::default();
        for (course, at_switch) in runs {
            let last = course.0.len() - 1;
            let step = |(at, &(metres, spot)): (usize, &(f64, Spot))| Step {
                metres,
                spot,
                is_at_switch: (at == 0 && at_switch[0]) || (at == last && at_switch[1]),
            };
            skeleton.draw(tracks, course.0.iter().enumerate().map(step));
        }
        skeleton
    }

    /// The nearest first.
    pub fn within(&self, at: Coord, metres: f64) -> impl Iterator<Item = DotId> {
        let reach = (metres * metre_at(at)).powi(2);
        self.index
            .nearest_neighbor_iter_with_distance_2(&[at.x, at.y])
            .take_while(move |&(_, own)| own <= reach)
            .map(|(own, _)| own.data)
    }

    /// The dots that lie within so many metres along the lines.
    pub fn reached_from(&self, start: DotId, metres: f64) -> FxHashMap<DotId, u32> {
        let mut reached = FxHashMap::default();
        let mut frontier = BinaryHeap::from([Reverse((0, start))]);
        while let Some(Reverse((so_far, dot))) = frontier.pop().filter(|own| f64::from(own.0.0) <= metres) {
            if *reached.entry(dot).or_insert(so_far) == so_far {
                let onward = self.dots[dot].next.iter().filter(|(next, _)| !reached.contains_key(next));
                frontier.extend(onward.map(|&(next, metres)| Reverse((so_far + metres.ceil() as u32, next))));
            }
        }
        reached
    }

    fn draw(&mut self, tracks: &Tracks, steps: impl Iterator<Item = Step>) {
        let mut anchor = None::<Anchor>;
        let mut alone = Vec::<Step>::new();
        for step in steps {
            let joins = |&dot: &DotId| {
                step.is_at_switch
                    || self.dots[dot].is_at_switch
                    || tracks.side_by_side(self.dots[dot].spot.piece, step.spot.piece)
            };
            let beside: Vec<DotId> = self.within(step.spot.at, SAME_LINE).filter(joins).collect();
            if beside.is_empty() {
                alone.push(step);
                if alone.len() == STRAY_STEPS {
                    anchor = self.add(anchor, alone.drain(..STRAY_STEPS - STEPS_BEHIND));
                }
                continue;
            }
            let dot = anchor.and_then(|from| self.already_joined(from, &alone, step, &beside)).unwrap_or_else(|| {
                if let Some(last) = self.add(anchor, alone.iter().copied()) {
                    self.join(
                        last.dot,
                        beside[0],
                        metres_between(self.dots[last.dot].spot.at, self.dots[beside[0]].spot.at),
                    );
                }
                beside[0]
            });
            alone.clear();
            anchor = Some(Anchor { dot, metres: step.metres, is_own: false });
        }
        self.add(anchor, alone.into_iter());
    }

    /// The dot beside this step to which the skeleton leads already, by about the way that the run took.
    fn already_joined(&self, from: Anchor, alone: &[Step], step: Step, beside: &[DotId]) -> Option<DotId> {
        let is_next = |dot: DotId| dot == from.dot || self.dots[from.dot].next.iter().any(|&(next, _)| next == dot);
        if alone.is_empty() && is_next(beside[0]) {
            return Some(beside[0]);
        }
        if from.is_own || alone.iter().any(|own| self.within(own.spot.at, STRAY).next().is_none()) {
            return None;
        }
        let reached = self.reached_from(from.dot, 1.3 * (step.metres - from.metres) + 8.0 * STEP);
        beside.iter().copied().find(|dot| reached.contains_key(dot))
    }

    /// Draws steps on from an anchor. Returns the new one.
    fn add(&mut self, mut anchor: Option<Anchor>, steps: impl Iterator<Item = Step>) -> Option<Anchor> {
        for step in steps {
            let dot = DotId::from(self.dots.len());
            self.dots.push(Dot { spot: step.spot, next: Vec::new(), is_at_switch: step.is_at_switch });
            self.index.insert(GeomWithData::new([step.spot.at.x, step.spot.at.y], dot));
            if let Some(from) = anchor {
                let straight = metres_between(self.dots[from.dot].spot.at, step.spot.at);
                self.join(from.dot, dot, if from.is_own { step.metres - from.metres } else { straight });
            }
            anchor = Some(Anchor { dot, metres: step.metres, is_own: true });
        }
        anchor
    }

    fn join(&mut self, a: DotId, b: DotId, metres: f64) {
        if a != b && self.dots[a].next.iter().all(|&(next, _)| next != b) {
            self.dots[a].next.push((b, metres));
            self.dots[b].next.push((a, metres));
        }
    }
}

/// All the lines' pieces, in runs that go straight on at each switch.
fn runs_of_track(tracks: &Tracks) -> Vec<Vec<Heading>> {
    let mut onward = FxHashMap::<Heading, Heading>::default();
    for point in (0..tracks.points.len()).map(PointId::from) {
        let arrivals = tracks.exits(point).iter().map(|exit| exit.reversed());
        let turns = arrivals.flat_map(|from| tracks.onward(from).map(move |to| (from, to)));
        let mut turns: Vec<_> =
            turns.filter(|(from, to)| tracks.is_line(from.piece) && tracks.is_line(to.piece)).collect();
        turns.sort_by(|a, b| tracks.straightness(b.0, b.1).total_cmp(&tracks.straightness(a.0, a.1)));
        for (from, to) in turns {
            if !onward.contains_key(&from) && !onward.contains_key(&to.reversed()) {
                onward.extend([(from, to), (to.reversed(), from.reversed())]);
            }
        }
    }
    let mut is_drawn = vec![false; tracks.pieces.len()];
    let mut runs = Vec::new();
    for piece in (0..tracks.pieces.len()).map(PieceId::from).filter(|&piece| tracks.is_line(piece)) {
        if std::mem::replace(&mut is_drawn[piece], true) {
            continue;
        }
        let [ahead, behind] = Heading::both_ways(piece).map(|start| {
            let next = |own: &Heading| {
                onward.get(own).copied().filter(|next| !std::mem::replace(&mut is_drawn[next.piece], true))
            };
            std::iter::successors(Some(start), next).collect::<Vec<_>>()
        });
        runs.push(behind[1..].iter().rev().map(|own| own.reversed()).chain(ahead).collect());
    }
    runs
}
