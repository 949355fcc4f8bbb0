//! A saturation run's train graph and map.

use super::stored::SaturationView;
use crate::ids::Name;
use crate::methods::common::section_use::LineSection;
use crate::page::document::Focus;
use crate::page::map::Subject;
use crate::page::panels::Page;
use crate::page::plot::{Plot, Tone};
use crate::page::train_graph::{TrainGraph, journey_in_words};
use crate::railway::ids::{LinkId, RouteId};
use crate::railway::network::Route;
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use crate::words::count;
use rustc_hash::FxHashSet;

impl SaturationView {
    /// The extra trains after an iteration by their departure, or with none the scheduled ones on the routes asked about.
    fn choices(&self, iteration: u32) -> Vec<(u32, &Train)> {
        let mut trains: Vec<(u32, &Train)> = self.history.after(iteration).collect();
        if trains.iter().any(|(_, train)| train.extra) {
            trains.retain(|(_, train)| train.extra);
        }
        trains.sort_by_key(|(_, train)| train.calls[0].departure);
        trains
    }

    /// The one that was chosen, else one that the iteration added, else the quickest through the limit.
    pub(super) fn selected(&self, iteration: u32, chosen: Option<&str>) -> Option<&Train> {
        let choices = self.choices(iteration);
        let named = choices.iter().find(|(_, train)| Some(&*train.name) == chosen);
        let limit = self.limit_or_fullest().map(|limit| limit.ends(&self.study.network));
        let passes_limit =
            |train: &Train| limit.iter().flatten().all(|&end| train.calls.iter().any(|call| call.node == end));
        let is_final = iteration == self.last();
        let telling = || {
            choices.iter().min_by_key(|&&(added, train)| {
                (added != iteration && !is_final, !passes_limit(train), self.waiting(train))
            })
        };
        named.or_else(telling).map(|&(_, train)| train)
    }

    pub(super) fn trains_page(&self, iteration: u32, focus: &Focus) -> Page {
        let selected = self.selected(iteration, focus.chosen.as_deref());
        let mut plot = self.graph(iteration, selected);
        plot.choices = self.choices(iteration).into_iter().map(|(_, train)| train.name.to_string()).collect();
        let mut caption = Vec::new();
        if focus.step.is_some() {
            caption.push(self.what_changed(iteration));
        }
        if let Some(train) = selected {
            let waiting = Some(self.waiting(train)).filter(|&waiting| waiting > Seconds::ZERO);
            let place =
                if train.calls[0].dwell() > Seconds::ZERO { "at its start and on the way" } else { "on the way" };
            let waiting = waiting.map(|waiting| format!(", and waits {waiting} {place}")).unwrap_or_default();
            caption.push(format!("{}{waiting}.", journey_in_words(&self.study.network, train)));
        }
        Page::of(plot).caption(caption.join(" "))
    }

    fn what_changed(&self, iteration: u32) -> String {
        let change = &self.changes[iteration as usize].iteration;
        let removed = if change.removed > 0 { format!(", took out {}", change.removed) } else { String::new() };
        format!(
            "Iteration {iteration} of {} added {}{removed} and moved {}: {} extra so far.",
            self.last(),
            count(change.added, "train"),
            change.retimed,
            change.extra
        )
    }

    /// A route and its return are drawn the same way up.
    fn line_of(&self, train: Option<&Train>) -> Option<&Route> {
        let network = &self.study.network;
        let own = train
            .and_then(|train| network.route_ids.find::<RouteId>(train.route.as_ref()?))
            .or(self.routes.first().map(|route| route.id))?;
        let retraces = |other: &Route| {
            other.stops.iter().map(|stop| stop.node).eq(network.routes[own].stops.iter().rev().map(|stop| stop.node))
        };
        network.routes[..usize::from(own)]
            .iter()
            .find(|other| other.is_in_use() && retraces(other))
            .or(Some(&network.routes[own]))
    }

    pub(super) fn graph(&self, iteration: u32, selected: Option<&Train>) -> Plot {
        let study = &self.study;
        let line = self.line_of(selected);
        let title = line
            .map(|route| self.ends(route))
            .map_or("Train graph".into(), |[from, to]| format!("Train graph, {from} to {to}"));
        let nodes = line.into_iter().flat_map(|route| &route.stops).map(|stop| stop.node);
        let overhang = self.history.after(iteration).map(|(_, train)| train.end()).max().filter(|_| !study.wraps());
        let window = (study.options.from, study.end().max(overhang.unwrap_or_default()));
        let mut graph =
            TrainGraph::new(title, &study.network, nodes, window, study.wraps().then(|| study.horizon()), selected);
        if let Some(limit) = self.limit_or_fullest() {
            graph.mark_limit(limit.ends(&study.network));
        }
        for train in &study.fixed {
            graph.add(train, Tone::Faint);
        }
        // The last iteration squeezes the waiting out, and so moves nearly every train.
        let shows_changes = (1..self.last()).contains(&iteration);
        let changed: FxHashSet<&Name> =
            self.changes[iteration as usize].trains.iter().filter(|_| shows_changes).map(|train| &train.name).collect();
        for (added, train) in self.history.after(iteration) {
            let tone = match (shows_changes, changed.contains(&train.name)) {
                (true, true) if added == iteration => Tone::Accent,
                (true, true) => Tone::Medium,
                (false, _) if train.extra => Tone::Accent,
                _ => Tone::Faint,
            };
            graph.add(train, tone);
        }
        let mut plot = graph.finish();
        plot.legend = match shows_changes {
            true => vec![(Tone::Strong, "selected"), (Tone::Accent, "added"), (Tone::Medium, "moved")],
            false => vec![(Tone::Strong, "selected"), (Tone::Accent, "extra"), (Tone::Faint, "others")],
        };
        plot
    }

    pub(super) fn map_page(&self, iteration: u32) -> Page {
        let network = &self.study.network;
        let loads = self.places.loads(&self.study, &self.history, iteration);
        let routes = self.study.asked_about().map(|(_, route)| route.stops.iter().map(|stop| stop.node).collect());
        let subject =
            Subject { routes: routes.collect(), limit: self.limit_or_fullest().map(|limit| limit.ends(network)) };
        let share = |link: LinkId| {
            let held = loads.get(&LineSection::of(network, link))?.share;
            let (trains, allowed) = self.load(link, iteration);
            Some(allowed.map_or(held, |allowed| {
                if allowed == 0 { 1.0 } else { held.max(f64::from(trains) / f64::from(allowed)) }
            }))
        };
        let after = if iteration == self.last() { String::new() } else { format!(" after iteration {iteration}") };
        let mut plot =
            self.map.of_loads(&format!("Map of the routes, and how full they are{after}"), network, &subject, share);
        plot.legend[0].1 = "off the routes";
        Page::of(plot)
    }
}
