//! A route's running and dwell times in whole steps.

use super::problem::{Steps, UNLIMITED};
use crate::methods::saturation::study::Study;
use crate::railway::network::Route;
use crate::railway::occupation::loop_length::longest_dwell;
use crate::railway::time::Seconds;

/// Whether a train stands at the two ends of a run.
#[derive(Clone, Copy)]
pub struct Stands {
    pub here: bool,
    pub next: bool,
}

#[derive(Clone, Copy)]
pub struct RouteSteps<'a> {
    study: &'a Study,
    route: &'a Route,
    /// What a stop that the route does not require adds to the run before it, and to the one after it.
    brake: Steps,
    accelerate: Steps,
}

impl<'a> RouteSteps<'a> {
    pub fn new(study: &'a Study, route: &'a Route) -> Self {
        let known = study.network.type_named(route.train_type.as_ref());
        let brake = known.map_or(0, |known| study.steps(known.brake));
        let accelerate = known.map_or(0, |known| study.steps(known.accelerate));
        Self { study, route, brake, accelerate }
    }

    pub fn stop_cost(&self) -> Steps {
        self.brake + self.accelerate
    }

    pub fn min_dwell(&self, at: usize) -> Steps {
        self.study.steps(self.route.stops[at].min_dwell)
    }

    pub fn max_dwell(&self, at: usize) -> Steps {
        let stop = &self.route.stops[at];
        let step = self.study.options.step;
        longest_dwell(&self.study.network, self.route, stop)
            .map_or(UNLIMITED, |max| self.study.steps(step.round_maximum(max, stop.min_dwell)))
    }

    /// The train may stand there, but need not.
    pub fn is_optional_stop(&self, at: usize) -> bool {
        self.route.stops[at].min_dwell == Seconds::ZERO && self.max_dwell(at) > 0
    }

    /// From a stop to the next.
    pub fn run(&self, at: usize, stands: Stands) -> Steps {
        let next = &self.route.stops[at + 1];
        let mut run = self.study.steps(next.run);
        if next.link.is_some_and(|link| !self.study.network.links[link].linking) {
            if stands.here && self.is_optional_stop(at) {
                run += self.accelerate;
            }
            if stands.next && self.is_optional_stop(at + 1) {
                run += self.brake;
            }
        }
        run
    }

    pub fn fastest_run(&self, at: usize) -> Steps {
        self.run(at, Stands { here: false, next: false })
    }

    pub fn slowest_run(&self, at: usize) -> Steps {
        self.run(at, Stands { here: true, next: true })
    }
}
