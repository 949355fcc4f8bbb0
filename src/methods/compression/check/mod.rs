//! Confirms a compression: orders hold, no overlap grew, and every train rests on a chain of
//! touching blocks down to zero, which proves the result least.

mod blocks;
mod detailed_blocks;
mod section_rates;
mod sides;
mod turnarounds;

use self::turnarounds::Turn;
use super::options::CompressionOptions;
use super::results::{CircuitStep, Contact, ResourceUse, Shift, Summary};
use crate::error::Result;
use crate::ids::Name;
use crate::methods::common::check::faults::Faults;
use crate::railway::Railway;
use crate::railway::blocking::{Block, Blocking, Side};
use crate::railway::ids::{ResourceId, TrainId};
use crate::railway::time::Seconds;
use crate::tables::results::Results;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const TOLERANCE: f64 = 1e-4;

struct Checker {
    blocking: Blocking,
    turns: Vec<Turn>,
    /// By resource, then train.
    blocks: Vec<Vec<Block>>,
    trains: Vec<Shift>,
    faults: Faults,
}

pub fn check(railway: &Railway, options: &CompressionOptions, results: &Results) -> Result<Vec<String>> {
    let Some(summary) = results.first::<Summary>()? else { return Ok(Vec::new()) };
    let blocking = blocks::expected(railway, options)?;
    if options.uses_timetable(railway)
        && let Some(difference) = blocks::difference(&blocking, &results.all()?)
    {
        return Ok(vec![difference]);
    }
    let mut trains = results.all::<Shift>()?;
    trains.sort_by_cached_key(|row| blocking.trains.find::<TrainId>(&row.train));
    if !trains.iter().map(|row| &row.train).eq(&blocking.trains.list) {
        return Ok(vec!["the stored trains are not those of the input".into()]);
    }
    let mut blocks = vec![Vec::new(); blocking.resources.list.len()];
    for block in &blocking.blocks {
        blocks[block.resource].push(*block);
    }
    for own in &mut blocks {
        own.sort_by_key(|block| block.train);
    }
    let turns = turnarounds::between_kept(railway, options, &blocking.trains);
    let mut checker = Checker { blocking, turns, blocks, trains, faults: Faults::default() };
    checker.orders(None);
    checker.resting(&results.all()?);
    checker.contour(&summary, &results.all()?, options.min_resources);
    section_rates::check(railway, options, results, &mut checker.faults)?;
    if let Some(period) = options.period {
        let cycle = summary.cycle_s.unwrap_or(f64::NAN);
        checker.orders(Some((period, cycle)));
        checker.circuit(&results.all()?, period, cycle);
    }
    Ok(checker.faults.0)
}

impl Checker {
    /// Tests the plain shifts, or with a period and a cycle time the cyclic ones over two laps.
    fn orders(&mut self, cyclic: Option<(Seconds, f64)>) {
        let trains = &self.trains;
        let blocking = &self.blocking;
        let faults = &mut self.faults;
        let shift_of = |train: TrainId| {
            if cyclic.is_some() {
                trains[train].cycle_shift_s.unwrap_or(f64::NAN)
            } else {
                trains[train].shift_s.as_f64()
            }
        };
        for (own, name) in self.blocks.iter().zip(&self.blocking.resources.list) {
            let copies = |block: &Block| {
                let (period, cycle) = cyclic.unwrap_or_default();
                let laps = if cyclic.is_some() { block.start.0.div_euclid(period.0) } else { 0 };
                let copy = |laps: i64| {
                    (
                        block.start - period * laps,
                        block.end - period * laps,
                        block.train,
                        shift_of(block.train) + laps as f64 * (period.as_f64() - cycle),
                        blocking.side(block),
                    )
                };
                [copy(laps), copy(laps - 1)].into_iter().take(1 + usize::from(cyclic.is_some()))
            };
            let mut own: Vec<_> = own.iter().flat_map(copies).collect();
            own.sort_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then_with(|| trains[a.2].train.cmp(&trains[b.2].train)));
            let is_on_sides = own.iter().any(|block| block.4 != Side::Both);
            let mut on_sides = sides::Sweep::default();
            let mut open = BinaryHeap::<(Reverse<Seconds>, usize)>::new();
            let mut latest_end = f64::MIN;
            let mut largest_shift = Vec::<usize>::new();
            for (at, &(start, end, train, shift, side)) in own.iter().enumerate() {
                while let Some(&(Reverse(ended), earlier)) = open.peek().filter(|(Reverse(ended), _)| *ended <= start) {
                    latest_end = latest_end.max(ended.as_f64() + own[earlier].3);
                    open.pop();
                }
                // Shifts never fall along a run of overlaps, so the latest block that is still open has the largest.
                while largest_shift.last().is_some_and(|&earlier| own[earlier].1 <= start) {
                    largest_shift.pop();
                }
                let holds = match is_on_sides {
                    true => on_sides.least_shift(start, end, side, shift) <= shift + TOLERANCE,
                    false => {
                        start.as_f64() + shift >= latest_end - TOLERANCE
                            && largest_shift.last().is_none_or(|&earlier| shift >= own[earlier].3 - TOLERANCE)
                    }
                };
                faults.require(holds, || {
                    format!("train {} breaks the order on {name}, or an overlap there grew", trains[train].train)
                });
                faults.require(cyclic.is_some() || start.as_f64() + shift >= 0.0, || {
                    format!("train {} starts before zero", trains[train].train)
                });
                open.push((Reverse(end), at));
                largest_shift.push(at);
            }
        }
        for turn in self.turns.iter().filter(|turn| turn.periods == 0 || cyclic.is_some()) {
            let allowed =
                shift_of(turn.departing) - shift_of(turn.arriving) + turn.periods as f64 * cyclic.unwrap_or_default().1;
            faults.require(allowed >= turn.gap.as_f64() - TOLERANCE, || {
                format!("the turnaround {}→{} is too short", trains[turn.arriving].train, trains[turn.departing].train)
            });
        }
    }

    fn excludes(&self, one: &Block, other: &Block) -> bool {
        self.blocking.side(one).excludes(self.blocking.side(other))
    }

    fn blocks_of(&self, resource: &Name, train: TrainId) -> &[Block] {
        let Some(own) = self.blocking.resources.find::<ResourceId>(resource).map(|id| &self.blocks[id]) else {
            return &[];
        };
        &own[own.partition_point(|block| block.train < train)..own.partition_point(|block| block.train <= train)]
    }

    fn resting(&mut self, contacts: &[Contact]) {
        let names = &self.blocking.trains;
        let shift = |train: TrainId| self.trains[train].shift_s;
        let mut carries = vec![Vec::new(); self.trains.len()];
        let mut grounded = Vec::new();
        let turns: rustc_hash::FxHashSet<_> = self
            .turns
            .iter()
            .filter(|turn| turn.periods == 0)
            .map(|turn| (turn.arriving, turn.departing, turn.gap))
            .collect();
        for contact in contacts {
            let Some(train) = names.find::<TrainId>(&contact.train) else { continue };
            let mut own = self.blocks_of(&contact.resource, train).iter();
            match contact.rests_on.as_ref().and_then(|name| names.find::<TrainId>(name)) {
                None => grounded.extend(own.any(|block| block.start + shift(train) == Seconds::ZERO).then_some(train)),
                Some(below) => {
                    let touches = |block: &Block, lower: &Block| {
                        lower.start <= block.start
                            && self.excludes(lower, block)
                            && block.start + shift(train) == lower.end.min(block.start) + shift(below)
                    };
                    let on_block = own.any(|block| {
                        self.blocks_of(&contact.resource, below).iter().any(|lower| touches(block, lower))
                    });
                    if on_block || turns.contains(&(below, train, shift(train) - shift(below))) {
                        carries[below].push(train);
                    }
                }
            }
        }
        let mut rests = vec![false; self.trains.len()];
        while let Some(train) = grounded.pop() {
            rests[train] = true;
            grounded.append(&mut carries[train]);
        }
        let floating = self.trains.iter().zip(rests).filter(|(_, rests)| !rests);
        self.faults.0.extend(
            floating.map(|(row, _)| {
                format!("train {} does not rest on a chain of touching blocks down to zero", row.train)
            }),
        );
    }

    fn contour(&mut self, summary: &Summary, uses: &[ResourceUse], min_resources: u32) {
        let names = &self.blocking;
        let mut on_top = vec![0; self.trains.len()];
        let mut occupation = Seconds::ZERO;
        let end = |block: &Block| block.end + self.trains[block.train].shift_s;
        let mut faults = Faults::default();
        faults.same("the count of resources", uses.iter().filter(|own| own.blocks > 0).count(), self.blocks.len());
        for (own, resource) in
            uses.iter().filter_map(|own| Some((own, names.resources.find::<ResourceId>(&own.resource)?)))
        {
            let last = self.blocks[resource].iter().map(end).max();
            let top = names.trains.find::<TrainId>(&own.top_train);
            let of_top = top.and_then(|top| self.blocks_of(&own.resource, top).iter().map(end).max());
            faults.require(last == Some(own.contour_s) && of_top == last, || {
                format!("the contour on {} is not as stored", own.resource)
            });
            if let Some(top) = top {
                on_top[top] += 1;
            }
            occupation = occupation.max(own.contour_s);
        }
        faults.require(self.trains.iter().map(|row| &row.on_top).eq(&on_top), || {
            "the trains' counts of top resources are not as stored".into()
        });
        faults.same("summary: occupation", summary.occupation_s, occupation);
        faults.same(
            "summary: trains on top",
            summary.trains_on_top as usize,
            on_top.iter().filter(|&&count| count >= min_resources).count(),
        );
        let loops: rustc_hash::FxHashSet<u32> = self.trains.iter().filter_map(|row| row.order_loop).collect();
        faults.same("summary: order loops", summary.order_loops as usize, loops.len());
        self.faults.0.append(&mut faults.0);
    }

    /// The circuit is made of real constraints, so no shorter cycle can run.
    fn circuit(&mut self, steps: &[CircuitStep], period: Seconds, cycle: f64) {
        let names = &self.blocking.trains;
        let is_real = |step: &CircuitStep| {
            let (from, to) = (names.find(&step.train)?, names.find(&step.next_train)?);
            let needs = |first: &Block, second: &Block| {
                let start = second.start + period * step.periods;
                start >= first.start
                    && self.excludes(first, second)
                    && step.time_s == first.end.min(start) - second.start
            };
            let on_block = self
                .blocks_of(&step.resource, from)
                .iter()
                .any(|first| self.blocks_of(&step.resource, to).iter().any(|second| needs(first, second)));
            let mut turns = self.turns.iter();
            Some(
                on_block
                    || turns.any(|turn| {
                        (turn.arriving, turn.departing, turn.gap, turn.periods) == (from, to, step.time_s, step.periods)
                    }),
            )
        };
        let closed = steps
            .iter()
            .zip(steps.iter().cycle().skip(1))
            .all(|(step, next)| step.next_train == next.train && is_real(step) == Some(true));
        let time = steps.iter().map(|step| step.time_s.as_f64()).sum::<f64>();
        let periods = steps.iter().map(|step| step.periods as f64).sum::<f64>();
        self.faults.require(closed && (time / periods.max(1.0) - cycle).abs() < TOLERANCE, || {
            "the critical circuit does not prove the cycle time".into()
        });
    }
}
