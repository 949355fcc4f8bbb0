//! The minimum cycle time of a timetable that repeats.

use super::order::{BindingPairs, Groups, LISTED_OVERLAPS};
use crate::methods::compression::results::{CircuitStep, Overlap};
use crate::methods::compression::stairways::{Stairways, repetition_name};
use crate::railway::blocking::{Block, Side};
use crate::railway::ids::{ResourceId, TrainId};
use crate::railway::time::Seconds;
use crate::solvers::cycle_ratio::{Arc, Period, Ratio, Solver};

pub struct Cycle {
    pub time: f64,
    pub shifts: Vec<f64>,
    pub circuit: Vec<CircuitStep>,
    /// Those between blocks of different periods.
    pub overlaps: Vec<Overlap>,
}

/// The error is the resources of a circuit that no cycle time serves.
pub fn least(
    stairways: &Stairways,
    by_resource: &Groups<Block>,
    rank: &[u32],
    period: Seconds,
) -> Result<Cycle, Vec<ResourceId>> {
    let mut arcs = Vec::new();
    let mut resources = Vec::new();
    let mut pairs = BindingPairs::default();
    let mut overlaps = Vec::new();
    let name = |train: u32| stairways.blocking.trains.list[TrainId(train)].clone();
    for own in by_resource.iter() {
        // Each block folded into the first period, with the periods that this took off, and then all of them again.
        let fold = |block: &Block, laps: i64| {
            (Block { start: block.start - period * laps, end: block.end - period * laps, ..*block }, laps)
        };
        let mut folded: Vec<(Block, i64)> =
            own.iter().map(|block| fold(block, block.start.0.div_euclid(period.0))).collect();
        folded.sort_unstable_by_key(|(block, _)| (block.start, block.end, rank[block.train]));
        folded.extend(folded.clone().iter().map(|(block, laps)| (fold(block, -1).0, laps - 1)));
        let (blocks, laps): (Vec<Block>, Vec<i64>) = folded.into_iter().unzip();
        let sides: Vec<Side> =
            blocks.iter().zip(&laps).map(|(block, laps)| stairways.blocking.side(&fold(block, -laps).0)).collect();
        pairs.visit(&blocks, &sides, |first, second| {
            if first < own.len() {
                let periods = laps[first] - laps[second];
                let free = (blocks[second].start - blocks[first].end).max(Seconds::ZERO);
                arcs.push(Arc {
                    from: blocks[first].train.0,
                    to: blocks[second].train.0,
                    time: (period * periods - free).0,
                    periods,
                });
                resources.push(blocks[first].resource);
                let first = blocks[first];
                let second = blocks[second];
                if periods != 0 && first.end > second.start && overlaps.len() < LISTED_OVERLAPS {
                    overlaps.push(Overlap {
                        resource: stairways.resource_name(first.resource).clone(),
                        first_train: name(first.train.0),
                        second_train: repetition_name(&name(second.train.0), periods),
                        start_s: second.start.modulo(period),
                        length_s: first.end.min(second.end) - second.start,
                    });
                }
            }
        });
    }
    for (turn, resource) in stairways.turns.iter().zip(stairways.blocking.resources.list.len()..) {
        arcs.push(Arc { from: turn.arriving.0, to: turn.departing.0, time: turn.gap.0, periods: turn.periods });
        resources.push(resource.into());
    }
    let mut solver = Solver::default();
    match solver.solve(rank.len(), &arcs, Ratio::ZERO, None) {
        Period::Least(ratio, circuit) => {
            let step = |at: usize| CircuitStep {
                train: name(arcs[at].from),
                next_train: name(arcs[at].to),
                resource: stairways.resource_name(resources[at]).clone(),
                time_s: Seconds(arcs[at].time),
                periods: arcs[at].periods,
            };
            Ok(Cycle {
                time: ratio.value(),
                shifts: solver.times().collect(),
                circuit: circuit.into_iter().map(step).collect(),
                overlaps,
            })
        }
        Period::Deadlock(circuit) => Err(circuit.into_iter().map(|at| resources[at]).collect()),
        Period::TooLong => Err(Vec::new()),
    }
}
