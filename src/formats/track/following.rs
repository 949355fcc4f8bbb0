//! How closely the imported day's trains follow one another, once their invented times are as good as they can be.

use super::passages::{Passage, Passages};
use super::trains::Train;
use crate::formats::draft::{Fact, Section};
use crate::railway::time::Seconds;
use crate::tables::provenance::Source;

/// No signalling lets trains follow closer than this on one track.
pub const LEAST_HEADWAY: Seconds = Seconds::MINUTE;

#[derive(Default)]
pub struct Following {
    /// Pairs that change their order in the section.
    pub overtakings: u32,
    /// The gaps under the section's headway between trains on one track, at either end.
    pub short_gaps: Vec<Seconds>,
}

impl Following {
    pub fn of(passages: &Passages, trains: &[Train], section: &Section) -> Self {
        let forward = |own: &Passage| trains[own.train].runs_forward(own.call);
        let mut following = Self::default();
        let headway = section.headway.value;
        let tracks = section.tracks.value as usize / 2;
        if tracks == 1 {
            passages.pairs(headway, |first, second| {
                if forward(first) == forward(second) {
                    match (second.start - first.start).min(second.end - first.end) {
                        gap if gap < Seconds::ZERO => following.overtakings += 1,
                        gap => following.short_gaps.extend((gap < headway).then_some(gap)),
                    }
                }
            });
        }
        for direction in [false, true].into_iter().filter(|_| tracks > 1) {
            let own = || passages.0.iter().filter(|own| forward(own) == direction);
            let entries: Vec<Seconds> = own().map(|own| own.start).collect();
            for mut times in [entries, own().map(|own| own.end.modulo(Seconds::DAY)).collect()] {
                times.sort_unstable();
                times.extend(times.iter().take(tracks).map(|&time| time + Seconds::DAY).collect::<Vec<_>>());
                let gaps = times.windows(tracks + 1).map(|own| own[tracks] - own[0]);
                following.short_gaps.extend(gaps.filter(|&gap| gap < headway));
            }
        }
        following
    }

    pub fn under_a_minute(&self) -> u32 {
        self.short_gaps.iter().filter(|&&gap| gap < LEAST_HEADWAY).count() as u32
    }

    /// Lowers the headway to what the trains need, in whole quarters of a minute.
    pub fn lower_headway(&self, section: &mut Section) {
        let closest = self.short_gaps.iter().copied().filter(|&gap| gap >= LEAST_HEADWAY).min();
        if let Some(gap) = closest.filter(|_| section.headway.source != Source::Given) {
            section.headway = Fact::assumed(gap - gap.modulo(Seconds(15)));
            section.headway_remark =
                format!("the timetable runs only if trains follow {} apart", section.headway.value);
        }
    }
}
