//! The track that the trips imply. An express that skips stops runs over the stopping trains'
//! sections, unless its length or its time shows that it has a line of its own.

use super::geometry::crow_km;
use super::trips::Trip;
use crate::formats::draft::{Station, ends};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

/// Two stations that some trip calls at one after the other.
#[derive(Clone, Copy)]
pub struct Hop {
    /// By the feed's distances or shapes.
    measured: Option<f64>,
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
}

pub struct Track {
    pub sections: BTreeMap<(usize, usize), Hop>,
    neighbours: Vec<Vec<usize>>,
    /// For each hop that is no section: the stations along it, from its lower end.
    skips: FxHashMap<(usize, usize), Vec<usize>>,
}

impl Track {
    /// Takes the hops from the shortest up, so that the sections under a longer one are there before it.
    pub fn infer(trips: &[Trip], stations: &[Station]) -> Self {
        let crow = |a: usize, b: usize| Some(crow_km(stations[a].position?, stations[b].position?));
        let mut hops = BTreeMap::<(usize, usize), Hop>::new();
        for pair in trips.iter().flat_map(|trip| trip.stops.windows(2)) {
            let (a, b) = ends(pair[0].station, pair[1].station);
            let hop = hops.entry((a, b)).or_insert_with(|| Hop { measured: None, crow: crow(a, b), minutes: None });
            let measured = pair[1]
                .km
                .zip(pair[0].km)
                .map(|(to, from)| to - from)
                .filter(|&km| km > 0.0 && hop.crow.is_none_or(|crow| km > 0.8 * crow && km < 5.0 * crow + 1.0));
            let minutes = pair[1].times.zip(pair[0].times).map(|(to, from)| (to.0 - from.1).as_minutes().max(0.5));
            hop.measured = hop.measured.into_iter().chain(measured).reduce(f64::min);
            hop.minutes = hop.minutes.into_iter().chain(minutes).reduce(f64::min);
        }
        for (a, b) in skip_stop_gaps(&hops, stations.len(), crow) {
            hops.entry((a, b)).or_insert(Hop { measured: None, crow: crow(a, b), minutes: None });
        }
        let mut hops: Vec<_> = hops.into_iter().collect();
        hops.sort_by(|a, b| a.1.crow.unwrap_or(a.1.length()).total_cmp(&b.1.crow.unwrap_or(b.1.length())));
        let mut track = Self {
            sections: BTreeMap::new(),
            neighbours: vec![Vec::new(); stations.len()],
            skips: FxHashMap::default(),
        };
        for ((a, b), hop) in hops {
            match track.shortest(a, b, 3.0 * hop.length() + 1.0).filter(|way| track.lies_along(&hop, way)) {
                Some(way) => _ = track.skips.insert((a, b), way),
                None => {
                    track.sections.insert((a, b), hop);
                    track.neighbours[a].push(b);
                    track.neighbours[b].push(a);
                }
            }
        }
        track
    }

    fn lies_along(&self, hop: &Hop, way: &[usize]) -> bool {
        let sum = |part: fn(&Hop) -> Option<f64>| {
            way.windows(2).map(|pair| part(&self.sections[&ends(pair[0], pair[1])])).sum::<Option<f64>>()
        };
        if let Some((own, under)) = hop.measured.zip(sum(|hop| hop.measured)) {
            return (under - own).abs() <= 0.05 * own + 0.4;
        }
        // The hop's time over the stopping trains' running time.
        let pace = hop.minutes.zip(sum(|hop| hop.minutes)).map_or(1.0, |(own, under)| own / under);
        match hop.crow.zip(sum(|hop| hop.crow)) {
            // A long way round is believed only if the hop is too slow for the direct one.
            Some((own, under)) => {
                let detour = under / own.max(0.001);
                (detour <= 1.3 && pace >= 0.35)
                    || (pace >= 0.7 && pace * detour >= 1.15 && (pace <= 2.0 || detour <= 1.6))
            }
            None => pace >= 0.55,
        }
    }

    /// The stations on the shortest way that is no longer than `limit`.
    pub fn shortest(&self, from: usize, to: usize, limit: f64) -> Option<Vec<usize>> {
        let (mut before, mut frontier) = (FxHashMap::default(), BinaryHeap::from([Reverse((0u64, to, to))]));
        while let Some(Reverse((metres, station, came_from))) =
            frontier.pop().filter(|next| next.0.0 as f64 <= limit * 1000.0)
        {
            if before.contains_key(&station) {
                continue;
            }
            before.insert(station, came_from);
            if station == from {
                return Some(std::iter::successors(Some(from), |at| (*at != to).then(|| before[at])).collect());
            }
            let onward = |&next: &usize| {
                Reverse((
                    metres + (self.sections[&ends(station, next)].length().min(1e9) * 1000.0) as u64,
                    next,
                    station,
                ))
            };
            frontier.extend(self.neighbours[station].iter().map(onward));
        }
        None
    }

    /// The stations from one stop to the next, both included.
    pub fn way(&self, from: usize, to: usize) -> Vec<usize> {
        match self.skips.get(&ends(from, to)) {
            Some(way) if way[0] == from => way.clone(),
            Some(way) => way.iter().rev().copied().collect(),
            None => vec![from, to],
        }
    }
}

/// With stations A, B, C and D in a row, trains that call at A B D and at A C D never show that B adjoins C.
fn skip_stop_gaps(
    hops: &BTreeMap<(usize, usize), Hop>,
    stations: usize,
    crow: impl Fn(usize, usize) -> Option<f64>,
) -> Vec<(usize, usize)> {
    let mut neighbours = vec![BTreeSet::new(); stations];
    for &(a, b) in hops.keys() {
        neighbours[a].insert(b);
        neighbours[b].insert(a);
    }
    let between = |a, middle, b| {
        crow(a, middle)
            .zip(crow(middle, b))
            .zip(crow(a, b))
            .is_some_and(|((first, second), whole)| first + second <= 1.03 * whole)
    };
    let mut gaps = Vec::new();
    for (a, own) in neighbours.iter().enumerate().filter(|(_, own)| own.len() <= 12) {
        for (&b, &c) in own
            .iter()
            .flat_map(|b| own.iter().map(move |c| (b, c)))
            .filter(|(b, c)| b != c && !neighbours[**b].contains(c))
        {
            if between(a, b, c) && neighbours[b].intersection(&neighbours[c]).any(|&d| d != a && between(b, c, d)) {
                gaps.push(ends(b, c));
            }
        }
    }
    gaps
}
