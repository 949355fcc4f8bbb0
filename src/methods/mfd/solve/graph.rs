//! The event graph of lines that share blocks, for given trains and offsets.

use super::insertion::Lap;
use crate::railway::lines::{Line, LineBlock};
use crate::solvers::cycle_ratio::{Arc, Period, Ratio, Solver};

/// Phases are rounded to this many parts of a period, so that equal ones tie exactly.
const PARTS: i64 = 720_720_000_000;

const EVENT_BITS: u32 = 22;
/// In events. Below this, sweeps are slower.
const LARGE: usize = 300;

fn parts(phase: f64) -> i64 {
    (phase * PARTS as f64).round() as i64
}

/// One line with its trains. `passages` of them pass any place in a period: as many as it has, unless the mix is kept.
#[derive(Clone, Copy)]
pub struct Loaded<'a> {
    pub line: &'a Line,
    pub trains: u32,
    pub passages: u32,
}

impl Loaded<'_> {
    /// The phase of a passage into a block, before the line's offset. Block n is block 0 of the next lap.
    pub fn phase(&self, passage: u32, block: usize) -> f64 {
        (f64::from(passage) + block as f64 * f64::from(self.trains) / self.line.blocks.len() as f64)
            / f64::from(self.passages)
    }
}

/// A passage entering a block.
#[derive(Clone, Copy)]
pub struct Event {
    pub line: usize,
    pub passage: u32,
    pub seq: usize,
    pub block: LineBlock,
    /// The same train's next event.
    next: usize,
    /// Its phase and that of the next, before the line's offset.
    phases: (i64, i64),
}

pub struct Graph<'a> {
    pub lines: Vec<Loaded<'a>>,
    pub events: Vec<Event>,
    /// Each event's phase in parts, and that of its train's next one.
    phases: Vec<(i64, i64)>,
    /// The events by phase. The arcs number them by their place here.
    pub order: Vec<usize>,
    place: Vec<u32>,
    /// First each event's running arc, by place, then the separations.
    pub arcs: Vec<Arc>,
    /// By arc: the event whose block it is about.
    pub about: Vec<usize>,
    last_on: Vec<Option<(usize, usize)>>,
    pub solver: Solver,
}

impl<'a> Graph<'a> {
    pub fn new(lines: Vec<Loaded<'a>>, blocks: usize) -> Self {
        let mut events = Vec::new();
        for (line, own) in lines.iter().enumerate() {
            let first = events.len();
            let count = own.passages as usize;
            for (seq, &block) in own.line.blocks.iter().enumerate() {
                let next = |passage: usize| {
                    first
                        + if seq + 1 < own.line.blocks.len() {
                            (seq + 1) * count + passage
                        } else {
                            (passage + own.trains as usize) % count
                        }
                };
                events.extend((0..count).map(|passage| Event {
                    line,
                    passage: passage as u32,
                    seq,
                    block,
                    next: next(passage),
                    phases: (parts(own.phase(passage as u32, seq)), parts(own.phase(passage as u32, seq + 1))),
                }));
            }
        }
        let order = (0..events.len()).collect();
        let place = vec![0; events.len()];
        Self {
            lines,
            events,
            phases: Vec::new(),
            order,
            place,
            arcs: Vec::new(),
            about: Vec::new(),
            last_on: vec![None; blocks],
            solver: Solver::default(),
        }
    }

    /// For a search, which needs periods and not the earliest times.
    pub fn sweep_if_large(&mut self) {
        if self.events.len() >= LARGE {
            self.solver = Solver::sweeping();
        }
    }

    /// No order can run faster: by each line's lap and its free blocks, and by each block's time.
    pub fn floor(&self) -> Ratio {
        let mut busy = vec![0; self.last_on.len()];
        for event in &self.events {
            busy[event.block.block] += (event.block.run + event.block.separation).0;
        }
        let by_line = self.lines.iter().filter(|own| own.trains > 0).flat_map(|own| {
            let passages = i64::from(own.passages);
            let separations = own.line.blocks.iter().map(|block| block.separation.0).sum::<i64>();
            let free = own.line.blocks.len() as i64 - i64::from(own.trains);
            [
                Ratio { time: passages * own.line.lap().0, periods: own.trains.into() },
                Ratio { time: passages * separations, periods: free },
            ]
        });
        busy.into_iter()
            .map(|time| Ratio { time, periods: 1 })
            .chain(by_line)
            .max_by(|a, b| a.compare(*b))
            .unwrap_or(Ratio::ZERO)
    }

    /// Arranges the trains by laps of their own, which `lap` gives by line and train. The mix must not be kept.
    pub fn follow<'l>(&mut self, lap: impl Fn(usize, usize) -> &'l Lap) {
        for event in &mut self.events {
            let own = lap(event.line, event.passage as usize);
            let next = own.get(event.seq + 1).map_or(parts(own[0]) + PARTS, |&phase| parts(phase));
            event.phases = (parts(own[event.seq]), next);
        }
        self.arrange(&vec![0.0; self.lines.len()]);
    }

    pub fn arrange(&mut self, offsets: &[f64]) {
        let offsets: Vec<i64> = offsets.iter().map(|&offset| parts(offset)).collect();
        self.phases.clear();
        self.phases.extend(
            self.events
                .iter()
                .map(|event| (event.phases.0 + offsets[event.line], event.phases.1 + offsets[event.line])),
        );
        let phases = &self.phases;
        // Events are listed by line and then by seq, which is how ties go. Phase and event sort as one number.
        self.order.clear();
        self.order.extend(
            phases.iter().enumerate().map(|(event, phase)| (phase.0.rem_euclid(PARTS) as usize) << EVENT_BITS | event),
        );
        self.order.sort_unstable();
        for key in &mut self.order {
            *key &= (1 << EVENT_BITS) - 1;
        }
        for (&event, place) in self.order.iter().zip(0..) {
            self.place[event] = place;
        }
        let carry = |event: usize| phases[event].1.div_euclid(PARTS) - phases[event].0.div_euclid(PARTS);
        let events = &self.events;
        let place = &self.place;
        self.about.clone_from(&self.order);
        self.arcs.clear();
        self.arcs.extend(self.order.iter().map(|&at| Arc {
            from: place[at],
            to: place[events[at].next],
            time: events[at].block.run.0,
            periods: carry(at),
        }));
        let mut separate = |before: usize, after: usize, wraps: i64| {
            self.arcs.push(Arc {
                from: place[events[before].next],
                to: place[after],
                time: events[before].block.separation.0,
                periods: wraps - carry(before),
            });
            self.about.push(before);
        };
        for &event in &self.order {
            let on_block: &mut Option<(usize, usize)> = &mut self.last_on[events[event].block.block];
            for &(_, last) in on_block.iter() {
                separate(last, event, 0);
            }
            *on_block = Some((on_block.map_or(event, |(first, _)| first), event));
        }
        for (first, last) in self.last_on.iter_mut().filter_map(Option::take) {
            separate(last, first, 1);
        }
    }

    /// The period of the present arrangement.
    pub fn period(&mut self, floor: Ratio, ceiling: Option<Ratio>) -> Period {
        self.solver.solve(self.events.len(), &self.arcs, floor, ceiling)
    }

    /// Trains that would have to swap blocks in one instant. With no separation that takes no time, but it is a deadlock too.
    pub fn instant_swap(&mut self) -> Option<Vec<usize>> {
        let instant = self.arcs.iter().any(|arc| arc.time == 0);
        let arcs: Vec<Arc> = self.arcs.iter().filter(|_| instant).map(|&arc| Arc { time: 1, ..arc }).collect();
        match self.solver.solve(self.events.len(), &arcs, Ratio { time: arcs.len() as i64, periods: 1 }, None) {
            Period::Deadlock(circuit) => Some(circuit),
            _ => None,
        }
    }

    /// After `period`: each event's time, counted on along its train's lap.
    pub fn times(&self, period: f64) -> Vec<f64> {
        let solved: Vec<f64> = self.solver.times().collect();
        (0..self.events.len())
            .map(|event| solved[self.place[event] as usize] + period * self.phases[event].0.div_euclid(PARTS) as f64)
            .collect()
    }
}
