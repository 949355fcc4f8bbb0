//! Shifts the trains together, and finds what holds them apart.

mod critical;
mod cyclic;
pub mod derive;
mod order;
pub mod sections;
mod sections_format_1;
mod shift;
mod stacking;

use self::critical::Ranking;
use self::order::{Constraint, Groups};
use super::options::CompressionOptions;
use super::results::{Contact, DerivedBlock, Overlap, Pair, Part, ResourceUse, SectionUse, Shift, Summary, ZoneUse};
use super::stairways::Stairways;
use crate::control::Control;
use crate::error::{Error, Problem, Result};
use crate::ids::with_ids;
use crate::methods::common::assumptions::Scope;
use crate::methods::notes::Note;
use crate::methods::outcome::Outcome;
use crate::railway::Railway;
use crate::railway::blocking::Block;
use crate::railway::ids::{ResourceId, TrainId};
use crate::railway::time::Seconds;
use crate::railway::zone::Zone;
use crate::tables::results::Results;
use crate::words::{count, list, percent};
use std::cmp::Reverse;

/// How many of the most critical resources get the question "what if it were no constraint?".
const WHAT_WOULD_HELP: usize = 10;
const LISTED_OVERLAPS: usize = 100_000;
const LONGEST_PEAK: Seconds = Seconds::minutes(240);
const DAILY_LIMIT: f64 = 0.6;

pub fn compress(railway: &Railway, options: &CompressionOptions, control: &Control) -> Result<Outcome> {
    if railway.blocking.blocks.is_empty() && railway.timetable.trains.is_empty() {
        let help = "import a blocking table, a timetable or a GTFS feed, or name a saturation run with --run";
        return Err(Error::input("this scenario has no blocking table and no timetable table").help(help));
    }
    let derived = options.uses_timetable(railway).then(|| derive::derive(railway, options)).transpose()?;
    compress_blocks(railway, options, derived, control)
}

/// With no derived blocks, it takes those of the `blocking` table.
pub fn compress_blocks(
    railway: &Railway,
    options: &CompressionOptions,
    derived: Option<derive::Derived>,
    control: &Control,
) -> Result<Outcome> {
    let all = derived.as_ref().map_or(&railway.blocking, |derived| &derived.blocking);
    let select = |zone: Option<&Zone>| {
        let members = zone.map(|zone| {
            derived.as_ref().map_or_else(|| all.members(zone), |derived| derived.members(&railway.network, zone))
        });
        Stairways::select(railway, options, all, members.as_deref())
    };
    let stairways = select(options.zone.as_ref().map(|zone| railway.zone(zone)).transpose()?)?;
    if stairways.blocking.blocks.is_empty() {
        return Err(nothing_left(options, &all.blocks));
    }
    control.go_on()?;
    let mut compressed = Compressed::new(&stairways, options)?;
    control.go_on()?;
    let cycle =
        options.period.map(|period| cyclic::least(&stairways, &compressed.by_resource, &compressed.rank, period));
    let mut cycle = cycle.transpose().map_err(|circuit| impossible_turns(&stairways, circuit))?;
    let between_periods = cycle.as_mut().map(|cycle| std::mem::take(&mut cycle.overlaps)).unwrap_or_default();
    let misfits = between_periods.len();
    compressed.overlap_count += misfits as u32;
    compressed.overlaps.extend(between_periods);
    if options.strict {
        let problem =
            |overlap: &Overlap| Problem::new(overlap.to_string()).help("move one of them, or leave --strict out");
        Error::unless_empty(compressed.overlaps.iter().take(1000).map(problem).collect())?;
    }
    let network = &railway.network;
    let uses = if derived.is_some() { sections::alone(railway, options)? } else { Vec::new() };
    let mut notes =
        Scope::new(network, uses.iter().flat_map(|(section, _)| section.links(network))).notes(Some(options.headway));
    notes.extend(compressed.overlaps.first().map(|first| {
        Note::warning(format!(
            "the input has {}, which may stay but not grow. The first: {first}",
            count(compressed.overlap_count, "overlap")
        ))
    }));
    notes.extend((misfits > 0).then(|| {
        Note::warning(format!(
            "the timetable does not fit its period: {} between periods. They stay, so the cycle time is too low",
            count(misfits, "overlap")
        ))
    }));
    notes.extend(railway.split_at_midnight().map(Note::warning));
    let repeats = railway
        .timetable
        .period
        .filter(|&period| derived.is_some() && options.period.is_none() && period != Seconds::DAY);
    notes.extend(repeats.map(|period| {
        Note::remark(format!("this timetable repeats; add --period {} for its minimum cycle time", period.as_input()))
    }));
    notes.extend(
        (options.window().1 != options.to)
            .then(|| Note::remark("--to is before --from, so the window passes midnight")),
    );
    notes.push(Note::remark(
        "one rate for a whole network can mislead: see each resource's own use, and each line section alone",
    ));
    control.go_on()?;
    let (mut summary, mut results) = compressed.records(options, cycle);
    if let Some(derived) = derived.as_ref().filter(|_| options.edition.format_1) {
        results.extend(sections_format_1::alone(derived, &stairways.blocking));
    } else if let Some((fullest, own)) = uses.first() {
        let base = sections::period(railway, options).unwrap_or(summary.base_s);
        summary.section = Some(fullest.name(network));
        summary.section_s = Some(own.occupation);
        summary.section_base_s = Some(base);
        let over = |limit: f64| uses.iter().filter(|(_, own)| summary.is_over(own.occupation, limit)).count() as u32;
        if base > LONGEST_PEAK && options.uic_limit > DAILY_LIMIT {
            let (limit, sections) = (percent(options.uic_limit), count(over(DAILY_LIMIT), "section"));
            notes.push(Note::remark(format!(
                "the limit of {limit} is for a peak, which --from and --to choose. Over a whole day UIC 406 allows {}, with {sections} above that",
                percent(DAILY_LIMIT)
            )));
        }
        let each = Seconds(own.occupation.0 / i64::from(own.trains));
        if options.window() != (None, None) && each * 4 > base {
            notes.push(Note::warning(format!(
                "a train holds {} for about {each} and counts whole, so a window of {base} is too short to judge it",
                fullest.name(network)
            )));
        }
        summary.sections_over = Some(over(options.uic_limit));
        results.extend(uses.iter().map(|(section, own)| SectionUse {
            section: section.name(network),
            trains: own.trains,
            occupation_s: own.occupation,
        }));
    }
    results.push(summary);
    if derived.is_some() {
        let (kept, names) = (&stairways.blocking, |block: &Block| {
            (stairways.blocking.trains.list[block.train].clone(), stairways.resource_name(block.resource).clone())
        });
        results.extend(kept.blocks.iter().map(|block| DerivedBlock {
            train: names(block).0,
            resource: names(block).1,
            start_s: block.start,
            end_s: block.end,
        }));
    }
    for zone in railway.zones.iter().take_while(|_| !control.must_stop()) {
        let own = select(Some(zone))?;
        if !own.blocking.blocks.is_empty() {
            let own = Compressed::new(&own, options)?;
            let (trains, trains_on_top) = (own.shifts.len() as u32, own.tops.len() as u32);
            let bottleneck = own.stairways.resource_name(own.ranked[0]).clone();
            results.push(ZoneUse {
                zone: zone.name.clone(),
                trains,
                occupation_s: own.occupation(),
                trains_on_top,
                bottleneck,
            });
        }
    }
    Ok(Outcome::answer(control.ending("no train can be shifted earlier"), results, notes))
}

fn nothing_left(options: &CompressionOptions, all: &[Block]) -> Error {
    let starts = || all.iter().map(|block| block.start);
    let help = starts()
        .min()
        .zip(starts().max())
        .map(|(first, last)| format!("the blocks start between {} and {}", first.clock(), last.clock()));
    let message: String = match (options.window(), &options.zone) {
        _ if all.is_empty() => "the window is empty, or no train of the timetable uses any resource".into(),
        ((None, None), Some(zone)) => format!("zone {zone} is empty: no train uses its resources"),
        _ => "the window is empty: no block starts in it".into(),
    };
    Problem { help, ..Problem::new(message) }.into()
}

struct Compressed<'a> {
    stairways: &'a Stairways<'a>,
    /// Each train's place by name.
    rank: Vec<u32>,
    by_resource: Groups<Block>,
    outgoing: Groups<Constraint>,
    overlaps: Vec<Overlap>,
    overlap_count: u32,
    shifts: Vec<Seconds>,
    /// By resource: its last end, its top train, and the time for which it is blocked.
    contour: Vec<(Seconds, TrainId, Seconds)>,
    /// By train: on how many resources it is last.
    on_top: Vec<u32>,
    tops: Vec<TrainId>,
    ranking: Ranking,
    /// Resources and turnarounds, the most critical first.
    ranked: Vec<ResourceId>,
}

impl<'a> Compressed<'a> {
    fn new(stairways: &'a Stairways<'a>, options: &CompressionOptions) -> Result<Self> {
        let (blocking, names) = (&*stairways.blocking, &stairways.blocking.trains.list);
        let (trains, resources) = (names.len(), blocking.resources.list.len());
        let mut by_name: Vec<usize> = (0..trains).collect();
        by_name.sort_unstable_by_key(|&train| &names[train]);
        let mut rank = vec![0; trains];
        by_name.into_iter().zip(0..).for_each(|(train, place)| rank[train] = place);
        let by_resource = order::by_resource(&blocking.blocks, resources, &rank);
        let (mut overlaps, mut overlap_count) = (Vec::new(), 0);
        let mut constraints = order::constraints(&by_resource, |first, second| {
            overlap_count += 1;
            overlaps.extend((overlaps.len() < LISTED_OVERLAPS).then(|| Overlap {
                resource: blocking.resources.list[first.resource].clone(),
                first_train: names[first.train].clone(),
                second_train: names[second.train].clone(),
                start_s: second.start,
                length_s: first.end.min(second.end) - second.start,
            }));
        });
        let extents = if stairways.turns.is_empty() { Vec::new() } else { blocking.extents() };
        for (turn, resource) in stairways.turns.iter().zip(resources..).filter(|(turn, _)| turn.periods == 0) {
            let (earlier, later) = (turn.arriving, turn.departing);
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
        contour.iter().for_each(|&(_, train, _)| on_top[train] += 1);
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

    fn occupation(&self) -> Seconds {
        self.contour.iter().map(|own| own.0).max().unwrap_or_default()
    }

    /// The occupation if each of the most critical resources in turn were no constraint.
    fn what_would_help(&self) -> Vec<Option<Seconds>> {
        let (blocks, critical) =
            (&self.stairways.blocking.blocks, &self.ranked[..self.ranked.len().min(WHAT_WOULD_HELP)]);
        let (outline, outgoing) =
            (shift::outline(self.shifts.len(), blocks), shift::strongest(&self.outgoing, self.shifts.len()));
        let without = |&resource: &ResourceId| {
            let shifts = shift::least(self.shifts.len(), &outline, &outgoing, Some(resource)).ok()?;
            Some(shift::occupation(&outline, &shifts, Some(resource)))
        };
        critical.iter().take_while(|&&resource| self.ranking.resource_paths[resource] > 0).map(without).collect()
    }

    fn records(self, options: &CompressionOptions, cycle: Option<cyclic::Cycle>) -> (Summary, Results) {
        let (stairways, blocks, mut results) = (self.stairways, &self.stairways.blocking.blocks, Results::default());
        let name = |train: TrainId| stairways.blocking.trains.list[train].clone();
        let components =
            order::components(self.shifts.len(), self.outgoing.items.iter().map(|own| (own.earlier, own.later)));
        let (mut loops, mut loop_of) = (0, vec![None; self.shifts.len()]);
        for members in components.iter().filter(|members| members.len() > 1) {
            loops += 1;
            members.iter().for_each(|&train| loop_of[train] = Some(loops));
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
            let (real, paths) = (self.contour.get(usize::from(resource)), self.ranking.resource_paths[resource]);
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
        results.extend(self.ranking.touches.iter().map(|touch| Contact {
            train: name(touch.train),
            rests_on: touch.rests_on.map(name),
            resource: stairways.resource_name(touch.resource).clone(),
            time_s: touch.time,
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
        let (first, last) = (blocks.iter().map(|block| block.start).min(), blocks.iter().map(|block| block.end).max());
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
fn impossible_turns(stairways: &Stairways, circuit: Vec<ResourceId>) -> Error {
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

impl std::fmt::Display for Overlap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} and {} overlap on {} at {} by {}",
            self.first_train,
            self.second_train,
            self.resource,
            self.start_s.clock(),
            self.length_s
        )
    }
}
