//! The iterations, solved by the exact model.

use super::explain::{self, Refusal};
use super::ledger::Ledger;
use super::milp::{Model, SOLVABLE_COLUMNS};
use super::team::Team;
use super::{Setting, Solved};
use crate::engines::control::Control;
use crate::engines::lp::Verdict;
use crate::error::{Error, Result};
use crate::model::results::saturation::Change;

impl Setting<'_> {
    /// Refuses a model that the built-in solver would not finish.
    pub fn check_size_for_milp(&self) -> Result<()> {
        let columns = self.model()?.columns.len();
        if columns <= SOLVABLE_COLUMNS {
            return Ok(());
        }
        let message =
            format!("the exact model has {columns} columns, and the built-in solver takes {SOLVABLE_COLUMNS}");
        Err(Error::with_help(message, "use the default --method search, or --write-model for another solver"))
    }
}

fn verdict(proven: bool) -> Refusal {
    let reason = if proven { "the exact model has no timetable with it" } else { "the exact solve was stopped" };
    Refusal { proven, resource: None, reason: reason.into() }
}

pub fn saturate(
    setting: &Setting,
    ledger: &mut Ledger,
    control: &Control,
    emit: &mut dyn FnMut(Change),
) -> Result<Result<Solved, Refusal>> {
    let (study, problem, bundles) = (setting.study, &setting.problem, &setting.bundles);
    let model = Model::new(problem, bundles, setting.bound)?;
    let mut solution = match model.solve(&vec![(0, 0); bundles.len()], control)? {
        Verdict::Solved(solution) => solution,
        Verdict::Infeasible => {
            return Ok(Err(Refusal { reason: "the exact model has no timetable".into(), ..verdict(true) }));
        }
        _ => return Ok(Err(verdict(false))),
    };
    let (mut live, mut pending) = (vec![true; bundles.len()], ("scheduled", Vec::new()));
    while live.contains(&true) {
        emit(ledger.record(
            pending.0,
            model.timetable(problem, &solution).news(problem),
            pending.1,
            &setting.capacities,
        ));
        let before = model.bundle_counts(&solution);
        control.report(solution.objective / f64::from(setting.bound + 1), format!("iteration {}", ledger.iterations));
        let ranges: Vec<(u32, u32)> =
            before.iter().zip(&live).map(|(&count, &live)| (count, count + u32::from(live))).collect();
        let found = model.solve(&ranges, &control.with_share_of_time(0.5))?.solution();
        let proven = found.as_ref().is_some_and(|found| found.optimal);
        solution = found.unwrap_or(solution);
        let (after, counts) = (model.bundle_counts(&solution), model.timetable(problem, &solution).counts());
        pending = ("offer", Vec::new());
        for (at, bundle) in bundles.iter().enumerate() {
            if !live[at] {
                continue;
            }
            live[at] = after[at] > before[at];
            let counted = || {
                setting
                    .counting
                    .refusal(&counts, bundle)
                    .map(|limit| explain::counted_out(study, problem, limit, &counts, bundle))
            };
            let refusal =
                (!live[at]).then(|| setting.blocked[at].clone().or_else(counted).unwrap_or_else(|| verdict(proven)));
            pending.1.extend(setting.offers(bundle, refusal.as_ref()));
        }
    }
    let (mut timetable, mut bound) = (model.timetable(problem, &solution), None);
    if timetable.total_extra() < setting.bound {
        control.report(0.9, "solving for the most trains in any split");
        let best = model.solve(&vec![(0, setting.bound + 2); bundles.len()], control)?.solution();
        bound =
            best.as_ref().filter(|best| best.optimal).map(|best| (best.objective.round() as u32, "the exact model"));
        let better = best
            .map(|best| model.timetable(problem, &best))
            .filter(|best| best.total_extra() > timetable.total_extra());
        if let Some(better) = better.filter(|_| study.options.most) {
            emit(ledger.record(pending.0, timetable.news(problem), pending.1, &setting.capacities));
            (timetable, pending) = (better, ("most", Vec::new()));
        }
    }
    let before = ledger.waiting(problem, &timetable);
    let mut team = Team::new(problem.clone(), &timetable, 1.0, control);
    team.squeeze(|| true);
    let timetable = team.snapshot();
    emit(ledger.record(pending.0, timetable.news(problem), pending.1, &setting.capacities));
    Ok(Ok(Solved { squeezed: before - ledger.waiting(problem, &timetable), timetable, bound }))
}
