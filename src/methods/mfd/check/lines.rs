//! The closed lines that a fundamental diagram should have run on, from the input and the manual's table alone.

use crate::ids::Names;
use crate::railway::Railway;
use crate::railway::ids::{LinkId, NodeId};
use crate::railway::lines::{Line, LineBlock, Lines};
use crate::railway::network::{Network, NodeKind, Route};
use crate::railway::time::Seconds;
use rustc_hash::FxHashSet;

struct Piece {
    /// None for time that adds to the block before.
    block: Option<String>,
    run: Seconds,
    separation: Seconds,
}

pub fn expected(railway: &Railway, default_headway: Seconds) -> Lines {
    if !railway.lines.lines.is_empty() {
        return railway.lines.clone();
    }
    let routes = &railway.network.routes;
    let mut lines = Lines::default();
    let mut returns = FxHashSet::default();
    for (out, route) in routes.iter().enumerate() {
        let back =
            route.back.map(usize::from).or_else(|| routes.iter().position(|other| other.back == Some(out.into())));
        let Some((back, frequency)) = back.zip(route.frequency).filter(|_| !returns.contains(&out)) else { continue };
        returns.insert(back);
        let mut pieces = pieces_of(&railway.network, route, default_headway);
        if back != out {
            pieces.append(&mut pieces_of(&railway.network, &routes[back], default_headway));
        }
        let blocks = ring(pieces, &mut lines.blocks);
        if blocks.len() > 1 && blocks.iter().any(|block| block.run > Seconds::ZERO) {
            lines.lines.push(Line { name: route.name.clone(), blocks, per_hour: Some(frequency.per_hour()) });
        }
    }
    lines
}

fn pieces_of(network: &Network, route: &Route, default_headway: Seconds) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for (at, stop) in route.stops.iter().enumerate() {
        let node = &network.nodes[stop.node];
        let on_stretch =
            |stretch, run| Piece { block: Some(network.stretch_name(stretch)), run, separation: node.crossing };
        if let Some(id) = stop.link.filter(|&id| !network.links[id].linking) {
            match network.links[id].stretch {
                Some(stretch) => pieces.push(on_stretch(stretch, stop.run)),
                None => pieces.extend(double_track(network, id, stop.run, default_headway)),
            }
        }
        match node.inside {
            Some(stretch) => pieces.push(on_stretch(stretch, stop.min_dwell)),
            None if node.kind == NodeKind::Boundary => {}
            None => pieces.push(Piece {
                block: place_to_stand(network, route, at),
                run: stop.min_dwell,
                separation: if stop.min_dwell > Seconds::ZERO && node.tracks.is_some() {
                    node.reoccupation
                } else {
                    Seconds::ZERO
                },
            }),
        }
    }
    pieces
}

fn double_track(network: &Network, id: LinkId, run: Seconds, default_headway: Seconds) -> Vec<Piece> {
    let link = &network.links[id];
    let count = i64::from(link.blocks.unwrap_or(1));
    let reaches = |signal: i64| Seconds(run.0 * signal / count);
    let piece = |number: i64| {
        let suffix = if count > 1 { format!(" block {number}") } else { String::new() };
        let run = reaches(number) - reaches(number - 1);
        let separation = link.headway.unwrap_or(default_headway).max(run) - run;
        let margin = link.block_margin.filter(|_| number == count).unwrap_or_default();
        Piece { block: Some(network.arc_name(id) + &suffix), run, separation: separation.max(margin) }
    };
    (1..=count).map(piece).collect()
}

fn place_to_stand(network: &Network, route: &Route, at: usize) -> Option<String> {
    let stop = &route.stops[at];
    let node = &network.nodes[stop.node];
    if node.tracks == Some(0) || (node.kind == NodeKind::Junction && stop.max_dwell == Some(Seconds::ZERO)) {
        return None;
    }
    let side = |word: &str, other: NodeId| Some(format!("{} {word} {}", node.id, network.nodes[other].id));
    if at > 0 {
        return side("from", route.stops[at - 1].node);
    }
    let next = route.stops.get(1).map(|stop| stop.node);
    let mut neighbours = node.links.iter().map(|&link| network.links[link].to);
    match neighbours.find(|&neighbour| Some(neighbour) != next) {
        Some(behind) if node.links.len() == 2 => side("from", behind),
        _ => side("to", next?),
    }
}

/// Neighbouring pieces of one block join, the last and the first too.
fn ring(pieces: Vec<Piece>, names: &mut Names) -> Vec<LineBlock> {
    let mut blocks: Vec<LineBlock> = Vec::new();
    for Piece { block, run, separation } in pieces {
        match (block.map(|name| names.add(&name.into())), blocks.last_mut()) {
            (Some(block), Some(last)) if last.block == block => {
                *last = LineBlock { block, run: last.run + run, separation }
            }
            (Some(block), _) => blocks.push(LineBlock { block, run, separation }),
            (None, Some(last)) => last.run += run,
            (None, None) => {}
        }
    }
    if let [first, .., last] = &mut blocks[..]
        && first.block == last.block
    {
        first.run += last.run;
        blocks.pop();
    }
    blocks
}
