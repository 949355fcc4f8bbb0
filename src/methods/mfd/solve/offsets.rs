//! The search for the offsets with the least period.
//!
//! Only a line on the critical circuit can shorten it, and the order changes only where one of its
//! passages meets another's on a shared block. So a move takes such a line to just beside such a meeting.

use super::graph::Graph;
use crate::control::Control;
use crate::solvers::cycle_ratio::{Period, Ratio};

/// Events to go over for one scenario, in all its orders.
const WORK: f64 = 25_000.0;
/// Until some order can run, this many times as many are tried.
const DEADLOCK_TRIES: usize = 5;

pub struct Order {
    pub offsets: Vec<f64>,
    /// None for a deadlock.
    pub period: Option<Ratio>,
}

/// The period, and the lines on the circuit that sets it. None if it is no better than the ceiling.
pub fn evaluate(
    graph: &mut Graph,
    offsets: &[f64],
    floor: Ratio,
    ceiling: Option<Ratio>,
) -> Option<(Option<Ratio>, Vec<usize>)> {
    graph.arrange(offsets);
    let (period, circuit) = match graph.period(floor, ceiling) {
        Period::Least(period, circuit) => {
            graph.instant_swap().map_or((Some(period), circuit), |circuit| (None, circuit))
        }
        Period::Deadlock(circuit) => (None, circuit),
        Period::TooLong => return None,
    };
    let mut lines: Vec<usize> = circuit.into_iter().map(|arc| graph.events[graph.about[arc]].line).collect();
    lines.sort_unstable();
    lines.dedup();
    Some((period, lines))
}

pub fn search(graph: &mut Graph, start: &[f64], effort: f64, rng: &mut fastrand::Rng, control: &Control) -> Order {
    let floor = graph.floor();
    let lines = graph.lines.len();
    let mut meetings = vec![Vec::new(); lines];
    let mut users = rustc_hash::FxHashMap::<_, Vec<_>>::default();
    for event in graph.events.iter().filter(|event| event.passage == 0) {
        users.entry(event.block.block).or_default().push((event.line, event.seq));
    }
    for event in graph.events.iter().filter(|event| event.passage == 0) {
        meetings[event.line].extend(
            users[&event.block.block].iter().filter(|other| other.0 != event.line).map(|&other| (event.seq, other)),
        );
    }
    let tries =
        (effort * (WORK * (lines as f64 / 3.0).sqrt() / graph.events.len() as f64).clamp(40.0, 1000.0)) as usize;
    let mut current = start.to_vec();
    let Some((mut period, mut critical)) = evaluate(graph, &current, floor, None) else {
        return Order { offsets: current, period: None };
    };
    let mut best = Order { offsets: current.clone(), period };
    let mut stale = 0;
    let mut left = tries * DEADLOCK_TRIES;
    while left > 0 {
        left = left.saturating_sub(if best.period.is_some() { DEADLOCK_TRIES } else { 1 });
        // A circuit within one line is there in every order.
        if critical.len() < 2
            && period.is_none_or(|period| best.period.is_some_and(|best| best.compare(period).is_le()))
        {
            break;
        }
        let has_to_end = if best.period.is_some() { control.should_stop() } else { control.must_stop() };
        if has_to_end {
            break;
        }
        let mut trial = current.clone();
        let restart = stale > 12 * lines;
        if restart {
            for offset in &mut trial {
                *offset = rng.f64();
            }
        } else {
            let line = critical[rng.usize(..critical.len())];
            let (seq, (other, other_seq)) = meetings[line][rng.usize(..meetings[line].len())];
            let meeting = graph.lines[other].phase(rng.u32(..graph.lines[other].passages), other_seq) + trial[other]
                - graph.lines[line].phase(0, seq);
            let spread = if rng.bool() { 1e-3 } else { 1.0 / f64::from(graph.lines[line].passages) };
            trial[line] = (meeting + spread * (rng.f64() - 0.5)).rem_euclid(1.0);
        }
        // An equal period is taken too, to cross plateaus.
        let ceiling = period
            .filter(|_| !restart)
            .map(|period| Ratio { time: period.time * 1000 + 1, periods: period.periods * 1000 });
        stale += 1;
        if let Some((found, lines)) =
            evaluate(graph, &trial, floor, ceiling).filter(|(found, _)| found.is_some() || ceiling.is_none())
        {
            let beats = |known: Option<Ratio>| {
                found.is_some_and(|found| known.is_none_or(|known| found.compare(known).is_lt()))
            };
            stale = if beats(period) || restart || found.is_none() { 0 } else { stale };
            if beats(best.period) {
                best = Order { offsets: trial.clone(), period: found };
            }
            current = trial;
            period = found;
            critical = lines;
        }
    }
    best
}
