//! Sums over the days, and the figures that follow from them. They are whole numbers, so their order does not matter.

use super::model::Model;
use super::play::Lanes;
use super::play::{Batch, LANES};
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

#[derive(Clone, Copy, Default)]
struct Figures {
    punctual: Daily,
    delay: Daily,
    knock_on: Daily,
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
    groups: Vec<Figures>,
    /// By train: its punctual days, and its seconds of delay and of knock-on delay.
    trains: Vec<[i64; 3]>,
    /// By event, in seconds.
    late: Vec<i64>,
    /// Each day's delay in all, and the day.
    days: Vec<(i64, u32)>,
    /// By train, for the batch in hand: how late it would be alone.
    alone: Vec<[i32; LANES]>,
}

/// Adds one train's days to a group's: whether it is punctual, its delay, and its knock-on delay.
#[multiversion(targets("x86_64+avx2"))]
fn add_up(sums: &mut [[i64; LANES]; 3], at_end: &Lanes, alone: &Lanes, late_from: i64) {
    for lane in 0..LANES {
        let late = i64::from(at_end[lane]);
        sums[0][lane] += i64::from(late < late_from);
        sums[1][lane] += late;
        sums[2][lane] += late - i64::from(alone[lane]);
    }
}

impl Tally {
    pub fn new(model: &Model, groups: &Groups) -> Self {
        let trains = model.day.runners.len();
        Self {
            groups: vec![Figures::default(); groups.0.len()],
            trains: vec![[0; 3]; trains],
            late: vec![0; model.events.all.len()],
            days: Vec::new(),
            alone: vec![[0; LANES]; trains],
        }
    }

    pub fn take(&mut self, model: &Model, groups: &Groups, batch: &Batch) {
        let day = model.day;
        self.late.iter_mut().zip(&batch.sums).for_each(|(sum, own)| *sum += own);
        for (id, runner) in day.counted() {
            let made_up: i32 = runner.spare[1..].iter().map(|own| own.run + own.dwell).sum::<i32>()
                - runner.spare[runner.spare.len() - 1].dwell;
            self.alone[id] = match day.options.run_delay.0 {
                0 => batch.at_start[id].map(|late| (late - made_up).max(0)),
                _ => batch.luck.map(|luck| day.alone(runner, luck)),
            };
            let mut own = [[0; LANES]; 3];
            add_up(&mut own, &batch.late[model.events.last_arrival(id)], &self.alone[id], day.options.late.0);
            for (sum, days) in self.trains[id].iter_mut().zip(&own) {
                *sum += days[..batch.days].iter().sum::<i64>();
            }
        }
        for (at, (_, _, members)) in groups.0.iter().enumerate() {
            let mut sums = [[0; LANES]; 3];
            for &id in members {
                add_up(&mut sums, &batch.late[model.events.last_arrival(id)], &self.alone[id], day.options.late.0);
            }
            for (lane, number) in (0..batch.days).zip(batch.first_day..) {
                let [punctual, delay, knock_on] = [sums[0][lane], sums[1][lane], sums[2][lane]];
                self.groups[at].punctual.add(punctual);
                self.groups[at].delay.add(delay);
                self.groups[at].knock_on.add(knock_on);
                self.days.extend((at == 0 && number < DAYS_RANKED).then_some((delay, number)));
            }
        }
    }

    pub fn merged(mut self, mut other: Self) -> Self {
        for (own, other) in self.groups.iter_mut().zip(other.groups) {
            own.punctual.merge(other.punctual);
            own.delay.merge(other.delay);
            own.knock_on.merge(other.knock_on);
        }
        self.trains.iter_mut().flatten().zip(other.trains.into_iter().flatten()).for_each(|(own, other)| *own += other);
        self.late.iter_mut().zip(other.late).for_each(|(own, other)| *own += other);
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
        let [punctuality, low, high] = self.groups[0].punctual.share(days, trains);
        let (delay, knock_on) = (self.groups[0].delay.mean(days, trains), self.groups[0].knock_on.mean(days, trains));
        Summary {
            days,
            seed,
            trains: trains as u32,
            punctuality,
            low,
            high,
            scheduled_punctuality: (scheduled > 0).then(|| self.groups[1].punctual.mean(days, scheduled).0),
            mean_delay_s: delay.0,
            mean_delay_margin_s: Z * delay.1,
            knock_on_s: knock_on.0,
            knock_on_margin_s: Z * knock_on.1,
        }
    }

    pub fn groups(&self, groups: &Groups, days: u32) -> Vec<Group> {
        let group = |((kind, name, members), figures): (&(&str, Name, Vec<RunnerId>), &Figures)| {
            let [punctuality, low, high] = figures.punctual.share(days, members.len());
            let [mean_delay_s, knock_on_s] =
                [figures.delay, figures.knock_on].map(|own| own.mean(days, members.len()).0);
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
        groups.0.iter().zip(&self.groups).skip(2).map(group).collect()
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

    /// Of each route's trains, those that run the same way as its longest.
    pub fn along(&self, model: &Model, days: u32) -> Vec<Along> {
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
                    trains.iter().map(|&id| self.late[model.events.of_runner[id][call][usize::from(call == 0)]]).sum();
                let mean_delay_s = (late as f64 / f64::from(days) / trains.len() as f64 * 10.0).round() / 10.0;
                rows.push(Along { route: route.clone(), node: day.network.nodes[node].id.clone(), mean_delay_s });
            }
        }
        rows
    }
}
