//! Where two trains of one direction are in a stretch of single track together, it has block posts.

use super::days::Tally;
use super::following::LEAST_HEADWAY;
use super::layout::SectionId;
use super::passages::{self, Passage};
use super::railway::Railway;
use super::sections::times_a_day;
use super::trains::Train;
use crate::formats::draft::{Call, Fact};
use crate::railway::ids::NodeId;
use crate::railway::time::Seconds;
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

/// A train, and its calls from one end of a stretch to the other.
type Run = (usize, RangeInclusive<usize>);

/// What the pairs of trains in one stretch show.
#[derive(Default)]
struct Company {
    /// On a usual day: the pairs that are in it together, beyond doubt.
    together: u32,
    /// Some pair is, if its invented times are right.
    may_be_together: bool,
    /// The least gap that any two keep, and the shortest run.
    closest: Option<Seconds>,
}

impl Railway {
    /// `fitted` has the imported day's trains, with times at every node.
    pub fn infer_block_posts(&mut self, all_days: &[Train], fitted: &[Train]) {
        let is_single = |id: SectionId| self.sections[id].tracks.value == 1;
        let mut stretches = self.layout.lines(|a, b| self.is_inside_a_stretch(self.layout.node_between(a, b)));
        stretches.retain(|stretch| is_single(stretch[0]));
        let [of_all_days, of_the_day] = [all_days, fitted].map(|trains| self.runs_through(&stretches, trains));
        for ((stretch, of_all_days), of_the_day) in stretches.iter().zip(of_all_days).zip(of_the_day) {
            let usual = company(all_days, &of_all_days, false);
            let imported = company(fitted, &of_the_day, true);
            let together = usual.together.max(imported.together);
            let Some(closest) = usual.closest.into_iter().chain(imported.closest).min() else { continue };
            let following = closest - closest.modulo(Seconds::MINUTE);
            let (fact, remark) = match together {
                1.. => (Fact::observed(following), format!("trains follow one another here {}", times_a_day(together))),
                0 if imported.may_be_together => {
                    (Fact::assumed(following), "the timetable runs only if trains follow one another here".into())
                }
                0 => continue,
            };
            for &id in stretch {
                self.sections[id].following = Some(fact);
                self.sections[id].headway_remark = remark.clone();
            }
        }
    }

    pub fn is_inside_a_stretch(&self, node: NodeId) -> bool {
        super::long_stretches::is_inside_a_stretch(&self.layout, &self.sections, &self.stations, node)
    }

    /// By stretch. Trains of other days know no loop at an unlisted stop, and so have no runs next to one.
    fn runs_through(&self, stretches: &[Vec<SectionId>], trains: &[Train]) -> Vec<Vec<Run>> {
        let numbered = stretches.iter().enumerate();
        let stretch_of: FxHashMap<SectionId, usize> =
            numbered.flat_map(|(number, own)| own.iter().map(move |&id| (id, number))).collect();
        let mut runs = vec![Vec::new(); stretches.len()];
        for (id, train) in trains.iter().enumerate().filter(|(_, train)| !train.by_road) {
            let ends: Vec<usize> =
                (0..train.calls.len()).filter(|&at| !self.is_inside_a_stretch(train.node(at))).collect();
            for pair in ends.windows(2) {
                let (first, last) = (pair[0], pair[1]);
                let is_as_laid = |at: usize| self.layout.sections[train.legs[at].section].ends == ends_of(train, at);
                if let Some(&stretch) = stretch_of.get(&train.legs[first].section)
                    && last - first == stretches[stretch].len()
                    && train.node(first) != train.node(last)
                    && (first..last).all(is_as_laid)
                {
                    runs[stretch].push((id, first..=last));
                }
            }
        }
        runs
    }
}

fn ends_of(train: &Train, leg: usize) -> (NodeId, NodeId) {
    crate::formats::draft::ends(train.node(leg), train.node(leg + 1))
}

/// With `is_fitted`, invented times are as good as they can be, so the gaps between them count too.
fn company(trains: &[Train], runs: &[Run], is_fitted: bool) -> Company {
    let Some(sections) = runs.first().map(|(_, calls)| calls.end() - calls.start()) else { return Company::default() };
    let calls = |own: &Passage| &trains[own.train].calls[own.call..=own.call + sections];
    let passages = passages::in_stretch(trains, runs);
    let mut company = Company::default();
    let mut together = Tally::default();
    let mut gaps: Vec<Seconds> = passages.0.iter().filter(|_| is_fitted).map(|own| own.end - own.start).collect();
    passages.pairs(Seconds::HOUR, |first, second| {
        let (leader, follower) = (calls(first), calls(second));
        if leader[0].station != follower[0].station {
            return;
        }
        // A passage's start is a time of day, and a call's may be past midnight.
        let offset = (second.start - follower[0].departure) - (first.start - leader[0].departure);
        let gap = closest(leader, follower, is_fitted).map(|gap| gap + offset);
        // Trains that are closer, or out of order, are a mistake in the source.
        let Some(gap) = gap.filter(|&gap| gap >= LEAST_HEADWAY) else { return };
        let overlap = first.end - second.start;
        let is_sure = overlap >= leader[sections].margin() + follower[0].margin();
        if is_sure {
            together.add(&first.days, &second.days);
        }
        company.may_be_together |= overlap > Seconds::MINUTE;
        gaps.extend((is_sure || is_fitted).then_some(gap));
    });
    company.together = together.regular(passages.days_in_use());
    company.closest = gaps.into_iter().filter(|&gap| gap >= LEAST_HEADWAY).min();
    company
}

/// The least time between the two as they enter or leave a section.
fn closest(leader: &[Call], follower: &[Call], counts_invented: bool) -> Option<Seconds> {
    let last = leader.len() - 1;
    let both = leader.iter().zip(follower).enumerate();
    let known = both.filter(|(_, (ahead, behind))| counts_invented || (ahead.is_published() && behind.is_published()));
    let gaps = known.flat_map(|(at, (ahead, behind))| {
        [(at > 0).then(|| behind.arrival - ahead.arrival), (at < last).then(|| behind.departure - ahead.departure)]
    });
    gaps.flatten().min()
}
