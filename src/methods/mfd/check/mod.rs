//! Replays each point of a fundamental diagram against the running and separation rules.

use super::options::MfdOptions;
use super::results::{CurvePoint, Entry, LineState, Scenario, Summary};
use crate::error::Result;
use crate::methods::common::check::faults::Faults;
use crate::railway::Railway;
use crate::railway::lines::{Line, Lines};
use crate::tables::results::Results;
use rustc_hash::FxHashMap;

const TOLERANCE: f64 = 1e-4;

fn close(a: Option<f64>, b: Option<f64>) -> bool {
    a.zip(b).map_or(a == b, |(a, b)| (a - b).abs() < TOLERANCE)
}

pub fn check(railway: &Railway, options: &MfdOptions, results: &Results) -> Result<Vec<String>> {
    let Some(summary) = results.first::<Summary>()? else { return Ok(Vec::new()) };
    let (lines, scenarios, states, mut faults) =
        (Lines::of(railway, options)?.0, results.all::<Scenario>()?, results.all::<LineState>()?, Faults::default());
    if states.len() != scenarios.len() * lines.lines.len() || scenarios.len() != summary.scenarios as usize {
        return Ok(vec!["some scenarios or their lines are missing".into()]);
    }
    let (entries, curve) = (results.all::<Entry>()?, results.all::<CurvePoint>()?);
    let times: FxHashMap<_, f64> =
        entries.iter().map(|entry| ((entry.scenario, &entry.line, entry.passage, entry.seq), entry.time_s)).collect();
    let mix = options.keep_mix.then(|| lines.mix());
    for (scenario, states) in scenarios.iter().zip(states.chunks(lines.lines.len())) {
        let (number, trains) = (scenario.scenario, states.iter().map(|state| state.trains).sum::<u32>());
        let flow =
            states.iter().map(|state| Some(3600.0 * f64::from(state.passages) / state.period_s?)).sum::<Option<f64>>();
        let waited = |(state, line): (&LineState, &Line)| {
            Some(
                (state.period_s? * f64::from(state.trains) / f64::from(state.passages) - line.lap().as_f64())
                    * f64::from(state.trains)
                    / f64::from(trains),
            )
        };
        let in_mix = states
            .iter()
            .enumerate()
            .all(|(at, state)| state.passages == mix.as_ref().map_or(state.trains, |mix| mix[at]));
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
            let (enters, next_lap) = (time(state, passage, seq), passage + state.trains);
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
