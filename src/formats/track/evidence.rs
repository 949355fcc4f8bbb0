//! What the trains of all days show about one section.

use super::days::Tally;
use super::passages::{Passage, Passages};
use super::trains::Train;
use crate::formats::draft::{Call, USUAL_HEADWAY};
use crate::railway::time::Seconds;
use rustc_hash::FxHashMap;

/// Opposing trains that pass within this time of each other might have met by chance.
const CHANCE_WINDOW: Seconds = Seconds::HOUR;

/// A meeting starts to count when the trains overlap by this share of the doubt in their times.
const DOUBTFUL: f64 = 0.3;

#[derive(Default)]
pub struct Evidence {
    /// Meetings beyond doubt on a usual day, and on the day that has most.
    pub meetings: u32,
    pub most_meetings: u32,
    /// All meetings, each weighed by how sure and how regular it is.
    pub weight_of_meetings: f64,
    /// What that weight would be if opposing trains took no notice of each other, as on double track.
    pub expected_weight: f64,
    /// On a usual day, by published times.
    pub overtakings: u32,
    pub under_a_minute: u32,
    /// The gap of each regular pair of trains that follow closer than the usual headway, by published times.
    pub close_gaps: Vec<Seconds>,
}

/// A timetable that repeats every hour shows the same thing over and over, so pairs of trains with the same minutes count once.
#[derive(Default)]
struct Samples(FxHashMap<(i64, i64), f64>);

impl Samples {
    fn add(&mut self, first: &Passage, second: &Passage, weight: f64) {
        let minute = |passage: &Passage| passage.start.modulo(Seconds::HOUR).0 / 60;
        let kept = self.0.entry((minute(first), minute(second))).or_default();
        *kept = kept.max(weight);
    }

    fn total(&self) -> f64 {
        self.0.values().sum()
    }
}

pub fn gather(passages: &Passages, trains: &[Train]) -> Evidence {
    let days_in_use = passages.days_in_use();
    let ends = |own: &Passage| -> [&Call; 2] { [0, 1].map(|end| &trains[own.train].calls[own.call + end]) };
    let mut met = Samples::default();
    let mut expected = Samples::default();
    let [mut meetings, mut overtakings, mut under_a_minute]: [Tally; 3] = Default::default();
    let mut close_gaps = Vec::new();
    passages.pairs(CHANCE_WINDOW, |first, second| {
        let [first_in, first_out] = ends(first);
        let [second_in, second_out] = ends(second);
        // Once a week counts in full.
        let regularity = || (7.0 * first.days.count_shared(&second.days) as f64 / days_in_use as f64).min(1.0);
        if first_in.station != second_in.station {
            // How far the times would have to be wrong for the trains to cross at one end or at the other.
            let far = (first.end - second.start, first_out.margin() + second_in.margin());
            let near = (second.end - first.start, first_in.margin() + second_out.margin());
            let [far_ratio, near_ratio] = [far, near].map(|(overlap, doubt)| overlap.as_f64() / doubt.as_f64());
            let sureness = far_ratio.min(near_ratio);
            if sureness > 1.0 {
                meetings.add(&first.days, &second.days);
            }
            met.add(first, second, (sureness - DOUBTFUL).clamp(0.0, 1.0) * regularity());
            let meeting_time = (far.0 + near.0 - far.1 - near.1).as_f64().max(0.0);
            let window = (far.0 + near.0 + CHANCE_WINDOW * 2).as_f64();
            expected.add(first, second, meeting_time / window * regularity());
            return;
        }
        let published = |a: &Call, b: &Call| a.is_published() && b.is_published();
        let at_entry = published(first_in, second_in).then(|| second.start - first.start);
        let at_exit = published(first_out, second_out).then(|| second.end - first.end);
        let gap = at_entry.into_iter().chain(at_exit.map(|gap| gap.max(-gap))).min();
        match gap {
            _ if at_entry.is_some() && at_exit.is_some_and(|gap| gap < Seconds::ZERO) => {
                overtakings.add(&first.days, &second.days)
            }
            Some(gap) if gap < Seconds::MINUTE => under_a_minute.add(&first.days, &second.days),
            Some(gap) if gap < USUAL_HEADWAY && regularity() >= 1.0 => close_gaps.push(gap),
            _ => {}
        }
    });
    Evidence {
        meetings: meetings.regular(days_in_use),
        most_meetings: meetings.most(),
        weight_of_meetings: met.total(),
        expected_weight: expected.total(),
        overtakings: overtakings.regular(days_in_use),
        under_a_minute: under_a_minute.regular(days_in_use),
        close_gaps,
    }
}
