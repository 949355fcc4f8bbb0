//! Turns trains' claims into blocks, and gives the resources their names.

use super::derive::{Derived, Origin};
use crate::methods::common::section_use::LineSection;
use crate::railway::blocking::{Block, Side};
use crate::railway::ids::{ResourceId, TrainId};
use crate::railway::network::Network;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Claim, Manner, Sharing, Stairway};
use crate::railway::occupation::course::Course;
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::Range;

/// A train's claim on a resource with several tracks, parts or manners, before it is known who else is there.
struct Visit {
    train: usize,
    manner: Manner,
    start: Seconds,
    end: Seconds,
    stairway: Stairway,
}

/// One resource of the compression: a piece of one that trains claim.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Piece {
    claimed: Resource,
    track: usize,
    part: usize,
    /// A rule by pair has a piece for each two manners, the lower first.
    pair: Option<[Manner; 2]>,
}

pub struct Deriver<'a> {
    occupation: &'a Occupation<'a>,
    trains: &'a [Train],
    derived: Derived,
    /// Ids are given as blocks need them, so that every train and resource has a block.
    train_ids: Vec<Option<TrainId>>,
    resource_ids: FxHashMap<Piece, ResourceId>,
}

impl<'a> Deriver<'a> {
    pub fn new(occupation: &'a Occupation<'a>, trains: &'a [Train]) -> Self {
        Self {
            occupation,
            trains,
            derived: Derived::default(),
            train_ids: vec![None; trains.len()],
            resource_ids: FxHashMap::default(),
        }
    }

    pub fn derive(mut self) -> Derived {
        let mut shared = FxHashMap::<Resource, (Sharing, Vec<Visit>)>::default();
        for (number, train) in self.trains.iter().enumerate() {
            let course = Course::of_train(self.occupation.network, train);
            let mut claims = self.occupation.claims(&course);
            claims.sort_by_key(Claim::is_an_event);
            for claim in claims {
                let start = claim.from.time(&train.calls);
                let end = claim.until.time(&train.calls);
                let whole = Piece { claimed: claim.resource, track: 0, part: 0, pair: None };
                match claim.sharing {
                    // Trains keep their dwells, so those in order on the line are in order at a halt.
                    Sharing::NoOvertaking => {}
                    _ if claim.sharing == Sharing::OneAtATime || matches!(claim.resource, Resource::Stretch(_)) => {
                        self.block(number, whole, Sharing::OneAtATime, start..end + claim.clearance, [claim.manner; 2]);
                        self.derived.blocking.put_last_on(side_in_stretch(self.occupation.network, claim.manner));
                    }
                    Sharing::AtMost(_) if start == end && !claim.counts_an_instant => {}
                    sharing => {
                        let stairway = self.occupation.stairway(&claim, &course, &train.calls);
                        let end = if let Sharing::AtMost(_) = sharing { stairway[0].end } else { end };
                        let visits = &mut shared.entry(claim.resource).or_insert((sharing, Vec::new())).1;
                        visits.push(Visit { train: number, manner: claim.manner, start, end, stairway });
                    }
                }
            }
        }
        let mut shared: Vec<_> = shared.into_iter().collect();
        shared.sort_by_key(|(resource, _)| *resource);
        for (resource, (sharing, mut visits)) in shared {
            visits.sort_by_key(|visit| (visit.start, visit.end));
            self.share_out(resource, sharing, visits);
        }
        self.derived
    }

    fn share_out(&mut self, claimed: Resource, sharing: Sharing, visits: Vec<Visit>) {
        let manners: BTreeSet<Manner> = visits.iter().map(|visit| visit.manner).collect();
        let is_by_pair = sharing == Sharing::ByPair || manners.iter().any(|&manner| manner != Manner::Usual);
        for (track, visit) in tracks(sharing, &visits).into_iter().zip(visits) {
            let piece = Piece { claimed, track, part: 0, pair: None };
            if is_by_pair {
                for &other in &manners {
                    self.blocks_against(other, &visit, piece, sharing);
                }
                continue;
            }
            for (part, during) in visit.stairway.into_iter().enumerate() {
                self.block(visit.train, Piece { part, ..piece }, sharing, during, [visit.manner; 2]);
            }
        }
    }

    /// A visit's blocks last until a train of the other manner may follow.
    fn blocks_against(&mut self, other: Manner, visit: &Visit, piece: Piece, sharing: Sharing) {
        let Visit { train, manner: own, start, end, .. } = *visit;
        let Some(separation) = self.occupation.separation(piece.claimed, own, other) else { return };
        let parts = match sharing {
            Sharing::InOrder { .. } => vec![start..start + separation, end..end + separation],
            _ => Vec::from([start..end + separation]),
        };
        for (part, during) in parts.into_iter().enumerate() {
            let piece = Piece { part, pair: Some([own.min(other), own.max(other)]), ..piece };
            self.block(train, piece, sharing, during, [other, own]);
            self.derived.blocking.put_last_on(match own.cmp(&other) {
                Ordering::Less => Side::One,
                Ordering::Equal => Side::Both,
                Ordering::Greater => Side::Other,
            });
        }
    }

    fn block(&mut self, train: usize, piece: Piece, sharing: Sharing, during: Range<Seconds>, manners: [Manner; 2]) {
        let network = self.occupation.network;
        let derived = &mut self.derived;
        let claimed = piece.claimed;
        let resource = *self.resource_ids.entry(piece).or_insert_with(|| {
            let (whole, name) = names(network, piece, sharing);
            let id: ResourceId = derived.blocking.resources.add(&name.into());
            if usize::from(id) == derived.ends.len() {
                derived.ends.push(claimed.ends(network));
                derived.sections.push(LineSection::holding(claimed).map(|_| whole.into()));
            }
            id
        });
        let Train { name, route, .. } = &self.trains[train];
        let train = *self.train_ids[train].get_or_insert_with(|| derived.blocking.trains.add(name));
        derived.blocking.blocks.push(Block { train, resource, start: during.start, end: during.end });
        if self.occupation.has_detailed_rules {
            let route = route.as_ref().and_then(|name| network.route_ids.find(name));
            derived.origins.insert((train, resource, during.start), Origin { claimed, manners, route });
        }
    }
}

/// Trains that leave a stretch by different links run in opposite directions.
fn side_in_stretch(network: &Network, manner: Manner) -> Side {
    let Manner::Through(link) = manner else { return Side::Both };
    let is_forward =
        network.links[link].stretch.is_some_and(|stretch| network.stretches[stretch].links.contains(&link));
    if is_forward { Side::One } else { Side::Other }
}

/// First come, first served. On a line a train takes the track on which it follows furthest behind,
/// and at a station the one that has been free for longest.
fn tracks(sharing: Sharing, visits: &[Visit]) -> Vec<usize> {
    let is_line = matches!(sharing, Sharing::InOrder { .. });
    let mut last_on = vec![None::<Range<Seconds>>; sharing.at_once().unwrap_or(1).max(1) as usize];
    let take = |visit: &Visit| {
        let closeness = |last: &Range<Seconds>| match is_line {
            true => (last.start - visit.start).max(last.end - visit.end),
            false => last.end,
        };
        let track = (0..last_on.len()).min_by_key(|&track| last_on[track].as_ref().map(closeness)).unwrap_or(0);
        if is_line || last_on[track].as_ref().is_none_or(|last| last.end < visit.end) {
            last_on[track] = Some(visit.start..visit.end);
        }
        track
    };
    visits.iter().map(take).collect()
}

/// The name of one track of a resource, and of one piece of that track.
fn names(network: &Network, piece: Piece, sharing: Sharing) -> (String, String) {
    let label = piece.claimed.label(network);
    let whole = match sharing {
        Sharing::AtMost(_) | Sharing::InOrder { tracks: 2.., .. } => format!("{label} track {}", piece.track + 1),
        _ => label,
    };
    let mut name = match sharing {
        Sharing::InOrder { blocks: Some(_), .. } => format!("{whole} block {}", piece.part + 1),
        Sharing::InOrder { .. } if piece.part == 0 => format!("{whole} entry"),
        Sharing::InOrder { .. } => format!("{whole} exit"),
        _ => whole.clone(),
    };
    if let Some(pair) = piece.pair.filter(|_| !matches!(piece.claimed, Resource::ShortLoop(_))) {
        let words = BTreeSet::from(pair.map(|manner| match manner {
            Manner::OfType(own) => network.headways.types.list[own].to_string(),
            Manner::Moving(movement) => movement.name(network),
            _ => "other types".into(),
        }));
        name += &format!(" ({})", Vec::from_iter(words).join(" / "));
    }
    (whole, name)
}
