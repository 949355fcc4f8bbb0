//! The detailed rules between two timed trains, worked out from the manual alone.

use super::crossing_movements::cross;
use crate::ids::Name;
use crate::railway::detailed_rules::{Movement, TypePair};
use crate::railway::ids::{LinkId, NodeId, StretchId, TypeId};
use crate::railway::network::Network;
use crate::railway::time::Seconds;
use crate::railway::timetable::Call;
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Spot {
    Stretch(StretchId),
    /// With block posts, or with headways by pair.
    Line(LinkId),
    /// The node inside a stretch with block posts to which a link leads.
    Halt(LinkId),
    AbsoluteBlock(LinkId),
    /// The only track of a node with a reoccupation time.
    Platform(NodeId),
    ShortLoop(NodeId),
    Entry(NodeId),
    Junction(NodeId),
}

/// What a rule asks about a train.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum How {
    Anyhow,
    OfType(Option<TypeId>),
    /// The last link in a stretch, and whether it may share the stretch with those of its direction.
    Leaving(LinkId, bool),
    Standing(bool),
    Moving(Movement),
}

/// One train at one spot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Use {
    pub spot: Spot,
    pub how: How,
    pub start: Seconds,
    pub end: Seconds,
}

impl Use {
    pub fn shifted(self, by: Seconds) -> Self {
        Self { start: self.start + by, end: self.end + by, ..self }
    }

    /// How much later a follower would have to be, to keep a gap behind this train. Zero or less if it does.
    pub fn shortfall(&self, follower: &Self, gap: Seconds) -> Seconds {
        match self.spot {
            Spot::Line(_) | Spot::Halt(_) => (self.start - follower.start).max(self.end - follower.end) + gap,
            _ => self.end + gap - follower.start,
        }
    }
}

/// A use, with the numbers of the train's calls at its two ends.
pub type UseAt = (RangeInclusive<usize>, Use);

#[derive(Clone, Copy)]
pub struct DetailedRules<'a> {
    pub network: &'a Network,
    default_headway: Seconds,
    /// A plan keeps buffers, and headways beside signal blocks. A measure has neither.
    is_for_a_plan: bool,
    /// No gap is longer.
    pub longest_gap: Seconds,
}

impl<'a> DetailedRules<'a> {
    /// None for a network that has none.
    pub fn of(network: &'a Network, default_headway: Seconds, is_for_a_plan: bool) -> Option<Self> {
        (!network.detailed_rules().is_empty()).then(|| Self::even_if_none(network, default_headway, is_for_a_plan))
    }

    /// They include the rule of single track.
    pub fn even_if_none(network: &'a Network, default_headway: Seconds, is_for_a_plan: bool) -> Self {
        let headways = network.links.iter().map(|link| link.headway.unwrap_or(default_headway) + link.buffer);
        let usual = headways.chain(network.nodes.iter().map(|node| node.crossing));
        let longest_gap = usual.fold(network.longest_detailed_separation(), Seconds::max) + Seconds::INSTANT;
        Self { network, default_headway, is_for_a_plan, longest_gap }
    }

    pub fn has_block_posts(&self, stretch: StretchId) -> bool {
        let links = &self.network.stretches[stretch].links;
        self.all_have_following(links.iter().copied())
            || self.all_have_following(links.iter().map(|link| link.reversed()))
    }

    fn all_have_following(&self, mut links: impl Iterator<Item = LinkId>) -> bool {
        links.all(|link| self.network.links[link].following.is_some())
    }

    /// On two tracks or more.
    pub fn has_pair_headways(&self, link: LinkId) -> bool {
        self.network.headways.any_on(link) && (self.is_for_a_plan || self.network.links[link].blocks.is_none())
    }

    pub fn uses(&self, calls: &[Call], train_type: Option<&Name>) -> Vec<UseAt> {
        let mut uses = Vec::new();
        let mut first = 0;
        for last in 1..calls.len() {
            if self.network.nodes[calls[last].node].inside.is_none() || last + 1 == calls.len() {
                self.on_the_line(calls, first..=last, train_type, &mut uses);
                first = last;
            }
        }
        for at in 0..calls.len() {
            uses.extend(self.at_node(calls, at, train_type).into_iter().map(|own| (at..=at, own)));
        }
        uses
    }

    /// Over one stretch, or over one section with more tracks.
    fn on_the_line(
        &self,
        calls: &[Call],
        passage: RangeInclusive<usize>,
        train_type: Option<&Name>,
        uses: &mut Vec<UseAt>,
    ) {
        let network = self.network;
        let (first, last) = (*passage.start(), *passage.end());
        let links: Vec<LinkId> = calls[passage.clone()]
            .windows(2)
            .filter_map(|pair| network.link_between(pair[0].node, pair[1].node))
            .collect();
        let Some(&last_link) = links.last().filter(|&&link| !network.links[link].linking) else { return };
        let mut follows = false;
        if let Some(stretch) = network.links[last_link].stretch {
            let [starts_inside, ends_inside] = [first, last].map(|at| network.nodes[calls[at].node].inside.is_some());
            let goes_straight = links.iter().all(|link| !links.contains(&link.reversed()));
            follows = !starts_inside && !ends_inside && goes_straight && self.all_have_following(links.iter().copied());
            let start = if starts_inside { calls[first].arrival } else { calls[first].departure };
            let end = if ends_inside { calls[last].departure } else { calls[last].arrival };
            uses.push((
                passage,
                Use { spot: Spot::Stretch(stretch), how: How::Leaving(last_link, follows), start, end },
            ));
            if !follows {
                return;
            }
        }
        for (from, link) in (first..).zip(links) {
            let (call, next) = (calls[from], calls[from + 1]);
            let mut on_link =
                |spot, how| uses.push((from..=from + 1, Use { spot, how, start: call.departure, end: next.arrival }));
            if follows || self.has_pair_headways(link) {
                let is_listed = network.headways.any_on(link);
                on_link(Spot::Line(link), How::OfType(network.headways.type_id(train_type).filter(|_| is_listed)));
            }
            if network.links[link].block_margin.is_some() {
                on_link(Spot::AbsoluteBlock(link), How::Anyhow);
            }
            if from + 1 < last {
                let halt = Use { spot: Spot::Halt(link), how: How::Anyhow, start: next.arrival, end: next.departure };
                uses.push((from + 1..=from + 1, halt));
            }
        }
    }

    fn at_node(&self, calls: &[Call], at: usize, train_type: Option<&Name>) -> Vec<Use> {
        let network = self.network;
        let Call { node: id, arrival, departure } = calls[at];
        let node = &network.nodes[id];
        let from = at.checked_sub(1).map(|before| calls[before].node);
        let to = calls.get(at + 1).map(|next| next.node);
        let mut uses = Vec::new();
        let mut add = |spot, how, start, end| uses.push(Use { spot, how, start, end });
        if is_too_long(network, train_type, id) && network.only_single_track_leads_to(id) {
            add(Spot::ShortLoop(id), How::Anyhow, arrival, departure);
        }
        let needs_track = arrival < departure || network.passing_needs_track(id);
        if node.reoccupation > Seconds::ZERO && node.tracks == Some(1) && needs_track {
            add(Spot::Platform(id), How::Standing(arrival < departure), arrival, departure);
        }
        let arriving = How::Moving(Movement { from, to: None });
        if node.arrival_gap > Seconds::ZERO && from.is_some() {
            add(Spot::Entry(id), arriving, arrival, arrival);
        }
        if node.flat_margin.is_some() || network.junctions.margins.contains_key(&id) {
            if from.is_some() {
                add(Spot::Junction(id), arriving, arrival, arrival);
            }
            if to.is_some() {
                add(Spot::Junction(id), How::Moving(Movement { from: None, to }), departure, departure);
            }
            if from.is_some() && to.is_some() {
                add(Spot::Junction(id), How::Moving(Movement { from, to }), arrival, departure);
            }
        }
        uses
    }

    /// What a follower must keep behind a leader. None if the two are never in each other's way there.
    pub fn gap(&self, spot: Spot, leader: How, follower: How) -> Option<Seconds> {
        let network = self.network;
        match (spot, leader, follower) {
            (Spot::Stretch(_), How::Leaving(_, true), _) if follower == leader => None,
            (Spot::Stretch(_), How::Leaving(link, _), _) => Some(network.nodes[network.links[link].to].crossing),
            (Spot::Line(link), How::OfType(leader), How::OfType(follower)) => {
                Some(self.headway(link, leader.zip(follower)))
            }
            (Spot::Halt(_), ..) => Some(Seconds::ZERO),
            (Spot::AbsoluteBlock(link), ..) => network.links[link].block_margin,
            (Spot::Platform(node), How::Standing(true), _) => Some(network.nodes[node].reoccupation),
            (Spot::Platform(_), ..) => Some(Seconds::ZERO),
            (Spot::ShortLoop(_), ..) => Some(Seconds::INSTANT),
            (Spot::Entry(node), ..) => (leader != follower).then_some(network.nodes[node].arrival_gap),
            (Spot::Junction(node), How::Moving(first), How::Moving(second)) => {
                let row = |pair| network.junctions.margins.get(&node)?.get(&pair).copied();
                let flat = || network.nodes[node].flat_margin.filter(|_| cross(network, node, first, second));
                row((first, second)).or(row((second, first))).or_else(flat)
            }
            _ => None,
        }
    }

    pub fn headway(&self, id: LinkId, pair: Option<TypePair>) -> Seconds {
        let link = &self.network.links[id];
        let row = |place| self.network.headways.listed.get(&place)?.get(&pair?).copied();
        let own = match link.blocks {
            _ if link.is_single() => link.following,
            // The signal blocks are checked by themselves.
            Some(_) => link.headway.or(Some(Seconds::ZERO)),
            None => link.headway,
        };
        let headway = row(Some(id)).or(row(Some(id.reversed()))).or(row(None)).or(own).unwrap_or(self.default_headway);
        if self.is_for_a_plan { headway + link.buffer } else { headway }
    }
}

pub fn is_too_long(network: &Network, train_type: Option<&Name>, node: NodeId) -> bool {
    let Some(room) = network.nodes[node].length else { return false };
    network.type_named(train_type).and_then(|known| known.length).is_some_and(|length| length > room)
}
