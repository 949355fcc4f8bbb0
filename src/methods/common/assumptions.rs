//! What a result takes for granted about the part of the network that it uses.

use crate::methods::notes::Note;
use crate::railway::detailed_rules::DetailedRule;
use crate::railway::ids::{LinkId, NodeId};
use crate::railway::network::{Link, Network, Node, NodeKind, listed};
use crate::railway::time::Seconds;
use crate::words::{count, list};
use std::collections::{BTreeMap, BTreeSet};

/// One value that the input marks as assumed.
pub struct Assumption<'a> {
    /// Such as "single track on".
    pub what: String,
    pub place: String,
    /// What kind of place that is.
    noun: &'static str,
    /// Those that weigh most on capacity come first.
    rank: usize,
    pub evidence: Option<&'a str>,
}

/// Some sections, with the nodes at their ends.
pub struct Scope<'a> {
    network: &'a Network,
    /// In the order in which they were first named.
    sections: Vec<LinkId>,
    nodes: Vec<NodeId>,
}

impl<'a> Scope<'a> {
    pub fn new(network: &'a Network, links: impl IntoIterator<Item = LinkId>) -> Self {
        let mut seen_sections = vec![false; network.links.len()];
        let mut seen_nodes = vec![false; network.nodes.len()];
        let mut sections = Vec::new();
        let mut nodes = Vec::new();
        for id in links.into_iter().filter(|id| !std::mem::replace(&mut seen_sections[id.section()], true)) {
            let link = &network.links[id];
            if !link.linking {
                sections.push(id.section());
            }
            let ends = [link.from, link.to].into_iter().filter(|&end| network.nodes[end].kind != NodeKind::Boundary);
            nodes.extend(ends.filter(|&end| !std::mem::replace(&mut seen_nodes[end], true)));
        }
        Self { network, sections, nodes }
    }

    pub fn whole(network: &'a Network) -> Self {
        Self::new(network, network.sections().map(|(id, _)| id))
    }

    /// Names the double track that has no headway, and so takes this one.
    pub fn default_headway(&self, headway: Seconds) -> Option<Note> {
        let network = self.network;
        let blank = |id: &LinkId| {
            let both_ways = [&network.links[*id], &network.links[id.reversed()]];
            both_ways.iter().any(|link| link.headway.is_none())
                && both_ways.iter().all(|link| link.signal_headway.is_none())
        };
        let without: BTreeSet<LinkId> =
            self.sections.iter().copied().filter(|&id| !network.links[id].is_single()).filter(blank).collect();
        let names = list(without.iter().map(|&id| network.link_name(id)));
        (!without.is_empty())
            .then(|| Note::assumed(format!("a headway of {headway} on {}: {names}", count(without.len(), "section"))))
    }

    /// Says where a method plans with the headway that signal blocks need.
    pub fn signal_headways(&self) -> Option<Note> {
        let mut each = Vec::new();
        for id in self.sections.iter().flat_map(|&id| [id, id.reversed()]) {
            let link = &self.network.links[id];
            if let Some(headway) = link.signal_headway.filter(|_| link.signal_headway > link.headway) {
                each.push(format!("{headway} on {}", self.network.link_name(id)));
            }
        }
        let text =
            format!("every train keeps the headway that the slowest needs in the signal blocks: {}", list(&each));
        (!each.is_empty()).then(|| Note::assumed(text))
    }

    /// `headway` is the default, if the method uses one.
    pub fn notes(&self, headway: Option<Seconds>) -> Vec<Note> {
        let network = self.network;
        let mut notes = Vec::from_iter(headway.and_then(|headway| self.default_headway(headway)));
        notes.extend(self.signal_headways());
        let loops: BTreeSet<NodeId> =
            self.nodes.iter().copied().filter(|&id| network.is_assumed_loop(&network.nodes[id])).collect();
        if !loops.is_empty() {
            let names = list(loops.iter().map(|&id| &network.nodes[id].id));
            notes.push(Note::assumed(format!("a passing loop at {names}, where tracks is blank")));
        }
        let mut marked = BTreeMap::<_, Vec<String>>::new();
        for own in self.marked() {
            marked.entry((own.rank, own.noun, own.what)).or_default().push(own.place);
        }
        for ((_, noun, what), places) in marked {
            notes.push(Note::assumed(format!("{what} {}: {}", count(places.len(), noun), list(places))));
        }
        notes
    }

    pub fn marked(&self) -> Vec<Assumption<'a>> {
        let network = self.network;
        let mut all = Vec::new();
        for &id in &self.sections {
            let link = &network.links[id];
            for column in listed(link.assumed.as_deref().unwrap_or_default()) {
                let place = network.section_name(id);
                let evidence = link.remark.as_deref();
                all.extend(of_section(link, column).map(|(rank, what)| Assumption {
                    what,
                    place,
                    noun: "section",
                    rank,
                    evidence,
                }));
            }
        }
        for node in self.nodes.iter().map(|&id| &network.nodes[id]) {
            for column in listed(node.assumed.as_deref().unwrap_or_default()) {
                let place = node.id.to_string();
                let evidence = node.remark.as_deref();
                all.extend(of_node(node, column).map(|(rank, what)| Assumption {
                    what,
                    place,
                    noun: "node",
                    rank,
                    evidence,
                }));
            }
        }
        all.sort_by_key(|own| own.rank);
        all
    }
}

/// Its rank and its words. None for a value that plays no part there.
fn of_section(link: &Link, column: &str) -> Option<(usize, String)> {
    Some(match (column, link.tracks) {
        ("tracks", 1) => (0, "single track on".into()),
        ("tracks", 2) => (1, "double track on".into()),
        ("tracks", tracks) => (1, format!("{tracks} tracks on")),
        ("headway", 1) => return None,
        ("headway", _) => (5, format!("a headway of {} on", link.headway?)),
        ("following", _) => (5, format!("block posts for trains {} apart on", link.following?)),
        ("km", _) => (6, "the length of".into()),
        _ => (7, format!("the {column} of")),
    })
}

fn of_node(node: &Node, column: &str) -> Option<(usize, String)> {
    Some(match (column, node.kind) {
        ("kind", NodeKind::Station) => (2, "a loop at".into()),
        ("kind", _) => (3, "no loop at".into()),
        // A halt's tracks are those of its line.
        ("tracks", NodeKind::Halt | NodeKind::Junction) if node.is_assumed("kind") => return None,
        ("tracks", _) => (4, format!("{} at", count(node.tracks?, "track"))),
        _ => (7, format!("the {column} of")),
    })
}

/// Names the detailed rules of the input that a method has no place for.
pub fn ignoring(method: &str, rules: &[DetailedRule]) -> Option<Note> {
    let names: Vec<&str> = rules.iter().map(|rule| rule.name()).collect();
    (!names.is_empty())
        .then(|| Note::warning(format!("{method} ignores these rules of the input: {}", names.join(", "))))
}
