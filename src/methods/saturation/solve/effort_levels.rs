//! More effort must never give fewer trains, yet a harder search takes another course, and that can end worse.
//! So it is run at effort 1, 2, 4 and so on, and the best is kept.

use super::explain::Refusal;
use super::iterate::{Reached, iterations};
use super::iteration_log::IterationLog;
use super::prepared::Prepared;
use crate::control::Control;
use crate::error::Result;
use crate::methods::saturation::results::{Change, Offer};

pub fn best_iterations<'a>(
    prepared: &mut Prepared<'a>,
    log: &mut IterationLog<'a>,
    control: &Control,
    emit: &mut dyn FnMut(Change),
) -> Result<Result<Reached, Refusal>> {
    let options = &prepared.study.options;
    if options.edition.format_1 || options.update_mix {
        return iterations(prepared, log, control, emit);
    }
    prepared.effort = options.effort.min(1.0);
    let mut best = None::<(Reached, IterationLog, Vec<Change>)>;
    let trains = |reached: &Reached| reached.search.counts().iter().sum::<u32>();
    loop {
        let is_last = 2.0 * prepared.effort > options.effort;
        let control = &control.part((prepared.effort - 1.0).max(0.0) / (2.0 * options.effort - 1.0).max(1.0), 1.0);
        // With `--most` the rest of the effort goes into changing routes, so the first timetable is good enough.
        if best.is_none() && (is_last || options.most) {
            let outcome = iterations(prepared, log, control, emit)?;
            if outcome.is_ok() || is_last || control.was_cut_short() {
                return Ok(outcome);
            }
        } else {
            let (mut own_log, mut changes) = (IterationLog::new(prepared.study, &prepared.problem), Vec::new());
            let share = control.part(0.0, prepared.effort / (2.0 * options.effort - prepared.effort));
            let mut is_settled = false;
            match iterations(prepared, &mut own_log, &share, &mut |change| changes.push(change))? {
                Ok(reached) if best.as_ref().is_none_or(|(best, ..)| trains(&reached) > trains(best)) => {
                    let last = reached.pending.iter().flat_map(|(_, offers)| offers);
                    let mut offers = changes.iter().flat_map(|change| &change.offers).chain(last);
                    is_settled =
                        trains(&reached) == prepared.bound || offers.all(|own: &Offer| own.proven != Some(false));
                    best = Some((reached, own_log, changes));
                }
                Err(refusal) if best.is_none() && control.was_cut_short() => return Ok(Err(refusal)),
                _ => {}
            }
            if let Some((reached, own_log, changes)) =
                best.take_if(|_| is_settled || is_last || control.was_cut_short())
            {
                *log = own_log;
                changes.into_iter().for_each(emit);
                return Ok(Ok(reached));
            }
        }
        prepared.effort *= 2.0;
    }
}
