//! A simplex method that starts where an earlier, similar program ended. microlp always starts afresh.
//!
//! A corner is where as many quantities sit at a bound as there are columns. A quantity is a column, or a row's sum.
//! The method keeps how each column moves when one of those leaves its bound. That takes memory by the square of
//! the columns, so it suits few columns and any number of rows.

use super::{Program, Sense};

/// A quantity counts as within its bounds, and a gain as none, up to this. Rows are scaled to factors of at most 1.
const TOLERANCE: f64 = 1e-9;
/// Dividing by less than this would lose too many digits.
const SMALLEST_PIVOT: f64 = 1e-7;
/// What is left of a zero after rounding. Keeping it would make work where there is none.
const NOISE: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    AtLow,
    AtHigh,
    Between,
}

/// Where each quantity was at an optimum.
#[derive(Clone, Debug, Default)]
pub struct Corner {
    columns: Vec<Place>,
    rows: Vec<Place>,
    /// Working these out again takes most of the time, and is needless where only bounds have changed.
    terms: Vec<Vec<(usize, f64)>>,
    held: Vec<usize>,
    moves: Vec<f64>,
}

impl Corner {
    /// For when rounding errors have added up.
    pub fn forget_its_moves(&mut self) {
        self.terms.clear();
    }
}

pub enum Ending {
    Optimum {
        values: Vec<f64>,
        prices: Vec<f64>,
        corner: Box<Corner>,
    },
    Infeasible,
    /// It was stopped, went round in circles, lost its accuracy or found no limit. Another solver must decide.
    Undecided,
}

struct Simplex {
    /// The columns' number. Quantities are the columns, and then the rows.
    width: usize,
    /// By quantity: its factor on each column.
    terms: Vec<Vec<(usize, f64)>>,
    /// By row: what it was divided by.
    scales: Vec<f64>,
    low: Vec<f64>,
    high: Vec<f64>,
    values: Vec<f64>,
    places: Vec<Place>,
    /// By slot: a quantity that is held at a bound.
    held: Vec<usize>,
    /// By column, then by slot: how far the column moves when the slot's quantity rises by one.
    moves: Vec<f64>,
    /// By slot: what that rise gains.
    gains: Vec<f64>,
}

/// Every column must be real, and have a finite lower bound. `start` may be of a program with other numbers or fewer rows.
pub fn solve(program: &Program, start: &Corner, must_stop: impl Fn() -> bool) -> Ending {
    let mut simplex = Simplex::new(program);
    if !simplex.take_over(start) {
        simplex.go_to(start);
    }
    simplex.set_values();
    let mut pivots_left = 20 * simplex.values.len() + 100;
    let mut may_go_on = || {
        pivots_left = pivots_left.saturating_sub(1);
        pivots_left > 0 && (!pivots_left.is_multiple_of(64) || !must_stop())
    };
    simplex.set_gains(program);
    simplex.pretend_to_be_optimal();
    while let Some(broken) = simplex.most_broken() {
        if !may_go_on() {
            return Ending::Undecided;
        }
        if !simplex.mend(broken) {
            let is_sure = simplex.excess(broken) > 1e-6 && simplex.is_accurate();
            return if is_sure { Ending::Infeasible } else { Ending::Undecided };
        }
    }
    simplex.set_gains(program);
    while let Some(slot) = simplex.most_gainful() {
        if !may_go_on() || !simplex.improve(slot) {
            return Ending::Undecided;
        }
    }
    simplex.ending(program)
}

impl Simplex {
    fn new(program: &Program) -> Self {
        let width = program.columns.len();
        let mut terms: Vec<Vec<(usize, f64)>> = (0..width).map(|column| vec![(column, 1.0)]).collect();
        let mut low: Vec<f64> = program.columns.iter().map(|column| column.low).collect();
        let mut high: Vec<f64> = program.columns.iter().map(|column| column.high).collect();
        let mut scales = Vec::new();
        for row in &program.rows {
            let scale = row.terms.iter().map(|term| term.1.abs()).reduce(f64::max).unwrap_or(1.0);
            terms.push(row.terms.iter().map(|&(var, factor)| (var.into(), factor / scale)).collect());
            low.push(if row.sense == Sense::Exactly { row.limit / scale } else { f64::NEG_INFINITY });
            high.push(row.limit / scale);
            scales.push(scale);
        }
        let mut moves = vec![0.0; width * width];
        for column in 0..width {
            moves[column * width + column] = 1.0;
        }
        let mut places = vec![Place::AtLow; width];
        places.resize(terms.len(), Place::Between);
        let values = vec![0.0; terms.len()];
        Self {
            width,
            terms,
            scales,
            low,
            high,
            values,
            places,
            held: (0..width).collect(),
            moves,
            gains: vec![0.0; width],
        }
    }

    /// False unless the corner is of a program with the same factors.
    fn take_over(&mut self, start: &Corner) -> bool {
        let places = [&start.columns[..], &start.rows].concat();
        let is_same =
            self.terms == start.terms && start.held.iter().all(|&own| self.bound(own, places[own]).is_finite());
        if is_same {
            self.places = places;
            self.held.clone_from(&start.held);
            self.moves.clone_from(&start.moves);
        }
        is_same
    }

    /// Holds the rows that were tight, as far as that still makes a corner.
    fn go_to(&mut self, start: &Corner) {
        let was = |column: usize| start.columns.get(column).copied().unwrap_or(Place::AtLow);
        for column in 0..self.width {
            if was(column) == Place::AtHigh && self.high[column].is_finite() {
                self.places[column] = Place::AtHigh;
            }
        }
        let mut to_free: Vec<usize> = (0..self.width).filter(|&column| was(column) == Place::Between).collect();
        let rows = (self.width..self.terms.len()).zip(&start.rows);
        for (row, _) in rows.filter(|(_, place)| **place != Place::Between) {
            let rates = self.rates(&self.terms[row]);
            let firmness = |&at: &usize| rates[to_free[at]].abs();
            let firmest = (0..to_free.len()).max_by(|a, b| firmness(a).total_cmp(&firmness(b)));
            if let Some(at) = firmest.filter(|at| firmness(at) > 1e-4) {
                self.exchange(to_free.swap_remove(at), row, Place::AtHigh, &rates);
            }
        }
    }

    fn set_values(&mut self) {
        let bounds: Vec<f64> = self.held.iter().map(|&quantity| self.bound(quantity, self.places[quantity])).collect();
        for column in 0..self.width {
            self.values[column] = self.moves_of(column).iter().zip(&bounds).map(|(rate, bound)| rate * bound).sum();
        }
        for row in self.width..self.terms.len() {
            self.values[row] = self.sum(row, &self.values);
        }
    }

    fn moves_of(&self, column: usize) -> &[f64] {
        &self.moves[column * self.width..][..self.width]
    }

    fn sum(&self, quantity: usize, columns: &[f64]) -> f64 {
        self.terms[quantity].iter().map(|&(column, factor)| factor * columns[column]).sum()
    }

    fn bound(&self, quantity: usize, place: Place) -> f64 {
        if place == Place::AtHigh { self.high[quantity] } else { self.low[quantity] }
    }

    fn excess(&self, quantity: usize) -> f64 {
        (self.values[quantity] - self.high[quantity]).max(self.low[quantity] - self.values[quantity])
    }

    /// 1 if the slot's quantity may rise, −1 if it may fall, and 0 if it is fixed.
    fn way_out(&self, slot: usize) -> f64 {
        let quantity = self.held[slot];
        match self.places[quantity] {
            _ if self.low[quantity] >= self.high[quantity] => 0.0,
            Place::AtHigh => -1.0,
            _ => 1.0,
        }
    }

    /// By slot: how fast a sum of columns changes.
    fn rates(&self, terms: &[(usize, f64)]) -> Vec<f64> {
        let mut rates = vec![0.0; self.width];
        for &(column, factor) in terms {
            if self.held[column] == column {
                rates[column] += factor;
                continue;
            }
            for (rate, own) in rates.iter_mut().zip(self.moves_of(column)) {
                *rate += factor * own;
            }
        }
        rates
    }

    /// By quantity: how fast it changes when a slot's quantity rises.
    fn edge(&self, slot: usize) -> Vec<f64> {
        let mut edge: Vec<f64> = (0..self.width).map(|column| self.moves_of(column)[slot]).collect();
        for row in self.width..self.terms.len() {
            edge.push(self.sum(row, &edge));
        }
        edge
    }

    fn step(&mut self, edge: &[f64], length: f64) {
        for (value, rate) in self.values.iter_mut().zip(edge) {
            *value += rate * length;
        }
    }

    /// Frees a slot's quantity, and holds another, whose `rates` these are, in its stead.
    fn exchange(&mut self, slot: usize, quantity: usize, place: Place, rates: &[f64]) {
        let changing: Vec<(usize, f64)> =
            rates.iter().copied().enumerate().filter(|own| own.1.abs() >= NOISE).collect();
        // A column that is still held in its own slot moves with no other.
        let columns = self.moves.chunks_exact_mut(self.width).zip(&self.held).enumerate();
        let lines = columns.filter(|&(column, (_, &held))| held != column || column == slot).map(|(_, (line, _))| line);
        for line in lines.chain([&mut self.gains[..]]).filter(|line| line[slot] != 0.0) {
            let share = line[slot] / rates[slot];
            for &(at, rate) in &changing {
                let value = line[at] - share * rate;
                line[at] = if value.abs() < NOISE { 0.0 } else { value };
            }
            line[slot] = share;
        }
        self.places[self.held[slot]] = Place::Between;
        self.places[quantity] = place;
        self.held[slot] = quantity;
    }

    fn set_gains(&mut self, program: &Program) {
        let gains = program.columns.iter().map(|column| column.gain).enumerate();
        self.gains = self.rates(&gains.filter(|term| term.1 != 0.0).collect::<Vec<_>>());
    }

    /// Mending needs a corner where no move gains. Small losses that differ keep it from going round in circles.
    fn pretend_to_be_optimal(&mut self) {
        let mut rng = fastrand::Rng::with_seed(1);
        for slot in 0..self.width {
            let way = self.way_out(slot);
            self.gains[slot] = -way * ((self.gains[slot] * way).abs() + 1e-6 * (1.0 + rng.f64()));
        }
    }

    fn most_broken(&self) -> Option<usize> {
        let free = (0..self.values.len()).filter(|&quantity| self.places[quantity] == Place::Between);
        let broken = free.filter(|&quantity| self.excess(quantity) > TOLERANCE * (1.0 + self.values[quantity].abs()));
        broken.max_by(|&a, &b| self.excess(a).total_cmp(&self.excess(b)))
    }

    /// A step of the dual method: brings a quantity back to its bound at the least loss. False if nothing can.
    fn mend(&mut self, broken: usize) -> bool {
        let place = if self.values[broken] > self.high[broken] { Place::AtHigh } else { Place::AtLow };
        let change = self.bound(broken, place) - self.values[broken];
        let rates = self.rates(&self.terms[broken]);
        let options = (0..self.width).map(|slot| {
            let way = self.way_out(slot);
            Choice { at: slot, room: -self.gains[slot] * way, rate: rates[slot] * way * change.signum() }
        });
        let Some(Choice { at: slot, .. }) = first_to_run_out(options) else { return false };
        self.step(&self.edge(slot), change / rates[slot]);
        self.exchange(slot, broken, place, &rates);
        true
    }

    fn most_gainful(&self) -> Option<usize> {
        let gain = |slot: usize| self.gains[slot] * self.way_out(slot);
        (0..self.width).filter(|&slot| gain(slot) > TOLERANCE).max_by(|&a, &b| gain(a).total_cmp(&gain(b)))
    }

    /// A step of the primal method: moves a slot's quantity until some bound is met. False if none ever is.
    fn improve(&mut self, slot: usize) -> bool {
        let way = self.way_out(slot);
        let edge = self.edge(slot);
        let meets = |quantity: usize| if edge[quantity] * way > 0.0 { Place::AtHigh } else { Place::AtLow };
        let moving = (0..edge.len()).filter(|&at| self.places[at] == Place::Between || at == self.held[slot]);
        let options = moving.map(|at| {
            let room = (self.bound(at, meets(at)) - self.values[at]) * (edge[at] * way).signum();
            Choice { at, room, rate: edge[at].abs() }
        });
        let Some(Choice { at, room, rate }) = first_to_run_out(options) else { return false };
        self.step(&edge, way * room.max(0.0) / rate);
        self.exchange(slot, at, meets(at), &self.rates(&self.terms[at]));
        true
    }

    /// Whether the held quantities, summed afresh, are still at their bounds.
    fn is_accurate(&self) -> bool {
        self.held.iter().all(|&quantity| {
            let bound = self.bound(quantity, self.places[quantity]);
            (self.sum(quantity, &self.values) - bound).abs() <= 1e-7 * (1.0 + bound.abs())
        })
    }

    /// Rounding errors add up, so the optimum is confirmed from the program's own numbers.
    fn ending(mut self, program: &Program) -> Ending {
        let mut unexplained: Vec<f64> = program.columns.iter().map(|column| column.gain).collect();
        let mut prices = vec![0.0; program.rows.len()];
        for (&quantity, gain) in self.held.iter().zip(&self.gains) {
            for &(column, factor) in &self.terms[quantity] {
                unexplained[column] -= gain * factor;
            }
            if let Some(row) = quantity.checked_sub(self.width) {
                prices[row] = gain / self.scales[row];
            }
        }
        let fits = (0..self.values.len()).all(|at| self.excess(at) <= 1e-7 * (1.0 + self.values[at].abs()));
        if !(fits && self.is_accurate() && unexplained.iter().all(|gain| gain.abs() <= 1e-7)) {
            return Ending::Undecided;
        }
        let value = |column: usize| match self.places[column] {
            Place::Between => self.values[column].max(self.low[column]).min(self.high[column]),
            place => self.bound(column, place),
        };
        let values = (0..self.width).map(value).collect();
        let rows = self.places.split_off(self.width);
        Ending::Optimum {
            values,
            prices,
            corner: Box::new(Corner {
                columns: self.places,
                rows,
                terms: self.terms,
                held: self.held,
                moves: self.moves,
            }),
        }
    }
}

/// Something that uses up its room at a rate.
struct Choice {
    at: usize,
    room: f64,
    rate: f64,
}

/// Of those that run out at almost the same time it takes the fastest, which is the safest to divide by (Harris's rule).
fn first_to_run_out(options: impl Iterator<Item = Choice>) -> Option<Choice> {
    let options: Vec<Choice> = options.filter(|own| own.rate > SMALLEST_PIVOT && own.room.is_finite()).collect();
    let soonest = options.iter().map(|own| (own.room.max(0.0) + TOLERANCE) / own.rate).reduce(f64::min)?;
    options.into_iter().filter(|own| own.room / own.rate <= soonest).max_by(|a, b| a.rate.total_cmp(&b.rate))
}
