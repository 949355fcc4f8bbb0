//! The steps from the evidence to each section's tracks and headway, and to each node's kind and tracks.

use super::evidence::{self, Evidence};
use super::following::Following;
use super::layout::{self, SectionId};
use super::passages::{self, Passages};
use super::places::{self, Places};
use super::railway::Railway;
use super::sections::{self, times_a_day};
use super::trains::Train;
use super::{double_track, fit, long_stretches, unlisted};
use crate::formats::draft::{Fact, Section};
use crate::ids::with_ids;
use crate::railway::ids::NodeId;
use crate::railway::time::Seconds;
use crate::tables::provenance::Source;
use std::collections::BTreeSet;

/// Four tracks on one section may be all that its neighbours need, so tracks and loops are added in so many rounds.
const ROUNDS: usize = 8;

/// Times rounded to the minute, and slips in the source, put up to this share of the trains in each other's way.
const SHARE_OF_ROUNDING: f64 = 0.015;

/// What to make of clashes of a minute or less.
#[derive(Clone, Copy, PartialEq)]
enum Clashes {
    MayBeRounding,
    /// There are too many for that.
    AreReal,
}

impl Railway {
    /// Works out what the options leave open, from the trains of all days. `even` has the imported day's.
    /// Returns those with their invented times fitted to the track.
    pub fn infer(&mut self, all_days: &[Train], even: &mut [Train]) -> Vec<Train> {
        if !self.infers_tracks && !self.infers_headways {
            return fit::fit(self, even);
        }
        let passages = passages::in_sections(&self.layout, all_days);
        let stays = passages::at_nodes(&self.layout, all_days);
        let evidence: Vec<Evidence> = passages.iter().map(|own| evidence::gather(own, all_days)).collect();
        if self.infers_tracks {
            self.set_tracks(&evidence, even);
            let places = Places { layout: &self.layout, sections: &self.sections, trains: all_days };
            places.set_kinds(&mut self.stations, &stays, &passages);
        }
        if self.infers_headways {
            sections::set_headways(&self.layout, &mut self.sections, &evidence);
        }
        let mut fitted = fit::fit(self, even);
        if self.infers_tracks {
            fitted = self.make_room(fitted, even);
        }
        if self.infers_headways {
            self.lower_headways(&fitted);
        }
        if self.infers_tracks {
            self.finish_nodes(all_days, &stays, &fitted);
            self.infer_block_posts(all_days, &fitted);
        }
        fitted
    }

    /// Adds the track that the imported day still needs, whatever its invented times.
    fn make_room(&mut self, mut fitted: Vec<Train>, even: &mut [Train]) -> Vec<Train> {
        let mut clashes = Clashes::MayBeRounding;
        for _ in 0..ROUNDS {
            let widened = self.widen(&fitted, clashes);
            if self.add_loops(&fitted, even, clashes) || widened {
                fitted = fit::fit(self, even);
            } else if clashes == Clashes::MayBeRounding && self.share_in_clashes(&fitted) > SHARE_OF_ROUNDING {
                clashes = Clashes::AreReal;
            } else {
                break;
            }
        }
        fitted
    }

    /// Where several pairs of trains need it. A lone pair is left a misfit, unless that would make too many.
    fn lower_headways(&mut self, fitted: &[Train]) {
        let following = self.following(fitted);
        let lone_pairs = following.iter().filter(|own| own.short_gaps.len() == 1).count();
        let lone_too =
            self.share_in_clashes(fitted) + 2.0 * lone_pairs as f64 / fitted.len() as f64 > SHARE_OF_ROUNDING;
        for (following, section) in following.iter().zip(&mut self.sections) {
            if lone_too || following.short_gaps.len() > 1 {
                following.lower_headway(section);
            }
        }
    }

    /// The share of the trains that meet on single track, or that no headway would keep apart.
    fn share_in_clashes(&self, fitted: &[Train]) -> f64 {
        let side_by_side: u32 = self.following(fitted).iter().map(|own| own.overtakings + own.under_a_minute()).sum();
        let passages = passages::in_sections(&self.layout, fitted);
        let on_single = passages.iter().zip(&self.sections).filter(|(_, section)| section.tracks.value == 1);
        let meetings: u32 = on_single.map(|(own, _)| unlisted::meetings(own, fitted)).sum();
        2.0 * f64::from(side_by_side + meetings) / fitted.len() as f64
    }

    fn set_tracks(&mut self, evidence: &[Evidence], even: &[Train]) {
        let given = |section: &Section| (section.tracks.source == Source::Given).then_some(section.tracks.value > 1);
        let given: Vec<Option<bool>> = self.sections.iter().map(given).collect();
        let double = double_track::choose(&self.layout, evidence, &given, even);
        for (id, evidence) in with_ids::<SectionId, _>(evidence) {
            let section = &mut self.sections[id];
            sections::set_tracks(section, evidence, double[id], self.layout.sections[id].hop.length());
        }
    }

    /// By section.
    fn following(&self, fitted: &[Train]) -> Vec<Following> {
        let passages = passages::in_sections(&self.layout, fitted);
        passages.iter().zip(&self.sections).map(|(own, section)| Following::of(own, fitted, section)).collect()
    }

    /// Gives four tracks to double track on which no choice of times keeps trains in order and a minute apart.
    /// Returns whether there was any.
    fn widen(&mut self, fitted: &[Train], clashes: Clashes) -> bool {
        let following = self.following(fitted);
        let need = |id: SectionId| match self.sections[id].tracks {
            Fact { value: 2, source } if source != Source::Given => {
                (following[id].overtakings, following[id].under_a_minute())
            }
            _ => (0, 0),
        };
        let needs_it_most = |&(id, section): &(SectionId, &layout::Section)| {
            let (overtakings, under_a_minute) = need(id);
            let shown = sections::shows_four_tracks(overtakings + under_a_minute, section.hop.length())
                || (clashes == Clashes::AreReal && under_a_minute > 0);
            let mut beside = [section.ends.0, section.ends.1].into_iter().flat_map(|end| &self.layout.sections_at[end]);
            shown && beside.all(|&other| (need(other), id) <= (need(id), other))
        };
        let widened: Vec<SectionId> = with_ids(&self.layout.sections).filter(needs_it_most).map(|(id, _)| id).collect();
        for &id in &widened {
            let section = &mut self.sections[id];
            section.tracks = Fact::assumed(4);
            section.tracks_remark = match following[id].overtakings {
                0 => format!(
                    "trains run under a minute apart here or nearby {}",
                    times_a_day(following[id].under_a_minute())
                ),
                times => format!("trains overtake on the open line here or nearby {}", times_a_day(times)),
            };
        }
        !widened.is_empty()
    }

    /// Adds loops where trains still cross on single track, or overtake on a long section of double track.
    /// Returns whether there was any.
    fn add_loops(&mut self, fitted: &[Train], even: &mut [Train], clashes: Clashes) -> bool {
        let doubt = if clashes == Clashes::AreReal { Seconds::ZERO } else { Seconds::MINUTE };
        let before = self.stations.len();
        for (id, passages) in with_ids::<SectionId, _>(&passages::in_sections(&self.layout, fitted)) {
            let section = &self.sections[id];
            let km = self.layout.sections[id].hop.length();
            if section.tracks.value > 2 || (section.tracks.value == 2 && sections::shows_four_tracks(1, km)) {
                continue;
            }
            // From the far end, so that what is left of the section always starts at its lower end.
            let mut left = 1.0;
            let users: BTreeSet<usize> = passages.0.iter().map(|own| own.train).collect();
            for share in unlisted::places(passages, fitted, section, km, doubt).into_iter().rev() {
                let split =
                    unlisted::insert(&mut self.layout, &mut self.stations, &mut self.sections, id, share / left);
                for &train in &users {
                    split.apply_to(&mut even[train]);
                }
                left = share;
            }
        }
        self.stations.len() > before
    }

    /// The invented times may need more of the nodes than the published ones do.
    fn finish_nodes(&mut self, all_days: &[Train], stays: &[Passages], fitted: &[Train]) {
        let published = Places { layout: &self.layout, sections: &self.sections, trains: all_days };
        let invented = Places { trains: fitted, ..published };
        let fitted_stays = passages::at_nodes(&self.layout, fitted);
        for (station, _) in
            self.stations.iter_mut().zip(&fitted_stays).filter(|(_, stays)| invented.is_passed_at(stays))
        {
            places::make_station(station, Source::Assumed, "trains cross or overtake here or nearby");
        }
        long_stretches::assume_loops(&self.layout, &self.sections, &mut self.stations, fitted);
        for (node, fitted_stays) in with_ids::<NodeId, _>(&fitted_stays) {
            let of_all_days = stays.get(usize::from(node)).map_or(1, |stays| published.most_at_once(node, stays, true));
            let at_once = (of_all_days, invented.most_at_once(node, fitted_stays, false));
            published.set_tracks(node, &mut self.stations[node], at_once);
        }
    }
}
