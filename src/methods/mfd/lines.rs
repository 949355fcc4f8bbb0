//! The closed lines of a fundamental diagram: from the `line_blocks` table, or built from routes.

use super::options::MfdOptions;
use crate::error::{Error, Result};
use crate::ids::{Name, with_ids};
use crate::methods::common::assumptions::Scope;
use crate::methods::notes::Note;
use crate::railway::Railway;
use crate::railway::ids::{LinkId, RouteId};
use crate::railway::lines::{Line, LineBlock, Lines};
use crate::railway::network::{Network, NodeKind, Route};
use crate::railway::time::Seconds;
use crate::words::list;

impl Lines {
    pub fn of(railway: &Railway, options: &MfdOptions) -> Result<(Self, Vec<Note>)> {
        if !railway.lines.lines.is_empty() {
            return Ok((railway.lines.clone(), Vec::new()));
        }
        let (network, mut lines) = (&railway.network, Self::default());
        let (mut used, mut one_way, mut short) = (vec![false; network.routes.len()], Vec::new(), Vec::new());
        for (id, route) in with_ids::<RouteId, _>(&network.routes).filter(|(_, route)| route.frequency.is_some()) {
            match route
                .back
                .or(with_ids(&network.routes).find(|(_, other)| other.back == Some(id)).map(|(other, _)| other))
            {
                _ if used[id] => {}
                None => one_way.push(&route.name),
                Some(back) => {
                    used[back] = true;
                    let mut builder =
                        Builder { network, headway: options.headway, lines: &mut lines, blocks: Vec::new() };
                    [route]
                        .into_iter()
                        .chain((back != id).then(|| &network.routes[back]))
                        .for_each(|route| builder.route(route));
                    match builder.close() {
                        blocks if blocks.len() < 2 || blocks.iter().all(|block| block.run == Seconds::ZERO) => {
                            short.push(&route.name)
                        }
                        blocks => lines.lines.push(Line {
                            name: route.name.clone(),
                            blocks,
                            per_hour: route.frequency.map(|frequency| frequency.per_hour()),
                        }),
                    }
                }
            }
        }
        let left_out = [(one_way, "no return"), (short, "fewer than two blocks, or no running time")]
            .into_iter()
            .filter(|(names, _)| !names.is_empty());
        let left_out: Vec<String> =
            left_out.map(|(names, why)| format!("route {} left out, for having {why}", list(names))).collect();
        if lines.lines.is_empty() {
            let message = ["there are no lines".into()].into_iter().chain(left_out).collect::<Vec<String>>().join("; ");
            return Err(
                Error::input(message).help("import a line_blocks table, or routes that have a per_hour and a return")
            );
        }
        let on_lines = with_ids::<RouteId, _>(&network.routes)
            .filter(|&(id, route)| used[id] || route.back.is_some_and(|back| used[back]));
        let run_over = on_lines.flat_map(|(_, route)| route.links());
        Ok((
            lines,
            left_out
                .into_iter()
                .map(Note::warning)
                .chain(Scope::new(network, run_over).notes(Some(options.headway)))
                .collect(),
        ))
    }

    /// With the mix kept: how many trains of each line pass a place in one period.
    pub fn mix(&self) -> Vec<u32> {
        let scaled = |line: &Line| (line.per_hour.unwrap_or(1.0) * 840.0).round().max(1.0) as u32;
        let common = self.lines.iter().map(scaled).fold(0, num_integer::gcd);
        self.lines.iter().map(|line| scaled(line) / common).collect()
    }
}

struct Builder<'a> {
    network: &'a Network,
    headway: Seconds,
    lines: &'a mut Lines,
    blocks: Vec<LineBlock>,
}

impl Builder<'_> {
    /// A block that follows itself is one block.
    fn push(&mut self, name: String, run: Seconds, separation: Seconds) {
        let block = self.lines.blocks.add(&Name::from(name));
        let so_far = self.blocks.pop_if(|last| last.block == block).map_or(Seconds::ZERO, |last| last.run);
        self.blocks.push(LineBlock { block, run: so_far + run, separation });
    }

    fn route(&mut self, route: &Route) {
        let network = self.network;
        for stop in &route.stops {
            stop.link
                .filter(|&link| !network.links[link].linking)
                .into_iter()
                .for_each(|link| self.section(link, stop.run));
            let node = &network.nodes[stop.node];
            let may_stand =
                node.tracks != Some(0) && (node.kind != NodeKind::Junction || stop.max_dwell != Some(Seconds::ZERO));
            // Where a route starts on a through line, it shares the block of the trains that come from behind.
            let first = route.links().next();
            let behind = node
                .links
                .iter()
                .find(|&&link| node.links.len() == 2 && Some(link) != first)
                .map(|link| link.reversed());
            let direction = match stop.link.or(behind) {
                Some(link) => Some(format!("from {}", network.nodes[network.links[link].from].id)),
                None => first.map(|link| format!("to {}", network.nodes[network.links[link].to].id)),
            };
            match (node.kind, node.inside, direction.filter(|_| may_stand)) {
                (NodeKind::Boundary, ..) => {}
                (_, Some(stretch), _) => self.push(network.stretch_name(stretch), stop.min_dwell, node.crossing),
                (_, _, Some(direction)) => self.push(format!("{} {direction}", node.id), stop.min_dwell, Seconds::ZERO),
                _ => self.blocks.last_mut().into_iter().for_each(|last| last.run += stop.min_dwell),
            }
        }
    }

    fn section(&mut self, id: LinkId, run: Seconds) {
        let (network, link) = (self.network, &self.network.links[id]);
        if let Some(stretch) = link.stretch {
            return self.push(network.stretch_name(stretch), run, network.nodes[link.to].crossing);
        }
        let blocks = i64::from(link.blocks.unwrap_or(1));
        for block in 0..blocks {
            let own = Seconds(run.0 * (block + 1) / blocks - run.0 * block / blocks);
            let name = if blocks == 1 {
                network.arc_name(id)
            } else {
                format!("{} block {}", network.arc_name(id), block + 1)
            };
            self.push(name, own, (link.headway.unwrap_or(self.headway) - own).max(Seconds::ZERO));
        }
    }

    fn close(mut self) -> Vec<LineBlock> {
        let first = self.blocks.first().map(|first| first.block).filter(|_| self.blocks.len() > 1);
        if let Some(last) = self.blocks.pop_if(|last| Some(last.block) == first) {
            self.blocks[0].run += last.run;
        }
        self.blocks
    }
}
