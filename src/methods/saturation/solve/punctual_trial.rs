//! How punctual a timetable in the making is.

use super::iteration_log::IterationLog;
use super::prepared::Prepared;
use super::snapshot::Snapshot;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::methods::common::check::faults::passed;
use crate::methods::punctuality::check::replay;
use crate::methods::punctuality::day::{Day, RunnerId, Window};
use crate::methods::punctuality::draws::Luck;
use crate::methods::punctuality::options::Dispatch;
use crate::methods::punctuality::solve::model::Model;
use crate::methods::punctuality::solve::play::{Batch, Player};
use crate::methods::punctuality::solve::tally::Daily;
use crate::railway::timetable::Timetable;

/// Paths are compared on so many days.
const DAYS_OF_A_COMPARISON: u32 = 256;

/// Each use has draws of its own. A path that won on some days was lucky on them, and would be so again.
#[derive(Clone, Copy)]
pub enum Draws {
    /// Those that `railcap punctuality` has with the run's seed.
    Reporting,
    Choosing,
    Accepting,
}

/// The counted trains that are punctual.
pub struct Score {
    /// Of the scheduled ones, by day.
    scheduled: Vec<u32>,
    scheduled_trains: usize,
    /// The share of all.
    pub punctuality: f64,
}

impl Score {
    pub fn scheduled_punctuality(&self) -> f64 {
        self.scheduled.iter().map(|&own| f64::from(own)).sum::<f64>()
            / (self.scheduled.len() * self.scheduled_trains) as f64
    }

    /// Against the same days without the extra trains, with its standard error.
    pub fn loss(&self, without: &Self) -> (f64, f64) {
        let mut lost = Daily::default();
        self.scheduled
            .iter()
            .zip(&without.scheduled)
            .for_each(|(&own, &before)| lost.add(i64::from(before) - i64::from(own)));
        let (_, error) = lost.mean(self.scheduled.len() as u32, self.scheduled_trains);
        (without.scheduled_punctuality() - self.scheduled_punctuality(), error)
    }
}

pub struct Trial<'a> {
    day: Day<'a>,
    seed: u64,
}

impl<'a> Trial<'a> {
    pub fn new(prepared: &Prepared<'a>, log: &IterationLog, timetable: &Snapshot, control: &Control) -> Result<Self> {
        let study = prepared.study;
        let options = &study.options;
        let made = timetable
            .changed_trains(&prepared.problem)
            .trains
            .into_iter()
            .map(|(number, plan)| log.train(number, &plan));
        let period = study.wraps().then(|| study.horizon()).or(study.kept.period);
        let timetable = Timetable { trains: study.kept.trains.iter().cloned().chain(made).collect(), period };
        let window = Window { from: Some(options.from), hours: Some(options.hours) };
        let turnarounds = if options.keep_timetable { &study.turnarounds[..] } else { &[] };
        let day = Day::new(&study.network, &timetable, turnarounds, window, options.headway, &options.delays)?;
        if day.counted().all(|(_, runner)| runner.train.extra) {
            return Err(Error::input("no scheduled train first departs in the window")
                .help("choose another --from or more --hours"));
        }
        Ok(Self { day, seed: control.seed })
    }

    pub fn day(&self) -> &Day<'a> {
        &self.day
    }

    fn seed(&self, draws: Draws) -> u64 {
        self.seed + ((draws as u64) << 32)
    }

    /// The delay of all the scheduled trains, whether they are counted or not. A minute counts most where it makes one late.
    pub fn harm(&self, control: &Control) -> Result<i64> {
        let model = Model::new(&self.day);
        let late_from = self.day.options.late.0;
        let take = |harm: &mut i64, batch: &Batch| {
            let scheduled = (0..self.day.runners.len()).filter(|&at| !self.day.runners[at].train.extra);
            let at_ends = scheduled.flat_map(|at| batch.at_end[at]).map(i64::from);
            *harm += at_ends.map(|late| late / 4 + if late >= late_from { late_from } else { 0 }).sum::<i64>();
        };
        let player = Player {
            needs_every_day: true,
            ..Player::new(&model, Dispatch::Planned, self.seed(Draws::Choosing), control)?
        };
        let days = DAYS_OF_A_COMPARISON.min(self.day.options.days);
        Ok(player.play(0..days, false, &control.quiet(), || 0, take)?.tallies.iter().sum())
    }

    /// The checker replays its first day.
    pub fn score(&self, draws: Draws, control: &Control) -> Result<Score> {
        let day = &self.day;
        let model = Model::new(day);
        let player =
            Player { needs_every_day: true, ..Player::new(&model, day.options.dispatch, self.seed(draws), control)? };
        let take = |days: &mut Vec<(u32, [u32; 2])>, batch: &Batch| {
            for lane in 0..batch.days {
                let is_punctual = |id: RunnerId| i64::from(batch.at_end[id][lane]) < day.options.late.0;
                let mut punctual = [0; 2];
                day.counted()
                    .filter(|&(id, _)| is_punctual(id))
                    .for_each(|(_, runner)| punctual[usize::from(runner.train.extra)] += 1);
                days.push((batch.first_day + lane as u32, punctual));
            }
        };
        let played = player.play(0..day.options.days, false, &control.unheard(), Vec::new, take)?;
        passed(replay(day, Luck::of(self.seed(draws), 0), &player.one_day(0, control)?))?;
        let mut days = played.tallies.concat();
        days.sort_unstable();
        let all: f64 = days.iter().map(|(_, own)| f64::from(own[0] + own[1])).sum();
        Ok(Score {
            punctuality: all / (days.len() * day.counted().count()) as f64,
            scheduled: days.into_iter().map(|(_, own)| own[0]).collect(),
            scheduled_trains: day.counted().filter(|(_, runner)| !runner.train.extra).count(),
        })
    }
}
