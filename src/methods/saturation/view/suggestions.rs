//! What a planner might build or change at the place that limits a run.

use crate::edits::rows::{Edit, RowChoice};
use crate::methods::common::doubts::{Doubt, RowChange, values};
use crate::methods::line_capacity::options::CapacitySource;
use crate::methods::saturation::study::Study;
use crate::page::brief::Suggestion;
use crate::railway::ids::{LinkId, NodeId};
use crate::railway::network::{Network, NodeKind};
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use crate::words::count;

/// Loops at so many of a stretch's halts are offered.
const MOST_LOOPS: usize = 3;

/// `named` is the network with names in place of ids.
pub fn at(study: &Study, named: &Network, limit: Resource) -> Vec<Suggestion> {
    let network = &study.network;
    let suggest = |what: String, doubt: Doubt| Suggestion {
        what,
        effect: None,
        edits: doubt.changes.iter().map(RowChange::edit).collect(),
    };
    let on_links = |links: &[LinkId], what: &str, values| {
        suggest(named.on_links(links, what, true, Vec::new()).fact, network.on_links(links, what, true, values))
    };
    match limit {
        Resource::Stretch(stretch) => {
            let links = &network.stretches[stretch].links;
            let mut all: Vec<Suggestion> = network
                .halts_from_the_middle(stretch, |link| network.links[link].km.unwrap_or(1.0))
                .into_iter()
                .take(MOST_LOOPS)
                .map(|node| a_loop(study, node))
                .collect();
            all.push(on_links(links, "a second track", values(&[("tracks", &2)])));
            all
        }
        Resource::SingleSection(link) => vec![on_links(&[link], "a second track", values(&[("tracks", &2)]))],
        Resource::Line(link) => {
            let own = &network.links[link];
            let less = own.headway.unwrap_or(study.options.headway) - Seconds::MINUTE;
            match own.blocks {
                Some(blocks) => {
                    vec![on_links(&[link], &count(blocks + 1, "signal block"), values(&[("blocks", &(blocks + 1))]))]
                }
                None if less < Seconds::MINUTE => Vec::new(),
                None => {
                    vec![on_links(&[link], &format!("a headway of {less}"), values(&[("headway", &less.as_input())]))]
                }
            }
        }
        Resource::Capacity(link) => {
            let more = network
                .capacity(link)
                .filter(|_| study.options.capacity == CapacitySource::Table)
                .map(|trains| trains + 1);
            Vec::from_iter(more.map(|more| on_links(&[link], "one more train an hour", values(&[("capacity", &more)]))))
        }
        Resource::Tracks(node) => {
            let more = values(&[("tracks", &(network.nodes[node].tracks.unwrap_or(1) + 1))]);
            vec![suggest(format!("another track at {}", named.nodes[node].id), network.at_node(node, "", true, more))]
        }
        Resource::Conflict(row) => {
            let edits = vec![Edit::remove("conflicts", RowChoice::At(row))];
            vec![Suggestion { what: format!("a flyover for {}", limit.name(named)), effect: None, edits }]
        }
        Resource::Spacing(_) | Resource::Closure(_) => Vec::new(),
    }
}

/// A loop is of no use to extra trains that may not wait there.
fn a_loop(study: &Study, id: NodeId) -> Suggestion {
    let node = &study.network.nodes[id];
    let tracks = node.tracks.unwrap_or(0).max(2).to_string();
    let mut edits = vec![Edit::set(
        "nodes",
        RowChoice::key(&[&node.id]),
        &[("kind", NodeKind::Station.word()), ("tracks", &tracks)],
    )];
    for (_, route) in study.growing() {
        for stop in route.stops.iter().filter(|stop| stop.node == id && stop.max_dwell == Some(Seconds::ZERO)) {
            edits.push(Edit::set("route_stops", RowChoice::At(stop.row), &[("max_dwell", "")]));
        }
    }
    Suggestion { what: format!("a loop at {}", node.label()), effect: None, edits }
}
