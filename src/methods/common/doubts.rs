//! What may be true in place of an assumed value, and which of those doubts are likely to matter to a study.

use crate::edits::rows::{Edit, RowChoice};
use crate::railway::ids::{LinkId, NodeId, StretchId};
use crate::railway::network::{Network, NodeKind};
use crate::railway::time::Seconds;

/// A change to one row of `nodes` or `sections`.
#[derive(Clone, Debug, PartialEq)]
pub struct RowChange {
    pub table: &'static str,
    pub key: Vec<String>,
    pub values: Vec<(String, String)>,
}

impl RowChange {
    pub fn edit(&self) -> Edit {
        Edit::set(self.table, RowChoice::key(&self.key), &self.values)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Doubt {
    /// Such as "a loop at Cedar".
    pub fact: String,
    pub changes: Vec<RowChange>,
    /// It would give the railway more room, not less.
    pub adds_room: bool,
}

pub fn values(pairs: &[(&str, &dyn ToString)]) -> Vec<(String, String)> {
    pairs.iter().map(|(column, value)| (column.to_string(), value.to_string())).collect()
}

impl Network {
    pub fn at_node(&self, node: NodeId, fact: &str, adds_room: bool, values: Vec<(String, String)>) -> Doubt {
        let id = &self.nodes[node].id;
        Doubt {
            fact: format!("{fact} at {id}"),
            changes: vec![RowChange { table: "nodes", key: vec![id.to_string()], values }],
            adds_room,
        }
    }

    /// `links` follow each other.
    pub fn on_links(&self, links: &[LinkId], fact: &str, adds_room: bool, values: Vec<(String, String)>) -> Doubt {
        let id = |node: NodeId| self.nodes[node].id.to_string();
        let mut changes = Vec::new();
        for &link in links {
            let own_row = self.links[link].row != self.links[link.reversed()].row;
            // Each direction that has a row of its own.
            for link in [link.section()].into_iter().chain(own_row.then_some(link.section().reversed())) {
                let key = vec![id(self.links[link].from), id(self.links[link].to)];
                changes.push(RowChange { table: "sections", key, values: values.clone() });
            }
        }
        let (from, to) = match links {
            [link] => (self.links[link.section()].from, self.links[link.section()].to),
            _ => (self.links[links[0]].from, self.links[links[links.len() - 1]].to),
        };
        Doubt { fact: format!("{fact} on {}–{}", id(from), id(to)), changes, adds_room }
    }

    /// A loop where none is assumed, or one more track than is assumed.
    pub fn more_room_at(&self, id: NodeId) -> Option<Doubt> {
        let node = &self.nodes[id];
        let tracks = node.tracks.unwrap_or(0);
        match node.kind {
            NodeKind::Station if node.is_assumed("tracks") && tracks > 0 => {
                Some(self.at_node(id, &format!("{} tracks", tracks + 1), true, values(&[("tracks", &(tracks + 1))])))
            }
            NodeKind::Halt | NodeKind::Junction if node.is_assumed("kind") => {
                Some(self.at_node(id, "a loop", true, values(&[("kind", &"station"), ("tracks", &tracks.max(2))])))
            }
            _ => None,
        }
    }

    /// The nodes inside a stretch, the one that halves it best first.
    pub fn halts_from_the_middle(&self, stretch: StretchId, length: impl Fn(LinkId) -> f64) -> Vec<NodeId> {
        let links = &self.stretches[stretch].links;
        let total: f64 = links.iter().map(|&link| length(link)).sum();
        let mut covered = 0.0;
        let mut halts = Vec::new();
        for &link in &links[..links.len() - 1] {
            covered += length(link);
            halts.push(((covered - total / 2.0).abs(), self.links[link].to));
        }
        halts.sort_by(|a, b| a.0.total_cmp(&b.0));
        halts.into_iter().map(|(_, node)| node).collect()
    }

    /// Loops at the halts of a stretch, from its middle outwards; or with no halt, a second track.
    pub fn more_room_on(&self, stretch: StretchId, length: impl Fn(LinkId) -> f64) -> Vec<Doubt> {
        let links = &self.stretches[stretch].links;
        let loops: Vec<Doubt> = self
            .halts_from_the_middle(stretch, length)
            .into_iter()
            .filter_map(|node| self.more_room_at(node))
            .collect();
        match links[..] {
            [link] if self.links[link].is_assumed("tracks") => {
                vec![self.on_links(links, "a second track", true, values(&[("tracks", &2)]))]
            }
            _ => loops,
        }
    }

    /// Another headway in place of an assumed one.
    pub fn other_headway(&self, id: LinkId, by: Seconds) -> Option<Doubt> {
        let link = &self.links[id];
        let headway = Some(link.headway? + by).filter(|&own| link.is_assumed("headway") && own >= Seconds::MINUTE)?;
        Some(self.on_links(
            &[id],
            &format!("a headway of {headway}"),
            by < Seconds::ZERO,
            values(&[("headway", &headway.as_input())]),
        ))
    }
}
