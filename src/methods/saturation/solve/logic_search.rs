//! The exact search: asks a SAT solver for one train more than the best timetable has, until it shows that there is none.

use super::logic_trains::{Cells, Kind, Taker, Train};
use super::prepared::Prepared;
use super::problem::{Demand, Problem};
use super::snapshot::Snapshot;
use crate::control::Control;
use crate::railway::ids::RouteId;
use crate::solvers::sat::{Answer, Fact, Formula, Term};

/// A formula with more clauses takes over a second to write, and is hardly ever settled.
const MOST_CLAUSES: usize = 3_000_000;
/// `--most` alone must stay quick, so it tries only small ones.
const MOST_CLAUSES_IN_PASSING: usize = 400_000;
/// At `--effort 1`. This is about half a second.
const WORK_IN_PASSING: f64 = 5e6;
const WORK_FOR_A_PROOF: f64 = 1e8;

/// What the exact search came to.
#[derive(Default)]
pub struct Settled {
    /// With more trains than it started from.
    pub better: Option<Snapshot>,
    /// The most extra trains, if it has shown that one more does not fit.
    pub most: Option<u32>,
}

/// Whether the options ask for it, and the study is small enough.
pub fn suits(prepared: &Prepared) -> bool {
    let options = &prepared.study.options;
    let in_passing = options.most && prepared.study.network.detailed_rules().is_empty();
    if !(options.prove || in_passing) || options.update_mix || options.edition.format_1 {
        return false;
    }
    let problem = &prepared.problem;
    let scheduled = problem.scheduled.iter().map(|demand| (demand.clone(), 1));
    let sets = prepared.train_sets.iter().enumerate();
    let extra =
        sets.flat_map(|(at, set)| set.iter().map(move |&route| (problem.extra_demand(route), most_of(prepared, at))));
    let mut size = 0;
    for (demand, trains) in scheduled.chain(extra) {
        let kind = Kind::of(problem, &demand);
        size += kind.size(&demand) * trains;
        if !kind.can_be_written() || size > if options.prove { MOST_CLAUSES } else { MOST_CLAUSES_IN_PASSING } {
            return false;
        }
    }
    true
}

/// How often counting lets a set of trains run.
fn most_of(prepared: &Prepared, at: usize) -> usize {
    let set = &prepared.train_sets[at];
    if prepared.caps[at] == 0.0 || set.iter().any(|&route| prepared.problem.extra_demand(route).starts.is_empty()) {
        return 0;
    }
    let of_route = |same: &[RouteId]| prepared.counting.most_alone(same[0]) as usize / same.len();
    set.chunk_by(|a, b| a == b).map(of_route).fold(prepared.bound as usize / set.len(), usize::min)
}

/// `known` extra trains are known to fit. A proof with a time limit uses all of that.
pub fn settle(prepared: &Prepared, known: u32, control: &Control) -> Settled {
    let options = &prepared.study.options;
    let work = match (options.prove, control.time_left()) {
        (true, Some(_)) => u64::MAX,
        (true, None) => (options.effort * WORK_FOR_A_PROOF) as u64,
        (false, _) => (options.effort * WORK_IN_PASSING) as u64,
    };
    let mut model = Model::new(prepared, control);
    let mut settled = Settled::default();
    let mut best = known;
    while best < prepared.bound {
        control.report(0.0, format!("searching exactly for more than {best} extra trains"));
        model.ask_for(best + 1);
        match model.formula.solve(&[], work) {
            Answer::Possible => best = settled.better.insert(model.timetable(&prepared.problem)).total_extra(),
            Answer::Impossible => return Settled { most: Some(best), ..settled },
            Answer::Unknown => break,
        }
    }
    settled
}

struct Model {
    formula: Formula,
    scheduled: Vec<Train>,
    extra: Vec<(RouteId, Vec<Train>)>,
    /// How many of the extra trains do not run.
    missing: Term,
}

impl Model {
    fn new(prepared: &Prepared, control: &Control) -> Self {
        let problem = &*prepared.problem;
        let mut formula = Formula::new(control);
        let mut cells = Cells::new();
        let always = formula.always;
        let mut route = |formula: &mut Formula, wanted: Vec<(Demand, Fact)>| {
            let Some(kind) = wanted.first().map(|(demand, _)| Kind::of(problem, demand)) else { return Vec::new() };
            let trains: Vec<Train> = wanted.iter().map(|(demand, runs)| kind.train(formula, demand, *runs)).collect();
            kind.occupy(formula, &trains, &mut cells);
            trains
        };
        let mut scheduled = Vec::new();
        for demands in problem.scheduled.chunk_by(|a, b| a.route == b.route) {
            scheduled.extend(route(&mut formula, demands.iter().map(|demand| (demand.clone(), always)).collect()));
        }
        let mut extra = Vec::new();
        // By set of trains: that it runs at least once, twice and so on.
        let mut counts = Vec::new();
        for (at, set) in prepared.train_sets.iter().enumerate() {
            let count = formula.number(0, most_of(prepared, at) as i32);
            let runs: Vec<Fact> = (0..count.most()).map(|nth| !count.is_at_most(nth)).collect();
            for same in set.chunk_by(|a, b| a == b) {
                let wanted = runs.iter().flat_map(|&runs| vec![(problem.extra_demand(same[0]), runs); same.len()]);
                extra.push((same[0], route(&mut formula, wanted.collect())));
            }
            counts.push(runs);
        }
        keep_apart(&mut formula, problem, &cells);
        // The solver is poor at counting, so it is told what counting has found.
        for row in prepared.counting.program(&prepared.train_sets, &prepared.caps).rows {
            let terms = row.terms.iter().map(|&(set, take)| multiples(take as i64, counts[set].iter().copied()));
            formula.sum_at_most(terms, row.limit as i64);
        }
        let left_out = prepared.train_sets.iter().zip(&counts);
        let left_out = left_out.map(|(set, runs)| multiples(set.len() as i64, runs.iter().rev().map(|&runs| !runs)));
        let missing = formula.sum_at_most(left_out, i64::MAX);
        let mut model = Self { formula, scheduled, extra, missing };
        model.fix_the_clock(problem);
        model
    }

    /// Where a timetable may be turned round the clock, one train may as well start at 0.
    fn fix_the_clock(&mut self, problem: &Problem) {
        let starts_freely = |demand: &Demand| demand.starts.len() == problem.end() as usize;
        let first = self.scheduled.iter().chain(self.extra.iter().flat_map(|(_, trains)| trains)).next();
        if let Some(first) = first.filter(|_| problem.is_uniform() && problem.scheduled.iter().all(starts_freely)) {
            self.formula.implies(&[], first.times[0][0].is_at_most(0));
        }
    }

    fn ask_for(&mut self, trains: u32) {
        let all: usize = self.extra.iter().map(|(_, trains)| trains.len()).sum();
        for &(missing, fact) in &self.missing {
            if all as i64 - missing < trains.into() {
                self.formula.never(&[fact]);
            }
        }
    }

    fn timetable(&self, problem: &Problem) -> Snapshot {
        let plans = |trains: &[Train]| {
            trains
                .iter()
                .filter(|train| self.formula.holds(train.runs))
                .map(|train| train.plan(&self.formula))
                .collect()
        };
        let mut extra = vec![Vec::new(); problem.routes.len()];
        for (route, trains) in &self.extra {
            extra[*route] = plans(trains);
        }
        Snapshot { scheduled: plans(&self.scheduled), extra }
    }
}

/// Once the amount with the first fact, twice with the second, and so on.
fn multiples(amount: i64, facts: impl Iterator<Item = Fact>) -> Term {
    facts.zip(1..).map(|(fact, times)| (times * amount, fact)).collect()
}

/// No cell has more trains than room, or two trains on opposite sides of a rule.
fn keep_apart(formula: &mut Formula, problem: &Problem, cells: &Cells) {
    for (&(row, time), takers) in cells {
        let room = problem.room(row, time).max(0);
        if takers.len() > room as usize {
            formula.sum_at_most(takers.iter().map(|taker| vec![(1, taker.fact)]), room.into());
        }
        if let Some(others) = problem.rows[row].opposite.and_then(|opposite| cells.get(&(opposite, time))) {
            match problem.rows[row].has_both_sides {
                true => shut_out(formula, takers, others, |own, other| own.owner < other.owner),
                false if Some(row) < problem.rows[row].opposite => shut_out(formula, takers, others, |_, _| true),
                false => {}
            }
        }
    }
}

/// Each of `others` is ruled out by the takers that come before it, in the order of their owners.
fn shut_out(formula: &mut Formula, takers: &[Taker], others: &[Taker], comes_before: fn(&Taker, &Taker) -> bool) {
    let [takers, others] = [takers, others].map(|all| {
        let mut all = all.to_vec();
        all.sort_by_key(|taker| taker.owner);
        all
    });
    let mut takers = takers.into_iter().peekable();
    let mut taken = !formula.always;
    for other in others {
        while let Some(taker) = takers.next_if(|taker| comes_before(taker, &other)) {
            let before = std::mem::replace(&mut taken, formula.fact());
            formula.implies(&[before], taken);
            formula.implies(&[taker.fact], taken);
        }
        formula.never(&[taken, other.fact]);
    }
}
