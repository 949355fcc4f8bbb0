//! What a result takes for granted, and what its reader should be warned of.

use super::solve::capacities;
use super::study::Study;
use crate::methods::common::assumptions::{Scope, ignoring};
use crate::methods::line_capacity::options::CapacitySource;
use crate::methods::notes::Note;
use crate::railway::ids::{LinkId, NodeId};
use crate::railway::network::{Route, Stop};
use crate::railway::time::Seconds;
use crate::words::list;
use std::collections::BTreeSet;

impl Study {
    /// The routes that the run places trains on.
    pub fn scope(&self) -> Scope<'_> {
        let routes = self.growing().map(|(_, route)| route).chain(self.scheduled().map(|(_, route, _)| route));
        Scope::new(&self.network, routes.flat_map(Route::links))
    }

    pub fn notes(&self) -> Vec<Note> {
        let mut notes = self.scope().notes(Some(self.options.headway));

        notes.extend(ignoring("--rules published", &self.ignored_rules));
        if self.keeps_unasked {
            notes.push(Note::remark(format!(
                "no route has a per_hour, so the timetable is kept; extra trains leave from {} to {} (--from, --hours)",
                self.options.from.clock(),
                self.end().clock()
            )));
        }
        if !self.closer_spaced.is_empty() {
            notes.push(Note::warning(format!(
                "the spacing of {} is rounded down to a step, because rounded up it would not fit in an hour; a shorter --step keeps it exactly",
                list(self.closer_spaced.iter().map(|&route| &self.network.routes[route].name))
            )));
        }
        if self.options.keep_timetable && !self.published() && self.options.max_wait.is_none() {
            notes.push(Note::assumed(
                "an extra train waits at most an hour in all, or its own running time if that is longer (--max-wait)",
            ));
        }
        notes.extend(
            [
                self.closures_outside(),
                self.rounded_to_zero(),
                self.unlimited_stations(),
                self.coarse_step(),
                self.short_single_track(),
            ]
            .into_iter()
            .flatten(),
        );
        if !self.grazing.is_empty() {
            let routes = list(self.grazing.iter().map(|&route| &self.network.routes[route].name));
            notes.push(Note::warning(format!(
                "no extra trains are added on {routes}, which nothing in the zone limits"
            )));
        }
        if self.options.capacity == CapacitySource::Strele {
            notes.extend(capacities::traffic(self, self.growing().map(|(route, _)| (route, 1))).note());
        }
        if self.options.update_mix {
            notes.push(Note::remark(
                "the bound and the proofs hold for the capacities in force at the time, which change with the mix",
            ));
        }
        let uneven =
            self.scheduled().filter(|(_, _, frequency)| !self.options.hours.is_multiple_of(frequency.whole_hours()));
        let uneven: Vec<_> = uneven.map(|(_, route, _)| &route.name).collect();
        if !uneven.is_empty() {
            let text = format!("the horizon ends inside a period of {}, which still gets its train", list(uneven));
            notes.push(Note::warning(text));
        }
        if self.options.keep_timetable && self.fixed_in_horizon().next().is_none() {
            notes.push(Note::warning(format!(
                "no fixed train runs from {} to {}; is --from right?",
                self.options.from.clock(),
                self.end().clock()
            )));
        }
        if self.growing().next().is_none() {
            notes.push(Note::warning("no route is open to extra trains: set extra = yes, or use `railcap route`"));
        }
        notes
    }

    fn closures_outside(&self) -> Option<Note> {
        let times =
            self.idle_closures.iter().map(|closure| format!("{}–{}", closure.start.clock(), closure.end.clock()));
        (!self.idle_closures.is_empty()).then(|| {
            let (from, to) = (self.options.from.clock(), self.end().clock());
            Note::warning(format!(
                "the closure at {} lies outside {from}–{to}, and has no effect (--from, --hours)",
                list(times)
            ))
        })
    }

    fn rounded_to_zero(&self) -> Option<Note> {
        let network = &self.network;
        let vanishes = |time: Seconds| time > Seconds::ZERO && self.options.step.round(time) == Seconds::ZERO;
        let mut lost = BTreeSet::new();
        let routes = self.growing().map(|(_, route)| route).chain(self.scheduled().map(|(_, route, _)| route));
        for stop in routes.flat_map(|route| &route.stops) {
            let node = &network.nodes[stop.node];
            let times = [("crossing time", node.crossing), ("dwell", stop.min_dwell), ("run", stop.run)];
            lost.extend(
                times.iter().filter(|(_, time)| vanishes(*time)).map(|(what, _)| format!("the {what} at {}", node.id)),
            );
            let double = stop.link.filter(|&link| !network.links[link].is_single() && !network.links[link].linking);
            let short = double.filter(|&link| vanishes(self.conventions().headway(&network.links[link])));
            lost.extend(short.map(|link| format!("the headway on {}", network.link_name(link))));
        }
        let conflicts = network.conflicts.iter().filter(|conflict| vanishes(conflict.separation));
        lost.extend(conflicts.map(|conflict| format!("a separation at {}", network.nodes[conflict.node].id)));
        (!lost.is_empty()).then(|| {
            Note::warning(format!(
                "steps of {} round {} to nothing; use a shorter --step",
                self.options.step.0,
                list(lost)
            ))
        })
    }

    fn unlimited_stations(&self) -> Option<Note> {
        let inner = self.growing().flat_map(|(_, route)| &route.stops[1..route.stops.len() - 1]);
        let nodes: BTreeSet<NodeId> = inner.filter(|stop| stop.max_dwell.is_none()).map(|stop| stop.node).collect();
        let nodes = nodes.into_iter().map(|id| &self.network.nodes[id]);
        let open: Vec<_> =
            nodes.filter(|node| node.tracks.is_none() && node.inside.is_none()).map(|node| &node.id).collect();
        let waits = !open.is_empty() && self.options.max_wait != Some(Seconds::ZERO);
        waits.then(|| {
            Note::assumed(format!("any number of extra trains may wait at {}, where tracks is blank", list(open)))
        })
    }

    /// Each run is rounded on its own, so a route of many short sections can lose much.
    fn coarse_step(&self) -> Option<Note> {
        let routes = self.growing().chain(self.scheduled().map(|(id, route, _)| (id, route)));
        let exact = |route: &Route| route.stops.iter().map(|stop| stop.run + stop.min_dwell).sum::<Seconds>();
        let slowed = routes.map(|(_, route)| (route, exact(route), self.shortest_journey(route)));
        let (route, exact, rounded) = slowed
            .filter(|&(_, exact, rounded)| rounded * 10 > exact * 11)
            .max_by_key(|&(_, exact, rounded)| rounded - exact)?;
        Some(Note::warning(format!(
            "in steps of {}, route {} takes {rounded} and not {exact}; a shorter --step may change the answer",
            self.options.step.0, route.name
        )))
    }

    fn short_single_track(&self) -> Option<Note> {
        let network = &self.network;
        let is_short = |stop: &&Stop| {
            let Some(link) = stop.link.map(|link| &network.links[link]) else { return false };
            let alone = link.stretch.is_some_and(|stretch| network.stretches[stretch].links.len() == 1);
            alone && Some(self.options.step.round(stop.run) + network.nodes[link.to].crossing) < link.headway
        };
        let stops = self.growing().flat_map(|(_, route)| &route.stops);
        let short: BTreeSet<LinkId> = stops.filter(is_short).filter_map(|stop| Some(stop.link?.section())).collect();
        (!short.is_empty()).then(|| {
            Note::warning(format!(
                "headway does not apply on single track, so trains may follow closer than it on {}; give its stations a crossing time, or kind = halt where there is no loop",
                list(short.iter().map(|&link| network.link_name(link)))
            ))
        })
    }
}
