//! Engine, then checker. No result gets past here unchecked.

use crate::engines::control::Control;
use crate::engines::{self, Outcome};
use crate::error::{Error, Result};
use crate::model::input::Input;
use crate::model::options::{Engine, Request};
use crate::model::results::Results;
use crate::model::tables::Tables;
use crate::words::list;
use std::sync::mpsc::{Sender, channel};
use std::time::Instant;

pub enum Event {
    /// The input is sound, so there will be a run. An engine may say so more than once.
    Ready,
    /// Rows that are final before the run is, and the summary that it would have if it ended here.
    Checked { rows: Results, summary: Results },
}

pub struct Solved {
    pub outcome: Outcome,
    pub engine_s: f64,
}

pub fn solve(tables: &Tables, request: &Request, control: &Control, events: &Sender<Event>) -> Result<Solved> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(control.threads).stack_size(16 << 20).build();
    let pool =
        pool.map_err(|error| Error::with_help(format!("cannot start the threads: {error}"), "use fewer --threads"))?;
    match pool.install(|| crate::panics::caught(|| dispatch(tables, request, control, events))?) {
        Err(_) if control.gave_up() => Ok(Solved { outcome: Outcome::stopped_too_early(control), engine_s: 0.0 }),
        solved => solved,
    }
}

fn dispatch(tables: &Tables, request: &Request, control: &Control, events: &Sender<Event>) -> Result<Solved> {
    let input = Input::new(tables)?;
    let (started, ready) = (Instant::now(), || _ = events.send(Event::Ready));
    let outcome = match request.engine {
        Engine::Compression => {
            let options = request.parse()?;
            let mut outcome = engines::compression::compress(&input, &options, control)?;
            outcome.results.extend(super::facts::of_compression(
                tables,
                &input,
                &options,
                &outcome.results,
                &control.on_trial(),
            )?);
            outcome
        }
        Engine::LineCapacity => engines::line_capacity::solve(&input, &request.parse()?, control)?,
        Engine::Flow => engines::flow::solve(&input, &request.parse()?, control, ready)?,
        Engine::Mfd => engines::mfd::solve(&input, &request.parse()?, control, ready)?,
        Engine::Sidings => engines::sidings::solve(&input, &request.parse()?, control, ready)?,
        Engine::Saturation => super::saturation::solve(tables, &input, &request.parse()?, control, events)?,
    };
    let engine_s = started.elapsed().as_secs_f64();
    // Saturation has been checked iteration by iteration.
    if request.engine != Engine::Saturation && (outcome.answered || !outcome.results.is_empty()) {
        ready();
        passed(crate::check::results(&input, request, &outcome.results)?)?;
    }
    Ok(Solved { outcome, engine_s })
}

/// Solves without storing, and returns every result at once.
pub fn in_memory(tables: &Tables, request: &Request, control: &Control) -> Result<Outcome> {
    let (sender, events) = channel();
    let mut outcome = solve(tables, request, control, &sender)?.outcome;
    let mut results = Results::default();
    for event in events.try_iter() {
        if let Event::Checked { rows, .. } = event {
            results.append(rows);
        }
    }
    results.append(outcome.results);
    outcome.results = results;
    Ok(outcome)
}

pub fn passed(faults: Vec<String>) -> Result<()> {
    match faults.is_empty() {
        true => Ok(()),
        false => Err(Error::new(format!("the checker rejected the result, so it was not stored: {}", list(faults)))),
    }
}
