//! Timetables each variant, and ranks them.

mod branch;
mod conflicts;
pub mod independent_parts;
mod milp;
mod periodic;
mod relaxation;

use self::branch::Guide;
use self::periodic::{Periodic, Rule, WEIGHT_PARTS};
use super::options::SidingsOptions;
use super::results::{Journey, Ranked, RouteCall, Summary};
use super::variants::Variants;
use crate::control::{Control, Status};
use crate::error::{Error, Result};
use crate::methods::common::assumptions::Scope;
use crate::methods::common::solver_choice::Solver;
use crate::methods::notes::Note;
use crate::methods::outcome::Outcome;
use crate::railway::Railway;
use crate::railway::network::Network;
use crate::railway::rounding::Floor;
use crate::tables::results::Results;
use crate::words::{count, list};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};

const MOST_VARIANTS: usize = 20_000;
/// For no more than these, comparing ways of searching would cost more than it saves.
const FEW_VARIANTS: usize = 8;
/// The work after which one variant is left unproven, and that for a whole study.
const BUDGET: f64 = 4e9;
const STUDY_BUDGET: f64 = 1e11;
const EXPLAINING_BUDGET: u64 = 100_000_000;

struct Study<'a> {
    railway: &'a Railway,
    options: &'a SidingsOptions,
    ways_to_build: Variants,
    solver: independent_parts::Solver,
}

pub fn solve(railway: &Railway, options: &SidingsOptions, control: &Control, ready: impl Fn()) -> Result<Outcome> {
    let mut study = Study {
        railway,
        options,
        ways_to_build: Variants::new(railway, options)?,
        solver: independent_parts::Solver::default(),
    };
    let links = || study.ways_to_build.routes().flat_map(|(_, route, _)| route.links());
    let mut notes = Scope::new(&railway.network, links()).notes(None);
    // Any section may get a second track, and with it the default headway.
    let doubled = study.ways_to_build.network(&(0..study.ways_to_build.changes.len()).collect::<Vec<_>>());
    let doubled = Scope::new(&doubled, links());
    notes.splice(..0, doubled.default_headway(options.headway));
    notes.extend(doubled.signal_headways());
    let variants = study.variants(&mut notes)?;
    ready();
    if variants.len() > FEW_VARIANTS && options.method == Solver::Search && !options.edition.format_1 {
        let base = Periodic::new(&study.ways_to_build, &study.ways_to_build.network(&[]), &railway.intervals, options);
        study.solver = independent_parts::Solver::suited_to(&base, &control.with_share_of_time(0.1));
    }
    let mut solved = study.solve_all(&variants, control)?;
    let first = solved[0].0.clone();
    let key =
        |own: &Ranked| [own.weighted_minutes.unwrap_or(f64::MAX), own.changes.into(), own.cost.unwrap_or(f64::MAX)];
    solved.sort_by(|a, b| key(&a.0).partial_cmp(&key(&b.0)).unwrap_or(std::cmp::Ordering::Equal));
    let best = solved[0].0.clone();
    let unproven = solved.iter().filter(|(own, _)| !own.proven).count();
    let mut results = Results::default();
    results.push(Summary {
        best: best.weighted_minutes.map(|_| best.variant.clone()),
        saved_minutes: first
            .weighted_minutes
            .filter(|_| first.changes == 0)
            .zip(best.weighted_minutes)
            .map(|(base, best)| base - best),
        proven: unproven == 0,
    });
    for (ranked, own) in solved {
        results.push(ranked);
        results.append(own);
    }
    if unproven > 0 {
        notes.push(Note::warning(format!(
            "{} unproven: each has its best timetable and its bound. More --effort or time may settle them",
            count(unproven, "variant")
        )));
    }
    notes.extend(
        first
            .reason
            .as_ref()
            .filter(|_| best.weighted_minutes.is_some())
            .map(|reason| Note::warning(format!("{}: {reason}", first.variant))),
    );
    if !railway.closures.is_empty() {
        notes.push(Note::warning("closures do not apply to a periodic timetable"));
    }
    let (status, reason) = match (
        best.weighted_minutes,
        control.ending(if unproven == 0 { "every variant is proven" } else { "the search's budget is spent" }),
    ) {
        (None, (Status::Stopped, _)) => (Status::Stopped, control.without_result()),
        (None, _) => (Status::Infeasible, format!("{}: {}", first.variant, first.reason.unwrap_or_default())),
        (_, ending) => ending,
    };
    Ok(Outcome { status, reason, results, notes, answered: best.weighted_minutes.is_some() })
}

impl Study<'_> {
    fn cost(&self, changes: &[usize]) -> Option<f64> {
        changes.iter().map(|&at| self.ways_to_build.changes[at].cost).sum::<Option<f64>>().map(|cost| cost + 0.0)
    }

    /// The base comes first.
    fn variants(&self, notes: &mut Vec<Note>) -> Result<Vec<Vec<usize>>> {
        let options = self.options;
        let changes = &self.ways_to_build.changes;
        if let Some(name) = &options.variant {
            return Ok(vec![self.ways_to_build.parse(name)?]);
        }
        let unpriced: Vec<&str> = changes
            .iter()
            .filter(|change| options.budget.is_some() && change.cost.is_none())
            .map(|change| change.name.as_str())
            .collect();
        if !unpriced.is_empty() && unpriced.len() == changes.len() {
            return Err(Error::input("--budget needs costs, and no change has one")
                .help("fill siding_cost in nodes and double_cost in sections"));
        }
        if !unpriced.is_empty() {
            notes.push(Note::warning(format!("left out for want of a cost: {}", list(unpriced))));
        }
        let mut variants = vec![Vec::new()];
        let mut grown = 0;
        while let Some(smaller) =
            variants.get(grown).filter(|own: &&Vec<usize>| own.len() < options.build as usize).cloned()
        {
            let larger = (smaller.last().map_or(0, |last| last + 1)..changes.len())
                .map(|change| [&smaller[..], &[change]].concat());
            variants.extend(larger.filter(|own| {
                options.budget.is_none_or(|budget| self.cost(own).is_some_and(|cost| cost <= budget * (1.0 + 1e-12)))
            }));
            if variants.len() > MOST_VARIANTS {
                return Err(Error::too_large(format!("there are over {MOST_VARIANTS} combinations"))
                    .help("lower --build, or give a --budget"));
            }
            grown += 1;
        }
        Ok(variants)
    }

    /// Under a time limit each variant gets a share. Those that need more then share what the others left.
    fn solve_all(&self, variants: &[Vec<usize>], control: &Control) -> Result<Vec<(Ranked, Results)>> {
        let budget = self.options.effort * BUDGET.min(STUDY_BUDGET / variants.len() as f64);
        let round = |due: &[usize], handle: fn(&Control) -> Control| {
            let started = AtomicUsize::new(0);
            let solve = |&variant: &usize| {
                let at = started.fetch_add(1, Ordering::Relaxed);
                let changes = &variants[variant];
                control.report(at as f64 / due.len() as f64, format!("variant {} of {}", at + 1, due.len()));
                let turn = handle(control).with_share_of_time(1.5 * control.threads as f64 / (due.len() - at) as f64);
                if turn.must_stop() {
                    return Ok(((self.untried(changes), Results::default()), true));
                }
                let solved = self.variant(changes, variants.len() == 1 || changes.is_empty(), budget as u64, &turn)?;
                Ok((solved, turn.was_cut_short()))
            };
            due.par_iter().with_max_len(1).map(solve).collect::<Result<(Vec<_>, Vec<bool>)>>()
        };
        let mut due: Vec<usize> = (0..variants.len()).collect();
        let (mut solved, was_cut) = round(&due, Control::on_trial)?;
        due.retain(|&variant| was_cut[variant]);
        if !due.is_empty() && !control.should_stop() {
            let worth = |own: &Ranked| (own.proven, -own.weighted_minutes.unwrap_or(f64::MAX), own.bound);
            for (&variant, again) in due.iter().zip(round(&due, Control::clone)?.0) {
                if worth(&again.0) >= worth(&solved[variant].0) {
                    solved[variant] = again;
                }
            }
        }
        Ok(solved)
    }

    fn untried(&self, changes: &[usize]) -> Ranked {
        Ranked {
            variant: self.ways_to_build.name(changes),
            changes: changes.len() as u32,
            cost: self.cost(changes),
            weighted_minutes: None,
            bound: Some(0.0),
            proven: false,
            reason: Some("the run was stopped before its turn".into()),
        }
    }

    /// Whether a variant that has no timetable is not proven to have none once no time is rounded up.
    fn may_fit_unrounded(&self, network: &Network, budget: u64, control: &Control) -> bool {
        let mut floor = Floor::new(self.options.step);
        let mut network = network.clone();
        let mut intervals = self.railway.intervals.clone();
        floor.network(&mut network, self.options.headway);
        for interval in &mut intervals {
            floor.minimum(&mut interval.min);
            floor.maximum(&mut interval.max);
        }
        if !floor.moved || self.options.edition.format_1 {
            return false;
        }
        let problem = Periodic::new(&self.ways_to_build, &network, &intervals, self.options);
        if problem.held.values().any(|&held| held > problem.cycle) {
            return false;
        }
        let found = branch::solve(&problem, |_| true, &Guide::default(), true, budget, control);
        found.best.is_some() || found.open_bound.is_some()
    }

    /// With `explain`, an impossible variant also gets a small set of rules that contradict each other.
    fn variant(&self, changes: &[usize], explain: bool, budget: u64, control: &Control) -> Result<(Ranked, Results)> {
        let network = self.ways_to_build.network(changes);
        let variant = self.ways_to_build.name(changes);
        let step = self.options.step.0;
        let problem = Periodic::new(&self.ways_to_build, &network, &self.railway.intervals, self.options);
        let overloaded = problem.held.iter().max_by_key(|(_, held)| **held).filter(|(_, held)| **held > problem.cycle);
        let found = match (overloaded, self.options.method) {
            (Some(_), _) => branch::Found { best: None, open_bound: None },
            (_, Solver::Search) => self.solver.solve(&problem, budget, control),
            (_, Solver::Milp) => milp::solve(&problem, control)?,
        };
        let refused = found.best.is_none() && found.open_bound.is_none();
        let by_rounding = refused && self.may_fit_unrounded(&network, budget, control);
        let reason = match (&found.best, found.open_bound, overloaded) {
            (Some(_), ..) => None,
            (_, Some(_), _) => Some("no timetable was found, but none is proven impossible".into()),
            _ if by_rounding => {
                Some(format!("no timetable fits with times rounded to {step}, so try a shorter --step"))
            }
            (_, _, Some((&stretch, &held))) => Some(format!(
                "no timetable exists: single track {} is needed for {} of every {}",
                network.stretch_name(stretch),
                step * held,
                self.options.cycle
            )),
            _ if explain => Some(format!(
                "no timetable exists: these rules cannot all hold: {}",
                list(contradiction(&problem, control).into_iter().map(|rule| describe(&network, rule)))
            )),
            _ => Some("no timetable exists; --variant names the rules that contradict each other".into()),
        };
        let mut results = Results::default();
        for ((_, times), (&id, calls)) in
            found.best.iter().flat_map(|best| problem.calls.iter().map(move |route| (best, route)))
        {
            let route = &network.routes[id];
            let clock = |time: periodic::Time| step * (time.at(times) - times[0]);
            let (first, last) = (calls[0][1], calls[calls.len() - 1][0]);
            results.push(Journey {
                variant: variant.clone(),
                route: route.name.clone(),
                journey_s: clock(last) - clock(first),
                minimum_s: step * (last.1 - first.1),
            });
            results.extend(route.stops.iter().zip(calls).zip(1..).map(|((stop, &[arrival, departure]), seq)| {
                RouteCall {
                    variant: variant.clone(),
                    route: route.name.clone(),
                    seq,
                    node: network.nodes[stop.node].id.clone(),
                    arrival_s: clock(arrival),
                    departure_s: clock(departure),
                }
            }));
        }
        let minutes = |cost: i64| cost as f64 / WEIGHT_PARTS * step.as_minutes();
        let best = found.best.map(|best| best.0);
        let bound = found.open_bound.or(best).map(minutes);
        let proven = found.open_bound.is_none() && !by_rounding;
        Ok((
            Ranked {
                variant,
                changes: changes.len() as u32,
                cost: self.cost(changes),
                weighted_minutes: best.map(minutes),
                bound,
                proven,
                reason,
            },
            results,
        ))
    }
}

/// Drops each rule in turn if the rest are still proven impossible.
fn contradiction(problem: &Periodic, control: &Control) -> BTreeSet<Rule> {
    let always = problem.always.iter().filter_map(|(rule, _)| *rule);
    let mut needed: BTreeSet<Rule> = always
        .chain(problem.exclusions.iter().map(|own| own.rule))
        .chain(problem.shared.iter().map(|own| own.rule))
        .collect();
    for rule in needed.clone().into_iter().take_while(|_| !control.must_stop()) {
        let rest = branch::solve(
            problem,
            |other| other != rule && needed.contains(&other),
            &Guide::default(),
            true,
            EXPLAINING_BUDGET,
            control,
        );
        if rest.best.is_none() && rest.open_bound.is_none() {
            needed.remove(&rule);
        }
    }
    needed
}

fn describe(network: &Network, rule: Rule) -> String {
    match rule {
        Rule::Entry(resource) | Rule::Exit(resource) | Rule::On(resource) => resource.rule_name(network),
        Rule::Interval(row) => format!("intervals row {}", row + 1),
    }
}
