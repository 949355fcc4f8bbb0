//! A saturation run: the checker follows the engine iteration by iteration.

use super::solve::{Event, passed};
use crate::check::saturation::{Replay, fixed_breaches};
use crate::engines::Outcome;
use crate::engines::control::Control;
use crate::engines::saturation::Setting;
use crate::error::Result;
use crate::model::input::Input;
use crate::model::options::saturation::{Method, SaturationOptions};
use crate::model::results::saturation::Change;
use crate::model::run::Note;
use crate::model::study::Study;
use crate::words::count;
use std::sync::mpsc::{Sender, channel};

pub fn solve(input: &Input, options: &SaturationOptions, control: &Control, events: &Sender<Event>) -> Result<Outcome> {
    let study = Study::new(input, options)?;
    let setting = Setting::new(&study)?;
    if options.method == Method::Milp {
        setting.check_size_for_milp()?;
    }
    events.send(Event::Ready).ok();
    let mut outcome =
        checked(&study, setting, control, |change| _ = events.send(Event::Checked(change.records(&study.network))))?;
    let breaches = fixed_breaches(&study);
    if let Some(first) = breaches.first() {
        let text =
            format!("the fixed trains break a rule among themselves {}, first {first}", count(breaches.len(), "time"));
        outcome.notes.push(Note::warning(text));
    }
    outcome.results.extend(breaches);
    Ok(outcome)
}

/// Solves, and hands on each iteration that the checker has passed.
fn checked(
    study: &Study,
    setting: Setting,
    control: &Control,
    mut pass_on: impl FnMut(Change) + Send,
) -> Result<Outcome> {
    let (sender, changes) = channel::<Change>();
    std::thread::scope(|scope| {
        let checker = scope.spawn(move || -> Result<Replay> {
            let mut replay = Replay::new(study);
            for change in changes {
                passed(replay.apply(&change)).inspect_err(|_| control.cancel())?;
                pass_on(change);
            }
            Ok(replay)
        });
        let outcome = setting.solve(control, &mut move |change| _ = sender.send(change));
        let replay = checker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        let outcome = outcome?;
        passed(replay.confirm(&outcome.results.first()?.unwrap_or_default()))?;
        Ok(outcome)
    })
}
