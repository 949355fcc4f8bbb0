//! Names the trains, and works out what each iteration changed.

use super::problem::{Plan, Problem};
use super::snapshot::{ChangedTrains, Snapshot, TrainNumber};
use crate::ids::{Name, with_ids};
use crate::methods::saturation::results::{Change, Iteration, Load, Offer};
use crate::methods::saturation::study::Study;
use crate::railway::ids::{LinkId, RouteId};
use crate::railway::network::Link;
use crate::railway::time::Seconds;
use crate::railway::timetable::{Call, Train};
use rustc_hash::FxHashSet;

#[derive(Clone)]
pub struct IterationLog<'a> {
    study: &'a Study,
    fixed_names: FxHashSet<&'a str>,
    /// Entries, by link.
    entries: Vec<u32>,
    /// The scheduled and the extra trains as last recorded, by route.
    plans: [Vec<Vec<Plan>>; 2],
    /// Each link's entries and capacity as last recorded.
    loads: Vec<Option<(u32, Option<u32>)>>,
    pub iterations: u32,
}

impl<'a> IterationLog<'a> {
    pub fn new(study: &'a Study, problem: &Problem) -> Self {
        let network = &study.network;
        let mut entries = vec![0; network.links.len()];
        let fixed = study.fixed.iter().flat_map(|train| train.legs(network));
        let fixed = fixed.filter(|leg| (study.options.from..study.end()).contains(&leg.entry)).map(|leg| leg.link);
        let scheduled = problem.scheduled.iter().flat_map(|demand| network.routes[demand.route].links());
        for link in fixed.chain(scheduled) {
            entries[network.counted_as(link)] += 1;
        }
        Self {
            study,
            fixed_names: study.kept.trains.iter().map(|train| &*train.name).collect(),
            entries,
            plans: [(); 2].map(|()| vec![Vec::new(); network.routes.len()]),
            loads: vec![None; network.links.len()],
            iterations: 0,
        }
    }

    pub fn name(&self, TrainNumber { extra, route, nth }: TrainNumber) -> Name {
        let route = &self.study.network.routes[route].name;
        let mut name = format!("{route}/{}{}", if extra { "x" } else { "" }, nth + 1);
        while self.fixed_names.contains(name.as_str()) {
            name.push('+');
        }
        name.into()
    }

    pub fn train(&self, number: TrainNumber, plan: &Plan) -> Train {
        let options = &self.study.options;
        let route = &self.study.network.routes[number.route];
        let calls = route.stops.iter().zip(plan.iter());
        Train {
            name: self.name(number),
            route: Some(route.name.clone()),
            extra: number.extra,
            repeats: !options.keep_timetable,
            calls: calls
                .map(|(stop, times)| Call {
                    node: stop.node,
                    arrival: self.study.time_at(times[0]),
                    departure: self.study.time_at(times[1]),
                })
                .collect(),
        }
    }

    pub fn record(
        &mut self,
        kind: &str,
        changed_trains: ChangedTrains,
        mut offers: Vec<Offer>,
        capacities: &[Option<u32>],
    ) -> Change {
        let mut added = Vec::new();
        let mut retimed = Vec::new();
        let mut removed = Vec::new();
        let network = &self.study.network;
        let counts = changed_trains.counts;
        for (route, &now) in with_ids::<RouteId, _>(&counts) {
            let before = self.plans[1][route].len();
            if before != now as usize {
                for link in network.routes[route].links().map(|link| network.counted_as(link)) {
                    self.entries[link] = self.entries[link] + now - before as u32;
                }
                removed.extend((now as usize..before).map(|nth| self.name(TrainNumber { extra: true, route, nth })));
                self.plans[1][route].truncate(now as usize);
            }
        }
        for (number, plan) in changed_trains.trains {
            let train = self.train(number, &plan);
            let known = &mut self.plans[usize::from(number.extra)][number.route];
            match known.get_mut(number.nth) {
                Some(old) if *old == plan => {}
                Some(old) => {
                    *old = plan;
                    retimed.push(train);
                }
                None => {
                    known.push(plan);
                    added.push(train);
                }
            }
        }
        let iteration = Iteration {
            iteration: self.iterations,
            kind: kind.into(),
            extra: counts.iter().sum(),
            added: added.len() as u32,
            retimed: retimed.len() as u32,
            removed: removed.len() as u32,
        };
        for offer in &mut offers {
            offer.iteration = self.iterations;
        }
        let loads = self.changed_loads(capacities);
        self.iterations += 1;
        added.append(&mut retimed);
        Change { iteration, offers, trains: added, removed, loads, punctuality: None }
    }

    fn changed_loads(&mut self, capacities: &[Option<u32>]) -> Vec<Load> {
        let network = &self.study.network;
        let trains = &self.entries;
        let changed = |&(id, _): &(LinkId, _)| self.loads[id].replace((trains[id], capacities[id])) != self.loads[id];
        let load = |(id, link): (LinkId, &Link)| Load {
            iteration: self.iterations,
            from_node: network.nodes[link.from].id.clone(),
            to_node: network.nodes[link.to].id.clone(),
            trains: trains[id],
            per_hour: capacities[id],
        };
        network.counted_links().filter(changed).map(load).collect()
    }

    /// The time that trains stand beyond their routes' minimum dwells.
    pub fn waiting(&self, problem: &Problem, timetable: &Snapshot) -> Seconds {
        let step = self.study.options.step;
        let of = |route: RouteId, plan: &Plan| {
            let stops = self.study.network.routes[route].stops.iter().zip(plan.iter());
            stops
                .map(|(stop, times)| step.0 * (times[1] - times[0]).into() - step.round(stop.min_dwell))
                .sum::<Seconds>()
        };
        let scheduled = problem.scheduled.iter().zip(&timetable.scheduled).map(|(demand, plan)| of(demand.route, plan));
        let extra = with_ids(&timetable.extra).flat_map(|(route, plans)| plans.iter().map(move |plan| of(route, plan)));
        scheduled.chain(extra).sum()
    }
}
