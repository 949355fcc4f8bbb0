//! More effort must never give fewer trains, yet a harder search takes another course, and that can end worse.
//! So the iterations run at effort 1 until a train is not found. The rest is run at 1, 2, 4 and so on, and the best is kept.

use super::explain::Refusal;
use super::iterate::{Reached, iteration, iterations, record, starting_from};
use super::iteration_log::IterationLog;
use super::parallel_search::ParallelSearch;
use super::prepared::Prepared;
use super::repeat_short_horizon::{Aim, Ring, Rings};
use crate::control::Control;
use crate::error::Result;
use crate::ids::with_ids;
use crate::methods::saturation::results::Change;
use crate::railway::ids::RouteId;

/// More effort goes into the scheduled trains only if they need it.
pub fn best_iterations(
    prepared: &mut Prepared,
    log: &mut IterationLog,
    control: &Control,
    emit: &mut dyn FnMut(Change),
) -> Result<Result<Reached, Refusal>> {
    let options = &prepared.study.options;
    if !options.edition.format_1 && !options.update_mix {
        prepared.effort = options.effort.min(1.0);
    }
    loop {
        let outcome = iterations(prepared, log, control, emit)?;
        if outcome.is_ok() || !may_double(prepared) || control.was_cut_short() {
            return Ok(outcome);
        }
        prepared.effort *= 2.0;
    }
}

pub fn may_double(prepared: &Prepared) -> bool {
    2.0 * prepared.effort <= prepared.study.options.effort
}

/// How things stood before the first iteration in which a train was not found.
pub struct Fork<'a> {
    pub counts: Vec<u32>,
    pub live: Vec<usize>,
    pub rings: &'a Rings,
    pub first_ring: Option<&'a Ring>,
}

/// The iterations from a fork on. They are handed on only when no better ones can come.
struct Ending<'a> {
    reached: Reached,
    log: IterationLog<'a>,
    changes: Vec<Change>,
}

impl<'a> Ending<'a> {
    fn new(
        prepared: &Prepared,
        log: &IterationLog<'a>,
        Reached { mut search, mut pending }: Reached,
        mut live: Vec<usize>,
        control: &Control,
    ) -> Result<Self> {
        let (mut log, mut changes) = (log.clone(), Vec::new());
        while !live.is_empty() {
            record(prepared, &mut log, pending, || search.take_changed(), &mut |change| changes.push(change));
            pending = Some(("offer", iteration(prepared, &mut search, &log, &mut live, control)?));
        }
        Ok(Self { reached: Reached { search, pending }, log, changes })
    }

    fn trains(&self) -> u32 {
        self.reached.search.counts().iter().sum()
    }
}

impl Fork<'_> {
    /// `reached` and `live` are as that iteration has left them.
    pub fn best_ending(
        &self,
        prepared: &mut Prepared,
        log: &mut IterationLog,
        (reached, live): (Reached, Vec<usize>),
        control: &Control,
        emit: &mut dyn FnMut(Change),
    ) -> Result<Reached> {
        let all_effort = 2.0 * prepared.study.options.effort;
        let turn = |effort: f64| control.part(effort / all_effort, 2.0 * effort / all_effort);
        let mut best = Ending::new(prepared, log, reached, live, &turn(prepared.effort))?;
        while best.trains() < prepared.bound && may_double(prepared) && !control.should_stop() {
            prepared.effort *= 2.0;
            let turn = turn(prepared.effort);
            let search = self.search_again(prepared, &best, &turn)?;
            let other = Ending::new(prepared, log, Reached { search, pending: None }, self.live.clone(), &turn)?;
            if other.trains() > best.trains() {
                best = other;
            }
        }
        *log = best.log;
        best.changes.into_iter().for_each(emit);
        Ok(best.reached)
    }

    /// It stands at the fork, and has in reserve the further trains of the best timetable, or of a pattern packed anew.
    fn search_again(&self, prepared: &Prepared, best: &Ending, control: &Control) -> Result<ParallelSearch> {
        let mut timetable = best.reached.search.snapshot();
        if let Some(ring) = self.first_ring {
            let packed = self.rings.fill(prepared, ring, Aim::Even, &control.phase(0.0, 0.5))?;
            if let Ok(mut other) = starting_from(prepared, Some(&packed), &control.with_share_of_time(0.3)) {
                other.accept_reserves();
                let counts = other.counts();
                if counts.iter().sum::<u32>() > best.trains()
                    && counts.iter().zip(&self.counts).all(|(own, due)| own >= due)
                {
                    timetable = other.snapshot();
                }
            }
        }
        let mut search = ParallelSearch::new(prepared.problem.clone(), &timetable, prepared.effort, control);
        search.hold_in_reserve();
        for (route, &trains) in with_ids::<RouteId, _>(&self.counts) {
            (0..trains).for_each(|_| _ = search.accept_reserve(route));
        }
        Ok(search)
    }
}
