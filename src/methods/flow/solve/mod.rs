//! Solves the five models, and the dwell sweep.

mod direct;
mod estimate;
mod lower;
mod node_delays;
mod platoon;
mod rows;

use self::estimate::Estimate;
use self::rows::{Found, Model, delayed_somewhere};
use super::case::{FlowCase, Stream};
use super::options::FlowOptions;
use super::results::{Arc, DirectArc, IterationTrains, Journey, PathRow, Summary, SweepPoint, Trains};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::ids::with_ids;
use crate::methods::common::assumptions::Scope;
use crate::methods::notes::Note;
use crate::methods::outcome::Outcome;
use crate::railway::Railway;
use crate::railway::ids::LinkId;
use crate::railway::paths::nodes_along;
use crate::solvers::lp::{Solution, Verdict};
use crate::tables::results::Results;
use crate::words::{list, percent};
use rayon::prelude::*;

const READING: [&str; 4] = [
    "the model allows one train on a section and ignores headway, so upper is no bound on saturation",
    "lower is not comparable between single and double track",
    "direct is a local optimum: no small change adds trains, but a wholly other share-out might",
    "the estimate depends by about 5 % on which of several equal optima the solver takes",
];

/// `ready` is called once the input is known to be sound.
pub fn solve(railway: &Railway, options: &FlowOptions, control: &Control, ready: impl Fn()) -> Result<Outcome> {
    solve_case(FlowCase::new(railway, options, control)?, options, control, ready)
}

pub fn solve_case(case: FlowCase, options: &FlowOptions, control: &Control, ready: impl Fn()) -> Result<Outcome> {
    let model = Model::new(&case, options, 1.0);
    let upper = match model.solver.clone().solve(&model.program, control)? {
        Verdict::Solved(solution) => Found { model: model.clone(), solution: Some(solution), proven: true },
        Verdict::Unbounded => return Err(Error::input("some path takes no time, so the flow is unbounded")),
        Verdict::OutOfTime => return Ok(Outcome::stopped_too_early(control)),
        Verdict::Infeasible => {
            return Err(
                Error::input(model.overloads(control)?).help("lower min_trains or per_hour, or add --no-minimums")
            );
        }
    };
    ready();
    let own_share = if options.no_sweep { 1.0 } else { 0.25 };
    let bounds = || Ok::<_, Error>((lower::solve(model.clone(), control)?, platoon::solve(model.clone(), control)?));
    let (estimate, bounds) = rayon::join(|| estimate::solve(&model, options, &control.phase(0.0, own_share)), bounds);
    let estimate = estimate?;
    let (lower, (platoon, starts)) = bounds?;
    let direct = direct::solve(&model, options, [&upper.solution, &estimate.found.solution, &lower.solution], control)?;
    let mut notes = [
        case.notes.clone(),
        Scope::new(&case.network, case.paths.iter().flat_map(|path| path.links.clone())).notes(None),
    ]
    .concat();
    let mut results = path_records(&case);
    let models = [
        ("lower", &lower, None),
        ("estimate", &estimate.found, Some(&estimate.delayed)),
        ("upper", &upper, None),
        ("platoon", &platoon, None),
        ("direct", &direct.found, Some(&direct.delayed)),
    ];
    for (name, found, delayed) in models.into_iter().filter(|own| own.0 != "direct" || !options.edition.format_1) {
        let Some(solution) = &found.solution else {
            let why = if name == "platoon" && found.proven {
                "its platoons cannot carry the minimum traffic".into()
            } else {
                found.model.overloads(control)?
            };
            notes.push(Note::warning(format!("{name} has no value: {why}")));
            continue;
        };
        results.extend(case.streams.iter().enumerate().map(|(at, stream)| Trains {
            model: name.into(),
            corridor: case.corridors[case.paths[stream.path].corridor].name.clone(),
            path: case.paths[stream.path].number,
            train_type: stream.train_type.clone(),
            trains: solution.values[at].max(0.0),
            delayed_share: delayed.map(|delayed| delayed_somewhere(stream, delayed)),
            start_s: (name == "platoon").then(|| starts[at] * 60.0),
        }));
        if name != "platoon" {
            let loads = found.model.loads(name, solution, control)?;
            let lost = loads.is_empty() && control.must_stop();
            if lost {
                notes.push(Note::warning(format!("the run was stopped before {name} had its bottlenecks")));
            }
            results.extend(loads);
        }
        if !found.proven && name != "estimate" {
            notes.push(Note::warning(format!("{name} is the best found, and not proven to be its model's optimum")));
        }
    }
    notes.extend(
        one_way(&lower).into_iter().chain(convergence(&estimate, direct.found.proven)).chain(READING.map(Note::remark)),
    );
    estimate_records(&estimate, &mut results);
    results.extend(arcs(&estimate.found, &estimate.delayed));
    results.extend(arcs(&direct.found, &direct.delayed).into_iter().map(
        |Arc { from_node, to_node, trains, delayed_share }| DirectArc { from_node, to_node, trains, delayed_share },
    ));
    if !options.no_sweep {
        let own = SweepPoint {
            dwell_change: 0.0,
            direct: direct.found.total(),
            lower: lower.total(),
            estimate: estimate.found.total(),
            upper: upper.total(),
            delayed_share: estimate.found.delayed_share(&estimate.delayed),
        };
        results.extend(sweep(&case, options, own, &control.phase(own_share, 1.0))?);
    }
    results.push(Summary {
        lower: lower.total(),
        estimate: estimate.found.total(),
        upper: upper.total().unwrap_or(0.0),
        platoon: platoon.total(),
        iterations: estimate.history.len() as u32,
        converged: estimate.found.proven,
        residual: estimate.history.last().map(|(last, _)| last.residual),
        delayed_share: estimate.found.delayed_share(&estimate.delayed),
        direct: direct.found.total(),
        direct_residual: direct.found.total().map(|_| direct.residual),
        direct_delayed_share: direct.found.delayed_share(&direct.delayed),
        minimum: case.corridors.iter().map(|corridor| corridor.min_trains).sum(),
    });
    Ok(Outcome::answer(control.ending("every model is solved"), results, notes))
}

/// One-way traffic escapes the lower model's single-track rows.
fn one_way(lower: &Found) -> Option<Note> {
    let network = &lower.model.case.network;
    let values = &lower.solution.as_ref()?.values;
    let runs = |link: LinkId| lower.model.trains_on(link, values) > 1e-6;
    let escapes: Vec<String> = network
        .sections()
        .filter(|&(id, link)| link.is_single() && runs(id) != runs(id.reversed()))
        .map(|(id, _)| network.link_name(id))
        .collect();
    (!escapes.is_empty()).then(|| {
        Note::warning(format!(
            "lower runs one way only on {}, which escapes the waits on single track; try --balanced",
            list(escapes)
        ))
    })
}

/// With a direct answer to go by, an estimate that swings is only worth a remark.
fn convergence(estimate: &Estimate, has_direct: bool) -> Option<Note> {
    let (last, _) = estimate.history.last().filter(|_| estimate.found.solution.is_some())?;
    let residual = percent(last.residual);
    let text = match estimate.found.proven {
        false => format!("the estimate did not converge in {} iterations; its residual is {residual}", last.iteration),
        true if last.residual > 0.02 => {
            format!("the estimate's steps became small, but its fixed-point residual is still {residual}")
        }
        true => return None,
    };
    Some(if has_direct { Note::remark(text) } else { Note::warning(text) })
}

fn path_records(case: &FlowCase) -> Results {
    let mut results = Results::default();
    let network = &case.network;
    results.extend(case.paths.iter().map(|path| {
        PathRow {
            corridor: case.corridors[path.corridor].name.clone(),
            path: path.number,
            km: path
                .links
                .iter()
                .filter(|&&link| !network.links[link].linking)
                .map(|&link| network.links[link].km)
                .sum(),
            nodes: nodes_along(network, &path.links)
                .into_iter()
                .map(|node| &*network.nodes[node].id)
                .collect::<Vec<_>>()
                .join("|"),
        }
    }));
    results.extend(case.streams.iter().map(|stream: &Stream| {
        let path = &case.paths[stream.path];
        let on_the_way = &stream.arcs[..stream.arcs.len().saturating_sub(1)];
        let journey_s = 60.0
            * (stream.arcs.iter().map(|arc| arc.run).sum::<f64>()
                + on_the_way.iter().map(|arc| arc.dwell).sum::<f64>());
        let worst_journey_s = journey_s
            + 60.0
                * on_the_way
                    .iter()
                    .filter(|arc| network.nodes[network.links[arc.link].to].inside.is_none())
                    .map(|arc| arc.wait)
                    .sum::<f64>();
        Journey {
            corridor: case.corridors[path.corridor].name.clone(),
            path: path.number,
            train_type: stream.train_type.clone(),
            journey_s,
            worst_journey_s,
        }
    }));
    results
}

fn estimate_records(estimate: &Estimate, results: &mut Results) {
    let case = estimate.found.model.case;
    for (iteration, flows) in &estimate.history {
        results.push(iteration.clone());
        results.extend(case.corridors.iter().map(|corridor| IterationTrains {
            iteration: iteration.iteration,
            corridor: corridor.name.clone(),
            trains: flows[corridor.streams.clone()].iter().sum(),
        }));
    }
}

fn arcs(found: &Found, delayed: &[f64]) -> Vec<Arc> {
    let Some(solution) = &found.solution else { return Vec::new() };
    let network = &found.model.case.network;
    let used = with_ids::<LinkId, _>(&network.links).filter(|&(id, _)| !found.model.users[id].is_empty());
    used.map(|(id, link)| Arc {
        from_node: network.nodes[link.from].id.clone(),
        to_node: network.nodes[link.to].id.clone(),
        trains: found.model.trains_on(id, &solution.values),
        delayed_share: delayed[id],
    })
    .collect()
}

/// Dwell from −80 % to +80 %. A time limit leaves out the points that it does not reach.
fn sweep(case: &FlowCase, options: &FlowOptions, own: SweepPoint, control: &Control) -> Result<Vec<SweepPoint>> {
    let started = std::sync::atomic::AtomicU32::new(0);
    let point = |fifths: i32| {
        if fifths == 0 || control.should_stop() {
            return Ok((fifths == 0).then(|| own.clone()));
        }
        control
            .report(f64::from(started.fetch_add(1, std::sync::atomic::Ordering::Relaxed)) / 8.0, "sweeping the dwell");
        let dwell_change = f64::from(fifths) / 5.0;
        let quiet = control.quiet();
        let model = Model::new(case, options, 1.0 + dwell_change);
        let upper: Option<Solution> = model.solver.clone().solve(&model.program, &quiet)?.solution();
        let estimate = estimate::solve(&model, options, &quiet)?;
        let lower = lower::solve(model.clone(), &quiet)?;
        let direct = direct::solve(&model, options, [&upper, &estimate.found.solution, &lower.solution], &quiet)?;
        Ok((!control.must_stop()).then(|| SweepPoint {
            dwell_change,
            lower: lower.total(),
            estimate: estimate.found.total(),
            direct: direct.found.total(),
            upper: upper.map(|best| best.objective),
            delayed_share: estimate.found.delayed_share(&estimate.delayed),
        }))
    };
    (-4..=4).into_par_iter().map(point).filter_map(Result::transpose).collect()
}
