//! A saturation run's answer in words.

use super::stored::SaturationView;
use super::suggestions;
use crate::ids::Name;
use crate::methods::common::section_use::LineSection;
use crate::methods::saturation::results::Summary;
use crate::page::brief::{Brief, Limit};
use crate::railway::ids::RouteId;
use crate::railway::network::{NodeKind, Route, Stop};
use crate::railway::occupation::resource::Resource;
use crate::railway::timetable::Train;
use crate::words::{capitalised, count, decimal};

impl SaturationView {
    pub fn with_brief(self) -> Self {
        Self { brief: self.in_words(), ..self }
    }

    fn in_words(&self) -> Brief {
        let study = &self.study;
        let Some((kind, routes)) = self.subject() else {
            let trains = self.summary.as_ref().map_or(0, |summary| summary.scheduled);
            let answer = format!(
                "The {} fit in {} h. No route is open to extra trains.",
                count(trains, "scheduled train"),
                study.options.hours
            );
            let help = Some("Add one with `railcap route`, to learn how many more fit.".into());
            return Brief { help, limit: self.limit_in_words(), ..Brief::new("Do the scheduled trains fit?", answer) };
        };
        let extra = self.changes[self.last() as usize].iteration.extra;
        let has_others = self.summary.as_ref().is_none_or(|summary| summary.scheduled > 0);
        let more = if has_others { "more " } else { "" };
        let trains = match extra {
            0 => format!("No {more}{kind}train fits"),
            1 => format!("1 {more}{kind}train fits"),
            _ => format!("{extra} {more}{kind}trains fit"),
        };
        let queue = self.queue();
        let mut answer = format!(
            "{trains} {} {routes}{}. {}",
            self.when(extra, queue.is_some()),
            self.split(),
            self.loss_in_words().unwrap_or_else(|| self.proof())
        );
        answer.extend(queue.as_ref().map(|queue| format!(" That is no steady rate: {queue}.")));
        let mut brief = Brief::new(format!("How many {more}{kind}trains fit {routes}?"), answer);
        brief.caveat = queue;
        brief.limit = self.limit_in_words();
        brief.suggestions = self
            .limit_or_fullest()
            .map(|limit| suggestions::at(study, &self.places.network, limit))
            .unwrap_or_default();
        brief.help = match (self.remedies.first(), brief.suggestions.first()) {
            (Some(best), _) if best.gained > 0 => {
                Some(format!("{} would give {} more.", capitalised(&best.remedy), best.gained))
            }
            (Some(_), _) => Some("No single remedy that was tried gains a train.".into()),
            (None, Some(first)) => Some(format!("{} may help; that is not tried yet.", capitalised(&first.what))),
            (None, None) => None,
        };
        if let Some(limit) = self.punctuality_limit() {
            (brief.limit, brief.help) =
                (Some(limit), Some("`railcap punctuality --run` shows where delay is passed on.".into()));
        }
        brief
    }

    /// Where a route starts and ends, inside the boundaries.
    pub(super) fn ends(&self, route: &Route) -> [&Name; 2] {
        let nodes = &self.study.network.nodes;
        let inside = |stop: &&Stop| nodes[stop.node].kind != NodeKind::Boundary;
        [route.stops.iter().find(inside), route.stops.iter().rfind(inside)]
            .map(|stop| nodes[stop.unwrap_or(&route.stops[0]).node].label())
    }

    /// The trains' type if they have one and the same, with a space after it, and where they run.
    fn subject(&self) -> Option<(String, String)> {
        let routes: Vec<&Route> = self.study.growing().map(|(_, route)| route).collect();
        let first = routes.first()?;
        let shared_type =
            first.train_type.as_ref().filter(|_| routes.iter().all(|route| route.train_type == first.train_type));
        let [from, to] = self.ends(first);
        let place = if routes.iter().all(|route| self.ends(route) == [from, to]) {
            format!("from {from} to {to}")
        } else if routes.iter().all(|route| [[from, to], [to, from]].contains(&self.ends(route))) {
            format!("between {from} and {to}")
        } else {
            format!("on {}", count(routes.len(), "route"))
        };
        Some((shared_type.map(|name| format!("{name} ")).unwrap_or_default(), place))
    }

    /// Only a horizon that repeats gives a steady rate.
    fn when(&self, extra: u32, queues: bool) -> String {
        let study = &self.study;
        match (study.wraps(), study.options.hours) {
            (true, 1) => "in every hour".into(),
            (true, 24) => "in every day".into(),
            (true, hours) if extra == 0 => format!("in {hours} h"),
            (true, hours) => {
                format!("in every {hours} h ({} an hour)", decimal(f64::from(extra) / f64::from(hours), 1))
            }
            (false, 24) if !queues => "in a day".into(),
            (false, hours) if !study.options.keep_timetable => format!("in one period of {hours} h"),
            (false, _) => format!("from {} to {}", study.options.from.clock(), study.end().clock()),
        }
    }

    /// How the trains divide between the two directions, where there are just those.
    fn split(&self) -> String {
        let [out, back] = &self.routes[..] else { return String::new() };
        let [[from, to], other] = [out, back].map(|route| self.ends(&self.study.network.routes[route.id]));
        let extra = self.extra_by_route(self.last());
        match [out, back].map(|route| extra.get(&route.name).copied().unwrap_or(0)) {
            _ if other != [to, from] => String::new(),
            [0, 0] => String::new(),
            [there, home] if there == home => format!(", {there} each way"),
            [there, home] => format!(", {there} out and {home} back"),
        }
    }

    fn proof(&self) -> String {
        match &self.summary {
            Some(Summary { optimal: true, .. }) if self.rounding_may_cost() => {
                format!("No more can with times in steps of {}.", self.study.options.step.0)
            }
            Some(Summary { optimal: true, .. }) => "No more can (proven).".into(),
            Some(Summary { extra, bound: Some(bound), .. }) => {
                format!("Up to {} more may fit, but none was found.", bound.saturating_sub(*extra))
            }
            _ => "The run did not end, so more may.".into(),
        }
    }

    /// Says so if trains fit only by waiting until the window is over, where the next window's trains would be.
    fn queue(&self) -> Option<String> {
        let study = &self.study;
        let is_queued = |train: &&Train| {
            let route = train.route.as_ref().and_then(|name| study.network.route_ids.find::<RouteId>(name));
            route.is_some_and(|route| train.end() > study.end() + study.shortest_journey(&study.network.routes[route]))
        };
        let trains =
            self.history.after(self.last()).map(|(_, train)| train).filter(|train| train.extra && !study.wraps());
        let queued = trains.filter(is_queued).count();
        let fit = if queued == 1 { "fits" } else { "fit" };
        (queued > 0).then(|| format!("{queued} of them only {fit} by queueing past {}", study.end().clock()))
    }

    /// What stopped the most routes, or where none was stopped by a place, their fullest line section.
    pub(super) fn limit_or_fullest(&self) -> Option<Resource> {
        self.limiting_resource().or_else(|| {
            let loads = self.places.loads(&self.study, &self.history, self.last());
            self.places
                .sections
                .iter()
                .max_by(|a, b| loads[a].share.total_cmp(&loads[b].share))
                .map(|section| section.resource())
        })
    }

    fn limit_in_words(&self) -> Option<Limit> {
        let resource = self.limit_or_fullest()?;
        let loads = self.places.loads(&self.study, &self.history, self.last());
        let why = match (resource, LineSection::holding(resource).and_then(|section| loads.get(&section))) {
            (Resource::Capacity(link), _) => {
                let allowed = self.load(link, self.last()).1.unwrap_or(0) / self.study.options.hours;
                format!(", which may take {} an hour", count(allowed, "train"))
            }
            (Resource::Tracks(node), _) => {
                format!(", which has {}", count(self.study.network.nodes[node].tracks.unwrap_or(0), "track"))
            }
            (_, Some(held)) => format!(", held {:.0} % of the time", held.share * 100.0),
            _ => String::new(),
        };
        let mut limit = Limit::at(resource.name(&self.places.network), &why);
        let is_certain = self
            .routes
            .iter()
            .filter_map(|route| route.dropped.as_ref())
            .any(|offer| offer.proof() != "not found" && self.places.named_in(offer) == Some(resource));
        if !is_certain {
            limit.sentence = limit.sentence.replacen("Limit", "Likely limit", 1);
        }
        Some(limit)
    }
}
