//! Which doubts about assumed values are likely to matter to a study.

use super::study::Study;
use crate::methods::common::doubts::{Doubt, values};
use crate::railway::ids::LinkId;
use crate::railway::network::{NodeKind, Route};
use crate::railway::time::Seconds;
use rustc_hash::FxHashMap;

/// More sections than this are not changed at once, as each takes a command.
const MOST_SECTIONS: usize = 6;

/// A rough count of the extra trains that each part of a study's routes has room for, both ways together.
struct Rooms<'a> {
    study: &'a Study,
    /// By section: the time for which the other trains are in it, and their number.
    taken: FxHashMap<LinkId, (f64, f64)>,
    /// By section: the run of an extra train.
    runs: FxHashMap<LinkId, f64>,
}

impl<'a> Rooms<'a> {
    fn new(study: &'a Study) -> Self {
        let mut taken = FxHashMap::<LinkId, (f64, f64)>::default();
        let mut take = |link: LinkId, run: Seconds, trains: f64| {
            let own = taken.entry(link.section()).or_default();
            *own = (own.0 + run.as_f64() * trains, own.1 + trains);
        };
        let legs = study.fixed.iter().flat_map(|train| train.legs(&study.network));
        for leg in legs.filter(|leg| (study.options.from..study.end()).contains(&leg.entry)) {
            take(leg.link, leg.exit - leg.entry, 1.0);
        }
        for (_, route, frequency) in study.scheduled() {
            let trains = frequency.trains_in(study.options.hours).into();
            for stop in &route.stops {
                if let Some(link) = stop.link {
                    take(link, stop.run, trains);
                }
            }
        }
        let stops = study.growing().flat_map(|(_, route)| &route.stops);
        let runs = stops.filter_map(|stop| Some((stop.link?.section(), stop.run.as_f64().max(1.0)))).collect();
        Self { study, taken, runs }
    }

    fn run(&self, link: LinkId) -> f64 {
        self.runs.get(&link.section()).copied().unwrap_or(1.0)
    }

    fn taken(&self, link: LinkId) -> (f64, f64) {
        self.taken.get(&link.section()).copied().unwrap_or_default()
    }

    /// If these sections were one stretch.
    fn as_stretch(&self, links: &[LinkId]) -> f64 {
        let taken: f64 = links.iter().map(|&link| self.taken(link).0).sum();
        (self.study.horizon().as_f64() - taken).max(1.0) / links.iter().map(|&link| self.run(link)).sum::<f64>()
    }

    /// On double track, with its headway longer by so much.
    fn as_double(&self, link: LinkId, longer: Seconds) -> f64 {
        let section = &self.study.network.links[link];
        let slots =
            self.study.horizon().as_f64() / (self.study.conventions().headway(section) + longer).as_f64().max(1.0);
        (slots * 2.0 * f64::from(section.tracks_each_way()) - 2.0 * self.taken(link).1).max(0.1)
    }

    fn now(&self, link: LinkId) -> f64 {
        let network = &self.study.network;
        match network.links[link].stretch {
            Some(stretch) => self.as_stretch(&network.stretches[stretch].links),
            None => self.as_double(link, Seconds::ZERO),
        }
    }

    /// Each doubt with the room at its place: the present room if it would add some, and else what it would leave.
    fn doubts(&self, route: &Route) -> Vec<(f64, Doubt)> {
        let network = &self.study.network;
        let links: Vec<LinkId> = route.links().filter(|&link| !network.links[link].linking).collect();
        let mut doubts = Vec::new();
        for piece in links.chunk_by(|&a, &b| {
            network.links[a].stretch.is_some() && network.links[a].stretch == network.links[b].stretch
        }) {
            let link = piece[0];
            let room = self.now(piece[0]);
            // The best place for a loop comes well before the second best, and that before the stations at the ends.
            let inside =
                network.links[link].stretch.map(|stretch| network.more_room_on(stretch, |link| self.run(link)));
            doubts.extend(inside.into_iter().flatten().zip([1.0, 1.6]).map(|(doubt, worse)| (room * worse, doubt)));
            let ends = [network.links[link].from, network.links[piece[piece.len() - 1]].to];
            doubts.extend(ends.into_iter().filter_map(|end| Some((room * 1.4, network.more_room_at(end)?))));
            if !network.links[link].is_single() {
                let longer = Seconds::minutes(2);
                doubts.extend(network.other_headway(link, -Seconds::MINUTE).map(|doubt| (room, doubt)));
                doubts.extend(network.other_headway(link, longer).map(|doubt| (self.as_double(link, longer), doubt)));
            }
        }
        for pair in links.windows(2) {
            let [before, after] = [pair[0], pair[1]].map(|link| network.links[link].stretch);
            let node = network.links[pair[0]].to;
            let is_loop = network.nodes[node].kind == NodeKind::Station && network.nodes[node].is_assumed("kind");
            if let Some((before, after)) = before.zip(after).filter(|(before, after)| is_loop && before != after) {
                let joined = [&network.stretches[before].links[..], &network.stretches[after].links].concat();
                let halt = values(&[("kind", &"halt"), ("tracks", &1)]);
                doubts.push((self.as_stretch(&joined), network.at_node(node, "no loop", false, halt)));
            }
        }
        let is_guess = |link: LinkId| network.links[link].tracks > 1 && network.links[link].is_assumed("tracks");
        let no_loop_between = |link: LinkId| network.nodes[network.links[link].to].kind != NodeKind::Station;
        for gap in
            links.chunk_by(|&a, &b| is_guess(a) && is_guess(b) && no_loop_between(a)).filter(|gap| is_guess(gap[0]))
        {
            for part in gap.chunks(MOST_SECTIONS) {
                doubts.push((
                    self.as_stretch(part),
                    network.on_links(part, "single track", false, values(&[("tracks", &1)])),
                ));
            }
        }
        doubts
    }
}

impl Study {
    /// The doubts about the extra routes, those at their tightest places first.
    pub fn doubts(&self) -> Vec<Doubt> {
        let rooms = Rooms::new(self);
        let mut all = Vec::new();
        for (_, route) in self.growing() {
            let least = route.links().map(|link| rooms.now(link)).fold(f64::MAX, f64::min);
            all.extend(rooms.doubts(route).into_iter().map(|(room, doubt)| (room / least, doubt)));
        }
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let rows = |doubt: &Doubt| {
            let mut rows: Vec<String> = doubt.changes.iter().map(|row_change| format!("{row_change:?}")).collect();
            rows.sort_unstable();
            rows
        };
        let mut seen = rustc_hash::FxHashSet::default();
        all.into_iter().map(|(_, doubt)| doubt).filter(|doubt| seen.insert(rows(doubt))).collect()
    }
}
