//! Options of line capacity.

use super::counted::Counted;
use crate::ids::with_ids;
use crate::options::declare::options;
use crate::options::syntax;
use crate::railway::Railway;
use crate::railway::ids::RouteId;
use crate::railway::time::Seconds;
use std::borrow::Cow;
use std::ops::Range;

options! {
    /// How many trains does each section take? See `docs/line-capacity.md`.
    pub struct LineCapacityOptions {
        /// Count the timetable table's trains. That is the default where no route has a per_hour
        keep_timetable: bool => syntax::switch().called("Count the timetable's trains"),
        /// With a timetable: count from this time [default: its start]
        from: Option<Seconds> => syntax::clock().optional().asked_as("Starting at"),
        /// With a timetable: count over this many hours [default: its period or its span]
        hours: Option<u32> => syntax::hours().optional().asked_as("Hours to count"),
        /// Headway of double track that has none in the sections table
        headway: Seconds = "3min" => syntax::duration().called("Headway where none is given"),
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

    pub(crate) fn counted(&self, railway: &Railway) -> Counted<'static> {
        let routes = || with_ids::<RouteId, _>(&railway.network.routes);
        let spare_routes = routes().filter(|(_, route)| route.extra).map(|(id, _)| id).collect();
        match self.window(railway) {
            Some(window) => {
                let trains = railway.timetable.between(window.start, window.end).collect();
                Counted { routes: Vec::new(), trains, window, spare_routes }
            }
            None => Counted {
                routes: routes().filter_map(|(id, route)| Some((id, route.frequency?.per_hour()))).collect(),
                trains: Cow::default(),
                window: Seconds::ZERO..Seconds::HOUR,
                spare_routes,
            },
        }
    }
}

options! {
    /// The limits that give a section its line capacity.
    pub struct QualityOptions {
        /// Highest STRELE quality factor. The usual bands end at 0.5, 1.2 and 1.5
        quality: f64 = "1.0" => syntax::number("Q", 0.01, 100.0).called("Highest quality factor"),
        /// STRELE's constant. 0.260 matches LUKS; the literature gives 0.257
        strele_constant: f64 = "0.260" => syntax::number("C", 0.001, 10.0).called("STRELE's constant"),
        /// UIC 406 limit: 75% for the peak hour, 60% for a day; 85% and 70% on suburban lines
        uic_limit: f64 = "75%" => syntax::share().called("Limit of occupation"),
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
