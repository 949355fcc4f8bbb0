//! Loops at no listed stop. Where a few trains cross or overtake in the middle of a long section, one loop there is
//! less railway than another track all along it.

use super::layout::{Layout, SectionId};
use super::passages::Passages;
use super::trains::Train;
use crate::formats::draft::{Call, Fact, Section, Station, Unique};
use crate::ids::Name;
use crate::railway::ids::NodeId;
use crate::railway::time::Seconds;

pub const REMARK: &str = "no stop is listed here, but trains cross or overtake at about this place";
/// A shorter section has no room for a loop between its stations.
const SHORTEST_SECTION_KM: f64 = 5.0;
/// A loop also serves trains that meet a little way from it: this share of the way to the section's nearer end.
const REACH: f64 = 0.2;

/// How many pairs of opposing trains are in a section together.
pub fn meetings(passages: &Passages, trains: &[Train]) -> u32 {
    let mut meetings = 0;
    passages.pairs(Seconds::ZERO, |first, second| {
        let [forward, other_forward] = [first, second].map(|own| trains[own.train].runs_forward(own.call));
        meetings += u32::from(forward != other_forward && second.start < first.end);
    });
    meetings
}

/// Where trains pass each other in a section, as shares of the way from its lower end, one for each loop needed.
/// On single track that is crossing, and on double track overtaking. Within `doubt` of an end, they may pass there.
pub fn places(passages: &Passages, trains: &[Train], section: &Section, km: f64, doubt: Seconds) -> Vec<f64> {
    let mut shares = Vec::new();
    passages.pairs(Seconds::ZERO, |first, second| {
        let [forward, other_forward] = [first, second].map(|own| trains[own.train].runs_forward(own.call));
        // How far apart the trains are in time, at the end where the first enters and at the other.
        let (near, far) = match forward == other_forward {
            true => (second.start - first.start, first.end - second.end),
            false => (second.end - first.start, first.end - second.start),
        };
        let needs_loop = (forward == other_forward) == (section.tracks.value > 1);
        if needs_loop && km >= SHORTEST_SECTION_KM && near.min(far) > doubt {
            let share = near.as_f64() / (near + far).as_f64();
            shares.push(if forward { share } else { 1.0 - share });
        }
    });
    shares.sort_by(f64::total_cmp);
    shares.dedup_by(|later, kept| *later - *kept <= REACH * kept.min(1.0 - *later));
    shares
}

/// Puts a loop into a section, at a share of the way from its lower end. The part beyond it is a new section.
pub fn insert(
    layout: &mut Layout,
    stations: &mut Vec<Station>,
    sections: &mut Vec<Section>,
    id: SectionId,
    share: f64,
) -> Split {
    let (from, to) = layout.sections[id].ends;
    let [near, far] = [from, to].map(|end| &stations[end]);
    let between = |a: f64, b: f64| ((a + (b - a) * share) * 1e6).round() / 1e6;
    let position = near.position.zip(far.position).map(|(a, b)| (between(a.0, b.0), between(a.1, b.1)));
    let name = free_name(stations, [from, to].map(|end| layout.listed_neighbour(end, id)));
    let mut station = Station::new(name.clone(), name, position);
    station.remark = REMARK.into();
    let node = NodeId::from(stations.len());
    stations.push(station.clone());
    let beyond = layout.split(id, share, station);
    let part = |share: f64| sections[id].km.map(|km| Fact::assumed(km.value * share));
    let parts = [share, 1.0 - share].map(|share| Section { km: part(share), ..sections[id].clone() });
    let [first, second] = parts;
    sections[id] = first;
    sections.push(second);
    Split { section: id, beyond, from, node, share }
}

fn free_name(stations: &[Station], ends: [NodeId; 2]) -> Name {
    let wanted = format!("Loop {}–{}", stations[ends[0]].id, stations[ends[1]].id);
    let mut names = Unique::default();
    std::iter::repeat_with(|| names.name(&wanted))
        .find(|name| stations.iter().all(|other| other.id != *name))
        .unwrap_or_default()
}

pub struct Split {
    section: SectionId,
    beyond: SectionId,
    /// The end that stays with `section`.
    from: NodeId,
    node: NodeId,
    share: f64,
}

impl Split {
    /// Lets a train pass the new node.
    pub fn apply_to(&self, train: &mut Train) {
        for at in (0..train.legs.len()).rev() {
            if train.legs[at].section != self.section {
                continue;
            }
            let forward = train.node(at) == self.from;
            let (entry, exit) = (train.calls[at].departure, train.calls[at + 1].arrival);
            let share = if forward { self.share } else { 1.0 - self.share };
            let time = entry + Seconds(((exit - entry).as_f64() * share).round() as i64);
            let doubt = Some(Seconds::MINUTE);
            train
                .calls
                .insert(at + 1, Call { station: self.node, arrival: time, departure: time, stops: false, doubt });
            train.legs.insert(at, train.legs[at].clone());
            train.legs[at + usize::from(forward)].section = self.beyond;
        }
    }
}
