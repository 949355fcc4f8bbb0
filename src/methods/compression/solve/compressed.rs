//! The stairways pushed together, and the rows that describe them.

use super::critical::Ranking;
use super::order::{Constraint, Groups, LISTED_OVERLAPS};
use super::{critical, cyclic, order, shift, stacking};
use crate::error::{Error, Problem, Result};
use crate::ids::with_ids;
use crate::methods::compression::options::CompressionOptions;
use crate::methods::compression::results::{Contact, Overlap, Pair, Part, ResourceUse, Shift, Summary};
use crate::methods::compression::stairways::Stairways;
use crate::railway::blocking::Block;
use crate::railway::ids::{ResourceId, TrainId};
use crate::railway::time::Seconds;
use crate::tables::results::Results;
use crate::words::list;
use std::cmp::Reverse;

/// How many of the most critical resources get the question "what if it were no constraint?".
pub const WHAT_WOULD_HELP: usize = 10;

pub struct Compressed<'a> {
    pub(super) stairways: &'a Stairways<'a>,
    /// Each train's place by name.
    pub(super) rank: Vec<u32>,
    pub(super) by_resource: Groups<Block>,
    pub(super) outgoing: Groups<Constraint>,
    pub(super) overlaps: Vec<Overlap>,
    pub(super) overlap_count: u32,
    pub(super) shifts: Vec<Seconds>,
    /// By resource: its last end, its top train, and the time for which it is blocked.
    pub(super) contour: Vec<(Seconds, TrainId, Seconds)>,
    /// By train: on how many resources it is last.
    pub(super) on_top: Vec<u32>,
    pub(super) tops: Vec<TrainId>,
    pub(super) ranking: Ranking,
    /// Resources and turnarounds, the most critical first.
    pub(super) ranked: Vec<ResourceId>,
}

impl<'a> Compressed<'a> {
    pub(super) fn new(stairways: &'a Stairways<'a>, options: &CompressionOptions) -> Result<Self> {
        let blocking = &*stairways.blocking;
        let names = &stairways.blocking.trains.list;
        let trains = names.len();
        let resources = blocking.resources.list.len();
        let mut by_name: Vec<usize> = (0..trains).collect();
        by_name.sort_unstable_by_key(|&train| &names[train]);
        let mut rank = vec![0; trains];
        for (train, place) in by_name.into_iter().zip(0..) {
            rank[train] = place;
        }
        let by_resource = order::by_resource(&blocking.blocks, resources, &rank);
        let mut overlaps = Vec::new();
        let mut overlap_count = 0;
        let mut constraints = order::constraints(blocking, &by_resource, |first, second| {
            overlap_count += 1;
            if overlaps.len() < LISTED_OVERLAPS {
                overlaps.push(Overlap {
                    resource: blocking.resources.list[first.resource].clone(),
                    first_train: names[first.train].clone(),
                    second_train: names[second.train].clone(),
                    start_s: second.start,
                    length_s: first.end.min(second.end) - second.start,
                });
            }
        });
        let extents = if stairways.turns.is_empty() { Vec::new() } else { blocking.extents() };
        for (turn, resource) in stairways.turns.iter().zip(resources..).filter(|(turn, _)| turn.periods == 0) {
            let earlier = turn.arriving;
            let later = turn.departing;
            constraints.push(Constraint {
                earlier,
                later,
                resource: resource.into(),
                gap: turn.gap,
                time: extents[later].0,
            });
        }
        let outgoing = Groups::new(trains, &constraints, |own| own.earlier.into());
        drop(constraints);
        let shifts = shift::least(trains, &blocking.blocks, &outgoing, None)
            .map_err(|circuit| impossible_turns(stairways, circuit.iter().map(|own| own.resource).collect()))?;
        let top = |own: &[Block]| {
            let (end, train) = own
                .iter()
                .map(|block| (block.end + shifts[block.train], block.train))
                .max_by_key(|top| top.0)
                .unwrap_or((Seconds::ZERO, TrainId(0)));
            let union = |(used, until): (Seconds, Seconds), block: &Block| {
                (used + (block.end - block.start.max(until)).max(Seconds::ZERO), until.max(block.end))
            };
            (end, train, own.iter().fold((Seconds::ZERO, own[0].start), union).0)
        };
        let contour: Vec<_> = by_resource.iter().map(top).collect();
        let mut on_top = vec![0; trains];
        for &(_, train, _) in &contour {
            on_top[train] += 1;
        }
        let tops: Vec<TrainId> =
            with_ids(&on_top).filter(|(_, count)| **count >= options.min_resources).map(|(train, _)| train).collect();
        let ranking = critical::rank(&blocking.blocks, &outgoing, &shifts, &tops, resources + stairways.turns.len());
        let mut ranked: Vec<ResourceId> = (0..ranking.resource_paths.len()).map(ResourceId::from).collect();
        ranked.sort_by_key(|&resource| {
            Reverse((ranking.resource_paths[resource], contour.get(usize::from(resource)).map(|own| own.2)))
        });
        Ok(Self {
            stairways,
            rank,
            by_resource,
            outgoing,
            overlaps,
            overlap_count,
            shifts,
            contour,
            on_top,
            tops,
            ranking,
            ranked,
        })
    }

    pub(super) fn occupation(&self) -> Seconds {
        self.contour.iter().map(|own| own.0).max().unwrap_or_default()
    }

    /// The occupation if each of the most critical resources in turn were no constraint.
    pub(super) fn what_would_help(&self) -> Vec<Option<Seconds>> {
        let blocks = &self.stairways.blocking.blocks;
        let critical = &self.ranked[..self.ranked.len().min(WHAT_WOULD_HELP)];
        let outline = shift::outline(self.shifts.len(), blocks);
        let outgoing = shift::strongest(&self.outgoing, self.shifts.len());
        let without = |&resource: &ResourceId| {
            let shifts = shift::least(self.shifts.len(), &outline, &outgoing, Some(resource)).ok()?;
            Some(shift::occupation(&outline, &shifts, Some(resource)))
        };
        critical.iter().take_while(|&&resource| self.ranking.resource_paths[resource] > 0).map(without).collect()
    }

    /// `rule_of` takes a contact, and the time at which its block starts in the input.
    pub(super) fn records(
        self,
        options: &CompressionOptions,
        cycle: Option<cyclic::Cycle>,
        rule_of: impl Fn(&Contact, Seconds) -> Option<String>,
    ) -> (Summary, Results) {
        let stairways = self.stairways;
        let blocks = &self.stairways.blocking.blocks;
        let mut results = Results::default();
        let name = |train: TrainId| stairways.blocking.trains.list[train].clone();
        let components =
            order::components(self.shifts.len(), self.outgoing.items.iter().map(|own| (own.earlier, own.later)));
        let mut loops = 0;
        let mut loop_of = vec![None; self.shifts.len()];
        for members in components.iter().filter(|members| members.len() > 1) {
            loops += 1;
            for &train in members {
                loop_of[train] = Some(loops);
            }
        }
        results.extend(with_ids::<TrainId, _>(&self.shifts).map(|(train, &shift_s)| Shift {
            train: name(train),
            shift_s,
            on_top: self.on_top[train],
            order_loop: loop_of[train],
            cycle_shift_s: cycle.as_ref().map(|cycle| cycle.shifts[train]),
        }));
        let helped = self.what_would_help();
        let uses = self.ranked.iter().enumerate().map(|(place, &resource)| {
            let real = self.contour.get(usize::from(resource));
            let paths = self.ranking.resource_paths[resource];
            let (contour_s, top_train, used_s) =
                real.map(|&(end, train, used)| (end, name(train), used)).unwrap_or_default();
            let without_s = helped.get(place).copied().flatten();
            let blocks = real.map_or(0, |_| self.by_resource.of(resource).len() as u32);
            ResourceUse {
                resource: stairways.resource_name(resource).clone(),
                blocks,
                used_s,
                contour_s,
                top_train,
                paths,
                without_s,
            }
        });
        results.extend(uses.filter(|own| own.blocks > 0 || own.paths > 0));
        results.extend(self.ranking.touches.iter().map(|touch| {
            let contact = Contact {
                train: name(touch.train),
                rests_on: touch.rests_on.map(name),
                resource: stairways.resource_name(touch.resource).clone(),
                time_s: touch.time,
                rule: None,
            };
            Contact { rule: rule_of(&contact, touch.time - self.shifts[touch.train]), ..contact }
        }));
        results.extend(self.ranking.pair_paths.iter().map(|&(first, second, paths)| Pair {
            first_train: name(first),
            second_train: name(second),
            paths,
        }));
        let mut parts_so_far = vec![0; self.shifts.len()];
        results.extend(stacking::parts(&self.by_resource, &self.outgoing, &components, &self.rank).into_iter().map(
            |(train, blocks)| {
                parts_so_far[train] += 1;
                Part { train: name(train), part: parts_so_far[train], blocks }
            },
        ));
        let first = blocks.iter().map(|block| block.start).min();
        let last = blocks.iter().map(|block| block.end).max();
        let (rate_of, base_s) = match (options.period, options.window()) {
            (Some(period), _) => ("period", period),
            (None, (None, None)) => ("span", last.unwrap_or_default() - first.unwrap_or_default()),
            (None, (from, to)) => ("window", to.or(last).unwrap_or_default() - from.or(first).unwrap_or_default()),
        };
        let summary = Summary {
            occupation_s: self.occupation(),
            rate_of: rate_of.into(),
            base_s,
            trains: self.shifts.len() as u32,
            blocks: blocks.len() as u32,
            trains_on_top: self.tops.len() as u32,
            order_loops: loops,
            overlaps: self.overlap_count,
            cycle_s: cycle.as_ref().map(|cycle| cycle.time),
            last_train: self.contour.iter().max_by_key(|own| own.0).map(|own| name(own.1)).unwrap_or_default(),
            bottleneck: stairways.resource_name(self.ranked[0]).clone(),
            ..Summary::default()
        };
        results.extend(cycle.into_iter().flat_map(|cycle| cycle.circuit));
        results.extend(self.overlaps);
        (summary, results)
    }
}

/// Names the turnarounds on a circuit of constraints that cannot all hold.
pub fn impossible_turns(stairways: &Stairways, circuit: Vec<ResourceId>) -> Error {
    let real = &stairways.blocking.resources.list;
    let orders: std::collections::BTreeSet<_> =
        circuit.iter().filter_map(|&resource| real.get(usize::from(resource))).collect();
    let against = if orders.is_empty() {
        "the other turnarounds".into()
    } else {
        format!("the order of trains on {}", list(orders))
    };
    let turns =
        circuit.iter().filter_map(|&resource| stairways.turns.get(usize::from(resource).checked_sub(real.len())?));
    let problem = |name: &str, row| {
        Problem::new(format!("no shift can satisfy the {name}: it contradicts {against}"))
            .at("turnarounds", row)
            .help("lower its minimum, or check which train arrives")
    };
    Error::Input(turns.flat_map(|turn| turn.rows.iter().map(|&row| problem(&turn.name, row))).collect())
}
