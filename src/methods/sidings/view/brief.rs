//! A sidings study's answer in words.

use crate::ids::Name;
use crate::methods::sidings::results::{Ranked, RouteCall, Summary};
use crate::methods::sidings::variants::Variants;
use crate::page::brief::{Brief, Limit};
use crate::railway::ids::NodeId;
use crate::railway::time::Seconds;
use crate::words::{capitalised, decimal};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

const QUESTION: &str = "Where should the next passing loop or second track go?";

/// `ranked` has the best first.
pub fn of(variants: &Variants, summary: &Summary, ranked: &[Ranked], calls: &FxHashMap<Name, Vec<RouteCall>>) -> Brief {
    let words = |own: &Ranked| variants.in_words(&variants.parse(&own.variant).unwrap_or_default());
    let Some((best, minutes)) = ranked.first().and_then(|best| Some((best, best.weighted_minutes?))) else {
        return Brief::new(QUESTION, "No way of building that was tried has a timetable.");
    };
    let proof = if summary.proven { "proven" } else { "found, not proven" };
    let left = format!("{} weighted minutes", decimal(minutes, 2));
    let every = format!("every {}", variants.cycle);
    let answer = match summary.saved_minutes {
        _ if ranked.len() == 1 => format!("With {} built, trains wait {left} {every} ({proof}).", words(best)),
        _ if best.changes == 0 => {
            format!("Nothing that was tried saves any waiting: it stays at {left} {every} ({proof}).")
        }
        Some(saved) => format!(
            "Build {}: waiting falls from {} to {left} {every} ({proof}).",
            words(best),
            decimal(saved + minutes, 2)
        ),
        None => format!(
            "Build {}: today's line has no timetable, and that one waits {left} {every} ({proof}).",
            words(best)
        ),
    };
    let mut brief = Brief::new(QUESTION, answer);
    brief.limit = ranked.iter().find(|own| own.changes == 0).and_then(|base| match calls.get(&base.variant) {
        Some(calls) => longest_waits(variants, calls),
        None => base.reason.as_ref().map(|reason| Limit::at(reason, "")),
    });
    let is_loop = |own: &&Ranked| own.changes == 1 && own.variant.starts_with("siding:");
    let mut others = ranked[1..].iter().filter(|own| own.changes > 0 && best.changes > 0);
    let other = others.clone().find(is_loop).filter(|_| !is_loop(&best)).or(others.next());
    brief.help = other
        .and_then(|own| Some(format!("{} leaves {}.", capitalised(&words(own)), decimal(own.weighted_minutes?, 2))));
    brief
}

/// Where today's trains lose the most, as they wait for one another.
fn longest_waits(variants: &Variants, calls: &[RouteCall]) -> Option<Limit> {
    let mut waits = BTreeMap::<NodeId, Seconds>::new();
    for (_, route, period) in variants.routes() {
        for (stop, call) in route.stops.iter().zip(calls.iter().filter(|call| call.route == route.name)) {
            *waits.entry(stop.node).or_default() +=
                (call.departure_s - call.arrival_s - stop.min_dwell) * (variants.cycle.0 / period.0);
        }
    }
    let (node, wait) = waits.into_iter().max_by_key(|&(_, wait)| wait).filter(|&(_, wait)| wait >= Seconds::MINUTE)?;
    Some(Limit::at(
        format!("the crossings at {}", variants.base.nodes[node].label()),
        &format!(", where today's trains wait {wait} in all"),
    ))
}
