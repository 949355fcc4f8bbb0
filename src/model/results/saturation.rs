//! What a saturation run stores.

use super::{Record, Results, records};
use crate::error::{Error, Result};
use crate::model::ids::Name;
use crate::model::network::Network;
use crate::model::time::Seconds;
use crate::model::timetable::{Call, Train};
use rustc_hash::FxHashMap;

records! {
    Summary in "saturation_summary" {
        scheduled: u32,
        extra: u32,
        bound: Option<u32>,
        bound_method: String,
        even_share: Option<u32>,
        optimal: bool,
        iterations: u32,
        waiting_s: Seconds,
        squeezed_s: Seconds,
        unrounded_bound: Option<u32>,
    }
    Iteration in "saturation_iterations" {
        iteration: u32,
        kind: String,
        extra: u32,
        added: u32,
        retimed: u32,
        removed: u32,
    }
    Offer in "saturation_offers" {
        iteration: u32,
        route: Name,
        accepted: bool,
        proven: Option<bool>,
        resource_kind: Option<String>,
        resource: Option<String>,
        reason: Option<String>,
    }
    NewTrain in "saturation_trains" { iteration: u32, train: Name, route: Name, extra: bool }
    Removal in "saturation_removals" { iteration: u32, train: Name }
    TrainCall in "saturation_calls" {
        iteration: u32,
        train: Name,
        seq: u32,
        node: Name,
        arrival_s: Seconds,
        departure_s: Seconds,
    }
    Load in "saturation_loads" { iteration: u32, from_node: Name, to_node: Name, trains: u32, per_hour: Option<u32> }
    Breach in "saturation_breaches" { resource: String, time_s: Seconds, description: String }
    Remedy in "saturation_remedies" { remedy: String, resource: String, extra: u32, gained: i64, complete: bool }
    NetworkEffect in "saturation_network_effect" { from_node: Name, to_node: Name, in_network: u32, in_zone: u32 }
}

/// How the reason of a refusal ends where rounding to the step may be its only cause.
pub const BY_ROUNDING: &str = "so try a shorter --step";

impl Offer {
    /// How sure a refusal is.
    pub fn proof(&self) -> &'static str {
        match self.proven {
            Some(true) => "proven",
            _ if self.reason.as_ref().is_some_and(|reason| reason.ends_with(BY_ROUNDING)) => "at this step",
            _ => "not found",
        }
    }
}

/// What one iteration did to the timetable.
#[derive(Clone, Debug, Default)]
pub struct Change {
    pub iteration: Iteration,
    pub offers: Vec<Offer>,
    /// The trains that are new or retimed.
    pub trains: Vec<Train>,
    pub removed: Vec<Name>,
    /// The sections whose load or capacity changed.
    pub loads: Vec<Load>,
}

impl Change {
    /// The first `iteration.added` trains are the new ones.
    pub fn records(&self, network: &Network) -> Results {
        let (mut results, iteration) = (Results::default(), self.iteration.iteration);
        results.push(self.iteration.clone());
        results.extend(self.offers.iter().cloned());
        results.extend(self.loads.iter().cloned());
        results.extend(self.removed.iter().map(|train| Removal { iteration, train: train.clone() }));
        results.extend(self.trains.iter().take(self.iteration.added as usize).map(|train| NewTrain {
            iteration,
            train: train.name.clone(),
            route: train.route.clone().unwrap_or_default(),
            extra: train.extra,
        }));
        let calls: usize = self.trains.iter().map(|train| train.calls.len()).sum();
        results.cells_of(TrainCall::LAYOUT).reserve(calls * TrainCall::LAYOUT.columns.len());
        for train in &self.trains {
            results.extend(train.calls.iter().zip(1..).map(|(call, seq)| TrainCall {
                iteration,
                train: train.name.clone(),
                seq,
                node: network.nodes[call.node].id.clone(),
                arrival_s: call.arrival,
                departure_s: call.departure,
            }));
        }
        results
    }

    /// Reads a run's iterations back. `repeats` says whether its timetable does.
    pub fn all(results: &Results, network: &Network, repeats: bool) -> Result<Vec<Self>> {
        let mut changes: Vec<Self> =
            results.all()?.into_iter().map(|iteration| Self { iteration, ..Self::default() }).collect();
        fn of(changes: &mut [Change], iteration: u32) -> Result<&mut Change> {
            changes.get_mut(iteration as usize).ok_or_else(|| Error::new(format!("iteration {iteration} is missing")))
        }
        for offer in results.all::<Offer>()? {
            of(&mut changes, offer.iteration)?.offers.push(offer);
        }
        for load in results.all::<Load>()? {
            of(&mut changes, load.iteration)?.loads.push(load);
        }
        for removal in results.all::<Removal>()? {
            of(&mut changes, removal.iteration)?.removed.push(removal.train);
        }
        let known: FxHashMap<Name, NewTrain> =
            results.all::<NewTrain>()?.into_iter().map(|train| (train.train.clone(), train)).collect();
        for calls in results.all::<TrainCall>()?.chunk_by(|a, b| (a.iteration, &a.train) == (b.iteration, &b.train)) {
            let name = &calls[0].train;
            let train =
                known.get(name).ok_or_else(|| Error::new(format!("train {name} has times but was never added")))?;
            let call = |call: &TrainCall| {
                let node = network.node_ids.find(&call.node);
                let node =
                    node.ok_or_else(|| Error::new(format!("train {name} calls at unknown node {}", call.node)))?;
                Ok(Call { node, arrival: call.arrival_s, departure: call.departure_s })
            };
            of(&mut changes, calls[0].iteration)?.trains.push(Train {
                name: name.clone(),
                route: Some(train.route.clone()),
                extra: train.extra,
                repeats,
                calls: calls.iter().map(call).collect::<Result<_>>()?,
            });
        }
        Ok(changes)
    }
}

/// The timetable after any iteration, without a copy for each.
#[derive(Default)]
pub struct History {
    /// For each train, the iterations that changed it and what it became.
    versions: Vec<Vec<(u32, Option<Train>)>>,
}

impl History {
    pub fn new(changes: &[Change]) -> Self {
        let (mut history, mut index) = (Self::default(), FxHashMap::<&Name, usize>::default());
        for (change, iteration) in changes.iter().zip(0..) {
            let changed = change.trains.iter().map(|train| (&train.name, Some(train.clone())));
            for (name, train) in changed.chain(change.removed.iter().map(|name| (name, None))) {
                let at = *index.entry(name).or_insert(history.versions.len());
                history.versions.resize_with(index.len(), Vec::new);
                history.versions[at].push((iteration, train));
            }
        }
        history
    }

    /// Each train after an iteration, with the iteration that added it.
    pub fn after(&self, iteration: u32) -> impl Iterator<Item = (u32, &Train)> {
        self.versions.iter().filter_map(move |versions| {
            let current = versions.partition_point(|(changed, _)| *changed <= iteration).checked_sub(1)?;
            Some((versions[0].0, versions[current].1.as_ref()?))
        })
    }
}
