//! The search over real orders of trains. Offsets keep a line's trains evenly spread, so they cannot let them cross
//! only where the loops are. Here each train has a lap of its own, and is taken out and put back through the gaps.

use super::graph::{Graph, Loaded};
use super::insertion::{Gaps, Lap};
use super::scenarios::{Solved, System};
use crate::railway::lines::Line;
use crate::solvers::cycle_ratio::{Arc, Period, Ratio};
use rayon::prelude::*;

/// So many searches go their own ways, whatever the threads.
const SEARCHES: u32 = 4;
/// Events to go over for one size of fleet, and for all sizes.
const WORK: f64 = 60_000.0;
const ALL_WORK: f64 = 1.1e7;
/// Until one more train runs at all, this many times as many tries are made.
const DEADLOCK_TRIES: usize = 4;

/// An order that runs.
#[derive(Clone)]
struct Order {
    /// By line of the group, then by train.
    laps: Vec<Vec<Lap>>,
    period: Ratio,
    /// The trains on the circuit that sets the period, by line and number.
    critical: Vec<(usize, usize)>,
}

impl Order {
    fn trains(&self) -> usize {
        self.laps.iter().map(Vec::len).sum()
    }

    fn flow(&self) -> f64 {
        self.trains() as f64 / self.period.value()
    }
}

/// For each size of fleet for which an order is found, the best scenario. `most` is by line.
pub fn curve(system: &System, most: &[u32]) -> Vec<Solved> {
    // By size: the flow, and an order for each group so far.
    let mut best: Vec<Option<(f64, Vec<&Order>)>> = vec![Some((0.0, Vec::new()))];
    let curves: Vec<Vec<Order>> = system.groups.iter().map(|group| of_group(system, group, most)).collect();
    for orders in &curves {
        let mut next: Vec<Option<(f64, Vec<&Order>)>> = vec![None; best.len() + orders.last().map_or(0, Order::trains)];
        for (size, (flow, chosen)) in best.iter().enumerate().filter_map(|(size, own)| Some((size, own.as_ref()?))) {
            for order in orders {
                let slot = &mut next[size + order.trains()];
                if slot.as_ref().is_none_or(|(known, _)| flow + order.flow() > *known) {
                    *slot = Some((flow + order.flow(), [&chosen[..], &[order]].concat()));
                }
            }
        }
        best = next;
    }
    let scenario = |(_, orders): (f64, Vec<&Order>)| {
        let mut laps = vec![Vec::new(); most.len()];
        let mut periods = vec![None; most.len()];
        for (group, order) in system.groups.iter().zip(orders) {
            for (&line, own) in group.iter().zip(&order.laps) {
                laps[line].clone_from(own);
                periods[line] = Some(order.period.value());
            }
        }
        let trains = laps.iter().map(|own| own.len() as u32).collect();
        let offsets = laps.iter().map(|own| own[0][0].rem_euclid(1.0)).collect();
        Solved { laps: Some(laps), ..system.summed_up(trains, offsets, periods) }
    };
    best.into_iter().flatten().map(scenario).collect()
}

/// From one train on each line upwards.
fn of_group(system: &System, group: &[usize], most: &[u32]) -> Vec<Order> {
    let search = |number: u32| {
        let lines = group.iter().map(|&line| &system.lines.lines[line]).collect();
        let most = group.iter().map(|&line| most[line] as usize).collect();
        let work = system.options.effort * WORK.min(ALL_WORK / f64::from(most_of_all(system)));
        Search {
            system,
            lines,
            most,
            work,
            rng: fastrand::Rng::with_seed(system.control.seed ^ (u64::from(number) << 32)),
        }
        .run()
    };
    let mut best = Vec::<Order>::new();
    for orders in (0..SEARCHES).into_par_iter().with_max_len(1).map(search).collect::<Vec<_>>() {
        for (at, order) in orders.into_iter().enumerate() {
            match best.get_mut(at) {
                Some(known) if order.period.compare(known.period).is_lt() => *known = order,
                Some(_) => {}
                None => best.push(order),
            }
        }
    }
    best
}

fn most_of_all(system: &System) -> u32 {
    system.lines.lines.iter().map(|line| line.blocks.len() as u32).sum()
}

struct Search<'a> {
    system: &'a System<'a>,
    lines: Vec<&'a Line>,
    most: Vec<usize>,
    work: f64,
    rng: fastrand::Rng,
}

impl<'a> Search<'a> {
    fn run(mut self) -> Vec<Order> {
        let mut found = Vec::new();
        let mut order = Order { laps: vec![Vec::new(); self.lines.len()], period: Ratio::ZERO, critical: Vec::new() };
        while order.trains() < self.most.iter().sum() {
            let events: usize =
                self.lines.iter().zip(&order.laps).map(|(line, own)| line.blocks.len() * own.len()).sum();
            let tries = (self.work / events.max(100) as f64).max(8.0) as usize;
            let Some(grown) = self.grown(order, tries) else { break };
            order = grown;
            if order.laps.iter().all(|own| !own.is_empty()) {
                order = self.improved(order, tries);
                found.push(order.clone());
            }
        }
        found
    }

    /// With one train more. Where none fits, the others are shuffled.
    fn grown(&mut self, mut order: Order, tries: usize) -> Option<Order> {
        let mut best = None::<Order>;
        for tried in 0..tries * DEADLOCK_TRIES {
            if (best.is_some() && tried > tries / 3) || self.system.control.should_stop() {
                break;
            }
            let ceiling = best.as_ref().map(|best| best.period);
            match self.with_one_more(order.laps.clone(), ceiling) {
                Some(grown) => best = Some(grown),
                None if best.is_none() && tried > tries / 3 => order = self.moved(&order, None).unwrap_or(order),
                None => {}
            }
        }
        best
    }

    /// A period that is a little longer is taken too, less so towards the end, to get out of dead ends.
    fn improved(&mut self, mut current: Order, tries: usize) -> Order {
        let mut best = current.clone();
        for left in (0..tries).rev().take_while(|_| !self.system.control.should_stop()) {
            let leeway = (30.0 * self.rng.f64() * left as f64 / tries as f64) as i64;
            let ceiling =
                Ratio { time: current.period.time * (1000 + leeway) + 1, periods: current.period.periods * 1000 };
            current = self.moved(&current, Some(ceiling)).unwrap_or(current);
            if current.period.compare(best.period).is_lt() {
                best = current.clone();
            }
        }
        best
    }

    /// With a train or two taken out, and as many put in on any line.
    fn moved(&mut self, order: &Order, ceiling: Option<Ratio>) -> Option<Order> {
        let mut laps = order.laps.clone();
        let critical = self.rng.choice(&order.critical).copied().filter(|_| self.rng.u32(..4) > 0);
        let (line, train) = critical.or_else(|| self.any_train(&laps))?;
        laps[line].swap_remove(train);
        if let Some((line, train)) = self.any_train(&laps).filter(|_| self.rng.u32(..3) == 0) {
            laps[line].swap_remove(train);
            laps = self.with_one_more(laps, ceiling)?.laps;
        }
        self.with_one_more(laps, ceiling)
    }

    fn any_train(&mut self, laps: &[Vec<Lap>]) -> Option<(usize, usize)> {
        let all: Vec<(usize, usize)> =
            laps.iter().enumerate().flat_map(|(line, own)| (0..own.len()).map(move |train| (line, train))).collect();
        self.rng.choice(all)
    }

    fn graph(&self, laps: &[Vec<Lap>]) -> Graph<'a> {
        let loaded = self.lines.iter().zip(laps).map(|(&line, own)| Loaded {
            line,
            trains: own.len() as u32,
            passages: own.len() as u32,
        });
        let mut graph = Graph::new(loaded.collect(), self.system.lines.blocks.list.len());
        graph.sweep_if_large();
        graph.follow(|line, train| &laps[line][train]);
        graph
    }

    /// None if no lap was found, or none with a period under the ceiling. A line with no train gets it first.
    fn with_one_more(&mut self, mut laps: Vec<Vec<Lap>>, ceiling: Option<Ratio>) -> Option<Order> {
        let open: Vec<usize> = (0..laps.len()).filter(|&line| laps[line].len() < self.most[line]).collect();
        let line = laps.iter().position(Vec::is_empty).or_else(|| self.rng.choice(open))?;
        let period_s = self.loosen(&mut laps, self.lines[line].lap().0)?;
        let trains = self.lines.iter().zip(&laps).flat_map(|(&line, own)| own.iter().map(move |lap| (line, lap)));
        let lap =
            Gaps::new(trains, self.system.lines.blocks.list.len(), period_s).lap(self.lines[line], &mut self.rng)?;
        laps[line].push(lap);
        let mut graph = self.graph(&laps);
        let Period::Least(period, circuit) = graph.period(graph.floor(), ceiling) else { return None };
        let critical = circuit.into_iter().map(|arc| graph.events[graph.about[arc]]);
        let critical = critical.map(|event| (event.line, event.passage as usize)).collect();
        graph.instant_swap().is_none().then_some(Order { laps, period, critical })
    }

    /// Gives the trains other times in the same order, with gaps of chance lengths. Returns their period in seconds.
    fn loosen(&mut self, laps: &mut [Vec<Lap>], at_least: i64) -> Option<f64> {
        let mut graph = self.graph(laps);
        let usual = graph.arcs.iter().map(|arc| arc.time).sum::<i64>() / graph.arcs.len().max(1) as i64;
        let widest = 1 + usual * [0, 0, 1, 8][self.rng.usize(..4)];
        for Arc { time, .. } in &mut graph.arcs {
            *time += 1 + (widest as f64 * self.rng.f64().powi(3)) as i64;
        }
        let floor = Ratio { time: (graph.floor().value() as i64).max(at_least).max(1), periods: 1 };
        let Period::Least(period, _) = graph.period(floor, None) else { return None };
        for (event, time) in graph.events.iter().zip(graph.times(period.value())) {
            laps[event.line][event.passage as usize][event.seq] = time / period.value();
        }
        // Whole periods make no difference, and would add up.
        for lap in laps.iter_mut().flatten() {
            let periods = lap[0].floor();
            lap.iter_mut().for_each(|phase| *phase -= periods);
        }
        Some(period.value())
    }
}
