//! Options of line capacity.

use super::saturation::QualityOptions;
use super::{clock, duration, hours};
use crate::model::input::Input;
use crate::model::time::Seconds;
use crate::model::traffic::Traffic;
use clap::Args;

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
}

impl LineCapacityOptions {
    /// The trains to count, and the hours that they are spread over.
    pub fn traffic<'a>(&self, input: &'a Input) -> (Traffic<'a>, f64) {
        let (network, timetable) = (&input.network, &input.timetable);
        let (mut traffic, mut length) = (Traffic::new(network, self.headway), Seconds::HOUR);
        if self.keep_timetable || network.routes.iter().all(|route| route.frequency.is_none()) {
            let from = self.from.or(timetable.trains.iter().map(|train| train.start()).min()).unwrap_or_default();
            let span =
                timetable.trains.iter().map(|train| train.end() - from).max().unwrap_or_default().max(Seconds::HOUR);
            length = self.hours.map(|hours| Seconds::HOUR * hours.into()).or(timetable.period).unwrap_or(span);
            timetable.between(from, from + length).for_each(|train| traffic.add_train(&train, from..from + length));
        } else {
            network
                .routes
                .iter()
                .filter_map(|route| Some((route, route.frequency?)))
                .for_each(|(route, frequency)| traffic.add_route(route, frequency.per_hour()));
        }
        traffic.fill_gaps(network.routes.iter().filter(|route| route.extra));
        (traffic, length.as_f64() / 3600.0)
    }
}
