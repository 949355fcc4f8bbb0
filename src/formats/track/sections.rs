//! Each section's tracks and headway, with the evidence in words.

use super::evidence::Evidence;
use super::layout::{Layout, SectionId};
use crate::formats::draft::{Fact, Section};
use crate::railway::time::Seconds;
use crate::tables::provenance::Source;

/// Whether so many trains side by side on a usual day show four tracks. In a long section a few do not:
/// they overtake in a loop at no listed stop, or part soon after a station.
pub fn shows_four_tracks(side_by_side: u32, km: f64) -> bool {
    const LONG_KM: f64 = 25.0;
    side_by_side > 0 && (km < LONG_KM || f64::from(side_by_side) >= (km / 10.0).max(3.0))
}

pub fn times_a_day(times: u32) -> String {
    match times {
        1 => "once a day".into(),
        2 => "twice a day".into(),
        _ => format!("{times} times a day"),
    }
}

pub fn set_tracks(section: &mut Section, evidence: &Evidence, double: bool, km: f64) {
    let meetings = match (evidence.meetings, evidence.most_meetings) {
        (0, 0) => "trains never meet here".into(),
        (0, _) => "trains meet here on a few days".into(),
        (meetings, _) => format!("trains meet here {}", times_a_day(meetings)),
    };
    let side_by_side = evidence.overtakings + evidence.under_a_minute;
    let (tracks, remark) = match (double, evidence.shows_two_tracks()) {
        (true, _) if shows_four_tracks(side_by_side, km) => {
            let what = if evidence.overtakings > 0 { "overtake here" } else { "run here under a minute apart" };
            let times = if evidence.overtakings > 0 { evidence.overtakings } else { evidence.under_a_minute };
            (Fact::observed(4), format!("trains {what} {}", times_a_day(times)))
        }
        (true, true) => (Fact::observed(2), meetings),
        (true, false) => (Fact::assumed(2), "no meeting is sure here, but it lies in a double line".into()),
        (false, _) if evidence.most_meetings > 0 => {
            (Fact::assumed(1), format!("{meetings}, which a loop at no listed stop would explain"))
        }
        (false, _) => (Fact::assumed(1), meetings),
    };
    section.tracks.improve(tracks);
    section.tracks_remark = remark;
}

/// Evidence only lowers a headway. One close pair of trains is not yet regular following.
pub fn set_headways(layout: &Layout, sections: &mut [Section], evidence: &[Evidence]) {
    const PAIRS_ON_SECTION: usize = 2;
    const PAIRS_ON_LINE: usize = 4;
    // The least gap that so many pairs keep.
    let regular = |ids: &[SectionId], pairs: usize| {
        let mut gaps: Vec<Seconds> = ids.iter().flat_map(|&id| evidence[id].close_gaps.iter().copied()).collect();
        gaps.sort_unstable();
        gaps.get(pairs - 1).copied()
    };
    for line in layout.lines(|a, b| sections[a].tracks.value == sections[b].tracks.value) {
        let of_line = regular(&line, PAIRS_ON_LINE);
        for id in line {
            let section = &mut sections[id];
            // With four tracks, close trains may be on different ones.
            if !matches!(section.tracks.value, 2 | 3) || section.headway.source == Source::Given {
                continue;
            }
            let own = regular(&[id], PAIRS_ON_SECTION).filter(|&own| of_line.is_none_or(|line| own <= line));
            if let Some(gap) = own {
                section.headway = Fact::observed(gap);
                section.headway_remark = format!("trains follow {gap} apart");
            } else if let Some(gap) = of_line {
                section.headway = Fact::assumed(gap);
                section.headway_remark = format!("trains follow {gap} apart elsewhere on this line");
            }
        }
    }
}
