//! The room and the weight of every cell, in flat arrays.

use super::problem::{Problem, RowId, Span};
use super::simd::{LANES, vectors, vectors_mut};
use std::ops::Range;

/// The weight of a cell that no movable train may ever take.
pub const BARRED: i16 = 30_000;
/// The weight of any other cell, until a search gives it its own.
pub const BASE_WEIGHT: i16 = 8;

#[derive(Clone)]
pub struct Grid {
    width: usize,
    /// By row: the other side of its rule. Such a row's room is one less the trains on that other side.
    opposites: Vec<Option<RowId>>,
    /// The limit less the use. Below zero, the cell is overfull. A vector of spare cells follows the last row.
    pub room: Vec<i16>,
    /// What a train pays for the cell if it has no room.
    pub weight: Vec<i16>,
}

impl Grid {
    pub fn new(problem: &Problem) -> Self {
        Self::with_sides(problem, problem.rows.iter().map(|row| row.opposite).collect())
    }

    /// The rows of rules with two sides take any number of trains. Whatever fits the real grid fits this one.
    pub fn relaxed(problem: &Problem) -> Self {
        Self::with_sides(problem, vec![None; problem.rows.len()])
    }

    fn with_sides(problem: &Problem, opposites: Vec<Option<RowId>>) -> Self {
        let width = problem.width as usize;
        let mut room = Vec::with_capacity(problem.rows.len() * width + LANES);
        for (row, opposite) in problem.rows.iter().zip(&opposites) {
            match &row.room {
                Some(left) => room.extend_from_slice(left),
                None if opposite.is_some() => room.resize(room.len() + width, 1),
                None => room.resize(room.len() + width, row.limit),
            }
        }
        room.extend([1; LANES]);
        let weight = room.iter().map(|&left| if left > 0 { BASE_WEIGHT } else { BARRED }).collect();
        Self { width, opposites, room, weight }
    }

    /// A span's cells, in as many pieces as its wrapping takes.
    #[inline(always)]
    pub fn pieces(&self, span: Span) -> impl Iterator<Item = Range<usize>> + use<> {
        let width = self.width;
        let row = usize::from(span.row) * self.width;
        let mut at = if (span.start as usize) < width {
            span.start as usize
        } else {
            span.start.rem_euclid(width as i32) as usize
        };
        let mut left = span.len as usize;
        std::iter::from_fn(move || {
            let start = row + at;
            let len = left.min(width - at);
            at = 0;
            left -= len;
            (len > 0).then_some(start..start + len)
        })
    }

    /// Returns whether a cell is now overfull.
    #[inline]
    pub fn take(&mut self, span: Span) -> bool {
        let mut least = 0;
        for room in self.pieces(self.filled_by(span)) {
            for left in &mut self.room[room] {
                *left = left.wrapping_sub(1);
                least = least.min(*left);
            }
        }
        if self.opposites[span.row].is_some() { self.overfull(span).next().is_some() } else { least < 0 }
    }

    #[inline]
    pub fn release(&mut self, span: Span) {
        for room in self.pieces(self.filled_by(span)) {
            for left in &mut self.room[room] {
                *left = left.wrapping_add(1);
            }
        }
    }

    pub fn least_room(&self, row: RowId) -> i16 {
        self.room[usize::from(row) * self.width..][..self.width].iter().copied().min().unwrap_or(0)
    }

    pub fn overfull(&self, span: Span) -> impl Iterator<Item = usize> {
        self.pieces(span).flatten().filter(move |&cell| self.is_overfull(span.row, cell))
    }

    /// The cells in which a train that takes a span leaves less room.
    #[inline(always)]
    pub fn filled_by(&self, span: Span) -> Span {
        Span { row: self.opposites[span.row].unwrap_or(span.row), ..span }
    }

    /// The cell for the same time on the other side of a row's rule.
    pub fn opposite_cell(&self, row: RowId, cell: usize) -> Option<usize> {
        Some(cell - usize::from(row) * self.width + usize::from(self.opposites[row]?) * self.width)
    }

    #[inline]
    pub fn is_overfull(&self, row: RowId, cell: usize) -> bool {
        match self.opposite_cell(row, cell) {
            Some(opposite) => self.room[cell] <= 0 && self.room[opposite] <= 0,
            None => self.room[cell] < 0,
        }
    }

    /// Clears those of a window's prices that are for the cells of a span in the same row.
    #[inline(always)]
    pub fn waive(&self, span: Span, window: Span, prices: &mut [i32]) {
        let width = self.width as i32;
        let mut start = (span.start + span.len - window.start).rem_euclid(width) - span.len;
        while start < window.len {
            prices[start.max(0) as usize..(start + span.len).min(window.len) as usize].fill(0);
            start += width;
        }
    }

    /// Writes what each cell of a span would cost one more train. Returns false only if all are free.
    #[inline(always)]
    pub fn prices(&self, span: Span, least: i16, out: &mut [i32]) -> bool {
        let mut at = 0;
        let mut any = [0; LANES];
        for cells in self.pieces(span) {
            let len = cells.len();
            let room = vectors(&self.room[cells.start..], len);
            let weight = vectors(&self.weight[cells.start..], len);
            for ((out, &room), &weight) in vectors_mut(&mut out[at..], len).iter_mut().zip(room).zip(weight) {
                for lane in 0..LANES {
                    let price = weight[lane].max(least) & -i16::from(room[lane] <= 0);
                    any[lane] |= price;
                    out[lane] = price.into();
                }
            }
            at += len;
        }
        any != [0; LANES]
    }
}
