//! Options of line capacity.

use super::saturation::QualityOptions;
use super::{clock, duration, hours};
use crate::model::input::Input;
use crate::model::time::Seconds;
use crate::model::traffic::Traffic;
use clap::Args;
use std::ops::Range;

/// How many trains does each section take at a given punctuality? STRELE and UIC 406 figures
#[derive(Args, Clone, Debug)]
pub struct LineCapacityOptions {
    #[command(flatten)]
    pub quality: QualityOptions,
    /// Count the timetable table's trains. That is the default where no route has a per_hour
    #[arg(long)]
    pub keep_timetable: bool,
    /// With a timetable: count from this time [default: its start]
    #[arg(long, value_name = "HH:MM", value_parser = clock)]
    pub from: Option<Seconds>,
    /// With a timetable: count over this many hours [default: its period or its span]
    #[arg(long, value_name = "N", value_parser = hours())]
    pub hours: Option<u32>,
    /// Headway of double track that has none in the sections table
    #[arg(long, value_name = "DURATION", default_value = "3min", value_parser = duration)]
    pub headway: Seconds,
    #[command(flatten)]
    pub edition: super::Edition,
}

impl LineCapacityOptions {
    /// The time in which the timetable's trains are counted. None if those of `per_hour` are.
    pub fn window(&self, input: &Input) -> Option<Range<Seconds>> {
        let trains = &input.timetable.trains;
        (self.keep_timetable || input.network.routes.iter().all(|route| route.frequency.is_none())).then(|| {
            let from = self.from.or(trains.iter().map(|train| train.start()).min()).unwrap_or_default();
            let span = trains.iter().map(|train| train.end() - from).max().unwrap_or_default().max(Seconds::HOUR);
            from..from + self.hours.map(|hours| Seconds::HOUR * hours.into()).or(input.timetable.period).unwrap_or(span)
        })
    }

    /// The trains to count, and the hours that they are spread over.
    pub fn traffic<'a>(&self, input: &'a Input) -> (Traffic<'a>, f64) {
        let network = &input.network;
        let mut traffic = Traffic::new(network, self.headway);
        let window = self.window(input);
        if let Some(window) = &window {
            input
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
