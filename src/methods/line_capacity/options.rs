//! Options of line capacity.

use super::solve::traffic::Traffic;
use crate::options::declare::options;
use crate::options::syntax;
use crate::railway::Railway;
use crate::railway::time::Seconds;
use std::ops::Range;

options! {
    /// How many trains does each section take? See `docs/line-capacity.md`.
    pub struct LineCapacityOptions {
        /// Count the timetable table's trains. That is the default where no route has a per_hour
        keep_timetable: bool => syntax::switch(),
        /// With a timetable: count from this time [default: its start]
        from: Option<Seconds> => syntax::clock().optional(),
        /// With a timetable: count over this many hours [default: its period or its span]
        hours: Option<u32> => syntax::hours().optional(),
        /// Headway of double track that has none in the sections table
        headway: Seconds = "3min" => syntax::duration(),
    }
    /// The limits by STRELE and UIC 406.
    with quality: QualityOptions;
    keeps edition;
}

impl LineCapacityOptions {
    /// The time in which the timetable's trains are counted. None if those of `per_hour` are.
    pub(crate) fn window(&self, railway: &Railway) -> Option<Range<Seconds>> {
        let trains = &railway.timetable.trains;
        (self.keep_timetable || railway.network.routes.iter().all(|route| route.frequency.is_none())).then(|| {
            let from = self.from.or(trains.iter().map(|train| train.start()).min()).unwrap_or_default();
            let span = trains.iter().map(|train| train.end() - from).max().unwrap_or_default().max(Seconds::HOUR);
            from..from
                + self.hours.map(|hours| Seconds::HOUR * hours.into()).or(railway.timetable.period).unwrap_or(span)
        })
    }

    /// The trains to count, and the hours that they are spread over.
    pub(crate) fn traffic<'a>(&self, railway: &'a Railway) -> (Traffic<'a>, f64) {
        let network = &railway.network;
        let mut traffic = Traffic::new(network, self.headway);
        let window = self.window(railway);
        if let Some(window) = &window {
            railway
                .timetable
                .between(window.start, window.end)
                .for_each(|train| traffic.add_train(&train, window.clone()));
        } else {
            let scheduled = network.routes.iter().filter_map(|route| Some((route, route.frequency?)));
            scheduled.for_each(|(route, frequency)| traffic.add_route(route, frequency.per_hour()));
        }
        traffic.fill_gaps(network.routes.iter().filter(|route| route.extra));
        (traffic, window.map_or(1.0, |window| (window.end - window.start).as_f64() / 3600.0))
    }
}

options! {
    /// The limits that give a section its line capacity.
    pub struct QualityOptions {
        /// Highest STRELE quality factor. The usual bands end at 0.5, 1.2 and 1.5
        quality: f64 = "1.0" => syntax::number("Q", 0.01, 100.0),
        /// STRELE's constant. 0.260 matches LUKS; the literature gives 0.257
        strele_constant: f64 = "0.260" => syntax::number("C", 0.001, 10.0),
        /// UIC 406 limit: 75% for the peak hour, 60% for a day; 85% and 70% on suburban lines
        uic_limit: f64 = "75%" => syntax::share(),
    }
}

/// Where a section's trains an hour come from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum CapacitySource {
    /// The `capacity` column of `sections`.
    Table,
    /// The STRELE formula, at the mix of trains.
    Strele,
    /// The UIC 406 limit, at the mix of trains.
    Uic,
}
