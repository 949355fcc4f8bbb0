//! Yes-or-no facts, clauses over them, and the whole numbers and sums that are built from those. batsat solves them.

use crate::control::Control;
use batsat::{Callbacks, ClauseKind, Solver, SolverInterface, SolverOpts, lbool};
use std::collections::BTreeMap;
use std::rc::Rc;

/// A fact or, with `!`, its opposite.
pub type Fact = batsat::Lit;

/// A whole number, as the facts "it is at most n" for each n.
#[derive(Clone)]
pub struct Number {
    pub least: i32,
    /// From `least` up, without the most, for which it always holds.
    at_most: Rc<[Fact]>,
    always: Fact,
}

impl Number {
    pub fn most(&self) -> i32 {
        self.least + self.at_most.len() as i32
    }

    pub fn is_at_most(&self, value: i32) -> Fact {
        match usize::try_from(value - self.least) {
            Ok(at) => self.at_most.get(at).copied().unwrap_or(self.always),
            Err(_) => !self.always,
        }
    }

    pub fn plus(&self, amount: i32) -> Self {
        Self { least: self.least + amount, ..self.clone() }
    }
}

/// Part of a sum: it is at least each amount whose fact holds.
pub type Term = Vec<(i64, Fact)>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    Possible,
    Impossible,
    Unknown,
}

/// Interrupts the solver.
struct Watch {
    control: Control,
    conflicts_left: u64,
}

impl Callbacks for Watch {
    fn on_new_clause(&mut self, _: &[Fact], _: ClauseKind) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
    }

    fn stop(&self) -> bool {
        self.conflicts_left == 0 || self.control.should_stop()
    }
}

pub struct Formula {
    solver: Solver<Watch>,
    pub always: Fact,
}

impl Formula {
    pub fn new(control: &Control) -> Self {
        let mut solver = Solver::new(SolverOpts::default(), Watch { control: control.clone(), conflicts_left: 0 });
        let always = Fact::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![always]);
        Self { solver, always }
    }

    pub fn fact(&mut self) -> Fact {
        Fact::new(self.solver.new_var_default(), true)
    }

    /// If all the conditions hold, so must the consequence.
    pub fn implies(&mut self, conditions: &[Fact], consequence: Fact) {
        let mut clause = conditions.iter().map(|&fact| !fact).chain([consequence]).collect();
        self.solver.add_clause_reuse(&mut clause);
    }

    pub fn never(&mut self, together: &[Fact]) {
        self.implies(together, !self.always);
    }

    pub fn number(&mut self, least: i32, most: i32) -> Number {
        let at_most: Rc<[Fact]> = (least..most).map(|_| self.fact()).collect();
        for pair in at_most.windows(2) {
            self.implies(&[pair[0]], pair[1]);
        }
        Number { least, at_most, always: self.always }
    }

    /// If all the conditions hold, `low` is at most `high`.
    pub fn in_order(&mut self, conditions: &[Fact], low: &Number, high: &Number) {
        for value in high.least..=high.most().min(low.most() - 1) {
            self.implies(&[conditions, &[high.is_at_most(value)]].concat(), low.is_at_most(value));
        }
    }

    /// Keeps a sum within a limit, and returns it as a term, by which it can be limited further.
    pub fn sum_at_most(&mut self, terms: impl IntoIterator<Item = Term>, limit: i64) -> Term {
        let mut so_far = BTreeMap::from([(0, self.always)]);
        for term in terms {
            let mut next = BTreeMap::from([(0, self.always)]);
            for (&before, &reached) in &so_far {
                for &(amount, fact) in [(0, self.always)].iter().chain(&term) {
                    let sum = before + amount;
                    let result =
                        if sum > limit { !self.always } else { *next.entry(sum).or_insert_with(|| self.fact()) };
                    self.implies(&[reached, fact], result);
                }
            }
            so_far = next;
        }
        so_far.into_iter().collect()
    }

    /// What all solving so far has cost. Unlike a time, it is the same on every run.
    pub fn work(&self) -> u64 {
        self.solver.num_propagations()
    }

    /// Gives up once the work has passed a limit, or the job should stop.
    pub fn solve(&mut self, assumed: &[Fact], work_limit: u64) -> Answer {
        let mut conflicts = 200;
        while self.work() < work_limit && !self.solver.cb().control.should_stop() {
            self.solver.cb_mut().conflicts_left = conflicts;
            match self.solver.solve_limited(assumed) {
                answer if answer == lbool::TRUE => return Answer::Possible,
                answer if answer == lbool::FALSE => return Answer::Impossible,
                _ => conflicts += conflicts / 4,
            }
        }
        Answer::Unknown
    }

    /// In the last solution.
    pub fn holds(&self, fact: Fact) -> bool {
        self.solver.value_lit(fact) == lbool::TRUE
    }

    /// In the last solution.
    pub fn value(&self, number: &Number) -> i32 {
        number.least + number.at_most.iter().take_while(|&&fact| !self.holds(fact)).count() as i32
    }
}
