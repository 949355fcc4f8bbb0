//! The least period at which a repeating system of events can run: its maximum cycle ratio.
//!
//! The period is raised to the ratio of any circuit that it cannot yet serve, until there is none.
//! All arithmetic is whole, and an arc's periods may be zero or negative.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::hint::select_unpredictable;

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
    /// Where it sweeps: the arcs in the order of their starts.
    links: Option<Vec<Link>>,
}

/// An arc at one period.
#[derive(Clone, Copy)]
struct Link {
    from: u32,
    to: u32,
    arc: u32,
    gain: i64,
}

/// Sweeps between two looks for a circuit.
const LOOK_EVERY: u32 = 3;

impl Solver {
    /// It finds the same periods several times as fast in a large system, but its times need not be the earliest.
    pub fn sweeping() -> Self {
        Self { links: Some(Vec::new()), ..Self::default() }
    }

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
        if let Some(links) = &mut self.links {
            links.clear();
            links.extend(self.out.iter().map(|&arc| Link {
                from: arcs[arc as usize].from,
                to: arcs[arc as usize].to,
                arc,
                gain: 0,
            }));
            self.times.clear();
            self.times.resize(events, 0);
            self.unit = 1;
        }
        let mut period = floor;
        let mut critical = Vec::new();
        while ceiling.is_none_or(|ceiling| period.compare(ceiling).is_lt()) {
            let unserved = match self.links {
                Some(_) => self.unserved_by_sweeps(events, arcs, period),
                None => self.unserved_circuit(events, arcs, period),
            };
            let Some((ratio, circuit)) = unserved else {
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

    /// The same in sweeps over all arcs, from the times of the period before. Most arcs lead forwards, so few sweeps do.
    fn unserved_by_sweeps(&mut self, events: usize, arcs: &[Arc], period: Ratio) -> Option<(Ratio, Vec<usize>)> {
        let scale = period.periods as f64 / std::mem::replace(&mut self.unit, period.periods) as f64;
        self.times.iter_mut().for_each(|time| *time = (*time as f64 * scale) as i64);
        self.cause.clear();
        self.cause.resize(events, NONE);
        for link in self.links.iter_mut().flatten() {
            let arc = &arcs[link.arc as usize];
            link.gain = arc.time * period.periods - arc.periods * period.time;
        }
        loop {
            for _ in 0..LOOK_EVERY {
                if self.sweep_settles() {
                    return None;
                }
            }
            if let Some(circuit) = self.worst_loop(arcs) {
                return Some(circuit);
            }
        }
    }

    fn sweep_settles(&mut self) -> bool {
        let mut goes_on = false;
        for &Link { from, to, arc, gain } in self.links.as_deref().unwrap_or_default() {
            let time = self.times[from as usize] + gain;
            let (known, cause) = (&mut self.times[to as usize], &mut self.cause[to as usize]);
            let is_later = time > *known;
            *cause = select_unpredictable(is_later, arc, *cause);
            *known = time.max(*known);
            goes_on |= is_later & (to <= from);
        }
        !goes_on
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

#[test]
fn sweeps_find_the_same_periods_and_deadlocks() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut running = 0;
    for _ in 0..500 {
        let events = rng.u32(2..12);
        let arc =
            |_| Arc { from: rng.u32(..events), to: rng.u32(..events), time: rng.i64(1..50), periods: rng.i64(-1..9) };
        let arcs: Vec<Arc> = (0..2 * events).map(arc).collect();
        let [plain, swept] = [Solver::default(), Solver::sweeping()].map(|mut solver| {
            let Period::Least(period, _) = solver.solve(events as usize, &arcs, Ratio::ZERO, None) else { return None };
            let times: Vec<f64> = solver.times().collect();
            let slack = |arc: &Arc| {
                times[arc.to as usize] - times[arc.from as usize] + arc.periods as f64 * period.value()
                    - arc.time as f64
            };
            assert!(arcs.iter().all(|arc| slack(arc) > -1e-6));
            Some(period.value())
        });
        assert_eq!(plain, swept);
        running += u32::from(plain.is_some());
    }
    assert!((100..450).contains(&running), "{running}");
}
