//! Timetables apart from any search, whole or as what has changed.

use super::problem::{Plan, Problem};
use crate::ids::with_ids;
use crate::railway::ids::RouteId;

/// A train's place in a timetable, which gives it its name. The order is that of the stored trains.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TrainNumber {
    pub extra: bool,
    pub route: RouteId,
    pub nth: usize,
}

impl Problem {
    pub fn scheduled_numbers(&self) -> impl Iterator<Item = TrainNumber> {
        let routes = self.scheduled.chunk_by(|a, b| a.route == b.route);
        routes.flat_map(|demands| {
            (0..demands.len()).map(|nth| TrainNumber { extra: false, route: demands[0].route, nth })
        })
    }
}

/// What may have changed in a timetable.
pub struct ChangedTrains {
    /// The extra trains now on each route.
    pub counts: Vec<u32>,
    /// In the order of their seats.
    pub trains: Vec<(TrainNumber, Plan)>,
}

#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    /// In the order of `Problem::scheduled`.
    pub scheduled: Vec<Plan>,
    /// By route, in the order of acceptance.
    pub extra: Vec<Vec<Plan>>,
}

impl Snapshot {
    /// Every train with its seat, in order.
    pub fn changed_trains(&self, problem: &Problem) -> ChangedTrains {
        let extra = with_ids(&self.extra).flat_map(|(route, plans): (RouteId, _)| {
            plans.iter().enumerate().map(move |(nth, plan)| (TrainNumber { extra: true, route, nth }, plan))
        });
        let trains = problem
            .scheduled_numbers()
            .zip(&self.scheduled)
            .chain(extra)
            .map(|(number, plan)| (number, plan.clone()))
            .collect();
        ChangedTrains { counts: self.counts(), trains }
    }

    pub fn counts(&self) -> Vec<u32> {
        self.extra.iter().map(|plans| plans.len() as u32).collect()
    }

    pub fn total_extra(&self) -> u32 {
        self.counts().iter().sum()
    }
}
