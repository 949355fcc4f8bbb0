//! Branch and bound over who goes first.

use super::conflicts::{self, Turn};
use super::periodic::{Before, Periodic, Rule};
use super::relaxation::Relaxation;
use crate::control::Control;

/// Deeper than this the stack would not last. No problem that can be finished goes so deep.
const DEEPEST: usize = 20_000;

#[derive(Clone)]
pub struct Found {
    /// The weighted waiting and the times.
    pub best: Option<(i64, Vec<i64>)>,
    /// The least weighted waiting of what was left unexplored. None if nothing was.
    pub open_bound: Option<i64>,
}

/// How to go about a search. The default is how runs of format 1 did.
#[derive(Clone, Default)]
pub struct Guide {
    pub turn: Turn,
    pub takes_shortcuts: bool,
    /// Times that may well be a timetable. If they are, only better ones are looked for.
    pub start: Option<Vec<i64>>,
}

fn is_a_timetable(problem: &Periodic, times: &[i64]) -> bool {
    times.len() == problem.variables
        && problem.always.iter().all(|(_, before)| before.broken_by(times) <= 0)
        && conflicts::next(problem, times, Turn::Worst, &|_| true).is_none()
}

pub fn cost(problem: &Periodic, times: &[i64]) -> i64 {
    problem.waits.iter().map(|&(before, after, weight)| weight * (times[after] - times[before])).sum()
}

struct Search<'a, F> {
    problem: &'a Periodic,
    in_force: F,
    turn: Turn,
    relaxation: Relaxation,
    found: Found,
    /// Only what costs less than this is looked at.
    ceiling: i64,
    /// The least cost that the ceiling turned away.
    turned_away: Option<i64>,
    any_will_do: bool,
    budget: u64,
    control: &'a Control,
}

/// With `any_will_do`, it stops at the first timetable.
pub fn solve(
    problem: &Periodic,
    in_force: impl Fn(Rule) -> bool,
    guide: &Guide,
    any_will_do: bool,
    budget: u64,
    control: &Control,
) -> Found {
    let mut relaxation = Relaxation::new(problem, guide.takes_shortcuts);
    let found = Found { best: None, open_bound: None };
    if !problem.always.iter().filter(|(rule, _)| rule.is_none_or(&in_force)).all(|&(_, before)| relaxation.add(before))
    {
        return found;
    }
    let best =
        guide.start.clone().filter(|times| is_a_timetable(problem, times)).map(|times| (cost(problem, &times), times));
    let mut search = Search {
        problem,
        in_force,
        turn: guide.turn,
        relaxation,
        ceiling: best.as_ref().map_or(i64::MAX, |best| best.0),
        found: Found { best, ..found },
        turned_away: None,
        any_will_do,
        budget: budget / 2,
        control,
    };
    let root = search.relaxation.state.clone();
    if cost(problem, &root.times) < search.ceiling {
        search.explore(0);
    }
    // A search that ran out is stuck deep in one corner. Rising ceilings spread the rest of the work, and raise the bound.
    let Some(mut proven) = search.found.open_bound else { return search.found };
    let mut stride = problem.waits.iter().map(|wait| wait.2).max().unwrap_or(1).max(1);
    search.budget = budget;
    loop {
        search.relaxation.restore(&root);
        let best = search.found.best.as_ref().map_or(i64::MAX, |best| best.0);
        search.ceiling = best.min(proven + stride);
        search.turned_away = None;
        search.found.open_bound = None;
        search.explore(0);
        let best = search.found.best.as_ref().map_or(i64::MAX, |best| best.0);
        match (search.found.open_bound, search.turned_away.filter(|&least| least < best)) {
            (Some(_), _) => return Found { open_bound: Some(proven).filter(|&bound| bound < best), ..search.found },
            (None, None) => return search.found,
            (None, Some(least)) => (proven, stride) = (least, stride * 2),
        }
    }
}

impl<F: Fn(Rule) -> bool> Search<'_, F> {
    /// The first few choices often settle a variant, so they are made even after the time limit.
    fn has_to_end(&self, depth: usize) -> bool {
        if depth < 3 { self.control.must_stop() } else { self.control.should_stop() }
    }

    fn explore(&mut self, depth: usize) {
        let saved = self.relaxation.state.clone();
        let own = cost(self.problem, &saved.times);
        self.relaxation.work += 4 * (self.problem.exclusions.len() + self.problem.variables) as u64;
        let Some(choices) = conflicts::next(self.problem, &saved.times, self.turn, &self.in_force) else {
            self.ceiling = if self.any_will_do { 0 } else { own };
            self.found.best = Some((own, saved.times));
            return;
        };
        if self.relaxation.work > self.budget || depth > DEEPEST || self.has_to_end(depth) {
            self.budget = 0;
            self.found.open_bound = Some(self.found.open_bound.unwrap_or(own).min(own));
            return;
        }
        let mut children: Vec<(i64, i64, Before)> = Vec::new();
        for choice in choices {
            if self.relaxation.add(choice) {
                children.push((
                    cost(self.problem, &self.relaxation.state.times),
                    choice.broken_by(&saved.times),
                    choice,
                ));
            }
            self.relaxation.restore(&saved);
        }
        children.sort_by_key(|&(cost, push, _)| (cost, push));
        for at in 0..children.len() {
            // Each child leaves out what those before it have covered.
            let possible = children[at].0 >= self.ceiling
                || [children[at].2]
                    .into_iter()
                    .chain(children[..at].iter().map(|child| child.2.negated()))
                    .all(|choice| self.relaxation.add(choice));
            match cost(self.problem, &self.relaxation.state.times).max(children[at].0) {
                _ if !possible => {}
                cost if cost < self.ceiling => self.explore(depth + 1),
                cost => self.turned_away = Some(self.turned_away.unwrap_or(cost).min(cost)),
            }
            self.relaxation.restore(&saved);
        }
    }
}
