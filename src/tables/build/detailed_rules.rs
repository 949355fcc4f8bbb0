//! The `headways` and `junctions` tables, and what the detailed rules need of nodes and sections.

use super::builder::{Builder, ERRORS_WITH_SUGGESTIONS};
use crate::ids::{Name, Names};
use crate::railway::detailed_rules::Movement;
use crate::railway::ids::{LinkId, NodeId, TypeId};
use crate::railway::network::{Network, NodeKind};
use crate::railway::time::Seconds;
use crate::tables::columns::{HEADWAYS, JUNCTIONS, NODES, SECTIONS, headways, junctions, nodes, sections};
use crate::tables::spec::Column;
use crate::tables::table::Row;
use crate::words::{list, nearest};

impl Builder<'_> {
    pub(super) fn detailed_rules(&mut self) {
        for row in self.tables.rows(&SECTIONS) {
            self.refuse_zero(row, sections::FOLLOWING, "leave it blank for one train at a time");
        }
        if self.can_read(&HEADWAYS, &SECTIONS) {
            let known = known_types(&self.railway.network);
            for row in self.tables.rows(&HEADWAYS) {
                self.pair_headway(row, &known);
            }
        }
        if self.can_read(&JUNCTIONS, &SECTIONS) {
            for row in self.tables.rows(&JUNCTIONS) {
                self.junction(row);
            }
        }
        for row in self.tables.rows(&NODES).filter(|row| !row.is_blank(nodes::FLAT_MARGIN)) {
            self.flat_junction(row);
        }
        // The world outside has no limits.
        let network = &mut self.railway.network;
        for node in (0..network.nodes.len()).map(NodeId::from) {
            if network.nodes[node].kind == NodeKind::Boundary {
                network.drop_detailed_rules_at(node);
            }
        }
    }

    fn refuse_zero(&mut self, row: Row, column: Column<Seconds>, help: &str) {
        if row.get(column) == Some(Seconds::ZERO) {
            let message = format!("a {} of 0 would let any number of trains enter together", column.name);
            self.errors.push(row.problem(column, message).help(help));
        }
    }

    fn pair_headway(&mut self, row: Row, known: &Names) {
        self.refuse_zero(row, headways::HEADWAY, "give a time, or remove the row");
        let leader = self.train_type(row, headways::LEADER, known);
        let follower = self.train_type(row, headways::FOLLOWER, known);
        let place = self.place_of_headway(row);
        if let (Some(place), Some(pair), Some(headway)) = (place, leader.zip(follower), row.get(headways::HEADWAY)) {
            self.railway.network.headways.listed.entry(place).or_default().insert(pair, headway);
        }
    }

    /// A link, or None for everywhere. The outer None is an error.
    fn place_of_headway(&mut self, row: Row) -> Option<Option<LinkId>> {
        let blanks: Vec<_> = [headways::FROM, headways::TO].into_iter().filter(|&end| row.is_blank(end)).collect();
        match blanks[..] {
            [] => {
                let (from, to) = (self.node(row, headways::FROM), self.node(row, headways::TO));
                self.link(row, headways::TO, "the row goes", from?, to?).map(Some)
            }
            [blank] => {
                let help = "name both ends of a section, or neither for everywhere";
                self.errors.push(row.problem(blank, "the row names only one end of a section").help(help));
                None
            }
            _ => Some(None),
        }
    }

    fn train_type(&mut self, row: Row, column: Column<Name>, known: &Names) -> Option<TypeId> {
        let name: Name = row.get(column)?;
        if known.find::<usize>(&name).is_some() {
            return Some(self.railway.network.headways.types.add(&name));
        }
        let near = (self.errors.len() < ERRORS_WITH_SUGGESTIONS).then(|| nearest(&name, known.iter())).flatten();
        let hint = near.map(|near| format!("did you mean {near}? If not, ")).unwrap_or_default();
        let help = format!("{hint}add it to the train_types table, or give a route that type");
        self.errors.push(row.problem(column, format!("unknown train type {name}")).help(help));
        None
    }

    fn junction(&mut self, row: Row) {
        let Some(node) = self.node(row, junctions::NODE) else { return };
        let first = self.movement(row, node, junctions::FROM_A, junctions::TO_A);
        let second = self.movement(row, node, junctions::FROM_B, junctions::TO_B);
        if let (Some(pair), Some(margin)) = (first.zip(second), row.get(junctions::MARGIN)) {
            self.railway.network.junctions.margins.entry(node).or_default().insert(pair, margin);
        }
    }

    fn movement(&mut self, row: Row, node: NodeId, from: Column<Name>, to: Column<Name>) -> Option<Movement> {
        if row.is_blank(from) && row.is_blank(to) {
            let help = format!("give {} for an arrival, {} for a departure, or both", from.name, to.name);
            self.errors.push(row.problem(from, format!("{} and {} are both blank", from.name, to.name)).help(help));
            return None;
        }
        Some(Movement { from: self.neighbour(row, node, from), to: self.neighbour(row, node, to) })
    }

    fn neighbour(&mut self, row: Row, node: NodeId, column: Column<Name>) -> Option<NodeId> {
        let named = self.node(row, column)?;
        let network = &self.railway.network;
        if network.link_between(node, named).is_none() {
            let [here, there] = [node, named].map(|node| &network.nodes[node].id);
            let neighbours = list(neighbours(network, node).map(|other| &network.nodes[other].id));
            let problem = row.problem(column, format!("{there} is no neighbour of {here}, so no movement joins them"));
            self.errors.push(problem.help(format!("{here} adjoins {neighbours}")));
        }
        Some(named)
    }

    /// Which movements cross is worked out from the bearings of the neighbours.
    fn flat_junction(&mut self, row: Row) {
        let network = &self.railway.network;
        let Some(id) = network.node_ids.find::<NodeId>(&row.name(nodes::NODE)) else { return };
        let junction = &network.nodes[id];
        let others = || neighbours(network, id).map(|other| &network.nodes[other]);
        let unplaced: Vec<_> =
            others().chain([junction]).filter(|node| node.position.is_none()).map(|node| &node.id).collect();
        let message = match others().find(|other| other.position == junction.position) {
            _ if !unplaced.is_empty() => {
                format!("the flat junction at {} needs the coordinates of {}", junction.id, list(unplaced))
            }
            Some(other) => format!("the flat junction at {} has the same coordinates as {}", junction.id, other.id),
            None => return,
        };
        let help = "give it and its neighbours their own lat and lon, or list its movements in the junctions table";
        self.errors.push(row.problem(nodes::FLAT_MARGIN, message).help(help));
    }
}

/// Those of the `train_types` table, and those that only a route names.
fn known_types(network: &Network) -> Names {
    let mut known = Names::default();
    let of_routes = network.routes.iter().filter_map(|route| route.train_type.as_ref());
    for name in network.types.iter().map(|listed| &listed.name).chain(of_routes) {
        known.add::<usize>(name);
    }
    known
}

fn neighbours(network: &Network, node: NodeId) -> impl Iterator<Item = NodeId> {
    network.nodes[node].links.iter().map(|&link| network.links[link].to)
}
