//! Trains with times.

use super::ids::{LinkId, NodeId};
use super::network::{Event, Network, Route, Stop};
use super::time::Seconds;
use crate::ids::Name;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Call {
    pub node: NodeId,
    pub arrival: Seconds,
    pub departure: Seconds,
}

impl Call {
    pub fn time(&self, event: Event) -> Seconds {
        match event {
            Event::Arrival => self.arrival,
            Event::Departure => self.departure,
        }
    }

    pub fn dwell(&self) -> Seconds {
        self.departure - self.arrival
    }
}

/// A train with a call at every node that it touches. It has at least one.
#[derive(Clone, Debug, PartialEq)]
pub struct Train {
    pub name: Name,
    pub route: Option<Name>,
    pub extra: bool,
    /// It runs again in each period of a repeating timetable.
    pub repeats: bool,
    pub calls: Vec<Call>,
}

/// A train's run over one link.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub link: LinkId,
    pub entry: Seconds,
    pub exit: Seconds,
}

impl Train {
    pub fn start(&self) -> Seconds {
        self.calls.first().map_or(Seconds::ZERO, |call| call.arrival)
    }

    pub fn end(&self) -> Seconds {
        self.calls.last().map_or(Seconds::ZERO, |call| call.departure)
    }

    pub fn legs<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = Leg> + 'a {
        self.calls.windows(2).filter_map(|pair| {
            let link = network.link_between(pair[0].node, pair[1].node)?;
            Some(Leg { link, entry: pair[0].departure, exit: pair[1].arrival })
        })
    }

    pub fn shifted(&self, by: Seconds) -> Self {
        let shift = |call: &Call| Call { node: call.node, arrival: call.arrival + by, departure: call.departure + by };
        Self { calls: self.calls.iter().map(shift).collect(), ..self.clone() }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Timetable {
    pub trains: Vec<Train>,
    pub period: Option<Seconds>,
}

impl Timetable {
    /// Every run of a train, repetitions included, that is under way between two times.
    pub fn between(&self, from: Seconds, to: Seconds) -> impl Iterator<Item = Train> {
        self.trains.iter().flat_map(move |train| {
            let (shifts, period) = match self.period.filter(|_| train.repeats) {
                Some(period) => {
                    let laps = |time: Seconds| time.0.div_euclid(period.0);
                    (laps(from - train.end())..=laps(to - train.start()), period)
                }
                None => (0..=0, Seconds::ZERO),
            };
            let under_way = move |shift: &Seconds| train.end() + *shift >= from && train.start() + *shift <= to;
            shifts.map(move |laps| period * laps).filter(under_way).map(|shift| train.shifted(shift))
        })
    }
}

impl Route {
    /// The calls of a train that reaches its first node at zero, and never waits.
    pub fn fastest_calls(&self) -> Vec<Call> {
        let mut time = Seconds::ZERO;
        let call = |stop: &Stop| {
            let arrival = time + stop.run;
            time = arrival + stop.min_dwell;
            Call { node: stop.node, arrival, departure: time }
        };
        self.stops.iter().map(call).collect()
    }
}
