//! Names the trains, and works out what each iteration changed.

use super::problem::{Plan, Problem, Snapshot};
use crate::model::ids::{LinkId, Name, RouteId, with_ids};
use crate::model::results::saturation::{Change, Iteration, Load, Offer};
use crate::model::study::Study;
use crate::model::time::Seconds;
use crate::model::timetable::{Call, Train};
use rustc_hash::FxHashSet;

pub struct Ledger<'a> {
    study: &'a Study,
    fixed_names: FxHashSet<&'a str>,
    /// Entries of fixed and scheduled trains, by link.
    base_load: Vec<u32>,
    timetable: Snapshot,
    loads: Vec<Option<(u32, Option<u32>)>>,
    pub iterations: u32,
}

impl<'a> Ledger<'a> {
    pub fn new(study: &'a Study, problem: &Problem) -> Self {
        let network = &study.network;
        let mut base_load = vec![0; network.links.len()];
        let fixed = study.fixed.iter().flat_map(|train| train.legs(network));
        let fixed = fixed.filter(|leg| (study.options.from..study.end()).contains(&leg.entry)).map(|leg| leg.link);
        let scheduled = problem.scheduled.iter().flat_map(|demand| network.routes[demand.route].links());
        fixed.chain(scheduled).for_each(|link| base_load[network.counted_as(link)] += 1);
        Self {
            study,
            fixed_names: study.kept.trains.iter().map(|train| &*train.name).collect(),
            base_load,
            timetable: Snapshot { scheduled: Vec::new(), extra: vec![Vec::new(); network.routes.len()] },
            loads: vec![None; network.links.len()],
            iterations: 0,
        }
    }

    pub fn name(&self, route: RouteId, extra: bool, nth: usize) -> Name {
        let route = &self.study.network.routes[route].name;
        let mut name = format!("{route}/{}{}", if extra { "x" } else { "" }, nth + 1);
        while self.fixed_names.contains(name.as_str()) {
            name.push('+');
        }
        name.into()
    }

    fn train(&self, id: RouteId, extra: bool, nth: usize, plan: &Plan) -> Train {
        let (options, route) = (&self.study.options, &self.study.network.routes[id]);
        let clock = |time: i32| options.from + options.step.0 * time.into();
        let calls = route.stops.iter().zip(plan.iter());
        Train {
            name: self.name(id, extra, nth),
            route: Some(route.name.clone()),
            extra,
            repeats: !options.keep_timetable,
            calls: calls
                .map(|(stop, times)| Call { node: stop.node, arrival: clock(times[0]), departure: clock(times[1]) })
                .collect(),
        }
    }

    pub fn record(
        &mut self,
        kind: &str,
        problem: &Problem,
        now: Snapshot,
        mut offers: Vec<Offer>,
        capacities: &[Option<u32>],
    ) -> Change {
        let (mut added, mut retimed, mut removed) = (Vec::new(), Vec::new(), Vec::new());
        let mut note = |route, extra, before: &[Plan], after: &[Plan]| {
            for (nth, plan) in after.iter().enumerate() {
                match before.get(nth) {
                    None => added.push(self.train(route, extra, nth, plan)),
                    Some(old) if old != plan => retimed.push(self.train(route, extra, nth, plan)),
                    Some(_) => {}
                }
            }
            removed.extend((after.len()..before.len()).map(|nth| self.name(route, extra, nth)));
        };
        let mut done = 0;
        for demands in problem.scheduled.chunk_by(|a, b| a.route == b.route) {
            let own = done..done + demands.len();
            note(
                demands[0].route,
                false,
                self.timetable.scheduled.get(own.clone()).unwrap_or_default(),
                &now.scheduled[own],
            );
            done += demands.len();
        }
        with_ids(&now.extra).for_each(|(route, plans)| note(route, true, &self.timetable.extra[route], plans));
        let iteration = Iteration {
            iteration: self.iterations,
            kind: kind.into(),
            extra: now.total_extra(),
            added: added.len() as u32,
            retimed: retimed.len() as u32,
            removed: removed.len() as u32,
        };
        offers.iter_mut().for_each(|offer| offer.iteration = self.iterations);
        self.timetable = now;
        let loads = self.changed_loads(capacities);
        self.iterations += 1;
        added.append(&mut retimed);
        Change { iteration, offers, trains: added, removed, loads }
    }

    fn changed_loads(&mut self, capacities: &[Option<u32>]) -> Vec<Load> {
        let (network, mut trains) = (&self.study.network, self.base_load.clone());
        for (route, plans) in network.routes.iter().zip(&self.timetable.extra) {
            route.links().for_each(|link| trains[network.counted_as(link)] += plans.len() as u32);
        }
        let changed = |&(id, _): &(LinkId, _)| self.loads[id].replace((trains[id], capacities[id])) != self.loads[id];
        let load = |(id, link): (LinkId, &crate::model::network::Link)| Load {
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
