//! The order on a resource where only blocks on opposite sides exclude each other.

use crate::railway::blocking::Side;
use crate::railway::time::Seconds;

/// Goes through one resource's blocks in their order.
#[derive(Default)]
pub struct Sweep {
    /// The end, side and shift of each block that has not ended.
    open: Vec<(Seconds, Side, f64)>,
    /// For each side that has blocks which have ended: the latest of their shifted ends.
    ended: Vec<(Side, f64)>,
}

impl Sweep {
    /// Takes the next block. Returns the least shift that the earlier ones allow it.
    pub fn least_shift(&mut self, start: Seconds, end: Seconds, side: Side, shift: f64) -> f64 {
        for (end, side, shift) in self.open.extract_if(.., |(end, ..)| *end <= start) {
            match self.ended.iter_mut().find(|(known, _)| *known == side) {
                Some((_, latest)) => *latest = latest.max(end.as_f64() + shift),
                None => self.ended.push((side, end.as_f64() + shift)),
            }
        }
        let after_ended = self.ended.iter().map(|&(side, latest)| (side, latest - start.as_f64()));
        // An overlap may stay, but not grow.
        let with_open = self.open.iter().map(|&(_, side, shift)| (side, shift));
        let least = after_ended
            .chain(with_open)
            .filter(|(other, _)| other.excludes(side))
            .map(|(_, least)| least)
            .fold(f64::MIN, f64::max);
        self.open.push((end, side, shift));
        least
    }
}
