//! The lower bound: every train meets the worst sequence.

use super::rows::{Found, Model, Resource};
use crate::control::Control;
use crate::error::Result;
use crate::ids::with_ids;
use crate::railway::ids::{LinkId, NodeId};
use crate::solvers::lp::Var;
use rustc_hash::FxHashMap;

/// A row with min(Y, reverse Y) needs a binary, so it is added only once a solution breaks it.
pub fn solve<'a>(mut model: Model<'a>, control: &Control) -> Result<Found<'a>> {
    let network = &model.case.network;
    let users = model.users.clone();
    let minutes = model.case.minutes;
    for node in (0..network.nodes.len()).map(NodeId::from) {
        let double = model.incoming(node).filter(|&link| !network.links[link].is_single());
        let terms: Vec<_> =
            double.flat_map(|link| users[link].iter().map(|(var, arc)| (*var, arc.dwell + arc.wait))).collect();
        if !terms.is_empty() {
            model.limit(Resource::Node(node), terms);
        }
    }
    let ends = with_ids::<LinkId, _>(&network.links)
        .filter(|(id, link)| link.is_single() && network.nodes[link.to].inside.is_none() && !users[*id].is_empty());
    let mut pending: Vec<LinkId> = ends.map(|(id, _)| id).collect();
    let wait = |link: LinkId| users[link].iter().map(|(_, arc)| arc.wait).fold(0.0, f64::max);
    // By section: the binary that is 1 when its listed direction has fewer trains.
    let mut binaries = FxHashMap::<LinkId, Var>::default();
    loop {
        let section_of: FxHashMap<Var, LinkId> = binaries.iter().map(|(&link, &var)| (var, link)).collect();
        let fewer = |values: &[f64], var: Var| {
            f64::from(model.trains_on(section_of[&var], values) <= model.trains_on(section_of[&var].reversed(), values))
        };
        let (solution, proven) = model.program.branch(model.solver.clone(), fewer, control)?;
        let Some(values) = solution.as_ref().map(|solution| &solution.values) else {
            return Ok(Found { model, solution, proven });
        };
        let time = |link: LinkId| {
            let dwells = users[link].iter().map(|&(var, arc)| arc.dwell * values[var]).sum::<f64>();
            dwells + wait(link) * model.trains_on(link, values).min(model.trains_on(link.reversed(), values))
        };
        let broken: Vec<LinkId> = pending.extract_if(.., |&mut link| time(link) > minutes + 1e-7).collect();
        if broken.is_empty() {
            return Ok(Found { model, solution, proven });
        }
        for link in broken {
            let binary = *binaries.entry(link.section()).or_insert_with(|| model.program.integer(0.0, 0.0, 1.0));
            for counted in [link, link.reversed()] {
                // The stretch's own row caps the trains, and so how far this one can be exceeded when it is off.
                let time_on_stretch = |var: Var| {
                    let on_it = model.case.streams[usize::from(var)]
                        .arcs
                        .iter()
                        .filter(|arc| network.links[arc.link].stretch == network.links[link].stretch);
                    on_it.map(|arc| arc.run).sum::<f64>().max(1e-3)
                };
                let excess = users[counted]
                    .iter()
                    .map(|&(var, _)| minutes * wait(link) / time_on_stretch(var))
                    .fold(0.0, f64::max);
                let dwells = users[link].iter().map(|&(var, arc)| (var, arc.dwell));
                let waits = users[counted].iter().map(|&(var, _)| (var, wait(link)));
                let listed = counted == link.section();
                model.limit(
                    Resource::StretchEnd(link),
                    dwells.chain(waits).chain([(binary, if listed { excess } else { -excess })]),
                );
                if let Some(row) = model.program.rows.last_mut() {
                    row.limit += if listed { excess } else { 0.0 }
                }
            }
        }
    }
}
