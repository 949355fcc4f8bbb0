//! A saturation run.

mod iterations;
mod lists;

use super::options::SaturationOptions;
use super::results::{Breach, Change, History, NetworkEffect, Offer, Remedy, Summary};
use super::study::Study;
use crate::error::Result;
use crate::ids::Name;
use crate::methods::outcome::Answer;
use crate::page::document::{Document, Focus, Measures, Steps};
use crate::page::map::Map;
use crate::page::panels::Page;
use crate::page::table::{Cell, Detail};
use crate::railway::Railway;
use crate::railway::ids::{LinkId, RouteId};
use crate::railway::network::Route;
use crate::tables::results::Results;
use crate::words::count;
use serde_json::json;

pub fn answer(results: &Results) -> Result<Answer> {
    let summary: Option<Summary> = results.first()?;
    let solved = summary.as_ref().filter(|summary| summary.bound.is_some());
    let remedy = |remedy: Remedy| json!({"remedy": remedy.remedy, "resource": remedy.resource, "extra": remedy.extra, "gained": remedy.gained});
    let figures = json!({
        "scheduled": summary.as_ref().map(|summary| summary.scheduled),
        "extra": summary.as_ref().map(|summary| summary.extra),
        "bound": solved.map(|summary| summary.bound),
        "optimal": summary.as_ref().map(|summary| summary.optimal),
        "unrounded_bound": solved.map(|summary| summary.unrounded_bound),
        "iterations": summary.as_ref().map(|summary| summary.iterations),
        "even_share": solved.map(|summary| summary.even_share),
        "waiting_s": solved.map(|summary| summary.waiting_s.0),
        "remedies": results.all()?.into_iter().map(remedy).collect::<Vec<_>>(),
    });
    let text = solved.map(|summary| format!("{} extra, bound {}", summary.extra, summary.bound.unwrap_or(0)));
    Ok(Answer { text: text.unwrap_or_default(), figures })
}

#[derive(Clone, Copy, PartialEq)]
enum Tab {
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
struct RouteStory {
    id: RouteId,
    name: Name,
    /// Whether each iteration accepted its train, from iteration 1.
    accepted: Vec<bool>,
    dropped: Option<Offer>,
}

pub struct SaturationView {
    study: Study,
    summary: Option<Summary>,
    changes: Vec<Change>,
    history: History,
    routes: Vec<RouteStory>,
    /// For each link, the iterations that changed its trains or its capacity.
    loads: Vec<Vec<(u32, u32, Option<u32>)>>,
    remedies: Vec<Remedy>,
    effects: Vec<NetworkEffect>,
    breaches: Vec<Breach>,
    has_assumptions: bool,
    map: Map,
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
            accepted: offers[id].iter().map(|offer| offer.accepted).collect(),
            dropped: offers[id].iter().find(|offer| !offer.accepted).map(|&offer| offer.clone()),
        };
        let others = study.scheduled().map(|(id, route, _)| (id, route)).filter(|_| study.growing().next().is_none());
        let routes = study.growing().chain(others).map(story).collect();
        let view = Self {
            summary: results.first()?,
            history: History::new(&changes),
            remedies: results.all()?,
            effects: results.all()?,
            breaches: results.all()?,
            has_assumptions: !study.scope().marked().is_empty(),
            map: Map::default(),
            study,
            changes,
            routes,
            loads,
        };
        Ok((!view.changes.is_empty()).then_some(view))
    }

    fn shown_tabs(&self) -> Vec<(Tab, &'static str)> {
        let tabs = [
            (Tab::Iterations, "Iterations", true),
            (Tab::Routes, "Routes", true),
            (Tab::Paths, "Paths", true),
            (Tab::Remedies, "Remedies", self.study.options.what_if),
            (Tab::NetworkEffect, "Network effect", !self.effects.is_empty()),
            (Tab::Breaches, "Breaches", !self.breaches.is_empty()),
            (Tab::Changes, "Changes", true),
            (Tab::Map, "Map", true),
            (Tab::Assumed, "Assumed", self.has_assumptions),
        ];
        tabs.into_iter().filter(|&(.., shown)| shown).map(|(tab, name, _)| (tab, name)).collect()
    }

    fn last(&self) -> u32 {
        self.changes.len() as u32 - 1
    }

    /// A link's trains after an iteration, and its capacity over the horizon.
    fn load(&self, link: LinkId, iteration: u32) -> (u32, Option<u32>) {
        let latest = self.loads[self.study.network.counted_as(link)].iter().rfind(|load| load.0 <= iteration);
        latest.map_or((0, None), |&(_, trains, per_hour)| {
            (trains, per_hour.map(|limit| limit.saturating_mul(self.study.options.hours)))
        })
    }

    fn extra_by_route(&self, iteration: u32) -> rustc_hash::FxHashMap<&Name, u32> {
        let mut counts = rustc_hash::FxHashMap::default();
        let routes = self
            .history
            .after(iteration)
            .filter(|(_, train)| train.extra)
            .filter_map(|(_, train)| train.route.as_ref());
        routes.for_each(|route| *counts.entry(route).or_default() += 1);
        counts
    }

    /// The run is optimal on its grid of steps, but a finer one may hold more.
    fn rounding_may_cost(&self) -> bool {
        let in_doubt = |summary: &Summary| summary.optimal && summary.unrounded_bound != summary.bound;
        !self.study.options.edition.format_1 && self.summary.as_ref().is_some_and(in_doubt)
    }

    /// The place that stopped the most routes.
    fn limit(&self) -> Option<&str> {
        let places: Vec<&str> =
            self.routes.iter().filter_map(|route| route.dropped.as_ref()?.resource.as_deref()).collect();
        places.iter().rev().max_by_key(|place| places.iter().filter(|other| other == place).count()).copied()
    }

    /// How the gap to the bound divides.
    fn gap(&self) -> String {
        let Some((summary, bound)) = self.summary.as_ref().and_then(|summary| Some((summary, summary.bound?))) else {
            return "The run did not end, so it has no bound.".into();
        };
        if self.study.growing().next().is_none() {
            return "Set extra = yes on a route, or add one with `railcap route`.".into();
        }
        let by = format!("The bound of {bound} comes from {}.", summary.bound_method);
        let may_prove = !self.study.options.prove && (!self.study.wraps() || !self.study.closures.is_empty());
        let hint = if may_prove { " (try --effort or --prove)" } else { " (try --effort)" };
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

impl Document for SaturationView {
    fn headline(&self) -> String {
        let Some(summary) = &self.summary else {
            return format!(
                "{} extra after {}",
                self.changes[self.last() as usize].iteration.extra,
                count(self.last(), "iteration")
            );
        };
        let kind = if self.study.options.keep_timetable { "fixed" } else { "scheduled" };
        if self.study.growing().next().is_none() {
            return format!(
                "{} {kind} trains fit in {} h · no route is open to extra trains",
                summary.scheduled, self.study.options.hours
            );
        }
        let bound = summary.bound.unwrap_or(0);
        let optimal = match (summary.optimal, self.rounding_may_cost()) {
            (false, _) => "",
            (true, false) => " · optimal",
            (true, true) => " · optimal at this step",
        };
        let limit = self.study.options.keep_timetable.then(|| self.limit()).flatten();
        let limit = limit.map(|place| format!(" · limited by {place}")).unwrap_or_default();
        format!(
            "{} {kind} + {} extra in {} h · bound {bound}{optimal}{limit}",
            summary.scheduled, summary.extra, self.study.options.hours
        )
    }

    fn tabs(&self) -> Vec<String> {
        self.shown_tabs().into_iter().map(|(_, name)| name.into()).collect()
    }

    fn leading_tabs(&self) -> Vec<usize> {
        let leads = |tab| {
            matches!(tab, Tab::Routes | Tab::Remedies | Tab::NetworkEffect)
                || (tab == Tab::Paths && self.study.options.keep_timetable)
        };
        self.shown_tabs().into_iter().enumerate().filter(|(_, (tab, _))| leads(*tab)).map(|(at, _)| at).collect()
    }

    fn steps(&self, tab: usize) -> Option<Steps> {
        let stepped = matches!(self.shown_tabs().get(tab)?.0, Tab::Iterations | Tab::Changes | Tab::Map);
        stepped.then_some(Steps {
            noun: "iteration",
            first: 0,
            last: self.last() as usize,
            start: self.last() as usize,
        })
    }

    fn page(&self, focus: &Focus) -> Page {
        let iteration = self.steps(focus.tab).map_or(self.last(), |steps| steps.at(focus) as u32);
        if let Some(Detail::Train(name)) = &focus.detail {
            return self.train_page(name, iteration);
        }
        match self.shown_tabs()[focus.tab].0 {
            Tab::Iterations => self.iteration_page(iteration, focus),
            Tab::Routes => self.routes_page(focus),
            Tab::Paths => Page::of(self.paths()),
            Tab::Changes => Page::of(self.changed_trains(iteration)),
            Tab::Remedies => self.remedies_page(),
            Tab::NetworkEffect => self.network_effect(),
            Tab::Assumed => Page::of(self.assumed()),
            Tab::Breaches => Page::of(self.breach_table()),
            Tab::Map => {
                let share = |link| match self.load(link, iteration) {
                    (trains, Some(limit)) => Some(if limit == 0 { 1.0 } else { f64::from(trains) / f64::from(limit) }),
                    _ => None,
                };
                Page::of(self.map.of_loads(
                    &format!("Trains against capacity after iteration {iteration}"),
                    &self.study.network,
                    share,
                ))
            }
        }
    }

    fn measures(&self) -> Vec<Measures> {
        let (summary, extra, network) =
            (self.summary.clone().unwrap_or_default(), self.extra_by_route(self.last()), &self.study.network);
        let totals: [(&str, Cell); 6] = [
            ("scheduled trains", summary.scheduled.into()),
            ("extra trains", extra.values().sum::<u32>().into()),
            ("bound", summary.bound.into()),
            ("optimal", summary.optimal.into()),
            ("iterations", self.last().into()),
            ("waiting, minutes", summary.waiting_s.as_minutes().into()),
        ];
        let both_ways = |link: LinkId| {
            self.load(link, self.last()).0
                + if network.links[link].is_single() { 0 } else { self.load(link.reversed(), self.last()).0 }
        };
        let sections = network
            .sections()
            .filter(|(_, link)| !link.linking)
            .map(|(id, _)| (network.arc_name(id).replace('→', "–"), both_ways(id).into()));
        vec![
            Measures::new("Answer", "figure", totals),
            Measures::new(
                "Extra trains",
                "route",
                self.routes.iter().map(|route| (&route.name, extra.get(&route.name).copied().unwrap_or(0).into())),
            ),
            Measures::new("Trains both ways", "section", sections),
        ]
    }
}
