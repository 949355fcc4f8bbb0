//! Tests each stored flow solution against the rows of its model.

mod model;
mod paths;
mod times;

use self::model::Model;
use self::times::ArcTimes;
use super::options::FlowOptions;
use super::results::{Arc, DirectArc, Summary, Trains};
use crate::error::Result;
use crate::ids::with_ids;
use crate::methods::common::check::faults::Faults;
use crate::railway::Railway;
use crate::railway::ids::LinkId;
use crate::tables::results::Results;

/// A direct solution that is further from its equations than this is none.
const LARGEST_RESIDUAL: f64 = 0.001;

fn at_most(value: f64, limit: f64) -> bool {
    value <= limit + 1e-5 * (1.0 + limit.abs())
}

fn equal(a: f64, b: f64) -> bool {
    at_most(a, b) && at_most(b, a)
}

pub fn check(railway: &Railway, options: &FlowOptions, results: &Results) -> Result<Vec<String>> {
    let Some(summary) = results.first::<Summary>()? else { return Ok(Vec::new()) };
    let mut network = railway.network.clone();
    if let Some(tracks) = options.tracks {
        for link in &mut network.links {
            link.tracks = tracks;
        }
        network.derive();
    }
    let case = match Model::new(railway, &network, options, &results.all()?, &results.all()?) {
        Ok(model) => model,
        Err(fault) => return Ok(vec![fault]),
    };
    let rows = results.all::<Trains>()?;
    let mut all = Vec::new();
    for (model, total) in [
        ("lower", summary.lower),
        ("estimate", summary.estimate),
        ("upper", Some(summary.upper)),
        ("platoon", summary.platoon),
        ("direct", summary.direct),
    ] {
        let own: Vec<&Trains> = rows.iter().filter(|row| &*row.model == model).collect();
        let mut solution =
            Solution { case: &case, trains: own.iter().map(|row| row.trains).collect(), faults: Faults::default() };
        let whole = own.len() == total.map_or(0, |_| case.streams.len())
            && equal(solution.trains.iter().sum(), total.unwrap_or(0.0));
        solution.faults.require(whole, || "its trains do not add up to the summary's figure".into());
        let is_for = |(row, stream): (&&Trains, &model::Stream)| {
            row.train_type == stream.train_type && row.corridor == case.corridors[case.paths[stream.path].corridor].name
        };
        solution
            .faults
            .require(own.iter().zip(&case.streams).all(is_for), || "its rows are not those of the paths".into());
        if own.len() == case.streams.len() {
            solution.traffic(options.balanced);
            solution.sections();
            match model {
                "lower" => solution.worst_waits(),
                "estimate" => solution.expected_waits(&results.all()?, summary.residual.unwrap_or(0.0)),
                "direct" => solution.exact_waits(&results.all()?, summary.direct_residual),
                "platoon" => {
                    solution.platoons(&own.iter().map(|row| row.start_s.unwrap_or(f64::NAN) / 60.0).collect::<Vec<_>>())
                }
                _ => {}
            }
        }
        all.extend(solution.faults.0.into_iter().map(|fault| format!("{model}: {fault}")));
    }
    Ok(all)
}

struct Solution<'a> {
    case: &'a Model<'a>,
    /// By stream.
    trains: Vec<f64>,
    faults: Faults,
}

impl Solution<'_> {
    /// By link: the sum of a time over its trains.
    fn minutes(&self, time: impl Fn(&ArcTimes) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.case.network.links.len()];
        for (stream, trains) in self.case.streams.iter().zip(&self.trains) {
            for arc in &stream.arcs {
                sums[arc.link] += time(arc) * trains;
            }
        }
        sums
    }

    fn fits(&mut self, minutes: f64, place: impl FnOnce() -> String) {
        self.faults.require(at_most(minutes, self.case.minutes), || {
            format!("{} is over its time, at {minutes:.2} minutes", place())
        });
    }

    fn traffic(&mut self, balanced: bool) {
        let case = self.case;
        let sum = |streams: &std::ops::Range<usize>| self.trains[streams.clone()].iter().sum::<f64>();
        self.faults.require(self.trains.iter().all(|&trains| trains >= 0.0), || "a flow is negative".into());
        for corridor in &case.corridors {
            let total = sum(&corridor.streams);
            let even = corridor
                .reverse
                .filter(|_| balanced)
                .is_none_or(|other| equal(total, sum(&case.corridors[other].streams)));
            let allowed =
                at_most(corridor.min_trains, total) && corridor.max_trains.is_none_or(|most| at_most(total, most));
            self.faults.require(allowed && even, || {
                format!("corridor {} breaks its minimum, maximum or balance", corridor.name)
            });
        }
        for (stream, &trains) in case.streams.iter().zip(&self.trains) {
            let path = &case.paths[stream.path];
            let both = sum(&path.streams) + path.reverse.map_or(0.0, |other| sum(&case.paths[other].streams));
            self.faults.require(stream.share.is_none_or(|share| equal(trains, share * both)), || {
                format!("corridor {} breaks its mix", case.corridors[path.corridor].name)
            });
        }
    }

    fn sections(&mut self) {
        let network = self.case.network;
        let used = self.minutes(|arc| arc.run + arc.dwell + arc.margin);
        for (id, link) in with_ids::<LinkId, _>(&network.links).filter(|(_, link)| !link.is_single()) {
            self.fits(used[id] / f64::from(link.tracks_each_way()), || format!("section {}", network.arc_name(id)));
        }
        for (id, stretch) in with_ids(&network.stretches) {
            self.fits(stretch.links.iter().map(|&link| used[link] + used[link.reversed()]).sum(), || {
                format!("section {}", network.stretch_name(id))
            });
        }
    }

    fn worst_waits(&mut self) {
        let network = self.case.network;
        let waits = self.minutes(|arc| arc.dwell + arc.wait);
        let dwells = self.minutes(|arc| arc.dwell);
        let trains = self.minutes(|_| 1.0);
        let mut slowest = vec![0.0f64; network.links.len()];
        for arc in self.case.streams.iter().flat_map(|stream| &stream.arcs) {
            slowest[arc.link] = slowest[arc.link].max(arc.wait);
        }
        for node in network.nodes.iter().filter(|node| node.inside.is_none()) {
            let (single, double): (Vec<LinkId>, Vec<LinkId>) =
                node.links.iter().map(|link| link.reversed()).partition(|&link| network.links[link].is_single());
            self.fits(double.into_iter().map(|link| waits[link]).sum(), || format!("node {}", node.id));
            for link in single {
                self.fits(dwells[link] + slowest[link] * trains[link].min(trains[link.reversed()]), || {
                    format!("node {}", node.id)
                });
            }
        }
    }

    /// An average of solutions fits the nodes only as well as the stored residual says.
    fn expected_waits(&mut self, arcs: &[Arc], residual: f64) {
        let network = self.case.network;
        let mut delayed = vec![0.0; self.case.network.links.len()];
        for (link, share) in
            arcs.iter().filter_map(|arc| Some((network.link_named(&arc.from_node, &arc.to_node)?, arc.delayed_share)))
        {
            delayed[link] = share;
        }
        let used = self.minutes(|arc| arc.dwell * (1.0 - delayed[arc.link]) + arc.wait * delayed[arc.link]);
        for node in network.nodes.iter().filter(|node| node.inside.is_none()) {
            self.fits(node.links.iter().map(|link| used[link.reversed()]).sum::<f64>() / (1.0 + residual), || {
                format!("node {}", node.id)
            });
        }
    }

    /// The delays are those that the flows cause, and every node has the time for them.
    fn exact_waits(&mut self, arcs: &[DirectArc], stated: Option<f64>) {
        let network = self.case.network;
        let mut delayed = vec![0.0; network.links.len()];
        for arc in arcs {
            let link =
                network.link_named(&arc.from_node, &arc.to_node).filter(|_| (0.0..=1.0).contains(&arc.delayed_share));
            self.faults.require(link.is_some(), || {
                format!("the delays from {} to {} are impossible", arc.from_node, arc.to_node)
            });
            if let Some(link) = link {
                delayed[link] = arc.delayed_share;
            }
        }
        let used = self.minutes(|arc| arc.dwell * (1.0 - delayed[arc.link]) + arc.wait * delayed[arc.link]);
        let part = |link: LinkId| used[link] / self.case.minutes;
        let allowed = stated.unwrap_or(0.0).min(LARGEST_RESIDUAL) + 1e-9;
        for node in network.nodes.iter().filter(|node| node.inside.is_none()) {
            let incoming = || node.links.iter().map(|link| link.reversed());
            let all: f64 = incoming().map(part).sum();
            let mut residual = all - 1.0;
            for link in incoming() {
                let others = all - part(link);
                residual = residual.max((delayed[link] * (1.0 - others) - part(link) * others).abs());
            }
            self.faults.require(residual <= allowed, || format!("node {} misses the model by {residual:.6}", node.id));
        }
    }

    fn platoons(&mut self, starts: &[f64]) {
        let case = self.case;
        let trains = self.trains.clone();
        let runs = |at: usize| case.streams[at].arcs.iter().map(|arc| arc.run);
        let running = |at: usize| f64::from(trains[at] > 1e-6);
        let length = |at: usize| runs(at).fold(0.0, f64::max) * trains[at];
        let end = |at: usize| starts[at] + runs(at).sum::<f64>() * running(at) + length(at);
        for (number, path) in case.paths.iter().enumerate() {
            let single = path.links.iter().any(|&link| case.network.links[link].is_single());
            let opposite = path
                .reverse
                .filter(|&other| single && other < number)
                .into_iter()
                .flat_map(|other| case.paths[other].streams.clone());
            let free_from = opposite.map(end).fold(0.0, f64::max);
            for at in path.streams.clone() {
                let ahead = path
                    .streams
                    .clone()
                    .filter(|&other| (runs(other).sum::<f64>(), other) < (runs(at).sum::<f64>(), at));
                let earliest = ahead
                    .map(|other| starts[other] + length(other) + runs(at).next().unwrap_or(0.0) * running(at))
                    .fold(free_from, f64::max);
                let holds =
                    at_most(earliest, starts[at]) && at_most(end(at), case.minutes) && at_most(running(at), trains[at]);
                self.faults.require(holds, || {
                    format!("a platoon on {} is out of its place", case.corridors[path.corridor].name)
                });
            }
        }
    }
}
