//! The room that fixed trains and closures leave in each row. Every rounding here is on the safe side.

use super::problem::{Problem, Role, Steps};
use super::rows::RowIndex;
use crate::ids::Name;
use crate::methods::saturation::study::Study;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Claim, Manner, Sharing};
use crate::railway::occupation::course::Course;
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use rustc_hash::FxHashMap;
use std::ops::Range;

pub fn add(study: &Study, occupation: &Occupation, problem: &mut Problem, index: &RowIndex) {
    let mut lengths = FxHashMap::<Resource, Vec<(Steps, Manner)>>::default();
    for row in &problem.rows {
        if let Role::ClearOfFixed(length, manner) = row.role {
            lengths.entry(row.resource).or_default().push((length, manner));
        }
    }
    let holds = vec![Vec::new(); problem.rows.len()];
    let mut taken = Taken { study, occupation, index, lengths: &lengths, holds, problem };
    for closure in &study.closures {
        taken.hold(Resource::Closure(closure.place.both_ways()), Role::Held, closure.start..closure.end, None);
    }
    for train in &study.fixed {
        for claim in occupation.claims(&Course::of_train(&study.network, train)) {
            taken.claim(&claim, train);
        }
    }
    let holds = taken.holds;
    for (row, holds) in problem.rows.iter_mut().zip(holds).filter(|(_, holds)| !holds.is_empty()) {
        let left = |peak: i32| if row.only_bars && peak > 0 { 0 } else { (i32::from(row.limit) - peak).max(0) as i16 };
        row.room = Some(peaks(study, problem.width, &holds).into_iter().map(left).collect());
    }
}

/// The most holds in force at any moment of each cell.
fn peaks(study: &Study, width: Steps, holds: &[Range<Seconds>]) -> Vec<i32> {
    let mut edges: Vec<(Seconds, i32)> = holds.iter().flat_map(|hold| [(hold.start, 1), (hold.end, -1)]).collect();
    edges.sort_unstable();
    let cell = |time: Seconds| (time - study.options.from).0.div_euclid(study.options.step.0.0);
    let mut peaks = vec![0; width as usize];
    let mut level = 0;
    for pair in edges.windows(2) {
        level += pair[0].1;
        if level > 0 && pair[0].0 < pair[1].0 {
            let cells = cell(pair[0].0).max(0)..=cell(pair[1].0 - Seconds::INSTANT).min(i64::from(width) - 1);
            for at in cells {
                peaks[at as usize] = level.max(peaks[at as usize]);
            }
        }
    }
    peaks
}

struct Taken<'a> {
    study: &'a Study,
    occupation: &'a Occupation<'a>,
    index: &'a RowIndex,
    /// The lengths and manners of movable trains' claims, where they must keep clear of the fixed trains' exact times.
    lengths: &'a FxHashMap<Resource, Vec<(Steps, Manner)>>,
    holds: Vec<Vec<Range<Seconds>>>,
    problem: &'a mut Problem,
}

impl Taken<'_> {
    fn claim(&mut self, claim: &Claim, train: &Train) {
        let start = claim.from.time(&train.calls);
        let end = claim.until.time(&train.calls);
        match claim.sharing {
            _ if claim.scheduled_only => {}
            Sharing::UnlessClosed => {}
            Sharing::OneAtATime if claim.is_an_event() => self.bar_starts(claim, start..end, &train.name),
            Sharing::InOrder { tracks: 1, .. } => self.bar_starts(claim, start..end, &train.name),
            Sharing::ByPair => self.bar_times(claim, start..end, &train.name),
            Sharing::InOrder { .. } => {
                for (checkpoint, time) in [(0, start), (1, end)] {
                    let during = time - self.allowance(claim)..time + claim.clearance;
                    self.hold(claim.resource, Role::Checkpoint(checkpoint), during, Some(&train.name));
                }
            }
            // Most of a network's resources lie off the routes that get trains.
            _ if !self.index.contains_key(&(claim.resource, Role::Held)) => {}
            Sharing::OneAtATime | Sharing::AtMost(_) | Sharing::NoOvertaking => {
                let least = if claim.counts_an_instant { Seconds::INSTANT } else { Seconds::ZERO };
                let during = start - self.allowance(claim)..(end + claim.clearance_of(&train.calls)).max(start + least);
                self.hold(claim.resource, Role::Held, during, Some(&train.name));
            }
        }
    }

    fn hold(&mut self, resource: Resource, role: Role, during: Range<Seconds>, holder: Option<&Name>) {
        let Some(&row) = self.index.get(&(resource, role)).filter(|_| !during.is_empty()) else { return };
        if let Some(name) = holder {
            self.problem.rows[row].holders.push((during.clone(), name.clone()));
        }
        self.holds[row].push(during);
    }

    /// Bars the steps at which a movable train would start or end its claim too close to a fixed one's, or overtake it.
    fn bar_starts(&mut self, claim: &Claim, fixed: Range<Seconds>, holder: &Name) {
        let step = self.study.options.step.0;
        for &(length, manner) in self.lengths.get(&claim.resource).into_iter().flatten() {
            let [ahead, behind] = self.separations(claim, manner).unwrap_or([claim.clearance; 2]);
            let ends_together = match self.occupation.conventions.published {
                true => fixed.start,
                false => fixed.end - step * length.into(),
            };
            let first_barred = self.step_after(fixed.start.min(ends_together) - ahead);
            let next_free = fixed.start.max(ends_together) + behind;
            self.bar(claim, Role::ClearOfFixed(length, manner), first_barred..next_free, holder);
        }
    }

    /// Bars the steps at which a movable train's claim, from its start to its end, may not be in force.
    fn bar_times(&mut self, claim: &Claim, fixed: Range<Seconds>, holder: &Name) {
        for &(length, manner) in self.lengths.get(&claim.resource).into_iter().flatten() {
            let Some([ahead, behind]) = self.separations(claim, manner) else { continue };
            let first_barred = self.step_after(fixed.start - ahead);
            // A claim that lasts could reach over a short time with no step in it, so that gets the next step.
            let is_an_event = matches!(manner, Manner::Moving(own) if own.from.and(own.to).is_none());
            let next_free = if is_an_event {
                fixed.end + behind
            } else {
                (fixed.end + behind).max(first_barred + Seconds::INSTANT)
            };
            self.bar(claim, Role::ClearOfFixed(length, manner), first_barred..next_free, holder);
        }
    }

    fn bar(&mut self, claim: &Claim, role: Role, during: Range<Seconds>, holder: &Name) {
        self.problem.rows[self.index[&(claim.resource, role)]].fixed_manners.insert(claim.manner);
        self.hold(claim.resource, role, during, Some(holder));
    }

    /// What a movable train of some manner needs if it goes before a fixed one, and if it goes after.
    fn separations(&self, fixed: &Claim, manner: Manner) -> Option<[Seconds; 2]> {
        let between = |leader, follower| self.occupation.separation(fixed.resource, leader, follower);
        Some([between(manner, fixed.manner)?, between(fixed.manner, manner)?])
    }

    fn step_after(&self, time: Seconds) -> Seconds {
        let step = self.study.options.step.0;
        time - (time - self.study.options.from).modulo(step) + step
    }

    /// The most of a movable train's clearance that rounding lets go. A fixed train gets that back.
    fn allowance(&self, claim: &Claim) -> Seconds {
        let lost = |clearance: Seconds| clearance - self.study.options.step.round(clearance);
        self.occupation.clearances_like(claim).into_iter().map(lost).fold(Seconds::ZERO, Seconds::max)
    }
}
