//! Running times from lengths and speeds, for a train that gains and loses speed at constant rates.

use super::network::{Network, Route, Stop};
use super::time::Seconds;

const KM_AN_HOUR_IN_METRES_A_SECOND: f64 = 1.0 / 3.6;

/// How a route's trains run.
#[derive(Clone, Copy, Default)]
pub struct Running {
    /// In km/h.
    pub top_speed: Option<f64>,
    /// In m/s². With none, speed changes at once.
    pub acceleration: Option<f64>,
    pub deceleration: Option<f64>,
    /// The share that is added to each time.
    pub supplement: f64,
}

/// A section, and the fastest that the train may run on it.
#[derive(Clone, Copy)]
struct Leg {
    km: f64,
    km_an_hour: f64,
}

impl Leg {
    fn metres(self) -> f64 {
        self.km * 1000.0
    }

    /// In m/s.
    fn limit(self) -> f64 {
        self.km_an_hour * KM_AN_HOUR_IN_METRES_A_SECOND
    }

    /// The speed at one end, for a train that changes it at `rate` all the way from the other.
    fn reached(self, speed: f64, rate: Option<f64>) -> f64 {
        rate.map_or(f64::INFINITY, |rate| (speed * speed + 2.0 * rate * self.metres()).sqrt())
    }
}

impl Running {
    pub fn of_route(network: &Network, route: &Route) -> Self {
        let train_type = network.type_named(route.train_type.as_ref());
        Self {
            top_speed: train_type.and_then(|own| own.speed),
            acceleration: train_type.and_then(|own| own.acceleration),
            deceleration: train_type.and_then(|own| own.deceleration),
            supplement: route.supplement,
        }
    }

    /// The time to each stop from the one before. None where a length or a speed is not known.
    pub fn times(&self, network: &Network, stops: &[Stop]) -> Vec<Option<Seconds>> {
        let leg = |stop: &Stop| {
            let link = Some(&network.links[stop.link?]).filter(|link| !link.linking)?;
            Some(Leg { km: link.km?, km_an_hour: link.speed.into_iter().chain(self.top_speed).reduce(f64::min)? })
        };
        let legs: Vec<Option<Leg>> = stops.iter().map(leg).collect();
        let speeds = self.speeds_at(stops, &legs);
        let time = |(at, stop): (usize, &Stop)| match network.links[stop.link?].linking {
            true => Some(Seconds::ZERO),
            false => Some(self.time_over(legs[at]?, speeds[at - 1], speeds[at])),
        };
        stops.iter().enumerate().map(time).collect()
    }

    /// In m/s: the most that the limits on both sides allow, that can be reached, and from which it can still brake.
    fn speeds_at(&self, stops: &[Stop], legs: &[Option<Leg>]) -> Vec<f64> {
        let allowed = |at: usize| {
            let onward = stops.get(at + 1).and_then(|next| next.link);
            let runs_through = stops[at].link.zip(onward).is_some_and(|(from, to)| to != from.reversed());
            match runs_through && stops[at].min_dwell == Seconds::ZERO {
                true => legs[at..=at + 1].iter().flatten().map(|leg| leg.limit()).fold(f64::INFINITY, f64::min),
                false => 0.0,
            }
        };
        let mut speeds: Vec<f64> = (0..stops.len()).map(allowed).collect();
        let known = || legs.iter().enumerate().filter_map(|(at, leg)| Some((at, (*leg)?)));
        for (at, leg) in known() {
            speeds[at] = speeds[at].min(leg.reached(speeds[at - 1], self.acceleration));
        }
        for (at, leg) in known().rev() {
            speeds[at - 1] = speeds[at - 1].min(leg.reached(speeds[at], self.deceleration));
        }
        speeds
    }

    fn time_over(&self, leg: Leg, entry: f64, exit: f64) -> Seconds {
        // The seconds that it takes to gain, and to lose, 1 m/s.
        let [gaining, losing] = [self.acceleration, self.deceleration].map(|rate| rate.map_or(0.0, f64::recip));
        if gaining + losing == 0.0 || leg.km == 0.0 {
            return Seconds::to_run(leg.km * (1.0 + self.supplement), leg.km_an_hour);
        }
        // On a short section it has to brake before it reaches the limit.
        let peak_squared = (2.0 * leg.metres() + gaining * entry * entry + losing * exit * exit) / (gaining + losing);
        let top = peak_squared.sqrt().min(leg.limit());
        let lost = (gaining * (top - entry).powi(2) + losing * (top - exit).powi(2)) / (2.0 * top);
        let seconds = (leg.metres() / top + lost) * (1.0 + self.supplement);
        Seconds((seconds - 1e-6).ceil().min(Seconds::LONGEST.as_f64()) as i64)
    }
}
