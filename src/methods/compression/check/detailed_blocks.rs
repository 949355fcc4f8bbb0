//! The blocks that the detailed rules add to a compression, from the input and the manual alone.

use super::blocks::Blocks;
use crate::methods::common::check::detailed_rules::{How, Spot, Use};
use crate::methods::common::check::line_holds::type_of;
use crate::railway::blocking::Side;
use crate::railway::ids::{LinkId, NodeId};
use crate::railway::time::Seconds;
use std::collections::{BTreeMap, BTreeSet};

impl Blocks<'_> {
    pub fn detailed_rules(&mut self) {
        let Some(rules) = self.detailed else { return };
        let network = self.network;
        let mut spots = BTreeMap::<Spot, Vec<(usize, Use)>>::new();
        for (number, working) in self.workings.iter().enumerate() {
            for (_, own) in rules.uses(&working.train.calls, type_of(network, &working.train)) {
                spots.entry(own.spot).or_default().push((number, own));
            }
        }
        for (spot, uses) in spots {
            let hows: BTreeSet<How> = uses.iter().map(|(_, own)| own.how).collect();
            let ends = |link: LinkId| [network.links[link].from, network.links[link].to];
            let at = |node: NodeId, what: &str| format!("{} {what}", network.nodes[node].id);
            let until_clear =
                |own: &Use| (own.start, own.end + rules.gap(spot, own.how, How::Anyhow).unwrap_or_default());
            let whole = || uses.iter().map(|(number, own)| (*number, until_clear(own)));
            match spot {
                Spot::Stretch(stretch) if rules.has_block_posts(stretch) => {
                    let links = &network.stretches[stretch].links;
                    let side = |own: &Use| match own.how {
                        How::Leaving(link, true) if links.contains(&link) => Side::One,
                        How::Leaving(_, true) => Side::Other,
                        _ => Side::Both,
                    };
                    let blocks = uses.iter().map(|(number, own)| (*number, until_clear(own), side(own)));
                    self.add_with_sides(
                        network.stretch_name(stretch),
                        [ends(links[0])[0], ends(links[links.len() - 1])[1]],
                        blocks,
                    );
                }
                Spot::Line(link) if network.links[link].is_single() => {
                    self.by_pair(&format!("{} block posts", network.arc_name(link)), ends(link), &hows, &uses);
                }
                Spot::AbsoluteBlock(link) => {
                    let name = format!("{} absolute block", network.arc_name(link));
                    match network.links[link].tracks_each_way() {
                        1 => self.add(name, ends(link), whole()),
                        tracks => {
                            let running = uses.iter().filter(|(_, own)| own.start < own.end);
                            self.on_tracks(
                                &name,
                                ends(link),
                                tracks,
                                running.map(|(number, own)| (*number, until_clear(own))).collect(),
                            );
                        }
                    }
                }
                Spot::ShortLoop(node) => self.add(at(node, "short loop"), [node; 2], whole()),
                Spot::Entry(node) => self.by_pair(&at(node, "entry gap"), [node; 2], &hows, &uses),
                Spot::Junction(node) => self.by_pair(&at(node, "junction"), [node; 2], &hows, &uses),
                // These go with the basic rules, or follow from them.
                Spot::Stretch(_) | Spot::Line(_) | Spot::Halt(_) | Spot::Platform(_) => {}
            }
        }
    }

    /// A resource for each two ways of using a spot that exclude each other. A line has one for its entry and one for its exit.
    pub fn by_pair(&mut self, name: &str, ends: [NodeId; 2], hows: &BTreeSet<How>, uses: &[(usize, Use)]) {
        let (Some(rules), Some((_, first))) = (self.detailed, uses.first()) else { return };
        for (&one, &other) in hows.iter().flat_map(|one| hows.range(one..).map(move |other| (one, other))) {
            let Some((ahead, behind)) = rules.gap(first.spot, one, other).zip(rules.gap(first.spot, other, one)) else {
                continue;
            };
            let blocks = |times: fn(&Use) -> (Seconds, Seconds)| {
                uses.iter().filter(move |(_, own)| own.how == one || own.how == other).map(move |(number, own)| {
                    let (gap, side) = match own.how == one {
                        _ if one == other => (ahead, Side::Both),
                        true => (ahead, Side::One),
                        false => (behind, Side::Other),
                    };
                    let (start, end) = times(own);
                    (*number, (start, end + gap), side)
                })
            };
            let pair = match hows.iter().all(|&how| how == How::OfType(None)) {
                true => String::new(),
                false => format!(
                    " ({})",
                    Vec::from_iter(BTreeSet::from([self.in_words(one), self.in_words(other)])).join(" / ")
                ),
            };
            if let Spot::Line(_) = first.spot {
                self.add_with_sides(format!("{name} entry{pair}"), ends, blocks(|own| (own.start, own.start)));
                self.add_with_sides(format!("{name} exit{pair}"), ends, blocks(|own| (own.end, own.end)));
            } else {
                self.add_with_sides(format!("{name}{pair}"), ends, blocks(|own| (own.start, own.end)));
            }
        }
    }

    fn in_words(&self, how: How) -> String {
        match how {
            How::OfType(Some(own)) => self.network.headways.types.list[own].to_string(),
            How::Moving(movement) => movement.name(self.network),
            _ => "other types".into(),
        }
    }
}
