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
use std::collections::BTreeMap;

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
    let at_node = |node: NodeId, what: &str, values| {
        suggest(format!("{what} at {}", named.nodes[node].id), network.at_node(node, "", true, values))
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
            let following = study
                .following_with_a_block_post(stretch)
                .filter(|_| !study.published() && !network.links[links[0]].has_block_posts);
            all.extend(following.map(|time| {
                on_links(
                    links,
                    &format!("block posts for trains {time} apart"),
                    values(&[("following", &time.as_input())]),
                )
            }));
            all.push(on_links(links, "a second track", values(&[("tracks", &2)])));
            all
        }
        Resource::Following(link) | Resource::OrderAtHalt(link) => {
            network.links[link].stretch.map(|own| at(study, named, Resource::Stretch(own))).unwrap_or_default()
        }
        Resource::AbsoluteBlock(link) => {
            vec![on_links(&[link], "block posts in place of absolute block", values(&[("block_margin", &"")]))]
        }
        Resource::ShortLoop(node) => Vec::from_iter(
            study
                .longest_train()
                .map(|metres| at_node(node, &format!("a loop of {metres} m"), values(&[("length", &metres)]))),
        ),
        Resource::Entry(node) => vec![at_node(node, "simultaneous entry", values(&[("arrival_gap", &"")]))],
        Resource::Junction(node) => vec![a_flyover(network, node)],
        Resource::SingleSection(link) => vec![on_links(&[link], "a second track", values(&[("tracks", &2)]))],
        // Rows of `headways` would override a change of the section's own.
        Resource::Line(link) if network.headways.any_on(link) => Vec::new(),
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
            vec![at_node(node, "another track", more)]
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

fn a_flyover(network: &Network, id: NodeId) -> Suggestion {
    let node = &network.nodes[id];
    let name = |end: Option<NodeId>| end.map_or("", |end| &*network.nodes[end].id);
    let rows = network.junctions.margins.get(&id).into_iter().flat_map(BTreeMap::keys);
    let keys = rows.map(|(a, b)| RowChoice::key(&[&node.id, name(a.from), name(a.to), name(b.from), name(b.to)]));
    let mut edits: Vec<Edit> = keys.map(|key| Edit::remove("junctions", key)).collect();
    edits.extend(node.flat_margin.map(|_| Edit::set("nodes", RowChoice::key(&[&node.id]), &[("flat_margin", "")])));
    Suggestion { what: format!("a flyover at {}", node.label()), effect: None, edits }
}
