//! Replays each point of a fundamental diagram against the running and separation rules.

mod lines;

use super::options::MfdOptions;
use super::results::{CircuitStep, CurvePoint, Entry, LineState, Scenario, Summary};
use crate::error::Result;
use crate::ids::Name;
use crate::methods::common::check::faults::Faults;
use crate::railway::Railway;
use crate::railway::lines::{Line, Lines};
use crate::railway::time::Seconds;
use crate::tables::results::Results;
use rustc_hash::{FxHashMap, FxHashSet};

const TOLERANCE: f64 = 1e-4;

fn close(a: Option<f64>, b: Option<f64>) -> bool {
    a.zip(b).map_or(a == b, |(a, b)| (a - b).abs() < TOLERANCE)
}

pub fn check(railway: &Railway, options: &MfdOptions, results: &Results) -> Result<Vec<String>> {
    let Some(summary) = results.first::<Summary>()? else { return Ok(Vec::new()) };
    let lines = lines::expected(railway, options.headway);
    let scenarios = results.all::<Scenario>()?;
    let states = results.all::<LineState>()?;
    let circuits = results.all::<CircuitStep>()?;
    let circuits: FxHashMap<u32, &[CircuitStep]> =
        circuits.chunk_by(|a, b| a.scenario == b.scenario).map(|steps| (steps[0].scenario, steps)).collect();
    let steps = steps_of(&lines);
    let mut faults = Faults::default();
    if lines.lines.is_empty()
        || states.len() != scenarios.len() * lines.lines.len()
        || scenarios.len() != summary.scenarios as usize
    {
        return Ok(vec!["some scenarios or their lines are missing".into()]);
    }
    let entries = results.all::<Entry>()?;
    let curve = results.all::<CurvePoint>()?;
    let times: FxHashMap<_, f64> =
        entries.iter().map(|entry| ((entry.scenario, &entry.line, entry.passage, entry.seq), entry.time_s)).collect();

    for (scenario, states) in scenarios.iter().zip(states.chunks(lines.lines.len())) {
        let number = scenario.scenario;
        let trains = states.iter().map(|state| state.trains).sum::<u32>();
        let flow =
            states.iter().map(|state| Some(3600.0 * f64::from(state.passages) / state.period_s?)).sum::<Option<f64>>();
        let waited = |(state, line): (&LineState, &Line)| {
            Some(
                (state.period_s? * f64::from(state.trains) / f64::from(state.passages) - line.lap().as_f64())
                    * f64::from(state.trains)
                    / f64::from(trains),
            )
        };
        let in_mix = match options.keep_mix {
            true => keeps_mix(&lines, states),
            false => states.iter().all(|state| state.passages == state.trains),
        };
        let adds_up = trains == scenario.trains
            && close(scenario.flow, flow)
            && close(scenario.waiting_s, states.iter().zip(&lines.lines).map(waited).sum());
        faults.require(adds_up && in_mix && flow <= Some(scenario.bound.min(summary.bound) + TOLERANCE), || {
            format!("scenario {number}: its figures do not follow from its lines")
        });
        let point = curve.iter().find(|point| point.trains == trains);
        let is_best = point.is_some_and(|point| point.scenario == number);
        let under_curve = point.is_some_and(|point| {
            flow <= point.flow.map(|best| best + TOLERANCE)
                && (!is_best || (close(point.flow, flow) && close(point.waiting_s, scenario.waiting_s)))
        });
        faults.require(under_curve, || format!("scenario {number} does not agree with the curve"));
        if flow.is_some() && (is_best || summary.efficient_scenario == Some(number)) {
            replay(
                &lines,
                states,
                |state, passage, seq| {
                    times.get(&(number, &state.line, passage + 1, seq + 1)).copied().unwrap_or(f64::NAN)
                },
                &mut faults,
            );
            let circuit = circuits.get(&number).copied().unwrap_or_default();
            faults.require(sets_the_period(circuit, &steps, states), || {
                format!("scenario {number}: its critical circuit does not give its period")
            });
        }
    }
    let patient = scenarios.iter().filter(|own| {
        own.waiting_s.is_some_and(|waiting| options.max_waiting.is_none_or(|limit| waiting <= limit.as_f64() + 1e-6))
    });
    let capacity = patient.clone().filter_map(|own| own.flow).reduce(f64::max);
    faults.require(close(summary.capacity, capacity), || "summary: the capacity is not the highest flow".into());
    let fewest = patient.filter(|own| own.flow >= capacity.map(|best| best - 1e-7)).map(|own| own.trains).min();
    faults.same("summary: efficient trains", summary.efficient_trains, fewest);
    Ok(faults.0)
}

fn replay(lines: &Lines, states: &[LineState], time: impl Fn(&LineState, u32, u32) -> f64, faults: &mut Faults) {
    // By block: each entry within the period, how long the block is then barred, and the period.
    let mut uses = vec![Vec::<(f64, f64, f64)>::new(); lines.blocks.list.len()];
    for (line, state) in lines.lines.iter().zip(states) {
        let period = state.period_s.unwrap_or(f64::NAN);
        for (passage, (block, seq)) in
            (0..state.passages).flat_map(|passage| line.blocks.iter().zip(0..).map(move |block| (passage, block)))
        {
            let enters = time(state, passage, seq);
            let next_lap = passage + state.trains;
            let leaves = match seq as usize + 1 < line.blocks.len() {
                true => time(state, passage, seq + 1),
                false => time(state, next_lap % state.passages, 0) + period * f64::from(next_lap / state.passages),
            };
            let name = &lines.blocks.list[block.block];
            faults.require(leaves - enters >= block.run.as_f64() - TOLERANCE, || {
                format!("scenario {}: a train of {} leaves {name} too soon", state.scenario, line.name)
            });
            uses[block.block].push((
                (enters + TOLERANCE / 4.0).rem_euclid(period),
                leaves - enters + block.separation.as_f64(),
                period,
            ));
        }
    }
    for (mut uses, name) in uses.into_iter().zip(lines.blocks.iter()) {
        uses.sort_by_key(|own| ((own.0 / TOLERANCE).round() as i64, (own.1 / TOLERANCE) as i64));
        let next_entries = uses.iter().skip(1).map(|own| own.0).chain(uses.first().map(|first| first.0 + first.2));
        let clear =
            uses.iter().zip(next_entries).all(|(own, next)| own.0 + own.1 <= next + TOLERANCE && own.2 == uses[0].2);
        faults.require(clear, || {
            format!("scenario {}: a train enters {name} too soon after another", states[0].scenario)
        });
    }
}

/// The lines pass a place in the ratio of their frequencies, which are taken to about a thousandth of a train an hour.
fn keeps_mix(lines: &Lines, states: &[LineState]) -> bool {
    // The hours in which a line's passages would run at its own frequency: at the least, and at the most.
    let hours = |(line, state): (&Line, &LineState), error: f64| {
        f64::from(state.passages) / (line.per_hour.unwrap_or(1.0) + error).max(f64::MIN_POSITIVE)
    };
    let pairs = || lines.lines.iter().zip(states);
    let least = pairs().map(|pair| hours(pair, 1.2e-3)).fold(0.0, f64::max);
    pairs().all(|pair| least <= hours(pair, -1.2e-3))
}

/// A line, a block, a rule and its time.
type Step<'a> = (&'a str, &'a str, &'a str, Seconds);

fn steps_of(lines: &Lines) -> FxHashSet<Step<'_>> {
    let mut steps = FxHashSet::default();
    for line in &lines.lines {
        for block in &line.blocks {
            let name = &*lines.blocks.list[block.block];
            steps.insert((&*line.name, name, "run", block.run));
            steps.insert((&*line.name, name, "separation", block.separation));
        }
    }
    steps
}

/// The replay shows that no time is too short. This shows that none on the circuit is too long.
fn sets_the_period(circuit: &[CircuitStep], steps: &FxHashSet<Step>, states: &[LineState]) -> bool {
    let periods: FxHashMap<&Name, f64> =
        states.iter().filter_map(|state| Some((&state.line, state.period_s?))).collect();
    let mut slack = 0.0;
    for step in circuit {
        let is_real = steps.contains(&(&*step.line, &*step.block, step.rule.as_str(), step.time_s));
        let Some(period) = periods.get(&step.line).filter(|_| is_real) else { return false };
        slack += step.periods as f64 * period - step.time_s.as_f64();
    }
    !circuit.is_empty() && slack.abs() < TOLERANCE
}
