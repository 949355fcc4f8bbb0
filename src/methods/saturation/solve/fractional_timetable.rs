//! A timetable of fractions of trains over a pool of paths. It exists to find good prices for the cells.
//!
//! This is the method of multipliers: each path in turn takes the share that suits the prices, and a cell's
//! price rises with its excess. Nothing here has to be exact, as any prices give a true bound.

use super::grid::Grid;
use super::problem::{Plan, Problem, RowId, Span};
use super::simd::LANES;
use rustc_hash::FxHashSet;
use std::ops::Range;

/// The rise in price, in trains, when one train too many takes a whole span. On a short line, from 0.1 to 1 does about as well.
pub const STIFFNESS: f32 = 0.5;
/// How far cells that are still free count against a step, as the step may fill them.
const CAUTION: f32 = 0.4;
/// A path that is unused and costs this much more than it is worth leaves the pool.
const HOPELESS: f32 = 0.05;

struct Path {
    group: usize,
    plan: Plan,
    /// Its cells, and how fast their prices rise.
    cells: Vec<(Range<u32>, f32)>,
    share: f32,
    /// Its worth less its price, when last looked at.
    profit: f32,
}

/// Like trains: an extra route's, each worth one, or so many scheduled ones that must run.
struct Group {
    scheduled: bool,
    worth: f32,
    shortfall: f32,
}

pub struct FractionalTimetable {
    width: usize,
    /// The rise in price for an excess of one train: on a whole span, and by row on one cell.
    on_a_span: f32,
    stiffness: Vec<f32>,
    /// Those that are priced, in order. Only they have cells here.
    rows: Vec<RowId>,
    /// By cell: the price where it is above zero.
    pressure: Vec<f32>,
    excess: Vec<f32>,
    groups: Vec<Group>,
    paths: Vec<Path>,
    known: FxHashSet<(usize, Plan)>,
    rng: fastrand::Rng,
}

impl FractionalTimetable {
    /// `scheduled` has the number of trains of each group that must run.
    pub fn new(
        problem: &Problem,
        room: &[i16],
        rows: Vec<RowId>,
        on_a_span: f32,
        scheduled: impl Iterator<Item = Option<u32>>,
    ) -> Self {
        let mut stiffness = vec![on_a_span; problem.rows.len()];
        let stages = problem.routes.iter().flat_map(|route_model| &route_model.stages);
        for span in stages.flat_map(|stage| &stage.least) {
            stiffness[span.row] = stiffness[span.row].min(on_a_span / span.len as f32);
        }
        let group = |trains: Option<u32>| Group {
            scheduled: trains.is_some(),
            worth: if trains.is_some() { 0.0 } else { 1.0 },
            shortfall: trains.unwrap_or(0) as f32,
        };
        let width = problem.width as usize;
        let cells = rows.iter().flat_map(|&row| &room[usize::from(row) * width..][..width]);
        let excess: Vec<f32> = cells.map(|&room| -f32::from(room)).collect();
        let mut fractions = Self {
            width,
            on_a_span,
            stiffness: rows.iter().map(|&row| stiffness[row]).collect(),
            rows,
            pressure: vec![0.0; excess.len()],
            excess,
            groups: scheduled.map(group).collect(),
            paths: Vec::new(),
            known: FxHashSet::default(),
            rng: fastrand::Rng::with_seed(1),
        };
        fractions.move_prices();
        fractions
    }

    /// Each priced cell of the grid, with its price.
    pub fn prices(&self) -> impl Iterator<Item = (usize, f32)> {
        let cells =
            self.rows.iter().flat_map(|&row| usize::from(row) * self.width..(usize::from(row) + 1) * self.width);
        cells.zip(self.pressure.iter().map(|pressure| pressure.max(0.0)))
    }

    pub fn worth(&self, group: usize) -> f32 {
        self.groups[group].worth
    }

    pub fn add(&mut self, grid: &Grid, group: usize, plan: Plan, spans: &[Span], share: f32) {
        if !self.known.insert((group, plan.clone())) {
            return;
        }
        let own = spans
            .iter()
            .filter_map(|span| Some(Span { row: self.rows.binary_search(&span.row).ok()?.into(), ..*span }));
        let pieces = own.flat_map(|span| grid.pieces(span).map(move |cells| (cells, span.row)));
        let cells = pieces.map(|(cells, row)| (cells.start as u32..cells.end as u32, self.stiffness[row])).collect();
        self.paths.push(Path { group, plan, cells, share: 0.0, profit: 0.0 });
        self.shift(self.paths.len() - 1, share);
    }

    pub fn forget_hopeless(&mut self) {
        self.paths.retain(|path| {
            path.share > 0.0 || path.profit > -HOPELESS || !self.known.remove(&(path.group, path.plan.clone()))
        });
        self.rng.shuffle(&mut self.paths);
    }

    fn shift(&mut self, at: usize, by: f32) {
        let path = &mut self.paths[at];
        path.share += by;
        for (cells, stiffness) in &path.cells {
            for cell in cells.start as usize..cells.end as usize {
                self.pressure[cell] += stiffness * by;
                self.excess[cell] += by;
            }
        }
        let group = &mut self.groups[path.group];
        if group.scheduled {
            group.shortfall -= by;
            group.worth -= self.on_a_span * by;
        }
    }

    /// Adjusts every path once, and then the prices. Returns the work done.
    pub fn sweep(&mut self) -> u64 {
        let mut work = 0;
        for at in 0..self.paths.len() {
            let path = &self.paths[at];
            let group = &self.groups[self.paths[at].group];
            let own = if group.scheduled { self.on_a_span } else { 0.0 };
            let mut profit = group.worth;
            let mut resisting = own;
            let mut all = own;
            for (cells, stiffness) in &path.cells {
                for &pressure in &self.pressure[cells.start as usize..cells.end as usize] {
                    profit -= pressure.max(0.0);
                    resisting += if pressure > 0.0 { *stiffness } else { 0.0 };
                }
                all += stiffness * cells.len() as f32;
                work += cells.len() as u64 + 4;
            }
            let by = (profit / (resisting + CAUTION * (all - resisting)).max(self.on_a_span)).max(-path.share).min(1.0);
            self.paths[at].profit = profit;
            if by != 0.0 {
                self.shift(at, by);
            }
        }
        self.move_prices();
        4 * work + (self.pressure.len() + LANES) as u64
    }

    /// Takes the present prices as the base for the next ones.
    fn move_prices(&mut self) {
        let rows = self.pressure.chunks_mut(self.width).zip(self.excess.chunks(self.width)).zip(&self.stiffness);
        for ((pressures, excesses), stiffness) in rows {
            for (pressure, excess) in pressures.iter_mut().zip(excesses) {
                *pressure = pressure.max(0.0) + stiffness * excess;
            }
        }
        for group in self.groups.iter_mut().filter(|group| group.scheduled) {
            group.worth += self.on_a_span * group.shortfall;
        }
    }

    /// About how many extra trains it holds once its excesses are paid for. No bound will get much below this.
    pub fn trains(&self) -> f64 {
        let extra = self.paths.iter().filter(|path| !self.groups[path.group].scheduled);
        let overfull = self.prices().zip(&self.excess).map(|((_, price), excess)| price * excess.max(0.0));
        let missing = self.groups.iter().map(|group| (group.worth * group.shortfall).abs());
        extra.map(|path| f64::from(path.share)).sum::<f64>() - overfull.chain(missing).map(f64::from).sum::<f64>()
    }
}
