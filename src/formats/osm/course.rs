//! The way that a line takes, as spots at even steps along its track.

use super::tracks::{Heading, Spot, Tracks};
use geo::Coord;

/// In metres.
pub const STEP: f64 = 50.0;

/// Each spot with the metres from the first. It has two or more.
#[derive(Clone)]
pub struct Course(pub Vec<(f64, Spot)>);

impl Course {
    /// From a place on the way's first piece to one on its last.
    pub fn along(tracks: &Tracks, way: &[Heading], from: Coord, to: Coord) -> Self {
        let (first, last) = (way[0], way[way.len() - 1]);
        let mut spots = vec![(0.0, Spot { piece: first.piece, at: from })];
        let before_last: f64 = way[..way.len() - 1].iter().map(|heading| tracks.pieces[heading.piece].metres).sum();
        let mut piece_start = -tracks.metres_into(first, from);
        let whole = piece_start + before_last + tracks.metres_into(last, to);
        for &heading in way {
            let length = tracks.pieces[heading.piece].metres;
            let line = tracks.line_of(heading);
            loop {
                let next = spots.len() as f64 * STEP;
                if next >= (piece_start + length).min(whole - STEP / 2.0) {
                    break;
                }
                let at = line.start + line.delta() * ((next - piece_start) / length);
                spots.push((next, Spot { piece: heading.piece, at }));
            }
            piece_start += length;
        }
        spots.push((whole.max(0.0), Spot { piece: last.piece, at: to }));
        Self(spots)
    }

    pub fn metres(&self) -> f64 {
        self.0[self.0.len() - 1].0
    }

    pub fn reversed(&self) -> Self {
        Self(self.0.iter().rev().map(|&(metres, spot)| (self.metres() - metres, spot)).collect())
    }

    /// This, and then one that starts where it ends.
    pub fn then(&self, next: &Self) -> Self {
        let rest = next.0[1..].iter().map(|&(metres, spot)| (self.metres() + metres, spot));
        Self(self.0.iter().copied().chain(rest).collect())
    }

    /// From one of its spots to a later one.
    pub fn part(&self, first: usize, last: usize) -> Self {
        Self(self.0[first..=last].iter().map(|&(metres, spot)| (metres - self.0[first].0, spot)).collect())
    }

    /// The way that it sets out, over so many steps that a swerve does not count.
    pub fn first_direction(&self) -> Coord {
        self.0[(self.0.len() - 1).min(4)].1.at - self.0[0].1.at
    }
}
