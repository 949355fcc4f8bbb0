//! A published timetable in no particular format. A reader makes one, and the track is inferred from it.

use super::days::Days;
use crate::formats::draft::{Service, Station};
use crate::ids::Name;
use crate::railway::ids::NodeId;
use crate::railway::time::Seconds;

pub struct Schedule {
    pub stations: Vec<Station>,
    /// Those of every day. Only the imported day's become the timetable; the others are evidence.
    pub trips: Vec<Trip>,
    /// Those that the source itself lists.
    pub sections: Vec<ListedSection>,
    /// The source has put coupled portions together, so two trips are two trains.
    pub has_whole_trains: bool,
    /// The time after which the imported trips repeat.
    pub period: Seconds,
}

impl Schedule {
    /// Of a source that has a day's trips and says nothing of the track.
    pub fn new(stations: Vec<Station>, trips: Vec<Trip>) -> Self {
        Self { stations, trips, sections: Vec::new(), has_whole_trains: false, period: Seconds::DAY }
    }
}

pub struct ListedSection {
    pub ends: (NodeId, NodeId),
    pub km: Option<f64>,
    pub tracks: Option<u32>,
}

#[derive(Clone)]
pub struct Trip {
    pub name: Name,
    pub service: Service,
    pub days: Days,
    /// In running order, and no two in a row at one station. The first and the last have published times.
    pub stops: Vec<Stop>,
    /// Trips of one vehicle follow each other.
    pub vehicle: Option<Name>,
    /// It is a bus in place of a train. It shows where a line is, but is no part of the timetable.
    pub by_road: bool,
}

#[derive(Clone, Copy)]
pub struct Stop {
    pub station: NodeId,
    pub arrival: Seconds,
    pub departure: Seconds,
    /// False where the source left the times blank.
    pub published: bool,
    /// False at a timing point that the train only passes.
    pub stands: bool,
    /// Along the trip, where the source measures it.
    pub km: Option<f64>,
}

/// The times at the points between consecutive lengths, at an even speed.
pub fn even_times(departure: Seconds, arrival: Seconds, lengths: &[f64]) -> impl Iterator<Item = Seconds> {
    let total: f64 = lengths.iter().map(|length| length.max(1e-6)).sum();
    let mut covered = 0.0;
    lengths[..lengths.len() - 1].iter().map(move |length| {
        covered += length.max(1e-6);
        departure + Seconds(((arrival - departure).as_f64() * covered / total).round() as i64)
    })
}
