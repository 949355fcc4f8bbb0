//! Which sections there are. An express that skips stops runs over the stopping trains' sections,
//! unless its length or its time shows that it has a line of its own.

use super::schedule::ListedSection;
use super::schedule::{Stop, Trip};
use crate::formats::draft::{Station, ends};
use crate::ids::id_type;
use crate::railway::geography::crow_km;
use crate::railway::ids::NodeId;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

id_type!(SectionId);

/// So few trips with an odd distance may be a slip in the source.
const FEW_TRIPS: usize = 2;

/// Two stations that some trip calls at one after the other.
#[derive(Clone, Copy, Default)]
pub struct Hop {
    /// The median of the source's distances.
    pub measured: Option<f64>,
    /// How many trips give a distance.
    measurements: usize,
    crow: Option<f64>,
    /// The fastest time. None for a hop that no trip makes.
    minutes: Option<f64>,
}

impl Hop {
    pub fn km(&self) -> Option<f64> {
        self.measured.or(self.crow)
    }

    /// Where there are no positions, a minute counts as a kilometre.
    pub fn length(&self) -> f64 {
        self.km().or(self.minutes).unwrap_or(1.0).max(0.001)
    }

    /// A distance that equals the straight line was only worked out from the positions, and tells nothing of the way.
    fn follows_the_track(&self) -> bool {
        self.measured.is_some_and(|km| self.crow.is_none_or(|crow| (km - crow).abs() > 0.007 * crow + 0.01))
    }
}

pub struct Section {
    /// The lower id first.
    pub ends: (NodeId, NodeId),
    pub hop: Hop,
}

impl Section {
    pub fn other_end(&self, end: NodeId) -> NodeId {
        if self.ends.0 == end { self.ends.1 } else { self.ends.0 }
    }
}

pub struct Layout {
    pub stations: Vec<Station>,
    /// Those before this many are the source's own. The rest are loops at no listed stop.
    pub listed: usize,
    pub sections: Vec<Section>,
    /// By station.
    pub sections_at: Vec<Vec<SectionId>>,
    /// For each hop that is no section, from its lower end.
    skips: FxHashMap<(NodeId, NodeId), Skip>,
}

#[derive(Clone)]
pub struct Skip {
    /// The stations along it, both ends included.
    pub way: Vec<NodeId>,
    /// The source's own distance shows that trains take this way.
    pub confirmed: bool,
}

fn minutes_between(from: &Stop, to: &Stop) -> f64 {
    (to.arrival - from.departure).as_minutes().max(0.5)
}

impl Layout {
    /// The listed sections come first. Then it takes the hops from the shortest up,
    /// so that the sections under a longer one are there before it.
    pub fn new<'a>(stations: Vec<Station>, listed: &[ListedSection], trips: impl Iterator<Item = &'a Trip>) -> Self {
        let sections_at = vec![Vec::new(); stations.len()];
        let mut layout =
            Self { listed: stations.len(), stations, sections: Vec::new(), sections_at, skips: FxHashMap::default() };
        let mut hops = layout.hops(trips);
        for (a, b) in layout.skip_stop_gaps(&hops) {
            hops.entry((a, b)).or_insert(Hop { crow: layout.crow(a, b), ..Hop::default() });
        }
        for section in listed {
            let (a, b) = ends(section.ends.0, section.ends.1);
            let hop = hops.remove(&(a, b)).unwrap_or(Hop { crow: layout.crow(a, b), ..Hop::default() });
            layout.add(a, b, Hop { measured: section.km.or(hop.measured), ..hop });
        }
        let mut hops: Vec<_> = hops.into_iter().collect();
        let span = |hop: &Hop| hop.crow.unwrap_or(hop.length());
        hops.sort_by(|a, b| span(&a.1).total_cmp(&span(&b.1)));
        for ((a, b), hop) in hops {
            match layout.way_under(a, b, &hop) {
                Some(skip) => _ = layout.skips.insert((a, b), skip),
                None => _ = layout.add(a, b, hop),
            }
        }
        layout
    }

    fn crow(&self, a: NodeId, b: NodeId) -> Option<f64> {
        Some(crow_km(self.stations[a].position?, self.stations[b].position?))
    }

    fn hops<'a>(&self, trips: impl Iterator<Item = &'a Trip>) -> BTreeMap<(NodeId, NodeId), Hop> {
        let mut hops = BTreeMap::<(NodeId, NodeId), (Hop, Vec<f64>)>::new();
        for pair in trips.flat_map(|trip| trip.stops.windows(2)) {
            let (a, b) = ends(pair[0].station, pair[1].station);
            let unseen = || (Hop { crow: self.crow(a, b), ..Hop::default() }, Vec::new());
            let (hop, distances) = hops.entry((a, b)).or_insert_with(unseen);
            let possible = |&km: &f64| km > 0.0 && hop.crow.is_none_or(|crow| km > 0.8 * crow && km < 5.0 * crow + 1.0);
            distances.extend(pair[1].km.zip(pair[0].km).map(|(to, from)| to - from).filter(possible));
            let minutes = minutes_between(&pair[0], &pair[1]);
            hop.minutes = Some(hop.minutes.map_or(minutes, |fastest| fastest.min(minutes)));
        }
        let with_median = |(hop, mut distances): (Hop, Vec<f64>)| {
            distances.sort_by(f64::total_cmp);
            let measured = distances.get(distances.len().saturating_sub(1) / 2).copied();
            Hop { measured, measurements: distances.len(), ..hop }
        };
        hops.into_iter().map(|(ends, hop)| (ends, with_median(hop))).collect()
    }

    fn add(&mut self, a: NodeId, b: NodeId, hop: Hop) -> SectionId {
        let id = SectionId::from(self.sections.len());
        self.sections.push(Section { ends: ends(a, b), hop });
        self.sections_at[a].push(id);
        self.sections_at[b].push(id);
        id
    }

    /// Adds a section that no trip shows by itself, unless it is there.
    pub fn join(&mut self, a: NodeId, b: NodeId) {
        if self.between(a, b).is_none() {
            self.add(a, b, Hop { crow: self.crow(a, b), ..Hop::default() });
        }
    }

    /// Ends a section at a new station, a share of the way from its lower end. Returns the section beyond that.
    pub fn split(&mut self, id: SectionId, share: f64, station: Station) -> SectionId {
        let node = NodeId::from(self.stations.len());
        self.stations.push(station);
        self.sections_at.push(vec![id]);
        let Section { ends: (from, to), hop } = self.sections[id];
        let part = |share: f64| Hop { crow: Some(hop.length() * share), ..Hop::default() };
        self.sections[id] = Section { ends: (from, node), hop: part(share) };
        self.sections_at[to].retain(|&own| own != id);
        self.add(to, node, part(1.0 - share))
    }

    /// The first of the source's own stations from one end of a section outwards.
    pub fn listed_neighbour(&self, end: NodeId, section: SectionId) -> NodeId {
        match self.sections_at[end].iter().find(|&&other| other != section && usize::from(end) >= self.listed) {
            Some(&next) => self.listed_neighbour(self.sections[next].other_end(end), next),
            None => end,
        }
    }

    pub fn between(&self, a: NodeId, b: NodeId) -> Option<SectionId> {
        self.sections_at[a].iter().copied().find(|&id| self.sections[id].other_end(a) == b)
    }

    /// Where two adjoining sections meet.
    pub fn node_between(&self, a: SectionId, b: SectionId) -> NodeId {
        let (first, second) = self.sections[a].ends;
        if self.sections_at[first].contains(&b) { first } else { second }
    }

    pub fn sections_along<'a>(&'a self, way: &'a [NodeId]) -> impl Iterator<Item = SectionId> + 'a {
        way.windows(2).filter_map(|pair| self.between(pair[0], pair[1]))
    }

    /// All sections, in lines that end at junctions and wherever two neighbours are not `alike`.
    pub fn lines(&self, alike: impl Fn(SectionId, SectionId) -> bool) -> Vec<Vec<SectionId>> {
        let mut seen = vec![false; self.sections.len()];
        let mut lines = Vec::new();
        for first in (0..self.sections.len()).map(SectionId::from) {
            let mut line = Vec::new();
            let mut open = vec![first];
            while let Some(id) = open.pop() {
                if !std::mem::replace(&mut seen[id], true) {
                    line.push(id);
                    let (a, b) = self.sections[id].ends;
                    let plain_ends = [a, b].into_iter().map(|end| &self.sections_at[end]).filter(|own| own.len() == 2);
                    open.extend(plain_ends.flatten().filter(|&&other| other != id && alike(id, other)));
                }
            }
            if !line.is_empty() {
                lines.push(line);
            }
        }
        lines
    }

    /// The sections that a hop runs over, if it has no line of its own.
    fn way_under(&self, a: NodeId, b: NodeId, hop: &Hop) -> Option<Skip> {
        let way = self.shortest(a, b, 3.0 * hop.length() + 1.0, |_| true)?;
        let under: Vec<Hop> = self.sections_along(&way).map(|id| self.sections[id].hop).collect();
        let sum = |part: fn(&Hop) -> Option<f64>| under.iter().map(part).sum::<Option<f64>>();
        // The hop's time over the stopping trains' running time.
        let pace = hop.minutes.zip(sum(|hop| hop.minutes)).map_or(1.0, |(own, under)| own / under);
        let detour = hop.crow.zip(sum(|hop| hop.crow)).map(|(own, under)| under / own.max(0.001));
        let distances = hop.measured.filter(|_| hop.follows_the_track()).zip(sum(|hop| hop.measured));
        let confirmed = distances.is_some_and(|(own, under)| (under - own).abs() <= 0.05 * own + 0.4);
        let lies_along = match (distances, detour) {
            (Some(_), _) => {
                let outvoted = hop.measurements <= FEW_TRIPS;
                confirmed || (outvoted && detour.is_some_and(|detour| detour <= 1.05) && pace >= 0.35)
            }
            // A long way round is believed only if the hop is too slow for the direct one.
            (None, Some(detour)) => {
                let too_slow = pace * detour >= if detour <= 1.6 { 1.05 } else { 1.15 };
                (detour <= 1.3 && pace >= 0.35) || (pace >= 0.7 && too_slow && (pace <= 2.0 || detour <= 1.6))
            }
            (None, None) => pace >= 0.55,
        };
        lies_along.then_some(Skip { way, confirmed })
    }

    /// The stations on the shortest way that is no longer than `limit` km, and has only allowed sections.
    pub fn shortest(
        &self,
        from: NodeId,
        to: NodeId,
        limit: f64,
        allowed: impl Fn(SectionId) -> bool,
    ) -> Option<Vec<NodeId>> {
        let mut towards_end = FxHashMap::default();
        let mut frontier = BinaryHeap::from([Reverse((0u64, to, to))]);
        while let Some(Reverse((metres, station, came_from))) = frontier.pop() {
            if metres as f64 > limit * 1000.0 {
                break;
            }
            if towards_end.contains_key(&station) {
                continue;
            }
            towards_end.insert(station, came_from);
            if station == from {
                return Some(std::iter::successors(Some(from), |at| (*at != to).then(|| towards_end[at])).collect());
            }
            for section in self.sections_at[station].iter().filter(|&&id| allowed(id)).map(|&id| &self.sections[id]) {
                let length = (section.hop.length().min(1e9) * 1000.0) as u64;
                frontier.push(Reverse((metres + length, section.other_end(station), station)));
            }
        }
        None
    }

    /// The way from one stop to the next. None for a hop of another day that leaves the imported day's lines.
    pub fn way(&mut self, from: &Stop, to: &Stop) -> Option<Skip> {
        let (a, b) = ends(from.station, to.station);
        if !self.skips.contains_key(&(a, b)) {
            if self.between(a, b).is_some() {
                return Some(Skip { way: vec![from.station, to.station], confirmed: true });
            }
            let hop = Hop { crow: self.crow(a, b), minutes: Some(minutes_between(from, to)), ..Hop::default() };
            let skip = self.way_under(a, b, &hop).unwrap_or(Skip { way: Vec::new(), confirmed: false });
            self.skips.insert((a, b), skip);
        }
        let mut skip = self.skips[&(a, b)].clone();
        if a != from.station {
            skip.way.reverse();
        }
        (!skip.way.is_empty()).then_some(skip)
    }

    /// With stations A, B, C and D in a row, trains that call at A B D and at A C D never show that B adjoins C.
    fn skip_stop_gaps(&self, hops: &BTreeMap<(NodeId, NodeId), Hop>) -> Vec<(NodeId, NodeId)> {
        let mut neighbours = vec![BTreeSet::new(); self.stations.len()];
        for &(a, b) in hops.keys() {
            neighbours[a].insert(b);
            neighbours[b].insert(a);
        }
        let in_a_row = |a, middle, b| {
            let legs = self.crow(a, middle).zip(self.crow(middle, b));
            legs.zip(self.crow(a, b)).is_some_and(|((first, second), whole)| first + second <= 1.03 * whole)
        };
        let mut gaps = Vec::new();
        for (a, own) in crate::ids::with_ids(&neighbours).filter(|(_, own)| own.len() <= 12) {
            let pairs = own.iter().flat_map(|&b| own.iter().map(move |&c| (b, c)));
            for (b, c) in pairs.filter(|&(b, c)| b != c && !neighbours[b].contains(&c)) {
                let mut beyond = neighbours[b].intersection(&neighbours[c]);
                if in_a_row(a, b, c) && beyond.any(|&d| d != a && in_a_row(b, c, d)) {
                    gaps.push(ends(b, c));
                }
            }
        }
        gaps
    }
}
