//! How much time a timetable's trains need on each line section alone, as UIC 406 has it: each train follows the one
//! before as closely as it may, in their timetabled order, and the first follows the last again.

use crate::railway::ids::{LinkId, NodeId, StretchId};
use crate::railway::network::Network;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Stairway, counted_from, minimum_headway};
use crate::railway::occupation::course::Course;
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use std::collections::BTreeMap;

/// A stretch of single track, or one direction of a section with more tracks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum LineSection {
    Stretch(StretchId),
    Link(LinkId),
}

impl LineSection {
    pub fn of(network: &Network, link: LinkId) -> Self {
        network.links[link].stretch.map_or(Self::Link(link), Self::Stretch)
    }

    /// None for a resource that is no line section.
    pub fn holding(resource: Resource) -> Option<Self> {
        match resource {
            Resource::Stretch(stretch) => Some(Self::Stretch(stretch)),
            Resource::Line(link) => Some(Self::Link(link)),
            _ => None,
        }
    }

    pub fn resource(self) -> Resource {
        match self {
            Self::Stretch(stretch) => Resource::Stretch(stretch),
            Self::Link(link) => Resource::Line(link),
        }
    }

    pub fn name(self, network: &Network) -> String {
        self.resource().label(network)
    }

    pub fn links(self, network: &Network) -> Vec<LinkId> {
        match self {
            Self::Stretch(stretch) => network.stretches[stretch].links.clone(),
            Self::Link(link) => vec![link],
        }
    }

    pub fn ends(self, network: &Network) -> [NodeId; 2] {
        self.resource().ends(network)
    }
}

struct Passage {
    /// Its place in the order.
    entry: Seconds,
    /// Counted from its entry.
    stairway: Stairway,
}

impl Passage {
    fn edges(&self) -> impl Iterator<Item = Seconds> {
        self.stairway.iter().flat_map(|part| [part.start, part.end])
    }

    /// The least time from this train's entry to the next one's.
    fn headway_to(&self, next: &Self) -> Seconds {
        minimum_headway(&self.stairway, &next.stairway)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub trains: u32,
    /// With several tracks each way, their mean.
    pub occupation: Seconds,
}

/// A train counts whole on each section where `place` gives its entry a place in the order.
pub fn all(
    occupation: &Occupation,
    trains: &[Train],
    place: impl Fn(Seconds) -> Option<Seconds>,
) -> BTreeMap<LineSection, Use> {
    let network = occupation.network;
    let mut sections = BTreeMap::<LineSection, Vec<Passage>>::new();
    for train in trains {
        let course = Course::of_train(network, train);
        for claim in occupation.claims(&course) {
            let entry = claim.from.time(&train.calls);
            let Some((section, placed)) = LineSection::holding(claim.resource).zip(place(entry)) else { continue };
            let stairway = counted_from(entry, occupation.stairway(&claim, &course, &train.calls));
            sections.entry(section).or_default().push(Passage { entry: placed, stairway });
        }
    }
    let own_use = |(section, passages): (LineSection, Vec<Passage>)| {
        let tracks = network.links[section.links(network)[0]].tracks_each_way();
        (section, Use { trains: passages.len() as u32, occupation: time_needed(passages, tracks) })
    };
    sections.into_iter().map(own_use).collect()
}

fn time_needed(mut passages: Vec<Passage>, tracks: u32) -> Seconds {
    passages.sort_by(|a, b| a.entry.cmp(&b.entry).then_with(|| a.edges().cmp(b.edges())));
    let mut on_track = vec![Vec::<&Passage>::new(); tracks as usize];
    for passage in &passages {
        // A track that is clear, and of those the one whose last train is most like this, so that fast and slow keep apart.
        let cost = |track: &&mut Vec<&Passage>| {
            track.last().map(|last| {
                let short = last.headway_to(passage) - (passage.entry - last.entry);
                (short.max(Seconds::ZERO), last.headway_to(passage) + passage.headway_to(last), last.entry)
            })
        };
        if let Some(track) = on_track.iter_mut().min_by_key(cost) {
            track.push(passage);
        }
    }
    let pairs = on_track.iter().flat_map(|own| own.iter().zip(own.iter().cycle().skip(1)));
    let total: Seconds = pairs.map(|(leader, follower)| leader.headway_to(follower)).sum();
    Seconds((total.0 + i64::from(tracks) / 2) / i64::from(tracks))
}
