//! Sums over the days, and the figures that follow from them. They are whole numbers, so their order does not matter.

use super::model::Model;
use super::play::{Batch, LANES, Lanes};
use crate::ids::Name;
use crate::methods::punctuality::day::{Day, Runner, RunnerId};
use crate::methods::punctuality::results::{Along, Group, Summary, TrainDelay};
use multiversion::multiversion;
use std::collections::BTreeMap;

/// Of the normal distribution, for 95 %.
pub const Z: f64 = 1.959_964;
/// The bad day is chosen among so many.
const DAYS_RANKED: u32 = 1000;

/// Of one figure that each day has.
#[derive(Clone, Copy, Default)]
pub struct Daily {
    sum: i128,
    squares: i128,
}

impl Daily {
    pub fn add(&mut self, value: i64) {
        self.sum += i128::from(value);
        self.squares += i128::from(value).pow(2);
    }

    fn merge(&mut self, other: Self) {
        self.sum += other.sum;
        self.squares += other.squares;
    }

    /// For each of so many trains: the mean, and its standard error. Trains of one day are not independent, but days are.
    pub fn mean(self, days: u32, trains: usize) -> (f64, f64) {
        let (days, trains) = (f64::from(days), trains as f64);
        let mean = self.sum as f64 / days;
        let variance = (self.squares as f64 - days * mean * mean).max(0.0) / (days - 1.0).max(1.0);
        (mean / trains, (variance / days).sqrt() / trains)
    }

    /// A share with its 95 % interval: Wilson's, for as many independent trains as would vary as much.
    fn share(self, days: u32, trains: usize) -> [f64; 3] {
        let (share, error) = self.mean(days, trains);
        let trials = if error > 0.0 { share * (1.0 - share) / error.powi(2) } else { days.into() };
        let pull = Z * Z / trials;
        let half = (share * (1.0 - share) * pull + pull * pull / 4.0).sqrt();
        let bound = |half: f64| (share + pull / 2.0 + half) / (1.0 + pull);
        [share, bound(-half).clamp(0.0, share), bound(half).clamp(share, 1.0)]
    }
}

/// Sets of counted trains: all, the scheduled ones, and then each type and each route.
pub struct Groups(Vec<(&'static str, Name, Vec<RunnerId>)>);

impl Groups {
    pub fn of(day: &Day) -> Self {
        let members =
            |wanted: fn(&Runner) -> bool| day.counted().filter(|(_, own)| wanted(own)).map(|(id, _)| id).collect();
        let mut groups = vec![
            ("all", Name::default(), members(|_| true)),
            ("scheduled", Name::default(), members(|own| !own.train.extra)),
        ];
        let mut named = BTreeMap::<(bool, Name), Vec<RunnerId>>::new();
        for (id, runner) in day.counted() {
            named.entry((false, runner.train_type.clone().unwrap_or_default())).or_default().push(id);
            named.entry((true, runner.train.route.clone().unwrap_or_default())).or_default().push(id);
        }
        groups.extend(
            named.into_iter().map(|((is_route, name), own)| (if is_route { "route" } else { "type" }, name, own)),
        );
        Self(groups)
    }
}

pub struct Tally {
    /// By group.
    punctual: Vec<Daily>,
    /// Of all the counted trains, in seconds.
    delay: Daily,
    knock_on: Daily,
    /// By train: its punctual days, and its seconds of delay and of knock-on delay.
    trains: Vec<[i64; 3]>,
    /// By train: the seconds that it can make up between its ends.
    spare: Vec<i32>,
    /// Each day's delay in all, and the day.
    days: Vec<(i64, u32)>,
}

/// Adds one train's delay and knock-on delay to each day's. Returns its late days, and the two over all the days.
#[multiversion(targets("x86_64+avx2"))]
fn add_up(by_day: &mut [[i64; LANES]; 2], at_end: &Lanes, alone: &Lanes, late_from: i32) -> [i64; 3] {
    let mut own = [0; 3];
    for lane in 0..LANES {
        let (late, knock_on) = (i64::from(at_end[lane]), i64::from(at_end[lane].wrapping_sub(alone[lane])));
        by_day[0][lane] += late;
        by_day[1][lane] += knock_on;
        own = [own[0] + i64::from(at_end[lane] >= late_from), own[1] + late, own[2] + knock_on];
    }
    own
}

/// How many of some trains are punctual on each day of a batch.
#[multiversion(targets("x86_64+avx2"))]
fn punctual_trains(members: &[RunnerId], batch: &Batch, late_from: i32) -> Daily {
    let mut punctual = [0u32; LANES];
    for &id in members {
        for (count, &late) in punctual.iter_mut().zip(&batch.at_end[id]) {
            *count += u32::from(late < late_from);
        }
    }
    let counts = punctual[..batch.days].iter().map(|&count| u64::from(count));
    Daily { sum: counts.clone().sum::<u64>().into(), squares: counts.map(|count| count * count).sum::<u64>().into() }
}

impl Tally {
    pub fn new(day: &Day, groups: &Groups) -> Self {
        let spare = |runner: &Runner| {
            let all: i32 = runner.spare[1..].iter().map(|own| own.run + own.dwell).sum();
            all - runner.spare[runner.spare.len() - 1].dwell
        };
        Self {
            punctual: vec![Daily::default(); groups.0.len()],
            delay: Daily::default(),
            knock_on: Daily::default(),
            trains: vec![[0; 3]; day.runners.len()],
            spare: day.runners.iter().map(spare).collect(),
            days: Vec::new(),
        }
    }

    pub fn take(&mut self, day: &Day, groups: &Groups, batch: &Batch) {
        let late_from = day.options.late.0.min(i32::MAX.into()) as i32;
        let mut by_day = [[0; LANES]; 2];
        for &id in &groups.0[0].2 {
            let mut alone = batch.at_start[id].map(|late| (late - self.spare[id]).max(0));
            if day.options.run_delay.0 > 0 {
                (0..batch.days).for_each(|lane| alone[lane] = day.alone(&day.runners[id], batch.luck[lane]));
            }
            let [late_days, delay, knock_on] = add_up(&mut by_day, &batch.at_end[id], &alone, late_from);
            let own = &mut self.trains[id];
            *own = [own[0] + batch.days as i64 - late_days, own[1] + delay, own[2] + knock_on];
        }
        for (lane, number) in (0..batch.days).zip(batch.first_day..) {
            self.delay.add(by_day[0][lane]);
            self.knock_on.add(by_day[1][lane]);
            self.days.extend((number < DAYS_RANKED).then_some((by_day[0][lane], number)));
        }
        for (punctual, (_, _, members)) in self.punctual.iter_mut().zip(&groups.0) {
            punctual.merge(punctual_trains(members, batch, late_from));
        }
    }

    pub fn merged(mut self, mut other: Self) -> Self {
        self.punctual.iter_mut().zip(other.punctual).for_each(|(own, other)| own.merge(other));
        self.delay.merge(other.delay);
        self.knock_on.merge(other.knock_on);
        self.trains.iter_mut().flatten().zip(other.trains.into_iter().flatten()).for_each(|(own, other)| *own += other);
        self.days.append(&mut other.days);
        self
    }

    /// One day in twenty has more delay.
    pub fn bad_day(&mut self) -> u32 {
        self.days.sort_unstable();
        self.days[self.days.len() - 1 - self.days.len() / 20].1
    }

    pub fn summary(&self, groups: &Groups, days: u32, seed: u32) -> Summary {
        let [trains, scheduled] = [0, 1].map(|at| groups.0[at].2.len());
        let [punctuality, low, high] = self.punctual[0].share(days, trains);
        let (delay, knock_on) = (self.delay.mean(days, trains), self.knock_on.mean(days, trains));
        Summary {
            days,
            seed,
            trains: trains as u32,
            punctuality,
            low,
            high,
            scheduled_punctuality: (scheduled > 0).then(|| self.punctual[1].mean(days, scheduled).0),
            mean_delay_s: delay.0,
            mean_delay_margin_s: Z * delay.1,
            knock_on_s: knock_on.0,
            knock_on_margin_s: Z * knock_on.1,
        }
    }

    pub fn groups(&self, groups: &Groups, days: u32) -> Vec<Group> {
        let group = |((kind, name, members), punctual): (&(&str, Name, Vec<RunnerId>), &Daily)| {
            let [punctuality, low, high] = punctual.share(days, members.len());
            let [mean_delay_s, knock_on_s] = [1, 2].map(|figure| {
                let sum: i64 = members.iter().map(|&id| self.trains[id][figure]).sum();
                sum as f64 / f64::from(days) / members.len() as f64
            });
            Group {
                kind: kind.to_string(),
                name: name.clone(),
                trains: members.len() as u32,
                punctuality,
                low,
                high,
                mean_delay_s,
                knock_on_s,
            }
        };
        groups.0.iter().zip(&self.punctual).skip(2).map(group).collect()
    }

    pub fn trains(&self, day: &Day, days: u32) -> Vec<TrainDelay> {
        let train = |(id, runner): (RunnerId, &Runner)| {
            let [punctual, delay, knock_on] = self.trains[id];
            let [mean_delay_s, knock_on_s] = [delay, knock_on].map(|sum| sum as f64 / f64::from(days));
            TrainDelay {
                train: runner.train.name.clone(),
                lap: runner.lap,
                punctual_days: punctual as u32,
                mean_delay_s,
                knock_on_s,
            }
        };
        day.counted().map(train).collect()
    }
}

/// Of each route's trains, those that run the same way as its longest. `late` is by event, over all the days.
pub fn along(model: &Model, late: &[i64], days: u32) -> Vec<Along> {
    let day = model.day;
    let mut routes = BTreeMap::<&Name, Vec<RunnerId>>::new();
    for (id, Runner { train, .. }) in day.counted() {
        routes.entry(train.route.as_ref().unwrap_or(&train.name)).or_default().push(id);
    }
    let nodes = |id: RunnerId| day.runners[id].train.calls.iter().map(|call| call.node);
    let mut rows = Vec::new();
    for (route, mut trains) in routes {
        let longest = trains.iter().copied().max_by_key(|&id| nodes(id).len()).unwrap_or(trains[0]);
        trains.retain(|&id| nodes(id).eq(nodes(longest)));
        for (call, node) in nodes(longest).enumerate() {
            let late: i64 =
                trains.iter().map(|&id| late[model.events.of_runner[id][call][usize::from(call == 0)]]).sum();
            let mean_delay_s = (late as f64 / f64::from(days) / trains.len() as f64 * 10.0).round() / 10.0;
            rows.push(Along { route: route.clone(), node: day.network.nodes[node].id.clone(), mean_delay_s });
        }
    }
    rows
}
