//! The tables about blocks: blocking times, turnarounds, zones and lines.

use super::builder::{Builder, ERRORS_WITH_SUGGESTIONS};
use super::timetable::HALF_DAY;
use crate::ids::Names;
use crate::railway::blocking::{Block, Turnaround};
use crate::railway::ids::{NodeId, ResourceId, TrainId};
use crate::railway::lines::{Line, LineBlock};
use crate::railway::time::Seconds;
use crate::railway::zone::Zone;
use crate::tables::columns::{
    BLOCKING, LINE_BLOCKS, TIMETABLE, TURNAROUNDS, ZONES, blocking, line_blocks, turnarounds, zones,
};
use crate::tables::table::Row;
use crate::words::suggestion;

impl Builder<'_> {
    pub(super) fn blocks(&mut self) {
        self.blocking();
        self.turnarounds();
        self.zones();
        self.lines();
    }

    fn blocking(&mut self) {
        let blocking = &mut self.railway.blocking;
        let mut wraps = false;
        for row in self.tables.rows(&BLOCKING) {
            let Some((start, mut end)) = row.get(blocking::START).zip(row.get(blocking::END)) else { continue };
            if start - end > HALF_DAY && start < Seconds::DAY {
                end += Seconds::DAY;
                wraps = true;
                self.warnings.push(row.problem(blocking::END, "the block passes midnight, so it ends on the next day"));
            }
            if end < start {
                let message = format!("the block ends at {}, before it starts at {}", end.clock(), start.clock());
                self.errors.push(row.problem(blocking::END, message).help("swap the times, or write hours past 24"));
            }
            let train = blocking.trains.add(&row.name(blocking::TRAIN));
            let resource = blocking.resources.add(&row.name(blocking::RESOURCE));
            blocking.blocks.push(Block { train, resource, start, end });
        }
        // A table that writes hours past 24 anywhere means its small hours as written.
        if wraps || blocking.blocks.iter().all(|block| block.end <= Seconds::DAY) {
            unwrap_midnight(&mut blocking.blocks, blocking.trains.list.len());
        }
    }

    fn turnarounds(&mut self) {
        let mut known = self.railway.blocking.trains.clone();
        for train in &self.railway.timetable.trains {
            known.add::<TrainId>(&train.name);
        }
        // With neither table, the trains are those of a run that is still to be chosen.
        let checkable = self.tables.has(&BLOCKING) || self.tables.has(&TIMETABLE);
        for row in self.tables.rows(&TURNAROUNDS) {
            for column in [turnarounds::ARRIVING, turnarounds::DEPARTING] {
                let name = row.name(column);
                if checkable && known.find::<TrainId>(&name).is_none() {
                    let problem = row.problem(column, format!("no train is called {name}"));
                    let brief = self.errors.len() >= ERRORS_WITH_SUGGESTIONS;
                    self.errors.push(if brief { problem } else { problem.help(suggestion(&name, known.iter())) });
                }
            }
            let arriving = row.name(turnarounds::ARRIVING);
            let departing = row.name(turnarounds::DEPARTING);
            self.railway.turnarounds.push(Turnaround {
                row: row.index,
                arriving,
                departing,
                minimum: row.or_default(turnarounds::MINIMUM),
            });
        }
    }

    fn zones(&mut self) {
        let mut names = Names::default();
        for row in self.tables.rows(&ZONES) {
            let name = row.name(zones::ZONE);
            let member = row.name(zones::MEMBER);
            let railway = &mut self.railway;
            let nodes = &railway.network.node_ids;
            let resources = &railway.blocking.resources;
            if nodes.find::<NodeId>(&member).is_none() && resources.find::<ResourceId>(&member).is_none() {
                let problem =
                    row.problem(zones::MEMBER, format!("zone {name} names {member}, which is no node or resource"));
                let brief = self.errors.len() >= ERRORS_WITH_SUGGESTIONS;
                let help = || suggestion(&member, nodes.iter().chain(resources.iter()));
                self.errors.push(if brief { problem } else { problem.help(help()) });
            }
            let zone: usize = names.add(&name);
            if zone == railway.zones.len() {
                railway.zones.push(Zone { name, members: Vec::new() });
            }
            railway.zones[zone].members.push(member);
        }
    }

    fn lines(&mut self) {
        let mut names = Names::default();
        let mut rows = Vec::<Vec<Row>>::new();
        for row in self.tables.rows(&LINE_BLOCKS) {
            let line: usize = names.add(&row.name(line_blocks::LINE));
            rows.resize_with(names.list.len(), Vec::new);
            rows[line].push(row);
        }
        for (name, mut rows) in names.list.into_iter().zip(rows) {
            rows.sort_by_key(|row| row.get(line_blocks::SEQ));
            if rows.len() < 2 {
                let problem = rows[0].problem(line_blocks::LINE, format!("line {name} has fewer than two blocks"));
                self.errors.push(problem.help("a line is a closed loop of two blocks or more"));
            }
            let mut blocks = Vec::new();
            for row in rows {
                if row.get(line_blocks::RUN) == Some(Seconds::ZERO) {
                    let message = format!("line {name} takes no time in block {}", row.name(line_blocks::BLOCK));
                    self.errors.push(row.problem(line_blocks::RUN, message).help("a running time must be positive"));
                }
                let block = self.railway.lines.blocks.add(&row.name(line_blocks::BLOCK));
                blocks.push(LineBlock {
                    block,
                    run: row.or_default(line_blocks::RUN),
                    separation: row.or_default(line_blocks::SEPARATION),
                });
            }
            let network = &self.railway.network;
            let route = network.route_ids.find::<usize>(&name).map(|route| &network.routes[route]);
            let per_hour = route.and_then(|route| route.frequency).map(|frequency| frequency.per_hour());
            self.railway.lines.lines.push(Line { name, blocks, per_hour });
        }
    }
}

/// Moves a train's early blocks to the next day if over twelve empty hours lie between them and the rest.
fn unwrap_midnight(blocks: &mut [Block], trains: usize) {
    let mut last_early = vec![None; trains];
    let mut first_late = vec![Seconds::LONGEST; trains];
    for block in blocks.iter() {
        if block.start < HALF_DAY {
            last_early[block.train] = last_early[block.train].max(Some(block.end));
        } else {
            first_late[block.train] = first_late[block.train].min(block.start);
        }
    }
    for block in blocks.iter_mut().filter(|block| block.start < HALF_DAY) {
        let late = first_late[block.train];
        if late < Seconds::DAY && last_early[block.train].is_some_and(|early| late - early > HALF_DAY) {
            block.start += Seconds::DAY;
            block.end += Seconds::DAY;
        }
    }
}
