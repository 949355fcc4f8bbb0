//! The infrastructure and the routes over it.

use super::detailed_rules::{Junctions, PairHeadways};
use super::geography::Position;
use super::ids::{LinkId, NodeId, RouteId, StretchId};
use super::time::Seconds;
use crate::error::{Error, Result};
use crate::ids::{Name, Names, with_ids};
use crate::words::{folded, list, normalised, suggestion};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NodeKind {
    #[default]
    Station,
    Halt,
    Junction,
    Boundary,
}

impl NodeKind {
    const ALL: [Self; 4] = [Self::Station, Self::Halt, Self::Junction, Self::Boundary];

    pub fn word(self) -> &'static str {
        match self {
            Self::Station => "station",
            Self::Halt => "halt",
            Self::Junction => "junction",
            Self::Boundary => "boundary",
        }
    }

    /// A blank is a station.
    pub fn named(word: &str) -> Self {
        Self::ALL.into_iter().find(|kind| kind.word() == word).unwrap_or(Self::Station)
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub id: Name,
    pub name: Option<Name>,
    pub kind: NodeKind,
    pub tracks: Option<u32>,
    pub dwell: Seconds,
    pub crossing: Seconds,
    pub position: Option<Position>,
    pub siding_cost: Option<f64>,
    /// Of its loop, in metres.
    pub length: Option<f64>,
    pub arrival_gap: Seconds,
    pub reoccupation: Seconds,
    pub flat_margin: Option<Seconds>,
    pub assumed: Option<Name>,
    pub remark: Option<Name>,
    /// The links that leave this node.
    pub links: Vec<LinkId>,
    /// The stretch that this node lies inside.
    pub inside: Option<StretchId>,
}

impl Node {
    pub fn is_assumed(&self, column: &str) -> bool {
        lists(self.assumed.as_deref(), column)
    }

    pub fn label(&self) -> &Name {
        self.name.as_ref().unwrap_or(&self.id)
    }
}

/// One direction of a section.
#[derive(Clone, Debug)]
pub struct Link {
    pub from: NodeId,
    pub to: NodeId,
    /// Its row in the `sections` table.
    pub row: usize,
    pub tracks: u32,
    pub km: Option<f64>,
    pub speed: Option<f64>,
    pub headway: Option<Seconds>,
    pub buffer: Seconds,
    pub capacity: Option<u32>,
    pub blocks: Option<u32>,
    pub following: Option<Seconds>,
    pub block_margin: Option<Seconds>,
    pub double_cost: Option<f64>,
    pub assumed: Option<Name>,
    pub observed: Option<Name>,
    pub mapped: Option<Name>,
    pub remark: Option<Name>,
    /// It touches a boundary, so it has no limits.
    pub linking: bool,
    pub stretch: Option<StretchId>,
    /// It is single track, and every section of its stretch has `following` in this direction.
    pub has_block_posts: bool,
    /// What its signal blocks need, once a method that plans with one headway has worked that out.
    pub signal_headway: Option<Seconds>,
}

impl Link {
    pub fn is_assumed(&self, column: &str) -> bool {
        lists(self.assumed.as_deref(), column)
    }

    pub fn is_single(&self) -> bool {
        self.tracks == 1 && !self.linking
    }

    pub fn tracks_each_way(&self) -> u32 {
        (self.tracks / 2).max(1)
    }
}

/// A longest chain of single-track sections inside which trains cannot cross.
#[derive(Clone, Debug)]
pub struct Stretch {
    /// From one end to the other.
    pub links: Vec<LinkId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Event {
    Arrival,
    Departure,
}

impl Event {
    pub fn named(word: &str) -> Self {
        if word == "arrival" { Self::Arrival } else { Self::Departure }
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Arrival => "arrival",
            Self::Departure => "departure",
        }
    }
}

/// So many trains start in each period: a whole number in an hour, or one in any other period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frequency {
    pub trains: u32,
    pub period: Seconds,
}

impl Frequency {
    pub fn per_hour(self) -> f64 {
        f64::from(self.trains) / (self.period.as_f64() / 3600.0)
    }

    /// The periods in a horizon. One that has started counts in full.
    pub fn periods_in(self, hours: u32) -> u32 {
        (u64::from(hours) * 3600).div_ceil(self.period.0 as u64) as u32
    }

    pub fn trains_in(self, hours: u32) -> u32 {
        self.trains * self.periods_in(hours)
    }

    /// The fewest whole hours that hold whole periods.
    pub fn whole_hours(self) -> u32 {
        (self.period.0 / num_integer::gcd(self.period.0, Seconds::HOUR.0)) as u32
    }
}

#[derive(Clone, Debug)]
pub struct Stop {
    pub node: NodeId,
    /// Its row in the `route_stops` table.
    pub row: usize,
    /// The link from the previous stop.
    pub link: Option<LinkId>,
    pub run: Seconds,
    pub min_dwell: Seconds,
    pub max_dwell: Option<Seconds>,
    pub weight: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Route {
    pub name: Name,
    pub train_type: Option<Name>,
    pub frequency: Option<Frequency>,
    pub extra: bool,
    pub spacing: Seconds,
    pub weight: f64,
    /// The share that is added to running times which are worked out.
    pub supplement: f64,
    pub back: Option<RouteId>,
    /// The route whose extra trains may go this way instead.
    pub alternative_to: Option<RouteId>,
    pub stops: Vec<Stop>,
}

impl Route {
    /// A method that makes timetables may give it trains.
    pub fn is_in_use(&self) -> bool {
        self.extra || self.frequency.is_some()
    }

    pub fn links(&self) -> impl Iterator<Item = LinkId> {
        self.stops.iter().filter_map(|stop| stop.link)
    }

    pub fn visits(&self, node: NodeId) -> bool {
        self.stops.iter().any(|stop| stop.node == node)
    }
}

#[derive(Clone, Debug)]
pub struct Conflict {
    pub node: NodeId,
    pub moves: [(RouteId, Event); 2],
    pub separation: Seconds,
}

#[derive(Clone, Debug, Default)]
pub struct TrainType {
    pub name: Name,
    pub speed: Option<f64>,
    pub length: Option<f64>,
    pub passenger: Option<bool>,
    pub rank: Option<u32>,
    pub delay_probability: Option<f64>,
    pub mean_delay: Option<Seconds>,
    pub brake: Seconds,
    pub accelerate: Seconds,
    /// In m/s².
    pub acceleration: Option<f64>,
    pub deceleration: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Network {
    pub nodes: Vec<Node>,
    pub node_ids: Names,
    /// Both directions of each section, side by side.
    pub links: Vec<Link>,
    pub stretches: Vec<Stretch>,
    pub routes: Vec<Route>,
    pub route_ids: Names,
    pub conflicts: Vec<Conflict>,
    pub types: Vec<TrainType>,
    pub headways: PairHeadways,
    pub junctions: Junctions,
}

impl Network {
    pub fn link_between(&self, from: NodeId, to: NodeId) -> Option<LinkId> {
        self.nodes[from].links.iter().copied().find(|&link| self.links[link].to == to)
    }

    pub fn link_named(&self, from: &str, to: &str) -> Option<LinkId> {
        self.link_between(self.node_ids.find(from)?, self.node_ids.find(to)?)
    }

    /// Each section once, in the direction that its table lists.
    pub fn sections(&self) -> impl Iterator<Item = (LinkId, &Link)> + Clone {
        with_ids(&self.links).step_by(2)
    }

    /// The link whose trains this one's are counted with: both directions share a single track.
    pub fn counted_as(&self, link: LinkId) -> LinkId {
        if self.links[link].is_single() { link.section() } else { link }
    }

    /// The links that trains are counted on.
    pub fn counted_links(&self) -> impl Iterator<Item = (LinkId, &Link)> {
        with_ids(&self.links).filter(|&(id, link)| !link.linking && self.counted_as(id) == id)
    }

    /// Entries allowed in any hour. The stricter direction rules a single track.
    pub fn capacity(&self, link: LinkId) -> Option<u32> {
        let shared = if self.links[link].is_single() { link.reversed() } else { link };
        self.links[link].capacity.into_iter().chain(self.links[shared].capacity).min()
    }

    pub fn type_named(&self, name: Option<&Name>) -> Option<&TrainType> {
        self.types.iter().find(|known| Some(&known.name) == name)
    }

    pub fn only_single_track_leads_to(&self, node: NodeId) -> bool {
        self.nodes[node].links.iter().all(|&link| self.links[link].tracks == 1)
    }

    /// A station reached only by single track has no through tracks.
    pub fn passing_needs_track(&self, id: NodeId) -> bool {
        let node = &self.nodes[id];
        matches!(node.kind, NodeKind::Station | NodeKind::Halt)
            && node.inside.is_none()
            && node.tracks.is_some_and(|tracks| tracks > 0)
            && self.only_single_track_leads_to(id)
    }

    /// A station between two single-track sections that is taken to have a loop, for want of a track count.
    pub fn is_assumed_loop(&self, node: &Node) -> bool {
        node.kind == NodeKind::Station && node.tracks.is_none() && self.between_single_tracks(node)
    }

    /// Whether trains can cross there on single track, or overtake on double.
    pub fn has_loop(&self, id: NodeId) -> bool {
        let node = &self.nodes[id];
        let line_tracks = node.links.iter().map(|&link| self.links[link].tracks).min().unwrap_or(1);
        node.kind == NodeKind::Station && node.tracks.map_or(line_tracks == 1, |tracks| tracks > line_tracks)
    }

    /// The same network with each node's name as its id, so that every place is called as planners know it.
    pub fn by_names(&self) -> Self {
        let mut named = self.clone();
        for node in &mut named.nodes {
            node.id = node.label().clone();
        }
        named
    }

    fn between_single_tracks(&self, node: &Node) -> bool {
        node.links.len() == 2 && node.links.iter().all(|&link| self.links[link].is_single())
    }

    /// `9→10`, or `2↔3` for a single track.
    pub fn link_name(&self, link: LinkId) -> String {
        let link = &self.links[self.counted_as(link)];
        let arrow = if link.is_single() { '↔' } else { '→' };
        format!("{}{arrow}{}", self.nodes[link.from].id, self.nodes[link.to].id)
    }

    /// Both directions together.
    pub fn section_name(&self, link: LinkId) -> String {
        let link = &self.links[link.section()];
        format!("{}–{}", self.nodes[link.from].id, self.nodes[link.to].id)
    }

    pub fn arc_name(&self, link: LinkId) -> String {
        format!("{}→{}", self.nodes[self.links[link].from].id, self.nodes[self.links[link].to].id)
    }

    pub fn stretch_name(&self, stretch: StretchId) -> String {
        let links = &self.stretches[stretch].links;
        let first = &self.links[links[0]];
        let last = &self.links[links[links.len() - 1]];
        let twin = |other: &Stretch| {
            let ends = [self.links[other.links[0]].from, self.links[other.links[other.links.len() - 1]].to];
            other.links != *links && ends.contains(&first.from) && ends.contains(&last.to)
        };
        let mut rivals = self.nodes[first.from].links.iter().filter_map(|&link| self.links[link].stretch);
        let id = |node: NodeId| &self.nodes[node].id;
        if links.len() > 1 && rivals.any(|other| twin(&self.stretches[other])) {
            format!("{}↔{} via {}", id(first.from), id(last.to), id(first.to))
        } else {
            format!("{}↔{}", id(first.from), id(last.to))
        }
    }

    /// Finds a node by its id, or else by its name, whatever its case and accents.
    pub fn find_node(&self, typed: &str) -> Result<NodeId> {
        if let Some(node) = self.node_ids.find(typed) {
            return Ok(node);
        }
        let lower = normalised(typed.trim()).to_lowercase();
        let called = |node: &Node| node.label().to_lowercase() == lower || node.id.to_lowercase() == lower;
        let mut found: Vec<(NodeId, &Node)> = with_ids(&self.nodes).filter(|(_, node)| called(node)).collect();
        let bare = folded(typed);
        if found.is_empty() && !bare.is_empty() {
            found.extend(with_ids(&self.nodes).filter(|(_, node)| folded(node.label()) == bare));
        }
        match found[..] {
            [(node, _)] => Ok(node),
            [] => {
                let labels = self.nodes.iter().map(|node| &**node.label());
                let partial: Vec<&str> = labels.clone().filter(|name| name.to_lowercase().contains(&lower)).collect();
                let help = match partial[..] {
                    [] => suggestion(typed, labels),
                    [only] => format!("did you mean {only}?"),
                    _ => format!("these names contain it: {}", list(&partial)),
                };
                Err(Error::not_found(format!("no station is called \"{typed}\"")).help(help))
            }
            _ => Err(Error::usage(format!("\"{typed}\" is ambiguous: {} stations have that name", found.len()))
                .help(format!("give one of their ids: {}", list(found.iter().map(|(_, node)| &node.id))))),
        }
    }

    /// Makes a node a place where trains can cross.
    pub fn add_loop(&mut self, node: NodeId) {
        let node = &mut self.nodes[node];
        node.kind = NodeKind::Station;
        node.tracks = node.tracks.max(Some(2));
        self.derive();
    }

    /// Gives a section a second track. A halt at either end gets two tracks too.
    pub fn double(&mut self, section: LinkId) {
        for link in [section, section.reversed()] {
            self.links[link].tracks = 2;
            if self.nodes[self.links[link].to].kind == NodeKind::Halt {
                self.add_loop(self.links[link].to);
            }
        }
        self.derive();
    }

    /// Works out linking lines and stretches. Call it after changing a node's kind or a track count.
    pub fn derive(&mut self) {
        for link in &mut self.links {
            link.linking = [link.from, link.to].iter().any(|&end| self.nodes[end].kind == NodeKind::Boundary);
            link.stretch = None;
            link.has_block_posts = false;
        }
        let cannot_cross = |node: &Node| node.kind != NodeKind::Station || node.tracks.is_some_and(|count| count <= 1);
        let inner: Vec<bool> =
            self.nodes.iter().map(|node| self.between_single_tracks(node) && cannot_cross(node)).collect();
        for node in &mut self.nodes {
            node.inside = None;
        }
        self.stretches.clear();
        for seed in (0..self.links.len()).step_by(2).map(LinkId::from) {
            if !self.links[seed].is_single() || self.links[seed].stretch.is_some() {
                continue;
            }
            let backwards = self.chain_from(seed.reversed(), &inner);
            let links = self.chain_from(backwards[backwards.len() - 1].reversed(), &inner);
            let id = StretchId::from(self.stretches.len());
            for &link in &links {
                self.links[link].stretch = Some(id);
                self.links[link.reversed()].stretch = Some(id);
                let end = self.links[link].to;
                self.nodes[end].inside = inner[end].then_some(id);
            }
            for way in [links.clone(), links.iter().map(|link| link.reversed()).collect()] {
                let all_have_following = way.iter().all(|&link| self.links[link].following.is_some());
                for link in way {
                    self.links[link].has_block_posts = all_have_following;
                }
            }
            self.stretches.push(Stretch { links });
        }
    }

    fn chain_from(&self, first: LinkId, inner: &[bool]) -> Vec<LinkId> {
        let onward = |&link: &LinkId| {
            let end = self.links[link].to;
            let next = self.nodes[end].links.iter().copied().find(|&next| next != link.reversed());
            next.filter(|&next| inner[end] && next != first)
        };
        std::iter::successors(Some(first), onward).collect()
    }
}

/// The columns that a cell lists.
pub fn listed(marks: &str) -> impl Iterator<Item = &str> {
    marks.split([' ', ',', ';', '|']).filter(|word| !word.is_empty())
}

pub fn lists(marks: Option<&str>, column: &str) -> bool {
    listed(marks.unwrap_or_default()).any(|word| word == column)
}
