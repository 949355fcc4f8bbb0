//! Routes that never meet are timetabled apart. Together, the search would try every pairing of their choices.

use super::branch::{self, Found, Guide};
use super::conflicts::Turn;
use super::periodic::{Before, Exclusion, Hold, Periodic, Rule, Shared, Time};
use crate::control::Control;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::hash::Hash;
use std::sync::{Mutex, PoisonError};

/// A part names no rule, as their numbers differ between variants in which the part itself is the same.
const ANY_RULE: Rule = Rule::Interval(0);

/// The work in which the ways of searching are first compared, and last.
const FIRST_TRIAL: u64 = 500_000;
const LAST_TRIAL: u64 = 128_000_000;

struct Part {
    problem: Periodic,
    /// Where each of its variables is in the whole.
    variables: Vec<usize>,
    tied_to_the_clock: bool,
}

/// Solves the variants of one study. A part that a variant leaves as it was is solved only once.
#[derive(Default)]
pub struct Solver {
    known: Mutex<FxHashMap<u128, Found>>,
    guide: Guide,
}

impl Solver {
    /// Variants differ little from their base. So they are searched in the way that proves that soonest, and only for
    /// better than its timetable.
    pub fn suited_to(base: &Periodic, control: &Control) -> Self {
        let guided = |turn, best: Option<(i64, Vec<i64>)>| Self {
            guide: Guide { turn, takes_shortcuts: true, start: best.map(|(_, times)| times) },
            ..Self::default()
        };
        let mut best = None;
        let budgets = std::iter::successors(Some(FIRST_TRIAL), |budget| Some(2 * budget));
        for budget in budgets.take_while(|&budget| budget <= LAST_TRIAL && !control.should_stop()) {
            for turn in [Turn::Worst, Turn::AlongTheFirst, Turn::AlongTheSecond] {
                let found = guided(turn, best.take()).solve(base, budget, control);
                best = found.best;
                if found.open_bound.is_none() {
                    return guided(turn, best);
                }
            }
        }
        guided(Turn::Worst, best)
    }

    pub fn solve(&self, problem: &Periodic, budget: u64, control: &Control) -> Found {
        let parts = split(problem);
        if parts.len() == 1 {
            return branch::solve(problem, |_| true, &self.guide, false, budget, control);
        }
        let mut best = Some((0, vec![0; problem.variables]));
        let mut bound = 0;
        let mut open = false;
        for (at, part) in parts.iter().enumerate() {
            let found = self.solve_part(part, budget, &control.with_share_of_time(2.0 / (parts.len() - at + 1) as f64));
            let Some(least) = found.open_bound.or(found.best.as_ref().map(|best| best.0)) else { return found };
            bound += least;
            open = open || found.open_bound.is_some();
            best = best.zip(found.best).map(|((cost, mut all), (own_cost, times))| {
                for (&variable, time) in part.variables.iter().zip(&times) {
                    all[variable] = time - times[0];
                }
                (cost + own_cost, all)
            });
        }
        Found { best, open_bound: open.then_some(bound) }
    }

    fn solve_part(&self, part: &Part, budget: u64, control: &Control) -> Found {
        let own_times =
            |all: &Vec<i64>| part.variables.iter().map(|&variable| Some(all.get(variable)? - all[0])).collect();
        let guide = Guide { start: self.guide.start.as_ref().and_then(own_times), ..self.guide };
        let mut hasher = xxhash_rust::xxh3::Xxh3::new();
        (&part.problem, &guide.start).hash(&mut hasher);
        let key = hasher.digest128();
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let earlier = known().get(&key).cloned();
        earlier.unwrap_or_else(|| {
            let found = branch::solve(&part.problem, |_| true, &guide, false, budget, control);
            if found.open_bound.is_none() || !control.was_cut_short() {
                known().insert(key, found.clone());
            }
            found
        })
    }
}

fn split(whole: &Periodic) -> Vec<Part> {
    let mut joined = UnionFind::<usize>::new(whole.variables);
    // Returns one of the variables. Minute zero belongs to every part, so it joins none.
    let mut join = |times: &mut dyn Iterator<Item = Time>| {
        let mut variables = times.map(|time| time.0).filter(|&variable| variable > 0);
        let first = variables.next().unwrap_or(1);
        for other in variables {
            joined.union(first, other);
        }
        first
    };
    let always: Vec<usize> = whole.always.iter().map(|(_, own)| join(&mut [own.0, own.1].into_iter())).collect();
    let exclusions: Vec<usize> =
        whole.exclusions.iter().map(|own| join(&mut own.first.into_iter().chain(own.second))).collect();
    let shared: Vec<usize> =
        whole.shared.iter().map(|own| join(&mut own.holds.iter().map(|hold| hold.start))).collect();
    let mut parts = Vec::<Part>::new();
    let mut numbers = BTreeMap::new();
    // By variable: its part, and its number there.
    let mut places = vec![(0, 0)];
    for variable in 1..whole.variables {
        let at = *numbers.entry(joined.find_mut(variable)).or_insert(parts.len());
        let problem = Periodic { variables: 1, cycle: whole.cycle, ..Periodic::default() };
        if at == parts.len() {
            parts.push(Part { problem, variables: vec![0], tied_to_the_clock: false });
        }
        places.push((at, parts[at].variables.len()));
        parts[at].variables.push(variable);
        parts[at].problem.variables += 1;
    }
    let time = |time: Time| Time(places[time.0].1, time.1);
    for &(before, after, weight) in &whole.waits {
        parts[places[after].0].problem.waits.push((places[before].1, places[after].1, weight));
    }
    for ((_, own), variable) in whole.always.iter().zip(always) {
        parts[places[variable].0].problem.always.push((None, Before(time(own.0), time(own.1))));
    }
    for (own, variable) in whole.exclusions.iter().zip(exclusions) {
        let part = &mut parts[places[variable].0];
        let first = own.first.map(time);
        let second = own.second.map(time);
        part.tied_to_the_clock |= first[0].0 == 0;
        part.problem.exclusions.push(Exclusion { rule: ANY_RULE, first, second, ..*own });
    }
    for (own, variable) in whole.shared.iter().zip(shared) {
        let holds =
            own.holds.iter().map(|hold| Hold { start: time(hold.start), end: time(hold.end), ..*hold }).collect();
        parts[places[variable].0].problem.shared.push(Shared { rule: ANY_RULE, limit: own.limit, holds });
    }
    // Such a part can turn on its own, so its first route may start at zero.
    for part in parts.iter_mut().filter(|part| !part.tied_to_the_clock) {
        part.problem.always.push((None, Before(Time(1, 0), Time(0, 0))));
    }
    parts
}
