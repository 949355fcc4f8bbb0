//! A saturation run's lists: routes, paths, changes, remedies, the network effect and breaches.

use super::stored::SaturationView;
use crate::page::document::Focus;
use crate::page::panels::{Page, Panel};
use crate::page::table::{Cell, Detail, Row, Table, row};
use crate::railway::ids::NodeId;
use crate::railway::time::Seconds;
use crate::railway::timetable::Train;
use rustc_hash::FxHashMap;

impl SaturationView {
    pub(super) fn routes_page(&self, focus: &Focus) -> Page {
        let extra = self.extra_by_route(self.last());
        let rows = self.routes.iter().filter(|_| self.study.growing().next().is_some()).map(|route| {
            let dropped = route.dropped.as_ref();
            let proof = dropped.map(|offer| offer.proof());
            let reason = dropped.map(|offer| self.places.reason(offer));
            self.linked(row![&route.name, extra.get(&route.name).copied().unwrap_or(0), proof, reason], route)
        });
        let last = self.changes.last().map(|change| &change.iteration);
        let changed = match last.is_some_and(|last| last.kind == "most" && last.added + last.removed > 0) {
            true => "The reasons date from sharing evenly; --most has changed the counts since. ",
            false => "",
        };
        let page = Page::of(Table::new("Why each route stops", &["route", "extra", "refusal", "reason"], rows))
            .caption(format!("{changed}{}", self.gap()));
        let chosen =
            self.routes.iter().find(|route| Some(&*route.name) == focus.chosen.as_deref()).or(self.routes.first());
        chosen
            .and_then(|route| self.verdict(route))
            .into_iter()
            .fold(page, |page, verdict| page.below(Panel::Aside(verdict)))
    }

    pub(super) fn waiting(&self, train: &Train) -> Seconds {
        let network = &self.study.network;
        let route = train.route.as_ref().and_then(|name| network.route_ids.find::<usize>(name));
        let least = route
            .iter()
            .flat_map(|&route| &network.routes[route].stops)
            .map(|stop| self.study.options.step.round(stop.min_dwell));
        train.calls.iter().map(|call| call.dwell()).sum::<Seconds>() - least.sum()
    }

    fn path_row(&self, train: &Train, last: Cell) -> Row {
        let (first, end) = (train.calls[0], train.calls[train.calls.len() - 1]);
        let label = |node: NodeId| self.study.network.nodes[node].label();
        let row = row![
            &train.name,
            label(first.node),
            Cell::clock(first.departure),
            label(end.node),
            Cell::clock(end.arrival),
            self.waiting(train),
            last
        ];
        row.link(Detail::Train(train.name.to_string()))
    }

    pub(super) fn paths(&self) -> Table {
        let mut trains: Vec<(u32, &Train)> = self.history.after(self.last()).filter(|(_, train)| train.extra).collect();
        trains.sort_by_key(|(_, train)| train.calls[0].departure);
        let rows = trains.into_iter().map(|(added, train)| self.path_row(train, added.into()));
        Table::new("New paths", &["train", "from", "departure", "to", "arrival", "waiting", "iteration"], rows)
    }

    pub(super) fn changed_trains(&self, iteration: u32) -> Table {
        let change = &self.changes[iteration as usize];
        let earlier = iteration.checked_sub(1).into_iter().flat_map(|before| self.history.after(before));
        let earlier: FxHashMap<_, _> = earlier.map(|(_, train)| (&train.name, train)).collect();
        let rows = change.trains.iter().map(|train| {
            let what = match earlier.get(&train.name).map(|old| train.calls[0].departure - old.calls[0].departure) {
                None => "added".into(),
                Some(Seconds::ZERO) => "waits changed".into(),
                Some(shift) if shift > Seconds::ZERO => format!("{shift} later"),
                Some(shift) => format!("{} earlier", -shift),
            };
            self.path_row(train, what.into())
        });
        let removed = change.removed.iter().map(|name| row![name, "", "", "", "", "", "removed"]);
        let title = format!("What iteration {iteration} of {} changed", self.last());
        Table::new(title, &["train", "from", "departure", "to", "arrival", "waiting", "change"], rows.chain(removed))
    }

    pub(super) fn train_page(&self, name: &str, iteration: u32) -> Page {
        let Some((_, train)) = self.history.after(iteration).find(|(_, train)| &*train.name == name) else {
            return Page::of(Panel::text(name, vec![format!("The train does not run in iteration {iteration}.")]));
        };
        let label = |node: NodeId| self.study.network.nodes[node].label();
        let rows = train
            .calls
            .iter()
            .map(|call| row![label(call.node), Cell::clock(call.arrival), Cell::clock(call.departure), call.dwell()]);
        Page::of(Table::new(name, &["station", "arrival", "departure", "stands"], rows))
            .below(self.graph(iteration, Some(train)))
    }

    pub(super) fn remedies_page(&self) -> Page {
        let rows = self.remedies.iter().map(|remedy| {
            let gained = Cell::Number(format!("{:+}", remedy.gained), remedy.gained as f64);
            row![
                gained,
                remedy.extra,
                format!("{}{}", remedy.remedy, if remedy.complete { "" } else { " (cut short)" })
            ]
        });
        let caption = "Each remedy relaxes one resource that stopped a route, and the network is saturated again. The gains are found, not proven.";
        Page::of(Table::new("Remedies", &["gained", "extra", "remedy"], rows)).caption(caption)
    }

    pub(super) fn network_effect(&self) -> Page {
        let network = &self.study.network;
        let rows = self.effects.iter().map(|effect| {
            let name = network.link_named(&effect.from_node, &effect.to_node).map(|link| network.link_name(link));
            let lost = f64::from(effect.in_zone) - f64::from(effect.in_network);
            row![name, effect.in_network, effect.in_zone, Cell::Number(format!("{lost:+}"), lost)]
        });
        let caption = "The difference is capacity that the zone has, but that the rest of the network does not let it use. Both counts are found, not proven, so a small one may be chance.";
        Page::of(Table::new("Trains on each section", &["section", "whole network", "zone alone", "difference"], rows))
            .caption(caption)
    }

    pub(super) fn assumed(&self) -> Table {
        let rows = self.study.scope().marked().into_iter().map(|own| row![own.what, own.place, own.evidence]);
        Table::new("What is assumed on these routes", &["assumed", "place", "evidence"], rows)
    }

    pub(super) fn breach_table(&self) -> Table {
        let rows =
            self.breaches.iter().map(|breach| row![Cell::clock(breach.time_s), &breach.resource, &breach.description]);
        Table::new("Rules that the fixed trains break among themselves", &["time", "where", "what"], rows)
    }
}
