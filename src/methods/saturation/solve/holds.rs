//! Turns a route's claims into holds: each is one row that its trains take, between two of their events.

use super::company::Company;
use super::problem::{Role, Side, Steps};
use super::route_steps::RouteSteps;
use crate::methods::saturation::study::Study;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Claim, Manner, Moment, Sharing};
use crate::railway::occupation::course::Course;
use crate::railway::occupation::pair_headways::least_headway;
use crate::railway::occupation::resource::Resource;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub struct Hold {
    pub claim: Claim,
    pub role: Role,
    /// For a claim that is an event: how long before that it starts.
    pub early: Steps,
    /// How long it lasts beyond its end.
    pub clearance: Steps,
}

/// One route's holds.
pub struct Holds {
    list: Vec<Hold>,
    /// By stage: those that touch its dwell or the run after it.
    by_stage: Vec<Vec<usize>>,
    /// By stage: the dwell that the train's own claims force on it.
    pub forced_dwells: Vec<Steps>,
}

impl Holds {
    pub fn at(&self, stage: usize) -> impl Iterator<Item = &Hold> {
        self.by_stage[stage].iter().map(|&number| &self.list[number])
    }
}

pub struct HoldMaker<'a> {
    pub study: &'a Study,
    pub occupation: &'a Occupation<'a>,
    pub company: &'a Company,
    pub course: &'a Course,
    pub steps: RouteSteps<'a>,
}

impl HoldMaker<'_> {
    pub fn holds(&self) -> Holds {
        let claims = self.occupation.claims(self.course);
        let stages = self.course.stops.len();
        let starts: FxHashSet<(Resource, Moment)> = claims.iter().map(|claim| (claim.resource, claim.from)).collect();
        let mut list = Vec::with_capacity(claims.len());
        let mut forced_dwells = vec![0; stages];
        for claim in claims {
            let at = claim.until.stop;
            let is_exclusive = claim.sharing == Sharing::OneAtATime || matches!(claim.resource, Resource::Stretch(_));
            let claims_again = is_exclusive
                && claim.until == Moment::arrival(at)
                && starts.contains(&(claim.resource, Moment::departure(at)));
            // A train that claims one resource on arrival and again on departure, as when it turns back on single track,
            // waits out its own clearance like any other. If it may not stand for that long, it never lets go.
            if claims_again && self.clearance(&claim) > self.steps.max_dwell(at) && !claim.is_an_event() {
                let held_on = self.of_claim(Claim { until: Moment::departure(at), counts_an_instant: false, ..claim });
                list.extend(held_on.into_iter().map(|hold| match hold.role {
                    Role::ClearOfFixed(..) => hold,
                    _ if hold.claim.is_an_event() => hold,
                    _ => Hold { clearance: 0, ..hold },
                }));
                continue;
            }
            if claims_again {
                forced_dwells[at] = self.clearance(&claim).min(self.steps.max_dwell(at)).max(forced_dwells[at]);
            }
            list.append(&mut self.of_claim(claim));
        }
        let mut by_stage = vec![Vec::new(); stages];
        for (number, Hold { claim, .. }) in list.iter().enumerate() {
            // An arrival is the end of the run before it.
            let first = if claim.is_an_event() { claim.from.stop.saturating_sub(1) } else { claim.from.stop };
            for stage in &mut by_stage[first..=claim.until.stop] {
                stage.push(number);
            }
        }
        Holds { list, by_stage, forced_dwells }
    }

    fn of_claim(&self, claim: Claim) -> Vec<Hold> {
        let held = Hold { claim, role: Role::Held, early: 0, clearance: self.clearance(&claim) };
        let clear_of_fixed = Hold { role: Role::ClearOfFixed(0, claim.manner), clearance: 1, ..held };
        let has_fixed = self.study.options.keep_timetable;
        match claim.sharing {
            Sharing::OneAtATime if claim.is_an_event() && has_fixed => vec![held, clear_of_fixed],
            Sharing::NoOvertaking if !self.company.may_overtake(self.study, self.course, &claim) => Vec::new(),
            Sharing::ByPair => {
                let sides = self.company.manners_beside(&claim).flat_map(|other| self.sides(claim, other));
                self.common_part(held).into_iter().chain(sides).chain(has_fixed.then_some(clear_of_fixed)).collect()
            }
            _ => vec![held],
        }
    }

    /// The least time from a claim's start to its end.
    fn shortest(&self, claim: &Claim) -> Steps {
        let runs = (claim.from.stop..claim.until.stop).map(|at| self.steps.fastest_run(at));
        let dwells = (claim.from.stop..=claim.until.stop).filter(|&at| claim.covers_dwell(at));
        runs.chain(dwells.map(|at| self.steps.min_dwell(at))).sum()
    }

    /// How long a claim lasts beyond its end. One that must count, and may take no time, gets a step.
    fn clearance(&self, claim: &Claim) -> Steps {
        let over_links = claim.from.stop < claim.until.stop;
        let to_arrival = Claim { until: Moment::arrival(claim.until.stop), ..*claim };
        let needs_a_step = claim.counts_an_instant && over_links && self.shortest(&to_arrival) == 0;
        self.study.steps(claim.clearance).max(needs_a_step.into())
    }

    /// What a train has of a stretch with block posts that no other has, whichever way that runs. The bounds count this.
    fn common_part(&self, held: Hold) -> Option<Hold> {
        let claim = held.claim;
        match claim.manner {
            Manner::Alone(_) => Some(held),
            Manner::Through(_) => {
                let link = self.course.stops[claim.from.stop + 1].link?;
                let headway = self.study.steps(least_headway(&self.study.network, self.study.conventions(), link));
                let clearance =
                    headway.min(self.shortest(&Claim { until: Moment::arrival(claim.until.stop), ..claim }));
                Some(Hold { claim: Claim { until: claim.from, ..claim }, clearance, ..held })
            }
            _ => None,
        }
    }

    /// Each of two claims lasts until the other may start. They then break the rule exactly if they overlap.
    fn sides(&self, claim: Claim, other: Manner) -> Vec<Hold> {
        let own = claim.manner;
        let separation = |leader, follower| {
            let exact = self.occupation.separation(claim.resource, leader, follower)?;
            Some(self.study.steps(self.study.options.step.round_separation(exact)))
        };
        let Some((ahead, behind)) = separation(own, other).zip(separation(other, own)) else { return Vec::new() };
        let hold = |pair, clearance| Hold { claim, role: Role::Side(Side { own, other, pair }), early: 0, clearance };
        if claim.from.stop < claim.until.stop {
            return vec![hold(0, self.clearance(&claim))];
        }
        let may_be_empty = ahead == 0 && self.shortest(&claim) == 0;
        if own == other {
            return vec![hold(0, if may_be_empty && !claim.is_an_event() { 1 } else { ahead })];
        }
        // A hold of no length overlaps nothing. So in a second pair of rows it starts a step early,
        // and the other ends a step sooner. Either manner may need such a pair.
        let [own_is_early, other_is_early] = if own < other { [1, 2] } else { [2, 1] };
        let mut holds = vec![hold(0, ahead)];
        if may_be_empty {
            let start = Claim { until: claim.from, ..claim };
            holds.extend([Hold { claim: start, early: 1, ..hold(own_is_early, 1) }, hold(own_is_early, 0)]);
        }
        if behind == 0 {
            holds.push(hold(other_is_early, (ahead - 1).max(0)));
        }
        holds
    }
}
