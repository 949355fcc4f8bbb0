//! The least weighted waiting under a set of difference constraints, kept up to date as they are added.
//!
//! This is the dual of a minimum-cost flow. Adding a constraint raises the times that it pushes, and
//! where that would push back round to its own start, flow moves along the loop instead.

use super::periodic::{Before, Periodic};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// `to` is at least `from` plus `gap`. While it carries flow, it holds exactly.
#[derive(Clone, Copy)]
struct Arc {
    from: usize,
    to: usize,
    gap: i64,
}

#[derive(Clone, Default)]
pub struct State {
    pub times: Vec<i64>,
    flows: Vec<i64>,
}

#[derive(Default)]
pub struct Relaxation {
    pub state: State,
    arcs: Vec<Arc>,
    /// The arcs at each variable.
    touching: Vec<Vec<usize>>,
    reached: Vec<(i64, usize)>,
    frontier: BinaryHeap<Reverse<(i64, usize)>>,
    /// They save a third of the time, but may lead to another of several equal timetables.
    takes_shortcuts: bool,
    pub work: u64,
}

const FAR: i64 = i64::MAX / 2;

impl Relaxation {
    /// With no waits at all, each wait's weight flows over the arc that keeps it from going below zero.
    pub fn new(problem: &Periodic, takes_shortcuts: bool) -> Self {
        let state = State { times: vec![0; problem.variables], flows: Vec::new() };
        let mut relaxation =
            Self { state, touching: vec![Vec::new(); problem.variables], takes_shortcuts, ..Self::default() };
        for &(from, to, weight) in &problem.waits {
            relaxation.push(Arc { from, to, gap: 0 }, weight);
        }
        relaxation
    }

    fn push(&mut self, arc: Arc, flow: i64) {
        for variable in [arc.from, arc.to] {
            self.touching[variable].push(self.arcs.len());
        }
        self.arcs.push(arc);
        self.state.flows.push(flow);
    }

    /// Takes back every constraint added since a state was saved.
    pub fn restore(&mut self, saved: &State) {
        for arc in self.arcs.drain(saved.flows.len()..) {
            self.touching[arc.from].pop();
            self.touching[arc.to].pop();
        }
        self.state.times.clone_from(&saved.times);
        self.state.flows.clone_from(&saved.flows);
    }

    /// Returns whether the constraints can still all hold.
    pub fn add(&mut self, before: Before) -> bool {
        let new = Arc { from: before.0.0, to: before.1.0, gap: before.0.1 - before.1.1 };
        if new.from == new.to {
            return new.gap <= 0;
        }
        let implies_it = |&known: &usize| self.arcs[known].from == new.from && self.arcs[known].gap >= new.gap;
        if self.takes_shortcuts && self.touching[new.to].iter().any(implies_it) {
            return true;
        }
        let mut broken_by = before.broken_by(&self.state.times);
        let mut flow = 0;
        while broken_by > 0 {
            let raise = self.spread(new, broken_by);
            for (time, &(distance, _)) in self.state.times.iter_mut().zip(&self.reached) {
                *time += (raise - distance).max(0);
            }
            broken_by -= raise;
            if broken_by > 0 {
                let step_back = |&(at, _): &(usize, usize)| {
                    let arc = self.reached[at].1;
                    (at != new.to).then(|| (self.arcs[arc].from + self.arcs[arc].to - at, arc))
                };
                let path: Vec<(usize, usize)> = std::iter::successors(Some((new.from, 0)), step_back).skip(1).collect();
                let against = |&(from, arc): &(usize, usize)| self.arcs[arc].from != from;
                let Some(moved) = path.iter().filter(|step| against(step)).map(|&(_, arc)| self.state.flows[arc]).min()
                else {
                    return false;
                };
                for step in &path {
                    self.state.flows[step.1] += if against(step) { -moved } else { moved }
                }
                flow += moved;
            }
        }
        self.push(new, flow);
        true
    }

    /// Dijkstra's method over the slacks, from the time that is pushed. Returns how far it can be raised
    /// before the time that pushes it is dragged along too.
    fn spread(&mut self, new: Arc, wanted: i64) -> i64 {
        self.reached.clear();
        self.reached.resize(self.touching.len(), (FAR, 0));
        self.reached[new.to].0 = 0;
        self.frontier.clear();
        self.frontier.push(Reverse((0, new.to)));
        self.work += self.touching.len() as u64;
        // Most steps have no slack, and one of those need not go through the heap.
        let mut as_near = None;
        while let Some(Reverse((distance, at))) = as_near.take().or_else(|| self.frontier.pop()) {
            if at == new.from {
                return distance;
            }
            for &index in self.touching[at].iter().take(if distance == self.reached[at].0 { usize::MAX } else { 0 }) {
                let arc = self.arcs[index];
                let times = &self.state.times;
                let (next, slack) = if arc.from == at {
                    (arc.to, times[arc.to] - times[at] - arc.gap)
                } else {
                    (arc.from, if self.state.flows[index] > 0 { 0 } else { FAR })
                };
                if distance + slack < wanted.min(self.reached[next].0) {
                    self.reached[next] = (distance + slack, index);
                    match self.takes_shortcuts && slack == 0 && as_near.is_none() {
                        true => as_near = Some(Reverse((distance, next))),
                        false => self.frontier.push(Reverse((distance + slack, next))),
                    }
                }
                self.work += 4;
            }
        }
        wanted
    }
}
