//! How far a railway that was made from a timetable can be trusted. This looks only at the finished tables.

use crate::ids::with_ids;
use crate::railway::Railway;
use crate::railway::ids::{LinkId, NodeId, StretchId, TrainId};
use crate::railway::network::{Link, lists};
use crate::railway::time::Seconds;
use crate::railway::timetable::Leg;
use crate::words::{count, percent};
use std::collections::{BTreeMap, BTreeSet};

/// How far to trust a railway that was made from a published timetable. See `docs/track.md`.
#[derive(Clone, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct Trust {
    /// With one track.
    pub single_km: f64,
    /// With two or three.
    pub double_km: f64,
    /// With four or more.
    pub four_track_km: f64,
    /// Of all three, what the timetable needs to be so.
    pub observed_km: f64,
    /// What a map shows.
    pub mapped_km: f64,
    /// What is only assumed.
    pub assumed_km: f64,
    /// The timetable's trains, in which coupled trips count once.
    pub trains: usize,
    /// Those that break a rule on this railway.
    pub misfits: usize,
    /// Their share of the trains.
    pub misfit_share: f64,
    #[serde(skip)]
    pub(crate) first_misfit: Option<String>,
}

impl Trust {
    pub(crate) fn of(railway: &Railway) -> Self {
        let km = |wanted: &dyn Fn(&Link) -> bool| {
            let sections = railway.network.sections().filter(|(_, link)| wanted(link));
            (sections.filter_map(|(_, link)| link.km).sum::<f64>() * 10.0).round() / 10.0 + 0.0
        };
        let misfits = misfits(railway);
        let trains = railway.timetable.trains.len();
        Self {
            single_km: km(&|link| link.tracks == 1),
            double_km: km(&|link| matches!(link.tracks, 2 | 3)),
            four_track_km: km(&|link| link.tracks > 3),
            observed_km: km(&|link| lists(link.observed.as_deref(), "tracks")),
            mapped_km: km(&|link| lists(link.mapped.as_deref(), "tracks")),
            assumed_km: km(&|link| link.is_assumed("tracks")),
            trains,
            misfits: misfits.len(),
            misfit_share: misfits.len() as f64 / trains.max(1) as f64,
            first_misfit: (misfits.iter().next())
                .map(|(&train, place)| format!("{} on {place}", railway.timetable.trains[train].name)),
        }
    }

    /// The same in a few sentences.
    pub fn lines(&self) -> Vec<String> {
        let all = self.single_km + self.double_km + self.four_track_km;
        let four = Some(self.four_track_km).filter(|&km| km > 0.0).map(|km| format!(", {km:.0} km with four tracks"));
        let mapped = (self.mapped_km > 0.0).then(|| format!(" and the map those of {:.0} km", self.mapped_km));
        let track = [
            format!(
                "Track: {:.0} km single, {:.0} km double{}",
                self.single_km,
                self.double_km,
                four.unwrap_or_default()
            ),
            format!(
                "The timetable shows the tracks of {:.0} km ({}){}; those of {:.0} km are assumed",
                self.observed_km,
                percent(self.observed_km / all),
                mapped.unwrap_or_default(),
                self.assumed_km
            ),
        ];
        let example = self.first_misfit.as_ref().map(|first| format!(", such as {first}")).unwrap_or_default();
        let misfits = format!(
            "Misfits, which this track cannot carry as timetabled: {} of {} ({}){example}",
            self.misfits,
            count(self.trains, "train"),
            percent(self.misfit_share)
        );
        track.into_iter().filter(|_| all > 0.0).chain([misfits]).collect()
    }
}

/// A train in a stretch, or in one direction of a section with more tracks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Run {
    entry: Seconds,
    exit: Seconds,
    train: TrainId,
    /// In a stretch: whether it runs the way that the stretch is listed.
    forward: bool,
}

fn runs_by_place(railway: &Railway) -> (BTreeMap<StretchId, Vec<Run>>, BTreeMap<LinkId, Vec<Run>>) {
    let network = &railway.network;
    let mut in_stretch = BTreeMap::<StretchId, Vec<Run>>::new();
    let mut on_link = BTreeMap::<LinkId, Vec<Run>>::new();
    let mut forward = vec![false; network.links.len()];
    for &link in network.stretches.iter().flat_map(|stretch| &stretch.links) {
        forward[link] = true;
    }
    for (train, own) in with_ids::<TrainId, _>(&railway.timetable.trains) {
        let legs: Vec<Leg> = own.legs(network).collect();
        let inside = |node: NodeId| network.nodes[node].inside.is_some();
        let goes_on = |a: &Leg, b: &Leg| inside(network.links[a.link].to) && b.link != a.link.reversed();
        for legs in legs.chunk_by(goes_on) {
            let link = legs[0].link;
            let runs = match network.links[link].stretch {
                Some(stretch) => in_stretch.entry(stretch).or_default(),
                None => on_link.entry(link).or_default(),
            };
            let entry = legs[0].entry;
            let length = legs[legs.len() - 1].exit - legs[0].entry;
            // Two periods are enough for the last trains of one to meet the first of the next.
            let entries = match railway.timetable.period {
                Some(period) => vec![entry.modulo(period), entry.modulo(period) + period],
                None => vec![entry],
            };
            runs.extend(entries.into_iter().map(|entry| Run {
                entry,
                exit: entry + length,
                train,
                forward: forward[link],
            }));
        }
    }
    (in_stretch, on_link)
}

/// The stretches inside which trains of the timetable meet, each with how many do.
pub(crate) fn meetings(railway: &Railway) -> Vec<(StretchId, usize)> {
    let trains = |runs| opposed(runs).collect::<BTreeSet<_>>().len();
    let counted = runs_by_place(railway).0.into_iter().map(|(stretch, runs)| (stretch, trains(runs)));
    counted.filter(|&(_, trains)| trains > 0).collect()
}

/// The trains that meet an opposing one inside a stretch, or that enter or leave a section of more tracks
/// out of order or within its headway. Each comes with the first such place.
fn misfits(railway: &Railway) -> BTreeMap<TrainId, String> {
    let network = &railway.network;
    let (in_stretch, on_link) = runs_by_place(railway);
    let mut misfits = BTreeMap::new();
    for (stretch, runs) in in_stretch {
        for train in opposed(runs) {
            misfits.entry(train).or_insert_with(|| network.stretch_name(stretch));
        }
    }
    for (link, runs) in on_link {
        let trains = too_close(runs, &network.links[link]);
        for train in trains {
            misfits.entry(train).or_insert_with(|| network.link_name(link));
        }
    }
    misfits
}

fn opposed(mut runs: Vec<Run>) -> impl Iterator<Item = TrainId> {
    runs.sort_unstable();
    let mut last_exit = [Seconds(i64::MIN); 2];
    let mut meets: Vec<bool> = Vec::new();
    for run in &runs {
        meets.push(run.entry < last_exit[usize::from(!run.forward)]);
        last_exit[usize::from(run.forward)] = last_exit[usize::from(run.forward)].max(run.exit);
    }
    let mut next_entry = [Seconds(i64::MAX); 2];
    for (run, meets) in runs.iter().zip(&mut meets).rev() {
        *meets |= next_entry[usize::from(!run.forward)] < run.exit;
        next_entry[usize::from(run.forward)] = run.entry;
    }
    runs.into_iter().zip(meets).filter(|(_, meets)| *meets).map(|(run, _)| run.train)
}

fn too_close(mut runs: Vec<Run>, link: &Link) -> Vec<TrainId> {
    let headway = link.headway.unwrap_or_default();
    let tracks = link.tracks_each_way() as usize;
    let mut trains = Vec::new();
    for time in [(|run| run.exit) as fn(&Run) -> Seconds, |run| run.entry] {
        runs.sort_by_key(time);
        let crowds = runs.windows(tracks + 1).filter(|own| time(&own[tracks]) - time(&own[0]) < headway);
        trains.extend(crowds.flatten().map(|run| run.train));
    }
    if tracks == 1 {
        let mut last_exit = Seconds(i64::MIN);
        let mut next_exit = Seconds(i64::MAX);
        for run in &runs {
            if run.exit < last_exit {
                trains.push(run.train);
            }
            last_exit = last_exit.max(run.exit);
        }
        for run in runs.iter().rev() {
            if run.exit > next_exit {
                trains.push(run.train);
            }
            next_exit = next_exit.min(run.exit);
        }
    }
    trains
}
