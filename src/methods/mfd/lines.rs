//! The closed lines of a fundamental diagram: from the `line_blocks` table, or built from routes.

use super::options::MfdOptions;
use crate::error::{Error, Result};
use crate::ids::{Name, Names, with_ids};
use crate::methods::common::assumptions::{Scope, ignoring};
use crate::methods::common::section_use::LineSection;
use crate::methods::notes::Note;
use crate::railway::Railway;
use crate::railway::detailed_rules::DetailedRule;
use crate::railway::ids::RouteId;
use crate::railway::lines::{Line, LineBlock, Lines};
use crate::railway::network::{Network, NodeKind, Route, Stop};
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Claim, Sharing};
use crate::railway::occupation::conventions::Conventions;
use crate::railway::occupation::course::Course;
use crate::railway::occupation::resource::Resource;
use crate::railway::time::Seconds;
use crate::words::list;

impl Lines {
    pub fn of(railway: &Railway, options: &MfdOptions) -> Result<(Self, Vec<Note>)> {
        match railway.lines.lines.is_empty() {
            true => from_routes(&railway.network, options.headway),
            false => Ok((railway.lines.clone(), Vec::new())),
        }
    }

    /// With the mix kept: how many trains of each line pass a place in one period.
    pub fn mix(&self) -> Vec<u32> {
        let scaled = |line: &Line| (line.per_hour.unwrap_or(1.0) * 840.0).round().max(1.0) as u32;
        let common = self.lines.iter().map(scaled).fold(0, num_integer::gcd);
        self.lines.iter().map(|line| scaled(line) / common).collect()
    }
}

/// Each scheduled route and its return make a line.
fn from_routes(network: &Network, headway: Seconds) -> Result<(Lines, Vec<Note>)> {
    let occupation = Occupation::new(network, Conventions::fundamental_diagram(headway));
    let mut lines = Lines::default();
    let mut is_a_return = vec![false; network.routes.len()];
    let mut one_way = Vec::new();
    let mut too_short = Vec::new();
    for (id, route) in with_ids::<RouteId, _>(&network.routes) {
        let Some(frequency) = route.frequency.filter(|_| !is_a_return[id]) else { continue };
        let named_as_return = || network.routes.iter().position(|other| other.back == Some(id)).map(RouteId::from);
        let Some(back) = route.back.or_else(named_as_return) else {
            one_way.push(&route.name);
            continue;
        };
        is_a_return[back] = true;
        let mut builder = Builder { occupation: &occupation, names: &mut lines.blocks, blocks: Vec::new() };
        builder.route(id);
        if back != id {
            builder.route(back);
        }
        let blocks = builder.close();
        if blocks.len() < 2 || blocks.iter().all(|block| block.run == Seconds::ZERO) {
            too_short.push(&route.name);
        } else {
            lines.lines.push(Line { name: route.name.clone(), blocks, per_hour: Some(frequency.per_hour()) });
        }
    }
    let mut left_out = Vec::new();
    for (names, why) in [(one_way, "no return"), (too_short, "fewer than two blocks, or no running time")] {
        if !names.is_empty() {
            left_out.push(format!("route {} left out, for having {why}", list(names)));
        }
    }
    if lines.lines.is_empty() {
        left_out.insert(0, "there are no lines".into());
        let help = "import a line_blocks table, or routes that have a per_hour and a return";
        return Err(Error::input(left_out.join("; ")).help(help));
    }
    let on_lines = with_ids::<RouteId, _>(&network.routes)
        .filter(|&(id, route)| is_a_return[id] || route.back.is_some_and(|back| is_a_return[back]));
    let mut notes: Vec<Note> = left_out.into_iter().map(Note::warning).collect();
    notes.extend(Scope::new(network, on_lines.flat_map(|(_, route)| route.links())).notes(Some(headway)));
    let used = [DetailedRule::AbsoluteBlock, DetailedRule::Reoccupation];
    notes.extend(ignoring("the fundamental diagram", &network.detailed_rules_but(&used)));
    Ok((lines, notes))
}

struct Builder<'a> {
    occupation: &'a Occupation<'a>,
    names: &'a mut Names,
    blocks: Vec<LineBlock>,
}

impl Builder<'_> {
    /// A block that follows itself is one block.
    fn push(&mut self, name: String, run: Seconds, separation: Seconds) {
        let block = self.names.add(&Name::from(name));
        let so_far = self.blocks.pop_if(|last| last.block == block).map_or(Seconds::ZERO, |last| last.run);
        self.blocks.push(LineBlock { block, run: so_far + run, separation });
    }

    fn route(&mut self, id: RouteId) {
        let network = self.occupation.network;
        let route = &network.routes[id];
        let mut claims = self.occupation.claims(&Course::of_route(network, id));
        let clearance = |claims: &[Claim], resource| {
            claims.iter().find(|claim| claim.resource == resource).map(|claim| claim.clearance)
        };
        let others: Vec<Claim> =
            claims.extract_if(.., |claim| LineSection::holding(claim.resource).is_none()).collect();
        for (at, stop) in route.stops.iter().enumerate() {
            if let Some(claim) = claims.iter().find(|claim| at > 0 && claim.covers_run_from(at - 1)) {
                self.hold(claim, stop.run);
                // One train in a block is absolute block already, so only its margin is new.
                if let (Resource::Line(link), Some(last)) = (claim.resource, self.blocks.last_mut()) {
                    last.separation =
                        last.separation.max(clearance(&others, Resource::AbsoluteBlock(link)).unwrap_or_default());
                }
            }
            match claims.iter().find(|claim| claim.covers_dwell(at)) {
                Some(claim) => self.hold(claim, stop.min_dwell),
                None => {
                    let has_stood = stop.min_dwell > Seconds::ZERO;
                    let reoccupation = clearance(&others, Resource::Tracks(stop.node)).filter(|_| has_stood);
                    self.stand(route, stop, reoccupation.unwrap_or_default());
                }
            }
        }
    }

    fn hold(&mut self, claim: &Claim, time: Seconds) {
        let name = claim.resource.label(self.occupation.network);
        let Sharing::InOrder { blocks, .. } = claim.sharing else { return self.push(name, time, claim.clearance) };
        let blocks = i64::from(blocks.unwrap_or(1));
        for block in 0..blocks {
            let run = Seconds(time.0 * (block + 1) / blocks - time.0 * block / blocks);
            let name = if blocks == 1 { name.clone() } else { format!("{name} block {}", block + 1) };
            self.push(name, run, (claim.clearance - run).max(Seconds::ZERO));
        }
    }

    /// A node outside a stretch has one place to stand for each side that trains come from.
    fn stand(&mut self, route: &Route, stop: &Stop, separation: Seconds) {
        let network = self.occupation.network;
        let node = &network.nodes[stop.node];
        if node.kind == NodeKind::Boundary {
            return;
        }
        let is_passed_through = node.kind == NodeKind::Junction && stop.max_dwell == Some(Seconds::ZERO);
        let may_stand = node.tracks != Some(0) && !is_passed_through;
        // Where a route starts on a through line, it shares the block of the trains that come from behind.
        let first = route.links().next();
        let behind = node.links.iter().find(|&&link| node.links.len() == 2 && Some(link) != first);
        let side = match stop.link.or(behind.map(|link| link.reversed())) {
            Some(link) => Some(format!("from {}", network.nodes[network.links[link].from].id)),
            None => first.map(|link| format!("to {}", network.nodes[network.links[link].to].id)),
        };
        match (side.filter(|_| may_stand), self.blocks.last_mut()) {
            (Some(side), _) => self.push(format!("{} {side}", node.id), stop.min_dwell, separation),
            (None, Some(last)) => last.run += stop.min_dwell,
            (None, None) => {}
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
