//! What a saturation run stores.

use crate::error::{Error, Result};
use crate::ids::Name;
use crate::railway::network::Network;
use crate::railway::time::Seconds;
use crate::railway::timetable::{Call, Train};
use crate::tables::results::{Record, Results, records};
use rustc_hash::FxHashMap;

records! {
    /// The answer.
    Summary in "saturation_summary" {
        /// The scheduled trains, or the fixed ones under way in the horizon.
        scheduled: u32,
        /// The extra trains that were placed.
        extra: u32,
        /// No timetable has more extra trains. None if not even the scheduled trains were placed.
        bound: Option<u32>,
        /// How the bound was had.
        bound_method: String,
        /// Where sharing evenly would end under the counting limits alone.
        even_share: Option<u32>,
        /// `extra` meets the bound.
        optimal: bool,
        /// After iteration 0, which holds the scheduled trains.
        iterations: u32,
        /// Beyond minimum dwells, in the final timetable.
        waiting_s: Seconds,
        /// The waiting that the final squeeze took out.
        squeezed_s: Seconds,
        /// Of an optimal run: what counting allows with no time rounded to a step.
        unrounded_bound: Option<u32>,
    }
    /// One round of offers.
    Iteration in "saturation_iterations" {
        /// Its number, from 0.
        iteration: u32,
        /// `scheduled`, `offer` or `most`.
        kind: String,
        /// The extra trains in the timetable after it.
        extra: u32,
        /// The trains that it added.
        added: u32,
        /// Those that it moved.
        retimed: u32,
        /// Those that it gave up for others.
        removed: u32,
    }
    /// One more train that an iteration tried on a route.
    Offer in "saturation_offers" {
        /// That iteration.
        iteration: u32,
        /// That route.
        route: Name,
        /// If not, the route is dropped.
        accepted: bool,
        /// Of a refusal: whether it is ruled out, or was only not found.
        proven: Option<bool>,
        /// Such as `single` or `headway`.
        resource_kind: Option<String>,
        /// The place in its way.
        resource: Option<String>,
        /// Why it was refused.
        reason: Option<String>,
    }
    /// A train, as it first appears.
    NewTrain in "saturation_trains" {
        /// The iteration that added it.
        iteration: u32,
        /// Its name.
        train: Name,
        /// Its route.
        route: Name,
        /// False for a scheduled train.
        extra: bool,
    }
    Removal in "saturation_removals" { iteration: u32, train: Name }
    /// A train's times at a node. A later iteration's calls replace all of that train's.
    TrainCall in "saturation_calls" {
        /// The iteration that added or retimed it.
        iteration: u32,
        /// The train.
        train: Name,
        /// The call's place along it, from 1.
        seq: u32,
        /// The node's id.
        node: Name,
        /// When it arrives.
        arrival_s: Seconds,
        /// When it leaves.
        departure_s: Seconds,
    }
    /// A section whose trains or capacity an iteration changed. Single track has one row for both ways.
    Load in "saturation_loads" {
        /// That iteration.
        iteration: u32,
        /// Where it starts.
        from_node: Name,
        /// Where it ends.
        to_node: Name,
        /// The entries in the horizon.
        trains: u32,
        /// The capacity in force.
        per_hour: Option<u32>,
    }
    Breach in "saturation_breaches" { resource: String, time_s: Seconds, description: String }
    /// What relaxing one resource would give, with `what_if`.
    Remedy in "saturation_remedies" {
        /// In words.
        remedy: String,
        /// The place that it relaxes.
        resource: String,
        /// The extra trains with it.
        extra: u32,
        /// Against the run's own. It is found, not proven, and can be negative.
        gained: i64,
        /// False if a time limit cut its search short.
        complete: bool,
    }
    /// With `punctuality_loss`: the timetable after one iteration, on days that had no part in choosing its trains.
    Punctuality in "saturation_punctuality" {
        /// That iteration.
        iteration: u32,
        /// The extra trains after it.
        extra: u32,
        /// Of all the trains.
        punctuality: f64,
        /// Without the extra trains' own arrivals.
        scheduled_punctuality: f64,
        /// How much less that is than after iteration 0.
        loss: f64,
        /// Half its 95 % interval.
        loss_margin: f64,
        /// The loss on the days by which its trains were accepted.
        tested_loss: f64,
    }

    /// Part of the certificate of `bound`. A run with none has a bound that was not checked.
    Price in "saturation_prices" {
        /// Each part's prices bound some of the routes, and the bounds add up.
        part: u32,
        /// Whose time it prices.
        resource: String,
        /// When. Both are none on a horizon that repeats, where all times cost the same.
        from_s: Option<Seconds>,
        until_s: Option<Seconds>,
        /// So much of that time.
        unit_s: Seconds,
        /// Costs so many billionths of an extra train.
        billionths: i64,
    }
    NetworkEffect in "saturation_network_effect" { from_node: Name, to_node: Name, in_network: u32, in_zone: u32 }
}

/// How the reason of a refusal ends where rounding to the step may be its only cause.
pub const BY_ROUNDING: &str = "so try a shorter --step";

impl Offer {
    /// How sure a refusal is.
    pub(crate) fn proof(&self) -> &'static str {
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
    pub punctuality: Option<Punctuality>,
}

impl Change {
    /// The first `iteration.added` trains are the new ones.
    pub fn records(&self, network: &Network) -> Results {
        let mut results = Results::default();
        let iteration = self.iteration.iteration;
        results.push(self.iteration.clone());
        results.extend(self.offers.iter().cloned());
        results.extend(self.loads.iter().cloned());
        results.extend(self.punctuality.clone());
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
            changes
                .get_mut(iteration as usize)
                .ok_or_else(|| Error::project_file(format!("iteration {iteration} is missing")))
        }
        for offer in results.all::<Offer>()? {
            of(&mut changes, offer.iteration)?.offers.push(offer);
        }
        for load in results.all::<Load>()? {
            of(&mut changes, load.iteration)?.loads.push(load);
        }
        for own in results.all::<Punctuality>()? {
            of(&mut changes, own.iteration)?.punctuality = Some(own.clone());
        }
        for removal in results.all::<Removal>()? {
            of(&mut changes, removal.iteration)?.removed.push(removal.train);
        }
        let known: FxHashMap<Name, NewTrain> =
            results.all::<NewTrain>()?.into_iter().map(|train| (train.train.clone(), train)).collect();
        for calls in results.all::<TrainCall>()?.chunk_by(|a, b| (a.iteration, &a.train) == (b.iteration, &b.train)) {
            let name = &calls[0].train;
            let train = known
                .get(name)
                .ok_or_else(|| Error::project_file(format!("train {name} has times but was never added")))?;
            let call = |call: &TrainCall| {
                let node = network.node_ids.find(&call.node);
                let node = node
                    .ok_or_else(|| Error::project_file(format!("train {name} calls at unknown node {}", call.node)))?;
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
        let mut history = Self::default();
        let mut index = FxHashMap::<&Name, usize>::default();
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
