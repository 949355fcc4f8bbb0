//! Turns a counting limit into a cut: cells of which every train must take one, with no more room in all than the limit.
//!
//! Call the trains that have left a stage by some time a count. Each rule says that one count is at most another plus
//! the room of one cell. The shortest chain of such rules, from the start of time to the last count, is the cut.

use super::counting::{Limit, Unit};
use super::line_bound::Convoy;
use super::problem::{Problem, RowId, Steps};
use fixedbitset::FixedBitSet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub type Cell = (RowId, Steps);

/// A cell may come more than once.
pub fn cut(problem: &Problem, limit: &Limit) -> Vec<Cell> {
    match &limit.unit {
        Unit::Cells(times) => times.clone().map(|time| (limit.row, time)).collect(),
        Unit::Trains(len, starts) => across_a_row(problem, limit.row, *len, starts),
        Unit::Paths(line) => across_a_line(problem, &line.convoy(problem)),
    }
}

/// A stage, and the lateness before which the counted trains have left it.
type Count = (usize, Steps);

/// Counts that are at most some other, each with the cell whose room comes on top.
type Rules = Vec<(Count, Option<Cell>)>;

fn across_a_row(problem: &Problem, row: RowId, len: Steps, starts: &FixedBitSet) -> Vec<Cell> {
    let end = starts.maximum().map_or(0, |last| last as Steps + 1);
    shortest_chain(problem, 1, end, |(_, time), rules| {
        rules.push(((0, time + len), Some((row, time + len - 1))));
        rules.extend((!starts.contains(time as usize)).then_some(((0, time + 1), None)));
    })
}

fn across_a_line(problem: &Problem, convoy: &Convoy) -> Vec<Cell> {
    let points = &convoy.points;
    shortest_chain(problem, points.len(), convoy.last_exit + 1, |(at, late), rules| {
        let point = &points[at];
        let departure = point.on_time + late;
        if (at == 0 && late > convoy.last_entry) || point.obstacle(problem, departure).is_some() {
            rules.push(((at, late + 1), None));
        }
        for span in &point.spans {
            rules.push(((at, late + span.len), Some((span.row, departure + span.start + span.len - 1))));
        }
        match points.get(at + 1) {
            Some(next) => {
                rules.push(((at + 1, late), None));
                let passes = next.stage.passes.filter(|_| point.stage.has_one_leg());
                let arrival = next.on_time - next.stage.min_dwell + late;
                rules.extend(passes.map(|row| ((at, late + 1), Some((row, arrival)))));
            }
            None => rules.push(((0, late - convoy.patience), None)),
        }
        if at > 0 && points[at - 1].stage.has_one_leg() {
            let stage = point.stage;
            rules.push(((at - 1, late - (stage.max_dwell - stage.min_dwell)), None));
            rules
                .extend(stage.stands.iter().map(|&row| ((at - 1, late + stage.min_dwell), Some((row, departure - 1)))));
        }
    })
}

/// By Dijkstra's method, from the counts at 0 to the last stage's at `end`.
fn shortest_chain(problem: &Problem, stages: usize, end: Steps, rules_of: impl Fn(Count, &mut Rules)) -> Vec<Cell> {
    let place = |(at, late): Count| at * (end.max(0) as usize + 1) + late as usize;
    let last = (stages - 1, end.max(0));
    let mut least = vec![u32::MAX; place(last) + 1];
    let mut reached_by = vec![None::<(Count, Option<Cell>)>; least.len()];
    let mut queue: BinaryHeap<_> = (0..stages).map(|at| (Reverse(0), 0, at)).collect();
    (0..stages).for_each(|at| least[place((at, 0))] = 0);
    let mut rules = Rules::new();
    while let Some((Reverse(so_far), late, at)) = queue.pop().filter(|&(_, late, at)| (at, late) != last) {
        if so_far > least[place((at, late))] {
            continue;
        }
        rules.push(((at, late - 1), None));
        rules_of((at, late), &mut rules);
        for ((next_at, next_late), cell) in rules.drain(..) {
            let next = (next_at, next_late.clamp(0, last.1));
            let room = so_far + cell.map_or(0, |(row, time)| problem.room(row, time) as u32);
            if room < least[place(next)] {
                (least[place(next)], reached_by[place(next)]) = (room, Some(((at, late), cell)));
                queue.push((Reverse(room), next.1, next.0));
            }
        }
    }
    let chain = std::iter::successors(reached_by[place(last)], |&(count, _)| reached_by[place(count)]);
    chain.filter_map(|(_, cell)| cell).collect()
}
