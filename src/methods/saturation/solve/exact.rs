//! The iterations, solved by the exact model.

use super::explain::{self, Refusal};
use super::iteration_log::IterationLog;
use super::milp::{Model, SOLVABLE_COLUMNS};
use super::parallel_search::ParallelSearch;
use super::prepared::{Prepared, Solved};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::methods::saturation::results::Change;
use crate::solvers::lp::Verdict;

impl Prepared<'_> {
    /// Refuses a model that the built-in solver would not finish.
    pub fn check_size_for_milp(&self) -> Result<()> {
        let columns = self.model()?.columns.len();
        if columns <= SOLVABLE_COLUMNS {
            return Ok(());
        }
        let message =
            format!("the exact model has {columns} columns, and the built-in solver takes {SOLVABLE_COLUMNS}");
        Err(Error::too_large(message).help("use the default --method search, or --write-model for another solver"))
    }
}

fn verdict(proven: bool) -> Refusal {
    let reason = if proven { "the exact model has no timetable with it" } else { "the exact solve was stopped" };
    Refusal { proven, resource: None, reason: reason.into() }
}

pub fn saturate(
    prepared: &Prepared,
    log: &mut IterationLog,
    control: &Control,
    emit: &mut dyn FnMut(Change),
) -> Result<Result<Solved, Refusal>> {
    let study = prepared.study;
    let problem = &prepared.problem;
    let train_sets = &prepared.train_sets;
    let model = Model::new(problem, train_sets, prepared.bound)?;
    let mut solution = match model.solve(&vec![(0, 0); train_sets.len()], control)? {
        Verdict::Solved(solution) => solution,
        Verdict::Infeasible => {
            return Ok(Err(Refusal { reason: "the exact model has no timetable".into(), ..verdict(true) }));
        }
        _ => return Ok(Err(verdict(false))),
    };
    let mut live = prepared.diversions.first.clone();
    let mut pending = ("scheduled", Vec::new());
    while !live.is_empty() {
        emit(log.record(
            pending.0,
            model.timetable(problem, &solution).changed_trains(problem),
            pending.1,
            &prepared.capacities,
        ));
        control.report(solution.objective / f64::from(prepared.bound + 1), format!("iteration {}", log.iterations));
        pending = ("offer", Vec::new());
        let mut offered = live.clone();
        while !offered.is_empty() {
            let before = model.set_counts(&solution);
            let range = |(at, &count): (usize, &u32)| (count, count + u32::from(offered.contains(&at)));
            let ranges: Vec<(u32, u32)> = before.iter().enumerate().map(range).collect();
            let found = model.solve(&ranges, &control.with_share_of_time(0.5))?.solution();
            let proven = found.as_ref().is_some_and(|found| found.optimal);
            solution = found.unwrap_or(solution);
            let after = model.set_counts(&solution);
            let counts = model.timetable(problem, &solution).counts();
            for at in std::mem::take(&mut offered) {
                let set = &train_sets[at];
                let counted = || {
                    prepared
                        .counting
                        .refusal(&counts, set)
                        .map(|limit| explain::counted_out(study, problem, limit, &counts, set))
                };
                let refusal = (after[at] == before[at])
                    .then(|| prepared.blocked[at].clone().or_else(counted).unwrap_or_else(|| verdict(proven)));
                if refusal.is_some() {
                    offered.extend(prepared.diversions.divert(at, &mut live));
                }
                pending.1.extend(prepared.offers(at, refusal.as_ref()));
            }
        }
    }
    let mut timetable = model.timetable(problem, &solution);
    let mut bound = None;
    if timetable.total_extra() < prepared.bound {
        control.report(0.9, "solving for the most trains in any split");
        let best = model.solve(&vec![(0, prepared.bound + 2); train_sets.len()], control)?.solution();
        bound =
            best.as_ref().filter(|best| best.optimal).map(|best| (best.objective.round() as u32, "the exact model"));
        let better = best
            .map(|best| model.timetable(problem, &best))
            .filter(|best| best.total_extra() > timetable.total_extra());
        if let Some(better) = better.filter(|_| study.options.most) {
            emit(log.record(pending.0, timetable.changed_trains(problem), pending.1, &prepared.capacities));
            timetable = better;
            pending = ("most", Vec::new());
        }
    }
    let before = log.waiting(problem, &timetable);
    let mut search = ParallelSearch::new(problem.clone(), &timetable, 1.0, control);
    search.squeeze(|| true);
    let timetable = search.snapshot();
    emit(log.record(pending.0, timetable.changed_trains(problem), pending.1, &prepared.capacities));
    Ok(Ok(Solved { squeezed: before - log.waiting(problem, &timetable), timetable, bound, parts: Vec::new() }))
}
