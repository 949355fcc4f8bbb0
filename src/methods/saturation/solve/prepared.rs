//! A study made ready to solve: its problem, and what counting says of it.

use super::counting::{Counting, TrainSet};
use super::diversions::Diversions;
use super::explain::Refusal;
use super::grid::Grid;
use super::price_bound::Part;
use super::problem::Problem;
use super::snapshot::Snapshot;
use super::{capacities, compile, explain};
use crate::error::{Error, Problem as Fault, Result};
use crate::methods::saturation::results::Offer;
use crate::methods::saturation::study::Study;
use crate::railway::ids::RouteId;
use crate::railway::time::Seconds;
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A study made ready to solve. Making one finds every fault of the input.
pub struct Prepared<'a> {
    pub(super) study: &'a Study,
    /// Entries allowed in an hour, by link.
    pub(super) capacities: Vec<Option<u32>>,
    pub problem: Arc<Problem>,
    pub(super) counting: Counting,
    pub train_sets: Vec<TrainSet>,
    pub(super) diversions: Diversions,
    /// The most of each set of trains: none for one that has no path at all.
    pub(super) caps: Vec<f64>,
    /// Why a set of trains has no path, where it has none.
    pub(super) blocked: Vec<Option<Refusal>>,
    pub(super) bound: u32,
    /// The extra trains on each route if sharing evenly met only the counting limits.
    pub(super) even_share: Vec<u32>,
    /// Of the search in hand, which may be less than was asked for.
    pub(super) effort: f64,
    /// Whether it matters which refusals are proven.
    pub reviews_proofs: bool,
}

/// What a way of solving came to.
pub struct Solved {
    pub(super) timetable: Snapshot,
    pub(super) squeezed: Seconds,
    /// A bound better than counting's, and how it was had.
    pub(super) bound: Option<(u32, &'static str)>,
    /// Where prices gave that bound: how it is made up.
    pub(super) parts: Vec<Part>,
}

/// One set of trains for each extra route, after the smallest whole train mix if that is kept.
pub fn train_sets(study: &Study) -> Vec<TrainSet> {
    let mixed = study.growing().filter(|(_, route)| study.in_mix(route));
    let mixed: Vec<_> = mixed.filter_map(|(id, route)| Some((id, route.frequency?))).collect();
    let period =
        mixed.iter().fold(1, |period, (_, frequency)| num_integer::lcm(period, frequency.whole_hours()).min(5040));
    let common = mixed.iter().fold(0, |common, (_, frequency)| num_integer::gcd(common, frequency.trains_in(period)));
    let mix: TrainSet =
        mixed.iter().flat_map(|&(id, frequency)| vec![id; (frequency.trains_in(period) / common) as usize]).collect();
    let alone = study.growing().filter(|(_, route)| !study.in_mix(route)).map(|(id, _)| vec![id]);
    (!mix.is_empty()).then_some(mix).into_iter().chain(alone).collect()
}

/// The part of the remaining time that one attempt may use. Only the last attempt on a route uses it all.
pub fn share_of_time(live_routes: usize) -> f64 {
    1.5 / (live_routes as f64 + 1.0)
}

impl<'a> Prepared<'a> {
    pub fn new(study: &'a Study) -> Result<Self> {
        let network = &study.network;
        let capacities = capacities::per_hour(study, &[]);
        let problem = Arc::new(compile::compile(study, &capacities)?);
        let train_sets = train_sets(study);
        let counting = Counting::new(&problem, &train_sets);
        let empty = problem.is_obstructed().then(|| Grid::new(&problem));
        let blocked_route =
            |&route: &RouteId| explain::blocked_alone(study, &problem, empty.as_ref(), &problem.extra_demand(route));
        let blocked: Vec<Option<Refusal>> =
            train_sets.par_iter().map(|set| set.iter().find_map(blocked_route)).collect();
        let cap = |blocked: &Option<Refusal>| {
            if blocked.as_ref().is_some_and(|why| why.proven) { 0.0 } else { f64::INFINITY }
        };
        let caps: Vec<f64> = blocked.iter().map(cap).collect();
        let unlimited = train_sets
            .iter()
            .zip(&caps)
            .filter(|(set, cap)| **cap > 0.0 && !set.iter().any(|&route| counting.limits_route(route)));
        let fault = |(set, _): (&TrainSet, _)| {
            let message = format!(
                "extra route {} meets no limit, so any number of trains would fit",
                network.routes[set[0]].name
            );
            Fault::new(message)
                .at("routes", set[0].into())
                .help("give one of its sections a capacity, or a headway that does not round to zero at this --step")
        };
        Error::unless_empty(unlimited.map(fault).collect())?;
        let bound = if counting.overloaded().is_some() { 0 } else { counting.bound(&train_sets, &caps)? };
        let stops = study.growing().map(|(_, route)| route.stops.len()).min().unwrap_or(0);
        compile::refuse_too_many(problem.scheduled.len() + bound as usize, bound as usize * stops)?;
        let diversions = Diversions::new(study, &train_sets);
        let even_share = counting.even_share(&train_sets, &caps, &diversions)?;
        Ok(Self {
            study,
            capacities,
            problem,
            counting,
            train_sets,
            diversions,
            caps,
            blocked,
            bound,
            even_share,
            effort: study.options.effort,
            reviews_proofs: !study.options.edition.format_1,
        })
    }

    /// The most extra trains that counting allows.
    pub fn bound(&self) -> u32 {
        self.bound
    }

    /// For a run of which only the count is wanted.
    pub fn without_proofs(self) -> Self {
        Self { reviews_proofs: false, ..self }
    }

    /// The caps with every set of trains shut but these.
    pub(super) fn caps_of(&self, sets: &[usize]) -> Vec<f64> {
        let mut caps = vec![0.0; self.caps.len()];
        sets.iter().for_each(|&set| caps[set] = self.caps[set]);
        caps
    }

    /// The sets of trains that have a path.
    pub(super) fn open_sets(&self) -> Vec<usize> {
        (0..self.caps.len()).filter(|&set| self.caps[set] > 0.0).collect()
    }

    pub(super) fn routes_of(&self, sets: &[usize]) -> BTreeSet<RouteId> {
        sets.iter().flat_map(|&set| &self.train_sets[set]).copied().collect()
    }

    /// A proof that the scheduled trains alone do not fit.
    pub(super) fn scheduled_refusal(&self) -> Option<Refusal> {
        if let Some(limit) = self.counting.overloaded() {
            return Some(explain::overload(self.study, &self.problem, limit));
        }
        let empty = self.problem.is_obstructed().then(|| Grid::new(&self.problem))?;
        self.problem.scheduled.par_iter().find_map_first(|demand| {
            let refusal = explain::blocked_alone(self.study, &self.problem, Some(&empty), demand)?;
            Some(Refusal {
                reason: format!("route {}: {}", self.study.network.routes[demand.route].name, refusal.reason),
                ..refusal
            })
        })
    }

    /// One offer for each route of a set of trains, given by its place in the list.
    pub(super) fn offers(&self, at: usize, refusal: Option<&Refusal>) -> Vec<Offer> {
        let set = &self.train_sets[at];
        let mut refusal = refusal.map(|refusal| self.naming_rules(refusal, set));
        if let Some((refusal, next)) = refusal.as_mut().zip(self.diversions.next[at]) {
            refusal.reason +=
                &format!("; {} is tried instead", self.study.network.routes[self.train_sets[next][0]].name);
        }
        let refusal = refusal.as_ref();
        let resource =
            refusal.and_then(|refusal| refusal.resource).map(|resource| explain::describe(self.study, resource));
        let offer = |same: &[RouteId]| Offer {
            iteration: 0,
            route: self.study.network.routes[same[0]].name.clone(),
            accepted: refusal.is_none(),
            proven: refusal.map(|refusal| refusal.proven),
            resource_kind: resource.as_ref().map(|(kind, _)| kind.to_string()),
            resource: resource.as_ref().map(|(_, name)| name.clone()),
            reason: refusal.map(|refusal| refusal.reason.clone()),
        };
        set.chunk_by(|a, b| a == b).map(offer).collect()
    }
}
