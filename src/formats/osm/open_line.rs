//! What the map shows of a section: its length, its tracks and its speed.

use super::course::{Course, STEP};
use super::search::Search;
use super::tracks::{Spot, Tracks};
use crate::words::decimal;
use rustc_hash::FxHashSet;

/// Lines within so many metres on either side are tracks of the section.
const BESIDE: f64 = 25.0;
/// So many metres at each end belong to the station.
const STATION: f64 = 400.0;
/// So many steps with fewer tracks are a fault in the map or a junction's single lead, and no single line.
const STEPS_OVERLOOKED: usize = 3;
/// Double track narrows for up to so many steps where a bridge or a tunnel is drawn as one way.
const STEPS_DRAWN_AS_ONE: usize = 8;

pub struct OpenLine {
    pub km: f64,
    pub tracks: u32,
    /// The share of it that has two tracks or more.
    pub double_share: f64,
    /// In km/h. A train at this speed takes as long as one that keeps to each limit.
    pub speed: Option<f64>,
}

impl OpenLine {
    pub fn of(tracks: &Tracks, course: &Course) -> Self {
        let margin = STATION.min(course.metres() / 3.0);
        let all = counts(tracks, course);
        let double_share = all.iter().filter(|&&count| count > 1).count() as f64 / all.len() as f64;
        let counted = course.0.iter().zip(all);
        let (open, at_ends): (Vec<_>, Vec<_>) =
            counted.partition(|((metres, _), _)| (margin..=course.metres() - margin).contains(metres));
        let mut counts: Vec<u32> =
            if open.is_empty() { at_ends } else { open }.into_iter().map(|(_, count)| count).collect();
        counts.sort_unstable();
        Self {
            km: course.metres().round() / 1000.0,
            tracks: counts[STEPS_OVERLOOKED.min(counts.len() / 4)],
            // The loops of its stations alone do not make it partly double.
            double_share: if counts[counts.len() - 1] > 1 { double_share } else { 0.0 },
            speed: speed(tracks, course),
        }
    }

    /// Its tracks in words.
    pub fn remark(&self) -> String {
        let double_km = self.double_share * self.km;
        match self.tracks {
            1 if double_km >= 0.1 => format!(
                "single track, of which {} km ({:.0} %) are double",
                decimal(double_km, 1),
                self.double_share * 100.0
            ),
            1 => "single track".into(),
            2 => "double track".into(),
            tracks => format!("{tracks} tracks side by side, which may belong to several lines"),
        }
    }
}

/// The tracks at each spot.
fn counts(tracks: &Tracks, course: &Course) -> Vec<u32> {
    let abreast = |&(_, spot): &(f64, Spot)| tracks.abreast(spot, BESIDE, |piece| tracks.is_line(piece));
    let beside: Vec<Vec<(f64, Spot)>> = course.0.iter().map(abreast).collect();
    let mut counts: Vec<u32> = beside.iter().map(|ways| tracks.tracks_of(ways).max(1)).collect();
    let doubled: Vec<usize> = (0..counts.len()).filter(|&at| beside[at].len() > 1).collect();
    for pair in doubled.windows(2).filter(|pair| pair[1] > pair[0] + 1) {
        let is_short = pair[1] - pair[0] <= STEPS_DRAWN_AS_ONE + 1;
        if is_short || only_strays(tracks, &course.part(pair[0], pair[1]), &beside[pair[0]], &beside[pair[1]]) {
            counts[pair[0]..pair[1]].iter_mut().for_each(|count| *count = 2.max(*count));
        }
    }
    counts
}

/// Whether the second track goes its own way over a gap, as through a tunnel of its own, and does not join the first.
fn only_strays(tracks: &Tracks, gap: &Course, before: &[(f64, Spot)], after: &[(f64, Spot)]) -> bool {
    let others = |ways: &[(f64, Spot)]| -> Vec<Spot> {
        ways.iter().filter(|(side, _)| side.abs() > 1.5).map(|own| own.1).collect()
    };
    let (before, after) = (others(before), others(after));
    let own: FxHashSet<_> = gap.0[1..gap.0.len() - 1].iter().map(|(_, spot)| spot.piece).collect();
    let mut search = Search::new(tracks, |heading| !own.contains(&heading.piece) && tracks.is_line(heading.piece));
    for spot in before {
        search.start(spot, true, 0.0);
        search.start(spot, false, 0.0);
    }
    let limit = 1.3 * gap.metres() + 2.0 * STEP;
    search
        .take_while(|&(_, metres)| metres < limit)
        .any(|(heading, _)| after.iter().any(|spot| spot.piece == heading.piece))
}

/// None unless the map has a speed for half the way.
fn speed(tracks: &Tracks, course: &Course) -> Option<f64> {
    let on_line = course.0.iter().filter(|(_, spot)| tracks.is_line(spot.piece));
    let speeds: Vec<f64> =
        on_line.filter_map(|(_, spot)| tracks.pieces[spot.piece].track.speed).map(f64::from).collect();
    (speeds.len() * 2 >= course.0.len())
        .then(|| (speeds.len() as f64 / speeds.iter().map(|speed| speed.recip()).sum::<f64>()).round())
}
