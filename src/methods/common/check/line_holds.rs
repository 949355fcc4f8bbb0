//! When a timed train blocks the line sections that it runs over, worked out from the manual's rules alone.

use crate::ids::Name;
use crate::railway::ids::{LinkId, RouteId};
use crate::railway::network::Network;
use crate::railway::time::Seconds;
use crate::railway::timetable::{Call, Train};

/// The times that a signal block stays blocked for beyond a train's run.
#[derive(Clone, Copy)]
pub struct Signals {
    /// Route setting and sighting.
    pub before: Seconds,
    pub release: Seconds,
    /// Of a train whose type has no length.
    pub metres: f64,
}

pub const USUAL_SIGNALS: Signals = Signals { before: Seconds(9 + 12), release: Seconds(3), metres: 200.0 };

#[derive(Clone, Copy)]
pub struct Reading {
    pub default_headway: Seconds,
    /// None where `blocks` are ignored.
    pub signals: Option<Signals>,
    /// Standing at a first or last node inside a stretch holds the stretch.
    pub ends_count: bool,
}

/// A start and an end.
pub type During = (Seconds, Seconds);

/// One passage over a stretch, or over a section with more tracks.
pub struct LineHold {
    /// The train's calls at its two ends.
    pub first: usize,
    pub last: usize,
    /// The last link.
    pub link: LinkId,
    pub entry: Seconds,
    pub parts: Vec<During>,
}

pub fn type_of<'a>(network: &'a Network, train: &Train) -> Option<&'a Name> {
    let route: RouteId = network.route_ids.find(train.route.as_ref()?)?;
    network.routes[route].train_type.as_ref()
}

pub fn of_calls(network: &Network, calls: &[Call], train_type: Option<&Name>, reading: Reading) -> Vec<LineHold> {
    let is_inside = |at: usize| network.nodes[calls[at].node].inside.is_some();
    let mut holds = Vec::with_capacity(calls.len());
    let mut first = 0;
    for last in 1..calls.len() {
        if is_inside(last) && last + 1 < calls.len() {
            continue;
        }
        let first = std::mem::replace(&mut first, last);
        let Some(id) = network.link_between(calls[last - 1].node, calls[last].node) else { continue };
        let link = &network.links[id];
        let entry = if is_inside(first) && reading.ends_count { calls[first].arrival } else { calls[first].departure };
        let exit = if is_inside(last) && reading.ends_count { calls[last].departure } else { calls[last].arrival };
        let headway = link.headway.unwrap_or(reading.default_headway);
        let parts = match reading.signals.filter(|_| link.blocks.is_some()) {
            _ if link.linking => continue,
            _ if link.is_single() => vec![(entry, exit + network.nodes[link.to].crossing)],
            Some(signals) => signal_blocks(network, calls, last, train_type, signals),
            None => vec![(entry, entry + headway), (exit, exit + headway)],
        };
        holds.push(LineHold { first, last, link: id, entry, parts });
    }
    holds
}

/// The blocks of the section that leads to a call.
pub fn signal_blocks(
    network: &Network,
    calls: &[Call],
    to: usize,
    train_type: Option<&Name>,
    signals: Signals,
) -> Vec<During> {
    let link_to = |at: usize| network.link_between(calls[at - 1].node, calls[at].node).map(|id| &network.links[id]);
    let seconds_to = |at: usize| (calls[at].arrival - calls[at - 1].departure).as_f64();
    let Some((link, count)) = link_to(to).and_then(|link| Some((link, link.blocks?))) else { return Vec::new() };
    let each = seconds_to(to) / f64::from(count);
    let mut approach = match to > 1 && calls[to - 1].arrival == calls[to - 1].departure {
        true => {
            link_to(to - 1).and_then(|link| link.blocks).map_or(each, |count| seconds_to(to - 1) / f64::from(count))
        }
        false => 0.0,
    };
    let metres = network.type_named(train_type).and_then(|known| known.length).unwrap_or(signals.metres);
    let clearing = match link.km {
        Some(km) if km > 0.0 => (metres / 1000.0 / km).min(100.0) * seconds_to(to),
        _ => 0.0,
    };
    let entry = calls[to - 1].departure;
    let mut blocks = Vec::new();
    for block in 0..count {
        let at_signal = each * f64::from(block);
        let start = entry + Seconds((at_signal - approach).round() as i64) - signals.before;
        let end = entry + Seconds((at_signal + each + clearing).round() as i64) + signals.release;
        blocks.push((start, end));
        approach = each;
    }
    blocks
}
