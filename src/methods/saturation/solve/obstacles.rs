//! The room that fixed trains and closures leave in each row. Every rounding here is on the safe side.

use super::problem::{Problem, Role, Steps};
use super::rows::RowIndex;
use crate::ids::Name;
use crate::methods::saturation::study::Study;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Claim, Sharing};
use crate::railway::occupation::course::Course;
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use rustc_hash::FxHashMap;
use std::ops::Range;

const INSTANT: Seconds = Seconds(1);

pub fn add(study: &Study, occupation: &Occupation, problem: &mut Problem, index: &RowIndex) {
    let mut lengths = FxHashMap::<Resource, Vec<Steps>>::default();
    for row in &problem.rows {
        if let Role::ClearOfFixed(length) = row.role {
            lengths.entry(row.resource).or_default().push(length);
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
            let cells = cell(pair[0].0).max(0)..=cell(pair[1].0 - INSTANT).min(i64::from(width) - 1);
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
    /// The lengths that movable trains' claims have, where they must keep clear of the fixed trains' exact times.
    lengths: &'a FxHashMap<Resource, Vec<Steps>>,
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
            Sharing::InOrder { .. } => {
                for (checkpoint, time) in [(0, start), (1, end)] {
                    let during = time - self.allowance(claim)..time + claim.clearance;
                    self.hold(claim.resource, Role::Checkpoint(checkpoint), during, Some(&train.name));
                }
            }
            // Most of a network's resources lie off the routes that get trains.
            _ if !self.index.contains_key(&(claim.resource, Role::Held)) => {}
            Sharing::OneAtATime | Sharing::AtMost(_) => {
                let least = if claim.counts_an_instant { INSTANT } else { Seconds::ZERO };
                let during = start - self.allowance(claim)..(end + claim.clearance).max(start + least);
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
        for &length in self.lengths.get(&claim.resource).into_iter().flatten() {
            let ends_together = match self.occupation.conventions.published {
                true => fixed.start,
                false => fixed.end - step * length.into(),
            };
            let last_free = fixed.start.min(ends_together) - claim.clearance;
            let next_free = fixed.start.max(ends_together) + claim.clearance;
            let first_barred = last_free - (last_free - self.study.options.from).modulo(step) + step;
            self.hold(claim.resource, Role::ClearOfFixed(length), first_barred..next_free, Some(holder));
        }
    }

    /// The most of a movable train's clearance that rounding lets go. A fixed train gets that back.
    fn allowance(&self, claim: &Claim) -> Seconds {
        let lost = |clearance: Seconds| clearance - self.study.options.step.round(clearance);
        self.occupation.clearances_like(claim).into_iter().map(lost).fold(Seconds::ZERO, Seconds::max)
    }
}
