//! Which stations of a train graph get a row of the terminal, and where the line between them then lies.

use crate::page::plot::{Axis, Station};

pub struct StationRows<'a> {
    stations: &'a [Station],
    /// From the top: each named station's row.
    pub named: Vec<(usize, &'a Station)>,
    /// Places on the line with their rows. Between two of them the scale is even.
    knots: Vec<(f64, f64)>,
}

impl<'a> StationRows<'a> {
    pub fn new(stations: &'a [Station], y: &Axis, rows: usize) -> Self {
        let last_row = rows.saturating_sub(1);
        let shown: Vec<&Station> =
            stations.iter().filter(|station| (-1e-9..=1.0 + 1e-9).contains(&y.place(station.at))).collect();
        let ideal = |station: &Station| (y.place(station.at) * last_row as f64).round() as usize;
        // A row between two stations keeps the trains' lines readable.
        let named = match shown.len() <= rows.div_ceil(2) {
            true => spread(shown.iter().map(|&station| (ideal(station), station)).collect(), last_row),
            false => most_important(&shown, ideal),
        };
        let mut knots: Vec<(f64, f64)> = named.iter().map(|&(row, station)| (station.at, row as f64)).collect();
        if knots.first().is_none_or(|first| first.0 > y.start && first.1 > 0.0) {
            knots.insert(0, (y.start, 0.0));
        }
        if knots.len() < 2 || knots.last().is_some_and(|last| last.0 < y.end && last.1 < last_row as f64) {
            knots.push((y.end, last_row as f64));
        }
        Self { stations, named, knots }
    }

    /// With its fraction. A place out of view is above the first row or below the last.
    pub fn row_of(&self, at: f64) -> f64 {
        let next = self.knots.partition_point(|knot| knot.0 < at).clamp(1, self.knots.len() - 1);
        let [(above, upper), (below, lower)] = [self.knots[next - 1], self.knots[next]];
        upper + (lower - upper) * (at - above) / (below - above).max(1e-9)
    }

    /// The track at the side of a row, and whether that is the limit.
    pub fn track(&self, row: usize) -> (char, bool) {
        let here = self.named.iter().find(|(own, _)| *own == row).map(|(_, station)| *station);
        let passed = self.stations.partition_point(|station| self.row_of(station.at) <= row as f64 + 1e-6);
        let before = &self.stations[passed.clamp(1, self.stations.len().max(2) - 1) - 1];
        let in_row = |station: &&Station| self.row_of(station.at).round() == row as f64;
        let has_loop = here.map_or_else(
            || self.stations.iter().filter(in_row).any(|station| station.has_loop),
            |station| station.has_loop,
        );
        let sign = match (has_loop, here.is_some(), before.single_after) {
            (true, ..) => '◊',
            (_, true, true) => '┼',
            (_, true, false) => '╫',
            (_, false, true) => '│',
            (_, false, false) => '║',
        };
        let starts_here = self.stations.iter().filter(in_row).any(|station| station.limit_after || station.is_limit);
        let goes_on = self.stations.iter().any(|station| station.limit_after && self.row_of(station.at) < row as f64)
            && before.limit_after;
        (sign, starts_here || goes_on)
    }
}

/// Moves the stations as little as leaves a row free between each two.
fn spread(mut named: Vec<(usize, &Station)>, last_row: usize) -> Vec<(usize, &Station)> {
    for at in 1..named.len() {
        named[at].0 = named[at].0.max(named[at - 1].0 + 2);
    }
    let mut lowest = last_row;
    for (row, _) in named.iter_mut().rev() {
        *row = lowest.min(*row);
        lowest = row.saturating_sub(2);
    }
    named
}

fn most_important<'a>(shown: &[&'a Station], ideal: impl Fn(&Station) -> usize) -> Vec<(usize, &'a Station)> {
    let mut order: Vec<usize> = (0..shown.len()).collect();
    order.sort_by_key(|&at| {
        std::cmp::Reverse((shown[at].rank == u8::MAX, at == 0 || at + 1 == shown.len(), shown[at].rank))
    });
    let mut named: Vec<(usize, &Station)> = Vec::new();
    for station in order.into_iter().map(|at| shown[at]) {
        let row = ideal(station);
        let gap = if station.rank == u8::MAX { 1 } else { 2 };
        if named.iter().all(|(other, _)| other.abs_diff(row) >= gap) {
            named.push((row, station));
        }
    }
    named.sort_by_key(|&(row, _)| row);
    named
}
