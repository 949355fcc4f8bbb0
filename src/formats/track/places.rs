//! Which nodes are stations with a loop or a place to overtake, and how many tracks each has.

use super::days::Tally;
use super::layout::{Layout, SectionId};
use super::passages::{Movement, Passage, Passages};
use super::sections::times_a_day;
use super::trains::Train;
use crate::formats::draft::{Call, Fact, Section, Station};
use crate::ids::with_ids;
use crate::railway::ids::NodeId;
use crate::railway::network::NodeKind;
use crate::railway::time::Seconds;
use crate::tables::provenance::Source;

/// What the trains do at one node.
#[derive(Clone, Default)]
struct Uses {
    crossings: Tally,
    overtakings: Tally,
    /// Some train starts, ends or turns there.
    terminal: bool,
}

pub struct Places<'a> {
    pub layout: &'a Layout,
    pub sections: &'a [Section],
    pub trains: &'a [Train],
}

pub fn make_station(station: &mut Station, source: Source, remark: impl Into<String>) {
    if station.kind.value != NodeKind::Station && station.kind.source != Source::Given {
        station.kind = Fact { value: NodeKind::Station, source };
        station.remark = remark.into();
    }
}

impl Places<'_> {
    fn call(&self, passage: &Passage) -> &Call {
        &self.trains[passage.train].calls[passage.call]
    }

    fn is_single(&self, section: Option<SectionId>) -> bool {
        section.is_some_and(|id| self.sections[id].tracks.value == 1)
    }

    /// A node is a halt, or a junction where lines part, until trains show that it is more.
    pub fn set_kinds(&self, stations: &mut [Station], stays: &[Passages], passages: &[Passages]) {
        for (node, own) in with_ids::<NodeId, _>(stays) {
            let station = &mut stations[node];
            if station.kind.source != Source::Given {
                let lines_part = self.layout.sections_at[node].len() > 2;
                station.kind = Fact::assumed(if lines_part { NodeKind::Junction } else { NodeKind::Halt });
                station.remark = "no train is seen to cross, overtake, start or end here".into();
            }
            let uses = self.uses(own);
            let how_often = |tally: &Tally| match tally.regular(own.days_in_use()) {
                0 => "on a few days".into(),
                times => times_a_day(times),
            };
            if uses.crossings.most() > 0 {
                make_station(station, Source::Observed, format!("trains cross here {}", how_often(&uses.crossings)));
            } else if uses.overtakings.most() > 0 {
                make_station(
                    station,
                    Source::Observed,
                    format!("trains overtake here {}", how_often(&uses.overtakings)),
                );
            } else if uses.terminal {
                make_station(station, Source::Observed, "trains start, end or turn here");
            }
        }
        self.place_unclear_crossings(stations, passages);
    }

    fn uses(&self, stays: &Passages) -> Uses {
        let is_terminal = |stay: &Passage| {
            let train = &self.trains[stay.train];
            let movement = train.movement(stay.call);
            movement.from == movement.to
                || (movement.from.is_none() && train.starts)
                || (movement.to.is_none() && train.ends)
        };
        let mut uses = Uses { terminal: stays.0.iter().any(is_terminal), ..Uses::default() };
        stays.pairs(Seconds::ZERO, |first, second| {
            let [own, other] = [first, second].map(|stay| self.trains[stay.train].movement(stay.call));
            // A train that stands for longer than the other's time is in doubt is surely there when that passes.
            let margin = self.call(second).doubt.unwrap_or_default();
            let surely = self.call(first).is_published()
                && first.start + margin <= second.start
                && second.start + margin <= first.end;
            if surely && self.crosses(own, other) {
                uses.crossings.add(&first.days, &second.days);
            }
            if surely && self.overtakes((own, first), (other, second)) {
                uses.overtakings.add(&first.days, &second.days);
            }
        });
        uses
    }

    /// Whether one train crosses or overtakes another at a node, taking all times as they stand.
    pub fn is_passed_at(&self, stays: &Passages) -> bool {
        let mut passed = false;
        stays.pairs(Seconds::ZERO, |first, second| {
            let [own, other] = [first, second].map(|stay| self.trains[stay.train].movement(stay.call));
            passed |= self.crosses(own, other) || self.overtakes((own, first), (other, second));
        });
        passed
    }

    fn crosses(&self, own: Movement, other: Movement) -> bool {
        own.opposes(other) && self.is_single(own.from) && self.is_single(own.to)
    }

    /// With four tracks on both sides, a train overtakes on a track of its own.
    fn overtakes(&self, (own, first): (Movement, &Passage), (other, second): (Movement, &Passage)) -> bool {
        let shares_track = [own.from, own.to].into_iter().flatten().any(|id| self.sections[id].tracks.value < 4);
        own == other && shares_track && first.start < second.start && second.end < first.end
    }

    /// Where times are rounded or invented, opposing trains on single track may have crossed at any of several nodes.
    /// One that is a station already explains it. Otherwise the likeliest becomes one, the clearest cases first.
    fn place_unclear_crossings(&self, stations: &mut [Station], passages: &[Passages]) {
        let mut unclear = Vec::new();
        for (_, own) in with_ids(passages).filter(|&(id, _)| self.is_single(Some(id))) {
            own.pairs(Seconds::ZERO, |first, second| {
                if self.call(first).station != self.call(second).station {
                    let mut places = self.crossing_places(first, second, second.start - first.start);
                    places.extend(self.crossing_places(second, first, first.start - second.start));
                    places.sort_unstable();
                    if !places.is_empty() {
                        unclear.push(places);
                    }
                }
            });
        }
        unclear.sort_by_key(|places| (places.len(), places[0]));
        for places in unclear {
            let has_two_tracks = |node: NodeId| {
                let mut sections = self.layout.sections_at[node].iter();
                stations[node].kind.value == NodeKind::Station || sections.any(|&id| !self.is_single(Some(id)))
            };
            if !places.iter().any(|&(_, node)| has_two_tracks(node)) {
                let (source, remark) = match places.len() {
                    1 => (Source::Observed, "trains cross here"),
                    _ => (Source::Assumed, "trains cross here or nearby"),
                };
                make_station(&mut stations[places[0].1], source, remark);
            }
        }
    }

    /// The nodes ahead of a train at which it can have crossed the other, each with how far their times miss there.
    /// `later` is how long after this train the other enters their section.
    fn crossing_places(&self, own: &Passage, other: &Passage, later: Seconds) -> Vec<(Seconds, NodeId)> {
        let ahead = &self.trains[own.train].calls[own.call + 1..];
        let behind = self.trains[other.train].calls[..=other.call].iter().rev();
        let shift = self.call(own).departure + later - self.call(other).departure;
        let same_line = ahead.iter().zip(behind).take_while(|(a, b)| a.station == b.station);
        let misses = same_line.map(|(a, b)| (a.arrival - (b.departure + shift), a.margin() + b.margin(), a.station));
        misses.take_while(|(miss, doubt, _)| miss <= doubt).map(|(miss, _, node)| (miss, node)).collect()
    }

    /// The most trains that stand at a node at once, on any day.
    pub fn most_at_once(&self, node: NodeId, stays: &Passages, only_published: bool) -> u32 {
        let only_single = self.layout.sections_at[node].iter().all(|&id| self.is_single(Some(id)));
        let counts = |stay: &Passage| {
            let call = self.call(stay);
            (call.is_published() || !only_published) && (only_single || call.stops || stay.end > stay.start)
        };
        let mut with_others = rustc_hash::FxHashMap::<(usize, usize, Seconds), Tally>::default();
        stays.pairs(Seconds::ZERO, |first, second| {
            if counts(first) && counts(second) && (second.start < first.end || second.start == first.start) {
                let days =
                    [first, second].map(|stay| stay.days.later(crate::formats::track::trains::midnights(second.start)));
                let arrival = (second.train, second.call, second.start.modulo(Seconds::DAY));
                with_others.entry(arrival).or_default().add(&days[0], &days[1]);
            }
        });
        1 + with_others.values().map(Tally::most).max().unwrap_or(0)
    }

    /// `at_once` is the most trains that the published times, and that the invented ones too, put there.
    pub fn set_tracks(&self, node: NodeId, station: &mut Station, (published, invented): (u32, u32)) {
        let on_double = self.layout.sections_at[node].iter().any(|&id| !self.is_single(Some(id)));
        let is_loop = station.kind.value == NodeKind::Station;
        let least = if on_double || is_loop { 2 } else { 1 };
        let tracks = match published.max(invented).min(1000) {
            _ if !on_double && station.kind.value == NodeKind::Halt => Fact::assumed(1),
            most if most < least.max(2) => Fact::assumed(least),
            most if most == published => Fact::observed(most),
            most => Fact::assumed(most),
        };
        station.tracks.get_or_insert(tracks).improve(tracks);
    }
}
