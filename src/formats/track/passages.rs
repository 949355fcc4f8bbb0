//! Who is on each section and at each node, by the time of day and over all days.

use super::days::Days;
use super::layout::{Layout, SectionId};
use super::trains::{Train, midnights};
use crate::railway::ids::NodeId;
use crate::railway::time::Seconds;
use std::ops::RangeInclusive;

/// A pile of trains in one place has endless pairs, and a few of them show all that there is to see.
const MOST_PARTNERS: usize = 400;

/// A train in a section, or at a node.
#[derive(Clone)]
pub struct Passage {
    /// Within the day.
    pub start: Seconds,
    pub end: Seconds,
    /// The dates of its start.
    pub days: Days,
    pub train: usize,
    /// The call that it starts at.
    pub call: usize,
}

/// The passages of one place, in order of time.
#[derive(Clone, Default)]
pub struct Passages(pub Vec<Passage>);

impl Passages {
    /// Trains of different days with the same times and the same `kind` become one passage.
    fn new<K: Ord>(mut all: Vec<Passage>, kind: impl Fn(&Passage) -> K) -> Self {
        all.sort_by_cached_key(|own| (own.start, own.end, kind(own)));
        all.dedup_by(|later, kept| {
            let alike = (later.start, later.end, kind(later)) == (kept.start, kept.end, kind(kept));
            let merges = alike && !later.days.meets(&kept.days);
            if merges {
                kept.days.add(&later.days);
            }
            merges
        });
        Self(all)
    }

    /// Visits each two of one day, the earlier first, if the later starts at most `reach` after the earlier has ended.
    pub fn pairs(&self, reach: Seconds, mut visit: impl FnMut(&Passage, &Passage)) {
        let latest = self.0.iter().map(|own| own.end + reach).max().unwrap_or_default();
        let next_morning: Vec<Passage> = (self.0.iter().take_while(|own| own.start + Seconds::DAY <= latest))
            .map(|own| Passage {
                start: own.start + Seconds::DAY,
                end: own.end + Seconds::DAY,
                days: own.days.later(-1),
                ..*own
            })
            .collect();
        for (at, first) in self.0.iter().enumerate() {
            let later = self.0[at + 1..].iter().chain(&next_morning).take(MOST_PARTNERS);
            for second in later.take_while(|second| second.start <= first.end + reach) {
                if first.train != second.train && first.days.meets(&second.days) {
                    visit(first, second);
                }
            }
        }
    }

    pub fn days_in_use(&self) -> usize {
        let mut days = Days::default();
        for own in &self.0 {
            days.add(&own.days);
        }
        days.count()
    }
}

fn passage(start: Seconds, end: Seconds, days: Days, (train, call): (usize, usize)) -> Passage {
    let time_of_day = start.modulo(Seconds::DAY);
    Passage { start: time_of_day, end: time_of_day + (end - start), days, train, call }
}

fn on_rails(trains: &[Train]) -> impl Iterator<Item = (usize, &Train)> {
    trains.iter().enumerate().filter(|(_, train)| !train.by_road)
}

/// By section.
pub fn in_sections(layout: &Layout, trains: &[Train]) -> Vec<Passages> {
    let mut all = vec![Vec::new(); layout.sections.len()];
    for (id, train) in on_rails(trains) {
        for (at, leg) in train.legs.iter().enumerate().filter(|(_, leg)| !leg.days.is_empty()) {
            let (entry, exit) = (train.calls[at].departure, train.calls[at + 1].arrival);
            all[leg.section].push(passage(entry, exit, leg.days.clone(), (id, at)));
        }
    }
    let kind = |own: &Passage| {
        let calls = &trains[own.train].calls[own.call..];
        (calls[0].station, calls[0].doubt, calls[1].doubt)
    };
    all.into_iter().map(|own| Passages::new(own, kind)).collect()
}

/// Of one stretch, from each train and the calls at which it enters and leaves.
pub fn in_stretch(trains: &[Train], runs: &[(usize, RangeInclusive<usize>)]) -> Passages {
    let whole_run = |(id, calls): &(usize, RangeInclusive<usize>)| {
        let (train, first) = (&trains[*id], *calls.start());
        passage(
            train.calls[first].departure,
            train.calls[*calls.end()].arrival,
            train.legs[first].days.clone(),
            (*id, first),
        )
    };
    let kind = |own: &Passage| {
        let call = &trains[own.train].calls[own.call];
        (call.station, call.doubt)
    };
    Passages::new(runs.iter().map(whole_run).filter(|own| !own.days.is_empty()).collect(), kind)
}

/// By node. A stay counts on the days of the leg that the train leaves by, or at its end of the leg that it came by.
pub fn at_nodes(layout: &Layout, trains: &[Train]) -> Vec<Passages> {
    let mut all = vec![Vec::new(); layout.stations.len()];
    for (id, train) in on_rails(trains) {
        for (at, call) in train.calls.iter().enumerate() {
            let leg = at.min(train.legs.len() - 1);
            let days = train.legs[leg].days.later(midnights(call.arrival) - midnights(train.calls[leg].departure));
            if !days.is_empty() {
                all[call.station].push(passage(call.arrival, call.departure, days, (id, at)));
            }
        }
    }
    let kind = |own: &Passage| (trains[own.train].movement(own.call), trains[own.train].calls[own.call].doubt);
    all.into_iter().map(|own| Passages::new(own, kind)).collect()
}

/// The sections by which a train comes to a node and leaves it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Movement {
    pub from: Option<SectionId>,
    pub to: Option<SectionId>,
}

impl Movement {
    /// Each leaves by the section that the other came by.
    pub fn opposes(self, other: Self) -> bool {
        self.from.is_some() && self.to.is_some() && self.from == other.to && self.to == other.from
    }
}

impl Train {
    pub fn movement(&self, call: usize) -> Movement {
        let section = |leg: usize| self.legs.get(leg).map(|leg| leg.section);
        Movement { from: call.checked_sub(1).and_then(section), to: section(call) }
    }

    /// Whether it runs from the lower end of the section after a call.
    pub fn runs_forward(&self, call: usize) -> bool {
        self.node(call) < self.node(call + 1)
    }

    pub fn node(&self, call: usize) -> NodeId {
        self.calls[call].station
    }
}
