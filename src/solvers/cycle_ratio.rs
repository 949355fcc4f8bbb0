//! The least period at which a repeating system of events can run: its maximum cycle ratio.
//!
//! The period is raised to the ratio of any circuit that it cannot yet serve, until there is none.
//! All arithmetic is whole, and an arc's periods may be zero or negative.

use std::cmp::Ordering;
use std::collections::VecDeque;

/// Event `to` comes at least `time` after event `from` of so many `periods` earlier.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub from: u32,
    pub to: u32,
    pub time: i64,
    pub periods: i64,
}

#[derive(Clone, Copy, Debug)]
pub struct Ratio {
    pub time: i64,
    /// Positive.
    pub periods: i64,
}

impl Ratio {
    pub const ZERO: Self = Self { time: 0, periods: 1 };

    pub fn value(self) -> f64 {
        self.time as f64 / self.periods as f64
    }

    pub fn compare(self, other: Self) -> Ordering {
        (i128::from(self.time) * i128::from(other.periods)).cmp(&(i128::from(other.time) * i128::from(self.periods)))
    }
}

#[derive(Clone, Debug)]
pub enum Period {
    /// The period, and the arcs of a circuit that attains it, in order. There are none if the floor was enough.
    Least(Ratio, Vec<usize>),
    /// No period serves this circuit.
    Deadlock(Vec<usize>),
    /// It is no less than the ceiling.
    TooLong,
}

const NONE: u32 = u32::MAX;

/// Keeps its arrays between calls.
#[derive(Default)]
pub struct Solver {
    first_out: Vec<u32>,
    out: Vec<u32>,
    /// In units of one over the period's `periods`.
    times: Vec<i64>,
    cause: Vec<u32>,
    queued: Vec<bool>,
    queue: VecDeque<u32>,
    visited: Vec<u32>,
    unit: i64,
}

impl Solver {
    /// Events are best numbered in their order in time. `floor` must not be above the answer.
    pub fn solve(&mut self, events: usize, arcs: &[Arc], floor: Ratio, ceiling: Option<Ratio>) -> Period {
        self.first_out.clear();
        self.first_out.resize(events + 2, 0);
        for arc in arcs {
            self.first_out[arc.from as usize + 2] += 1;
        }
        for at in 2..events + 2 {
            self.first_out[at] += self.first_out[at - 1];
        }
        self.out.resize(arcs.len(), 0);
        for (at, arc) in arcs.iter().enumerate() {
            let next = &mut self.first_out[arc.from as usize + 1];
            self.out[*next as usize] = at as u32;
            *next += 1;
        }
        let mut period = floor;
        let mut critical = Vec::new();
        while ceiling.is_none_or(|ceiling| period.compare(ceiling).is_lt()) {
            let Some((ratio, circuit)) = self.unserved_circuit(events, arcs, period) else {
                return Period::Least(period, critical);
            };
            if ratio.periods <= 0 {
                return Period::Deadlock(circuit);
            }
            period = ratio;
            critical = circuit;
        }
        Period::TooLong
    }

    /// After `Period::Least`, a time for each event that keeps every arc.
    pub fn times(&self) -> impl Iterator<Item = f64> {
        self.times.iter().map(|&time| time as f64 / self.unit as f64)
    }

    /// Bellman and Ford's longest paths. A loop among the causes is a circuit that gains time at this period.
    fn unserved_circuit(&mut self, events: usize, arcs: &[Arc], period: Ratio) -> Option<(Ratio, Vec<usize>)> {
        self.unit = period.periods;
        self.times.clear();
        self.times.resize(events, 0);
        self.cause.clear();
        self.cause.resize(events, NONE);
        self.queued.clear();
        self.queued.resize(events, true);
        self.queue.clear();
        self.queue.extend(0..events as u32);
        let mut until_check = events + events / 2;
        while let Some(event) = self.queue.pop_front() {
            let event = event as usize;
            self.queued[event] = false;
            for &at in &self.out[self.first_out[event] as usize..self.first_out[event + 1] as usize] {
                let arc = &arcs[at as usize];
                let to = arcs[at as usize].to as usize;
                let time = self.times[event] + arc.time * period.periods - arc.periods * period.time;
                if time > self.times[to] {
                    self.times[to] = time;
                    self.cause[to] = at;
                    if !std::mem::replace(&mut self.queued[to], true) {
                        self.queue.push_back(arc.to);
                    }
                }
            }
            until_check -= 1;
            if until_check == 0 {
                until_check = events;
                if let Some(circuit) = self.worst_loop(arcs) {
                    return Some(circuit);
                }
            }
        }
        None
    }

    fn worst_loop(&mut self, arcs: &[Arc]) -> Option<(Ratio, Vec<usize>)> {
        let mut worst: Option<(Ratio, Vec<usize>)> = None;
        self.visited.clear();
        self.visited.resize(self.cause.len(), NONE);
        for start in 0..self.cause.len() as u32 {
            let mut event = start as usize;
            while self.visited[event] == NONE && self.cause[event] != NONE {
                self.visited[event] = start;
                event = arcs[self.cause[event] as usize].from as usize;
            }
            if self.visited[event] != start {
                continue;
            }
            let before = |&arc: &usize| {
                Some(arcs[arc].from as usize).filter(|&from| from != event).map(|from| self.cause[from] as usize)
            };
            let mut circuit: Vec<usize> = std::iter::successors(Some(self.cause[event] as usize), before).collect();
            circuit.reverse();
            let ratio = Ratio {
                time: circuit.iter().map(|&arc| arcs[arc].time).sum(),
                periods: circuit.iter().map(|&arc| arcs[arc].periods).sum(),
            };
            if worst
                .as_ref()
                .is_none_or(|(known, _)| known.periods > 0 && (ratio.periods <= 0 || ratio.compare(*known).is_gt()))
            {
                worst = Some((ratio, circuit));
            }
        }
        worst
    }
}
