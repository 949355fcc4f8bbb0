//! The blocks and turnarounds that a compression works on.

use super::options::CompressionOptions;
use super::results::DerivedBlock;
use crate::error::{Error, Problem, Result};
use crate::ids::{Name, Names};
use crate::railway::Railway;
use crate::railway::blocking::{Block, Blocking};
use crate::railway::ids::{ResourceId, TrainId};
use crate::railway::time::Seconds;
use crate::tables::results::Results;
use crate::words::suggestion;
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;

/// A turnaround between two trains that are kept, perhaps by way of some that are not.
#[derive(Clone, Debug)]
pub struct Turn {
    pub arriving: TrainId,
    pub departing: TrainId,
    /// The least by which the departing train's shift exceeds the arriving one's.
    pub gap: Seconds,
    /// Above zero if the departure is that of a later period.
    pub periods: i64,
    /// Its rows in the `turnarounds` table.
    pub rows: Vec<usize>,
    pub name: Name,
}

pub struct Stairways<'a> {
    /// Every train and resource in it has a block.
    pub blocking: Cow<'a, Blocking>,
    pub turns: Vec<Turn>,
}

impl<'a> Stairways<'a> {
    /// Cuts blocks down to a zone's resources, the window and the chosen trains.
    pub fn select(
        railway: &Railway,
        options: &CompressionOptions,
        all: &'a Blocking,
        zone: Option<&[bool]>,
    ) -> Result<Self> {
        let (from, to) = options.window();
        let chosen = chosen_trains(railway, options, &all.trains)?;
        let keep = |block: &Block| {
            zone.is_none_or(|inside| inside[block.resource])
                && from.is_none_or(|from| block.start >= from)
                && to.is_none_or(|to| block.start < to)
                && chosen.as_ref().is_none_or(|chosen| chosen[block.train])
        };
        let blocking = if all.blocks.iter().all(keep) { Cow::Borrowed(all) } else { Cow::Owned(all.filtered(keep)) };
        Ok(Self { turns: turns(railway, options, &blocking.trains)?, blocking })
    }

    /// The stairways of a stored run.
    pub fn restore(railway: &'a Railway, options: &CompressionOptions, results: &Results) -> Result<Self> {
        if !options.uses_timetable(railway) {
            let zone = options.zone.as_ref().map(|zone| railway.zone(zone)).transpose()?;
            return Self::select(
                railway,
                options,
                &railway.blocking,
                zone.map(|zone| railway.blocking.members(zone)).as_deref(),
            );
        }
        let mut blocking = Blocking::default();
        for block in &results.all::<DerivedBlock>()? {
            blocking.add(&block.train, &block.resource, block.start_s, block.end_s);
        }
        Ok(Self { turns: turns(railway, options, &blocking.trains)?, blocking: Cow::Owned(blocking) })
    }

    /// A turnaround counts as a resource, after the real ones.
    pub fn resource_name(&self, resource: ResourceId) -> &Name {
        let real = &self.blocking.resources.list;
        real.get(usize::from(resource)).unwrap_or_else(|| &self.turns[usize::from(resource) - real.len()].name)
    }
}

/// The name of a train's run in another period than its own.
pub fn repetition_name(train: &str, periods: i64) -> Name {
    if periods == 0 { train.into() } else { format!("{train} [{periods:+}]").into() }
}

pub fn chosen_trains(railway: &Railway, options: &CompressionOptions, trains: &Names) -> Result<Option<Vec<bool>>> {
    if options.trains.is_empty() {
        return Ok(None);
    }
    let mut chosen = FxHashSet::<&str>::default();
    for name in options.trains.iter().map(|name| name.trim()) {
        let called = railway
            .timetable
            .trains
            .iter()
            .filter(|train| &*train.name == name || train.route.as_deref() == Some(name));
        let found: Vec<&str> =
            called.map(|train| &*train.name).chain(trains.find::<usize>(name).map(|_| name)).collect();
        if found.is_empty() {
            return Err(
                Error::not_found(format!("no train or route is called {name}")).help(suggestion(name, trains.iter()))
            );
        }
        chosen.extend(found);
    }
    let is_chosen =
        |name: &str| chosen.contains(name) || name.rsplit_once(" [").is_some_and(|(own, _)| chosen.contains(own));
    Ok(Some(trains.iter().map(is_chosen).collect()))
}

fn turns(railway: &Railway, options: &CompressionOptions, kept: &Names) -> Result<Vec<Turn>> {
    if railway.turnarounds.is_empty() {
        return Ok(Vec::new());
    }
    // Each train's first departure and last arrival, wherever they happen.
    let ends: FxHashMap<&Name, (Seconds, Seconds)> = if options.uses_timetable(railway) {
        let trains = railway.timetable.trains.iter();
        trains
            .map(|train| (&train.name, (train.calls[0].departure, train.calls[train.calls.len() - 1].arrival)))
            .collect()
    } else {
        railway.blocking.trains.list.iter().zip(railway.blocking.extents()).collect()
    };
    let mut last_blocks = FxHashMap::<&Name, Seconds>::default();
    for block in railway.blocking.blocks.iter().filter(|_| !options.uses_timetable(railway)) {
        let train = &railway.blocking.trains.list[block.train];
        if block.end == ends[train].1 {
            last_blocks.insert(train, block.end - block.start);
        }
    }
    let mut onward = FxHashMap::<&Name, Vec<_>>::default();
    for turnaround in &railway.turnarounds {
        let Some((&(_, arrival), &(departure, _))) =
            ends.get(&turnaround.arriving).zip(ends.get(&turnaround.departing))
        else {
            let message =
                format!("{} or {} is not among the trains to compress", turnaround.arriving, turnaround.departing);
            return Err(Problem::new(message).at("turnarounds", turnaround.row).help("remove the row").into());
        };
        // A vehicle's two trains may overlap a little on their platform. That is no reason to wait for the next period.
        let early = arrival - departure - last_blocks.get(&turnaround.arriving).copied().unwrap_or_default();
        let periods = options.period.map_or(0, |period| (early.0 + period.0 - 1).div_euclid(period.0).max(0));
        onward.entry(&turnaround.arriving).or_default().push((
            turnaround,
            arrival + turnaround.minimum - departure,
            periods,
        ));
    }
    let mut turns = Vec::new();
    for (arriving, first) in kept.list.iter().enumerate().filter(|(_, name)| onward.contains_key(name)) {
        let mut open = vec![(first, Seconds::ZERO, 0, Vec::<usize>::new())];
        // Where vehicles part and join again, the longest way counts.
        let mut longest = FxHashMap::<(usize, i64), Seconds>::default();
        while let Some((train, so_far, laps, before)) = open.pop() {
            for &(turnaround, gap, periods) in onward.get(train).into_iter().flatten() {
                let gap = so_far + gap;
                let periods = laps + periods;
                let next = &turnaround.departing;
                let comes_round = before.iter().any(|&row| railway.turnarounds[row].departing == *next);
                if comes_round || longest.get(&(turnaround.row, periods)) >= Some(&gap) {
                    continue;
                }
                longest.insert((turnaround.row, periods), gap);
                let rows = [&before[..], &[turnaround.row]].concat();
                match kept.find(next) {
                    Some(departing) => {
                        let name = format!("turnaround {first}→{next}").into();
                        turns.push(Turn { arriving: arriving.into(), departing, gap, periods, rows, name });
                    }
                    None => open.push((next, gap, periods, rows)),
                }
            }
        }
    }
    Ok(turns)
}
