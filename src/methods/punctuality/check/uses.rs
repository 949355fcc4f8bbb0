//! What each train uses and between which of its events, worked out from the manual's rules alone.

use super::At;
use crate::methods::common::check::detailed_rules::{DetailedRules, How, Spot};
use crate::methods::common::check::line_holds::{USUAL_SIGNALS, signal_blocks};
use crate::methods::punctuality::day::{Day, Runner, RunnerId};
use crate::railway::ids::{LinkId, NodeId, RouteId};
use crate::railway::network::{Event, NodeKind};
use crate::railway::time::Seconds;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Where {
    Detailed(Spot),
    /// With no headways by pair.
    Line(LinkId),
    Station(NodeId),
    Conflict(usize),
}

#[derive(Clone, Copy)]
pub struct Use {
    pub place: Where,
    pub runner: RunnerId,
    pub start: At,
    pub end: At,
    pub how: How,
    /// Where that does not depend on who follows.
    pub clearance: Seconds,
}

pub fn of_train(day: &Day, rules: &DetailedRules, id: RunnerId, runner: &Runner, uses: &mut Vec<Use>) {
    let network = day.network;
    let calls = &runner.train.calls;
    let mut add = |place, start, end, how, clearance| uses.push(Use { place, runner: id, start, end, how, clearance });
    for (stops, own) in rules.uses(calls, runner.train_type.as_ref()) {
        let (first, last) = stops.into_inner();
        let is_inside = |at: usize| network.nodes[calls[at].node].inside.is_some();
        let (start, end) = match (own.spot, own.how) {
            (Spot::Platform(_), _) => continue,
            (Spot::Stretch(_), _) => (usize::from(!is_inside(first)), usize::from(is_inside(last))),
            (Spot::Line(_) | Spot::AbsoluteBlock(_), _) => (1, 0),
            (_, How::Moving(movement)) => (usize::from(movement.from.is_none()), usize::from(movement.to.is_some())),
            _ => (0, 1),
        };
        let clearance = rules.gap(own.spot, own.how, own.how).unwrap_or_default();
        add(Where::Detailed(own.spot), (first, start), (last, end), own.how, clearance);
    }
    let route: Option<RouteId> = runner.train.route.as_ref().and_then(|name| network.route_ids.find(name));
    for (at, call) in calls.iter().enumerate() {
        let node = &network.nodes[call.node];
        let stands = call.dwell() > Seconds::ZERO;
        // There the stretch's own rule keeps trains apart, and knows which of them the plan has on it together.
        let is_alone = node.inside.is_some_and(|own| !rules.has_block_posts(own)) && node.reoccupation == Seconds::ZERO;
        if node.tracks.is_some_and(|tracks| tracks > 0)
            && !is_alone
            && node.kind != NodeKind::Boundary
            && (stands || network.passing_needs_track(call.node))
        {
            add(
                Where::Station(call.node),
                (at, 0),
                (at, 1),
                How::Anyhow,
                if stands { node.reoccupation } else { Seconds::INSTANT },
            );
        }
        for (row, conflict) in network.conflicts.iter().enumerate().filter(|(_, own)| own.node == call.node) {
            for (side, event) in [Event::Arrival, Event::Departure].into_iter().enumerate() {
                if route.is_some_and(|route| conflict.moves.contains(&(route, event))) {
                    add(Where::Conflict(row), (at, side), (at, side), How::Anyhow, conflict.separation);
                }
            }
        }
        let Some(link) = at.checked_sub(1).and_then(|before| network.link_between(calls[before].node, call.node))
        else {
            continue;
        };
        let own = &network.links[link];
        if !own.linking && !own.is_single() && !rules.has_pair_headways(link) {
            let blocks = signal_blocks(network, calls, at, runner.train_type.as_ref(), USUAL_SIGNALS).into_iter();
            let headway = blocks.map(|(start, end)| (end - start).min(Seconds::DAY)).max().or(own.headway);
            add(Where::Line(link), (at - 1, 1), (at, 0), How::Anyhow, headway.unwrap_or(day.default_headway));
        }
    }
}
