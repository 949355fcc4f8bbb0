//! Warns of detailed rules that were given, and that no train will ever meet.

use super::builder::Builder;
use crate::error::Problem;
use crate::ids::with_ids;
use crate::railway::ids::{LinkId, StretchId};
use crate::railway::network::{Link, Network, Node};
use crate::railway::time::Seconds;
use crate::tables::columns::{SECTIONS, sections};
use crate::words::list;

impl Builder<'_> {
    pub(super) fn idle_rules(&mut self) {
        let network = &self.railway.network;
        self.warnings.extend(with_ids(&network.stretches).filter_map(|(id, _)| partly_following(network, id)));

        let on_sections = |is_idle: fn(&Link) -> bool| -> Vec<String> {
            network.sections().filter(|(_, link)| is_idle(link)).map(|(id, _)| network.section_name(id)).collect()
        };
        let at_nodes = |is_idle: fn(&Node) -> bool| -> Vec<String> {
            network.nodes.iter().filter(|node| is_idle(node)).map(|node| node.id.to_string()).collect()
        };
        let mut warn = |message: &str, places: Vec<String>, help: &str| {
            if !places.is_empty() {
                self.warnings.push(Problem::new(format!("{message} {}", list(places))).help(help));
            }
        };
        warn(
            "following has no effect on",
            on_sections(|link| link.following.is_some() && link.tracks > 1),
            "it is for single track; with more tracks, give a headway",
        );
        warn(
            "block_margin has no effect on",
            on_sections(|link| link.block_margin.is_some() && link.is_single() && !link.has_block_posts),
            "single track without following takes one train at a time, and then the stations' crossing counts",
        );
        warn(
            "reoccupation has no effect at",
            at_nodes(|node| node.reoccupation > Seconds::ZERO && node.tracks.is_none()),
            "fill in tracks: where that is blank, any number of trains may stand",
        );
        if !network.routes.is_empty() && network.types.iter().all(|known| known.length.is_none()) {
            warn(
                "no train type has a length, so every train fits the loop at",
                at_nodes(|node| node.length.is_some()),
                "give lengths in the train_types table",
            );
        }
    }
}

fn partly_following(network: &Network, stretch: StretchId) -> Option<Problem> {
    let both_ways = || network.stretches[stretch].links.iter().flat_map(|&link| [link, link.reversed()]);
    let lacks = |link: &LinkId| network.links[*link].following.is_none();
    let lacking = both_ways().find(lacks).filter(|_| !both_ways().all(|link| lacks(&link)))?;
    let effect = match both_ways().any(|link| network.links[link].has_block_posts) {
        true => "trains follow in one direction only",
        false => "it takes one train at a time",
    };
    let message = format!("only part of the stretch {} has following, so {effect}", network.stretch_name(stretch));
    let problem = Problem::new(message).at(SECTIONS.name, network.links[lacking].row).column(sections::FOLLOWING.name);
    Some(problem.help(format!("give {} a following too", network.arc_name(lacking))))
}
