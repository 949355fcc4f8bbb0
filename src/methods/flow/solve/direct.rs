//! The estimate's model, solved directly: each step replaces the nodes' loads by their slopes, and trusts those only nearby.

use super::node_delays::{self, Line, NodeLoad};
use super::rows::{Found, Model, Resource};
use crate::control::Control;
use crate::error::Result;
use crate::methods::flow::options::FlowOptions;
use crate::railway::ids::{LinkId, NodeId};
use crate::solvers::lp::{Series, Solution, Var};
use rayon::prelude::*;

const MOST_STEPS: u32 = 200;
/// A node may be loaded over 1 by so much.
const OVERLOAD: f64 = 1e-6;
/// It ends when a step promises less than this share of the trains.
const SETTLED: f64 = 1e-5;

pub struct Direct<'a> {
    /// The model has each node's slopes at the solution. `proven` says whether the steps settled.
    pub found: Found<'a>,
    /// By link.
    pub delayed: Vec<f64>,
    /// The most by which an equation or a node's limit is missed.
    pub residual: f64,
}

/// Some flows, and what they do to the nodes.
struct Point {
    values: Vec<f64>,
    trains: f64,
    /// By node. None where it has room even if every train is delayed.
    loads: Vec<Option<NodeLoad>>,
    overload: f64,
}

struct Search<'a, 'b> {
    upper: &'b Model<'a>,
    /// With the links into each.
    nodes: Vec<(NodeId, Vec<LinkId>)>,
}

/// The optimum is a local one, so it is the best that is reached from each of the `starts`, which fit the upper model.
pub fn solve<'a>(
    upper: &Model<'a>,
    options: &FlowOptions,
    starts: [&Option<Solution>; 3],
    control: &Control,
) -> Result<Direct<'a>> {
    let starts: Vec<&Solution> = starts.into_iter().flatten().filter(|_| !options.edition.format_1).collect();
    let search = Search { upper, nodes: upper.meeting_places() };
    let most = starts.iter().map(|start| start.objective).fold(1.0, f64::max);
    let mut best = None::<(Point, bool)>;
    let climbs = starts.par_iter().map(|start| search.climb(search.point(&start.values), most, control));
    for (point, settled) in climbs.collect::<Result<Vec<_>>>()? {
        let is_better = best.as_ref().is_none_or(|(best, _)| point.trains > best.trains * (1.0 + SETTLED));
        if point.overload <= OVERLOAD && is_better {
            best = Some((point, settled));
        }
    }
    let mut delayed = vec![0.0; upper.users.len()];
    let Some((point, settled)) = best else {
        let model = starts.first().map_or_else(|| upper.clone(), |start| search.with_every_node(&start.values));
        return Ok(Direct { found: Found { model, solution: None, proven: false }, delayed, residual: 0.0 });
    };
    let mut residual = 0.0f64;
    for (_, links) in &search.nodes {
        let lines = search.lines(links, &point.values);
        let delays = node_delays::delays(&lines);
        residual = residual.max(miss(&lines, &delays));
        for (&link, share) in links.iter().zip(delays) {
            delayed[link] = share;
        }
    }
    let model = search.with_every_node(&point.values);
    let solution = Some(Solution { values: point.values, objective: point.trains, optimal: settled });
    Ok(Direct { found: Found { model, solution, proven: settled }, delayed, residual })
}

fn miss(lines: &[Line], delays: &[f64]) -> f64 {
    let part = |(line, delayed): (&Line, &f64)| line.dwells * (1.0 - delayed) + line.waits * delayed;
    let parts: Vec<f64> = lines.iter().zip(delays).map(part).collect();
    let all: f64 = parts.iter().sum();
    let misses = parts.iter().zip(delays).map(|(own, delayed)| (delayed * (1.0 - all + own) - own * (all - own)).abs());
    misses.fold((all - 1.0).max(0.0), f64::max)
}

impl<'a> Search<'a, '_> {
    fn lines(&self, links: &[LinkId], values: &[f64]) -> Vec<Line> {
        let line = |&link: &LinkId| {
            let mut line = Line::default();
            for &(var, arc) in &self.upper.users[link] {
                let trains_a_minute = values[var].max(0.0) / self.upper.case.minutes;
                line.dwells += arc.dwell * trains_a_minute;
                line.waits += arc.wait * trains_a_minute;
            }
            line
        };
        links.iter().map(line).collect()
    }

    fn point(&self, values: &[f64]) -> Point {
        let values = values[..self.upper.program.columns.len()].to_vec();
        let load = |(_, links): &(NodeId, Vec<LinkId>)| {
            let lines = self.lines(links, &values);
            let at_worst: f64 = lines.iter().map(|line| line.dwells.max(line.waits)).sum();
            (at_worst > 0.9).then(|| node_delays::load(&lines))
        };
        let loads: Vec<Option<NodeLoad>> = self.nodes.iter().map(load).collect();
        let overload = loads.iter().flatten().map(|node| node.load - 1.0).fold(0.0, f64::max);
        Point { trains: values[..self.upper.case.streams.len()].iter().sum(), values, loads, overload }
    }

    /// The minutes that each stream's train takes of a node.
    fn terms(&self, links: &[LinkId], load: &NodeLoad) -> Vec<(Var, f64)> {
        let mut terms = Vec::new();
        for (&link, slope) in links.iter().zip(&load.slopes) {
            let users = self.upper.users[link].iter();
            terms.extend(users.map(|&(var, arc)| (var, arc.dwell * slope.dwells + arc.wait * slope.waits)));
        }
        terms
    }

    fn with_every_node(&self, values: &[f64]) -> Model<'a> {
        let mut model = self.upper.clone();
        for (node, links) in &self.nodes {
            model.limit(Resource::Node(*node), self.terms(links, &node_delays::load(&self.lines(links, values))));
        }
        model
    }

    /// Also says whether it settled. Overload is allowed on the way, at a price that rises until there is none.
    fn climb(&self, mut point: Point, most_trains: f64, control: &Control) -> Result<(Point, bool)> {
        let minutes = self.upper.case.minutes;
        let mut series = Series::default();
        let mut price = 2.0 * most_trains;
        let mut reaches = vec![most_trains / 10.0; point.values.len()];
        let mut last_moves = vec![0.0; point.values.len()];
        for _ in 0..MOST_STEPS {
            let mut program = self.upper.program.clone();
            for ((column, value), reach) in program.columns.iter_mut().zip(&point.values).zip(&reaches) {
                column.low = column.low.max(value - reach);
                column.high = column.high.min(value + reach).max(column.low);
            }
            let overtime = program.real(-price / minutes, 0.0, f64::INFINITY);
            for ((_, links), load) in self.nodes.iter().zip(&point.loads) {
                let terms = load.iter().flat_map(|load| self.terms(links, load));
                program.at_most(terms.chain([(overtime, -1.0)]), minutes);
            }
            let Some(step) = series.solve(&program, control)?.solution() else { break };
            let worth = |point: &Point| point.trains - price * point.overload;
            let promised = step.objective - worth(&point);
            if promised <= SETTLED * most_trains {
                if point.overload <= OVERLOAD || price > 1e4 * most_trains {
                    return Ok((point, true));
                }
                price *= 10.0;
                continue;
            }
            let next = self.point(&step.values);
            let moves: Vec<f64> = next.values.iter().zip(&point.values).map(|(new, old)| new - old).collect();
            if worth(&next) <= worth(&point) {
                let longest = moves.iter().fold(0.0, |longest, own| own.abs().max(longest));
                reaches.iter_mut().for_each(|reach| *reach = reach.min(longest) / 2.0);
                continue;
            }
            // A flow that turns back has overshot, and one that goes on as far as it may has further to go.
            for ((reach, own), last) in reaches.iter_mut().zip(&moves).zip(&last_moves) {
                if own * last < 0.0 {
                    *reach /= 2.0;
                } else if own.abs() >= 0.99 * *reach {
                    *reach *= 1.5;
                }
            }
            last_moves = moves;
            point = next;
        }
        Ok((point, false))
    }
}
