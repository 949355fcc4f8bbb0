//! A stored saturation run, ready to be shown.

use super::places::Places;
use crate::error::Result;
use crate::ids::Name;
use crate::methods::saturation::options::SaturationOptions;
use crate::methods::saturation::results::Price;
use crate::methods::saturation::results::{Breach, Change, History, NetworkEffect, Offer, Remedy, Summary};
use crate::methods::saturation::study::Study;
use crate::page::brief::Brief;
use crate::page::map::Map;
use crate::railway::Railway;
use crate::railway::ids::{LinkId, RouteId};
use crate::railway::network::Route;
use crate::railway::occupation::resource::Resource;
use crate::tables::results::Results;
use crate::words::count;

#[derive(Clone, Copy, PartialEq)]
pub enum Tab {
    Punctuality,
    Trains,
    Iterations,
    Routes,
    Paths,
    Changes,
    Map,
    Remedies,
    NetworkEffect,
    Breaches,
    Assumed,
}

/// What the iterations did for one route.
pub struct RouteStory {
    pub(super) id: RouteId,
    pub(super) name: Name,
    /// Whether each iteration accepted its train, from iteration 1. None while an alternative was not needed yet.
    pub(super) accepted: Vec<Option<bool>>,
    pub(super) dropped: Option<Offer>,
}

pub struct SaturationView {
    pub(super) study: Study,
    pub(super) summary: Option<Summary>,
    pub(super) changes: Vec<Change>,
    pub(super) history: History,
    pub(super) routes: Vec<RouteStory>,
    /// For each link, the iterations that changed its trains or its capacity.
    pub(super) loads: Vec<Vec<(u32, u32, Option<u32>)>>,
    pub(super) remedies: Vec<Remedy>,
    pub(super) effects: Vec<NetworkEffect>,
    pub(super) breaches: Vec<Breach>,
    pub(super) has_assumptions: bool,
    pub(super) is_bound_checked: bool,
    pub(super) map: Map,
    pub(super) places: Places,
    pub(super) brief: Brief,
}

impl SaturationView {
    /// None if not even the scheduled trains were timetabled.
    pub fn new(railway: &Railway, options: &SaturationOptions, results: &Results) -> Result<Option<Self>> {
        let study = Study::new(railway, options)?;
        let network = &study.network;
        let changes = Change::all(results, network, !study.options.keep_timetable)?;
        let mut offers = vec![Vec::new(); network.routes.len()];
        let mut loads = vec![Vec::new(); network.links.len()];
        for change in &changes {
            for (offer, route) in
                change.offers.iter().filter_map(|offer| Some((offer, network.route_ids.find::<RouteId>(&offer.route)?)))
            {
                offers[route].push(offer);
            }
            for (load, link) in
                change.loads.iter().filter_map(|load| Some((load, network.link_named(&load.from_node, &load.to_node)?)))
            {
                loads[link].push((load.iteration, load.trains, load.per_hour));
            }
        }
        let story = |(id, route): (RouteId, &Route)| RouteStory {
            id,
            name: route.name.clone(),
            accepted: (1..offers[id].first().map_or(0, |offer| offer.iteration))
                .map(|_| None)
                .chain(offers[id].iter().map(|offer| Some(offer.accepted)))
                .collect(),
            dropped: offers[id].iter().find(|offer| !offer.accepted).map(|&offer| offer.clone()),
        };
        let routes = study.asked_about().map(story).collect();
        let view = Self {
            places: Places::new(&study),
            brief: Brief::default(),
            summary: results.first()?,
            history: History::new(&changes),
            remedies: results.all()?,
            effects: results.all()?,
            breaches: results.all()?,
            has_assumptions: !study.scope().marked().is_empty(),
            is_bound_checked: results.first::<Price>()?.is_some(),
            map: Map::default(),
            study,
            changes,
            routes,
            loads,
        };
        Ok((!view.changes.is_empty()).then_some(view))
    }

    pub(super) fn shown_tabs(&self) -> Vec<(Tab, &'static str)> {
        let tabs = [
            (Tab::Punctuality, "Punctuality", self.study.options.punctuality_loss.is_some()),
            (Tab::Trains, "Trains", true),
            (Tab::Iterations, "Iterations", true),
            (Tab::Map, "Map", true),
            (Tab::Routes, "Routes", true),
            (Tab::Paths, "Paths", true),
            (Tab::Remedies, "Remedies", self.study.options.what_if),
            (Tab::NetworkEffect, "Network effect", !self.effects.is_empty()),
            (Tab::Breaches, "Breaches", !self.breaches.is_empty()),
            (Tab::Changes, "Changes", true),
            (Tab::Assumed, "Assumed", self.has_assumptions),
        ];
        tabs.into_iter().filter(|&(.., shown)| shown).map(|(tab, name, _)| (tab, name)).collect()
    }

    pub(super) fn last(&self) -> u32 {
        self.changes.len() as u32 - 1
    }

    /// A link's trains after an iteration, and its capacity over the horizon.
    pub(super) fn load(&self, link: LinkId, iteration: u32) -> (u32, Option<u32>) {
        let latest = self.loads[self.study.network.counted_as(link)].iter().rfind(|load| load.0 <= iteration);
        latest.map_or((0, None), |&(_, trains, per_hour)| {
            (trains, per_hour.map(|limit| limit.saturating_mul(self.study.options.hours)))
        })
    }

    pub(super) fn extra_by_route(&self, iteration: u32) -> rustc_hash::FxHashMap<&Name, u32> {
        let mut counts = rustc_hash::FxHashMap::default();
        let routes = self
            .history
            .after(iteration)
            .filter(|(_, train)| train.extra)
            .filter_map(|(_, train)| train.route.as_ref());
        for route in routes {
            *counts.entry(route).or_default() += 1;
        }
        counts
    }

    /// The run is optimal on its grid of steps, but a finer one may hold more.
    pub(super) fn rounding_may_cost(&self) -> bool {
        let in_doubt = |summary: &Summary| summary.optimal && summary.unrounded_bound != summary.bound;
        !self.study.options.edition.format_1 && self.summary.as_ref().is_some_and(in_doubt)
    }

    pub(super) fn limiting_resource(&self) -> Option<Resource> {
        let mut offers = self.routes.iter().filter_map(|route| route.dropped.as_ref());
        let named = offers.find(|offer| offer.resource.is_some() && offer.resource.as_deref() == self.limit());
        named.and_then(|offer| self.places.named_in(offer))
    }

    /// The place that stopped the most routes.
    pub(super) fn limit(&self) -> Option<&str> {
        let places: Vec<&str> =
            self.routes.iter().filter_map(|route| route.dropped.as_ref()?.resource.as_deref()).collect();
        places.iter().rev().max_by_key(|place| places.iter().filter(|other| other == place).count()).copied()
    }

    /// How the gap to the bound divides.
    pub(super) fn gap(&self) -> String {
        let Some((summary, bound)) = self.summary.as_ref().and_then(|summary| Some((summary, summary.bound?))) else {
            return "The run did not end, so it has no bound.".into();
        };
        if self.study.growing().next().is_none() {
            return "Set extra = yes on a route, or add one with `railcap route`.".into();
        }
        if self.study.options.punctuality_loss.is_some() && !summary.optimal {
            return format!("With no limit on punctuality, counting allows up to {bound}.");
        }
        let checked = if self.is_bound_checked {
            "the checker has confirmed it"
        } else {
            "it has no certificate, so it was not checked"
        };
        let by = format!("The bound of {bound} comes from {}; {checked}.", summary.bound_method);
        if summary.bound_method == "an exact search" && !summary.optimal {
            return format!("{by} So many fit in the best split between routes, which --most gives.");
        }
        let hint = match (self.study.options.most, self.study.options.prove) {
            (true, true) => " (try --effort)",
            (true, false) => " (try --effort or --prove)",
            (false, true) => " (try --effort or --most)",
            (false, false) => " (try --most --prove)",
        };
        let even = summary
            .even_share
            .filter(|_| !self.study.options.most)
            .unwrap_or(bound)
            .clamp(summary.extra.min(bound), bound);
        let mut refusals = self.routes.iter().filter_map(|route| route.dropped.as_ref());
        match (bound.saturating_sub(summary.extra), bound - even) {
            (0, _) if self.rounding_may_cost() => {
                let allowed =
                    summary.unrounded_bound.map(|most| format!(" Without that, counting allows up to {most}."));
                let step = self.study.options.step.0;
                format!(
                    "No timetable has more extra trains with times rounded to {step}.{} {by}",
                    allowed.unwrap_or_default()
                )
            }
            (0, _) if refusals.any(|offer| offer.proven == Some(false)) => {
                format!("No timetable has more extra trains, so a route could gain only what another loses. {by}")
            }
            (0, _) => format!("No timetable has more extra trains. {by}"),
            (gap, 0) => format!("{by} Up to {} more may fit, but none was found{hint}.", count(gap, "train")),
            (gap, price) => format!(
                "{by} Of the gap of {gap}, {price} is the price of even sharing (try --most); {} not found or ruled out by finer rules{hint}.",
                gap - price
            ),
        }
    }
}
