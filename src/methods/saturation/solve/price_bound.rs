//! A bound that sees running times and dwells too: the Lagrangian relaxation of the exact model.
//!
//! Give every cell a price. No timetable has more extra trains than the worth of all the room, less what the
//! scheduled trains must pay, plus what extra trains could gain by costing under one train each.
//! That holds for any prices, and the costs are worked out in whole numbers, so the search for good ones cannot make it wrong.
//!
//! With prices on every row of a country, that search hardly moves. But few rows matter, so it first prices only each
//! route's tightest. Routes that share none of those fall into parts, and each part has a bound in whole trains.

use super::cuts::Cell;
use super::fractional_timetable::STIFFNESS;
use super::prepared::Prepared;
use super::price_search::{self, Priced, Pricing};
use super::problem::{Problem, Role, RowId};
use super::row_limits::row_limits;
use super::snapshot::Snapshot;
use crate::control::Control;
use crate::error::Result;
use crate::railway::ids::RouteId;
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use std::ops::Range;

/// Work at `--effort 1`: for the search with all rows, and for that of each part.
const BUDGET: f64 = 2e10;
/// With more cells than this, prices on all of them have never been seen to beat those on the tightest rows.
const MOST_CELLS: usize = 500_000;
/// How many of each route's rows are priced, in one try after another, and each try's share of the time.
const TRIES: [(usize, Range<f64>); 2] = [(4, 0.0..0.3), (12, 0.3..0.9)];
/// A long line settles sooner if its prices rise slowly.
const STIFFNESS_OF_A_PART: f32 = 0.1;

/// Sets of trains with a bound of their own.
#[derive(Clone)]
pub struct Part {
    pub sets: Vec<usize>,
    pub most: u32,
    /// In trains. None where counting gives the bound.
    pub prices: Option<Vec<(Cell, f64)>>,
}

/// Their bounds add up to one for all extra trains.
pub fn parts(prepared: &Prepared, timetable: &Snapshot, control: &Control) -> Result<Vec<Part>> {
    let problem = &*prepared.problem;
    let whole = Part { sets: prepared.open_sets(), most: prepared.bound, prices: None };
    let mut best = vec![whole.clone()];
    let total = |parts: &[Part]| parts.iter().map(|part| part.most).sum::<u32>();
    if problem.packs_from_the_start() && !problem.is_of_format_1 {
        let tightest = tightest_rows(problem, &timetable.counts());
        let mut parts: Vec<Part> = Vec::new();
        for (rows_each, share) in TRIES {
            let focus = Focus { prepared, timetable, tightest: &tightest, rows_each };
            let turn = control.phase(share.start, share.end);
            parts = if parts.is_empty() { focus.first_parts(&turn)? } else { focus.tighter_parts(parts, &turn)? };
        }
        if total(&parts) < whole.most {
            best = parts;
        }
        if problem.rows.len() * problem.width as usize > MOST_CELLS {
            return Ok(best);
        }
    }
    let rows = (0..problem.rows.len()).map(RowId::from).collect();
    let budget = BUDGET * prepared.study.options.effort;
    let routes = prepared.routes_of(&whole.sets);
    let pricing = Pricing { routes, rows, stiffness: STIFFNESS, timetable, known: total(&best), budget };
    Ok(match price_search::search(prepared, &pricing, control).filter(|own| own.most < pricing.known) {
        Some(Priced { most, prices, .. }) => vec![Part { most, prices: Some(prices), ..whole }],
        None => best,
    })
}

/// By route: its rows, with those first that the timetable fills most.
fn tightest_rows(problem: &Problem, counts: &[u32]) -> Vec<Vec<RowId>> {
    let none_scheduled = vec![0; problem.routes.len()];
    let filled = |row: RowId| {
        let limits = row_limits(problem, row, &none_scheduled);
        limits.iter().map(|limit| (limit.used(counts) + 1) as f64 / (limit.room + 1) as f64).reduce(f64::max)
    };
    // Further along a line of two tracks, a row only repeats the one at its entry.
    let repeats = |row: RowId| matches!(problem.rows[row].role, Role::Checkpoint(1..)) && problem.rows[row].limit == 1;
    let rows = (0..problem.rows.len()).into_par_iter().map(RowId::from).filter(|&row| !repeats(row));
    let mut rows: Vec<(RowId, f64)> = rows.filter_map(|row| Some((row, filled(row)?))).collect();
    rows.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut by_route = vec![Vec::new(); problem.routes.len()];
    for (row, _) in rows {
        problem.rows[row].users.iter().for_each(|&(route, _)| by_route[route].push(row));
    }
    by_route.iter_mut().for_each(Vec::dedup);
    by_route
}

/// One try, with so many rows of each route.
struct Focus<'a> {
    prepared: &'a Prepared<'a>,
    timetable: &'a Snapshot,
    tightest: &'a [Vec<RowId>],
    rows_each: usize,
}

impl Focus<'_> {
    fn rows_of(&self, sets: &[usize]) -> Vec<RowId> {
        let routes = self.prepared.routes_of(sets);
        let mut rows: Vec<RowId> =
            routes.iter().flat_map(|&route| self.tightest[route].iter().take(self.rows_each)).copied().collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    fn counted(&self, sets: Vec<usize>) -> Result<Part> {
        let most = self.prepared.counting.bound(&self.prepared.train_sets, &self.prepared.caps_of(&sets))?;
        Ok(Part { sets, most, prices: None })
    }

    fn has_gap(&self, part: &Part) -> bool {
        let found = |route: RouteId| self.timetable.extra[route].len() as u32;
        self.prepared.routes_of(&part.sets).into_iter().map(found).sum::<u32>() < part.most
    }

    fn first_parts(&self, control: &Control) -> Result<Vec<Part>> {
        let alone = self.prepared.open_sets().into_iter().map(|set| self.counted(vec![set]));
        self.tighter_parts(alone.collect::<Result<_>>()?, control)
    }

    /// Joins the parts that share a priced row, wherever that gives them a lower bound.
    fn tighter_parts(&self, parts: Vec<Part>, control: &Control) -> Result<Vec<Part>> {
        let problem = &self.prepared.problem;
        let mut part_of = vec![None; problem.routes.len()];
        for (at, part) in parts.iter().enumerate().filter(|(_, part)| self.has_gap(part)) {
            self.prepared.routes_of(&part.sets).into_iter().for_each(|route| part_of[route] = Some(at));
        }
        let mut together = UnionFind::new(parts.len());
        for (at, part) in parts.iter().enumerate().filter(|(_, part)| self.has_gap(part)) {
            for row in self.rows_of(&part.sets) {
                let others = problem.rows[row].users.iter().filter_map(|&(route, _)| part_of[route]);
                others.for_each(|other| _ = together.union(at, other));
            }
        }
        let mut groups = vec![Vec::new(); parts.len()];
        parts.into_iter().enumerate().for_each(|(at, part)| groups[together.find(at)].push(part));
        groups.retain(|group| !group.is_empty());
        let tightened: Result<Vec<Vec<Part>>> =
            groups.into_par_iter().map(|group| self.as_one(group, control)).collect();
        Ok(tightened?.concat())
    }

    fn as_one(&self, apart: Vec<Part>, control: &Control) -> Result<Vec<Part>> {
        let mut one = self.counted(apart.iter().flat_map(|part| &part.sets).copied().collect())?;
        let most_apart: u32 = apart.iter().map(|part| part.most).sum();
        let known = one.most.min(most_apart);
        if self.has_gap(&Part { most: known, ..one.clone() }) {
            let pricing = Pricing {
                routes: self.prepared.routes_of(&one.sets),
                rows: self.rows_of(&one.sets),
                stiffness: STIFFNESS_OF_A_PART,
                timetable: self.timetable,
                known,
                budget: BUDGET * self.prepared.study.options.effort,
            };
            if let Some(priced) = price_search::search(self.prepared, &pricing, control).filter(|own| own.most < known)
            {
                (one.most, one.prices) = (priced.most, Some(priced.prices));
            }
        }
        Ok(if one.most < most_apart { vec![one] } else { apart })
    }
}
