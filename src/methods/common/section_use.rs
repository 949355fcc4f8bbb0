//! How much time a timetable's trains need on each line section alone, as UIC 406 has it: each train follows the one
//! before as closely as it may, in their timetabled order, and the first follows the last again.

use super::passage::Passage;
use crate::railway::ids::{LinkId, NodeId, StretchId};
use crate::railway::network::Network;
use crate::railway::occupation::Occupation;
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
    let mut sections = BTreeMap::<LineSection, Vec<Placed>>::new();
    for train in trains {
        let course = Course::of_train(network, train);
        for (claim, passage) in Passage::all(occupation, &course, &train.calls) {
            let entry = claim.from.time(&train.calls);
            let Some((section, placed)) = LineSection::holding(claim.resource).zip(place(entry)) else { continue };
            sections.entry(section).or_default().push(Placed { entry: placed, passage });
        }
    }
    let headways = network.links.iter().map(|link| occupation.conventions.headway(link));
    let usual = headways.chain(network.nodes.iter().map(|node| node.crossing));
    let longest_separation = usual.fold(network.longest_detailed_separation(), Seconds::max) + Seconds::INSTANT;
    let order = Order { occupation, longest_separation };
    let own_use = |(section, passages): (LineSection, Vec<Placed>)| {
        let tracks = network.links[section.links(network)[0]].tracks_each_way();
        (section, Use { trains: passages.len() as u32, occupation: order.time_needed(passages, tracks) })
    };
    sections.into_iter().map(own_use).collect()
}

struct Placed {
    /// Its place in the order.
    entry: Seconds,
    passage: Passage,
}

struct Order<'a> {
    occupation: &'a Occupation<'a>,
    longest_separation: Seconds,
}

impl Order<'_> {
    fn headway(&self, leader: &Placed, follower: &Placed) -> Seconds {
        leader.passage.headway_to(&follower.passage, self.occupation)
    }

    fn time_needed(&self, mut trains: Vec<Placed>, tracks: u32) -> Seconds {
        trains.sort_by(|a, b| (a.entry, &a.passage.stairway).cmp(&(b.entry, &b.passage.stairway)));
        let mut on_track = vec![Vec::<&Placed>::new(); tracks as usize];
        for train in &trains {
            // A track that is clear, and of those the one whose last train is most like this, so that fast and slow keep apart.
            let cost = |track: &&mut Vec<&Placed>| {
                track.last().map(|last| {
                    let short = self.headway(last, train) - (train.entry - last.entry);
                    (short.max(Seconds::ZERO), self.headway(last, train) + self.headway(train, last), last.entry)
                })
            };
            if let Some(track) = on_track.iter_mut().min_by_key(cost) {
                track.push(train);
            }
        }
        let total: Seconds = on_track.iter().map(|own| self.until_the_first_again(own)).sum();
        Seconds((total.0 + i64::from(tracks) / 2) / i64::from(tracks))
    }

    /// Under the detailed rules a train may be held back by one further ahead than the last.
    fn until_the_first_again(&self, trains: &[&Placed]) -> Seconds {
        let has_detailed_rules = trains.iter().any(|train| train.passage.has_detailed_rules());
        let extents = trains.iter().filter(|_| has_detailed_rules).map(|train| train.passage.extent());
        let extent = extents.reduce(|all, own| (all.0.min(own.0), all.1.max(own.1)));
        let reach = extent.map_or(Seconds::ZERO, |(first, last)| last - first + self.longest_separation);
        let mut entries = Vec::<Seconds>::with_capacity(trains.len() + 1);
        for train in trains.iter().chain(trains.first()) {
            let last = entries.last().copied().unwrap_or_default();
            let ahead = trains.iter().zip(&entries).rev().enumerate();
            let in_reach = ahead.take_while(|(between, (_, entry))| *between == 0 || **entry + reach > last);
            entries.push(
                in_reach.map(|(_, (leader, &entry))| entry + self.headway(leader, train)).max().unwrap_or_default(),
            );
        }
        entries.last().copied().unwrap_or_default()
    }
}
