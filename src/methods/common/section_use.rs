//! How much time a timetable's trains need on each line section alone, as UIC 406 has it: each train follows the one
//! before as closely as it may, in their timetabled order, and the first follows the last again.

use crate::railway::ids::{LinkId, NodeId, StretchId};
use crate::railway::network::Network;
use crate::railway::occupation::single_track::over_stretches;
use crate::railway::time::Seconds;
use crate::railway::timetable::{Leg, Train};
use std::collections::BTreeMap;

/// A stretch of single track, or one direction of a section with more tracks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LineSection {
    Stretch(StretchId),
    Link(LinkId),
}

impl LineSection {
    pub fn of(network: &Network, link: LinkId) -> Self {
        network.links[link].stretch.map_or(Self::Link(link), Self::Stretch)
    }

    pub fn name(self, network: &Network) -> String {
        match self {
            Self::Stretch(stretch) => network.stretch_name(stretch),
            Self::Link(link) => network.arc_name(link),
        }
    }

    pub fn links(self, network: &Network) -> Vec<LinkId> {
        match self {
            Self::Stretch(stretch) => network.stretches[stretch].links.clone(),
            Self::Link(link) => vec![link],
        }
    }

    pub fn ends(self, network: &Network) -> [NodeId; 2] {
        let links = self.links(network);
        [network.links[links[0]].from, network.links[links[links.len() - 1]].to]
    }
}

/// From when to when a train blocks each of a section's resources.
pub type Stairway = Vec<(Seconds, Seconds)>;

/// The entry and the exit, each blocked for the headway.
pub fn by_headway(leg: Leg, headway: Seconds) -> Stairway {
    vec![(leg.entry, leg.entry + headway), (leg.exit, leg.exit + headway)]
}

struct Passage {
    /// Its place in the order.
    entry: Seconds,
    /// Counted from its entry.
    stairway: Stairway,
}

impl Passage {
    /// The least time from this train's entry to the next one's.
    fn headway_to(&self, next: &Self) -> Seconds {
        self.stairway.iter().zip(&next.stairway).map(|(own, next)| own.1 - next.0).max().unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub trains: u32,
    /// With several tracks each way, their mean.
    pub occupation: Seconds,
}

/// A train counts whole on each section where `place` gives its entry a place in the order.
/// `stairway` is that of a train's leg on double track, which comes with its number.
pub fn all<'a>(
    network: &Network,
    trains: impl Iterator<Item = &'a Train>,
    place: impl Fn(Seconds) -> Option<Seconds>,
    stairway: impl Fn(&Train, usize, Leg) -> Stairway,
) -> BTreeMap<LineSection, Use> {
    let mut sections = BTreeMap::<LineSection, Vec<Passage>>::new();
    let mut add = |section, entry: Seconds, mut stairway: Stairway| {
        stairway.iter_mut().for_each(|block| *block = (block.0 - entry, block.1 - entry));
        place(entry).into_iter().for_each(|entry| {
            sections.entry(section).or_default().push(Passage { entry, stairway: std::mem::take(&mut stairway) })
        });
    };
    for train in trains {
        let time = |(stop, event): (usize, _)| train.calls[stop].time(event);
        for passage in over_stretches(network, &train.calls.iter().map(|call| call.node).collect::<Vec<_>>()) {
            let held = (time(passage.from), time(passage.until) + passage.crossing);
            add(LineSection::Stretch(passage.stretch), held.0, vec![held]);
        }
        for (at, leg) in train.legs(network).enumerate() {
            if !network.links[leg.link].linking && !network.links[leg.link].is_single() {
                add(LineSection::Link(leg.link), leg.entry, stairway(train, at, leg));
            }
        }
    }
    let own_use = |(section, passages): (LineSection, Vec<Passage>)| {
        let tracks = network.links[section.links(network)[0]].tracks_each_way();
        (section, Use { trains: passages.len() as u32, occupation: occupation(passages, tracks) })
    };
    sections.into_iter().map(own_use).collect()
}

fn occupation(mut passages: Vec<Passage>, tracks: u32) -> Seconds {
    passages.sort_by(|a, b| (a.entry, &a.stairway).cmp(&(b.entry, &b.stairway)));
    let mut on_track = vec![Vec::<&Passage>::new(); tracks as usize];
    for passage in &passages {
        // A track that is clear, and of those the one whose last train is most like this, so that fast and slow keep apart.
        let cost = |track: &&mut Vec<&Passage>| {
            track.last().map(|last| {
                let short = last.headway_to(passage) - (passage.entry - last.entry);
                (short.max(Seconds::ZERO), last.headway_to(passage) + passage.headway_to(last), last.entry)
            })
        };
        on_track.iter_mut().min_by_key(cost).into_iter().for_each(|track| track.push(passage));
    }
    let pairs = on_track.iter().flat_map(|own| own.iter().zip(own.iter().cycle().skip(1)));
    let total: Seconds = pairs.map(|(leader, follower)| leader.headway_to(follower)).sum();
    Seconds((total.0 + i64::from(tracks) / 2) / i64::from(tracks))
}
