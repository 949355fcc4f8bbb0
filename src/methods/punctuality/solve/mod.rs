//! Plays the days, and gathers what they show.

mod claims;
mod events;
mod knock_on;
pub mod model;
mod pass;
mod planned;
pub mod play;
mod rank;

pub mod tally;

use self::knock_on::KnockOn;
use self::model::Model;
use self::planned::Edges;
use self::play::{Order, Player};
use self::tally::{Groups, Tally};
use super::day::{Day, USUAL_STOP};
use super::options::{Dispatch, PunctualityOptions};
use super::results::{BAD_DAY, FIRST_DAY, LateCall, SampleDay};
use crate::error::{Error, Result};
use crate::methods::common::assumptions::Scope;
use crate::methods::notes::Note;
use crate::methods::outcome::Outcome;
use crate::methods::task::Task;
use crate::railway::time::Seconds;
use crate::tables::results::Results;
use crate::words::{count, list};
use std::collections::BTreeSet;

pub fn solve(task: &Task, options: &PunctualityOptions) -> Result<Outcome> {
    let control = task.control;
    let day = options.day(task.railway)?;
    task.input_is_sound();
    let model = Model::new(&day);
    control.go_on()?;
    let player = Player::new(&model, day.options.dispatch, control.seed, control)?;
    let groups = Groups::of(&day);
    let new = || Tally::new(&day, &groups);
    let played = player
        .play(0..day.options.days, true, &control.phase(0.0, 0.9), new, |own, batch| own.take(&day, &groups, batch))?;
    let days = played.days;
    let mut tally =
        played.tallies.into_iter().reduce(Tally::merged).ok_or_else(|| Error::internal("no day was played"))?;

    let mut results = Results::default();
    results.push(tally.summary(&groups, days, control.seed as u32));
    results.extend(tally.groups(&groups, days));
    results.extend(tally.trains(&day, days));
    results.extend(tally::along(&model, &played.details.late, days));
    let bad_day = tally.bad_day();
    for (number, kind) in [(bad_day, BAD_DAY)].into_iter().chain((bad_day != 0).then_some((0, FIRST_DAY))) {
        add_sample(&day, number, kind, &player.one_day(number, control)?, &mut results);
    }
    let knock_on = KnockOn::new(&model, played.details.waits);
    results.extend(knock_on.waits(days));
    if !control.was_cut_short() {
        let edges = match player.order {
            Order::Planned(edges) => edges,
            Order::Rank(_) => Edges::of(&model, || control.go_on())?,
        };
        results.extend(knock_on.buffers(&edges, control.seed, days, &control.part(0.9, 1.0))?);
    }
    let mut notes = notes(&day);
    let links = day.counted().flat_map(|(_, runner)| runner.train.legs(day.network)).map(|leg| leg.link);
    notes.extend(Scope::new(day.network, links).notes(Some(options.headway)));
    if !task.railway.closures.is_empty() {
        notes.push(Note::warning("closures are not played, so a late train may run into one"));
    }
    Ok(Outcome::answer(control.ending("every day was played"), results, notes))
}

fn add_sample(day: &Day, number: u32, kind: &str, late: &[Vec<[i32; 2]>], results: &mut Results) {
    let at_ends = day.counted().map(|(id, _)| Seconds(late[id][late[id].len() - 1][0].into()));
    let punctual = at_ends.clone().filter(|&late| late < day.options.late).count() as u32;
    results.push(SampleDay { day: number, kind: kind.into(), punctual, delay_s: at_ends.sum() });
    for (runner, calls) in day.runners.iter().zip(late) {
        results.extend(calls.iter().zip(1..).filter(|(late, _)| **late != [0, 0]).map(|(late, seq)| LateCall {
            day: number,
            train: runner.train.name.clone(),
            lap: runner.lap,
            seq,
            arrival_late_s: Seconds(late[0].into()),
            departure_late_s: Seconds(late[1].into()),
        }));
    }
}

/// What any figure of punctuality rests on.
pub fn notes(day: &Day) -> Vec<Note> {
    let is_usual = |name: &Option<_>| {
        day.network
            .type_named(name.as_ref())
            .is_none_or(|own| own.delay_probability.is_none() || own.mean_delay.is_none())
    };
    let usual: BTreeSet<String> = (day.runners.iter().filter(|runner| is_usual(&runner.train_type)))
        .map(|runner| {
            let name = runner.train_type.as_deref().unwrap_or("trains with no type");
            format!("{name}, {:.0} % late by {}", runner.delays.probability * 100.0, runner.delays.mean)
        })
        .collect();
    let mut notes = Vec::new();
    if !usual.is_empty() {
        notes.push(Note::assumed(format!(
            "usual delays, for want of any in train_types: {}",
            usual.into_iter().collect::<Vec<_>>().join("; ")
        )));
    }
    let unknown: Vec<_> =
        day.counted().filter(|(_, runner)| runner.has_usual_stops).map(|(_, runner)| &runner.train.name).collect();
    if !unknown.is_empty() {
        let trains = count(unknown.len(), "train");
        notes.push(Note::assumed(format!(
            "stops cut to {USUAL_STOP}, or the node's dwell, by {trains} with no route: {}",
            list(unknown)
        )));
    }
    notes.push(Note::remark(
        "nothing here is calibrated against measured delays, so trust differences between scenarios more than levels",
    ));
    if day.options.dispatch == Dispatch::Planned {
        notes.push(Note::remark("every train keeps its planned order, which is pessimistic"));
    }
    notes
}
