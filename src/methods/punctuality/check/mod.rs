//! Replays the sample days against the rules, and adds the stored figures up again.

mod between_trains;
mod uses;

use super::day::{Day, RunnerId};
use super::draws::Luck;
use super::options::Dispatch;
use super::results::{Group, LateCall, SampleDay, Summary, TrainDelay};
use crate::error::Result;
use crate::ids::{Name, with_ids};
use crate::methods::common::check::detailed_rules::is_too_long;
use crate::methods::common::check::faults::Faults;
use crate::railway::time::Seconds;
use crate::tables::results::Results;
use rustc_hash::{FxHashMap, FxHashSet};

/// By train and call: how many seconds late it arrives and departs.
pub type Lateness = Vec<Vec<[i32; 2]>>;

/// A train's call, and 0 for its arrival or 1 for its departure.
type At = (usize, usize);

pub fn check(day: &Day, results: &Results) -> Result<Vec<String>> {
    let Some(summary) = results.first::<Summary>()? else { return Ok(Vec::new()) };
    let mut faults = Faults::default();
    check_figures(day, &summary, &results.all()?, &results.all()?, &mut faults);
    let samples: Vec<SampleDay> = results.all()?;
    let calls: Vec<LateCall> = results.all()?;
    faults.require(!samples.is_empty(), || "there is no sample day".into());
    for sample in samples {
        let Some(late) = lateness(day, &calls, sample.day) else {
            faults.0.push(format!("day {} has a call that no train makes", sample.day));
            continue;
        };
        let at_ends = day.counted().map(|(id, _)| Seconds(late[id][late[id].len() - 1][0].into()));
        faults.same(
            "a sample day's punctual trains",
            sample.punctual as usize,
            at_ends.clone().filter(|&own| own < day.options.late).count(),
        );
        faults.same("a sample day's delay", sample.delay_s, at_ends.sum());
        let own = replay(day, Luck::of(summary.seed.into(), sample.day), &late);
        faults.0.extend(own.into_iter().map(|fault| format!("day {}: {fault}", sample.day)));
    }
    Ok(faults.0)
}

/// None if a row fits no call.
pub fn lateness(day: &Day, calls: &[LateCall], number: u32) -> Option<Lateness> {
    let ids: FxHashMap<(&Name, i64), RunnerId> =
        with_ids(&day.runners).map(|(id, own)| ((&own.train.name, own.lap), id)).collect();
    let mut late: Lateness = day.runners.iter().map(|runner| vec![[0; 2]; runner.train.calls.len()]).collect();
    for call in calls.iter().filter(|call| call.day == number) {
        let own = late[*ids.get(&(&call.train, call.lap))?].get_mut((call.seq as usize).checked_sub(1)?)?;
        *own = [call.arrival_late_s, call.departure_late_s].map(|time| time.0.clamp(-1 << 29, 1 << 29) as i32);
    }
    Some(late)
}

fn check_figures(day: &Day, summary: &Summary, groups: &[Group], trains: &[TrainDelay], faults: &mut Faults) {
    let is_listed =
        day.counted().map(|(_, own)| (&own.train.name, own.lap)).eq(trains.iter().map(|own| (&own.train, own.lap)));
    faults.require(is_listed && summary.trains as usize == trains.len(), || {
        "the counted trains are not as stored".into()
    });
    faults.require((1..=day.options.days).contains(&summary.days), || "the number of days is not as asked".into());
    let mut sums = FxHashMap::<(&str, Name), [f64; 4]>::default();
    for ((_, runner), train) in day.counted().zip(trains) {
        faults.require(
            train.punctual_days <= summary.days && (-1e-9..=train.mean_delay_s + 1e-9).contains(&train.knock_on_s),
            || format!("the figures of train {} cannot be", train.train),
        );
        let own = [1.0, f64::from(train.punctual_days) / f64::from(summary.days), train.mean_delay_s, train.knock_on_s];
        let sets = [
            ("all", None),
            (if runner.train.extra { "extra" } else { "scheduled" }, None),
            ("type", runner.train_type.clone()),
            ("route", runner.train.route.clone()),
        ];
        for (kind, name) in sets {
            sums.entry((kind, name.unwrap_or_default()))
                .or_default()
                .iter_mut()
                .zip(own)
                .for_each(|(sum, own)| *sum += own);
        }
    }
    let means = |kind: &str, name: &str| {
        sums.get(&(kind, name.into())).map(|sum| [sum[1], sum[2], sum[3]].map(|own| own / sum[0]))
    };
    let is_close = |a: f64, b: f64| (a - b).abs() <= 1e-6 * (1.0 + b.abs());
    let all = ("all", "", [summary.punctuality, summary.mean_delay_s, summary.knock_on_s], summary.low..=summary.high);
    let each = groups
        .iter()
        .map(|own| (&*own.kind, &*own.name, [own.punctuality, own.mean_delay_s, own.knock_on_s], own.low..=own.high));
    for (kind, name, stored, interval) in each.chain([all]) {
        let agree = means(kind, name).is_some_and(|actual| stored.into_iter().zip(actual).all(|(a, b)| is_close(a, b)));
        faults.require(agree && interval.contains(&stored[0]), || {
            format!("the figures of {kind} {name} are not those of its trains")
        });
    }
    let scheduled = means("scheduled", "").map(|own| own[0]);
    let agree = summary
        .scheduled_punctuality
        .zip(scheduled)
        .map_or(summary.scheduled_punctuality == scheduled, |(a, b)| is_close(a, b));
    faults.require(agree, || "scheduled_punctuality is not that of the scheduled trains".into());
}

/// The rules that one day breaks.
pub fn replay(day: &Day, luck: Luck, late: &Lateness) -> Vec<String> {
    let mut faults = Faults::default();
    // The events that come as soon as some other train lets them.
    let mut prompt: FxHashSet<(RunnerId, At)> = between_trains::check(day, late, &mut faults);
    for &(arriving, departing, minimum) in &day.turnarounds {
        let (train, next) = (&day.runners[arriving].train, &day.runners[departing].train);
        let last = train.calls.len() - 1;
        let planned = next.calls[0].departure - train.calls[last].arrival;
        let least = late[arriving][last][0] - (planned - minimum).0.max(0) as i32;
        // With no time between them, either may have been taken to come first.
        faults.require(late[departing][0][1] >= least || planned == Seconds::ZERO, || {
            format!("{} leaves before {} has turned", next.name, train.name)
        });
        prompt.extend((0..2).filter(|&side| late[departing][0][side] == least).map(|side| (departing, (0, side))));
    }
    for (id, runner) in with_ids::<RunnerId, _>(&day.runners) {
        let mut before = 0;
        for (at, (call, spare)) in runner.train.calls.iter().zip(&runner.spare).enumerate() {
            let [arrival, departure] = late[id][at];
            let at_start = if at == 0 { runner.draws.at_start(luck) } else { 0 };
            let on_the_way =
                if at == 0 { 0 } else { runner.draws.on_the_way(luck, at, day.mean_on_the_way(runner, at)) };
            let earliest = [(before + on_the_way - spare.run).max(at_start), (arrival - spare.dwell).max(at_start)];
            let place = || format!("{} at {}", runner.train.name, day.network.nodes[call.node].id);
            faults.require(arrival >= earliest[0] && departure >= earliest[1], || {
                format!("{} is earlier than it can be", place())
            });
            let must_pass =
                call.dwell() == Seconds::ZERO && is_too_long(day.network, runner.train_type.as_ref(), call.node);
            faults.require(!must_pass || arrival == departure, || {
                format!("{} stands in a loop that is too short", place())
            });
            let has_cause = |side: usize| {
                late[id][at][side] <= earliest[side]
                    || prompt.contains(&(id, (at, side)))
                    || (must_pass && prompt.contains(&(id, (at, 1))))
            };
            let is_prompt = day.options.dispatch != Dispatch::Planned || (has_cause(0) && has_cause(1));
            faults.require(is_prompt, || format!("{} waits for nobody", place()));
            before = departure;
        }
    }
    faults.0
}
