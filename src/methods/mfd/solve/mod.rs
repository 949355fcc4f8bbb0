//! Solves the scenarios, and draws the curve from them.

mod graph;
mod insertion;
mod offsets;
mod orders;
mod scenarios;

use self::scenarios::{Solved, System};
use super::options::MfdOptions;
use super::results::{CircuitStep, CurvePoint, Entry, LineState, Scenario, Summary};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::methods::notes::Note;
use crate::methods::outcome::Outcome;
use crate::railway::Railway;
use crate::railway::lines::{Line, Lines};
use crate::railway::time::Seconds;
use crate::solvers::cycle_ratio::{Period, Ratio};
use crate::solvers::lp::Program;
use crate::solvers::lp::Var;
use crate::tables::results::Results;
use crate::words::{count, suggestion};
use petgraph::unionfind::UnionFind;
use std::collections::BTreeMap;

const MOST_EVENTS: usize = 2_000_000;
/// Event times are kept for the curve until they fill this many rows.
const MOST_STORED_EVENTS: usize = 3_000_000;

pub fn solve(railway: &Railway, options: &MfdOptions, control: &Control, ready: impl Fn()) -> Result<Outcome> {
    let (lines, notes) = Lines::of(railway, options)?;
    solve_lines(lines, notes, options, control, ready)
}

pub fn solve_lines(
    lines: Lines,
    mut notes: Vec<Note>,
    options: &MfdOptions,
    control: &Control,
    ready: impl Fn(),
) -> Result<Outcome> {
    let mix = options.keep_mix.then(|| lines.mix());
    let given_offsets = by_line(&lines, &options.offsets, 0.0)?;
    let system =
        System { lines: &lines, options, groups: groups(&lines, options.keep_mix), mix, given_offsets, control };
    let single = by_line(&lines, &options.trains, 1.0)?.map(|trains| trains_that_fit(&lines, trains)).transpose()?;
    let most: Vec<u32> = single.clone().unwrap_or(lines.lines.iter().map(|line| line.blocks.len() as u32).collect());
    if lines
        .lines
        .iter()
        .enumerate()
        .map(|(at, line)| line.blocks.len() * system.passages(at, &most) as usize)
        .sum::<usize>()
        > MOST_EVENTS
    {
        return Err(Error::too_large(format!("a scenario would have over {MOST_EVENTS} events"))
            .help("use fewer blocks, or name one scenario with --trains"));
    }
    ready();
    let exhaustive = single.is_none() && system.count() <= f64::from(options.max_scenarios);
    let searches_orders =
        system.given_offsets.is_none() && !options.keep_mix && !options.edition.format_1 && has_meetings(&lines);
    let mut solved = match single.clone() {
        Some(trains) => Vec::from_iter(system.solve(trains, None, 30.0)),
        None if exhaustive => system.all(),
        None => system.search(!searches_orders),
    };
    if solved.is_empty() {
        return Ok(Outcome::stopped_too_early(control));
    }
    if searches_orders {
        control.report(0.9, "searching the orders of single trains");
        let most = single.clone().unwrap_or(lines.lines.iter().map(|line| line.blocks.len() as u32 - 1).collect());
        for found in orders::curve(&system, &most).into_iter().filter(|own| single.is_none() || own.trains == most) {
            match solved.iter_mut().find(|known| known.trains == found.trains) {
                Some(known) if found.rank() < known.rank() => *known = found,
                Some(_) => {}
                None => solved.push(found),
            }
        }
    }
    solved.sort_by_key(|own| (own.total(), own.rank()));
    let patient = |own: &Solved| {
        own.waiting.is_some_and(|waiting| options.max_waiting.is_none_or(|limit| waiting <= limit.as_f64() + 1e-6))
    };
    let efficient = (0..solved.len()).filter(|&at| patient(&solved[at])).min_by_key(|&at| solved[at].rank());
    let complete = exhaustive && !control.was_cut_short();
    let mut results = records(&system, &solved, efficient)?;
    results.push(Summary {
        capacity: efficient.and_then(|at| solved[at].flow),
        efficient_scenario: efficient.map(|at| at as u32 + 1),
        efficient_trains: efficient.map(|at| solved[at].total()),
        bound: if options.trains.is_empty() && !complete {
            bound(&system)?
        } else {
            solved.iter().map(|own| own.bound).fold(0.0, f64::max)
        },
        scenarios: solved.len() as u32,
        deadlocks: solved.iter().filter(|own| own.flow.is_none()).count() as u32,
        exhaustive: complete,
    });
    if options.trains.is_empty() && !exhaustive {
        notes.push(Note::warning(format!(
            "{} of {} scenarios were searched; others may do better",
            solved.len(),
            if system.count() < 1e9 { system.count().to_string() } else { format!("{:.1e}", system.count()) }
        )));
    }
    if system.given_offsets.is_none() && has_meetings(&lines) {
        notes.push(Note::remark("the order of trains is searched, so a flow is the best found, and a deadlock means that no order tried can run"));
    }
    Ok(Outcome::answer(control.ending(&format!("{} solved", count(solved.len(), "scenario"))), results, notes))
}

fn by_line(lines: &Lines, given: &[(String, f64)], default: f64) -> Result<Option<Vec<f64>>> {
    let mut values = vec![default; lines.lines.len()];
    let names = || lines.lines.iter().map(|line| &*line.name);
    for (name, value) in given {
        let line = names()
            .position(|own| own == name)
            .ok_or_else(|| Error::not_found(format!("there is no line {name}")).help(suggestion(name, names())))?;
        values[line] = *value;
    }
    Ok((!given.is_empty()).then_some(values))
}

fn trains_that_fit(lines: &Lines, trains: Vec<f64>) -> Result<Vec<u32>> {
    let checked = |(line, trains): (&Line, f64)| match trains.fract() == 0.0
        && (1.0..line.blocks.len() as f64).contains(&trains)
    {
        true => Ok(trains as u32),
        false => Err(Error::usage(format!("line {} cannot hold {trains} trains", line.name)).help(format!(
            "it has {} blocks, so give 1 to {}",
            line.blocks.len(),
            line.blocks.len() - 1
        ))),
    };
    lines.lines.iter().zip(trains).map(checked).collect()
}

/// Whether some block is used twice. If none is, the trains can run in only one order.
fn has_meetings(lines: &Lines) -> bool {
    lines.lines.iter().map(|line| line.blocks.len()).sum::<usize>() > lines.blocks.list.len()
}

/// Lines that share a block have one period. A kept mix ties them all together.
fn groups(lines: &Lines, all_as_one: bool) -> Vec<Vec<usize>> {
    let mut joined = UnionFind::new(lines.lines.len());
    let mut first_user = vec![None; lines.blocks.list.len()];
    for (at, block) in
        lines.lines.iter().enumerate().flat_map(|(at, line)| line.blocks.iter().map(move |block| (at, block)))
    {
        joined.union(at, if all_as_one { 0 } else { *first_user[block.block].get_or_insert(at) });
    }
    let mut groups = BTreeMap::<usize, Vec<usize>>::new();
    for at in 0..lines.lines.len() {
        groups.entry(joined.find(at)).or_default().push(at);
    }
    groups.into_values().collect()
}

/// The most flow for which every block has the time, in any scenario.
fn bound(system: &System) -> Result<f64> {
    let lines = system.lines;
    let mut program = Program::default();
    let flows: Vec<Var> = lines.lines.iter().map(|_| program.real(1.0, 0.0, f64::INFINITY)).collect();
    // Lines that share a period each have from one train to all that they hold, and every train makes a lap in it.
    for group in system.groups.iter().filter(|_| system.mix.is_none() && !system.options.edition.format_1) {
        let longest_lap = group.iter().map(|&line| lines.lines[line].lap().as_f64()).fold(1.0, f64::max);
        let periods_an_hour = program.real(0.0, 0.0, 3600.0 / longest_lap);
        for &line in group {
            let most = (lines.lines[line].blocks.len() - 1) as f64;
            program.at_most([(periods_an_hour, 1.0), (flows[line], -1.0)], 0.0);
            program.at_most([(flows[line], 1.0), (periods_an_hour, -most)], 0.0);
        }
    }
    let mut rows = vec![Vec::new(); lines.blocks.list.len()];
    for (line, &flow) in lines.lines.iter().zip(&flows) {
        for block in &line.blocks {
            rows[block.block].push((flow, (block.run + block.separation).as_f64()));
        }
    }
    for terms in rows {
        program.at_most(terms, 3600.0);
    }
    Ok(program.solve()?.solution().map_or(0.0, |best| best.objective))
}

/// `solved` is sorted by trains, with the best of each number first.
fn records(system: &System, solved: &[Solved], efficient: Option<usize>) -> Result<Results> {
    let mut results = Results::default();
    for (own, scenario) in solved.iter().zip(1..) {
        results.push(Scenario {
            scenario,
            trains: own.total(),
            flow: own.flow,
            waiting_s: own.waiting,
            bound: own.bound,
        });
        results.extend(system.lines.lines.iter().enumerate().map(|(at, line)| LineState {
            scenario,
            line: line.name.clone(),
            trains: own.trains[at],
            passages: system.passages(at, &own.trains),
            phase_offset: own.offsets[at],
            period_s: own.periods[at],
        }));
    }
    let best: Vec<usize> =
        (0..solved.len()).filter(|&at| at == 0 || solved[at - 1].total() < solved[at].total()).collect();
    let top = solved.iter().filter_map(|own| own.flow).fold(0.0, f64::max);
    let at_top =
        || best.iter().filter(|&&at| solved[at].flow >= Some(top * (1.0 - 1e-9))).map(|&at| solved[at].total());
    let first = at_top().next().unwrap_or(0);
    let last = at_top().next_back().unwrap_or(0);
    for &at in &best {
        let own = &solved[at];
        let phase = match own.total() {
            _ if own.flow.is_none() => "deadlock",
            trains if trains < first => "free flow",
            trains if trains <= last => "maximum flow",
            _ => "congestion",
        };
        let bound = solved[at..]
            .iter()
            .take_while(|other| other.total() == own.total())
            .map(|other| other.bound)
            .fold(0.0, f64::max);
        results.push(CurvePoint {
            trains: own.total(),
            scenario: at as u32 + 1,
            flow: own.flow,
            waiting_s: own.waiting,
            bound,
            phase: phase.into(),
        });
    }
    let mut events = 0;
    for at in efficient.into_iter().chain(best.into_iter().filter(|&at| Some(at) != efficient)) {
        events += detail(system, &solved[at], at as u32 + 1, &mut results);
        if events > MOST_STORED_EVENTS {
            return Err(Error::too_large(format!("the curve has over {MOST_STORED_EVENTS} events to check and store"))
                .help("lower --max-scenarios"));
        }
    }
    Ok(results)
}

/// Stores a scenario's event times and critical circuits, and returns how many events it has.
fn detail(system: &System, solved: &Solved, scenario: u32, results: &mut Results) -> usize {
    let mut events = 0;
    for group in &system.groups {
        let mut graph = system.graph(group, &solved.trains);
        match &solved.laps {
            Some(laps) => graph.follow(|line, train| &laps[group[line]][train]),
            None => graph.arrange(&group.iter().map(|&line| solved.offsets[line]).collect::<Vec<_>>()),
        }
        let name = |line: usize| system.lines.lines[group[line]].name.clone();
        let circuit = match graph.instant_swap().map_or_else(|| graph.period(Ratio::ZERO, None), Period::Deadlock) {
            Period::Least(period, circuit) if solved.flow.is_some() => {
                let times = graph.events.iter().zip(graph.times(period.value()));
                results.extend(times.map(|(event, time_s)| Entry {
                    scenario,
                    line: name(event.line),
                    passage: event.passage + 1,
                    seq: event.seq as u32 + 1,
                    time_s,
                }));
                events += graph.events.len();
                circuit
            }
            Period::Deadlock(circuit) => circuit,
            _ => continue,
        };
        results.extend(circuit.into_iter().map(|at| {
            let arc = graph.arcs[at];
            let event = graph.events[graph.about[at]];
            let block = system.lines.blocks.list[event.block.block].clone();
            let rule = if at < graph.events.len() { "run" } else { "separation" }.into();
            CircuitStep {
                scenario,
                line: name(event.line),
                passage: event.passage + 1,
                block,
                rule,
                time_s: Seconds(arc.time),
                periods: arc.periods,
            }
        }));
    }
    events
}
