//! What the map shows of a station: how many tracks it has, and whether one of them is a loop.

use super::course::Course;
use super::search::Search;
use super::tags::Use;
use super::tracks::{Heading, Spot, Tracks};

/// A station's tracks lie within so many metres of the line, and of each other.
const WIDEST: f64 = 150.0;
const WIDEST_GAP: f64 = 25.0;
/// They are looked for so many metres along each line out of it.
const FURTHEST: f64 = 600.0;
/// A track counts where it lies beside the line for so many steps.
const STEPS_OF_A_TRACK: usize = 3;
/// A longer one is a second track.
const LONGEST_LOOP: f64 = 3000.0;
/// A train stands so many metres clear of each switch.
const CLEARANCE: f64 = 50.0;

/// The tracks across the railway at one spot.
#[derive(Clone, Copy, Default)]
pub struct Across {
    /// Lines, and sidings that lead to a line at both ends.
    pub through_tracks: u32,
    /// With the sidings that end.
    pub all_tracks: u32,
    /// The metres that a train can use of the longest siding, and of the longest line, between two switches.
    pub siding_loop: Option<f64>,
    pub line_loop: Option<f64>,
}

impl Across {
    pub fn at(tracks: &Tracks, spot: Spot) -> Self {
        let abreast = tracks.abreast(spot, WIDEST, |piece| tracks.used_as(piece) != Use::Crossover);
        let off_line = |group: &&[(f64, Spot)]| group.iter().map(|(side, _)| side.abs() as u32).min();
        let own = abreast.chunk_by(|a, b| b.0 - a.0 <= WIDEST_GAP).min_by_key(off_line).unwrap_or_default();
        let mut across = Self { all_tracks: tracks.tracks_of(own).max(1), ..Self::default() };
        let mut through = Vec::new();
        for &(side, spot) in own {
            let length = if own.len() > 1 { usable_length(tracks, spot) } else { None };
            let longest = if tracks.is_line(spot.piece) { &mut across.line_loop } else { &mut across.siding_loop };
            *longest = longer(*longest, length);
            through.extend((tracks.is_line(spot.piece) || length.is_some()).then_some((side, spot)));
        }
        Self { through_tracks: tracks.tracks_of(&through).max(1), ..across }
    }

    /// The place with the most tracks on the lines that leave a node. Its loops are the longest of any.
    pub fn at_node(tracks: &Tracks, lines_out: &[Course]) -> Self {
        let mut most = Self::default();
        for course in lines_out {
            let near = course.0.iter().take_while(|(metres, _)| *metres <= FURTHEST.min(course.metres() / 2.0));
            let near: Vec<Self> = near.map(|&(_, spot)| Self::at(tracks, spot)).collect();
            for steps in near.windows(STEPS_OF_A_TRACK.min(near.len()).max(1)) {
                let kept_up = |count: fn(&Self) -> u32| steps.iter().map(count).min().unwrap_or(0);
                let middle = steps[steps.len() / 2];
                most = Self {
                    through_tracks: most.through_tracks.max(kept_up(|own| own.through_tracks)),
                    all_tracks: most.all_tracks.max(kept_up(|own| own.all_tracks)),
                    siding_loop: longer(most.siding_loop, middle.siding_loop),
                    line_loop: longer(most.line_loop, middle.line_loop),
                };
            }
        }
        most
    }

    /// The length of its loop, if it has one. `running` is how many tracks only pass through.
    pub fn loop_length(&self, running: u32) -> Option<f64> {
        let length = self.siding_loop.or(self.line_loop).filter(|_| self.through_tracks > running)?;
        Some((length / 10.0).floor() * 10.0)
    }
}

fn longer(a: Option<f64>, b: Option<f64>) -> Option<f64> {
    a.into_iter().chain(b).reduce(f64::max)
}

/// Between the switches at which a track leaves a line and joins one. None if it ends, or runs on.
fn usable_length(tracks: &Tracks, spot: Spot) -> Option<f64> {
    let lines_needed = if tracks.is_line(spot.piece) { 3 } else { 1 };
    let ends_at_switch = |heading: Heading| {
        tracks.exits(tracks.end_of(heading)).iter().filter(|exit| tracks.is_line(exit.piece)).count() >= lines_needed
    };
    let to_switch = |forward: bool| {
        let mut search = Search::new(tracks, |heading| !ends_at_switch(heading));
        search.start(spot, forward, 0.0);
        let (last, _) =
            search.by_ref().take_while(|&(_, metres)| metres < LONGEST_LOOP).find(|&(own, _)| ends_at_switch(own))?;
        let way = search.way_to(last);
        Some(way.iter().map(|own| tracks.pieces[own.piece].metres).sum::<f64>() - tracks.metres_into(way[0], spot.at))
    };
    let between = to_switch(true)? + to_switch(false)?;
    (3.0 * CLEARANCE..=LONGEST_LOOP).contains(&between).then_some(between - 2.0 * CLEARANCE)
}
