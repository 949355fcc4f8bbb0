//! Which trains a line capacity takes its mix from.

use crate::railway::ids::RouteId;
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use std::borrow::Cow;
use std::ops::Range;

pub struct Counted<'a> {
    /// Routes, each with its number of trains.
    pub routes: Vec<(RouteId, f64)>,
    /// Timetabled trains. Each counts on the sections that it enters in the window.
    pub trains: Cow<'a, [Train]>,
    pub window: Range<Seconds>,
    /// A section with none of those takes the mix of these routes.
    pub spare_routes: Vec<RouteId>,
}

impl Counted<'_> {
    /// The hours that the trains are spread over.
    pub fn hours(&self) -> f64 {
        (self.window.end - self.window.start).as_f64() / 3600.0
    }
}
