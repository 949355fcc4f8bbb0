//! Chooses the invented times so that they keep the published order and the headways, where that is possible.
//! One train at a time gets its best times between two published ones, by dynamic programming, until none improves.

use super::following::LEAST_HEADWAY;
use super::layout::SectionId;
use super::railway::Railway;
use super::trains::Train;
use crate::formats::draft::{Call, Section, Station};
use crate::railway::ids::NodeId;
use crate::railway::network::NodeKind;
use crate::railway::time::Seconds;
use crate::tables::provenance::Source;
use std::ops::RangeInclusive;

type Cost = i64;

/// A clash costs this, and more for each second of it, so that two trains which both must move come closer in turns.
const CLASH: Cost = 10_000;
const CLASH_PER_SECOND: Cost = 20;
/// A crossing or an overtaking at a node that is not known to be a station.
const NEW_STATION: Cost = 3_000;
/// Trains closer than a headway that could still be lowered, and for each second of that.
const TIGHT: Cost = 400;
const TIGHT_PER_SECOND: Cost = 15;
/// Trains of one direction close together on single track.
const CROWDING: Cost = 500;
const STOP: Cost = 60;
const IMPOSSIBLE: Cost = Cost::MAX / 4;

/// No time moves further than this from where an even speed puts it.
const FURTHEST: Seconds = Seconds::minutes(25);
/// A run may shrink to this share of its time at an even speed, or to the fastest published run if that is less.
const LEAST_SHARE: f64 = 0.75;
const ROUNDS: usize = 6;
/// So many trains near one another are a pile that no choice of times will sort out.
const MOST_NEAR: usize = 150;

/// A train's leg or call.
#[derive(Clone, Copy)]
struct Visit {
    /// Of its entry or arrival at an even speed, within the day.
    time: Seconds,
    train: usize,
    call: usize,
}

#[derive(Clone, Default)]
struct Visits {
    /// By time.
    list: Vec<Visit>,
    longest: Seconds,
}

impl Visits {
    /// Those that can be there between two times, whichever day it is.
    fn near(&self, from: Seconds, to: Seconds) -> impl Iterator<Item = &Visit> {
        let reach = FURTHEST + Seconds::minutes(10);
        let from = from - self.longest - reach;
        let first = self.list.partition_point(|visit| visit.time < from.modulo(Seconds::DAY));
        let in_order = self.list[first..].iter().chain(&self.list[..first]);
        in_order.take_while(move |visit| (visit.time - from).modulo(Seconds::DAY) <= to + reach - from).take(MOST_NEAR)
    }
}

/// Another train in a section or at a node, in the clock of the train that is being timed.
struct Other {
    start: Seconds,
    end: Seconds,
    opposing: bool,
}

pub struct Fitter<'a> {
    sections: &'a [Section],
    stations: &'a [Station],
    may_lower_headways: bool,
    /// With their times at an even speed.
    even: &'a [Train],
    trains: Vec<Train>,
    in_section: Vec<Visits>,
    at_node: Vec<Visits>,
    fastest_published: Vec<Option<Seconds>>,
}

/// The imported day's trains with their invented times chosen.
pub fn fit(railway: &Railway, even: &[Train]) -> Vec<Train> {
    let mut fitter = Fitter::new(railway, even);
    let mut open = Vec::new();
    for (id, train) in even.iter().enumerate() {
        let last = train.calls.len() - 1;
        let fixed: Vec<usize> =
            (0..=last).filter(|&at| at == 0 || at == last || train.calls[at].is_published()).collect();
        open.extend(fixed.windows(2).filter(|pair| pair[1] > pair[0] + 1).map(|pair| (id, pair[0]..=pair[1])));
    }
    // What each hop cost after its last turn. While that stays the same, nothing near it has moved.
    let mut settled_at = vec![0; open.len()];
    for _ in 0..ROUNDS {
        let mut moved = false;
        for ((train, hop), settled_at) in open.iter().zip(&mut settled_at) {
            let clashes = fitter.clashes(*train, hop.clone());
            if clashes > 0 && clashes != *settled_at {
                fitter.retime(*train, hop.clone());
                *settled_at = fitter.clashes(*train, hop.clone());
                moved = true;
            }
        }
        if !moved {
            break;
        }
    }
    fitter.trains
}

/// What a section asks of trains of one direction.
#[derive(Clone, Copy)]
struct Spacing {
    tracks: u32,
    headway: Seconds,
    /// How far the headway could be lowered, if nothing else helps.
    give: Seconds,
}

impl Spacing {
    /// The cost of following closer than the headway, by so much.
    fn cost(self, by: Seconds) -> Cost {
        let tight = if by > Seconds::ZERO { TIGHT + TIGHT_PER_SECOND * by.min(self.give).0 } else { 0 };
        tight + clash(by - self.give)
    }
}

/// What a train's entry into a section allows of its exit.
struct Exits {
    spacing: Spacing,
    cost: Cost,
    /// It clashes if it leaves before the first or after the last.
    earliest: Seconds,
    latest: Seconds,
    /// On single track, the same for trains of its own direction.
    clear: RangeInclusive<Seconds>,
}

fn clash(by: Seconds) -> Cost {
    if by > Seconds::ZERO { CLASH + CLASH_PER_SECOND * by.0.min(1800) } else { 0 }
}

impl Exits {
    fn new(spacing: Spacing, others: &[Other], entry: Seconds) -> Self {
        let never = -Seconds::LONGEST;
        let always = Seconds::LONGEST * 2;
        let mut exits = Self { spacing, cost: 0, earliest: never, latest: always, clear: never..=always };
        let headway = spacing.headway;
        let mut behind = never;
        let mut ahead = always;
        let mut too_close = Seconds::ZERO;
        for other in others.iter().filter(|other| !other.opposing) {
            too_close = too_close.max(headway - (entry - other.start).max(other.start - entry));
            if other.start <= entry {
                behind = behind.max(other.end + headway);
            } else {
                ahead = ahead.min(other.end - headway);
            }
        }
        match spacing.tracks {
            1 => {
                exits.clear = behind..=ahead;
                for other in others.iter().filter(|other| other.opposing && other.end > entry) {
                    if other.start <= entry {
                        exits.cost += clash(other.end - entry);
                    } else {
                        exits.latest = exits.latest.min(other.start);
                    }
                }
            }
            2 | 3 => (exits.cost, exits.earliest, exits.latest) = (spacing.cost(too_close), behind, ahead),
            _ => {
                exits.cost =
                    crowd(spacing, others.iter().filter(|other| !other.opposing).map(|other| other.start), entry)
            }
        }
        exits
    }

    fn cost(&self, exit: Seconds) -> Cost {
        let crowding = if self.clear.contains(&exit) { 0 } else { CROWDING };
        self.cost + self.spacing.cost(self.earliest - exit) + self.spacing.cost(exit - self.latest) + crowding
    }
}

/// With several tracks each way, only so many trains may pass one end in any headway.
fn crowd(spacing: Spacing, others: impl Iterator<Item = Seconds>, time: Seconds) -> Cost {
    let headway = spacing.headway;
    let tracks = spacing.tracks as usize / 2;
    if tracks < 2 {
        return 0;
    }
    let mut times: Vec<Seconds> = others.filter(|&other| other > time - headway && other < time + headway).collect();
    times.sort_unstable();
    let tightest = times.windows(tracks).map(|own| own[tracks - 1].max(time) - own[0].min(time)).min();
    tightest.map_or(0, |spread| spacing.cost(headway - spread))
}

impl<'a> Fitter<'a> {
    fn new(railway: &'a Railway, even: &'a [Train]) -> Self {
        let Railway { sections, stations, infers_headways, .. } = railway;
        let mut in_section = vec![Visits::default(); sections.len()];
        let mut at_node = vec![Visits::default(); stations.len()];
        let mut fastest_published = vec![None::<Seconds>; sections.len()];
        for (train, own) in even.iter().enumerate() {
            let note = |visits: &mut Visits, call: usize, start: Seconds, end: Seconds| {
                visits.list.push(Visit { time: start.modulo(Seconds::DAY), train, call });
                visits.longest = visits.longest.max(end - start);
            };
            for (at, call) in own.calls.iter().enumerate() {
                note(&mut at_node[call.station], at, call.arrival, call.departure);
            }
            for (at, (leg, pair)) in own.legs.iter().zip(own.calls.windows(2)).enumerate() {
                note(&mut in_section[leg.section], at, pair[0].departure, pair[1].arrival);
                let run = Some(pair[1].arrival - pair[0].departure).filter(|&run| run > Seconds::ZERO);
                if pair[0].is_published() && pair[1].is_published() {
                    let fastest = &mut fastest_published[leg.section];
                    *fastest = fastest.iter().copied().chain(run).min();
                }
            }
        }
        for visits in in_section.iter_mut().chain(&mut at_node) {
            visits.list.sort_by_key(|visit| visit.time);
        }
        Self {
            sections,
            stations,
            may_lower_headways: *infers_headways,
            even,
            trains: even.to_vec(),
            in_section,
            at_node,
            fastest_published,
        }
    }

    fn spacing(&self, section: SectionId) -> Spacing {
        let Section { tracks, headway, .. } = self.sections[section];
        let may_lower = self.may_lower_headways && tracks.value > 1 && headway.source != Source::Given;
        let give = if may_lower { (headway.value - LEAST_HEADWAY).max(Seconds::ZERO) } else { Seconds::ZERO };
        Spacing { tracks: tracks.value, headway: headway.value, give }
    }

    /// The whole days that bring another train's time nearest to this one's.
    fn same_day(other: Seconds, own: Seconds) -> Seconds {
        Seconds::DAY * crate::formats::track::trains::midnights(own - other + Seconds::HOUR * 12)
    }

    fn others_in_section(&self, train: usize, leg: usize, during: RangeInclusive<Seconds>) -> Vec<Other> {
        let section: SectionId = self.trains[train].legs[leg].section;
        let near = self.in_section[section].near(*during.start(), *during.end()).filter(|visit| visit.train != train);
        let other = |visit: &Visit| {
            let calls = &self.trains[visit.train].calls[visit.call..];
            let shift = Self::same_day(calls[0].departure, *during.start());
            let opposing = calls[0].station != self.trains[train].node(leg);
            Other { start: calls[0].departure + shift, end: calls[1].arrival + shift, opposing }
        };
        let headway = self.sections[section].headway.value;
        let matters = |other: &Other| other.end + headway > *during.start() && other.start - headway < *during.end();
        near.map(other).filter(matters).collect()
    }

    /// The trains that this one could cross or overtake at a node. None where that needs nothing new.
    fn others_at_halt(&self, train: usize, call: usize, during: RangeInclusive<Seconds>) -> Option<Vec<Other>> {
        let node: NodeId = self.trains[train].node(call);
        if self.stations[node].kind.value == NodeKind::Station {
            return None;
        }
        let own = self.trains[train].movement(call);
        let tracks = [own.from, own.to].map(|section| section.map_or(0, |id| self.sections[id].tracks.value));
        let other = |visit: &Visit| {
            let movement = self.trains[visit.train].movement(visit.call);
            let stay = self.trains[visit.train].calls[visit.call];
            let shift = Self::same_day(stay.arrival, *during.start());
            let opposing = tracks == [1, 1] && own.opposes(movement);
            let matters = opposing || (own == movement && tracks[0].min(tracks[1]) < 4);
            matters.then_some(Other { start: stay.arrival + shift, end: stay.departure + shift, opposing })
        };
        let near = self.at_node[node].near(*during.start(), *during.end());
        Some(near.filter(|visit| visit.train != train).filter_map(other).collect())
    }

    /// What it costs to make a node a station.
    fn new_station(&self, node: NodeId) -> Cost {
        if self.stations[node].kind.source == Source::Given { CLASH * 2 } else { NEW_STATION }
    }

    fn exit_crowd(&self, section: SectionId, others: &[Other], exit: Seconds) -> Cost {
        crowd(self.spacing(section), others.iter().filter(|other| !other.opposing).map(|other| other.end), exit)
    }

    /// The cost of what a hop's present times break.
    fn clashes(&self, train: usize, hop: RangeInclusive<usize>) -> Cost {
        let calls = &self.trains[train].calls;
        let mut cost = 0;
        for at in *hop.start()..*hop.end() {
            let (entry, exit) = (calls[at].departure, calls[at + 1].arrival);
            let section = self.trains[train].legs[at].section;
            let others = self.others_in_section(train, at, entry..=exit);
            cost +=
                Exits::new(self.spacing(section), &others, entry).cost(exit) + self.exit_crowd(section, &others, exit);
            let at_halt = (at > *hop.start()).then(|| self.others_at_halt(train, at, entry..=entry)).flatten();
            if at_halt.is_some_and(|others| calls[at].arrival < entry || passes_any(&others, entry)) {
                cost += self.new_station(calls[at].station);
            }
        }
        cost
    }

    /// The times that each call of a hop may take, in order, and the least time of each run.
    fn choices(&self, train: usize, hop: RangeInclusive<usize>) -> (Vec<Vec<Seconds>>, Vec<Seconds>) {
        let even = &self.even[train];
        let calls = &even.calls[hop.clone()];
        let least_run = |(at, pair): (usize, &[Call])| {
            let own = Seconds(((pair[1].arrival - pair[0].departure).as_f64() * LEAST_SHARE) as i64);
            self.fastest_published[even.legs[hop.start() + at].section].map_or(own, |fastest| fastest.min(own))
        };
        let least_runs: Vec<Seconds> = calls.windows(2).enumerate().map(least_run).collect();
        let (start, end) = (calls[0].departure, calls[calls.len() - 1].arrival);
        let slack = end - start - least_runs.iter().copied().sum();
        let step = if slack <= Seconds::minutes(10) { 15 } else { 30 };
        let mut choices = vec![vec![start]];
        let mut earliest = start;
        for (call, &run) in calls[1..calls.len() - 1].iter().zip(&least_runs) {
            earliest += run;
            let first = earliest.max(call.arrival - FURTHEST);
            let last = (earliest + slack).min(call.arrival + FURTHEST);
            let mut times: Vec<Seconds> =
                ((first.0 + step - 1) / step..=last.0 / step).map(|at| Seconds(at * step)).collect();
            let now = self.trains[train].calls[hop.start() + choices.len()];
            times.extend([call.arrival, now.arrival, now.departure]);
            times.sort_unstable();
            times.dedup();
            choices.push(times);
        }
        choices.push(vec![end]);
        (choices, least_runs)
    }

    fn retime(&mut self, train: usize, hop: RangeInclusive<usize>) {
        let (choices, least_runs) = self.choices(train, hop.clone());
        // By the choice of time at a call: the least cost of departing then.
        let mut departing = vec![0];
        // For each call after the first: the departure that each arrival came from, and the arrival of each departure.
        let mut trail = Vec::new();
        for (nth, pair) in choices.windows(2).enumerate() {
            let at = hop.start() + nth;
            let (arriving, came_from) = self.run_over(train, at, [&pair[0], &pair[1]], &departing, least_runs[nth]);
            let arrived_at;
            (departing, arrived_at) = match at + 1 == *hop.end() {
                true => (arriving, vec![0]),
                false => self.stay_at(train, at + 1, &pair[1], &arriving),
            };
            trail.push((came_from, arrived_at));
        }
        let mut departure = trail[trail.len() - 1].0[0];
        for nth in (1..choices.len() - 1).rev() {
            let (came_from, arrived_at) = &trail[nth - 1];
            let arrival = arrived_at[departure];
            let call = &mut self.trains[train].calls[hop.start() + nth];
            call.arrival = choices[nth][arrival];
            call.departure = choices[nth][departure];
            departure = came_from[arrival];
        }
    }

    /// For each exit from a leg: its least cost, and the entry that gives it.
    fn run_over(
        &self,
        train: usize,
        leg: usize,
        [entries, exits]: [&[Seconds]; 2],
        departing: &[Cost],
        least_run: Seconds,
    ) -> (Vec<Cost>, Vec<usize>) {
        let section = self.trains[train].legs[leg].section;
        let others = self.others_in_section(train, leg, entries[0]..=exits[exits.len() - 1]);
        let even_run = self.even[train].calls[leg + 1].arrival - self.even[train].calls[leg].departure;
        let mut best = vec![(IMPOSSIBLE, 0); exits.len()];
        for (from, &entry) in entries.iter().enumerate().filter(|&(from, _)| departing[from] < IMPOSSIBLE) {
            let allowed = Exits::new(self.spacing(section), &others, entry);
            let first = exits.partition_point(|&exit| exit < entry + least_run);
            for (&exit, best) in exits.iter().zip(&mut best).skip(first) {
                let uneven = (exit - entry - even_run).0.pow(2) as f64 / (even_run.0 + 30) as f64;
                *best = (*best).min((departing[from] + allowed.cost(exit) + uneven.ceil() as Cost, from));
            }
        }
        let with_crowd = |(&exit, (cost, from))| (cost + self.exit_crowd(section, &others, exit), from);
        exits.iter().zip(best).map(with_crowd).unzip()
    }

    /// For each departure from a node: its least cost, and the arrival that gives it.
    fn stay_at(&self, train: usize, call: usize, times: &[Seconds], arriving: &[Cost]) -> (Vec<Cost>, Vec<usize>) {
        let at_halt = self.others_at_halt(train, call, times[0]..=times[times.len() - 1]);
        let new_station = self.new_station(self.trains[train].node(call));
        let stop = STOP + if at_halt.is_some() { new_station } else { 0 };
        // The cheapest earlier arrival, less the cost of the waiting that it spares.
        let mut earlier = (IMPOSSIBLE, 0);
        let mut best = Vec::new();
        for (at, &time) in times.iter().enumerate() {
            let waited = (time - times[0]).0 / 5;
            let meets = at_halt.as_ref().is_some_and(|others| passes_any(others, time));
            let passing = (arriving[at] + if meets { new_station } else { 0 }, at);
            best.push(passing.min((earlier.0 + waited + stop, earlier.1)));
            if arriving[at] < IMPOSSIBLE {
                earlier = earlier.min((arriving[at] - waited, at));
            }
        }
        best.into_iter().unzip()
    }
}

/// Whether a train that passes a node at this time crosses or overtakes one of the others there.
fn passes_any(others: &[Other], time: Seconds) -> bool {
    others.iter().any(|other| match other.opposing {
        true => other.start <= time && time <= other.end,
        false => other.start < time && time < other.end,
    })
}
